"""Rows that are added to the plan's LP for one node and those below it."""

from typing import NamedTuple

import numpy as np

from fbl_excel.arrays import Flags, Floats, Ints


class Cuts(NamedTuple):
    """Rows Σ value × z <= limit. `columns` and `values` hold each row's entries in turn, and `sizes` their counts."""

    columns: Ints
    values: Floats
    sizes: Ints
    limits: Floats

    @classmethod
    def of(cls, members: Flags, columns: Ints, values: Floats, limits: Floats) -> "Cuts":
        """From tables with a row for each cut, of which only the `members` count."""
        return cls(columns[members].astype(np.int32), values[members], members.sum(axis=1, dtype=np.int32), limits)

    def dense(self, width: int) -> Floats:
        rows = np.zeros((len(self.sizes), width))
        rows[np.arange(len(rows)).repeat(self.sizes), self.columns] = self.values
        return rows

    def take(self, keep: Flags) -> "Cuts":
        entries = np.repeat(keep, self.sizes)
        return Cuts(self.columns[entries], self.values[entries], self.sizes[keep], self.limits[keep])


NO_CUTS = Cuts(np.empty(0, np.int32), np.empty(0), np.empty(0, np.int32), np.empty(0))


def joined(*parts: Cuts) -> Cuts:
    filled = [part for part in parts if len(part.sizes)]
    if len(filled) < 2:
        return filled[0] if filled else NO_CUTS
    return Cuts(*map(np.concatenate, zip(*filled, strict=True)))
