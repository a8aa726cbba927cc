"""Read the cells of a binary workbook. python-calamine gives error cells as blanks, so the records are scanned too."""

import io
import struct
from collections.abc import Iterator

from python_calamine import CalamineError, CalamineWorkbook

from fbl_excel.files.package import Package
from fbl_excel.limits import MOST_CELLS
from fbl_excel.reading.cells import DATE, Area, LoadedBook, Sheet, Value, error_cell, number_cell, too_many_cells

# Record types of [MS-XLSB].
_ROW, _SHEET, _MERGE = 0, 156, 176
_FILLED, _ERRORS = range(2, 12), (3, 11)
_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


def read_xlsb(package: Package) -> LoadedBook:
    main = package.main_part()
    parts = {link.id: link.target for link in package.links(main) if link.kind == "worksheet"}
    sheets, filled = {}, 0
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(package.data))
        for link, name in _sheet_list(package.read(main)):
            sheet = sheets[name] = Sheet(name)
            if link in parts:
                filled += _scan(package.read(parts[link]), sheet)
                if filled > MOST_CELLS:
                    raise too_many_cells(name)
                source = book.get_sheet_by_name(name)
                top, left = source.start or (0, 0)
                for r, values in enumerate(source.to_python(), top + 1):
                    row = {c: _value(value) for c, value in enumerate(values, left + 1) if value != ""}
                    if row:
                        sheet.rows[r] = row | sheet.rows.get(r, {})
    except (CalamineError, struct.error) as error:
        raise ValueError(error) from None
    return LoadedBook(sheets)


def _value(value: object) -> Value:
    if isinstance(value, str | bool):
        return value
    return number_cell(float(value)) if isinstance(value, int | float) else DATE._replace(kept=value)


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(data):
        numbers = []
        for _ in range(2):
            number = shift = 0
            while data[at] > 127:
                number, shift, at = number | (data[at] - 128) << shift, shift + 7, at + 1
            numbers.append(number | data[at] << shift)
            at += 1
        yield numbers[0], data[at : at + numbers[1]]
        at += numbers[1]


def _sheet_list(data: bytes) -> Iterator[tuple[str, str]]:
    """Each sheet's relationship id and name."""
    for kind, body in _records(data):
        if kind == _SHEET:
            end = 12 + 2 * max(struct.unpack_from("<i", body, 8)[0], 0)
            size = struct.unpack_from("<I", body, end)[0]
            yield body[12:end].decode("utf-16-le"), body[end + 4 : end + 4 + 2 * size].decode("utf-16-le")


def _scan(data: bytes, sheet: Sheet) -> int:
    """Put error cells and merges into the sheet, and count its filled cells."""
    row = filled = rows = columns = 0
    for kind, body in _records(data):
        if kind == _ROW:
            row = struct.unpack_from("<I", body)[0] + 1
        elif kind in _FILLED:
            column = struct.unpack_from("<I", body)[0] + 1
            filled, rows, columns = filled + 1, max(rows, row), max(columns, column)
            # The library holds the whole rectangle in memory, empty or not.
            if filled > MOST_CELLS or rows * columns > 5 * MOST_CELLS:
                raise too_many_cells(sheet.name)
            if kind in _ERRORS:
                sheet.rows.setdefault(row, {})[column] = error_cell(_CODES.get(body[8], ""))
        elif kind == _MERGE:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            sheet.merged.append(Area(top + 1, left + 1, bottom + 1, right + 1))
    return filled
