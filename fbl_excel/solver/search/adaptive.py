"""The default search: best bound first, with pseudo-costs, heuristics, and cuts and price splits on networks."""

import math

import numpy as np

from fbl_excel.arrays import Floats
from fbl_excel.solver.clock import Clock
from fbl_excel.solver.crisp.problem import Crisp
from fbl_excel.solver.lp.warm import TINY, Outcome
from fbl_excel.solver.search.branching import PairChoice, choose_price_split
from fbl_excel.solver.search.frontier import BestFirst
from fbl_excel.solver.search.heuristics import Completion
from fbl_excel.solver.search.log import Log
from fbl_excel.solver.search.node import Node
from fbl_excel.solver.search.tree import NO_MULTIPLIERS, Tree
from fbl_excel.solver.structures.ratios import zones
from fbl_excel.solver.structures.ratios.cuts import conflict_cuts
from fbl_excel.solver.structures.ratios.lanes import find_lanes
from fbl_excel.solver.structures.settled import settled_reply

ROOT_CUT_ROUNDS = 6
CUT_ROUNDS = 2


class AdaptiveTree(Tree):
    """A node's plan LP is solved when the node is made, so the frontier is ordered by true bounds."""

    def __init__(self, problem: Crisp, gap: float, clock: Clock, log: Log, hint: Floats | None = None) -> None:
        super().__init__(problem, BestFirst(), gap, clock, log)
        self._hint = hint
        self._choice = PairChoice(self.pairs.count)
        self._completion = Completion(self)
        self._lanes = find_lanes(self.pairs)
        if self._lanes:
            self.plan_lp.share[self._lanes.column] = self._lanes.share

    def begin(self, root: Node) -> None:
        if settled := settled_reply(self):
            root.tight, root.zero = settled
            self._lanes = None
        if self._hint is not None:
            self._complete(root, self._hint)
        if not self._relax(root, 0):
            return
        self._working = root.bound
        plan = root.plan(len(self.problem.cost))
        if self._lanes:
            root.zone = zones.whole_zone(self._lanes)
            if plan is not None:
                self._complete(root, plan)
            if not self._relax(root, ROOT_CUT_ROUNDS):
                return
        self.frontier.push(root)

    def visit(self, node: Node) -> None:
        if self.fathomed(node):
            return
        plan = node.plan(len(self.problem.cost))
        children = None if plan is None else self._split_first(node, plan)
        if children is None:
            self._branch_on_pair(node, plan)
        else:
            self._open(children)

    def _open(self, children: list[Node]) -> None:
        for child in children:
            if self._relax(child, CUT_ROUNDS):
                self.frontier.push(child)

    def _relax(self, node: Node, cut_rounds: int) -> bool:
        """Solve the node's plan LP. False if that closes it."""
        lp, lanes = self.plan_lp, self._lanes
        if lanes and node.zone is not None:
            live = np.flatnonzero(~node.tight[lanes.pair])
            node.tight = node.tight.copy()
            node.tight[lanes.pair[live[zones.ruled_out(lanes, live, node.zone)]]] = True
        lp.restrict(node.tight, node.box)
        lp.resume(node.cuts, node.basis)
        outcome = lp.solve(self.cutoff)
        for _ in range(cut_rounds):
            if not lanes or node.zone is None or outcome is not Outcome.OPTIMAL or lp.value >= self.enough:
                break
            if node.path is None:
                self._working = lp.value
            cuts = conflict_cuts(lanes, node.zone, lp.point)
            if not len(cuts.sizes):
                break
            lp.add(cuts)
            outcome = lp.solve(self.cutoff)
        if not self.take(node, outcome):
            return False
        if outcome is Outcome.OPTIMAL:
            lp.drop_idle_cuts()
        node.cuts, node.basis = lp.cuts, lp.highs.getBasis() if outcome is Outcome.OPTIMAL else None
        return True

    def _complete(self, node: Node, plan: Floats) -> None:
        outcome, multipliers = self.multiplier_lp.solve(self.pairs.slack(plan), node.zero)
        if outcome is Outcome.OPTIMAL:
            self._completion.complete(node, multipliers)

    def _split_first(self, node: Node, plan: Floats) -> list[Node] | None:
        """Yes/no decisions and prices settle many pairs at once, so they come before single pairs."""
        off, lanes, zone = self.integers.fractions(plan) * self.integers.binary, self._lanes, node.zone
        if off.max(initial=0) > 1e-6:
            self._complete_if_due(node, plan)
            return self.split_integer(node, plan, int(off.argmax()))
        if not lanes or not lanes.roomy or zone is None:
            return None
        split = choose_price_split(
            lanes, zone, plan, self.problem.cost, ~node.tight[lanes.pair], self.best - node.bound
        )
        if not split:
            return None
        self._complete_if_due(node, plan)
        against = f" against {lanes.source_names[split.other]}" if split.other else ""
        self.record(node, "branched on a price", f"price of {lanes.source_names[split.source]}{against}")
        low, high = node.child("price down"), node.child("price up")
        low.zone = zones.capped(zone, split.source, split.other, split.ratio)
        high.zone = zones.capped(zone, split.other, split.source, 1 / split.ratio)
        return [child for child in (low, high) if child.zone is not None]

    def _complete_if_due(self, node: Node, plan: Floats) -> None:
        if self._completion.due():
            self._complete(node, plan)

    def _branch_on_pair(self, node: Node, plan: Floats | None) -> None:
        slack = self.slack(node, plan)
        outcome, multipliers = self.multiplier_lp.solve(slack, node.zero)
        duality_gap = float(multipliers @ slack) if outcome is Outcome.OPTIMAL else math.inf
        if node.zeroed and duality_gap > 0:
            self._choice.zero.learn(node.zeroed[0], max(1 - node.zeroed[1] / duality_gap, 0.0))
        if outcome is not Outcome.OPTIMAL:
            self.drop(node, outcome, NO_MULTIPLIERS)
            return
        broken = (multipliers > TINY) & (slack > TINY)
        if not broken.any():
            self._open(self.settle(node, plan, multipliers))
            return
        if not node.zeroed and self._completion.due():
            self._completion.complete(node, multipliers)
            if self.fathomed(node):
                return

        pair = self._choice.choose(broken, multipliers, slack)
        self.record_pair(node, pair)
        tight, zero = node.with_tight(pair), node.with_zero(pair)
        is_open = self._relax(tight, CUT_ROUNDS)
        if is_open:
            self.frontier.push(tight)
        gain = (tight.bound if is_open else min(self.best, node.bound + abs(node.bound))) - node.bound
        if plan is not None and 0 <= gain < math.inf:
            self._choice.tight.learn(pair, gain / slack[pair])
        zero.zeroed = (pair, duality_gap)
        self._open_zero(zero, pair, plan)

    def _open_zero(self, node: Node, pair: int, plan: Floats | None) -> None:
        """A multiplier at 0 leaves the plan's LP as it was, unless it narrows the prices against a lane in use."""
        lanes = self._lanes
        if lanes and node.zone is not None and len(lane := np.flatnonzero(lanes.pair == pair)):
            most = zones.ceilings(lanes, lane, zones.Span.of(node.zone))[0]
            node.zone = zones.narrowed(node.zone, int(lanes.source[lane[0]]), most)
            if node.zone is None:
                self.record(node, NO_MULTIPLIERS)
                return
            if plan is not None and zones.ruled_out(lanes, np.flatnonzero(plan[lanes.column] > TINY), node.zone).any():
                self._open([node])
                return
        self.frontier.push(node)
