"""Native Excel charts, through openpyxl."""

from typing import Any

from openpyxl.chart import BarChart, ScatterChart
from openpyxl.chart.data_source import (
    AxDataSource,
    NumData,
    NumDataSource,
    NumFmt,
    NumRef,
    NumVal,
    StrData,
    StrRef,
    StrVal,
)
from openpyxl.chart.label import DataLabelList
from openpyxl.chart.marker import Marker
from openpyxl.chart.series import Series, SeriesLabel
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText, Text
from openpyxl.chart.title import Title
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties, Paragraph, ParagraphProperties, RegularTextRun

from fbl_excel.reading.cells import column_letters
from fbl_excel.report.axes import Axis, axes
from fbl_excel.report.page import GREY, INK, MARKED_POINTS, MARKERS, NAVY, Chart, Content, Page

CM_PER_POINT = 2.54 / 72


def draw_chart(page: Page, chart: Chart) -> Any:
    drawn: Any = ScatterChart(scatterStyle="lineMarker") if chart.kind != "columns" else BarChart(gapWidth=80)
    drawn.varyColors, drawn.roundedCorners = False, False
    drawn.width, drawn.height = chart.width * CM_PER_POINT, chart.height * CM_PER_POINT
    drawn.title, drawn.display_blanks = _title(chart.title, 12, NAVY), "gap"
    for k, colour in enumerate(chart.colours):
        drawn.series.append(_series(page, chart, k, colour))
    if len(chart.colours) > 1 and chart.kind != "map":
        drawn.legend.position, drawn.legend.overlay = "b", False
    else:
        drawn.legend = None
    x_range, y_range = axes(page, chart)
    _set_axis(drawn.x_axis, chart.x_title, x_range, "b")
    _set_axis(drawn.y_axis, chart.y_title, y_range, "l")
    drawn.x_axis.majorGridlines = None
    drawn.y_axis.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill="E3E7EB"))
    if chart.kind == "map":
        drawn.y_axis.majorGridlines = drawn.x_axis.title = drawn.y_axis.title = None
        drawn.x_axis.delete = drawn.y_axis.delete = True
    elif x_range:
        drawn.x_axis.crosses = drawn.y_axis.crosses = "min"
    return drawn


def _title(text: str, size: int, colour: str) -> Title:
    font = CharacterProperties(sz=size * 100, b=size > 10, solidFill=colour)
    paragraph = Paragraph(pPr=ParagraphProperties(defRPr=font), r=[RegularTextRun(rPr=font, t=text[:200])])
    return Title(tx=Text(rich=RichText(p=[paragraph])), overlay=False)


def _set_axis(axis: Any, title: str, scale: Axis | None, position: str) -> None:
    axis.title, axis.delete, axis.axPos, axis.tickLblPos = _title(title, 9, GREY), False, position, "low"
    if scale:
        axis.scaling.min, axis.scaling.max, axis.majorUnit = scale
        axis.numFmt = NumFmt(formatCode=scale.number_format, sourceLinked=False)


def _series(page: Page, chart: Chart, k: int, colour: str) -> Series:
    """References come with their values, which is all that a preview can show."""
    top, left, bottom, _ = chart.data

    def cells(column: int, first: int, last: int) -> tuple[str, list[Content]]:
        letters = column_letters(column)
        place = f"'{page.name}'!${letters}${first}" + (f":${letters}${last}" if last > first else "")
        return place, [page.content(row, column) for row in range(first, last + 1)]

    def numbers(column: int) -> NumRef:
        place, values = cells(column, top + 1, bottom)
        points = [NumVal(idx=i, v=value) for i, value in enumerate(values) if value is not None]
        return NumRef(place, NumData(ptCount=len(values), pt=points))

    def texts(place: str, values: list[Content]) -> StrRef:
        return StrRef(place, StrData(len(values), [StrVal(idx=i, v=str(value)) for i, value in enumerate(values)]))

    series: Any = Series(idx=k, order=k, tx=SeriesLabel(strRef=texts(*cells(left + 1 + k, top, top))))
    values = NumDataSource(numRef=numbers(left + 1 + k))
    if chart.kind == "columns":
        series.cat, series.val = AxDataSource(strRef=texts(*cells(left, top + 1, bottom))), values
        series.spPr, series.invertIfNegative = GraphicalProperties(solidFill=colour), False
        return series
    series.xVal, series.yVal, series.smooth = AxDataSource(numRef=numbers(left)), values, False
    series.spPr = GraphicalProperties(ln=LineProperties(solidFill=colour, w=25400))
    dot = GraphicalProperties(solidFill=colour, ln=LineProperties(solidFill=colour))
    if chart.kind == "map":
        return _on_map(series, chart, k, dot)
    # A line needs two points, and an incumbent that came last has only one.
    few = len(series.yVal.numRef.numCache.pt) <= MARKED_POINTS
    series.marker = Marker("circle", 5, dot) if few else Marker("none")
    return series


def _on_map(series: Any, chart: Chart, k: int, dot: GraphicalProperties) -> Series:
    if k < chart.lines:
        series.spPr.ln.w, series.marker = 12700, Marker("none")
        return series
    series.spPr = GraphicalProperties(ln=LineProperties(noFill=True))
    symbol, size = MARKERS[chart.colours[k] != GREY]
    series.marker = Marker(symbol, size, dot)
    if k >= len(chart.colours) - chart.named:
        font = CharacterProperties(sz=900, b=chart.colours[k] != GREY, solidFill=INK)
        off = dict.fromkeys(["showVal", "showCatName", "showLegendKey", "showPercent", "showBubbleSize"], False)
        words = RichText(p=[Paragraph(pPr=ParagraphProperties(defRPr=font), endParaRPr=font)])
        place: Any = "t" if font.b else "b"
        series.dLbls = DataLabelList(showSerName=True, dLblPos=place, txPr=words, **off)
    return series
