"""The structures that the search looks for, in order."""

from collections.abc import Sequence

from fbl_excel.arrays import Floats
from fbl_excel.solver.clock import Clock
from fbl_excel.solver.crisp.problem import Crisp
from fbl_excel.solver.search.adaptive import AdaptiveTree
from fbl_excel.solver.search.log import Log
from fbl_excel.solver.search.structure import Recogniser
from fbl_excel.solver.search.tree import Tree
from fbl_excel.solver.structures.differences.structure import Differences
from fbl_excel.solver.structures.prices.tree import PricedTree
from fbl_excel.solver.structures.ratios.structure import Ratios
from fbl_excel.solver.structures.settled import Settled

KNOWN: list[Recogniser] = [Settled.recognise, Differences.recognise, Ratios.recognise]


def tree_for(
    problem: Crisp, gap: float, clock: Clock, log: Log, hint: Floats | None, known: Sequence[Recogniser]
) -> Tree:
    """Products tie a node's two LPs together, and so need a tree of their own, unless the prices are fixed."""
    price = problem.products.price
    if (problem.lower[price] < problem.upper[price]).any():
        return PricedTree(problem, gap, clock, log, known, hint)
    return AdaptiveTree(problem.at(problem.lower), gap, clock, log, known, hint)
