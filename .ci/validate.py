"""Run Microsoft's Open XML validator: `validate.py VALIDATOR FILE...`.

Each file is checked as it stands if it is one of ours, and solved twice if it holds a model. An output may have
only errors that its input had.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def errors(validator: str, path: Path) -> Counter[str]:
    settings = {**os.environ, "DOTNET_SYSTEM_GLOBALIZATION_INVARIANT": "1"}
    report = subprocess.run([validator, path], capture_output=True, text=True, env=settings).stdout
    return Counter(error["description"] for error in json.loads(report)["errors"])


def faults(validator: str, path: Path) -> list[str]:
    given = errors(validator, path)
    found = given.copy() if path.resolve().is_relative_to(ROOT) else Counter[str]()
    with tempfile.TemporaryDirectory() as folder:
        for suffix in dict.fromkeys([".xlsx", path.suffix]):
            output = Path(folder, f"out{suffix}")
            for source in (path, output):
                if subprocess.run(["fbl-excel", source, output, "-q"], capture_output=True).returncode:
                    found.update([] if path.parent.name == "templates" else ["it was not solved"])
                    break
            else:
                found += errors(validator, output) - given
    return [f"{path.name}: {error}" for error in found]


if __name__ == "__main__":
    with ThreadPoolExecutor(2) as pool:
        every = [
            fault for some in pool.map(lambda name: faults(sys.argv[1], Path(name)), sys.argv[2:]) for fault in some
        ]
    print(*every, f"{len(sys.argv) - 2} packages validated, with {len(every)} errors of ours", sep="\n")
    sys.exit(bool(every))
