"""The Gantt chart of a plan, with a panel for each machine."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from pyaco._planning import wording
from pyaco._planning.machines import MachinePlan
from pyaco._util.arrays import Times
from pyaco._util.errors import InputError
from pyaco.plot._canvas import label_of
from pyaco.plot._gantt import draw_jobs, enlarge_marks
from pyaco.plot._time_axis import days_of, label_time, on_axis, shade_closed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_PANELS = 50

_WIDTH, _ROW, _MARGIN = 12.0, 0.2, 1.0  # inches
_LOWEST, _TALLEST, _ALL_PANELS = 2.0, 9.0, 16.0


def draw(machines: Sequence[MachinePlan], make: Callable[[float, float], "Figure"]) -> "Figure":
    """On a figure that `make` gives for a width and a height."""
    if len(machines) > MAX_PANELS:
        raise InputError(f"a chart holds at most {MAX_PANELS} machines. Choose some with --where")
    tallest = np.clip(_ALL_PANELS / len(machines), _LOWEST, _TALLEST)
    heights = [min(_ROW * max(len(each.schedule), 3), tallest) for each in machines]
    figure = make(_WIDTH, sum(heights) + _MARGIN * (len(machines) + 0.7))
    panels = figure.subplots(len(machines), squeeze=False, height_ratios=heights)[:, 0]
    dues = list(map(_due_on_axis, machines))
    limits = _limits(machines, dues)
    for ax, plan, due in zip(panels, machines, dues, strict=True):
        schedule = plan.schedule
        draw_jobs(ax, schedule, due, "worst" if schedule.late_jobs else None)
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
    first = min(on_axis(each.instance, np.zeros(1))[0] for each in schedules)
    last = max(on_axis(each.instance, each.completion[-1:], are_ends=True)[0] for each in schedules)
    span, due = last - first or 1.0, np.concatenate(dues)
    near = due[(first - span / 4 <= due) & (due <= last + span / 4)]
    return near.min(initial=first) - span / 50, near.max(initial=last) + span / 50
