"""Draw pages into a fresh openpyxl workbook."""

import io
import re
from copy import copy
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from fbl_excel.files.output.charts import draw_chart
from fbl_excel.reading.cells import address, column_letters
from fbl_excel.report.page import GREEN, ROW_POINTS, Look, Page

RULE = Side(style="thin", color="D5DBE1")
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def put(sheet: Worksheet, row: int, column: int, value: str | float | None) -> Any:
    """Write a value. Text stays text, even if it looks like a formula, an error or an escape."""
    if not isinstance(value, str):
        return sheet.cell(row, column, value)
    cell = sheet.cell(row, column, _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", value))
    cell.data_type = "s"
    return cell


class Styler:
    """openpyxl takes long over each assignment of a style, so each look is worked out once."""

    def __init__(self) -> None:
        self._styles: dict[Look, Any] = {}

    def apply(self, cell: Any, look: Look) -> None:
        if look in self._styles:
            cell._style = copy(self._styles[look])
            return
        indent = int(look.align == "left")
        cell.font = Font(name="Calibri", size=look.size, bold=look.bold, color=f"FF{look.colour}")
        cell.alignment = Alignment(horizontal=look.align, vertical="center", wrap_text=look.wrap, indent=indent)
        cell.number_format = look.number_format
        if look.fill:
            cell.fill = PatternFill("solid", fgColor=f"FF{look.fill}")
        if look.ruled or look.boxed:
            cell.border = Border(bottom=RULE, right=RULE if look.boxed else None)
        self._styles[look] = copy(cell._style)


def fit_to_page(sheet: Worksheet, landscape: bool, one_page: bool = False) -> None:
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.orientation = "landscape" if landscape else "portrait"
    sheet.page_setup.fitToHeight = int(one_page)
    sheet.page_margins.left = sheet.page_margins.right = sheet.page_margins.top = 0.5
    sheet.page_margins.bottom, sheet.page_margins.footer = 0.7, 0.3
    footer: Any = sheet.oddFooter
    footer.center.text, footer.center.size = "&A, page &P of &N", 8


def saved(book: Workbook) -> bytes:
    data = io.BytesIO()
    book.properties.creator = "fbl-excel"
    book.save(data)
    return data.getvalue()


def render(pages: list[Page]) -> bytes:
    book, styler = Workbook(), Styler()
    book.remove(book.worksheets[0])
    for page in pages:
        draw_page(book, page, styler)
    return saved(book)


def draw_page(book: Workbook, page: Page, styler: Styler) -> Worksheet:
    sheet = book.create_sheet(page.name)
    sheet.sheet_view.showGridLines = False
    sheet.sheet_view.tabSelected = len(book.worksheets) == 1
    sheet.sheet_properties.tabColor = f"FF{GREEN}"
    sheet.sheet_format.defaultRowHeight = ROW_POINTS
    for column, width in enumerate(page.widths, 1):
        sheet.column_dimensions[column_letters(column)].width = width
    for row, height in page.heights.items():
        sheet.row_dimensions[row].height = height
    for (row, column), (content, look) in page.cells.items():
        styler.apply(put(sheet, row, column, content), look)
    for top, left, bottom, right in page.merged:
        if right > left:
            sheet.merged_cells.ranges.add(CellRange(None, left, top, right, bottom))
            for column in range(left + 1, right + 1):
                styler.apply(sheet.cell(top, column), page.cells[top, left][1])
    for chart in page.charts:
        sheet.add_chart(draw_chart(page, chart), address(chart.row, chart.column))
    sheet.freeze_panes = address(page.frozen_rows + 1, 1)
    sheet.print_area = f"A1:{address(page.last_printed_row, page.printed_columns)}"
    if page.repeated_row:
        sheet.print_title_rows = f"{page.repeated_row}:{page.repeated_row}"
    fit_to_page(sheet, page.landscape, page.one_page)
    return sheet
