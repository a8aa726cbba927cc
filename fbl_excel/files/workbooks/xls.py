"""Read the cells of an Excel 97-2003 file. xlrd is used because it reports error cells."""

import io
from contextlib import suppress
from typing import Any

import xlrd

from fbl_excel.errors import InputError
from fbl_excel.limits import MOST_CELLS
from fbl_excel.reading.cells import DATE, Area, LoadedBook, Sheet, Value, error_cell, number_cell, too_many_cells

PASSWORD = "the workbook is password-protected; remove the password in Excel (File, Info, Protect Workbook) and save it"


def read_xls(data: bytes) -> LoadedBook:
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError(PASSWORD)
    try:
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    except Exception as error:
        if "encrypted" in str(error):
            raise InputError(PASSWORD) from None
        raise ValueError(error) from None
    sheets, filled = {}, 0
    for source in book.sheets():
        merged = [Area(top + 1, left + 1, bottom, right) for top, bottom, left, right in source.merged_cells]
        sheet = sheets[source.name] = Sheet(source.name, merged=merged)
        for r in range(source.nrows):
            row = {c: _value(cell, book.datemode) for c, cell in enumerate(source.row(r), 1) if cell.value != ""}
            filled += len(row)
            if filled > MOST_CELLS:
                raise too_many_cells(source.name)
            if row:
                sheet.rows[r + 1] = row
    return LoadedBook(sheets)


def _value(cell: Any, datemode: int) -> Value:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return error_cell(xlrd.error_text_from_code.get(cell.value, ""))
    if cell.ctype == xlrd.XL_CELL_DATE:
        with suppress(OverflowError, ValueError):
            return DATE._replace(kept=xlrd.xldate_as_datetime(cell.value, datemode))
        return DATE
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    return cell.value if isinstance(cell.value, str) else number_cell(float(cell.value))
