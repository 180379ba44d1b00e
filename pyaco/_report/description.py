"""One description of a plan, in its shop's units and dates. Every writer takes its figures here."""

from collections import Counter, defaultdict
from datetime import date, datetime
from functools import cached_property
from itertools import compress
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from pyaco._model.bookings import Booking
from pyaco._model.calendar import Calendar, ever_closes
from pyaco._model.ids import JobId
from pyaco._model.lots import count_loads, fill_of
from pyaco._model.orders import Moment, is_cut, label_of
from pyaco._model.plan_columns import CREW_COLUMNS, LOT_COLUMNS, PLAN_COLUMNS, STEP_COLUMN
from pyaco._model.staff import text_of
from pyaco._model.times import of_one_type, plain_list
from pyaco._model.wording import days_between
from pyaco._planning.explaining.holding import Holdings
from pyaco._planning.explaining.overload import Overload
from pyaco._planning.explaining.reasons import Reason, Reasons
from pyaco._planning.explaining.stock import Stocks
from pyaco._planning.solution import Solution
from pyaco._report.closed_days import closed_days, holiday_doubts
from pyaco._report.crew_facts import (
    UnitLoad,
    missed_pins,
    overlong_waits,
    people_in,
    tools_elsewhere,
    unit_loads,
)
from pyaco._report.own_columns import OwnColumns
from pyaco._util.arrays import Ticks, Times
from pyaco._util.display import natural


class Explanation(NamedTuple):
    """These orders cannot start before `start`, and are all due by `due`, or precede one that is.

    That leaves the `available` working time for their `work` and at least these `changeovers`, so
    in every plan some order has at least this `lateness`.
    """

    orders: tuple[JobId, ...]
    start: float | datetime
    due: float | datetime
    available: float
    work: float
    changeovers: float
    lateness: float


class Load(NamedTuple):
    number: int
    steps: list[int]
    filled: float  # its share of the capacity
    full_before: int  # the loads that its first step fills alone


class Lane(NamedTuple):
    """What one machine does. The amounts are in the shop's unit."""

    index: int  # type: ignore[assignment]
    name: JobId
    group: JobId | None
    calendar: Calendar | None
    steps: Ticks  # in running order
    rows: slice  # of the plan's
    orders: Ticks
    own_part: int | None  # if it is a part all by itself, with one step for each order
    work: float
    changeovers: float
    end: Moment
    load: float  # the share of its working time that is busy, until its last step ends
    load_to_due: float | None  # all its work, over its working time until the last due time


class Description:
    def __init__(self, solution: Solution) -> None:
        self.solution, self.shop, self.table = solution, solution.shop, solution.table
        self.problem, self.timeline = solution.problem, solution.problem.timeline
        self.record, self.unit = solution.shop._record, solution.shop.time_unit
        self.has_needs = self.problem.has_phases and self.table.phases is not None
        self.has_lots = any(map(is_cut, self.shop.orders))
        self.has_loads = any(self.shop.machines[index].capacity for index in self.table.lanes)
        self.has_steps = (
            self.record.has_steps
            or self.has_needs
            or self.has_lots
            or self.has_loads
            or len(self.problem.steps) > len(self.shop.orders)
        )
        self.has_dues = bool(np.isfinite(self.problem.due).any())
        self.is_late = self.table.lateness > 0
        self._known_reasons: dict[int, Reason] = {}
        self.late_count = int(self.is_late.sum())

    @property
    def is_plain(self) -> bool:
        """Whether each machine stands alone, with one step for each order."""
        return not self.has_steps and all(part.is_one_machine for part in self.solution.parts)

    @property
    def counts_working_time(self) -> bool:
        return self.has_dues and any(ever_closes(lane.calendar) for lane in self.lanes)

    @property
    def margin(self) -> float | None:
        """If it is just in time, the working time that orders are to have in hand."""
        margin = self.solution.wishes.margin
        return None if margin is None else _tidy(self.timeline.in_units([margin]))[0]

    @cached_property
    def stocks(self) -> Stocks:
        return Stocks(self.table)

    @cached_property
    def header(self) -> list[str]:
        planned = [*PLAN_COLUMNS, STEP_COLUMN] if self.has_steps else list(PLAN_COLUMNS)
        planned += CREW_COLUMNS if self.has_needs else ()
        planned += compress(LOT_COLUMNS, (self.has_lots, self.has_loads))
        own = self.record.headers
        return [*planned, *(f"{name} (list)" if name in planned else name for name in own)]

    @property
    def own_from(self) -> int:
        """The place of the first of the list's own columns."""
        return len(self.header) - len(self.record.headers)

    @cached_property
    def row_steps(self) -> Ticks:
        """The step of each row."""
        return np.concatenate([lane.steps for lane in self.lanes])

    @cached_property
    def loads(self) -> dict[int, Load]:
        """By step, for those on machines with a capacity. They are numbered as they start."""
        table, members = self.table, defaultdict[int, list[int]](list)
        for index, steps in table.lanes.items():
            for step in steps.tolist() if self.shop.machines[index].capacity else ():
                members[int(table.leaders[step])].append(step)
        found: dict[int, Load] = {}
        for number, leader in enumerate(sorted(members, key=table.start.__getitem__), 1):
            machine, own = self.shop.machines[table.machine[leader]], members[leader]
            filled = sum(fill_of(self.problem.steps[step], machine) for step in own)
            count = count_loads(self.problem.steps[leader].size, machine.capacity)
            found |= dict.fromkeys(own, Load(number, own, filled, count - 1))
        return found

    @cached_property
    def holdings(self) -> Holdings | None:
        return None if self.table.phases is None else Holdings(self.table)

    @cached_property
    def unit_loads(self) -> list[UnitLoad]:
        return unit_loads(self.table, self.holdings) if self.holdings else []

    @cached_property
    def people(self) -> set[int]:
        """The units with work that are people, and not tools."""
        return people_in(self.table, self.holdings, self.own_columns) if self.holdings else set()

    def tool_of(self, step: int) -> str:
        """If only one machine uses a tool, only the list names it."""
        stints = self.holdings.by_step.get(step, ()) if self.holdings else ()
        names = [
            self.holdings.units[each.unit].name
            for each in stints
            if self.holdings and each.unit not in self.people
        ]
        return ", ".join(names) or str(self.own_columns.of_step(step, "tool") or "")

    @cached_property
    def _work(self) -> Times:
        """By step, in the shop's unit, with what a slower person adds."""
        extra = self.table.work - self.problem.modes["time"][self.table.mode]
        found: Times = self.problem.work[self.table.mode] + extra / self.timeline.per_unit
        return found

    @cached_property
    def row_places(self) -> list[tuple[int, int]]:
        """For each row, the index of its order and its place in that."""
        orders = self.problem.order_of[self.row_steps]
        places = self.row_steps - self.problem.first_step[orders]
        return list(zip(orders.tolist(), places.tolist(), strict=True))

    @property
    def order_starts(self) -> Times:
        starts = self.table.start[: len(self.problem.steps)]
        return np.minimum.reduceat(starts, self.problem.first_step[: len(self.shop.orders)])

    @cached_property
    def held_steps(self) -> int:
        """Count the pinned and the frozen steps, which every bound takes as given."""
        fixed = sum(
            (step.fixed_on is not None or step.fixed_start is not None) and step.status != "started"
            for step in self.problem.steps
        )
        return max(fixed, self.solution.frozen)

    @cached_property
    def dues(self) -> list[Moment | None]:
        """By order."""
        is_due = np.isfinite(self.problem.due)
        moments = self.timeline.moments(np.where(is_due, self.problem.due, 0))
        return [due if has else None for due, has in zip(moments, is_due.tolist(), strict=True)]

    @cached_property
    def ends(self) -> list[Moment]:
        """By order."""
        return self.timeline.moments(self.table.order_end)

    @cached_property
    def days_late(self) -> list[int | None]:
        """By order, the calendar days from its due date to its end. None without dates."""
        days = map(days_between, self.dues, self.ends)
        return [
            count if is_late else count and 0
            for count, is_late in zip(days, self.is_late.tolist(), strict=True)
        ]

    @cached_property
    def own_columns(self) -> OwnColumns:
        return OwnColumns(self.table)

    @cached_property
    def latenesses(self) -> list[float | None]:
        """By order."""
        amounts = self.timeline.amounts(self.table.lateness)
        return [None if due is None else each for each, due in zip(amounts, self.dues, strict=True)]

    @cached_property
    def rows(self) -> list[tuple[Any, ...]]:
        """A row for each step, machine by machine."""
        problem, table, timeline, steps = self.problem, self.table, self.timeline, self.row_steps
        orders = problem.order_of[steps].tolist()
        columns: list[list[Any]] = [
            [lane.name for lane in self.lanes for _ in range(len(lane.steps))],
            [self.shop.orders[order].id for order in orders],
            timeline.moments(table.start[steps]),
            timeline.moments(table.end[steps]),
            [self.dues[order] for order in orders],
            [self.latenesses[order] for order in orders],
            _tidy(self._work[steps]),
            timeline.amounts(table.changeover[steps]),
        ]
        if self.has_steps:
            columns.append([label_of(self.shop.orders[k], place) for k, place in self.row_places])
        if self.holdings and self.has_needs:
            columns += [
                timeline.moments(self.holdings.phases[name][steps]) for name in CREW_COLUMNS[:2]
            ]
            columns.append([text_of(table.holds_of(step)) for step in steps.tolist()])
        if self.has_lots:
            columns.append([problem.steps[step].lot or None for step in steps.tolist()])
        if self.has_loads:
            columns.append([self.loads.get(step, (None,))[0] for step in steps.tolist()])
        cells = map(self.own_columns.cells_of, steps.tolist())
        return [(*row, *its) for row, its in zip(zip(*columns, strict=True), cells, strict=True)]

    @cached_property
    def bookings(self) -> list[Booking]:
        """The same rows as records."""
        found = []
        for row, place, step in zip(
            self.rows, self.row_places, self.row_steps.tolist(), strict=True
        ):
            machine, order, start, end, due, lateness, work, changeover = row[: len(PLAN_COLUMNS)]
            names = str(machine), str(order), str(label_of(self.shop.orders[place[0]], place[1]))
            phases = (*row[9:11], self.table.holds_of(step)) if self.has_needs else (None, None, ())
            lot = self.problem.steps[step].lot
            facts = start, end, work, changeover, due, lateness, *phases
            found.append(Booking._make((*names, *facts, place, lot, int(self.table.turns[step]))))
        return found

    @cached_property
    def _typed_rows(self) -> list[tuple[Any, ...]]:
        return of_one_type(self.rows)

    def records(self, rows: slice = slice(None)) -> list[dict[str, Any]]:
        """Return these rows as dicts, ready for a data frame."""
        return [dict(zip(self.header, row, strict=True)) for row in self._typed_rows[rows]]

    @cached_property
    def lanes(self) -> list[Lane]:
        """In the order of the shop's machines."""
        problem, table, timeline = self.problem, self.table, self.timeline
        parts = self.solution.parts
        own_parts = {int(p.machines[0]): k for k, p in enumerate(parts) if p.is_one_machine}
        last_due = problem.due[np.isfinite(problem.due)].max(initial=0)
        found, first_row = [], 0
        for index, steps in table.lanes.items():
            machine, end = self.shop.machines[index], table.end[steps].max()
            leading = steps[table.leaders[steps] == steps]
            work, changeovers = table.busy[leading].sum(), table.changeover[steps].sum()
            calendar = int(problem.machines["calendar"][index])
            until_end, until_due = problem.time.worked(calendar, np.array([end, last_due])).tolist()
            lane = Lane(
                index,
                machine.name,
                machine.group,
                machine.calendar,
                steps,
                slice(first_row, first_row + len(steps)),
                np.unique(problem.order_of[steps]),
                own_parts.get(index),
                _tidy(self._work[leading].sum(keepdims=True))[0],
                timeline.amount(changeovers),
                timeline.moment(end),
                min(round(float(work + changeovers) / until_end, 9), 1.0) if until_end else 0.0,
                float(work + changeovers) / until_due
                if until_due > 0 and not machine.outside
                else None,
            )
            found.append(lane)
            first_row += len(steps)
        return found

    @cached_property
    def lanes_in_flow(self) -> list[Lane]:
        """Sort them as the routings pass them, with a work centre's machines together."""
        done = Counter((str(step.order), step.lot, step.step_lot) for step in self.shop.done)
        centres = {str(each.name): str(each.group or each.name) for each in self.shop.machines}
        shares: dict[str, list[float]] = defaultdict(list)  # of the way through a routing
        for order in self.shop.orders:
            lot = order.steps[-1].lot
            steps = [step for step in order.steps if step.lot == lot] if lot else order.steps
            first = done[str(order.id), order.lot, lot]
            last = first + len(steps) - 1
            for place, step in enumerate(steps if last else (), first):
                for machine in step.times:
                    shares[centres[str(machine)]].append(place / last)
        means = {centre: round(fmean(own), 2) for centre, own in shares.items()}

        def key(lane: Lane) -> tuple[Any, ...]:
            centre = centres[str(lane.name)]
            return means.get(centre, 1), natural(centre), natural(lane.name)

        return sorted(self.lanes, key=key)

    @cached_property
    def late_orders(self) -> list[int]:
        """Worst first."""
        return list((-self.table.lateness).argsort(kind="stable")[: self.late_count].tolist())

    @cached_property
    def latest_orders(self) -> list[int]:
        """The same as a customer would rank them: by the days that they are late."""
        return sorted(self.late_orders, key=lambda order: -(self.days_late[order] or 0))

    @cached_property
    def _reasons(self) -> Reasons:
        soonest = self.solution.soonest
        return Reasons(soonest, self.holdings if soonest is self.table else None)

    def reason(self, order: int) -> Reason:
        if order not in self._known_reasons:
            self._known_reasons[order] = self._reasons.of(order)
        return self._known_reasons[order]

    @cached_property
    def overloads(self) -> list[Overload]:
        return self.solution.overloads.of_shop() if self.late_count else []

    def explained(self, overload: Overload) -> Explanation:
        timeline, (calendar, *_) = (
            self.timeline,
            self.problem.machines["calendar"][list(overload.machines)],
        )
        start = overload.release
        if len(overload.machines) == 1:  # its first working moment
            later = self.problem.time.spans(int(calendar), start, self.problem.time.horizon + start)
            start = later[0, 0] if later.size else start
        amounts = overload.available, overload.work, overload.changeovers, overload.excess
        return Explanation(
            tuple(self.shop.orders[order].id for order in overload.orders),
            timeline.moment(start),
            timeline.moment(overload.due),
            *map(timeline.amount, amounts),
        )

    def explanation_of(self, lane: Lane) -> Explanation | None:
        found = None if lane.own_part is None else self.solution.explanations.get(lane.own_part)
        return found and self.explained(found)

    @cached_property
    def _days(self) -> tuple[date, date] | None:
        first, last = self.shop.origin, self.timeline.moment(self.table.end.max())
        if isinstance(first, datetime) and isinstance(last, datetime):
            return first.date(), last.date()
        return None

    @cached_property
    def doubts(self) -> list[str]:
        return [
            *self.shop.doubts,
            *missed_pins(self.table),
            *overlong_waits(self.table),
            *(
                tools_elsewhere(self.table, self.holdings)
                if self.problem.tables and self.holdings
                else ()
            ),
            *map(str, holiday_doubts(self.shop, *self._days) if self._days else ()),
        ]

    @cached_property
    def closed_days(self) -> list[str]:
        return closed_days(self.shop, *self._days) if self._days else []

    def pieces(self, lane: Lane) -> tuple[Times, Times, Ticks]:
        """The begins, the ends and the places in the lane of its work, cut at closed time."""
        table, steps = self.table, lane.steps
        if self.has_needs or table.runs_on[steps].any():
            begins, ends, places = _joined(*self._phase_pieces(lane, "setup", "run"))
        else:
            begins, ends, places = self._cut(lane, table.start[steps], table.end[steps])
        leads = (table.leaders[steps] == steps)[places]  # A load is one bar.
        return begins[leads], ends[leads], places[leads]

    def changeover_pieces(self, lane: Lane) -> tuple[Times, Times, Ticks]:
        """The same of its changeovers, each of which begins as the step before it ends."""
        if self.has_needs:
            return self._phase_pieces(lane, "changeover")
        problem, lengths = self.problem, self.table.changeover[lane.steps]
        free = np.append(
            problem.machines["busy_until"][lane.index], self.table.end[lane.steps][:-1]
        )
        calendar, has = int(problem.machines["calendar"][lane.index]), np.flatnonzero(lengths)
        ends = problem.time.instants(
            calendar, problem.time.worked(calendar, free[has]) + lengths[has]
        )
        begins, ends, places = self._cut(lane, free[has], ends)
        return begins, ends, has[places]

    def _phase_pieces(self, lane: Lane, *phases: str) -> tuple[Times, Times, Ticks]:
        assert self.holdings
        spans = [
            self.holdings.spans(step, phase) for step in lane.steps.tolist() for phase in phases
        ]
        places = np.repeat(np.arange(len(spans)) // len(phases), [each.shape[1] for each in spans])
        begins, ends = np.hstack(spans)
        return begins, ends, places

    def open_spans(self, lane: Lane, first: float, last: float) -> Times:
        return self.problem.time.spans(
            int(self.problem.machines["calendar"][lane.index]), first, last
        )

    def _cut(self, lane: Lane, begins: Times, ends: Times) -> tuple[Times, Times, Ticks]:
        opens, closes = self.open_spans(lane, 0, ends.max(initial=0) + 1)
        low, high = closes.searchsorted(begins, "right"), opens.searchsorted(ends)
        counts = np.where(begins < ends, high - low, 1)
        places = np.repeat(np.arange(len(begins)), counts)
        spans = np.arange(len(places)) - np.repeat(counts.cumsum() - counts - low, counts)
        opens, closes = np.append(opens, np.inf), np.append(closes, np.inf)
        first, last = begins[places], ends[places]
        return opens[spans].clip(first, last), closes[spans].clip(first, last), places


def _tidy(amounts: Times) -> list[float]:
    """Without the noise that a product or a sum of decimals has."""
    return plain_list(np.array([float(f"{a:.14g}") if a % 1 else a for a in amounts.tolist()]))


def _joined(begins: Times, ends: Times, places: Ticks) -> tuple[Times, Times, Ticks]:
    """Make one piece of a set-up and a run that follows at once, so that it gets one label."""
    is_first = np.ones(len(begins), bool)
    is_first[1:] = (places[1:] != places[:-1]) | (begins[1:] != ends[:-1])
    return begins[is_first], ends[np.roll(is_first, -1)], places[is_first]
