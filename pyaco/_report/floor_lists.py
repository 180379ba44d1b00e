"""The lists for the floor: what each machine and each person does in the next working days."""

import math
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from pyaco._io.tables.names import fold
from pyaco._io.tables.numbers import readings_of
from pyaco._model.orders import Moment, label_of
from pyaco._model.times import plain
from pyaco._model.wording import amount_text, date_text, day_text, moment_text
from pyaco._planning.formulation.working_time import grouped
from pyaco._report.data_files import plain_cell
from pyaco._report.description import Description
from pyaco._report.sentences import fullness
from pyaco._util import checks
from pyaco._util.display import first_few, natural, show
from pyaco._util.errors import InputError, quote

DEFAULT_DAYS = 2
USUAL_COLUMNS = (
    "load",
    "order",
    "lot",
    "step",
    "machine",
    "what",
    "quantity",
    "family",
    "tool",
    "people",
    "start",
    "end",
    "from",
    "to",
)
MORE_COLUMNS = ("customer", "due", "work", "changeover")
MOST_COLUMNS = 14  # that fit across a page

_LONGEST_CELL = 120  # characters
_NAMED_PLACES = 3
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


class ListOptions(NamedTuple):
    days: int = DEFAULT_DAYS
    columns: tuple[str, ...] = ()  # none for the usual ones


def list_options(days: int | None, columns: str | Sequence[str] | None) -> ListOptions:
    names = columns.split(",") if isinstance(columns, str) else columns or ()
    chosen = tuple(filter(None, (str(name).strip() for name in names)))
    if len(chosen) > MOST_COLUMNS:
        raise InputError(
            f"--list-columns takes at most {MOST_COLUMNS}, so that a list fits its page"
        )
    return ListOptions(DEFAULT_DAYS if days is None else checks.whole("list_days", days, 1), chosen)


def check_columns(options: ListOptions, headers: Sequence[str]) -> None:
    """`headers` are those of the list's own columns."""
    known = [*USUAL_COLUMNS, *MORE_COLUMNS, *headers]
    for name in options.columns:
        if fold(name) not in map(fold, known):
            raise InputError(
                f"--list-columns: there is no column {quote(name)}. There are "
                f"{first_few(map(show, known), 40)}"
            )


class FloorList(NamedTuple):
    name: str  # of the machine or the person
    is_of_a_person: bool
    header: list[str]
    rows: list[tuple[str, ...]]
    orders: list[int]  # of each row


class _Entry(NamedTuple):
    """A step on a list. A person's times are those of the phase that needs them."""

    step: int
    start: float
    end: float
    unit: int | None = None


class Floor:
    def __init__(self, plan: Description, options: ListOptions) -> None:
        check_columns(options, plan.record.headers)
        self._plan, self._options = plan, options
        self._before, self._after = (
            grouped(plan.problem.links[end]) for end in ("after", "before")
        )
        self._until, self.period = self._working_days()

    def _working_days(self) -> tuple[float, str]:
        """Return the end of the last day, and the days in words. Without dates, all is listed."""
        plan = self._plan
        if plan.timeline.origin is None:
            return np.inf, ""
        lanes = [lane for lane in plan.lanes if not plan.shop.machines[lane.index].outside]
        spans = np.hstack(
            [plan.open_spans(lane, 0, plan.problem.time.horizon) for lane in lanes or plan.lanes]
        )
        days, until = list[date](), 0.0
        while (
            len(days) < self._options.days
            and until <= plan.table.end.max()
            and (spans[1] > until).any()
        ):
            day = plan.timeline.moments(spans[0][spans[1] > until].min(keepdims=True).clip(until))[
                0
            ].date()
            days.append(day)
            until = plan.timeline.ticks([datetime.combine(day + timedelta(1), time())])[0]
        return until, " to ".join(dict.fromkeys(map(day_text, days[:1] + days[-1:])))

    def heading_of(self, found: FloorList) -> str:
        return f"{found.name}: {self.period}" if self.period else found.name

    def lists(self) -> list[FloorList]:
        """Each machine and each person gets one, unless they have nothing to do in those days."""
        plan, machines, people = self._plan, [], []
        for lane in plan.lanes_in_flow:
            steps = lane.steps[self._begins[lane.steps] < self._until].tolist()
            entries = [_Entry(step, self._begins[step], plan.table.end[step]) for step in steps]
            machines.append((str(lane.name) or "The machine", entries))
        for unit in plan.people:
            assert plan.holdings
            stints = (each for each in plan.holdings.by_unit[unit] if each.begin < self._until)
            entries = [_Entry(each.step, each.begin, each.end, unit) for each in stints]
            people.append((plan.holdings.units[unit].name, entries))
        people.sort(key=lambda each: natural(each[0]))
        return [*self._alike(machines, is_of_people=False), *self._alike(people, is_of_people=True)]

    @cached_property
    def _begins(self) -> np.ndarray:
        """With needs, a changeover has a time of its own, at which its setter and its tool come."""
        table = self._plan.table
        return (
            table.phases["changeover_start"]
            if self._plan.has_needs and table.phases is not None
            else table.start
        )

    def _alike(
        self, owners: list[tuple[str, list[_Entry]]], is_of_people: bool
    ) -> Iterator[FloorList]:
        """Yield lists with the same columns. Of the usual ones, those that say nothing are left
        out."""
        entries, chosen = [entry for _, own in owners for entry in own], self._options.columns
        columns = {name: self._column(name, entries) for name in chosen or USUAL_COLUMNS}
        if not chosen:
            idle = {name for name, cells in columns.items() if not any(cells)} - {"order"}
            idle |= {"family"} if columns["family"] == columns["tool"] else set()
            idle |= set() if is_of_people else {"machine"}
            is_linked = len(self._plan.problem.links) or self._plan.shop.done
            idle |= set() if is_linked else {"from", "to"}
            columns = {name: cells for name, cells in columns.items() if name not in idle}
        header, rows = list(map(_text, columns)), zip(*columns.values(), strict=True)
        for name, own in (owner for owner in owners if owner[1]):
            orders = [int(self._plan.problem.order_of[entry.step]) for entry in own]
            yield FloorList(_text(name), is_of_people, header, list(islice(rows, len(own))), orders)

    def _column(self, name: str, entries: list[_Entry]) -> list[str]:
        """A name is one of ours, or else one of the list's own headers, in any letter case."""
        headers = self._plan.record.headers
        if name not in self._cells and (name in headers or fold(name) not in self._cells):
            place = (
                headers.index(name)
                if name in headers
                else list(map(fold, headers)).index(fold(name))
            )
            return [_text(self._plan.own_columns.cells_of(each.step)[place]) for each in entries]
        return [_text(self._cells[fold(name)](each)) for each in entries]

    @cached_property
    def _cells(self) -> dict[str, Callable[[_Entry], object]]:
        plan, own = self._plan, self._plan.own_columns
        problem, table = plan.problem, plan.table
        return {
            "order": lambda each: problem.order_at(each.step).id,
            "load": lambda each: self._load(each.step),
            "lot": lambda each: problem.steps[each.step].lot or None,
            "step": lambda each: self._label(each.step) if plan.has_steps else None,
            "machine": lambda each: plan.shop.machines[table.machine[each.step]].name,
            "what": lambda each: self._what(each.step),
            "quantity": lambda each: self._quantity_left(each.step),
            "family": lambda each: problem.steps[each.step].family,
            "tool": lambda each: plan.tool_of(each.step),
            "people": self._who,
            "start": self._start,
            "end": lambda each: _short(plan.timeline.moment(each.end)),
            "from": lambda each: self._comes_from(each.step),
            "to": lambda each: self._goes_to(each.step),
            "customer": lambda each: own.of_order(problem.order_of[each.step], "customer"),
            "due": lambda each: (due := plan.dues[problem.order_of[each.step]]) and date_text(due),
            "work": lambda each: self._length(table.work[each.step]),
            "changeover": lambda each: self._length(table.changeover[each.step]),
        }

    def _label(self, step: int) -> object:
        return label_of(self._plan.problem.order_at(step), self._plan.problem.place_of(step))

    def _load(self, step: int) -> str | None:
        """Only the first row of a load names it, so that its rows stand together."""
        load = self._plan.loads.get(step)
        return f"{load.number}: {fullness(load)}" if load and load.steps[0] == step else None

    def _quantity_left(self, index: int) -> object:
        """Where the list does not say, it is the share of the work that is left."""
        plan, step = self._plan, self._plan.problem.steps[index]
        fields = "remaining_quantity", "quantity", "done_quantity", "setup"
        left, whole, made, setup = (plan.own_columns.of_step(index, field) for field in fields)
        if step.lot and len(set(counts := readings_of(whole or left or ""))) == 1:
            return self._pieces_in_lot(index, counts[0])
        if left is not None or len(set(counts := readings_of(whole or ""))) != 1:
            return whole if left is None else left
        if made is not None and len(set(readings_of(made))) == 1:
            return plain(round(max(counts[0] - readings_of(made)[0], 0), 9))
        if not step.work_done or plan.shop.machines[plan.table.machine[index]].outside:
            return whole
        if setup:  # It is not known how much of the work that is done made pieces.
            return f"the rest of {show(whole)}"
        done, work = plan.timeline.length(step.work_done), plan.table.work[index]
        return math.ceil(round(counts[0] * work / (work + done), 9))

    def _pieces_in_lot(self, index: int, quantity: float) -> float:
        plan, step = self._plan, self._plan.problem.steps[index]
        pieces, machine = (
            round(quantity * step.share, 6),
            plan.shop.machines[plan.table.machine[index]],
        )
        if not step.run_done or machine.outside or machine.capacity:
            return plain(pieces)
        left, done = (plan.timeline.length(t) for t in (step.times[machine.name], step.run_done))
        return math.ceil(round(pieces * left / (left + done), 9))

    def _length(self, ticks: float) -> str:
        return amount_text(self._plan.timeline.amount(ticks), self._plan.unit) if ticks else ""

    def _start(self, entry: _Entry) -> str:
        if (
            self._plan.problem.steps[entry.step].status == "started"
            and entry.start <= self._begins[entry.step]
        ):
            return "under way"
        return _short(self._plan.timeline.moment(entry.start))

    def _what(self, step: int) -> str:
        cells = (
            self._plan.own_columns.of_step(step, field)
            for field in ("product", "description", "operation")
        )
        texts = dict.fromkeys(_text(cell) for cell in cells if cell is not None)
        shown_anyway = _text(self._label(step)) if self._plan.has_steps else None
        return ", ".join(text for text in texts if text != shown_anyway)

    def _who(self, entry: _Entry) -> str:
        """A person's own list names the others, and says when the task is only the set-up."""
        holdings, names = self._plan.holdings, []
        for stint in holdings.by_step.get(entry.step, ()) if holdings else ():
            assert holdings
            if stint.unit == entry.unit:
                names += (
                    ["(set-up only)"] if stint.during == "setup" and stint.end == entry.end else []
                )
            elif stint.unit in self._plan.people:
                names.append(
                    holdings.units[stint.unit].name
                    + (" (set-up)" if stint.during == "setup" else "")
                )
        return ", ".join(names)

    def _comes_from(self, step: int) -> str:
        problem = self._plan.problem
        order, steps = problem.order_at(step), self._linked(step, self._before, "before")
        if steps or not self._plan.has_steps:
            return self._places(step, steps)
        done = self._last_done.get((str(order.id), order.lot, problem.steps[step].lot))
        return "first step" if done is None else done

    def _goes_to(self, step: int) -> str:
        steps = self._linked(step, self._after, "after")
        return self._places(step, steps) if steps or not self._plan.has_steps else "finished"

    def _linked(self, step: int, links: dict[int, np.ndarray], side: str) -> list[int]:
        problem = self._plan.problem
        steps = problem.links[side][links[step]].tolist() if step in links else []
        beyond = (
            each
            for join in steps
            if join >= len(problem.steps)
            for each in self._linked(join, links, side)
        )
        return [*(other for other in steps if other < len(problem.steps)), *beyond]

    def _places(self, step: int, others: list[int]) -> str:
        """Name their machines, and their orders if those are others."""
        plan, names = self._plan, []
        for other in others:
            name, order = (
                plan.shop.machines[plan.table.machine[other]].name,
                plan.problem.order_at(other),
            )
            is_own = order is plan.problem.order_at(step)
            names.append(str(name) if is_own else f"{name} ({order.id})".lstrip())
        return first_few(dict.fromkeys(names), _NAMED_PLACES)

    @cached_property
    def _last_done(self) -> dict[tuple[str, int, int], str]:
        """By order and lot, where its last step that is over ran."""
        return {
            (str(each.order), each.lot, each.step_lot): f"step {show(each.step)}"
            if each.machine is None
            else str(each.machine)
            for each in self._plan.shop.done
        }


def _short(moment: Moment) -> str:
    """As "Mon 8 Mar 07:00"."""
    if not isinstance(moment, datetime):
        return show(moment)
    weekday, _, clock = moment_text(moment).split(" ")
    return f"{weekday} {moment.day} {_MONTHS[moment.month - 1]} {clock}"


def _text(cell: object) -> str:
    if isinstance(cell, datetime) and cell.time() == time():
        cell = cell.date()
    text = "" if cell is None else show(plain_cell(cell))
    return text if len(text) <= _LONGEST_CELL else f"{text[: _LONGEST_CELL - 1]}…"
