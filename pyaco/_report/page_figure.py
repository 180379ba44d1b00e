"""The page's Bokeh figure. Its data, its limits and its labels come from page_chart.js."""

from typing import Any

from bokeh.models import (
    BoxZoomTool,
    ColumnDataSource,
    FixedTicker,
    PanTool,
    Range1d,
    WheelZoomTool,
    ZoomInTool,
    ZoomOutTool,
)
from bokeh.models.annotations.geometry import Span
from bokeh.plotting import figure

from pyaco.plot._canvas import VERMILION

_LANE_PIXELS = (15, 48)  # the least and the most
_LANES_PIXELS = 760
_TALLEST = 8000  # a browser's canvas has its limits
_AXES_PIXELS = 80

# The layers of boxes, in the order in which they are drawn. Each box has a colour of its own.
_LAYERS: dict[str, dict[str, Any]] = {
    "closed": {},
    "down": {"hatch_pattern": "/", "hatch_color": "#b00020", "hatch_scale": 8},
    "changeovers": {},
    "work": {},
    "marks": {},
    "waits": {},
    "lit": {"line_color": "black", "line_width": 2},
}


def figure_for(lanes: int) -> Any:
    pixels = min(max(_LANES_PIXELS // lanes, _LANE_PIXELS[0]), _LANE_PIXELS[1])
    wheel = WheelZoomTool(dimensions="width", modifiers="ctrl")
    pan = PanTool(dimensions="width")
    zooms = [kind(dimensions="width") for kind in (BoxZoomTool, ZoomInTool, ZoomOutTool)]
    plot: Any = figure(
        name="plot",
        height=min(pixels * lanes, _TALLEST) + _AXES_PIXELS,
        sizing_mode="stretch_width",
        x_axis_location="above",
        x_range=Range1d(start=0, end=1),
        y_range=Range1d(start=lanes - 0.5, end=-0.5),
        tools=[pan, wheel, *zooms],
        active_drag=pan,
        active_scroll=wheel,
        toolbar_location="above",
        lod_threshold=None,
    )
    plot.toolbar.logo = None
    plot.xaxis.ticker = plot.xgrid.ticker = FixedTicker(ticks=[], name="ticks")
    plot.yaxis.ticker = FixedTicker(ticks=list(range(lanes)))
    plot.yaxis.major_tick_line_color = plot.ygrid.grid_line_color = None
    plot.xgrid.grid_line_color = "#aab"
    plot.axis.major_label_text_font_size = "12px"

    def source(name: str, *columns: str) -> Any:
        return ColumnDataSource({column: [] for column in columns}, name=name)

    sides = ("left", "right", "top", "bottom")
    for name, style in _LAYERS.items():
        look = {"fill_color": "colour", "line_color": None} | style
        plot.quad(*sides, source=source(name, *sides, "colour"), name=f"{name}Bars", **look)
    plot.segment(
        "x", "top", "x", "bottom", source=source("edges", "x", "top", "bottom"), color="white"
    )
    plot.hspan(y="y", source=source("rules", "y"), line_color="#667")
    labels = source("labels", "x", "y", "text", "ink", "angle")
    centred = {"text_align": "center", "text_baseline": "middle", "text_font_size": "11px"}
    plot.text("x", "y", "text", "angle", source=labels, text_color="ink", **centred)
    line: dict[str, Any] = {"line_color": VERMILION, "line_width": 2, "line_dash": "dashed"}
    plot.add_layout(Span(name="due", dimension="height", location=0, visible=False, **line))
    return plot
