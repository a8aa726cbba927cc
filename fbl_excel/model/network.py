"""A distribution network, and the model that it stands for."""

import math
from dataclasses import dataclass

from fbl_excel.model.fuzzy import Entry, FuzzyNumber, as_fuzzy
from fbl_excel.model.model import LEADER, NO_LIMIT, Constraint, Model, Player, Variable
from fbl_excel.model.settings import Settings

CARRIER = "Follower"


@dataclass(frozen=True)
class Depot:
    name: str
    capacity: float
    stock_cost: Entry
    opening_cost: Entry | None = None

    @property
    def stock(self) -> str:
        return f"Stock {self.name}"

    @property
    def opened(self) -> str:
        return f"Open {self.name}"


@dataclass(frozen=True)
class Customer:
    name: str
    demand: Entry


@dataclass(frozen=True)
class Lane:
    depot: str
    customer: str
    shipper_cost: Entry
    carrier_cost: Entry
    stock_use: Entry = 1.0
    capacity: float = math.inf

    @property
    def name(self) -> str:
        return f"{self.depot} to {self.customer}"


@dataclass(frozen=True)
class Network:
    """The shipper opens and stocks depots. The carrier then serves the customers at least cost to itself."""

    depots: list[Depot]
    customers: list[Customer]
    lanes: list[Lane]

    def model(self, settings: Settings) -> Model:
        sites = [depot for depot in self.depots if depot.opening_cost is not None]
        variables = [
            *(Variable(depot.stock, LEADER, upper=depot.capacity) for depot in self.depots),
            *(Variable(depot.opened, LEADER, kind="binary") for depot in sites),
            *(Variable(lane.name, CARRIER, upper=lane.capacity) for lane in self.lanes),
        ]
        costs = {depot.stock: depot.stock_cost for depot in self.depots}
        costs |= {depot.opened: depot.opening_cost for depot in sites if depot.opening_cost is not None}
        costs |= {lane.name: lane.shipper_cost for lane in self.lanes}
        opening = [
            Constraint(f"Site {d.name}", {d.stock: 1, d.opened: -min(d.capacity, NO_LIMIT)}, "<=", 0) for d in sites
        ]

        supply: dict[str, dict[str, Entry]] = {depot.name: {depot.stock: -1} for depot in self.depots}
        demand: dict[str, dict[str, Entry]] = {customer.name: {} for customer in self.customers}
        one = FuzzyNumber(1)
        for lane in self.lanes:
            supply[lane.depot][lane.name] = lane.stock_use
            demand[lane.customer][lane.name] = one
        rules = [Constraint(f"Supply {name}", terms, "<=", 0) for name, terms in supply.items()]
        rules += [Constraint(f"Demand {c.name}", demand[c.name], ">=", c.demand) for c in self.customers]
        carrier = Player("min", {lane.name: lane.carrier_cost for lane in self.lanes}, rules, name="Carrier's cost")
        return Model(variables, Player("min", costs, opening, name="Shipper's cost"), {CARRIER: carrier}, settings)


def highest(entry: Entry, lowest_level: float) -> float:
    """The most that an entry may be at the levels that count: what a demand or a stock use must be planned for."""
    return as_fuzzy(entry).cut(lowest_level)[1]
