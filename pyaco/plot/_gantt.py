"""The Gantt chart of a schedule, with a row for each job."""

from datetime import timedelta
from typing import TYPE_CHECKING, Any

import numpy as np

from pyaco._model.result import Result
from pyaco._model.rounding import Rounding
from pyaco._model.schedule import Schedule
from pyaco._model.times import UNITS
from pyaco._util.arrays import Times
from pyaco._util.errors import InputError, quote
from pyaco.plot._canvas import BLUE, GREEN, ORANGE, SKY, axes_for, boxes, label_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def gantt(schedule: Schedule | Result, *, ax: "Axes | None" = None) -> "Axes":
    """A row for each job: its work, and its window from release to due time.

    Late jobs, idle time and the job that sets Lmax are marked. `schedule` may also be a result.
    It is drawn on `ax`, or else on a new figure.
    """
    schedule = schedule.schedule if isinstance(schedule, Result) else schedule
    if not isinstance(schedule, Schedule):
        raise InputError(
            f"expected a Schedule or a Result, not {quote(schedule)}; pyaco.solve makes one"
        )
    ax = axes_for(ax, size_for(len(schedule)))
    tidy = Rounding(schedule.instance)
    count, lateness = len(schedule), tidy.all(schedule.lateness)
    rows, worst = np.arange(count), int(lateness.argmax())
    times = (schedule.release, schedule.start, schedule.completion, schedule.due)
    release, start, end, due = (_on_axis(schedule, each) for each in times)
    row_points = 72 * ax.bbox.height / ax.figure.dpi / count

    free = np.append(_on_axis(schedule, np.zeros(1)), end[:-1])
    set_up = np.append(0.0, schedule.completion[:-1]) + schedule.changeover
    idle, ready = tidy.all(schedule.start - set_up) > 0, _on_axis(schedule, set_up)
    boxes(ax, ready[idle], start[idle], -0.5, count - 0.5, "machine idle", color="0.92", lw=0)
    roomy = due > release
    top = rows - 0.4
    boxes(
        ax,
        release[roomy],
        due[roomy],
        top[roomy],
        top[roomy] + 0.8,
        "release to due",
        color=SKY,
        alpha=0.35,
        lw=0,
    )
    changed = schedule.changeover > 0
    boxes(
        ax,
        free[changed],
        ready[changed],
        top[changed],
        top[changed] + 0.8,
        "changeover",
        color=GREEN,
        lw=0,
    )
    for chosen, label, style in (
        ((lateness <= 0) & (rows != worst), "on time", {"color": BLUE}),
        ((lateness > 0) & (rows != worst), "late", {"color": ORANGE}),
        (rows == worst, "sets Lmax", {"color": "black"}),
    ):
        # The outline keeps a short job in sight.
        boxes(
            ax, start[chosen], end[chosen], top[chosen], top[chosen] + 0.8, label, lw=0.8, **style
        )
    size = float(np.clip(0.55 * row_points, 1.5, 6))
    outline: dict[str, Any] = {"mec": "white", "mew": size / 8, "zorder": 3}
    ax.plot(release, rows, ">", color="0.45", ms=size * 1.2, **outline, label="release")
    ax.plot(due, rows, "D", color="0.15", ms=size, **outline, label="due")
    ax.plot([due[worst], end[worst]], [worst, worst], color="black", lw=1.2)

    ax.set_ylim(count - 0.5, -0.5)
    ax.autoscale_view(scaley=False)
    _label_jobs(ax, schedule, worst, row_points)
    _label_time(ax, schedule)
    unit = f" {schedule.instance.time_unit}" if schedule.instance.time_unit else ""
    title = (
        f"Lmax = {lateness[worst]:.7g}{unit}, set by job {label_of(schedule.sequence[worst])}; "
        f"{np.count_nonzero(lateness > 0)} of {count} late"
    )
    ax.set_title(title, loc="left", parse_math=False)
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, markerscale=6 / size)
    return ax


def size_for(jobs: int) -> tuple[float, float]:
    return 11.0, min(max(1.5 + 0.19 * jobs, 3.2), 12.0)


def _on_axis(schedule: Schedule, times: Times) -> Times:
    origin, unit = schedule.instance.origin, schedule.instance.time_unit
    if origin is None or unit is None:
        return times
    from matplotlib.dates import date2num

    first_day: float = date2num(origin)  # type: ignore[no-untyped-call]
    return first_day + times * (UNITS[unit] / timedelta(days=1))


def _label_jobs(ax: "Axes", schedule: Schedule, worst: int, row_points: float) -> None:
    """As many as have room, the one that sets Lmax among them."""
    stride = int(np.ceil(10 / row_points))
    rows = range(worst % stride, len(schedule), stride)
    sequence = schedule.sequence
    labels = [label_of(sequence[row]) for row in rows]
    ax.set_yticks(rows, labels, parse_math=False, fontsize=9 if row_points > 14 else 8)
    ax.get_yticklabels()[rows.index(worst)].set_fontweight("bold")
    ax.set_ylabel("job, in sequence" + (f" (1 in {stride} is named)" if stride > 1 else ""))


def _label_time(ax: "Axes", schedule: Schedule) -> None:
    from matplotlib import dates

    if schedule.instance.origin is None:
        unit = schedule.instance.time_unit
        ax.set_xlabel(f"time ({unit})" if unit else "time")
    else:
        zone = schedule.instance.origin.tzinfo
        locator = dates.AutoDateLocator(zone)  # type: ignore[no-untyped-call]
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, zone))  # type: ignore[no-untyped-call]
