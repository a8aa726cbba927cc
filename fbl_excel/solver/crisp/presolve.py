"""Presolve: cut rows that another row of the same constraint already implies."""

import numpy as np

from fbl_excel.arrays import Flags, Floats, union

MOST_COMPARISONS = 2_000_000


def undominated(block: Floats, signed: Flags) -> Flags:
    """Which of one inequality's distinct rows (coefficients, then limit) to keep.

    Row i follows from row k when a_i <= t·a_k and t·b_k <= b_i for some t >= 0, as the variables are not negative.
    A variable that may be negative (`signed`) must match exactly. Both rows bind the same players, so dropping one
    changes neither the plans nor the replies.
    """
    rows = np.concatenate([block[:, :-1], -block[:, :-1][:, signed], -block[:, -1:]], axis=1)
    count = len(rows)
    judges = np.arange(count)
    if count * rows.size > MOST_COMPARISONS:
        judges = union([0, count - 1, *rows.argmax(axis=0)[-3:]])
    judge, row = rows[judges][:, None, :], rows[None, :, :]
    ratio = row / np.where(judge == 0, 1.0, judge)
    least = np.where(judge > 0, ratio, np.where((judge == 0) & (row > 0), np.inf, 0.0)).max(axis=2, initial=0.0)
    most = np.where(judge < 0, ratio, np.inf).min(axis=2)
    implies = (least <= most) & (least < np.inf)
    implies[np.arange(len(judges)), judges] = False
    keep = np.ones(count, dtype=bool)
    for k in np.flatnonzero(implies.any(axis=1)).tolist():
        if keep[judges[k]]:
            keep &= ~implies[k]
    return keep
