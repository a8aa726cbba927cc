"""What each idea in the adaptive search pays: the time and nodes without it, over the time and nodes with it."""

import math
import statistics
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.families import GROWTH, SPEED, capped_network
from fbl_excel import Model, Settings, solve
from fbl_excel.solver.lp.plan_lp import NO_CUTS, PlanLp
from fbl_excel.solver.lp.warm import Lp

TIME_LIMIT = 5.0
HARD = ("matrix 80+80", "capped 5x35", "network 10x100")
SEEDS = (1, 2, 3, 4)
GROUPS: dict[str, list[Callable[[int], Model]]] = {
    "matrices": [SPEED[name] for name in ("triangles", "breakpoints", "coupled")],
    "networks": [SPEED[name] for name in ("network", "wide", "opening")],
    "capped": [partial(capped_network, 4, customers) for customers in (14, 18)],
}
_SOLVE, _RESUME, _IN = Lp.solve, PlanLp.resume, "fbl_excel.solver"
WITHOUT: dict[str, AbstractContextManager[Any]] = {
    "dropping dominated rows": patch(f"{_IN}.crisp.undominated", lambda block, signed: np.ones(len(block), bool)),
    "pseudo-costs": patch(f"{_IN}.branching.PairChoice.choose", lambda _, broken, u, g: int((u * g * broken).argmax())),
    "plans from multipliers": patch(f"{_IN}.heuristics.Completion.complete", lambda *_: None),
    "conflict cuts": patch(f"{_IN}.adaptive.conflict_cuts", lambda *_: NO_CUTS),
    "price splits": patch(f"{_IN}.adaptive.choose_price_split", lambda *_: None),
    "stored bases": patch.object(PlanLp, "resume", lambda lp, cuts, basis: _RESUME(lp, cuts, None)),
    "the objective cut-off": patch.object(Lp, "solve", lambda lp, cutoff=math.inf: _SOLVE(lp)),
}


def cost(model: Model) -> tuple[float, int]:
    start = time.process_time()
    nodes = solve(model).nodes
    return time.process_time() - start, nodes


def main() -> None:
    settings = Settings(time_limit=TIME_LIMIT)
    print(f"A run ends at {TIME_LIMIT:g} s, so large ratios are understated.")
    print(f"{'without':26}", *(f"{f'{group}: time, nodes':>23}" for group in GROUPS))
    for idea, removal in WITHOUT.items():
        means = []
        for makers in GROUPS.values():
            ratios = []
            for model in (replace(make(seed), settings=settings) for make in makers for seed in SEEDS):
                whole = cost(model)
                with removal:
                    reduced = cost(model)
                ratios.append((reduced[0] / whole[0], reduced[1] / whole[1]))
            means += [statistics.geometric_mean(column) for column in zip(*ratios, strict=True)]
        print(f"{idea:26}", *(f"{mean:11.2f}" for mean in means), flush=True)

    # Dives are not there for speed, but for the plan that a stopped search leaves.
    for model in (replace(GROWTH[name](1), settings=settings) for name in HARD):
        diving = solve(model).gap
        with patch(f"{_IN}.frontier.BETWEEN_DIVES", 10**12):
            print(f"gap at the time limit with dives {diving:.1%}, without {solve(model).gap:.1%}")


if __name__ == "__main__":
    main()
