"""Planning again: what a previous plan says has happened by the start, and what has changed
since."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, NamedTuple, TypeVar

import numpy as np

from pyaco._intake.build.joins import key_of
from pyaco._intake.previous_plans import Planned, PreviousPlan
from pyaco._io.source import listing
from pyaco._io.tables.names import fold
from pyaco._model.ids import JobId
from pyaco._model.orders import Order, Step, label_of, stages_of
from pyaco._model.shop import Machine, Shop
from pyaco._planning.problem import Problem, family_of, in_link_order
from pyaco._planning.timetable import Timetable
from pyaco._util.arrays import Ticks
from pyaco._util.errors import InputError

Released = TypeVar("Released", Order, Step)

_SHOWN_ROUNDING = 0.001  # of the amounts in a workbook
_SAME_TICKS = 1000  # a spreadsheet may have dropped the milliseconds


class Slot(NamedTuple):
    """Where a step stood in the previous plan, in ticks from the new start."""

    machine: JobId | None  # None if it cannot do the step any more
    start: float
    end: float
    due: float
    rank: int  # of its row, which settles the order of steps of no length
    row: Planned


@dataclass(frozen=True)
class Changes:
    """Since the previous plan."""

    done: int  # steps
    running: int
    moved: tuple[JobId, ...]  # the orders with a step at another time or on another machine
    moved_steps: int
    other_machine: int
    new: tuple[JobId, ...]
    now_late: tuple[JobId, ...]
    now_on_time: tuple[JobId, ...]


class Situation:
    """The shop as it stands at its start, and for each of its steps the previous slot or None."""

    def __init__(self, shop: Shop, previous: PreviousPlan, freeze: float) -> None:
        """`freeze` is in seconds."""
        self._problem = Problem(shop)
        if isinstance(previous.rows[0].start, datetime) != (shop.origin is not None):
            raise InputError(
                f"{previous.name}: one of it and the orders has dates, and one has not"
            )
        self._previous, self._freeze = previous, freeze * 1000
        self._slots = self._matched()
        self._done_before = set(previous.done)
        self._firsts = self._first_rows()
        self._done: list[tuple[str, str]] = []
        self._reopened: list[JobId] = []
        self._drying: dict[str, float] = {}  # until when an ended order holds up those that follow
        self._running = 0
        self.slots: list[Slot | None] = []
        orders = [each for k in range(len(shop.orders)) for each in self._order_now(k)]
        if not orders:
            raise InputError(f"by {previous.name}, all the work is done before the start")
        left = {str(order.id) for order in orders}
        record = shop._record
        record = replace(
            record,
            has_steps=record.has_steps or any(len(order.steps) > 1 for order in shop.orders),
            doubts=(*record.doubts, *self._doubts()),
            done=tuple(self._done),
        )
        orders = [self._without_ended(order, left) for order in orders]
        self.shop = replace(
            shop, orders=orders, machines=list(self._machines_now()), _record=record
        )

    def _matched(self) -> list[Slot | None]:
        """Steps that share an id and a name are told apart by machine, and then by their work."""
        problem, rows = self._problem, self._previous.rows
        starts, ends = (problem.timeline.ticks([row[k] for row in rows]).tolist() for k in (2, 3))
        dues = problem.timeline.ticks([row.due for row in rows], np.inf).tolist()
        waiting: dict[tuple[str, str | None], list[int]] = {}
        for index in sorted(range(len(rows)), key=starts.__getitem__):
            label = rows[index].step
            waiting.setdefault((rows[index].id, label and key_of(label)), []).append(index)
        slots: list[Slot | None] = []
        for order in problem.shop.orders:
            for place, step in enumerate(order.steps):
                names = {fold(name): name for name in step.times}
                found = waiting.get((str(order.id), key_of(label_of(order, place))))
                if not found:
                    found = waiting.get((str(order.id), None), [])
                own = [k for k in found if fold(rows[k].machine) in names]
                if len(own) > 1 and step.name is None:
                    work = problem.work[problem.first_mode[len(slots)]]
                    own.sort(key=lambda k: abs(rows[k].work - work) > _SHOWN_ROUNDING)
                best = own or (
                    found
                    if len(found) == 1 and (rows[found[0]].step or len(order.steps) == 1)
                    else []
                )
                if not best:
                    slots.append(None)
                    continue
                k = best[0]
                found.remove(k)
                machine = names.get(fold(rows[k].machine))
                slots.append(Slot(machine, starts[k], ends[k], dues[k], k, rows[k]))
        self._starts = starts
        return slots

    def _first_rows(self) -> set[int]:
        """The ids of the rows that came first on their machines, and so may have been
        remainders."""
        firsts: dict[str, Planned] = {}
        for _, row in sorted(
            zip(self._starts, self._previous.rows, strict=True), key=lambda p: p[0]
        ):
            firsts.setdefault(row.machine, row)
        return set(map(id, firsts.values()))

    def _order_now(self, index: int) -> Iterator[Order]:
        """Nothing, if all of it is done."""
        problem = self._problem
        order, offset = problem.shop.orders[index], int(problem.first_step[index])
        slots = self._slots[offset : offset + len(order.steps)]
        stages = stages_of(order)
        last_planned = max((k for k, s in enumerate(stages) if any(slots[p] for p in s)), default=0)
        steps, free = [], 0.0
        for rank, stage in enumerate(stages):
            held = free
            for place in stage:
                step, slot = order.steps[place], slots[place]
                key = str(order.id), str(label_of(order, place))
                had_ended = slot.start < 0 and slot.end <= 0 if slot else key in self._done_before
                # A plan leaves out what was done before it, so that is what comes before its steps.
                had_ended = had_ended or (
                    slot is None and rank < last_planned and step.status is None
                )
                if had_ended and step.status is not None:
                    self._reopened.append(order.id)
                if had_ended and step.status is None:
                    self._done.append(key)
                    free = max(free, slot.end + self._ticks(step.wait) if slot else 0)
                    continue
                if step.number is None and step.name is None:
                    step = replace(step, name=place + 1) if len(order.steps) > 1 else step
                steps.append(
                    self._step_now(step, offset + place, None if had_ended else slot, held)
                )
                self.slots.append(None if had_ended else slot)
        if steps:
            yield order if steps == list(order.steps) else replace(order, steps=steps)
        else:
            self._drying[str(order.id)] = free

    def _ticks(self, duration: Any) -> float:
        timeline = self._problem.timeline
        return float(timeline.lengths(timeline.in_units([duration]))[0])

    def _not_before(self, thing: Released, tick: float) -> Released:
        timeline = self._problem.timeline
        if tick <= timeline.ticks([thing.release])[0]:
            return thing
        return replace(thing, release=timeline.moment(tick))

    def _step_now(self, step: Step, index: int, slot: Slot | None, held: float) -> Step:
        step = self._not_before(step, held) if held > 0 else step
        if slot is None or slot.machine is None:
            return step
        if slot.start < 0:
            self._running += 1
            times = {**step.times, slot.machine: self._work_left(index, slot)}
            return replace(step, times=times, status="started", fixed_on=slot.machine)
        if slot.start < self._freeze and step.status != "started":
            return replace(self._not_before(step, slot.start), fixed_on=slot.machine)
        return step

    def _work_left(self, index: int, slot: Slot) -> float:
        problem, timeline = self._problem, self._problem.timeline
        mode = problem.mode_on(index, slot.machine)
        work = float(problem.work[mode])
        if any(use.field.startswith("remaining") for use in problem.shop._record.uses):
            return work
        if id(slot.row) in self._firsts and slot.row.work < work - _SHOWN_ROUNDING:
            work = slot.row.work
        calendar = int(problem.machines["calendar"][problem.modes["machine"][mode]])
        worked = -problem.time.worked(calendar, np.array([slot.start]))[0]
        return max(timeline.amount(round(work * timeline.per_unit) - worked), 0)

    def _without_ended(self, order: Order, left: set[str]) -> Order:
        ended = [other for other in order.predecessors if str(other) not in left]
        if not ended:
            return order
        order = self._not_before(order, max(self._drying[str(other)] for other in ended))
        return replace(order, predecessors=[p for p in order.predecessors if p not in ended])

    def _machines_now(self) -> Iterator[Machine]:
        """Each is set up for what it ran last, or is on its way to what it was to run next."""
        problem, lanes = self._problem, dict[str, list[tuple[Slot, int]]]()
        for index, slot in enumerate(self._slots):
            if slot and slot.machine is not None:
                lanes.setdefault(str(slot.machine), []).append((slot, index))
        for number, machine in enumerate(problem.shop.machines):
            lane = sorted(lanes.get(str(machine.name), []), key=lambda each: each[0][1:3])
            calendar = int(problem.machines["calendar"][number])
            past = [each for each in lane if each[0].start < 0]
            if past:
                machine = self._set_up(machine, past[-1][1])
            if machine.changeovers and len(past) < len(lane) and problem.shop.origin:
                slot, index = lane[len(past)]
                length = round((slot.row.changeover or 0) * problem.timeline.per_unit)
                moments = np.array([past[-1][0].end if past else slot.start])
                begun = problem.time.worked(calendar, moments)[0] - (0 if past else length)
                if length and begun < 0:
                    machine = self._set_up(machine, index)
                    if begun + length > 0:
                        until = problem.time.instants(calendar, np.array([begun + length]))[0]
                        machine = replace(machine, busy_until=problem.timeline.moment(until))
            yield machine

    def _set_up(self, machine: Machine, step: int) -> Machine:
        family = family_of(self._problem.order_at(step), self._problem.steps[step])
        known = machine.changeovers.families if machine.changeovers else ()
        return replace(machine, set_up_for=family) if str(family) in map(str, known) else machine

    def _doubts(self) -> Iterator[str]:
        problem = self._problem
        if not any(self._slots):
            yield "The previous plan has none of these orders, so it was of no use."
        slots = [slot for slot in self._slots if slot]
        if moved := [s.row.id for s in slots if s.machine is None and s.start < 0 < s.end]:
            yield (
                "These were running on a machine that the list does not give them, and start "
                f"again: {listing(moved)}."
            )
        if self._reopened:
            yield (
                "By the previous plan, steps of these orders had ended. The list's status says "
                f"otherwise, so they are planned again: {listing(dict.fromkeys(self._reopened))}."
            )
        planned, began = {row.id for row in self._previous.rows}, min(self._starts)
        done = {order for order, _ in self._done}
        old = [
            order.id
            for order, due in zip(problem.shop.orders, problem.due.tolist(), strict=True)
            if due <= began < 0
            and str(order.id) not in planned | done
            and not order.steps[0].status
        ]
        if old:
            yield (
                "These were due before the previous plan began, and are not in it: "
                f"{listing(old)}. "
                "They are planned as new. If they are done, say so in the list."
            )

    def sequence(self, fresh: Timetable) -> Ticks:
        """The previous order of things, with each new step where a fresh plan has it."""
        problem, keys, modes = fresh.problem, {}, fresh.mode.copy()
        front = set(problem.front.tolist())
        for step, (start, end) in enumerate(
            zip(fresh.start.tolist(), fresh.end.tolist(), strict=True)
        ):
            slot = self.slots[step] if step < len(self.slots) else None
            keys[step] = start, end, np.inf
            if slot and slot.machine is not None and modes[step] not in front:
                modes[step] = problem.mode_on(step, slot.machine)
                keys[step] = slot.start, slot.end, slot.rank
        found: Ticks = modes[in_link_order(problem.links, keys)]
        return found

    def has_moved(self, table: Timetable, step: int) -> bool:
        slot = self.slots[step]
        if slot is None or str(slot.machine) != str(
            table.problem.shop.machines[table.machine[step]].name
        ):
            return True
        slack = _SAME_TICKS if table.problem.shop.origin else 0.5
        return bool(abs(table.end[step] - slot.end) >= slack)

    def has_news(self, table: Timetable, steps: Sequence[int]) -> bool:
        """Whether, in the previous order of things, any of these would run or be due otherwise."""
        problem = table.problem
        for step in (step for step in steps if step < len(self.slots)):
            slot = self.slots[step]
            if (
                not slot
                or self.has_moved(table, step)
                or slot.due != problem.due[problem.order_of[step]]
            ):
                return True
        return False

    def changes(self, table: Timetable) -> Changes:
        problem = table.problem
        ids = [order.id for order in problem.shop.orders]
        known = [(step, slot) for step, slot in enumerate(self.slots) if slot]
        moved = [step for step, _ in known if self.has_moved(table, step)]
        names = [str(machine.name) for machine in problem.shop.machines]
        was_late = {
            int(problem.order_of[step]): (slot.row.lateness or 0) > 0 for step, slot in known
        }
        is_late = (table.lateness > 0).tolist()
        return Changes(
            len(self._done),
            self._running,
            tuple(dict.fromkeys(ids[problem.order_of[step]] for step in moved)),
            len(moved),
            sum(str(slot.machine) != names[table.machine[step]] for step, slot in known),
            tuple(name for k, name in enumerate(ids) if k not in was_late),
            tuple(ids[k] for k, was in was_late.items() if is_late[k] and not was),
            tuple(ids[k] for k, was in was_late.items() if was and not is_late[k]),
        )
