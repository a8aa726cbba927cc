"""Seeded supply chains as the lists that a planner keeps, and their meaning worked out apart from the product's own."""

import math
from itertools import product

import numpy as np

from fbl_excel import Constraint, Model, Player, Variable, parse_entry


def chain_lists(seed):
    rng = np.random.default_rng(seed)

    def some(chance):
        return rng.random() < chance

    def rough(low, high):
        value = int(rng.integers(low, high))
        return f"{value - 1}; {value}; {value + 2}" if some(0.5) else value

    goods, periods = ["Milk", "Juice"][: rng.integers(1, 3)], ["Q2", "Q1", "Q3"][: rng.integers(1, 4)]
    plants, depots, towns = ["P1", "P2"][: rng.integers(0, 3)], ["A", "B"], ["X", "Y", "Z"]
    head = ["Name", "Capacity", "Stock cost", "Opening cost", "Carry-over cost", "Status"]

    def site(name):
        opening, carrying = rough(20, 200) if some(0.4) else None, rough(1, 3) if some(0.6) else None
        status = str(rng.choice(["open", "closed"])) if some(0.15) else None
        return [name, "none" if some(0.2) else int(rng.integers(50, 160)), rough(1, 6), opening, carrying, status]

    lanes = [[p, d, rough(1, 9), None, None, None, 1.25 if some(0.2) else None] for p in plants for d in depots]
    lanes += [["A", "B", rough(1, 4), None, None, None, None, 15]] * some(0.3)
    for start, town in product(depots + plants[:1] * some(0.3), towns):
        for mode in ["road", "rail"][: 1 + some(0.25)]:
            room = int(rng.integers(10, 40)) if some(0.2) else None
            lanes.append([start, town, rough(1, 20), rough(1, 20), mode, None, 1.1 if some(0.2) else None, room])
            lanes += [
                [start, town, rough(1, 20), rough(1, 20), mode, goods[-1], None, 12 if some(0.3) else None]
            ] * some(0.15)
    sheets = {
        "Plants": [head, *map(site, plants)],
        "Depots": [head, *map(site, depots)],
        "Customers": [
            ["Name", "Product", "Period", "Demand"],
            *([*spot, rough(2, 20)] for spot in product(towns, goods, periods)),
        ],
        "Lanes": [
            ["From", "To", "Shipper cost", "Carrier cost", "Mode", "Product", "Stock use", "Capacity"],
            *([*lane, None][:8] for lane in lanes),
        ],
    }
    if some(0.4):
        sheets["Leader"] = [["Name", "Stock A*", "Relation", "Limit"], ["Cap on A", 1, "<=", 120]]
    if some(0.4):
        sheets["Follower"] = [["Name", "B to *", "Relation", "Limit"], ["Fleet at B", 1, "<=", 110]]
    return sheets


def by_the_book(sheets):
    """One variable and one row at a time, straight from the manual's description."""

    def entry(value):
        return parse_entry(str(value))

    sites, demands, lanes = sheets["Plants"][1:] + sheets["Depots"][1:], sheets["Customers"][1:], sheets["Lanes"][1:]
    goods, periods = (list(dict.fromkeys(row[k] for row in demands)) for k in (1, 2))
    variables, ours, theirs, rules = [], {}, {}, {"Leader": [], "Follower": []}
    flows = {}

    def add(owner, terms, relation, limit):
        rules[owner].append(Constraint(str(len(rules[owner])), {str(k): v for k, v in terms.items()}, relation, limit))

    for general, period in product([lane for lane in lanes if not lane[5]], periods):
        owner, shared = "Leader" if general[3] is None else "Follower", {}
        for item in goods:
            own = next((x for x in lanes if (x[0], x[1], x[4], x[5]) == (*general[:2], general[4], item)), general)
            name = (*general[:2], general[4], item, period)
            variables.append(Variable(str(name), owner, upper=own[7] or math.inf))
            flows[name], shared[name], ours[str(name)] = general[6] or 1, 1, entry(own[2])
            theirs |= {} if own[3] is None else {str(name): entry(own[3])}
        add(owner, shared, "<=", general[7] or math.inf)
    for name, room, cost, opening, carrying, status in sites:
        room = 1e4 if room == "none" else room
        variables.append(
            Variable(
                name,
                "Leader",
                lower=float(status != "closed" and (status or not opening) != 0),
                upper=float(status != "closed"),
                kind="binary",
            )
        )
        ours[name] = entry(opening or 0)
        for t, period in enumerate(periods):
            add("Leader", {(name, item, period): 1 for item in goods} | {name: -room}, "<=", 0)
            for item in goods:
                stock, kept = (name, item, period), ("kept", name, item, t)
                variables += [
                    Variable(str(stock), "Leader"),
                    Variable(str(kept), "Leader", upper=math.inf if carrying else 0),
                ]
                ours |= {str(stock): entry(cost), str(kept): entry(carrying or 0)}
                if coming := {flow: 1 for flow in flows if (flow[1], *flow[3:]) == stock}:
                    add("Leader", coming | {stock: -1}, "=", 0)
                going = {flow: use for flow, use in flows.items() if (flow[0], *flow[3:]) == stock}
                add(
                    "Follower", going | {kept: 1, stock: -1} | ({("kept", name, item, t - 1): -1} if t else {}), "<=", 0
                )
    for *spot, demand in demands:
        add("Follower", {flow: 1 for flow in flows if [flow[1], *flow[3:]] == spot}, ">=", entry(demand))
    if "Leader" in sheets:
        add("Leader", {("A", item, period): 1 for item in goods for period in periods}, "<=", 120)
    if "Follower" in sheets:
        add("Follower", {flow: 1 for flow in flows if flow[0] == "B"}, "<=", 110)
    return Model(
        variables, Player("min", ours, rules["Leader"]), {"Follower": Player("min", theirs, rules["Follower"])}
    )
