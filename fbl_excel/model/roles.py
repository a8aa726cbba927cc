"""What the constraints and bounds of a model stand for in the planner's workbook."""

from collections.abc import Mapping
from typing import Literal, NamedTuple


class Role(NamedTuple):
    """`rule` is a row that the planner typed, and the others are what a network's lists give rise to.

    A `balance` ties what leaves a site to its stock, and `inbound` that stock to what comes in. Neither has a cell.
    `subject` is the rule, the customer, the site or the lane.
    """

    kind: Literal[
        "rule",
        "bound",
        "demand",
        "capacity",
        "lane",
        "closed",
        "open",
        "balance",
        "inbound",
        "today",
        "trucks",
        "single",
    ]
    subject: str
    product: str = ""
    period: str = ""
    cell: str = ""
    remark: str = ""


# By a constraint's owner and name, or by a header of the Variables sheet and a variable's name.
Roles = Mapping[tuple[str, str], Role]
