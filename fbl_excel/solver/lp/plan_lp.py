"""The LP of the plan: the leader's problem with complementarity dropped (equations 9a to 9c)."""

import math

import numpy as np

from fbl_excel.arrays import Flags, Floats
from fbl_excel.solver.clock import Clock
from fbl_excel.solver.crisp.problem import Crisp
from fbl_excel.solver.lp.cuts import CutLp
from fbl_excel.solver.lp.pairs import Pairs
from fbl_excel.solver.lp.warm import Outcome

Box = tuple[Floats, Floats]


class PlanLp(CutLp):
    def __init__(self, pairs: Pairs, clock: Clock) -> None:
        self._pairs = pairs
        problem = self._problem = pairs.problem
        self._row_lower = problem.floor
        self._integers = np.flatnonzero(problem.integer)
        self._crossed = False
        self.lower, self.upper = problem.lower, problem.upper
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
