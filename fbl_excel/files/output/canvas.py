"""A fresh workbook. openpyxl makes all of it but the cells, over each of which it would take fifty times as long."""

import io
import math
import re
from collections import defaultdict
from functools import cache
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.worksheet.worksheet import Worksheet

from fbl_excel.files.output.edited_package import EditedPackage
from fbl_excel.files.package import Package
from fbl_excel.files.xml_stream import local
from fbl_excel.reading.cells import address, column_letters
from fbl_excel.report.page import FONT, RULE, Content, Look

LINE = Side(style="thin", color=f"FF{RULE}")
# The order that the schema gives a font's parts. openpyxl has another.
_FONT_ORDER = "b i strike condense extend outline shadow u vertAlign sz color name family charset scheme"
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_letters = cache(column_letters)


def escaped(text: str) -> str:
    """Text as a cell holds it, even if it looks like one of the format's own escapes."""
    return _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", text[:32_767])


class Canvas:
    def __init__(self) -> None:
        self.book = Workbook()
        self.book.remove(self.book.worksheets[0])
        self._styles: dict[Look, int] = {}
        self._cells: dict[Worksheet, dict[int, dict[int, str]]] = defaultdict(lambda: defaultdict(dict))

    def put(self, sheet: Worksheet, row: int, column: int, content: Content, look: Look) -> None:
        """Text stays text, even if it looks like a formula or an error."""
        start = f'<c r="{_letters(column)}{row}" s="{self._styles.get(look) or self._style(sheet, look)}"'
        if isinstance(content, str):
            text = escaped(content).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
            cell = f'{start} t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
        elif content is None or not math.isfinite(content):
            cell = f"{start}/>"
        else:
            cell = f"{start}><v>{repr(float(content)).removesuffix('.0')}</v></c>"
        self._cells[sheet][row][column] = cell

    def _style(self, sheet: Worksheet, look: Look) -> int:
        cell: Any = Cell(sheet, 1, 1)
        cell.font = Font(name=FONT, size=look.size, bold=look.bold, color=f"FF{look.colour}")
        cell.alignment = Alignment(horizontal=look.align, vertical="center", wrap_text=look.wrap, indent=look.indent)
        cell.number_format = look.number_format
        if look.fill:
            cell.fill = PatternFill("solid", fgColor=f"FF{look.fill}")
        if look.ruled or look.boxed:
            cell.border = Border(bottom=LINE, right=LINE if look.boxed else None)
        self._styles[look] = cell.style_id
        return self._styles[look]

    def saved(self) -> bytes:
        data = io.BytesIO()
        self.book.properties.creator = "fbl-excel"
        self.book.save(data)
        package, order = EditedPackage(Package(data.getvalue())), _FONT_ORDER.split()
        for font in package.tree("xl/styles.xml").iter("{*}font"):
            font[:] = sorted(font, key=lambda part: order.index(local(part.tag)))
        for sheet in self._cells:
            part = sheet.path.lstrip("/")
            package.put(part, self._filled(sheet, package.original.read(part).decode()).encode())
        whole = io.BytesIO()
        package.save(whole)
        return whole.getvalue()

    def _filled(self, sheet: Worksheet, empty: str) -> str:
        cells, rows = self._cells[sheet], []
        heights = {number: row.height for number, row in sheet.row_dimensions.items() if row.height}
        for number in sorted({*cells, *heights}):
            height = f' ht="{heights[number]:g}" customHeight="1"' if number in heights else ""
            rows.append(
                f'<row r="{number}"{height}>{"".join(cell for _, cell in sorted(cells.get(number, {}).items()))}</row>'
            )
        before, after = re.split("<sheetData ?/>|<sheetData>.*</sheetData>", empty, flags=re.DOTALL)
        reach = f'<dimension ref="A1:{address(max(cells), max(map(max, cells.values())))}"'
        return f"""{re.sub('<dimension ref="[^"]*"', reach, before)}<sheetData>{"".join(rows)}</sheetData>{after}"""
