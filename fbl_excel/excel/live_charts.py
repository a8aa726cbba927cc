"""Draw a page's charts into an open workbook."""

from contextlib import suppress
from typing import Any

from fbl_excel.reading.cells import Area, address
from fbl_excel.report.axes import Axis, axes
from fbl_excel.report.page import MARKED_POINTS, Chart, Page


def draw_chart(sheet: Any, page: Page, chart: Chart) -> bool:
    """False if Excel refused. No chart is then left, as half of one could mislead."""
    drawn = None
    try:
        corner = sheet.range(address(chart.row, chart.column))
        drawn = sheet.charts.add(corner.left, corner.top, chart.width, chart.height, style=None)
        _fill(drawn, sheet, chart)
    except Exception:
        with suppress(Exception):
            if drawn is not None:
                drawn.delete()
        return False
    x_range, y_range = axes(page, chart)
    # These only polish it.
    with suppress(Exception):
        drawn.legend.visible = len(chart.colours) > 1
        _set_axis(drawn.category_axis, chart.x_title, x_range)
        _set_axis(drawn.value_axis, chart.y_title, y_range)
        for series, colour in zip(drawn.series, chart.colours, strict=False):
            setattr(series, "line_color" if chart.kind == "lines" else "fill_color", f"#{colour}")
    return True


def _fill(drawn: Any, sheet: Any, chart: Chart) -> None:
    """An XY chart would take the first of its columns for x. So it gets its data while it is still a line chart."""
    top, left, bottom, right = chart.data
    drawn.chart_type = "line" if chart.kind == "lines" else "column_clustered"
    drawn.set_source_data(sheet.range(str(Area(top, left + 1, bottom, right))), "columns")
    if chart.kind == "lines":
        drawn.chart_type = "xy_scatter_lines" if bottom - top <= MARKED_POINTS else "xy_scatter_lines_no_markers"
    drawn.set_x_axis_values(sheet.range(str(Area(top + 1, left, bottom, left))))
    drawn.title = chart.title


def _set_axis(axis: Any, title: str, scale: Axis | None) -> None:
    axis.title = title
    if scale:
        axis.minimum_scale, axis.maximum_scale, axis.major_unit = scale
        axis.number_format = scale.number_format
