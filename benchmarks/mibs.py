"""Time MPS + AUX pairs against MibS's stored times, and check their optima.

Each pair has a JSON file of the same name, with `mibs_seconds` and `expected.leader_objective`. Those times are from
another run, so they are rescaled by what SCIP takes on one workbook, then and now.
"""

import argparse
import json
import math
import statistics
import sys
from pathlib import Path

from benchmarks.search import median_runs
from fbl_excel import read_model


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.mibs", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("yardstick", type=Path, help="the workbook that SCIP was timed on beside MibS")
    parser.add_argument("seconds", type=float, help="what SCIP took for it then")
    parser.add_argument("--repeats", type=int, default=3, help="the median is reported")
    options = parser.parse_args()

    def scip() -> float:
        return median_runs(read_model(options.yardstick), ["scip"], 600, 1)["scip"].run.seconds

    before, paths = scip(), sorted(options.folder.glob("*.mps"))
    runs = [median_runs(read_model(path), ["adaptive"], 60, options.repeats)["adaptive"] for path in paths]
    # The quicker of two times favours MibS.
    scale = min(before, scip()) / options.seconds
    ratios, wrong = [], 0
    for path, found in zip(paths, runs, strict=True):
        stored = json.loads(path.with_suffix(".json").read_text("utf-8"))
        ratios.append(scale * stored["mibs_seconds"] / found.run.seconds)
        optimum = stored["expected"]["leader_objective"]
        is_right = found.run.finished and math.isclose(found.run.objective or 0, optimum, rel_tol=1e-5)
        wrong += not is_right
        print(
            f"{path.stem:20} | {found} | MibS {scale * stored['mibs_seconds']:6.2f} s | {ratios[-1]:5.1f}",
            "WRONG" * (not is_right),
        )
    print(f"MibS's times are scaled by {scale:.2f}")
    print(f"MibS / adaptive: geometric mean {statistics.geometric_mean(ratios):.1f}, least {min(ratios):.1f}")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
