"""Heuristics: plans found on the way, before the tree reaches them."""

import numpy as np

from fbl_excel.arrays import Flags, Floats
from fbl_excel.solver.lp.plan_lp import Box
from fbl_excel.solver.lp.warm import TINY, Outcome
from fbl_excel.solver.search.node import Node
from fbl_excel.solver.search.tree import Tree

LONGEST_WAIT = 20
MOST_ROUNDINGS = 30


class Completion:
    """Any feasible multipliers give plans for one LP: make the pairs in their support tight."""

    def __init__(self, tree: Tree) -> None:
        self._tree = tree
        self._wait = self._misses = 0

    def due(self) -> bool:
        """Tries come less often while they find nothing."""
        self._wait -= 1
        return self._wait < 0

    def complete(self, node: Node, multipliers: Floats) -> None:
        found = self._best_on(node, multipliers > TINY, node.box)
        self._misses = 0 if found else self._misses + 1
        self._wait = min(self._misses, LONGEST_WAIT)

    def follow(self, node: Node, slack: Floats) -> None:
        """Try the multipliers that suit these slacks best, wherever in the tree they lie."""
        tree = self._tree
        outcome, multipliers = tree.multiplier_lp.solve(slack, np.zeros(len(slack), dtype=bool))
        if outcome is Outcome.OPTIMAL and self._best_on(node, multipliers > TINY, tree.integers.box):
            self._wait = self._misses = 0

    def _best_on(self, node: Node, tight: Flags, box: Box) -> bool:
        """Solve the face, fixing fractional integers one at a time."""
        tree, integers = self._tree, self._tree.integers
        lower, upper = (ends.copy() for ends in box)
        if tree.solve_face(tight, (lower, upper)) is not Outcome.OPTIMAL:
            return False
        for step in range(MOST_ROUNDINGS + 1):
            plan = tree.face_lp.plan
            off = integers.fractions(plan)
            if not off.any():
                return tree.offer(plan, node)
            counts = integers.counts(plan)
            chosen = off > 0 if step >= MOST_ROUNDINGS - 1 else np.arange(len(off)) == off.argmax()
            near = np.round(counts)
            for whole in (near, near + np.sign(counts - near), np.ceil(counts)):
                lower[chosen] = upper[chosen] = (whole / integers.unit)[chosen]
                if tree.solve_face(tight, (lower, upper)) is Outcome.OPTIMAL:
                    break
            else:
                return False
        return False
