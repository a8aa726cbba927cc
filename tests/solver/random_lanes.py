"""Small networks with everything that could trip a rule about prices: whole-number costs, so that ties abound."""

import math

import numpy as np

from fbl_excel import Constraint, Model, Player, Settings, Variable

FEATURES = ["twins", "small", "minimums", "free", "equal", "own", "products", "shared"]
FEATURES += ["fleets", "spot", "opening", "rival", "profit", "units", "fixed"]


def awkward_network(seed, depots=3, customers=5):
    """Each feature is there in some seeds, and the number of each seed's features varies too."""
    rng = np.random.default_rng(seed)
    density = rng.uniform(0.1, 0.5)
    has = {kind for kind in FEATURES if rng.random() < density}

    def sometimes(kind, share=0.3):
        return kind in has and rng.random() < share

    variables, goal, hauls, rows, limits = [], {}, {}, [], []
    products = "AB"[: 1 + bool({"products", "shared"} & has)]
    customers = customers - len(products) + 1
    bulk = {(c, g): int(rng.integers(1, 4)) if "units" in has else 1 for c in range(customers) for g in products}
    demands = {key: int(rng.integers(2, 7)) for key in bulk}
    total = sum(bulk[key] * demands[key] for key in bulk) / len(products)
    into, out, both = {key: {} for key in bulk}, {(d, g): {} for d in range(depots) for g in products}, {}

    def lane(name, c, g):
        lower = 0.5 * sometimes("minimums", 0.15)
        upper = float(rng.integers(1, 7)) if sometimes("small", 0.6) else math.inf
        hauls[name] = int(rng.integers(-1, 1) if sometimes("free", 0.15) else rng.integers(1, 9))
        goal[name] = int(rng.integers(-6 if "profit" in has else 0, 12))
        variables.append(Variable(name, "Follower", lower=lower, upper=upper))
        into[c, g][name] = 1

    for c, g in bulk:
        for d in range(depots):
            for mode in range((rng.random() < 0.9) + sometimes("twins")):
                lane(name := f"{d} to {c}{g} by {mode}", c, g)
                out[d, g][name] = bulk[c, g]
                both.setdefault((d, c, mode), {})[name] = 1
        if sometimes("spot"):
            lane(name := f"spot {c}{g}", c, g)
            hauls[name] = abs(hauls[name]) + 5
        if sometimes("own") or not into[c, g]:
            variables.append(Variable(name := f"own {c}{g}", "Leader", upper=int(rng.integers(1, 8))))
            goal[name], into[c, g][name] = int(rng.integers(2, 12)), 1
        rows.append(Constraint(f"Demand {c}{g}", into[c, g], "=" if sometimes("equal") else ">=", demands[c, g]))
    for (d, g), terms in out.items():
        room = math.ceil(total * rng.choice([1 / depots, 0.6, 1.5]))
        variables.append(Variable(stock := f"Stock {d}{g}", "Leader", lower=room * sometimes("fixed"), upper=room))
        goal[stock] = int(rng.integers(0, 4))
        rows.append(Constraint(f"Supply {d}{g}", terms | {stock: -1}, "<=", 0))
        if sometimes("opening", 0.6):
            variables.append(Variable(opened := f"Open {d}{g}", "Leader", kind="binary"))
            goal[opened] = int(rng.integers(1, 15))
            limits.append(Constraint(f"Site {d}{g}", {stock: 1, opened: -room}, "<=", 0))
    for key, terms in both.items():
        if len(terms) > 1 and sometimes("shared", 0.7):
            rows.append(Constraint(f"Room {key}", terms, "<=", int(rng.integers(2, 10))))
    for k in range(rng.choice([1, 1, 2, 4]) * ("fleets" in has)):
        hours = {name: int(rng.integers(1, 4)) for name in hauls if rng.random() < 0.85}
        most = round(sum(demands.values()) * rng.uniform(1.2, 2))
        (limits if rng.random() < 0.2 else rows).append(Constraint(f"Fleet {k}", hours, "<=", most))

    followers = {"Follower": Player("min", hauls, rows)}
    if "rival" in has:
        # A second follower draws on the first depot, and is held by the same row.
        variables.append(Variable("taken", "Rival", upper=3))
        shared = next(row for row in rows if row.name == "Supply 0A")
        rows[rows.index(shared)] = shared = Constraint(shared.name, {**shared.terms, "taken": 1}, "<=", 0)
        followers = {"Follower": Player("min", hauls, rows), "Rival": Player("max", {"taken": 1}, [shared])}
    return Model(variables, Player("min", goal, limits), followers, Settings(follower_obeys=bool(rng.random() < 0.7)))
