"""The page's Bokeh figure. Its data and its labels come from page.js."""

from collections.abc import Sequence
from typing import Any

from bokeh.models import (
    BoxZoomTool,
    ColumnDataSource,
    DatetimeTickFormatter,
    FixedTicker,
    PanTool,
    Range1d,
    ResetTool,
    WheelZoomTool,
    ZoomInTool,
    ZoomOutTool,
)
from bokeh.models.annotations.geometry import Span
from bokeh.plotting import figure

from pyaco.plot._canvas import BLUE, GREEN, ORANGE, VERMILION

_LANE_PIXELS = (15, 34)  # the least and the most
_LANES_PIXELS = 560
_TALLEST = 8000  # a browser's canvas has its limits
_AXES_PIXELS = 80

# In the order in which they are drawn.
_LAYERS: dict[str, dict[str, Any]] = {
    "closed": {"fill_color": "#e4e6ea", "line_color": None},
    "changeovers": {"fill_color": GREEN, "line_color": None},
    "onTime": {"fill_color": BLUE, "line_color": None},
    "late": {"fill_color": ORANGE, "line_color": None},
    "lateMarks": {"fill_color": "#5a2600", "line_color": None},
    "lit": {"fill_color": "#ffffff", "line_color": "#000000", "line_width": 2},
}


def figure_for(lanes: int, is_dated: bool, limits: Sequence[float]) -> Any:
    pixels = min(max(_LANES_PIXELS // lanes, _LANE_PIXELS[0]), _LANE_PIXELS[1])
    margin = (limits[1] - limits[0] or 1) / 100
    wheel = WheelZoomTool(dimensions="width", modifiers="ctrl")
    pan = PanTool(dimensions="width")
    zooms = [kind(dimensions="width") for kind in (BoxZoomTool, ZoomInTool, ZoomOutTool)]
    plot: Any = figure(
        name="plot",
        height=min(pixels * lanes, _TALLEST) + _AXES_PIXELS,
        sizing_mode="stretch_width",
        x_axis_type="datetime" if is_dated else "linear",
        x_axis_location="above",
        x_range=Range1d(start=limits[0] - margin, end=limits[1] + margin),
        y_range=Range1d(start=lanes - 0.5, end=-0.5),
        tools=[pan, wheel, *zooms, ResetTool()],
        active_drag=pan,
        active_scroll=wheel,
        toolbar_location="above",
        lod_threshold=None,
    )
    plot.toolbar.logo = None
    plot.yaxis.ticker = FixedTicker(ticks=list(range(lanes)))
    plot.yaxis.major_tick_line_color = plot.ygrid.grid_line_color = None
    plot.axis.major_label_text_font_size = "12px"
    plot.xaxis.ticker.desired_num_ticks = 10
    if is_dated:
        day, hour = "%a %d %b", "%a %d %H:%M"
        plot.xaxis.formatter = DatetimeTickFormatter(
            minutes=hour, hourmin=hour, hours=hour, days=day, months="%d %b %Y"
        )
    for name, style in _LAYERS.items():
        sides = ("left", "right", "top", "bottom")
        source = ColumnDataSource({side: [] for side in sides}, name=name)
        plot.quad(**{side: side for side in sides}, source=source, **style, name=f"{name}Bars")
    plot.select_one({"name": "litBars"}).glyph.fill_alpha = 0.25
    edges = ColumnDataSource({"x": [], "top": [], "bottom": []}, name="edges")
    plot.segment("x", "top", "x", "bottom", source=edges, color="white", line_width=1)
    rules = ColumnDataSource({"y": []}, name="rules")
    plot.hspan(y="y", source=rules, line_color="#667")
    labels = ColumnDataSource({"x": [], "y": [], "text": [], "ink": []}, name="labels")
    centred = {"text_align": "center", "text_baseline": "middle", "text_font_size": "11px"}
    plot.text("x", "y", "text", source=labels, text_color="ink", **centred)
    line: dict[str, Any] = {"line_color": VERMILION, "line_width": 2, "line_dash": "dashed"}
    plot.add_layout(Span(name="due", dimension="height", location=0, visible=False, **line))
    return plot
