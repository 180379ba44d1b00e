"""The Gantt chart of a schedule, with a row for each job."""

from typing import TYPE_CHECKING, Any

import numpy as np

from pyaco._model.result import Result
from pyaco._model.rounding import Rounding
from pyaco._model.schedule import Schedule
from pyaco._util.arrays import Times
from pyaco._util.errors import InputError, quote
from pyaco.plot._canvas import BLUE, GREEN, ORANGE, SKY, axes_for, boxes, label_of
from pyaco.plot._time_axis import label_time, on_axis, shade_closed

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
    lateness = Rounding(schedule.instance).all(schedule.lateness)
    worst = int(lateness.argmax())
    draw_jobs(ax, schedule, on_axis(schedule.instance, schedule.due, are_ends=True), "sets Lmax")
    if schedule.instance.calendar:
        shade_closed(ax, schedule.instance)
    else:
        _shade_idle(ax, schedule)
    label_time(ax, schedule.instance)
    ax.set_ylabel(f"job, in sequence{ax.get_ylabel() and f' ({ax.get_ylabel()})'}")
    unit = f" {schedule.instance.time_unit}" if schedule.instance.time_unit else ""
    title = (
        f"Lmax = {lateness[worst]:.7g}{unit}, set by job {label_of(schedule.sequence[worst])}; "
        f"{np.count_nonzero(lateness > 0)} of {len(schedule)} late"
    )
    ax.set_title(title, loc="left", parse_math=False)
    legend = ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    enlarge_marks(legend)
    return ax


def draw_jobs(ax: "Axes", schedule: Schedule, due: Times, worst_label: str | None) -> None:
    """`due` is in the units of the axis. Without a label, the worst job is not singled out."""
    jobs, count = schedule.instance, len(schedule)
    lateness = Rounding(jobs).all(schedule.lateness)
    rows, worst = np.arange(count), int(lateness.argmax())
    is_worst = (rows == worst) & bool(worst_label)
    release, (start, end, free, ready) = on_axis(jobs, schedule.release), spans_of(schedule)
    row_points = 72 * ax.bbox.height / ax.figure.dpi / count
    top, bottom = rows - 0.4, rows + 0.4

    def bars(chosen: Any, left: Times, right: Times, label: str, **style: Any) -> None:
        boxes(ax, left[chosen], right[chosen], top[chosen], bottom[chosen], label, **style)

    bars(due > release, release, due, "release to due", color=SKY, alpha=0.35, lw=0)
    bars(schedule.changeover > 0, free, ready, "changeover", color=GREEN, lw=0.8, zorder=1.1)
    for chosen, label, style in (
        ((lateness <= 0) & ~is_worst, "on time", {"color": BLUE}),
        ((lateness > 0) & ~is_worst, "late", {"color": ORANGE}),
        (is_worst, worst_label or "", {"color": "black"}),
    ):
        bars(chosen, start, end, label, lw=0.8, **style)  # the outline keeps a short job in sight
    size = float(np.clip(0.55 * row_points, 1.5, 6))
    outline: dict[str, Any] = {"mec": "white", "mew": size / 8, "zorder": 3}
    ax.plot(release, rows, ">", color="0.45", ms=size * 1.2, **outline, label="release")
    ax.plot(due, rows, "D", color="0.15", ms=size, **outline, label="due")
    if worst_label:
        ax.plot([due[worst], end[worst]], [worst, worst], color="black", lw=1.2)
    ax.set_ylim(count - 0.5, -0.5)
    ax.autoscale_view(scaley=False)
    _label_jobs(ax, schedule, worst, row_points, bool(worst_label))


def spans_of(schedule: Schedule) -> tuple[Times, Times, Times, Times]:
    """On the axis: the start and the end of each job, and of the changeover before it."""
    jobs, free = schedule.instance, np.append(0.0, schedule.completion[:-1])
    start = on_axis(jobs, schedule.start)
    end = np.maximum(start, on_axis(jobs, schedule.completion, are_ends=True))
    ready = on_axis(jobs, free + schedule.changeover, are_ends=True)
    return start, end, on_axis(jobs, free), ready


def enlarge_marks(legend: Any) -> None:
    """The marks shrink with the rows, but not their key."""
    for mark in legend.get_lines():
        mark.set_markersize(6)


def size_for(jobs: int) -> tuple[float, float]:
    return 11.0, min(max(1.5 + 0.19 * jobs, 3.2), 12.0)


def _shade_idle(ax: "Axes", schedule: Schedule) -> None:
    jobs, set_up = schedule.instance, np.append(0.0, schedule.completion[:-1]) + schedule.changeover
    idle = Rounding(jobs).all(schedule.start - set_up) > 0
    ready, start = on_axis(jobs, set_up[idle]), on_axis(jobs, schedule.start[idle])
    boxes(ax, ready, start, *ax.get_ylim(), "machine idle", color="0.92", lw=0, zorder=0)


def _label_jobs(
    ax: "Axes", schedule: Schedule, worst: int, row_points: float, is_bold: bool
) -> None:
    """As many as have room, the one that sets Lmax among them."""
    stride = int(np.ceil(10 / row_points))
    rows = range(worst % stride, len(schedule), stride)
    sequence = schedule.sequence
    labels = [label_of(sequence[row]) for row in rows]
    ax.set_yticks(rows, labels, parse_math=False, fontsize=9 if row_points > 14 else 8)
    ax.get_yticklabels()[rows.index(worst)].set_fontweight("bold" if is_bold else "normal")
    ax.set_ylabel(f"1 in {stride} is named" if stride > 1 else "")
