"""The Gantt chart of a plan: a lane for each machine, or for a short plain list a row for each
order."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from pyaco._model import wording
from pyaco._model.ids import JobId
from pyaco._report import sentences
from pyaco._report.description import Description, Lane
from pyaco._util.arrays import Ticks, Times
from pyaco._util.errors import InputError
from pyaco.plot._canvas import BLUE, GREEN, ORANGE, VERMILION, boxes, fonts_for, label_of
from pyaco.plot._time_axis import days_of, label_dates

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_LANES = 300

_MOST_PANELS = 6
_MOST_ROWS = 60  # beyond which a row for each order would be too much to look through
_WIDTH, _ROW, _LANE, _MARGIN, _TALLEST = 13.0, 0.22, 0.4, 1.0, 12.0  # inches
_LABEL_POINTS = 7
_MOST_BREAKS = 150  # in a lane. More would blur, so then only those of a day or more are shaded
_DAY = 86_400_000  # in ticks


def draw(plan: Description, make: Callable[[float, float], "Figure"]) -> "Figure":
    """On a figure that `make` gives for a width and a height."""
    if len(plan.lanes) > MAX_LANES:
        raise InputError(
            f"a chart holds at most {MAX_LANES} machines. Write the page: -o plan.html"
        )
    with fonts_for(_names_in(plan)):
        chart = _Chart(plan)
        is_short = len(plan.lanes) <= _MOST_PANELS and len(plan.shop.orders) <= _MOST_ROWS
        figure = chart.by_order(make) if plan.is_plain and is_short else chart.by_machine(make)
        _add_legend(figure, figure.axes, "outside lower center")
        title = (
            f"Plan from {wording.moment_text(plan.timeline.origin or 0)}. {sentences.verdict(plan)}"
        )
        if plan.doubts:
            title += "\nSome of what was read is in doubt: see the summary."
        figure.suptitle(title, fontweight="bold", size=11, parse_math=False)
    return figure


def draw_on(plan: Description, ax: "Axes") -> None:
    """Draw a lane for each machine on the caller's axes."""
    with fonts_for(_names_in(plan)):
        _Chart(plan).lanes_on(ax)
        _add_legend(ax, [ax], "lower center", bbox_to_anchor=(0.5, 1))


def _names_in(plan: Description) -> list[JobId]:
    return [*(lane.name for lane in plan.lanes), *(order.id for order in plan.shop.orders)]


def _add_legend(owner: Any, axes: Sequence["Axes"], place: str, **more: object) -> None:
    keys = {
        label: mark
        for ax in axes
        for mark, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    owner.legend(keys.values(), keys, loc=place, ncols=len(keys), frameon=False, **more)


class _Chart:
    def __init__(self, plan: Description) -> None:
        self._plan = plan
        first = min(plan.table.start.min(), 0 if plan.table.changeover.any() else np.inf)
        last = plan.table.end.max()
        span, due = last - first or 1.0, plan.problem.due
        # The due times near the work are shown too. One far away would squeeze the rest.
        near = (
            due[(first - span / 4 <= due) & (due <= last + span / 4)] if plan.is_plain else due[:0]
        )
        self._limits = np.array(
            [near.min(initial=first) - span / 100, near.max(initial=last) + span / 100]
        )

    def _on_axis(self, ticks: Times) -> Times:
        timeline = self._plan.timeline
        return (
            days_of(timeline.origin) + ticks / _DAY
            if timeline.origin
            else ticks / timeline.per_unit
        )

    def by_order(self, make: Callable[[float, float], "Figure"]) -> "Figure":
        plan = self._plan
        heights = [_ROW * max(len(lane.steps), 3) for lane in plan.lanes]
        figure = make(_WIDTH, sum(heights) + _MARGIN * (len(heights) + 0.7))
        panels = figure.subplots(len(heights), squeeze=False, height_ratios=heights)[:, 0]
        for ax, lane in zip(panels, plan.lanes, strict=True):
            rows, orders = np.arange(len(lane.steps)), plan.problem.order_of[lane.steps]
            self._shade(ax, [lane], np.array([-0.5]), np.array([len(rows) - 0.5]))
            self._bars(ax, [lane], [rows])
            due = self._on_axis(plan.problem.due[orders])
            ax.plot(due, rows, "D", color="0.15", ms=5, mec="white", label="due", zorder=4)
            self._frame(ax, [label_of(plan.shop.orders[order].id) for order in orders])
            name = f"{label_of(lane.name)}.  " if lane.name != "" else ""
            facts = sentences.facts(plan, lane).get("Orders", "")
            ax.set_title(name + facts[:110], loc="left", size=10, parse_math=False)
        return figure

    def by_machine(self, make: Callable[[float, float], "Figure"]) -> "Figure":
        lanes = self._plan.lanes_in_flow
        height = max(min(_LANE * len(lanes), _TALLEST), _ROW * len(lanes), 1.2)
        figure = make(_WIDTH, height + 1.5 * _MARGIN)
        self.lanes_on(figure.add_subplot())
        return figure

    def lanes_on(self, ax: "Axes") -> None:
        lanes = self._plan.lanes_in_flow
        places = np.arange(len(lanes), dtype=np.float64)
        self._shade(ax, lanes, places - 0.5, places + 0.5)
        self._bars(ax, lanes, [np.full(len(lane.steps), k) for k, lane in enumerate(lanes)])
        self._frame(ax, [label_of(lane.name) for lane in lanes])
        for place, lane in enumerate(lanes):
            self._name_bars(ax, lane, place)
            if place and lane.group != lanes[place - 1].group:
                ax.axhline(place - 0.5, color="0.4", lw=0.6)

    def _frame(self, ax: "Axes", labels: Sequence[str]) -> None:
        ax.set_xlim(*self._on_axis(self._limits))
        ax.set_ylim(len(labels) - 0.5, -0.5)
        ax.set_yticks(range(len(labels)), labels, parse_math=False, size=9)
        ax.tick_params(axis="x", labelsize=9)
        if origin := self._plan.timeline.origin:
            label_dates(ax, origin.tzinfo)
        else:
            ax.set_xlabel(wording.with_unit("time", self._plan.unit))
        ax.grid(axis="x", color="0.8", lw=0.5)
        ax.set_axisbelow(True)

    def _shade(self, ax: "Axes", lanes: Sequence[Lane], tops: Times, bottoms: Times) -> None:
        shapes = []
        for lane, top, bottom in zip(lanes, tops, bottoms, strict=True):
            opens, closes = self._plan.open_spans(lane, *self._limits)
            begins, ends = np.append(self._limits[0], closes), np.append(opens, self._limits[1])
            is_shown = ends - begins > (0.95 * _DAY if len(begins) > _MOST_BREAKS else 0)
            shapes.append(np.broadcast_arrays(begins[is_shown], ends[is_shown], top, bottom))
        left, right, top, bottom = np.hstack(shapes)
        boxes(
            ax,
            self._on_axis(left),
            self._on_axis(right),
            top,
            bottom,
            "closed",
            color="0.9",
            lw=0,
            zorder=0,
        )

    def _bars(self, ax: "Axes", lanes: Sequence[Lane], rows: Sequence[Ticks]) -> None:
        """Late work is taller, so that it stands out without its colour too."""
        plan, work, changes = self._plan, [], []
        has_late = np.bincount(plan.table.leaders, plan.is_late[plan.problem.order_of]) > 0
        for lane, its_rows in zip(lanes, rows, strict=True):
            begins, ends, places = plan.pieces(lane)
            is_late = has_late[lane.steps[places]]
            work.append([self._on_axis(begins), self._on_axis(ends), its_rows[places], is_late])
            begins, ends, places = plan.changeover_pieces(lane)
            changes.append([self._on_axis(begins), self._on_axis(ends), its_rows[places]])
        left, right, row, is_late = np.hstack(work)
        is_roomy = np.median(right - left) > np.ptp(self._on_axis(self._limits)) / 250
        edge: dict[str, Any] = {"edgecolor": "white", "lw": 0.5} if is_roomy else {"lw": 0}
        for chosen, reach, label, style in (
            (
                is_late == 0,
                0.27,
                "on time" if plan.has_dues else "work",
                {"facecolor": BLUE, **edge},
            ),
            (
                is_late == 1,
                0.42,
                "late (taller)",
                {"facecolor": ORANGE, **edge, "edgecolor": VERMILION},
            ),
        ):
            boxes(
                ax,
                left[chosen],
                right[chosen],
                row[chosen] - reach,
                row[chosen] + reach,
                label,
                **style,
            )
        left, right, row = np.hstack(changes)
        boxes(ax, left, right, row - 0.13, row + 0.13, "changeover", color=GREEN, lw=0.2)

    def _name_bars(self, ax: "Axes", lane: Lane, place: int) -> None:
        """Those that are wide enough."""
        plan = self._plan
        begins, ends, places = plan.pieces(lane)
        points = (ends - begins) / np.ptp(self._limits) * 72 * (_WIDTH - 1.5)
        for piece in np.flatnonzero(points > _LABEL_POINTS).tolist():
            order = plan.problem.order_of[lane.steps[places[piece]]]
            name = label_of(plan.shop.orders[order].id)
            if points[piece] > 0.62 * _LABEL_POINTS * len(name.encode()) + 2:
                middle = float(self._on_axis((begins[piece] + ends[piece]) / 2))
                ink = "black" if plan.is_late[order] else "white"
                ax.text(
                    middle,
                    place,
                    name,
                    ha="center",
                    va="center",
                    color=ink,
                    size=_LABEL_POINTS,
                    parse_math=False,
                )
