"""Blank models, sized to the planner's names or counts."""

import re
from collections import Counter
from collections.abc import Sequence

from fbl_excel.errors import InputError
from fbl_excel.limits import MOST_VARIABLES
from fbl_excel.model.model import LEADER
from fbl_excel.reading.matrix.form import FOLLOWER
from fbl_excel.reading.matrix.player_sheet import RESERVED
from fbl_excel.reading.names import key, text_of
from fbl_excel.starters.draft import MOST_COLUMNS, VARIABLE_HEADERS, Draft, Rows, matrix
from fbl_excel.wording import quoted

_OTHER_SHEETS = {
    "instructions",
    "variables",
    "leader",
    "settings",
    "estimates",
    "scenarios",
    "depots",
    "customers",
    "lanes",
    "history",
}


def _names(spec: str, stem: str, first: int = 1) -> list[str]:
    """Names between commas or semicolons, or a count of numbered ones."""
    if re.fullmatch(r"\s*-?[0-9]{1,9}\s*", spec):
        if not 1 <= int(spec) <= MOST_COLUMNS:
            raise InputError(f"a count must be from 1 to {MOST_COLUMNS:,}, not {spec}")
        return [f"{stem}{k}" for k in range(first, first + int(spec))]
    names = [name for part in spec.split(";" if ";" in spec else ",") if (name := text_of(part))]
    if not names:
        raise InputError("give a count, or names between commas")
    return names


def _refuse_repeats(names: Sequence[str], taken: set[str]) -> None:
    uses = Counter(map(key, names))
    for name in names:
        if uses[key(name)] > 1 or key(name) in taken:
            raise InputError(f"the name {quoted(name)} is used twice, or by the template itself; choose another")


def blank_model(leader: str = "2", followers: Sequence[str] = ("2",)) -> Draft:
    """A follower's names may start with its own, as in "Carrier 1: a, b"."""
    owners = [(name, LEADER) for name in _names(leader, "x")]
    sheets, led = [], len(owners)
    for k, spec in enumerate(followers, 1):
        sheet, _, names = (
            spec.partition(":") if ":" in spec else (FOLLOWER if len(followers) == 1 else f"{FOLLOWER} {k}", "", spec)
        )
        sheets.append(text_of(sheet))
        if not re.fullmatch(r"(?!')[^\\/*?:\[\]\x00-\x1f]{1,31}(?<!')", sheets[-1]):
            raise InputError(f"{quoted(sheet)} cannot name a sheet; use up to 31 characters, and none of \\ / * ? [ ]")
        owners += [(name, sheets[-1]) for name in _names(names, "y", len(owners) - led + 1)]
    variables = [name for name, _ in owners]
    _refuse_repeats(variables, RESERVED)
    _refuse_repeats(sheets, _OTHER_SHEETS)
    if len(variables) > MOST_COLUMNS:
        raise InputError(f"a sheet has room for {MOST_COLUMNS:,} variables; use the network form for more")
    rows: Rows = [[name, owner, None, None, "continuous", None, None] for name, owner in owners]
    players = {sheet: matrix(variables, ["Objective", *[None] * len(variables), "min"]) for sheet in [LEADER, *sheets]}
    return Draft("A leader/follower model", {"Variables": [[*VARIABLE_HEADERS], *rows], **players})


def network_tables(depots: Rows, customers: Rows, lanes: Rows) -> dict[str, Rows]:
    def table(headers: list[str], rows: Rows) -> Rows:
        return [[*headers, "Note"], *([*row, *[None] * (len(headers) + 1 - len(row))] for row in rows)]

    return {
        "Depots": table(["Name", "Capacity", "Stock cost", "Opening cost"], depots),
        "Customers": table(["Name", "Demand"], customers),
        "Lanes": table(["From", "To", "Shipper cost", "Carrier cost", "Stock use", "Capacity"], lanes),
    }


def blank_network(depots: str | None = None, customers: str | None = None) -> Draft:
    """Given both lists, every depot gets a lane to every customer."""
    sites, places = (
        _names(spec, stem) if spec else [] for spec, stem in ((depots, "Depot "), (customers, "Customer "))
    )
    _refuse_repeats(sites, set())
    _refuse_repeats(places, set())
    if len(sites) * len(places) > MOST_VARIABLES:
        raise InputError(f"the limit is {MOST_VARIABLES:,} lanes; name fewer depots or customers")
    lanes: Rows = [[site, place] for site in sites for place in places]
    return Draft("A distribution network", network_tables([[s] for s in sites], [[p] for p in places], lanes))
