"""One player's coefficient matrix."""

from typing import cast

from fbl_excel.model.fuzzy import FuzzyNumber
from fbl_excel.model.model import (
    LEADER,
    Constraint,
    Player,
    Relation,
    Sense,
    Variable,
    fuzzy_on_negative,
)
from fbl_excel.reading.cells import Unreadable
from fbl_excel.reading.entries.values import ZERO, Values
from fbl_excel.reading.findings import Cell, Findings
from fbl_excel.reading.names import key, text_of, vocabulary, word
from fbl_excel.reading.tables.finding import Layout, Table, is_new, is_remark, refuse_above
from fbl_excel.wording import listing, quoted

MATRIX = Layout(
    {
        "Name": "constraint,row",
        "Relation": "sense,operator,sign",
        "Limit": "rhs,right-hand side,limits",
        "Constant": "const,offset",
        "Note": "notes,comment,comments,remark,remarks,description,source,unit,units",
    },
    ["Relation"],
    shared=["Relation", "Name"],
)
RESERVED = {key(header) for header in MATRIX.headers}
_RELATIONS = vocabulary(
    {
        "<=": "≤,=<,≦,⩽,<,le,at most",
        ">=": "≥,=>,≧,⩾,>,ge,at least",
        "=": "==,eq,equals,equal,exactly",
        "min": "minimise,minimize,minimum",
        "max": "maximise,maximize,maximum",
    }
)


def _relation(value: object) -> str | None:
    return _RELATIONS.get(word(value).removeprefix("'")) if isinstance(value, str) else None


class PlayerReader:
    def __init__(
        self, table: Table, owner: str, variables: dict[str, Variable] | None, values: Values, findings: Findings
    ) -> None:
        self._others = {v.name for v in (variables or {}).values() if v.owner == LEADER != owner}
        self._table, self._values, self._findings = table, values, findings
        self._names: dict[int, str] = {}
        self._signed: list[int] = []
        # The cell of each constraint's Limit.
        self.cells: dict[str, str] = {}
        seen: dict[str, Cell] = {}
        for column, cell in table.others.items():
            variable = (variables or {}).get(key(cell.value))
            self._names[column] = variable.name if variable else text_of(cell.value)
            if variable and is_new(cell, seen, findings) and variable.bounds[0] < 0:
                self._signed.append(column)
            elif variables and not variable:
                hint = findings.suggest(self._names[column], [*(v.name for v in variables.values()), *MATRIX.headers])
                mend = "correct the header, or add the variable to the Variables sheet"
                findings.problem(cell, f"{quoted(self._names[column])} is not a variable{hint}; {mend}")

    def read(self) -> Player | None:
        table, findings = self._table, self._findings
        column = table.columns["Relation"]
        refuse_above(table, "row", "Relation", findings, lambda row: bool(_relation(row.get(column))))
        objectives: list[tuple[int, str]] = []
        constraints: list[Constraint] = []
        used: set[str] = set()
        doubtful = False
        for row in table.rows:
            if self._is_note(row):
                continue
            relation = self._relation(row)
            if relation in ("min", "max"):
                objectives.append((row, relation))
            elif relation:
                constraints.append(self._constraint(row, cast(Relation, relation), used))
            else:
                doubtful = True
                self._terms(row)
                self._values.entry(table.cell(row, "Limit"))
        for row, _ in objectives[1:]:
            first = table.cell(objectives[0][0], "Relation")
            findings.problem(table.cell(row, "Relation"), f"this is a second objective, after {first}; keep one")
        if not objectives and not doubtful:
            findings.problem(
                table.header_cell("Relation"), "there is no objective; give one row the relation min or max"
            )
        players = [self._objective(row, cast(Sense, sense), constraints) for row, sense in objectives]
        return players[0] if players else None

    def _is_note(self, row: int) -> bool:
        table = self._table
        filled = table.filled(row)
        value = table.rows[row][filled[0]]
        if len(filled) > 1 or _relation(value) or not is_remark(value, self._values.estimates):
            return False
        self._findings.warn(
            Cell(table.sheet, row, filled[0]), f"{quoted(value)} is taken as a note, not as a constraint."
        )
        return True

    def _relation(self, row: int) -> str | None:
        cell = self._table.cell(row, "Relation")
        relation, choices = _relation(cell.value), "<=, >= or =, or min or max for the objective"
        if isinstance(cell.value, Unreadable):
            self._findings.problem(cell, cell.value.message)
        elif cell.value is None:
            self._findings.problem(cell, f"this row has no relation; give {choices}")
        elif relation is None:
            hint = self._findings.suggest(text_of(cell.value), ["min", "max", "minimise", "maximise"])
            self._findings.problem(cell, f"{quoted(text_of(cell.value))} is not a relation{hint}; give {choices}")
        elif key(cell.value) in ("<", ">"):
            self._findings.warn(cell, f"{key(cell.value)} is read as {relation}, so the limit itself is allowed.")
        return relation

    def _terms(self, row: int) -> dict[str, FuzzyNumber]:
        return self._values.terms(self._table.sheet, row, self._table.rows[row], self._names)

    def _name(self, row: int) -> str:
        cell = self._table.cell(row, "Name")
        if isinstance(cell.value, Unreadable):
            self._findings.problem(cell, cell.value.message)
        return text_of(cell.value)

    def _refuse_filled(self, row: int, header: str, message: str) -> None:
        cell = self._table.cell(row, header)
        if self._values.entry(cell) not in (None, ZERO):
            self._findings.problem(cell, message)

    def _objective(self, row: int, sense: Sense, constraints: list[Constraint]) -> Player:
        self._refuse_filled(row, "Limit", "an objective has no Limit; clear it, or move a fixed amount to Constant")
        constant = self._values.entry(self._table.cell(row, "Constant")) or ZERO
        if not self._names.keys() & self._table.rows[row].keys():
            self._findings.warn(
                self._table.cell(row, "Relation"), "this objective has no coefficients, so all plans tie."
            )
        terms = self._terms(row)
        self._warn_of_idle_terms(row, terms)
        return Player(sense, terms, constraints, constant=constant, name=self._name(row) or "Objective")

    def _warn_of_idle_terms(self, row: int, terms: dict[str, FuzzyNumber]) -> None:
        """To a follower, the leader's variables are fixed amounts."""
        idle = [c for c, name in self._names.items() if name in self._others and terms.get(name, ZERO) != ZERO]
        if idle:
            cells = [Cell(self._table.sheet, row, column) for column in idle]
            also = f" The same goes for {listing(map(str, cells[1:]), 5)}." if cells[1:] else ""
            self._findings.warn(
                cells[0],
                f"{quoted(self._names[idle[0]])} is the leader's decision, so in a follower's objective it only adds a "
                f"fixed amount, and does not change what the follower does.{also}",
            )

    def _constraint(self, row: int, relation: Relation, used: set[str]) -> Constraint:
        table, terms, name = self._table, self._terms(row), self._name(row) or f"Row {row}"
        if key(name) in used:
            self._findings.warn(table.cell(row, "Name"), f"{quoted(name)} is a duplicate name. Both constraints count.")
            name = f"{name} (row {row})"
        used.add(key(name))
        self._refuse_filled(row, "Constant", "only the objective has a Constant; move it into the Limit")
        for column in self._signed:
            if not terms.get(self._names[column], ZERO).is_crisp:
                self._findings.problem(Cell(table.sheet, row, column), fuzzy_on_negative(self._names[column]))
        if not self._names.keys() & table.rows[row].keys():
            self._findings.warn(table.cell(row, "Name"), f"{quoted(name)} has no coefficients.")
        limit = self._values.limit(table.cell(row, "Limit"), relation)
        self.cells[name] = str(table.cell(row, "Limit"))
        return Constraint(name, terms, relation, limit or ZERO)
