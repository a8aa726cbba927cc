"""The interdiction dialect, in which the MPS file holds only the follower's problem."""

import math
from collections.abc import Container

from fbl_excel.errors import InputError, Problem
from fbl_excel.files.mps.mps_file import Mps, MpsColumn, MpsRow
from fbl_excel.wording import listing, quoted


def enlarge(mps: Mps, source: str) -> MpsRow:
    """Give the leader a yes/no variable for each column, which forces it to 0, and the opposite objective.

    The order is the one that the AUX file's indices count in: the leader's columns come first, its budget is the first
    row, and the blocking rows are the last. The budget's row is returned, empty.
    """
    uppers = {
        name: 1.0 if column.integer and column.lower is None and column.upper is None else column.upper
        for name, column in mps.columns.items()
    }
    loose = [name for name, upper in uppers.items() if upper is None or not 0 <= upper < math.inf]
    loose += [name for name, column in mps.columns.items() if (column.lower or 0) < 0 and name not in loose]
    if loose:
        message = (
            f"a column can be blocked only if it runs from 0 or more to an upper bound, which is not so for "
            f"{listing([quoted(name) for name in loose], 5)}; set that under BOUNDS"
        )
        raise InputError([Problem(message, source)])
    budget = MpsRow("L")
    columns, rows = {}, {_fresh("Budget", mps.rows): budget, **mps.rows}
    for name, upper in uppers.items():
        blocked = _fresh(f"Block {name}", mps.columns)
        columns[blocked] = MpsColumn(True, 0.0, 1.0)
        rows[_fresh(f"Blocked {name}", rows)] = MpsRow("L", {name: 1.0, blocked: upper or 0.0}, upper)
    goal = rows[mps.objective]
    goal.terms, goal.limit = {name: -value for name, value in goal.terms.items()}, -(goal.limit or 0.0)
    mps.columns, mps.rows = columns | mps.columns, rows
    return budget


def _fresh(name: str, taken: Container[str]) -> str:
    while name in taken:
        name += "_"
    return name
