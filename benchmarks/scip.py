"""The peer: SCIP on the KKT conditions with SOS1 pairs, given the exact cut rows without duplicates.

With prices it gets strong duality too: as the objective where that is linear, and as a row otherwise.
"""

import itertools
import math
import time
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from fbl_excel.solver.crisp.problem import Crisp


class Run(NamedTuple):
    finished: bool
    objective: float | None
    gap: float | None
    nodes: int
    seconds: float


# Now and then SCIP gives up on an LP. It is then run again with the next of these, and only that run counts.
FALLBACKS: list[dict[str, int]] = [{}, {"lp/scaling": 2}, {"constraints/SOS1/maxtightenbds": 0}]
LAST_RESORT = {"separating/maxroundsroot": 0, "separating/maxrounds": 0}


def solve_with_scip(problem: Crisp, time_limit: float, gap: float = 1e-6) -> Run:
    for options in FALLBACKS:
        with suppress(Exception):
            return _run(problem, time_limit, gap, options)
    return _run(problem, time_limit, gap, LAST_RESORT)


def _run(problem: Crisp, time_limit: float, gap: float, options: dict[str, int]) -> Run:
    """Only SCIP's own `optimize` is timed, not the building of its model."""
    from pyscipopt import Model, quicksum

    scip = Model()
    scip.hideOutput()
    scip.setParam("limits/time", time_limit)
    scip.setParam("limits/gap", gap)
    scip.setParams(options)
    z = [
        scip.addVar(lb=_finite(lower), ub=_finite(upper), vtype="I" if integer else "C")
        for lower, upper, integer in zip(problem.lower, problem.upper, problem.integer, strict=True)
    ]
    starts, matrix = problem.matrix.starts, problem.matrix
    rows = [
        list(zip(matrix.column[a:b].tolist(), matrix.value[a:b].tolist(), strict=True))
        for a, b in itertools.pairwise(starts)
    ]
    slacks = [scip.addVar(ub=0 if equal else None) for equal in problem.equal]
    for row, slack, limit in zip(rows, slacks, problem.limit.tolist(), strict=True):
        scip.addCons(quicksum(value * z[j] for j, value in row) + slack == limit)

    products = [(int(p), int(f), float(c), float(r)) for p, f, c, r in zip(*problem.products, strict=True)]
    earned = []
    for follower in problem.followers:
        gradient: dict[int, list[Any]] = {j: [] for j in np.flatnonzero(problem.owner == follower).tolist()}
        own = [product for product in products if product[1] in gradient]
        for price, flow, _, reply_cost in own:
            gradient[flow].append(reply_cost * z[price])
        # By strong duality, these terms add up to what the follower pays in products.
        paid, is_linear = [-float(problem.reply_cost[j]) * z[j] for j in gradient], True
        for i in np.flatnonzero(problem.rows_of(follower)):
            multiplier = scip.addVar(lb=None if problem.equal[i] else 0)
            if not problem.equal[i]:
                scip.addConsSOS1([multiplier, slacks[i]])
            for j, value in rows[i]:
                if j in gradient:
                    gradient[j].append(value * multiplier)
                elif own:
                    paid.append(value * multiplier * z[j])
                    is_linear = False
            paid.append(-float(problem.limit[i]) * multiplier)
        for j, terms in gradient.items():
            for bound, direction in ((float(problem.lower[j]), -1), (float(problem.upper[j]), 1)):
                if math.isfinite(bound):
                    multiplier, slack = scip.addVar(), z[j]
                    if bound != 0 or direction > 0:
                        slack = scip.addVar()
                        scip.addCons(slack == direction * (bound - z[j]))
                    scip.addConsSOS1([multiplier, slack])
                    terms.append(direction * multiplier)
                    paid.append(-direction * bound * multiplier)
            scip.addCons(quicksum(terms) == -float(problem.reply_cost[j]))
        ratios = {cost / reply_cost if reply_cost else math.inf for _, _, cost, reply_cost in own}
        if is_linear and len(ratios) == 1 and math.inf not in ratios:
            earned.append(ratios.pop() * quicksum(paid))
        elif own:
            earned.append(total := scip.addVar(lb=None))
            scip.addCons(total >= quicksum(cost * z[price] * z[flow] for price, flow, cost, _ in own))
            scip.addCons(quicksum(cost * z[price] * z[flow] for price, flow, _, cost in own) == quicksum(paid))
    costs = zip(problem.cost.tolist(), z, strict=True)
    scip.setObjective(quicksum(cost * variable for cost, variable in costs) + quicksum(earned))

    start = time.perf_counter()
    scip.optimize()
    seconds = time.perf_counter() - start
    found = scip.getNSols() > 0
    objective = problem.objective(scip.getObjVal()) if found else None
    left = abs(scip.getObjVal() - scip.getDualbound()) / max(abs(scip.getObjVal()), 1e-12) if found else None
    return Run(scip.getStatus() != "timelimit", objective, left, scip.getNTotalNodes(), seconds)


def _finite(bound: float) -> float | None:
    return float(bound) if math.isfinite(bound) else None
