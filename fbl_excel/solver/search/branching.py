"""Branching: which pair promises most."""

import numpy as np

from fbl_excel.arrays import Flags, Floats


class PseudoCosts:
    """The mean gain seen so far for each item. One that was never tried counts as average."""

    def __init__(self, size: int) -> None:
        self._sums, self._counts = np.zeros(size), np.ones(size)
        self._sum = self._count = 1e-9

    def learn(self, item: int, gain: float) -> None:
        self._sums[item] += gain
        self._counts[item] += 1
        self._sum += gain
        self._count += 1

    @property
    def means(self) -> Floats:
        return (self._sums + self._sum / self._count) / self._counts


class PairChoice:
    """Prefers a large product u·g, a tight branch that raises the bound, and a zero branch that widens the duality
    gap, and so is soon infeasible."""

    def __init__(self, pairs: int) -> None:
        self.tight, self.zero = PseudoCosts(pairs), PseudoCosts(pairs)

    def choose(self, broken: Flags, multipliers: Floats, slack: Floats, rise: Floats | None) -> int:
        """`rise` is what each tight branch is known to add. Without it, pseudo-costs guess."""
        score = multipliers * slack * (slack * self.tight.means if rise is None else rise + 1e-9) * self.zero.means
        return int(np.where(broken, score, -1.0).argmax())
