"""Read the cells of an .xlsx or .xlsm file.

The sheet XML is read here because no library tells all that matters: python-calamine gives error cells and formulas
with no stored value as blanks, and openpyxl is several times slower.
"""

import re
from collections.abc import Iterator
from functools import cache, cached_property
from xml.etree.ElementTree import Element

from fbl_excel.files.formulas.stored import Formulas, Trust
from fbl_excel.files.package import Package
from fbl_excel.files.xml_stream import attributes, elements, local
from fbl_excel.limits import MOST_CELLS
from fbl_excel.reading.cells import DATE, Area, Grouped, Row, Sheet, Value, error_cell, may_be_list, too_many_cells

_DATE_FORMATS = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59), *range(71, 82)}
_GROUPED_FORMATS = {*range(3, 9), *range(37, 45)}
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_DIGITS = "0123456789"
# In a part above this size, values and formulas are counted before anything is parsed.
_COUNT_FIRST = 20_000_000
_CELL_ENDS = ((b"</v>", b"</is>"), (b"</f>",))


class XlsxBook:
    def __init__(self, package: Package) -> None:
        self.package, self.main = package, package.main_part()
        links = package.links(self.main)
        targets = {link.id: link for link in links}
        self.by_kind = {link.kind: link.target for link in links if link.target in package}
        # Each sheet's part, in order. A chart sheet or a macro sheet has none.
        self.parts: dict[str, str | None] = {}
        calculation: dict[str, str] = {}
        for element in elements(package.chunks(self.main), "sheet", "calcPr"):
            found = attributes(element)
            if local(element.tag) == "calcPr":
                calculation = found
            else:
                link = targets.get(found.get("id", ""))
                self.parts[_unescaped(found["name"])] = link.target if link and link.kind == "worksheet" else None
        if calculation.get("fullCalcOnLoad") in ("1", "true") or calculation.get("calcMode") == "manual":
            trust = Trust.NONE
        else:
            trust = Trust.FULL if "calcChain" in self.by_kind else Trust.SOME
        self._formulas = Formulas(package, trust)

    @property
    def names(self) -> list[str]:
        return list(self.parts)

    @property
    def warnings(self) -> list[str]:
        return self._formulas.warnings

    def sheet(self, name: str) -> Sheet:
        part = self.parts[name]
        large = part and self.package.info(part).file_size > _COUNT_FIRST
        if part and large and any(self.package.count(part, *ends) > MOST_CELLS for ends in _CELL_ENDS):
            raise too_many_cells(name)
        sheet, formulas = self._read(name, None)
        for row, column in formulas:
            value = self._formulas.value(name, row, column, sheet.rows[row].pop(column, None))
            if value is not None:
                sheet.rows[row][column] = value
        return sheet

    def top(self, name: str, rows: int) -> Sheet:
        return self._read(name, rows)[0]

    def _read(self, name: str, last_row: int | None) -> tuple[Sheet, list[tuple[int, int]]]:
        sheet, part = Sheet(name), self.parts[name]
        formulas: list[tuple[int, int]] = []
        number = filled = 0
        for element in elements(_without_empty_rows(self.package.chunks(part)), "row", "mergeCell") if part else ():
            if element.tag.endswith("mergeCell"):
                first, _, last = element.get("ref", "").partition(":")
                sheet.merged.append(Area(*_position(first), *_position(last or first)))
                continue
            number = int(element.get("r") or number + 1)
            if last_row is not None and number > last_row:
                break
            row, computed = self._row(element)
            if row or computed:
                sheet.rows.setdefault(number, {}).update(row)
                formulas += [(number, column) for column in computed]
                filled += max(len(row), len(computed))
                if filled > MOST_CELLS:
                    raise too_many_cells(name)
        return sheet, formulas

    def _row(self, element: Element) -> tuple[Row, list[int]]:
        """The stored values, and the columns that hold formulas."""
        space = element.tag[:-3]
        v, f, inline, t = (space + tag for tag in ("v", "f", "is", "t"))
        row: Row = {}
        computed, column = [], 0
        for cell in element:
            place = cell.get("r")
            column = _column(place.rstrip(_DIGITS)) if place else column + 1
            if not len(cell):
                continue
            kind = cell.get("t")
            if kind == "inlineStr" and (holder := cell.find(inline)) is not None:
                text = holder[0].text if len(holder) == 1 and holder[0].tag == t else _joined(holder)
                if text:
                    row[column] = _unescaped(text) if "_x" in text else text
            elif (text := cell.findtext(v)) and (value := self._value(text, kind, cell.get("s"))) != "":
                row[column] = value
            if (formula := cell.findtext(f)) is not None:
                if formula in ("<", ">", "="):
                    # A script that wrote the relation =< made a formula of it.
                    row[column] = f"={formula}"
                else:
                    computed.append(column)
        return row, computed

    def _value(self, text: str, kind: str | None, style: str | None) -> Value:
        if kind == "s":
            return self._strings[int(text)]
        if kind is None or kind == "n":
            value, look = float(text), style and self._looks.get(style)
            if look == "date":
                return DATE
            return Grouped(value) if look and may_be_list(value) else value
        if kind == "b":
            return text.strip() in ("1", "true")
        return error_cell(text) if kind == "e" else DATE if kind == "d" else _unescaped(text)

    @cached_property
    def _strings(self) -> list[str]:
        part = self.by_kind.get("sharedStrings")
        if (
            part
            and self.package.info(part).file_size > _COUNT_FIRST
            and self.package.count(part, b"<si") > 2 * MOST_CELLS
        ):
            raise too_many_cells("")
        return [_unescaped(_joined(item)) for item in elements(self.package.chunks(part), "si")] if part else []

    @cached_property
    def _looks(self) -> dict[str, str]:
        """The styles that show a number as a date, or in groups of thousands."""
        from openpyxl.styles.numbers import is_date_format

        codes: dict[int, str] = {}
        formats: list[int] = []
        part = self.by_kind.get("styles")
        for group in elements(self.package.chunks(part), "numFmts", "cellXfs", "xf", "dxf") if part else ():
            if local(group.tag) == "numFmts":
                codes = {int(item.get("numFmtId", 0)): item.get("formatCode", "") for item in group}
            elif local(group.tag) == "cellXfs":
                formats = [int(item.get("numFmtId", 0)) for item in group]
        looks = {}
        for style, number in enumerate(formats):
            code = codes.get(number)
            if number in _DATE_FORMATS if code is None else is_date_format(code):
                looks[str(style)] = "date"
            elif number in _GROUPED_FORMATS if code is None else "#,#" in code:
                looks[str(style)] = "grouped"
        return looks


def _without_empty_rows(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Skip runs of rows that only carry formatting, of which there may be a million."""
    for chunk in chunks:
        first, last = chunk.find(b'<row r="'), chunk.rfind(b'<row r="')
        if 0 <= first < last and not any(chunk.find(tag, first, last) >= 0 for tag in (b"<v", b"<is", b"<f", b"<!")):
            chunk = chunk[:first] + chunk[last:]
        yield chunk


def _joined(item: Element) -> str:
    """Text with its runs joined, and without the phonetic guides."""
    if len(item) == 1 and item[0].tag.endswith("}t"):
        return item[0].text or ""
    parts = [part for child in item if local(child.tag) != "rPh" for part in child.iter()]
    return "".join(part.text or "" for part in parts if local(part.tag) == "t")


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    return (
        _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
        .encode("utf-16", "surrogatepass")
        .decode("utf-16", "replace")
    )


@cache
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(f"no column is called {letters[:10]}")
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters.upper())))


def _position(place: str) -> tuple[int, int]:
    letters = place.rstrip(_DIGITS)
    return int(place[len(letters) :]), _column(letters)
