"""Seeded models in which the leader sets prices."""

from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np

from benchmarks.chains import chain
from benchmarks.families import triangle
from fbl_excel.model.fuzzy import Entry
from fbl_excel.model.model import Constraint, Model, Player, Term, Variable


def toll_grid(side: int, trips: int, seed: int, share: float = 0.25) -> Model:
    """Two-way streets on a square grid, of which a share is tolled. Each trip takes its cheapest path."""
    rng, places = np.random.default_rng(seed), list(product(range(side), repeat=2))
    links = [(a, b) for a, b in product(places, repeat=2) if abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1]
    tolled = {link for link in links if rng.random() < share}
    costs = {link: triangle(rng, rng.uniform(2, 10) if link in tolled else rng.uniform(5, 25)) for link in links}
    variables = [Variable(f"Toll {link}", "Leader", upper=40) for link in links if link in tolled]
    income: dict[Term, Entry] = {}
    fares: dict[Term, Entry] = {}
    rows = []
    for trip in range(trips):
        (start, goal), amount = rng.choice(len(places), 2, replace=False), int(rng.integers(5, 50))
        names = {link: f"Trip {trip} on {link}" for link in links}
        variables += [Variable(name, "Follower") for name in names.values()]
        fares |= {name: costs[link] for link, name in names.items()}
        income |= {(f"Toll {link}", name): 1 for link, name in names.items() if link in tolled}
        for k, place in enumerate(places):
            terms = {name: 1 if link[0] == place else -1 for link, name in names.items() if place in link}
            rows.append(Constraint(f"Trip {trip} at {place}", terms, "=", amount * (int(k == start) - int(k == goal))))
    return Model(variables, Player("max", income), {"Follower": Player("min", fares | income, rows)})


def priced_matrix(prices: int, flows: int, seed: int) -> Model:
    """Each price multiplies two flows, with unrelated coefficients for the two players, and moves the limits too."""
    rng = np.random.default_rng(seed)
    xs, ys = [f"x{k}" for k in range(prices)], [f"y{k}" for k in range(flows)]
    pairs = [(x, ys[k]) for x in xs for k in rng.choice(flows, 2, replace=False)]

    def objective() -> dict[Term, Entry]:
        linear: dict[Term, Entry] = {name: triangle(rng, float(rng.integers(-20, 21))) for name in (*xs, *ys)}
        return linear | {pair: float(rng.choice([-4, -3, -2, -1, 1, 2, 3, 4])) for pair in pairs}

    def row(k: int) -> Constraint:
        terms = {name: int(rng.integers(-3, 10)) for name in (*xs, *ys) if rng.random() < 0.5}
        return Constraint(f"c{k}", terms, "<=", triangle(rng, float(rng.integers(40, 140))))

    variables = [Variable(name, "Leader" if name in xs else "Follower", upper=10) for name in (*xs, *ys)]
    return Model(
        variables, Player("min", objective()), {"Follower": Player("min", objective(), [*map(row, range(prices))])}
    )


PRICES: dict[str, Callable[[int], Model]] = {
    "tolls": partial(toll_grid, 4, 10),
    "subsidies": partial(chain, 3, 11, rail=True, subsidy=25),
    "priced matrices": partial(priced_matrix, 10, 14),
}
