"""Reading, writing and start-up, each against a yardstick measured in the same run."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from openpyxl import Workbook, load_workbook

from fbl_excel import solve
from fbl_excel.report.answer import Answer
from fbl_excel.running.source import Destination, Options, Source, workbook_output

EXAMPLES = Path(__file__).parent.parent / "examples"


def medians(repeats: int, *jobs: Callable[[], object]) -> list[float]:
    """The jobs take turns, so that a slow spell of the machine hits all alike."""
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(repeats):
        for job, own in zip(jobs, times, strict=True):
            start = time.perf_counter()
            job()
            own.append(time.perf_counter() - start)
    return [statistics.median(own) for own in times]


def write_dense(path: Path, size: int) -> None:
    """`size` constraints on `size` variables, every entry a different triangle."""
    rng, names, book = np.random.default_rng(0), [f"v{k}" for k in range(size)], Workbook(write_only=True)
    variables, leader, follower = map(book.create_sheet, ("Variables", "Leader", "Follower"))
    variables.append(["Name", "Decided by"])
    for k, name in enumerate(names):
        variables.append([name, "Follower" if k % 2 else "Leader"])
    for sheet, rows in ((leader, 0), (follower, size)):
        sheet.append(["Name", *names, "Relation", "Limit"])
        for k in range(rows + 1):
            entries = [f"{0.9 * v:.3f}; {v:.3f}; {1.2 * v:.3f}" for v in rng.uniform(1, 50, size).tolist()]
            sheet.append([f"row {k}", *entries, *(["<=", 1000] if k else ["min"])])
    book.save(path)


def time_dense(folder: Path, size: int) -> tuple[float, float]:
    path, output = folder / "dense.xlsx", folder / "out.xlsx"
    write_dense(path, size)
    destination = Destination(Source(path, Options()), output)
    answer = Answer(destination.study, solve(destination.study.model))
    reading, yardstick, writing = medians(
        3,
        lambda: Source(path, Options()),
        lambda: load_workbook(path),
        lambda: workbook_output(output).write(destination.writer(answer)),
    )
    print(
        f"{size} x {size}: read and parsed in {reading:.2f} s, {reading / yardstick:.2f} of load_workbook's "
        f"{yardstick:.2f} s; results written in {writing:.2f} s"
    )
    return reading, writing


def time_start_up(folder: Path, example: str) -> None:
    def run(*args: object) -> None:
        subprocess.run([sys.executable, *map(str, args)], check=True, capture_output=True, cwd=folder)

    whole, imports = medians(
        15,
        lambda: run("-m", "fbl_excel", EXAMPLES / f"{example}.xlsx", "out.xlsx"),
        lambda: run("-c", "import numpy, highspy, openpyxl"),
    )
    print(
        f"{example}: {whole:.2f} s, {whole / imports:.2f} times importing numpy, highspy and openpyxl ({imports:.2f} s)"
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        for example in ("textbook", "depots-carrier"):
            time_start_up(Path(name), example)
        small, large = time_dense(Path(name), 300), time_dense(Path(name), 949)
    print(
        f"ten times the cells: {large[0] / small[0]:.1f} times the reading, {large[1] / small[1]:.1f} times the writing"
    )


if __name__ == "__main__":
    main()
