import numpy as np
import pytest

from fbl_excel.solver.search import frontier
from fbl_excel.solver.search.node import Node


@pytest.mark.parametrize("budget", [10**9, 20_000])
def test_every_node_comes_out_once_and_the_bound_and_the_memory_hold(monkeypatch, budget):
    monkeypatch.setattr(frontier, "MOST_BYTES", budget)
    rng, empty, depth = np.random.default_rng(0), np.zeros(0), 10
    queue, waiting, most = frontier.BestFirst(), {}, 0

    def push(bound, level):
        node = Node(empty, empty, (empty, empty), bound)
        waiting[id(node)] = (bound, level)
        queue.push(node)

    push(0.0, 0)
    visited = 0
    while queue:
        assert queue.bound == min(bound for bound, _ in waiting.values())
        bound, level = waiting.pop(id(queue.pop()))
        for _ in range(2 if level < depth else 0):
            push(bound + rng.random(), level + 1)
        visited, most = visited + 1, max(most, len(waiting))
    assert (visited, waiting) == (2 ** (depth + 1) - 1, {})
    assert (most < 30) == (budget == 20_000)
