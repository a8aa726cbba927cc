"""Rows that are added to the plan's LP for one node and those below it."""

from typing import Any, NamedTuple

import numpy as np

from fbl_excel.arrays import Flags, Floats, Ints
from fbl_excel.solver.lp.warm import Lp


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

    @classmethod
    def dense_rows(cls, rows: Floats, limits: Floats) -> "Cuts":
        members = np.abs(rows) > 1e-12
        return cls(members.nonzero()[1].astype(np.int32), rows[members], members.sum(axis=1, dtype=np.int32), limits)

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


class CutLp(Lp):
    """An LP whose last rows are cuts."""

    cuts = NO_CUTS

    def resume(self, cuts: Cuts, basis: Any) -> None:
        """Return to the cuts and the basis of an earlier solve."""
        if cuts is not self.cuts:
            self._drop(np.ones(len(self.cuts.sizes), dtype=bool))
            self.add(cuts)
            self.cuts = cuts
        self.start_from(basis)

    def add(self, cuts: Cuts) -> None:
        if count := len(cuts.sizes):
            starts = np.cumsum(cuts.sizes) - cuts.sizes
            values, ends = cuts.values, (np.full(count, -np.inf), cuts.limits)
            self.note("shape", self.highs.addRows(count, *ends, len(values), starts, cuts.columns, values))
            self.cuts = joined(self.cuts, cuts)

    def drop_idle_cuts(self, loose: Flags | bool = True) -> Flags:
        """After an optimal solve, remove the `loose` cuts whose slack is basic. The basis stays optimal."""
        idle = np.zeros(len(self.cuts.sizes), dtype=bool)
        if len(idle) and (variables := self.basic()) is not None:
            basic = -1 - variables - len(self._rows)
            idle[basic[basic >= 0]] = True
            idle &= loose
            self._drop(idle)
        return idle

    def _drop(self, rows: Flags) -> None:
        if rows.any():
            places = np.flatnonzero(rows) + len(self._rows)
            self.note("shape", self.highs.deleteRows(len(places), places))
            self.cuts = self.cuts.take(~rows)
