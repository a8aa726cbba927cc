"""Zones of prices, and the lanes that they rule out. See `lanes` for the terms.

A zone is a matrix whose entry [e, d] is the most that q_e / q_d may be. It starts with no upper limits at all, and
only branching narrows it, so no bound on a multiplier is ever assumed.
"""

from typing import NamedTuple

import numpy as np

from fbl_excel.arrays import Flags, Floats, Ints
from fbl_excel.solver.structures.ratios.lanes import Lanes


class Span(NamedTuple):
    """The range of each source's τ."""

    low: Floats
    high: Floats

    @classmethod
    def of(cls, zone: Floats) -> "Span":
        return cls(1 / zone[:, 0], zone[0])


def whole_zone(lanes: Lanes) -> Floats:
    zone = np.full((lanes.sources, lanes.sources), np.inf)
    np.fill_diagonal(zone, 1.0)
    zone[0] = 1.0
    return zone


def narrowed(zone: Floats, source: int, most: Floats) -> Floats | None:
    """The zone with q_source / q_e <= most[e] for every e, and all that follows from it. None if it is empty."""
    onward = (most[:, None] * zone).min(axis=0)
    if onward[source] < 1 - 1e-12:
        return None
    zone = np.minimum(zone, zone[:, source, None] * onward)
    np.fill_diagonal(zone, 1.0)
    return zone


def capped(zone: Floats, source: int, other: int, most: float) -> Floats | None:
    limits = np.full(len(zone), np.inf)
    limits[other] = most
    return narrowed(zone, source, limits)


def ceilings(lanes: Lanes, which: Ints, span: Span) -> Floats:
    """For each of these lanes and each source e: the most that q_own / q_e can be while the lane is in use."""
    own, slope = lanes.source[which, None], lanes.floor_slope[which]
    floor = lanes.floor[which] + np.minimum(slope * span.low[own], slope * span.high[own])
    slope = lanes.roof_slope[which]
    roof = lanes.roof[which] + np.maximum(slope * span.low, slope * span.high)
    return np.minimum(np.maximum(roof, 1e-100), 1 / np.maximum(floor, 1e-100))


def ruled_out(lanes: Lanes, which: Ints, zone: Floats) -> Flags:
    """Which of these lanes some rival beats everywhere in the zone."""
    return (ceilings(lanes, which, Span.of(zone)) * zone.T[lanes.source[which]]).min(axis=1) < 1


def overlap(lanes: Lanes, first: Ints, second: Ints) -> tuple[Floats, Floats]:
    """A line in the τ of the first lane's source. Where it is above 0, the two lanes cannot both be in use.

    The index arrays broadcast against each other.
    """
    one = first * lanes.sources + lanes.source[second]
    other = second * lanes.sources + lanes.source[first]
    return lanes.floor.take(one) - lanes.roof.take(other), lanes.floor_slope.take(one) - lanes.roof_slope.take(other)


def overlaps(lanes: Lanes, which: Ints) -> tuple[Floats, Floats]:
    """`overlap` for every pair of these lanes. Whole rows are gathered at once, which is quicker."""
    own = lanes.source[which]
    floor, floor_slope = (values[which].T[own].T for values in (lanes.floor, lanes.floor_slope))
    roof, roof_slope = (values[which].T[own] for values in (lanes.roof, lanes.roof_slope))
    return floor - roof, floor_slope - roof_slope


def above(line: tuple[Floats, Floats], low: Floats, high: Floats) -> Flags:
    """Whether a line stays above 0 from low to high."""
    start, slope = line
    return start + np.minimum(slope * low, slope * high) > 0
