"""The LP of the plan: the leader's problem with complementarity dropped (equations 9a to 9c)."""

import math
from typing import Any

import numpy as np

from fbl_excel.arrays import Flags, Floats, Ints
from fbl_excel.solver.clock import Clock
from fbl_excel.solver.crisp.problem import Crisp
from fbl_excel.solver.lp.cuts import NO_CUTS, Cuts, joined
from fbl_excel.solver.lp.pairs import Pairs
from fbl_excel.solver.lp.warm import REFUSED, Lp, Outcome

Box = tuple[Floats, Floats]


class PlanLp(Lp):
    def __init__(self, pairs: Pairs, clock: Clock) -> None:
        self._pairs = pairs
        problem = self._problem = pairs.problem
        self._row_lower = problem.floor
        self._integers = np.flatnonzero(problem.integer)
        self._crossed = False
        self.lower, self.upper = problem.lower, problem.upper
        self.cuts = NO_CUTS
        # The rows that are not held at their limit.
        self.loose = ~problem.equal
        rows = (self._row_lower, problem.limit + problem.room)
        super().__init__(problem.matrix, rows, (self.lower, self.upper), problem.cost, clock)

    def restrict(self, tight: Flags, box: Box, variant: Crisp | None = None) -> None:
        """Make these pairs' slacks 0, and hold the integer variables within the box. A `variant` has other bounds."""
        pairs, problem = self._pairs, variant or self._problem
        row_lower, lower, upper = self._row_lower.copy(), problem.lower.copy(), problem.upper.copy()
        rows = pairs.rows[tight[pairs.of_rows]]
        mins, maxes = pairs.mins[tight[pairs.of_mins]], pairs.maxes[tight[pairs.of_maxes]]
        row_lower[rows] = problem.limit[rows]
        upper[mins], lower[maxes] = problem.lower[mins], problem.upper[maxes]
        lower[self._integers], upper[self._integers] = box
        self._crossed = bool((lower > upper).any())
        if not self._crossed:
            self.lower, self.upper = lower, upper
            row_upper = problem.limit + np.where(upper[problem.switch] > 0, problem.room, 0.0)
            self.loose = row_lower < row_upper
            self.set_rows(row_lower, row_upper)
            self.set_columns(lower, upper)

    def solve(self, cutoff: float = math.inf) -> Outcome:
        return Outcome.INFEASIBLE if self._crossed else super().solve(cutoff)

    @property
    def plan(self) -> Floats:
        return np.minimum(np.maximum(self.point, self.lower), self.upper)

    def resume(self, cuts: Cuts, basis: Any) -> None:
        """Return to the cuts and the basis of an earlier solve."""
        if cuts is not self.cuts:
            self._drop(np.ones(len(self.cuts.sizes), dtype=bool))
            self.add(cuts)
            self.cuts = cuts
        self.start_from(basis)

    def add(self, cuts: Cuts) -> None:
        if count := len(cuts.sizes):
            starts = np.cumsum(cuts.sizes) - cuts.sizes
            values, ends = cuts.values, (np.full(count, -np.inf), cuts.limits)
            self.note("shape", self.highs.addRows(count, *ends, len(values), starts, cuts.columns, values))
            self.cuts = joined(self.cuts, cuts)

    def basic(self) -> Ints | None:
        """After an optimal solve: the basic columns, and each basic row r as -1 - r."""
        status, variables = self.highs.getBasicVariables()
        return None if status == REFUSED else variables

    def drop_idle_cuts(self) -> None:
        """After an optimal solve, remove the cuts whose slack is basic. The basis stays optimal."""
        if (count := len(self.cuts.sizes)) and (variables := self.basic()) is not None:
            basic = -1 - variables - len(self._row_lower)
            idle = np.zeros(count, dtype=bool)
            idle[basic[basic >= 0]] = True
            self._drop(idle)

    def _drop(self, rows: Flags) -> None:
        if rows.any():
            places = np.flatnonzero(rows) + len(self._row_lower)
            self.note("shape", self.highs.deleteRows(len(places), places))
            self.cuts = self.cuts.take(~rows)
