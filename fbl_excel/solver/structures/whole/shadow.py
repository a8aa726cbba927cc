"""Plans for large models, from shadow prices on what the leader provides.

Give a follower a price for each linked row instead of its limit. Its problem then falls apart, mostly into one block
for each customer, and its answer is a best reply to a leader who provides just what it uses (Everett 1963). Such a
reply is also quick to prove. So the leader searches among prices, on a table of each block's options.
"""

from typing import TYPE_CHECKING

import numpy as np

from fbl_excel.arrays import Flags, Floats
from fbl_excel.solver.crisp.sparse import Sparse
from fbl_excel.solver.lp.mip import SHORT, Mip
from fbl_excel.solver.lp.warm import Lp, Outcome
from fbl_excel.solver.search.node import Node
from fbl_excel.solver.structures.whole.options import Options

if TYPE_CHECKING:
    from fbl_excel.solver.structures.whole.tree import WholeTree

ROUNDS = 12
SHIFTS = 24
# Line searches in a round: this many for each price, and no more than take this many table entries in all.
TRIES, MOST_WORK = 12, 3e7
PROOF_NODES = 2000
TRIED_PLANS = 3


def shadow_plans(tree: "WholeTree", node: Node) -> None:
    rng, game = np.random.default_rng(0), tree.game
    tables = [Options.of(follower, game.problem, rng) for follower in game.followers]
    if not any(table and table.is_split for table in tables) or None in tables or (start := _opened(tree)) is None:
        return
    search = _Search(tree, [table for table in tables if table], start, rng)
    for plan in search.run()[:TRIED_PLANS]:
        before = tree.best
        if tree.problem.value(plan) < tree.cutoff:
            tree.plans.ask(node, plan, PROOF_NODES)
        if tree.best < before:
            break


def _opened(tree: "WholeTree") -> Floats | None:
    """The leader's best point if it decided everything, with only its own yes/no decisions whole."""
    game = tree.game
    columns, rows = game.measures.ends(game.root.tops)
    mip = Mip(game.measures.matrix, game.problem.cost, _choices(tree), tree.clock)
    return mip.solve(rows, columns, nodes=SHORT).point


def _choices(tree: "WholeTree") -> Flags:
    problem = tree.game.problem
    return problem.integer & (problem.owner == 0) & (problem.upper - problem.lower <= 1)


class _Search:
    """What providing for a choice of options costs the leader is convex, so the planes found so far estimate it."""

    def __init__(self, tree: "WholeTree", tables: list[Options], start: Floats, rng: np.random.Generator) -> None:
        self._tree, self._tables, self._start, self._rng = tree, tables, start, rng
        game, problem = tree.game, tree.game.problem
        self._replied = np.isin(problem.owner, problem.whole_followers)
        lower, upper = (np.where(_choices(tree), start.round(), ends) for ends in game.measures.ends(game.root.tops)[0])
        matrix, height = problem.matrix, len(problem.limit)
        self._penalty = (
            20 * float(np.abs(problem.cost[matrix.column] / matrix.value)[self._replied[matrix.column]].mean()) + 1e-9
        )
        # Each row may be broken at a penalty, so that there is always a plane.
        slack = np.flatnonzero(matrix.rows_using(self._replied))
        row, column = np.append(matrix.row, slack), np.append(matrix.column, len(start) + np.arange(len(slack)))
        elastic = Sparse.of(
            (height, len(start) + len(slack)), row, column, np.append(matrix.value, -np.ones(len(slack)))
        )
        self._box = np.append(lower, np.zeros(len(slack))), np.append(upper, np.full(len(slack), np.inf))
        cost = np.append(problem.cost, np.full(len(slack), self._penalty))
        self._lp = Lp(elastic, (problem.floor, problem.limit + problem.room), self._box, cost, tree.clock)
        self._caps = [self._caps_of(k, lower, upper) for k in range(len(tables))]
        self._planes: list[Floats] = []
        self._heights: list[float] = []
        self._prices = [np.zeros(table.groups) for table in tables]

    def _caps_of(self, k: int, lower: Floats, upper: Floats) -> Floats:
        """The most room that the leader can give in each priced row, with its yes/no decisions as they are."""
        game, follower = self._tree.game, self._tree.game.followers[k]
        tops = game.root.tops.copy()
        tops[: 2 * len(lower)] = np.column_stack([upper, -lower]).ravel()
        tops = np.minimum((game.narrowing.of(tops) or [tops])[0], 1e30)
        link = follower.link[self._tables[k].rows]
        most = np.maximum(link, 0) @ tops[2 * game.linking + 1] + np.maximum(-link, 0) @ tops[2 * game.linking]
        return follower.limit[self._tables[k].rows] + most

    def run(self) -> list[Floats]:
        """Points with whole decisions that provide for the options found, best first."""
        game, plan, found = self._tree.game, self._start, {}
        for _ in range(ROUNDS):
            if not self._add_plane(plan):
                break
            plan = plan.copy()
            for k, follower in enumerate(game.followers):
                plan[follower.columns] = self._improved(k, plan)
            if plan[self._replied].tobytes() not in found:
                plans = self._tree.plans
                found[plan[self._replied].tobytes()] = plans.best_within(plans.keeping(plan), None, 2 * SHORT).point
        return sorted((point for point in found.values() if point is not None), key=self._tree.problem.value)

    def _add_plane(self, plan: Floats) -> bool:
        lower, upper = (ends.copy() for ends in self._box)
        lower[: len(plan)][self._replied] = upper[: len(plan)][self._replied] = plan[self._replied]
        self._lp.set_columns(lower, upper)
        if self._lp.solve() is not Outcome.OPTIMAL:
            return False
        self._planes.append(slope := self._lp.reduced_costs[: len(plan)] * self._replied)
        self._heights.append(self._lp.value - float(slope @ plan))
        return True

    def _improved(self, k: int, plan: Floats) -> Floats:
        """Shift one price, or several, by the best of some amounts. The other followers stay as they are."""
        table, rng, columns = self._tables[k], self._rng, self._tree.game.followers[k].columns
        planes = np.array(self._planes)
        base = np.array(self._heights) + planes @ plan - planes[:, columns] @ plan[columns]
        figures = np.concatenate([table.uses, table.totals(planes[:, columns])], axis=1)
        count, prices = len(table.rows), self._prices[k]
        for _ in range(max(int(min(TRIES * table.groups, MOST_WORK / (SHIFTS * table.size))), 4)):
            self._tree.clock.check()
            moved = rng.random(table.groups) < rng.choice([0.0, 0.0, 0.2, 0.5])
            moved[rng.integers(table.groups)] = True
            shifts = table.scale * rng.choice([-1, 1], SHIFTS) * 10 ** rng.uniform(-2.7, 1, SHIFTS)
            shifts[0] = 0.0
            totals = table.sums(table.chosen(prices, moved, shifts), figures)
            over = np.maximum(totals[:, :count] - self._caps[k], 0.0).sum(axis=1)
            costs = (totals[:, count:] + base).max(axis=1) + self._penalty * over
            # Of equally good shifts any is taken, which moves the search along a plateau.
            best = int(np.flatnonzero(costs <= costs.min() + 1e-9 * abs(costs.min()))[-1])
            prices = prices + shifts[best] * moved
        self._prices[k] = prices = prices - prices.min()
        return table.values(table.chosen(prices, np.zeros(table.groups, dtype=bool), np.zeros(1))[0])
