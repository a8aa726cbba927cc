"""Tiny models with products, of every kind that the search treats in its own way."""

import math
from dataclasses import replace
from itertools import product

import numpy as np

from fbl_excel import Constraint, FuzzyNumber, Model, Player, Settings, Variable


def priced_model(seed):
    """Whole-number data, so that ties abound. The first one or two of the leader's variables are prices."""
    rng = np.random.default_rng(seed)
    only_transfers, still, two = rng.random() < 0.4, rng.random() < 0.5, rng.random() < 0.25
    prices = ["p", "q"][: rng.integers(1, 3)]
    variables = [
        Variable(
            name,
            "Leader",
            lower=-2.0 * (rng.random() < 0.2),
            upper=4,
            kind=rng.choice(["continuous", "integer"], p=[0.8, 0.2]),
        )
        for name in prices
    ]
    variables.append(Variable("x", "Leader", upper=3, kind=rng.choice(["continuous", "integer"])))
    owners = {"a": "F", "b": "F", "c": "G" if two else "F"}
    variables += [Variable(name, owner, upper=rng.choice([5, math.inf])) for name, owner in owners.items()]

    def number():
        value = int(rng.integers(-5, 6))
        return FuzzyNumber(value - 1, value, value + 3) if rng.random() < 0.3 else value

    def rows(name, names, count):
        return [
            Constraint(
                f"{name} {k}",
                {n: int(rng.integers(-2, 4)) for n in names},
                rng.choice(["<=", "="], p=[0.9, 0.1]),
                int(rng.integers(0, 12)),
            )
            for k in range(count)
        ]

    pairs = [pair for pair in product(prices, owners) if rng.random() < 0.6] or [("p", "a")]
    felt = {pair: int(rng.choice([-2, -1, 1, 2])) for pair in pairs}
    ours = (
        {pair: -2 * cost for pair, cost in felt.items()} if only_transfers else {pair[::-1]: number() for pair in pairs}
    )
    followers = {}
    for owner in dict.fromkeys(owners.values()):
        own = [name for name in owners if owners[name] == owner]
        seen = own if still else [*owners, "x", *prices[: rng.integers(2)]]
        goal = {name: number() for name in own} | {pair: cost for pair, cost in felt.items() if pair[1] in own}
        total = Constraint(f"All {owner}", dict.fromkeys(own, 1), "<=", 8)
        followers[owner] = Player("min", goal, [total, *rows(owner, seen, rng.integers(1, 3))])
    names = [variable.name for variable in variables]
    leader = Player("min", {name: number() for name in names} | ours, rows("L", names, int(rng.random() < 0.4)))
    return Model(variables, leader, followers, Settings(follower_obeys=bool(rng.random() < 0.5)))


def grid_of_prices(model, steps):
    """Linear models with the prices fixed, made without the solver's own handling of products."""
    prices = [
        v
        for v in model.variables
        if any(v.name in t for p in model.players.values() for t in p.objective if isinstance(t, tuple))
        and v.owner == "Leader"
    ]
    axes = [
        np.linspace(v.lower, v.upper, steps if v.kind == "continuous" else int(v.upper - v.lower) + 1) for v in prices
    ]
    for point in product(*axes):
        values = {v.name: float(value) for v, value in zip(prices, point, strict=True)}

        def folded(player, values=values):
            costs = {}
            for term, number in player.objective.items():
                names = term if isinstance(term, tuple) else (term,)
                name, factor = (
                    (names[0], 1) if len(names) == 1 else (names[names[0] in values], values[names[names[1] in values]])
                )
                costs[name] = costs.get(name, 0) + factor * sum(number.cut(0.5)) / 2
            return replace(player, objective={name: round(cost, 11) for name, cost in costs.items()})

        variables = [
            replace(v, lower=values[v.name], upper=values[v.name]) if v.name in values else v for v in model.variables
        ]
        yield Model(variables, folded(model.leader), {k: folded(p) for k, p in model.followers.items()}, model.settings)
