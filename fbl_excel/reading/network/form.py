"""The Depots, Customers and Lanes sheets."""

import math
from collections.abc import Iterator

from fbl_excel.errors import InputError, Problem
from fbl_excel.limits import MOST_VARIABLES
from fbl_excel.model.fuzzy import FuzzyNumber
from fbl_excel.model.model import Model
from fbl_excel.model.network import Customer, Depot, Lane, Network, highest
from fbl_excel.model.settings import Settings
from fbl_excel.reading.entries.values import ZERO, Values
from fbl_excel.reading.findings import Cell, Findings
from fbl_excel.reading.names import key
from fbl_excel.reading.sheets import Sheets
from fbl_excel.reading.tables.finding import Layout, Table, is_new, is_remark, name_in, refuse_above
from fbl_excel.wording import number, quoted

DEPOTS = Layout(
    {"Name": "depot", "Capacity": "", "Stock cost": "holding cost", "Opening cost": "fixed cost"},
    ["Name", "Capacity", "Stock cost"],
)
CUSTOMERS = Layout({"Name": "customer", "Demand": ""}, ["Name", "Demand"])
LANES = Layout(
    {"From": "depot", "To": "customer", "Shipper cost": "", "Carrier cost": "", "Stock use": "", "Capacity": ""},
    ["From", "To", "Shipper cost", "Carrier cost"],
    shared=["From", "To"],
)
LAYOUTS = {"Depots": DEPOTS, "Customers": CUSTOMERS, "Lanes": LANES}
ONE = FuzzyNumber(1)


class NetworkForm:
    """Finds the tables once. `model` may then be called for each scenario, and leaves its network in `network`."""

    def __init__(self, sheets: Sheets, findings: Findings) -> None:
        self._findings = findings
        self._tables = [sheets.required(title, layout) for title, layout in LAYOUTS.items()]
        for table in filter(None, self._tables):
            if len(table.rows) > MOST_VARIABLES:
                raise InputError([Problem(f"the limit is {MOST_VARIABLES:,} rows; split the network", table.sheet)])
        self.network: Network | None = None
        self._demands: dict[str, Cell] = {}

    def texts(self) -> Iterator[str]:
        for table in filter(None, self._tables):
            yield from table.texts(
                *(header for header in table.columns if header not in ("Name", "From", "To", "Note"))
            )

    def model(self, values: Values, settings: Settings) -> Model | None:
        depots, customers, lanes = self._tables
        if not (depots and customers and lanes):
            return None
        sites = {key(name): self._depot(depots, row, name, values) for row, name in self._named(depots, lanes, "From")}
        places: dict[str, Customer] = {}
        cells: dict[str, Cell] = {}
        for row, name in self._named(customers, lanes, "To"):
            self._demands[name], cells[name] = customers.cell(row, "Demand"), customers.cell(row, "Name")
            places[key(name)] = Customer(name, self._amount(self._demands[name], "demand", values))
        routes = self._lanes(lanes, sites, places, values)
        served = {key(lanes.cell(row, "To").value) for row in lanes.rows}
        for name in (customer.name for known, customer in places.items() if known not in served):
            self._findings.problem(cells[name], f"no lane goes to {quoted(name)}; add one on the Lanes sheet")
        if len(self._findings):
            return None
        sending = {lane.depot for lane in routes}
        for row in depots.rows:
            if (depot := sites.get(key(depots.cell(row, "Name").value))) and depot.name not in sending:
                self._findings.warn(
                    depots.cell(row, "Name"), f"no lane leaves {quoted(depot.name)}, so it is not used."
                )
        self.network = Network(list(sites.values()), list(places.values()), routes)
        return self.network.model(settings)

    def check_capacity(self, level: float) -> None:
        """Shortages that can be seen without solving. Subtler ones come out as an infeasible result."""
        depots, network = self._tables[0], self.network
        if not (depots and network):
            return
        lanes: dict[str, list[Lane]] = {customer.name: [] for customer in network.customers}
        for lane in network.lanes:
            lanes[lane.customer].append(lane)
        needed = 0.0
        for customer in network.customers:
            demand, room = highest(customer.demand, level), sum(lane.capacity for lane in lanes[customer.name])
            needed += demand * min(highest(lane.stock_use, level) for lane in lanes[customer.name])
            if demand > room * (1 + 1e-9):
                self._findings.problem(
                    self._demands[customer.name],
                    f"the demand can reach {number(demand)}, but the capacity of the lanes to {quoted(customer.name)} "
                    f"is {number(room)} in all; add a lane, or raise a lane's Capacity",
                )
        sending = {lane.depot for lane in network.lanes}
        capacity = sum(depot.capacity for depot in network.depots if depot.name in sending)
        if needed > capacity * (1 + 1e-9):
            self._findings.problem(
                depots.cell(next(iter(depots.rows)), "Capacity"),
                f"the depots' capacity is {number(capacity)} in all, but the demand needs a stock of at least "
                f"{number(needed)} at λ = {level:g}; add capacity, lower the demand or raise Lowest λ",
            )

    def _named(self, table: Table, lanes: Table, end: str) -> list[tuple[int, str]]:
        used = {key(lanes.cell(row, end).value) for row in lanes.rows}
        seen: dict[str, Cell] = {}
        named = []
        column, names = table.columns["Name"], used - {""}
        refuse_above(table, "row", "Name", self._findings, lambda row: key(row.get(column)) in names and len(row) > 1)
        for row in table.rows:
            cell = table.cell(row, "Name")
            if self._is_note(table, row, used):
                continue
            if (name := name_in(cell, "name", self._findings)) and is_new(cell, seen, self._findings):
                named.append((row, name))
        if not named:
            self._findings.problem(
                Cell(table.sheet, table.header_row + 1, table.columns["Name"]), "the list is empty; fill it in"
            )
        return named

    def _is_note(self, table: Table, row: int, names: set[str]) -> bool:
        filled = table.filled(row)
        value = table.rows[row][filled[0]]
        if len(filled) > 1 or key(value) in names or not is_remark(value):
            return False
        self._findings.warn(
            Cell(table.sheet, row, filled[0]), f"{quoted(value)} is taken as a note: the rest of its row is empty."
        )
        return True

    def _amount(self, cell: Cell, what: str, values: Values) -> FuzzyNumber:
        amount = values.required(cell, what) or ZERO
        if amount.cut(1)[0] < 0:
            self._findings.problem(cell, f"the {what}, {quoted(amount)}, is negative; give 0 or more")
        return amount

    def _capacity(self, cell: Cell, values: Values) -> float:
        capacity = values.bound(cell, "a capacity", math.inf, math.inf)
        if capacity is not None and capacity < 0:
            self._findings.problem(cell, f"the capacity, {number(capacity)}, is negative; give 0 or more")
        return capacity or 0.0

    def _depot(self, table: Table, row: int, name: str, values: Values) -> Depot:
        cell, opening = table.cell(row, "Capacity"), table.cell(row, "Opening cost")
        capacity = self._capacity(cell, values)
        if cell.value is None:
            self._findings.problem(cell, 'the capacity is missing; fill it in, or type "none" for no limit')
        cost = values.required(table.cell(row, "Stock cost"), "stock cost") or ZERO
        return Depot(name, capacity, cost, None if opening.value is None else values.entry(opening))

    def _lanes(self, table: Table, sites: dict[str, Depot], places: dict[str, Customer], values: Values) -> list[Lane]:
        findings, lanes = self._findings, []
        seen = {key(name): Cell("the depot " + d.name, 0, 0) for d in sites.values() for name in (d.stock, d.opened)}
        start, end = table.columns["From"], table.columns["To"]
        refuse_above(
            table, "lane", "From", findings, lambda row: key(row.get(start)) in sites and key(row.get(end)) in places
        )
        for row in table.rows:
            if self._is_note(table, row, set()):
                continue
            ends = [
                self._end(table.cell(row, "From"), "depot", sites),
                self._end(table.cell(row, "To"), "customer", places),
            ]
            use = table.cell(row, "Stock use")
            lane = Lane(
                ends[0],
                ends[1],
                values.required(table.cell(row, "Shipper cost"), "shipper cost") or ZERO,
                values.required(table.cell(row, "Carrier cost"), "carrier cost") or ZERO,
                ONE if use.value is None else self._amount(use, "stock use", values),
                self._capacity(table.cell(row, "Capacity"), values),
            )
            if all(ends) and is_new(table.cell(row, "From")._replace(value=lane.name), seen, findings):
                lanes.append(lane)
        return lanes

    def _end(self, cell: Cell, what: str, known: dict[str, Depot] | dict[str, Customer]) -> str:
        if (name := name_in(cell, what, self._findings)) and key(name) not in known:
            hint = self._findings.suggest(name, (place.name for place in known.values()))
            self._findings.problem(
                cell, f"{quoted(name)} is not a {what}{hint}; correct it, or add it to the {what.title()}s sheet"
            )
        return known[key(name)].name if key(name) in known else ""
