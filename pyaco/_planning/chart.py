"""The Gantt chart of a plan, with a panel for each machine."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from pyaco._model.rounding import Rounding
from pyaco._planning import wording
from pyaco._planning.machines import MachinePlan
from pyaco._util.arrays import Times
from pyaco._util.errors import InputError
from pyaco.plot._canvas import BLUE, GREEN, ORANGE, boxes, label_of
from pyaco.plot._gantt import draw_jobs, enlarge_marks, spans_of
from pyaco.plot._time_axis import days_of, label_time, on_axis, shade_closed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_PANELS = 50
MOST_ROWS = 100  # beyond which a row for each order could not be seen

_WIDTH, _ROW, _MARGIN = 12.0, 0.2, 1.0  # inches
_LOWEST, _TALLEST, _ALL_PANELS = 2.0, 9.0, 16.0


def draw(machines: Sequence[MachinePlan], make: Callable[[float, float], "Figure"]) -> "Figure":
    """On a figure that `make` gives for a width and a height."""
    if len(machines) > MAX_PANELS:
        raise InputError(f"a chart holds at most {MAX_PANELS} machines. Choose some with --where")
    tallest = np.clip(_ALL_PANELS / len(machines), _LOWEST, _TALLEST)
    counts = [len(each.schedule) for each in machines]
    heights = [min(_ROW * (max(n, 3) if n <= MOST_ROWS else 16), tallest) for n in counts]
    figure = make(_WIDTH, sum(heights) + _MARGIN * (len(machines) + 0.7))
    panels = figure.subplots(len(machines), squeeze=False, height_ratios=heights)[:, 0]
    dues = list(map(_due_on_axis, machines))
    limits = _limits(machines, dues)
    for ax, plan, due in zip(panels, machines, dues, strict=True):
        schedule = plan.schedule
        if len(schedule) <= MOST_ROWS:
            draw_jobs(ax, schedule, due, "worst" if schedule.late_jobs else None)
        else:
            _draw_lane(ax, plan)
        ax.set_xlim(limits)
        shade_closed(ax, schedule.instance)
        label_time(ax, schedule.instance)
        ax.grid(axis="x", color="0.8", lw=0.5)
        ax.set_axisbelow(True)
        name = f"{label_of(plan.machine)}.  " * (plan.machine != "")
        ax.set_title(name + wording.outcome(schedule)[:110], loc="left", parse_math=False)
    keys = {
        label: mark
        for ax in panels
        for mark, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    place: dict[str, Any] = {"loc": "outside lower center", "ncols": len(keys), "frameon": False}
    enlarge_marks(figure.legend(keys.values(), keys, **place))
    start = wording.moment_text(machines[0].schedule.instance.origin or 0)
    figure.suptitle(f"Plan from {start}", fontweight="bold")
    return figure


def _draw_lane(ax: "Axes", plan: MachinePlan) -> None:
    """All the orders on one lane, with the changeovers below it and the lateness above."""
    schedule, jobs = plan.schedule, plan.schedule.instance
    lateness = Rounding(jobs).all(schedule.lateness)
    late, changed, worst = lateness > 0, schedule.changeover > 0, int(lateness.argmax())
    height = lateness[worst] if late.any() else 1.0
    start, end, free, ready = spans_of(schedule)
    lane, below = (-0.05 * height, -0.3 * height), (-0.34 * height, -0.46 * height)
    outlined: dict[str, Any] = {"lw": 0.6, "zorder": 3}
    boxes(ax, start[~late], end[~late], *lane, "on time", color=BLUE, lw=0)
    boxes(ax, start[late], end[late], *lane, "late", color=ORANGE, lw=0.6)
    boxes(ax, start[late], end[late], 0, lateness[late], "late", color=ORANGE, **outlined)
    boxes(ax, free[changed], ready[changed], *below, "changeover", color=GREEN, lw=0.3, zorder=3)
    levels = np.linspace(0, height, 3) if late.any() else np.zeros(0)
    labels = [wording.amount_text(level, jobs) + " late" * bool(level) for level in levels]
    ax.set_yticks(
        [np.mean(below), np.mean(lane), *levels[1:]], ["changeovers", "orders", *labels[1:]]
    )
    ax.set_ylim(-0.5 * height, (1.2 if late.any() else 0) * height)
    if late.any():
        chosen = slice(worst, worst + 1)
        boxes(ax, start[chosen], end[chosen], 0, height, "worst", color="black", lw=1.2, zorder=4)
        name = label_of(wording.worst_order(schedule))
        ax.text(end[worst], height, name, ha="center", va="bottom", size=9, parse_math=False)


def _due_on_axis(plan: MachinePlan) -> Times:
    """As the list gives them, and NaN where it gives none."""
    given = [plan._due[index] for index in plan.schedule._order.tolist()]
    origin = plan.schedule.instance.origin
    if origin is None:
        return np.array(given, np.float64)
    return np.where(
        [due is None for due in given], np.nan, days_of([due or origin for due in given])
    )


def _limits(machines: Sequence[MachinePlan], dues: Sequence[Times]) -> tuple[float, float]:
    """All the work, and the due times near it. One far away would squeeze the rest."""
    schedules = [each.schedule for each in machines]
    first = min(
        on_axis(each.instance, each.start[:1] * (each.changeover[0] == 0))[0] for each in schedules
    )
    last = max(on_axis(each.instance, each.completion[-1:], are_ends=True)[0] for each in schedules)
    span, due = last - first or 1.0, np.concatenate(dues)
    near = due[(first - span / 4 <= due) & (due <= last + span / 4)]
    return near.min(initial=first) - span / 50, near.max(initial=last) + span / 50
