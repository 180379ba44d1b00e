"""Time along a chart: numbers, or dates with a calendar's closed time."""

import math
from datetime import timedelta, tzinfo
from typing import TYPE_CHECKING, Any

import numpy as np

from pyaco._model.instance import Instance, clock_of
from pyaco._model.times import UNITS
from pyaco._util.arrays import Times
from pyaco.plot._canvas import boxes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_TICKS = 10
_MOST_BREAKS = 150  # more would blur, so then only those of a day or more are shaded


def _dates() -> Any:
    """matplotlib's module, which has no annotations."""
    from matplotlib import dates

    return dates


def days_of(dates: Any) -> Times:
    """On matplotlib's scale."""
    return np.asarray(_dates().date2num(dates), np.float64)


def on_axis(jobs: Instance, times: Times, *, are_ends: bool = False) -> Times:
    if not (clock := clock_of(jobs)):
        return times
    if clock.calendar:
        return days_of(clock.dates(times, are_ends=are_ends))
    return days_of(clock.origin) + times * (UNITS[clock.unit] / timedelta(days=1))


def shade_closed(ax: "Axes", jobs: Instance) -> None:
    """Over the bars, which then show where they pause. The limits of the axes stay."""
    if not (clock := clock_of(jobs)):
        return
    limits, zone = ax.get_xlim(), clock.origin.tzinfo
    first, last = (_dates().num2date(limit, zone).replace(tzinfo=zone) for limit in limits)
    edges = [edge for span in clock.closed_spans(first, last) for edge in span]
    begins, ends = days_of(edges).reshape(-1, 2).T
    label = "closed"
    if len(begins) > _MOST_BREAKS and (long := ends - begins > 0.95).any():
        begins, ends, label = begins[long], ends[long], "closed a day or more"
    alpha = 0.45 if label != "closed" or len(begins) > _MOST_BREAKS / 3 else 0.75
    boxes(ax, begins, ends, *ax.get_ylim(), label, color="0.85", alpha=alpha, lw=0, zorder=2)
    ax.set_xlim(limits)


def label_time(ax: "Axes", jobs: Instance) -> None:
    if jobs.origin is None:
        ax.set_xlabel(f"time ({jobs.time_unit})" if jobs.time_unit else "time")
        return
    if jobs.calendar:
        label_dates(ax, jobs.origin.tzinfo)
        return
    locator = _dates().AutoDateLocator(jobs.origin.tzinfo)
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(_dates().ConciseDateFormatter(locator, jobs.origin.tzinfo))


def label_dates(ax: "Axes", zone: tzinfo | None) -> None:
    """With weekdays."""
    dates, days = _dates(), np.ptp(ax.get_xlim())
    if days < 4:
        locator, pattern = dates.AutoDateLocator(zone), "%H:%M\n%a %d %b"
    elif days < 3 * _MOST_TICKS:
        locator = dates.DayLocator(interval=math.ceil(days / 1.5 / _MOST_TICKS), tz=zone)
        pattern = "%a\n%d %b"
    else:
        locator = dates.WeekdayLocator(dates.MO, math.ceil(days / 7 / _MOST_TICKS), zone)
        pattern = "%a\n%d %b\n%Y" if days > 200 else "%a\n%d %b"
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(dates.DateFormatter(pattern, zone))
