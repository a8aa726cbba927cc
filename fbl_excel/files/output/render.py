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
from fbl_excel.files.output.edited_package import EditedPackage
from fbl_excel.files.package import Package
from fbl_excel.files.xml_stream import local
from fbl_excel.reading.cells import address, column_letters
from fbl_excel.report.page import FONT, FOOTER, MARGINS, ROW_POINTS, RULE, Look, Page

LINE = Side(style="thin", color=f"FF{RULE}")
# The order that the schema gives a font's parts. openpyxl has another.
_FONT_ORDER = "b i strike condense extend outline shadow u vertAlign sz color name family charset scheme"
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
        cell.font = Font(name=FONT, size=look.size, bold=look.bold, color=f"FF{look.colour}")
        cell.alignment = Alignment(horizontal=look.align, vertical="center", wrap_text=look.wrap, indent=look.indent)
        cell.number_format = look.number_format
        if look.fill:
            cell.fill = PatternFill("solid", fgColor=f"FF{look.fill}")
        if look.ruled or look.boxed:
            cell.border = Border(bottom=LINE, right=LINE if look.boxed else None)
        self._styles[look] = copy(cell._style)


def fit_to_page(sheet: Worksheet, landscape: bool, one_page: bool = False) -> None:
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.orientation = "landscape" if landscape else "portrait"
    sheet.page_setup.fitToHeight = int(one_page)
    margins = sheet.page_margins
    margins.left = margins.right = margins.top = MARGINS[0]
    margins.bottom, margins.footer = MARGINS[1:]
    footer: Any = sheet.oddFooter
    footer.center.text = FOOTER


def saved(book: Workbook) -> bytes:
    data = io.BytesIO()
    book.properties.creator = "fbl-excel"
    book.save(data)
    package = EditedPackage(Package(data.getvalue()))
    order = _FONT_ORDER.split()
    for font in package.tree("xl/styles.xml").iter("{*}font"):
        font[:] = sorted(font, key=lambda part: order.index(local(part.tag)))
    mended = io.BytesIO()
    package.save(mended)
    return mended.getvalue()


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
    sheet.sheet_properties.tabColor = f"FF{page.tab_colour}"
    sheet.sheet_format.defaultRowHeight = ROW_POINTS
    for column, width in enumerate(page.widths, 1):
        sheet.column_dimensions[column_letters(column)].width = width
    for row, height in page.heights.items():
        sheet.row_dimensions[row].height = height
    for place, look in page.looks().items():
        styler.apply(put(sheet, *place, page.cells[place][0] if place in page.cells else None), look)
    for top, left, bottom, right in page.merged:
        if right > left:
            sheet.merged_cells.ranges.add(CellRange(None, left, top, right, bottom))
    for chart in page.charts:
        sheet.add_chart(draw_chart(page, chart), address(chart.row, chart.column))
    sheet.freeze_panes = address(page.frozen_rows + 1, 1)
    sheet.print_area = page.print_area
    if page.repeated_row:
        sheet.print_title_rows = f"{page.repeated_row}:{page.repeated_row}"
    fit_to_page(sheet, page.landscape, page.one_page)
    return sheet
