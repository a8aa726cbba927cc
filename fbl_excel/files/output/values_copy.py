"""An .xlsx workbook with only the values of a book in another format."""

import datetime
import re
from typing import Any

from fbl_excel.files.output.canvas import Canvas, escaped
from fbl_excel.files.package import Package
from fbl_excel.files.workbooks.loaded import LoadedBook
from fbl_excel.files.workbooks.xlsx import XlsxBook
from fbl_excel.reading.cells import Shown, Unreadable


def values_copy(book: LoadedBook) -> XlsxBook:
    canvas = Canvas()
    for name, source in book.sheets.items():
        sheet = canvas.book.create_sheet(re.sub(r"[\\/*?:\[\]]", " ", name).strip("'")[:31] or "Sheet")
        for r, row in source.rows.items():
            for c, value in row.items():
                if isinstance(value, Shown) and value.code:
                    # A percentage in a scenario, for one, means something else without its format.
                    sheet.cell(r, c, float(value)).number_format = value.code
                elif not isinstance(value, Unreadable):
                    _put(sheet, r, c, value)
                elif isinstance(value.kept, datetime.date | datetime.time | datetime.timedelta):
                    sheet.cell(r, c, value.kept)
                else:
                    # Assigned plainly, an error's code becomes an error cell again.
                    sheet.cell(
                        r, c, value.kept if re.fullmatch(r"#[\w/!?]+", str(value.kept)) else f" {value.kept or '#N/A'}"
                    )
        for top, left, bottom, right in source.merged:
            if (bottom - top + 1) * (right - left + 1) < 10_000:
                sheet.merge_cells(start_row=top, start_column=left, end_row=bottom, end_column=right)
    return XlsxBook(Package(canvas.saved()))


def _put(sheet: Any, row: int, column: int, value: str | float) -> None:
    """Text stays text, even if it looks like a formula or an error."""
    cell = sheet.cell(row, column, escaped(value) if isinstance(value, str) else value)
    if isinstance(value, str):
        cell.data_type = "s"
