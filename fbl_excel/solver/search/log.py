"""What the search did, kept within a fixed size."""

from dataclasses import dataclass, field
from typing import NamedTuple

MOST_NODES = 500
MOST_POINTS = 400


class NodeEntry(NamedTuple):
    """Values are the leader's objective in the user's units. None stands for "not known"."""

    round: int
    node: int
    path: str
    branch: str
    bound: float | None
    incumbent: float | None
    outcome: str


class RoundEntry(NamedTuple):
    levels: int
    rows: int
    nodes: int
    outcome: str
    objective: float | None
    distance: float | None
    plan: tuple[float, ...]


class TracePoint(NamedTuple):
    node: int
    bound: float | None
    incumbent: float | None


class Trace:
    """The overall bound and the incumbent as nodes go by, thinned evenly as it grows."""

    def __init__(self) -> None:
        self.points: list[TracePoint] = []
        self.next = 0
        self._stride = 1

    def add(self, point: TracePoint) -> None:
        self.points.append(point)
        if len(self.points) > MOST_POINTS:
            self.points = self.points[::2]
            self._stride *= 2
        self.next = point.node + self._stride


@dataclass
class Log:
    """The first nodes and every new incumbent; every round; the trace of the last full round."""

    rounds: list[RoundEntry] = field(default_factory=list)
    entries: list[NodeEntry] = field(default_factory=list)
    trace: Trace = field(default_factory=Trace)
    nodes: int = 0
    omitted: int = 0

    @property
    def full(self) -> bool:
        return len(self.entries) >= MOST_NODES
