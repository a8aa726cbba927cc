"""Find a table on a sheet by its headers, wherever it stands, and account for every filled cell."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from itertools import islice

from fbl_excel.model.fuzzy import FuzzyNumber
from fbl_excel.reading.cells import Row, Sheet, Unreadable, Value
from fbl_excel.reading.entries.syntax import NotAnEntry, read_both
from fbl_excel.reading.findings import Cell, Findings
from fbl_excel.reading.names import key, text_of, vocabulary, word
from fbl_excel.wording import listing, quoted

NOTE = "Note"
NOTES = {NOTE: "notes,comment,comments,remark,remarks,description,source"}
HEADER_DEPTH = 200

Recogniser = Callable[[Value | None], str | None]


class Layout:
    """A kind of table. `headers` gives each header's other spellings. Text in a `shared` column may be merged down."""

    def __init__(self, headers: dict[str, str], required: list[str], shared: Collection[str] = ()) -> None:
        self.headers = list(headers | NOTES)
        self.words = vocabulary(NOTES | headers)
        self.required, self.shared = required, shared

    def header(self, value: Value | None) -> str | None:
        """A remark in brackets, as in "Capacity (pallets)", is no part of the name."""
        return self.words.get(word(re.sub(r"\s*[(\[][^(\[]*[)\]]$", "", text_of(value)[:80])))


@dataclass
class Table:
    source: Sheet
    header_row: int
    columns: dict[str, int]
    # Columns with any other header: the variables of a matrix, say.
    others: dict[int, Cell]
    rows: dict[int, Row] = field(default_factory=dict)
    above: dict[int, Row] = field(default_factory=dict)
    # Filled cells under no header.
    strays: list[Cell] = field(default_factory=list)

    @property
    def sheet(self) -> str:
        return self.source.name

    def uses(self, row: int, column: int) -> bool:
        """Whether a cell is read as a header or as data, and is no note."""
        known = column in self.others or (column in self.columns.values() and column != self.columns.get(NOTE))
        return known and (row == self.header_row or row in self.rows)

    def cell(self, row: int, header: str) -> Cell:
        """A missing column reads as an empty cell at the start of the row."""
        column = self.columns.get(header)
        if column is None:
            return Cell(self.sheet, row, min(self.columns.values()))
        return Cell(self.sheet, row, column, self.rows[row].get(column))

    def header_cell(self, header: str) -> Cell:
        return Cell(self.sheet, self.header_row, self.columns[header])

    def filled(self, row: int) -> list[int]:
        """The row's filled columns, notes aside."""
        return [column for column in self.rows[row] if column != self.columns.get(NOTE)]

    def texts(self, *headers: str) -> Iterator[str]:
        """The text under these headers and under all other ones."""
        columns = {*self.others, *(self.columns[header] for header in headers if header in self.columns)}
        for row in self.rows.values():
            yield from [value for column, value in row.items() if column in columns and isinstance(value, str)]


def find_table(sheet: Sheet, layout: Layout, findings: Findings, names: Collection[str] = ()) -> Table | None:
    """`names` are the keys of further headers, which outrank the layout's other spellings."""
    rows = {number: filled for number in sorted(sheet.rows) if (filled := _filled(sheet.rows[number]))}

    def fixed(value: Value | None) -> str | None:
        return layout.header(value) if isinstance(value, str) and key(value) not in names else None

    def score(number: int) -> tuple[bool, int]:
        # A header may be merged over several rows, and then its text is in the top one.
        own = {fixed(value) for value in _candidates(rows[number])} - {None}
        over = {fixed(value) for value in _over(rows, number).values()} - {None}
        named = sum(key(value) in names for value in rows[number].values()) if names and (own or over) else 0
        whole = bool(own or named) and (own | over).issuperset(layout.required)
        return whole, (len(own | over) if own or named else 0) + named

    best, header_row = (False, 0), 0
    for number in islice(rows, HEADER_DEPTH):
        if best[0] and number > header_row + 2:
            break
        # Once a whole header is found, only the rest of that header can displace it.
        if (found := score(number)) > best and not (best[0] and not _over(rows, number, fixed)):
            best, header_row = found, number
    if not header_row:
        wanted = listing(map(quoted, layout.required))
        findings.problem(Cell(sheet.name, min(rows, default=1), 1), f"no header row was found; it needs {wanted}")
        return None

    table = Table(sheet, header_row, {}, {})
    headers, own = rows[header_row], set(map(fixed, rows[header_row].values()))
    if not own.issuperset(layout.required):
        headers = {c: v for c, v in _over(rows, header_row, fixed).items() if fixed(v) not in own} | headers
    ignored = _take_headers(table, headers, fixed, findings)
    if missing := [header for header in layout.required if header not in table.columns]:
        _report_missing(table, missing, names, findings)
        return None
    known = {*table.columns.values(), *table.others}
    for number, row in rows.items():
        if number < header_row:
            table.above[number] = row
        elif number > header_row and row != rows[header_row]:
            if not row.keys() <= known:
                table.strays += [Cell(sheet.name, number, c, row[c]) for c in row.keys() - known - ignored]
                row = {column: value for column, value in row.items() if column in known}
            if row.keys() - {table.columns.get(NOTE)}:
                table.rows[number] = row
    _spread_merges(table, sheet, layout, findings)
    return table


def _filled(row: Row) -> Row:
    blank = [c for c, v in row.items() if isinstance(v, str) and not v[:1].isalnum() and not text_of(v)]
    return {column: value for column, value in row.items() if column not in blank} if blank else row


def _candidates(row: Row) -> list[Value]:
    return [value for value in row.values() if isinstance(value, str) and value.lstrip()[:1] not in "-0123456789"]


def _over(rows: dict[int, Row], number: int, fixed: Recogniser | None = None) -> Row:
    """What stands in the two rows above this row's empty cells. With `fixed`, only what it knows as a header."""
    above = {**rows.get(number - 2, {}), **rows.get(number - 1, {})}
    above = {column: value for column, value in above.items() if column not in rows[number]}
    return {column: value for column, value in above.items() if fixed(value)} if fixed else above


def _take_headers(table: Table, headers: Row, fixed: Recogniser, findings: Findings) -> set[int]:
    """Sort the headers into the table. Gives the columns that need no further attention."""
    ignored = set()
    for column, value in sorted(headers.items()):
        cell, header = Cell(table.sheet, table.header_row, column, value), fixed(value)
        if isinstance(value, Unreadable):
            findings.problem(cell, value.message)
            ignored.add(column)
        elif header is None:
            table.others[column] = cell
        elif header in table.columns:
            ignored.add(column)
            if header != NOTE:
                findings.problem(
                    cell, f"{quoted(header)} is also the header of {table.header_cell(header)}; remove one"
                )
        else:
            table.columns[header] = column
    return ignored


def _report_missing(table: Table, missing: list[str], names: Collection[str], findings: Findings) -> None:
    unknown = [cell for cell in table.others.values() if key(cell.value) not in names]
    end = Cell(table.sheet, table.header_row, max([*table.columns.values(), *table.others]) + 1)
    for header in missing:
        near = [cell for cell in unknown if findings.suggest(text_of(cell.value), [header])]
        if near:
            findings.problem(
                near[0], f"{quoted(near[0].value)} is not a header (did you mean {quoted(header)}?); rename it"
            )
        else:
            findings.problem(end, f"the column {quoted(header)} is missing; add it")


def _spread_merges(table: Table, sheet: Sheet, layout: Layout, findings: Findings) -> None:
    """A merged cell looks as if it filled all it covers, but holds its value only once."""
    shared = {table.columns[header] for header in layout.shared if header in table.columns}
    known = {*table.columns.values(), *table.others}
    for top, left, bottom, right in sheet.merged:
        value = table.rows.get(top, {}).get(left)
        if value is None or left == table.columns.get(NOTE) or len(table.filled(top)) == 1:
            continue
        below = [number for number in table.rows if top < number <= bottom] if bottom > top else []
        if any(left < column <= right for column in known) or (below and left not in shared):
            findings.problem(
                Cell(sheet.name, top, left), "this cell is merged over several; unmerge it and fill in each"
            )
        else:
            table.rows.update({number: {**table.rows[number], left: value} for number in below})


def refuse_others(table: Table, layout: Layout, findings: Findings) -> None:
    for cell in table.others.values():
        hint = findings.suggest(text_of(cell.value), layout.headers)
        known = listing(layout.headers, last="or")
        findings.problem(cell, f"{quoted(text_of(cell.value))} is not a known column{hint}; use {known}")


def refuse_strays(table: Table, findings: Findings, estimates: Collection[str]) -> None:
    for cell in table.strays:
        if not is_remark(cell.value, estimates):
            found = "a value" if isinstance(cell.value, Unreadable) else quoted(text_of(cell.value))
            findings.problem(cell, f"{found} stands under no header; give its column a header, or clear the cell")


def refuse_above(table: Table, what: str, header: str, findings: Findings, belongs: Callable[[Row], bool]) -> None:
    """Rows above the header are passed over as titles, so one that belongs in the table is reported at `header`."""
    for number, row in table.above.items():
        if belongs(row):
            cell = Cell(table.sheet, number, table.columns[header])
            findings.problem(cell, f"this {what} stands above the header; move it below")


def is_remark(value: Value | None, estimates: Collection[str] = ()) -> bool:
    """Whether a cell is plain words, so that passing over it drops no number."""
    if not isinstance(value, str) or key(value).removeprefix("-").strip() in estimates:
        return False
    if any(c.isdigit() for c in value) and not any(c.isalpha() for c in value):
        return False
    readings = read_both(value).values()
    return all(isinstance(reading, NotAnEntry) or reading == FuzzyNumber(0) for reading in readings)


def name_in(cell: Cell, what: str, findings: Findings) -> str:
    """The name in a cell, or "" once the lack of one is reported."""
    if isinstance(cell.value, Unreadable):
        findings.problem(cell, cell.value.message)
    elif cell.value is None:
        findings.problem(cell, f"the {what} is missing; fill it in, or clear the row")
    return text_of(cell.value)


def is_new(cell: Cell, seen: dict[str, Cell], findings: Findings) -> bool:
    """Note a name, and report it if it was used before."""
    first = seen.setdefault(key(cell.value), cell)
    if first is not cell:
        findings.problem(cell, f"{quoted(text_of(cell.value))} is a duplicate of {first}; rename or remove one")
    return first is cell
