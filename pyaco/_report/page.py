"""A plan as one page that needs no network: Bokeh draws its lanes, and our scripts do the rest.

The list's text goes into the page as JSON alone. The script sets it as text, and never as markup.
"""

import json
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from datetime import datetime
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from pyaco._model.orders import label_of
from pyaco._model.periods import Periods
from pyaco._model.times import from_instant, instant_of, is_repeated
from pyaco._model.wording import amount_text, as_due, day_text, moment_text
from pyaco._planning.explaining.closed_time import downtime, gaps_in
from pyaco._report import news, sentences, supply_lists
from pyaco._report.data_files import plain_cell
from pyaco._report.description import Description, Lane
from pyaco._report.floor_lists import Floor, ListOptions
from pyaco._util.arrays import Times
from pyaco._util.display import show
from pyaco._util.errors import require

_SCRIPTS = ("page_tables.js", "page_supply.js", "page_axis.js", "page_chart.js", "page.js")
_DAY = 86_400_000  # in ticks
_MOST_REASONS = 2000  # of the latest orders. The workbook has every reason
_MOST_DAYS = 400  # of the table of loads
_MOST_BREAKS = 40_000  # of all lanes. Beyond that only those of a day or more are shaded


def page(plan: Description, lists: ListOptions) -> bytes:
    require("bokeh", "plan")
    from bokeh.embed import json_item
    from bokeh.resources import Resources

    from pyaco._report.page_figure import figure_for

    content = _Content(plan)
    figure = figure_for(len(plan.lanes))
    data = content.as_data() | {"figure": json_item(figure), "lists": _lists(Floor(plan, lists))}
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    bokeh = "\n".join(Resources("inline", components=["bokeh"], log_level="warn").js_raw)
    parts = {"style": _own("page.css"), "script": "\n".join(map(_own, _SCRIPTS)), "bokeh": bokeh}
    return Template(_own("page.html")).substitute(parts, data=text.replace("<", "\\u003c")).encode()


def _own(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


def _coded(cells: Iterable[object]) -> dict[str, list[Any]]:
    """A column as its distinct texts and an index for each cell, which is far shorter."""
    texts: dict[object, int] = {}
    codes = [texts.setdefault(cell, len(texts)) for cell in cells]
    return {
        "texts": ["" if each is None else show(plain_cell(each)) for each in texts],
        "codes": codes,
    }


def _lists(floor: Floor) -> list[dict[str, Any]]:
    return [
        {
            "heading": floor.heading_of(each),
            "header": each.header,
            "rows": each.rows,
            "orders": each.orders,
        }
        for each in floor.lists()
    ]


def _listing(listing: supply_lists.Listing) -> dict[str, Any]:
    rows = [
        [cell if isinstance(cell, str) else _moment(cell) for cell in row] for row in listing.rows
    ]
    return {"heading": listing.heading, "header": listing.header, "rows": rows}


def _moment(moment: Any) -> str:
    if moment is None or isinstance(moment, int | float):
        return "" if moment is None else show(moment)
    return moment_text(moment) if isinstance(moment, datetime) else day_text(moment)


def _squeezed(moment: datetime, place: float) -> float:
    """Both passes through a repeated hour share that hour of the axis, so that time runs on."""
    first, second = (instant_of(moment.replace(fold=fold), None) for fold in (0, 1))
    instants = range(first, second + 1)
    to_change = bisect_left(instants, 1, key=lambda each: from_instant(each, moment.tzinfo).fold)
    into_the_hour = second - first - to_change
    return place - into_the_hour + (into_the_hour + moment.fold * (second - first)) // 2


class _Content:
    """Along the axis a date is the wall clock in milliseconds, and a number is in the shop's
    unit."""

    def __init__(self, plan: Description) -> None:
        self._plan, self._lanes = plan, plan.lanes_in_flow
        self._repeated: dict[float, str] = {}  # what to call the places in a repeated hour
        self._end = float(plan.table.end.max())
        self._downtime = downtime(plan.problem, self._end)

    def _on_axis(self, ticks: Times) -> list[float]:
        timeline = self._plan.timeline
        if timeline.origin is None:
            return timeline.amounts(ticks)
        if timeline.origin.tzinfo is None:
            return list((ticks.astype(np.int64) + timeline.zero).tolist())
        moments = timeline.moments(ticks)
        wall = np.array([moment.replace(tzinfo=None) for moment in moments], "M8[ms]")
        places: list[float] = wall.astype(np.int64).tolist()
        for index, moment in enumerate(moments):
            if is_repeated(moment):
                places[index] = _squeezed(moment, places[index])
                self._repeated[places[index]] = moment_text(moment)
        return places

    def as_data(self) -> dict[str, Any]:
        plan = self._plan
        own = plan.own_from - plan.has_needs - plan.has_lots - plan.has_loads  # shown like its own
        columns = list(zip(*plan.rows, strict=True))
        work = {amount: amount_text(amount, plan.unit) for amount in {*columns[6], *columns[7]}}
        steps, late = plan.row_steps, sentences.late_table(plan, plan.latest_orders, _MOST_REASONS)
        return {
            "isDated": plan.shop.origin is not None,
            "hasDues": plan.has_dues,
            "limits": self._on_axis(np.array([0, self._end])),
            "folds": self._spans(*self._folds()),
            "news": [
                *news.quote(plan),
                *news.changes(plan),
                *(text for _, text in supply_lists.notes(plan)),
            ],
            "verdict": sentences.verdict(plan),
            "opening": f"{sentences.opening(plan)} {sentences.quality(plan)}",
            "doubts": list(map(plain_cell, plan.doubts)),
            "notes": list(map(plain_cell, sentences.remarks(plan))),
            "proofsLabel": "Proved for the list as read" if plan.doubts else "Proved for any plan",
            "proofs": [sentences.overload(plan, each) for each in plan.overloads[:3]],
            "advice": sentences.advice(plan),
            "lanes": list(map(self._lane, self._lanes)),
            "orders": self._orders(),
            "late": plan.latest_orders,
            "lateTable": [_coded(column) for column in zip(*late, strict=True)],
            "steps": {
                "order": plan.problem.order_of[steps].tolist(),
                "start": self._on_axis(plan.table.start[steps]),
                "end": self._on_axis(plan.table.end[steps]),
                "name": _coded(columns[8] if plan.has_steps else [None] * len(steps)),
                "ready": self._on_axis(plan.table.ready[steps]),
                "family": _coded(plan.problem.steps[step].family for step in steps.tolist()),
                "tool": _coded(plan.tool_of(step) for step in steps.tolist()),
                "changed": self._changed_rows(),
                "loads": self._loads(),
                "work": _coded(work[amount] for amount in columns[6]),
                "changeover": _coded(work[amount] if amount else None for amount in columns[7]),
            },
            "headers": list(map(plain_cell, plan.header[own:])),
            "cells": list(map(_coded, columns[own:])),
            "days": self._days(),
            "listings": list(map(_listing, supply_lists.listings(plan))),
            "stocks": [
                {"name": str(name), "times": self._on_axis(times), "levels": levels}
                for name, times, levels in supply_lists.stock_lines(plan)
            ],
            "repeated": self._repeated,
        }

    def _folds(self) -> Times:
        """Return the spans in which no machine of the shop's own works, and none is down."""
        plan = self._plan
        own = [lane for lane in self._lanes if not plan.shop.machines[lane.index].outside]
        by_calendar = {lane.calendar: lane for lane in own or self._lanes}
        spans = [plan.open_spans(lane, 0, self._end) for lane in by_calendar.values()]
        shown = Periods.of(np.hstack([*spans, *self._downtime.values()]).astype(np.int64), 0)
        folds = gaps_in(np.array(shown[:2], np.float64), 0, self._end)
        return folds if plan.shop.origin else folds[:, :0]

    def _orders(self) -> dict[str, Any]:
        plan = self._plan
        is_due = np.isfinite(plan.problem.due)
        axis = self._on_axis(np.where(is_due, plan.problem.due, 0))
        late = plan.latest_orders
        return {
            "id": [str(order.id) for order in plan.shop.orders],
            "due": [each if has else None for each, has in zip(axis, is_due.tolist(), strict=True)],
            "dueText": _coded(_moment(as_due(due)) for due in plan.dues),
            "lateBy": {k: sentences.late_by(plan, k) for k in late},
            "reason": {k: sentences.reason(plan, k) for k in late[:_MOST_REASONS]},
        }

    def _changed_rows(self) -> list[int]:
        """List the rows that are new or changed since the previous plan."""
        changes, orders = self._plan.solution.changes, self._plan.shop.orders
        if changes is None:
            return []
        new, changed = set(changes.new), set(changes.steps)
        return [
            row
            for row, (index, place) in enumerate(self._plan.row_places)
            if orders[index].id in new
            or (orders[index].id, label_of(orders[index], place)) in changed
        ]

    def _loads(self) -> dict[int, tuple[list[int], str]]:
        """By the row of its first step, each load's rows and how full it is."""
        rows = {step: row for row, step in enumerate(self._plan.row_steps.tolist())}
        return {
            rows[step]: ([rows[each] for each in load.steps], sentences.fullness(load))
            for step, load in self._plan.loads.items()
            if step == load.steps[0]
        }

    def _lane(self, lane: Lane) -> dict[str, Any]:
        plan = self._plan
        begins, ends = gaps_in(plan.open_spans(lane, 0, self._end), 0, self._end)
        is_shown = ends - begins > (
            0.95 * _DAY if len(begins) * len(self._lanes) > _MOST_BREAKS else 0
        )
        return {
            "name": str(lane.name) or "The machine",
            "isOutside": plan.shop.machines[lane.index].outside,
            "group": None if lane.group is None else str(lane.group),
            "rows": [lane.rows.start, lane.rows.stop],
            "load": None if lane.load_to_due is None else round(100 * lane.load_to_due),
            "work": self._spans(*plan.pieces(lane)),
            "changeovers": self._spans(*plan.changeover_pieces(lane)),
            "closed": self._spans(begins[is_shown], ends[is_shown]),
            "down": self._spans(*self._downtime.get(lane.index, np.zeros((2, 0)))),
        }

    def _spans(self, begins: Times, ends: Times, *places: Any) -> list[Sequence[float]]:
        return [self._on_axis(begins), self._on_axis(ends), *(each.tolist() for each in places)]

    def _days(self) -> dict[str, Any] | None:
        """For each lane and day, the hours that it is busy and the hours that it works."""
        plan, origin = self._plan, self._plan.timeline.origin
        if origin is None:
            return None
        first = origin.toordinal()
        count = min(
            plan.timeline.moments(np.array([self._end]))[0].toordinal() - first + 1, _MOST_DAYS
        )
        midnights = [datetime.fromordinal(first + k) for k in range(count + 1)]
        edges = plan.timeline.ticks(midnights).clip(0)

        def hours(begins: Times, ends: Times) -> Times:
            begins, ends = Periods.of(np.array([begins, ends], np.int64), 0)[:2]  # type: ignore[assignment]
            order = begins.argsort(kind="stable")
            marks = np.stack([begins[order], ends[order]], axis=1).reshape(-1)
            totals = np.append(0, np.repeat((ends - begins)[order].cumsum(), 2)[:-1])
            return (
                np.diff(np.interp(edges, marks, totals)) / 3_600_000
                if len(marks)
                else np.zeros(count)
            )

        busy = [
            hours(*plan.pieces(e)[:2]) + hours(*plan.changeover_pieces(e)[:2]) for e in self._lanes
        ]
        working = [hours(*plan.open_spans(lane, 0, edges[-1])) for lane in self._lanes]
        for each in plan.unit_loads:
            assert plan.holdings
            busy.append(hours(*plan.holdings.work_of(each.unit)))
            working.append(hours(*plan.holdings.hours_of(each.unit, edges[-1])))
        return {
            "rows": [
                *(str(lane.name) or "The machine" for lane in self._lanes),
                *(each.name for each in plan.unit_loads),
            ],
            "names": [day_text(day) for day in midnights[:-1]],
            "busy": np.round(busy, 1).tolist(),
            "working": np.round(working, 1).tolist(),
        }
