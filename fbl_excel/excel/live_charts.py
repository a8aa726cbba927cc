"""Draw a page's charts into an open workbook."""

from contextlib import suppress
from typing import Any

from fbl_excel.excel.live_looks import run_script
from fbl_excel.reading.cells import Area, address
from fbl_excel.report.axes import Axis, axes
from fbl_excel.report.page import GREY, MARKED_POINTS, MARKERS, Chart, Page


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
        if chart.kind == "map":
            _polish_map(drawn, sheet, page, chart)
            return True
        drawn.legend.visible = len(chart.colours) > 1
        _set_axis(drawn.category_axis, chart.x_title, x_range)
        _set_axis(drawn.value_axis, chart.y_title, y_range)
        for series, colour in zip(drawn.series, chart.colours, strict=False):
            setattr(series, "line_color" if chart.kind == "lines" else "fill_color", f"#{colour}")
    return True


def _fill(drawn: Any, sheet: Any, chart: Chart) -> None:
    """An XY chart would take the first of its columns for x. So it gets its data while it is still a line chart."""
    top, left, bottom, right = chart.data
    drawn.chart_type = "column_clustered" if chart.kind == "columns" else "line"
    drawn.set_source_data(sheet.range(str(Area(top, left + 1, bottom, right))), "columns")
    if chart.kind != "columns":
        marked = chart.kind == "lines" and bottom - top <= MARKED_POINTS
        drawn.chart_type = "xy_scatter_lines" if marked else "xy_scatter_lines_no_markers"
    drawn.set_x_axis_values(sheet.range(str(Area(top + 1, left, bottom, left))))
    drawn.title = chart.title


def _polish_map(drawn: Any, sheet: Any, page: Page, chart: Chart) -> None:
    for axis, scale in zip((drawn.category_axis, drawn.value_axis), axes(page, chart), strict=True):
        assert scale
        axis.set(minimum_scale=scale.low, maximum_scale=scale.high, major_unit=scale.step)
        axis.visible = False
    for k, (series, colour) in enumerate(zip(drawn.series, chart.colours, strict=False)):
        style, size = MARKERS[colour != GREY]
        dot = dict.fromkeys(["marker_foreground_color", "marker_background_color"], f"#{colour}")
        series.set(
            **({"line_color": f"#{colour}"} if k < chart.lines else {"marker_style": style, "marker_size": size, **dot})
        )
    # xlwings cannot label points. Without the macro, the legend names them.
    drawn.legend.visible = not run_script(sheet.book, page, f"names~A1~{len(chart.colours) - chart.named + 1}")


def _set_axis(axis: Any, title: str, scale: Axis | None) -> None:
    axis.title = title
    if scale:
        axis.minimum_scale, axis.maximum_scale, axis.major_unit = scale
        axis.number_format = scale.number_format
