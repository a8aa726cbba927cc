"""Read the cells of an OpenDocument spreadsheet, its error cells included."""

import datetime
from xml.etree.ElementTree import Element

from fbl_excel.files.package import Package
from fbl_excel.files.xml_stream import attributes, elements, local
from fbl_excel.limits import MOST_CELLS
from fbl_excel.reading.cells import (
    DATE,
    Area,
    LoadedBook,
    Row,
    Sheet,
    Unreadable,
    Value,
    error_cell,
    number_cell,
    too_many_cells,
)

_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


def read_ods(package: Package) -> LoadedBook:
    sheets: dict[str, Sheet] = {}
    sheet, number, filled = Sheet(""), 1, 0
    for element in elements(package.chunks("content.xml"), "table-row", "shapes", announce="table"):
        if local(element.tag) == "table":
            sheet, number = Sheet(element.get(f"{_TABLE}name", "")), 1
            sheets[sheet.name] = sheet
        elif local(element.tag) == "table-row":
            row, repeats = _row(element, sheet, number), _count(element, "number-rows-repeated")
            filled += len(row) * repeats
            if filled > MOST_CELLS:
                raise too_many_cells(sheet.name)
            if row:
                sheet.rows.update(dict.fromkeys(range(number, number + repeats), row))
            number += repeats
    return LoadedBook(sheets)


def _count(element: Element, name: str) -> int:
    return max(int(element.get(_TABLE + name, 1)), 1)


def _row(element: Element, sheet: Sheet, number: int) -> Row:
    row: Row = {}
    column = 1
    for cell in element:
        repeats = _count(cell, "number-columns-repeated")
        value = _value(cell) if local(cell.tag) == "table-cell" else None
        if value not in (None, ""):
            if len(row) + repeats > MOST_CELLS:
                raise too_many_cells(sheet.name)
            assert value is not None
            row.update(dict.fromkeys(range(column, column + repeats), value))
            down, across = _count(cell, "number-rows-spanned"), _count(cell, "number-columns-spanned")
            if down * across > 1:
                sheet.merged.append(Area(number, column, number + down - 1, column + across - 1))
        column += repeats
    return row


def _value(cell: Element) -> Value | None:
    kind = cell.get(f"{_OFFICE}value-type")
    paragraphs = [child for child in cell if local(child.tag) == "p"]
    text, formula = "\n".join(map(_text, paragraphs)), f"{_TABLE}formula" in cell.attrib
    if cell.get(f"{_CALC}value-type") == "error" or (formula and text.startswith(("#", "Err:")) and text.strip("#")):
        return error_cell(text)
    if kind in ("float", "percentage", "currency"):
        return number_cell(float(cell.get(f"{_OFFICE}value", "nan")))
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    if kind == "date":
        return DATE._replace(kept=datetime.datetime.fromisoformat(cell.get(f"{_OFFICE}date-value", "")[:19]))
    if kind == "time":
        return DATE._replace(kept=text)
    if formula and kind is None and not paragraphs:
        return Unreadable("this formula has no stored value; open the file in a spreadsheet program and save it")
    return cell.get(f"{_OFFICE}string-value") or text


def _text(element: Element) -> str:
    parts = [element.text or ""]
    for child in element:
        spacing = local(child.tag) in ("s", "tab", "line-break")
        parts += [" " * min(int(attributes(child).get("c", 1)), 100) if spacing else _text(child), child.tail or ""]
    return "".join(parts)
