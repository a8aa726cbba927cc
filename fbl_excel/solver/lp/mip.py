"""A mixed-integer program that is solved again and again with other limits, and that can be stopped at any time."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np

from fbl_excel.arrays import Flags, Floats
from fbl_excel.solver.clock import Clock
from fbl_excel.solver.crisp.sparse import Sparse
from fbl_excel.solver.lp.cuts import CutLp, Cuts
from fbl_excel.solver.lp.warm import REFUSED, TINY, Outcome, new_highs, set_options

Ends = tuple[Floats, Floats]
Separator = Callable[[Floats], Cuts]
_Status = highspy.HighsModelStatus
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "parallel": "off",
    "mip_rel_gap": 1e-9,
    "mip_abs_gap": TINY,
    "mip_feasibility_tolerance": TINY,
    "small_matrix_value": 1e-12,
    # These take longer than the whole of a small solve.
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
}
ANY_NODES = 2**31 - 1
MOST_SPLITS = 200
MOST_CUTS = 2000
SHORT = 60


class Solved(NamedTuple):
    """`point` is the best found. CUT_OFF says that the nodes ran out before it was proven to be the best."""

    outcome: Outcome
    point: Floats | None = None


class Mip:
    """Minimise cost·z, with the flagged columns whole. `lp` is its relaxation."""

    def __init__(
        self, matrix: Sparse, cost: Floats, integer: Flags, clock: Clock, separate: Separator | None = None
    ) -> None:
        free = np.full(matrix.shape[0], np.inf)
        self.lp = CutLp(matrix, (-free, free), (np.zeros(len(cost)),) * 2, cost, clock)
        self.cost, self._integer, self._clock = cost, integer, clock
        self._separate, self._weight = separate, np.abs(cost) + 0.1 * np.abs(cost).mean() + TINY
        # Above 0 while the short search has mostly been enough.
        self._credit = 2.0
        self._highs: Any = None
        self._raised: BaseException | None = None
        # In small LPs, or what takes as long.
        self.work = 0

    def set_cost(self, cost: Floats) -> None:
        self.cost = cost
        self.lp.set_cost(cost)

    def solve(
        self, rows: Ends, columns: Ends, start: Floats | None = None, nodes: int = ANY_NODES, cutoff: float = math.inf
    ) -> Solved:
        """A value that is whole only within HiGHS's tolerance may hide a real amount behind a large coefficient. So
        each answer is rounded and solved again, and if that loses anything the variable is split on here."""
        self.lp.set_rows(*rows)
        start = None if start is None else self.rounded(start, columns)
        best, least, outcome, boxes = None, math.inf, Outcome.OPTIMAL, [columns]
        for _ in range(MOST_SPLITS):
            if not boxes:
                return Solved(Outcome.INFEASIBLE if best is None and outcome is Outcome.OPTIMAL else outcome, best)
            found = self._search(box := boxes.pop(), start, nodes, cutoff)
            if found.outcome in (Outcome.UNBOUNDED, Outcome.FAILED):
                return Solved(found.outcome, best)
            outcome = Outcome.CUT_OFF if found.outcome is Outcome.CUT_OFF else outcome
            if found.point is None:
                continue
            whole = np.where(self._integer, found.point.round(), found.point)
            off = np.abs(whole - found.point)
            point = self.rounded(whole, box) if off.any() else whole
            if point is not None and self.cost @ point < least:
                best, least = point, float(self.cost @ point)
            if least > self.cost @ found.point + 1e-8 * (1 + np.abs(self.cost) @ np.abs(whole)):
                boxes += _halves(box, int(off.argmax()), found.point)
            start = None
        return Solved(Outcome.FAILED, best)

    def rounded(self, point: Floats, box: Ends) -> Floats | None:
        """The best point that has these whole numbers, under the rows of the last solve."""
        lower, upper = (np.where(self._integer, point.round(), ends) for ends in box)
        if (lower < box[0]).any() or (upper > box[1]).any():
            return None
        self.lp.set_columns(lower, upper)
        return np.clip(self.lp.point, lower, upper) if self.lp.solve() is Outcome.OPTIMAL else None

    def relax(self, box: Ends) -> Outcome:
        """Solve the relaxation, with cuts that then stay."""
        lp = self.lp
        lp.set_columns(*box)
        while (outcome := lp.solve()) is Outcome.OPTIMAL and self._separate and len(lp.cuts.sizes) < MOST_CUTS:
            if not len((cuts := self._separate(lp.point)).sizes):
                break
            lp.add(cuts)
        return outcome

    def _search(self, box: Ends, start: Floats | None, nodes: int, cutoff: float) -> Solved:
        lp = self.lp
        if (outcome := self.relax(box)) is not Outcome.OPTIMAL:
            self.work += 1
            return Solved(outcome)
        found = self._descend(box, start, cutoff, SHORT if self._credit > 0 or nodes <= SHORT else 1)
        self._credit = min(
            self._credit + (2 if found.outcome is not Outcome.CUT_OFF else -1 if self._credit > 0 else 0.1), 5
        )
        if found.outcome is not Outcome.CUT_OFF or nodes <= SHORT:
            return found
        lp.set_columns(*box)
        return self._by_highs(box, found.point, nodes)

    def _descend(self, box: Ends, best: Floats | None, cutoff: float, nodes: int) -> Solved:
        """Depth first on the warm LP. HiGHS takes as long to start its own search as this does for fifty nodes."""
        lp, boxes = self.lp, [box]
        for _ in range(nodes):
            if best is not None:
                cutoff = min(cutoff, (value := float(self.cost @ best)) - TINY * (1 + abs(value)))
            self.work += 1
            lp.set_columns(*(box := boxes.pop()))
            if (outcome := lp.solve()) is Outcome.OPTIMAL and lp.value < cutoff:
                point = np.minimum(np.maximum(lp.point, box[0]), box[1])
                off = np.abs(point - point.round()) * self._integer
                if off.max() < TINY:
                    best = point
                else:
                    column = int((off * self._weight).argmax())
                    boxes += _halves(box, column, point)[:: 1 if point[column] % 1 > 0.5 else -1]
            elif outcome not in (Outcome.OPTIMAL, Outcome.INFEASIBLE):
                break
            if not boxes:
                return Solved(Outcome.INFEASIBLE if best is None else Outcome.OPTIMAL, best)
        return Solved(Outcome.CUT_OFF, best)

    def _by_highs(self, box: Ends, start: Floats | None, nodes: int) -> Solved:
        lp = self.lp
        highs, model = self._highs or self._started(), lp.highs.getLp()
        model.integrality_ = self._kinds
        set_options(highs, {"mip_max_nodes": nodes, "time_limit": self._clock.remaining + 0.01})
        if highs.passModel(model) == REFUSED:
            return Solved(Outcome.FAILED)
        if start is not None:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        ran = highs.run()
        if self._raised:
            raised, self._raised = self._raised, None
            raise raised
        self._clock.check()
        status, info = highs.getModelStatus(), highs.getInfo()
        self.work += SHORT + info.mip_node_count + info.simplex_iteration_count // 10
        outcome = {
            _Status.kOptimal: Outcome.OPTIMAL,
            _Status.kInfeasible: Outcome.INFEASIBLE,
            _Status.kUnboundedOrInfeasible: Outcome.INFEASIBLE,
            _Status.kSolutionLimit: Outcome.CUT_OFF,
        }.get(status, Outcome.FAILED)
        has_point = ran != REFUSED and info.primal_solution_status == highspy.kSolutionStatusFeasible
        return Solved(outcome, np.clip(highs.getSolution().col_value, *box) if has_point else None)

    def _started(self) -> Any:
        self._highs = highs = new_highs()
        set_options(highs, _OPTIONS)
        kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
        self._kinds = [kinds[whole] for whole in self._integer.tolist()]
        highs.cbMipInterrupt.subscribe(self._watch)
        return highs

    def _watch(self, event: Any) -> None:
        """No exception may pass through HiGHS, so one is kept until it has returned."""
        try:
            self._clock.check()
        except BaseException as raised:
            self._raised = raised
        event.interrupt(self._raised is not None)


def _halves(box: Ends, column: int, point: Floats) -> list[Ends]:
    lower, upper = box[0].copy(), box[1].copy()
    upper[column], lower[column] = math.floor(point[column]), math.floor(point[column]) + 1
    return [(box[0], upper), (lower, box[1])]
