"""What each idea in the adaptive search pays: the time without it, over the time with it."""

import statistics
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from dataclasses import replace
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.chains import CHAINS
from benchmarks.families import SPEED
from fbl_excel import Model, Settings, solve
from fbl_excel.solver.lp.cuts import NO_CUTS

TIME_LIMIT = 2.0
SEEDS = (1, 2)
GROUPS: dict[str, list[Callable[[int], Model]]] = {
    "matrices": [SPEED[name] for name in ("triangles", "breakpoints", "coupled")],
    "uneven use": [SPEED[name] for name in ("network", "wide", "opening")],
    "chains": [CHAINS[name] for name in ("small lanes", "few open", "fleet", "seasons")],
}


def without(*targets: str, giving: object = None) -> list[AbstractContextManager[Any]]:
    return [patch(f"fbl_excel.solver.{target}", lambda *_: giving) for target in targets]


_DIFFERENCES, _RATIOS = "structures.differences.structure.Differences", "structures.ratios.structure.Ratios"
IDEAS: dict[str, list[AbstractContextManager[Any]]] = {
    "dropping dominated rows": [
        patch("fbl_excel.solver.crisp.problem.undominated", lambda block, signed: np.ones(len(block), bool))
    ],
    "penalties": without("lp.penalties.Penalties.suit", giving=False),
    "plans from multipliers": without("search.heuristics.Completion.complete"),
    "cuts": without(f"{_DIFFERENCES}.separate", f"{_RATIOS}.separate", giving=NO_CUTS),
    "splits of prices": without(f"{_DIFFERENCES}.branch", f"{_RATIOS}.branch"),
    "any structure": [patch("fbl_excel.solver.refine.KNOWN", [])],
}


def seconds(model: Model, *removals: AbstractContextManager[Any]) -> float:
    with ExitStack() as stack:
        for removal in removals:
            stack.enter_context(removal)
        start = time.process_time()
        solve(model)
        return time.process_time() - start


def main() -> None:
    settings = Settings(time_limit=TIME_LIMIT)
    groups = [
        [replace(make(seed), settings=settings) for make in makers for seed in SEEDS] for makers in GROUPS.values()
    ]
    print(f"A run ends at {TIME_LIMIT:g} s, so large ratios are understated.")
    print(f"{'without':26}", *(f"{group:>11}" for group in GROUPS))
    for idea, removals in IDEAS.items():
        means = [statistics.geometric_mean(seconds(m, *removals) / seconds(m) for m in models) for models in groups]
        print(f"{idea:26}", *(f"{mean:11.1f}" for mean in means), flush=True)


if __name__ == "__main__":
    main()
