"""The plan of a whole shop."""

import json
import os
from collections.abc import Callable, Sequence
from dataclasses import FrozenInstanceError
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, cast

from pyaco._io.writing import SCHEDULE_FORMATS, format_for
from pyaco._model.ids import JobId
from pyaco._model.materials import Shortage
from pyaco._model.result import StopReason
from pyaco._model.shop import Shop
from pyaco._planning.progress.changes import Changes
from pyaco._planning.solution import Solution
from pyaco._report import chart, data_files, page, sentences, text, workbook
from pyaco._report.description import Description
from pyaco._report.entries import (
    PlannedOrder,
    PlannedStep,
    Purchase,
    planned_orders,
    planned_steps,
    purchases_in,
)
from pyaco._report.floor_lists import ListOptions, list_options
from pyaco._shop_api.machine_plan import MachinePlan, described_once, machine_plans, solution_of
from pyaco._util import checks, files
from pyaco._util.errors import InputError, public_errors, require
from pyaco._util.files import FilePath
from pyaco.plot._canvas import axes_for, shown_figure

if TYPE_CHECKING:
    from datetime import datetime

    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

WRITERS: dict[str, Callable[[Description, ListOptions], bytes]] = {
    "csv": lambda plan, _: data_files.table(plan, "csv"),
    "tsv": lambda plan, _: data_files.table(plan, "tsv"),
    "json": lambda plan, _: data_files.document(plan),
    "xlsx": workbook.workbook,
    "html": page.page,
}


class Plan:
    """What each of a shop's `machines` does, and how good that is. Printed, its summary. Immutable.

    `plan` makes one.
    """

    def __init__(self, machines: Sequence[MachinePlan]) -> None:
        vars(self)["machines"] = tuple(machines)

    @cached_property
    def machines(self) -> tuple[MachinePlan, ...]:
        """A MachinePlan for each that has work."""
        return machine_plans(self._described)

    @cached_property
    def _solution(self) -> Solution:
        views = [each._view for each in self.machines]
        whole = views[0][0] if views[0] else None
        if whole and views == [(whole, lane) for lane in range(len(whole.table.lanes))]:
            return whole
        return solution_of(self.machines)

    @property
    def _described(self) -> Description:
        return described_once(self._solution)

    @property
    def shop(self) -> Shop:
        """What was planned. After a previous plan, that is what was left of the shop."""
        return self._solution.shop

    @property
    def start(self) -> "datetime | None":
        """When it starts. None for a list in plain numbers."""
        return self._described.timeline.origin

    @property
    def time_unit(self) -> str | None:
        """Of its lateness, work and changeovers."""
        return self.shop.time_unit

    @property
    def objective(self) -> str:
        """What it makes least: "lateness", "tardiness", "late" or "makespan"."""
        return self._solution.objective

    @property
    def value(self) -> float:
        """Of the objective: in the time unit, or for "late" a weight."""
        return self._solution.amount(self._solution.value)

    @property
    def lower_bound(self) -> float:
        """No plan has a value below it."""
        return self._solution.amount(self._solution.lower_bound)

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """Whether the value meets the bound."""
        return "optimal" if self._solution.is_optimal() else "feasible"

    @property
    def assumes(self) -> list[str]:
        """What the bound and the status take as given: that frozen or pinned steps stay."""
        return sentences.assumptions(self._described)

    @property
    def runtime(self) -> float:
        """The seconds that planning took. It is 0 for a plan that was read from a file."""
        return self._solution.runtime

    @property
    def seed(self) -> int:
        """That of its search."""
        return self._solution.seed

    @property
    def stop_reason(self) -> StopReason:
        """Why the search ended: "optimal", "completed", "time_limit", "callback" or
        "interrupted"."""
        return self._solution.stop_reason

    @property
    def changes(self) -> Changes | None:
        """What differs from the previous plan, if there was one."""
        return self._solution.changes

    @cached_property
    def orders(self) -> tuple[PlannedOrder, ...]:
        """A PlannedOrder for each of the shop's, in the same order."""
        return planned_orders(self._described)

    @cached_property
    def steps(self) -> tuple[PlannedStep, ...]:
        """A PlannedStep for each row: machine by machine, in running order."""
        return planned_steps(self._described)

    @cached_property
    def purchases(self) -> tuple[Purchase, ...]:
        """A Purchase for each thing to buy, with the first to be ordered first."""
        return purchases_in(self._described)

    @property
    def short(self) -> tuple[Shortage, ...]:
        """A Shortage for each order that is left out, and each material that it lacks."""
        return self.shop._record.short

    @property
    def doubts(self) -> list[str]:
        """What was read that could make it wrong."""
        return list(self._described.doubts)

    @property
    def advice(self) -> list[dict[str, Any]]:
        """If it was asked for: each remedy's text, flags, value, count of late orders, and
        compared_value, which is its value on this plan's calendar."""
        return [each.as_dict() for each in self._solution.advice or ()]

    @property
    def late_jobs(self) -> int:
        """How many orders are late."""
        return self._described.late_count

    @property
    def rows(self) -> list[dict[str, Any]]:
        """A dict for each step, with the columns of the CSV. A data frame can be made of them."""
        return self._described.records()

    def order(self, id: JobId) -> PlannedOrder:
        """Return the order with this `id`, or raise a KeyError. Of lots, it is the last to end."""
        return self._orders_by_id[str(id)]

    @cached_property
    def _orders_by_id(self) -> dict[str, PlannedOrder]:
        by_end = self._solution.table.order_end.argsort(kind="stable").tolist()
        return {str(self.orders[index].id): self.orders[index] for index in by_end}

    def to_dict(self) -> dict[str, Any]:
        """Return what its JSON file holds, as lists, dicts, numbers and text."""
        return dict(json.loads(data_files.document(self._described)))

    @public_errors()
    def write(
        self,
        path: FilePath,
        *,
        list_days: int | None = None,
        list_columns: str | Sequence[str] | None = None,
    ) -> None:
        """Write it to `path`, as .html, .xlsx, .csv, .tsv or .json. A failure leaves the old file.

        The page and the workbook have lists for the floor. Those cover `list_days` working days, by
        default two, and have the `list_columns`, as "order,what,start,Customer".
        """
        self._write(path, None, list_options(list_days, list_columns))

    def _write(self, path: FilePath, format: str | None, lists: ListOptions | None = None) -> None:
        format, lists = plan_format(path, format), lists or list_options(None, None)
        if os.path.realpath(path) in self._described.record.paths:
            raise InputError(
                f"{path}: it holds the jobs or their changeovers. Write to another file"
            )
        try:
            content = WRITERS[format](self._described, lists)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        files.save(path, content)

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """Draw its Gantt chart, on the axes `ax` or else on a new figure, and return the figure."""
        if ax is None:
            return chart.draw(self._described, shown_figure)
        chart.draw_on(self._described, axes_for(ax, (0, 0)))
        return cast("Figure", ax.figure)

    def __str__(self) -> str:
        return text.summary(self._described)

    def __repr__(self) -> str:
        return f"<Plan: {sentences.opening(self._described)}>"

    def _repr_html_(self) -> str:
        return text.notebook_html(self._described)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Plan):
            return NotImplemented
        return (self.objective, self.shop, self.rows) == (other.objective, other.shop, other.rows)

    def __hash__(self) -> int:
        return hash(self.shop)

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"cannot assign to field {name!r}")

    def __reduce__(self) -> tuple[object, ...]:
        return plan_of, (self._solution,)


def plan_of(solution: Solution) -> Plan:
    found = object.__new__(Plan)
    vars(found)["_solution"] = solution
    return found


def description_of(plan: Plan) -> Description:
    return plan._described


def plan_format(path: FilePath, format: str | None = None) -> str:
    """Also checks all that can be known before there is anything to write."""
    files.check_writable(path)
    extension = (
        checks.one_of("format", format, WRITERS) if format else Path(path).suffix[1:].lower()
    )
    if extension in ("html", "htm"):
        require("bokeh", "plan")
        return "html"
    if extension not in WRITERS:
        raise InputError(f"{path}: the name must end in one of .{', .'.join(WRITERS)}")
    return format_for(path, SCHEDULE_FORMATS, format)
