"""Playing a previous plan as far as the new start.

It happened as written, except in time that is now known to have been closed, and except for the
steps that the list says are not over. All times are in ticks from the new start.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pyaco._intake.building.calendars import apart_from
from pyaco._intake.stored_plans import SHOWN_ROUNDING, Row, StoredPlan
from pyaco._io.tables.names import fold
from pyaco._model.calendar import Calendar, Rota
from pyaco._model.closures import closures_of
from pyaco._model.orders import Order, Step, setup_on
from pyaco._model.periods import Periods, overlap
from pyaco._model.shop import Machine
from pyaco._model.staff import Hold, Staff, holds_in
from pyaco._model.times import UNITS
from pyaco._planning.formulation.problem import Problem, family_of
from pyaco._planning.formulation.working_time import ALWAYS


@dataclass
class Slot:
    """A row of the previous plan, and what has become of it."""

    row: Row
    rank: int  # of its row, which settles the order of steps of no length
    start: float  # as planned
    end: float
    due: float
    was: tuple[Order, Step] | None  # in the previous plan's shop
    step: int | None = None  # in the new list
    has_started: bool = False
    worked: float = 0  # since the previous plan began
    ended: float | None = None  # when, if it has

    turn_key: tuple[float, float, int] | None = None  # where units make the whole sequence matter

    @property
    def order_key(self) -> tuple[float, float, int]:
        return self.turn_key or (self.start, self.end, self.rank)

    @property
    def holds(self) -> list[Hold]:
        return holds_in(self.row.resources or "")


@dataclass
class SetUp:
    """What a machine is set up for at the new start."""

    family: Any
    busy_for: float = 0  # the working time that its changeover still takes
    is_changed_over: bool = False
    left: float = 0  # or the same, where the changeover has needs and so is planned anew


class _PastHours:
    """A machine's working time before the new start, as far as it is known."""

    def __init__(self, periods: Periods | None) -> None:
        self.periods = periods

    def worked_by(self, tick: float) -> float:
        if self.periods is None or not math.isfinite(tick):
            return tick
        return float(self.periods.worked_by(np.array([int(tick)]))[0])

    def instant(self, worked: float) -> float:
        if self.periods is None:
            return worked
        return float(self.periods.instants(np.array([int(worked)]))[0])

    def advance(self, start: float, work: float) -> tuple[float, float]:
        """Return how much of some work is done by the new start, and when it ends, if it does."""
        if not work:
            return 0, start
        room = max(-self.worked_by(start), 0)
        return (work, self.instant(work - room)) if room >= work else (room, math.inf)


def _past_calendar(old: Calendar | None, new: Calendar | None) -> Calendar | None:
    """The shifts and the overtime are those of the time. Closures that are new come on top."""
    if new is None or old == new:
        return old
    old = old or Calendar(timezone=new.timezone)
    added = [each for each in closures_of(new.closed) if str(each) not in old.closed]
    opened = [part for each in closures_of(old.open) for part in apart_from(each, added)]
    changes: dict[str, Any] = {"closed": [*old.closed, *added], "open": opened}
    return replace(old, holidays=new.holidays or old.holidays, **changes)


class Replay:
    """`slots` has one for each row, and `set_ups` the state of each machine that did anything."""

    def __init__(self, problem: Problem, plan: StoredPlan, rows_of_steps: Sequence[object]) -> None:
        self._problem, self._plan, timeline = problem, plan, problem.timeline
        its_unit = plan.shop.time_unit if plan.shop else None
        self._factor = UNITS[its_unit] / UNITS[timeline.unit] if its_unit and timeline.unit else 1
        starts, ends = (timeline.ticks([row[k] for row in plan.rows]).tolist() for k in (2, 3))
        dues = timeline.ticks([row.due for row in plan.rows], np.inf).tolist()
        self.slots = [
            Slot(row, rank, starts[rank], ends[rank], dues[rank], self._step_of(row))
            for rank, row in enumerate(plan.rows)
        ]
        for step, found in enumerate(rows_of_steps):
            if isinstance(found, int):
                self.slots[found].step = step
        self.began = timeline.ticks([plan.shop.origin])[0] if plan.shop else min(starts)
        self.set_ups: dict[str, SetUp] = {}
        self._hours: dict[str, _PastHours] = {}
        self.old_machines = {
            fold(each.name): each for each in (plan.shop.machines if plan.shop else ())
        }
        self._new_machines = {fold(each.name): each for each in problem.shop.machines}
        self._has_crew = any(row.resources for row in plan.rows)
        self._free: dict[str, float] = {}  # by unit, in clock time
        self._staffs = [
            Staff(shop.resources, shop.origin) for shop in (plan.shop or problem.shop, problem.shop)
        ]
        self._joint_hours: dict[object, _PastHours] = {}
        if self._has_crew and plan.rows[0].turn is not None:
            earliest = math.inf
            for slot in sorted(self.slots, key=lambda each: -(each.row.turn or 0)):
                earliest = min(earliest, slot.start)
                slot.turn_key = earliest, -math.inf, slot.row.turn or 0
        if timeline.origin:
            self._play()

    def _step_of(self, row: Row) -> tuple[Order, Step] | None:
        if self._plan.shop is None or row.place is None:
            return None
        order = self._plan.shop.orders[row.place[0]]
        return order, order.steps[row.place[1]]

    def ticks_of(self, amount: Any) -> float:
        """Convert an amount of the previous plan."""
        return self._problem.timeline.length(
            amount * self._factor if isinstance(amount, int | float) else amount
        )

    def _hours_of(self, name: str) -> _PastHours:
        if name not in self._hours:
            new = self._new_machines.get(name, Machine("")).calendar
            old = self.old_machines[name].calendar if name in self.old_machines else new
            time = self._problem.time
            number = time.number_of([_past_calendar(old, new)])
            self._hours[name] = _PastHours(
                None if number == ALWAYS else time.periods_since(number, self.began)
            )
        return self._hours[name]

    def _play(self) -> None:
        """A step that was held up holds up those behind it, on its machine and in its order."""
        problem = self._problem
        links: dict[int, list[tuple[int, float]]] = {}
        for before, after, wait in problem.links.tolist():
            links.setdefault(after, []).append((before, wait))
        free: dict[str, float] = {}  # by machine: in its working time, or with a crew in clock time
        held: dict[int, float] = {}  # the real end of each step of the list that is not as planned
        for slot in sorted(self.slots, key=lambda each: each.order_key):
            name = fold(slot.row.machine)
            machine = self.old_machines.get(name) or self._new_machines.get(name)
            if machine and machine.outside:
                free.pop(name, None)
            if free.get(name, -math.inf) > 0:  # the machine has not got this far
                if slot.step is not None:
                    held[slot.step] = math.inf
                continue
            linked = links.get(slot.step, []) if slot.step is not None else []
            ready = max((held[k] + wait for k, wait in linked if k in held), default=-math.inf)
            play = self._play_phases if self._has_crew else self._play_slot
            free[name] = play(slot, name, free.get(name), ready)
            if slot.step is not None and (
                slot.ended != slot.end or problem.steps[slot.step].status
            ):
                is_over = slot.ended is not None and not problem.steps[slot.step].status
                held[slot.step] = slot.ended if is_over and slot.ended is not None else math.inf

    def _play_slot(self, slot: Slot, name: str, free: float | None, ready: float) -> float:
        """Note what has become of a row, and return when its machine is free again."""
        hours, changeover = self._hours_of(name), self.ticks_of(slot.row.changeover or 0)
        planned = hours.worked_by(slot.start)
        if free is None:
            free = (
                hours.worked_by(self.first_free(name)) if self._plan.shop else planned - changeover
            )
        step = None if slot.step is None else self._problem.steps[slot.step]
        if step and step.status == "open" and slot.start < 0:
            return free  # it did not happen, so the machine was free for the next
        if changeover and free < 0:
            self.set_ups[name] = SetUp(self._family_of(slot), max(free + changeover, 0), True)

        begin = max(planned, free + changeover, hours.worked_by(ready))
        work = self.work_of(slot)
        end = max(slot.end, ready) if begin == planned and not work else math.inf
        if begin + work <= 0 and (work or begin > planned):
            end = max(hours.instant(begin + work), ready)
        slot.has_started = begin < 0 if work else end < 0
        if not slot.has_started:
            return math.inf
        slot.worked = min(-begin, work)
        slot.ended = end if end <= 0 else None
        self.set_ups[name] = SetUp(self._family_of(slot))
        return begin + work if slot.ended is not None else math.inf

    def _play_phases(self, slot: Slot, name: str, free: float | None, ready: float) -> float:
        """Do the same for a plan with needs, whose phases each have their own working time."""
        row, holds = slot.row, slot.holds
        step = None if slot.step is None else self._problem.steps[slot.step]
        if step and step.status == "open" and slot.start < 0:
            return -math.inf if free is None else free
        begin, run_start = self._problem.timeline.ticks(
            [row.changeover_start or row.start, row.run_start or row.start]
        ).tolist()
        changeover, work = self.ticks_of(row.changeover or 0), self.ticks_of(row.work or 0)
        planned = slot.was[1] if slot.was else step
        setup = (
            min(self.ticks_of(setup_on(planned, row.machine)), work)
            if planned and run_start > slot.start
            else 0
        )
        setting, running = (
            [unit for unit, during in holds if during != other] for other in ("run", "setup")
        )

        def advance(units: list[str], earliest: float, amount: float) -> tuple[float, float]:
            start = max([earliest, *(self._free.get(unit, earliest) for unit in units)])
            return self._jointly(name, units).advance(start, amount)

        done, setup_end = advance(setting, max(begin, begin if free is None else free), changeover)
        if done:
            self.set_ups[name] = SetUp(self._family_of(slot), 0, True, changeover - done)
        if setup:
            slot.worked, setup_end = advance(setting, max(setup_end, slot.start, ready), setup)
        done, end = advance(running, max(setup_end, run_start, ready), work - setup)
        slot.worked += done
        slot.has_started = slot.worked > 0 if work else end < 0
        slot.ended = end if slot.has_started and end <= 0 else None
        if slot.has_started:
            self.set_ups[name] = SetUp(self._family_of(slot))
        for unit, during in sorted(holds, key=lambda each: each.during != "setup"):
            self._free[unit] = setup_end if during == "setup" else end
        return math.inf if slot.ended is None else end

    def _jointly(self, machine: str, units: Sequence[str]) -> _PastHours:
        """A unit works in the hours that it had, except in those that it is now known to lack."""
        key = machine, frozenset(units)
        if key not in self._joint_hours:
            time, found = self._problem.time, [self._hours_of(machine).periods]
            for unit in units:
                old, new = (
                    each.units[each.index[unit]].hours if unit in each.index else None
                    for each in self._staffs
                )
                hours = [old, new] if Rota in (type(old), type(new)) else [_past_calendar(old, new)]  # type: ignore[arg-type]
                numbers = {time.number_of([each]) for each in hours} - {ALWAYS}
                found += [time.periods_since(number, self.began) for number in numbers]
            closing = [(1, each) for each in found if each]
            self._joint_hours[key] = _PastHours(
                Periods.of(overlap(closing, len(closing)), 0) if closing else None
            )
        return self._joint_hours[key]

    def first_free(self, name: str) -> float:
        machine, shop = self.old_machines.get(name), self._plan.shop
        until = machine.busy_until if machine else None
        if isinstance(until, int | float):  # which counts from the previous start
            return float(self.began + self.ticks_of(until))
        assert shop
        return float(max(self.began, self._problem.timeline.ticks([until or shop.origin])[0]))

    def work_of(self, slot: Slot) -> float:
        """Without the plan's shop, its own closures are unknown, and show only in its times."""
        hours = self._hours_of(fold(slot.row.machine))
        span = hours.worked_by(slot.end) - hours.worked_by(slot.start)
        if slot.row.work is None:
            return span
        work = self.ticks_of(slot.row.work)
        if self._plan.shop is None and span > work - self.ticks_of(SHOWN_ROUNDING):
            return span
        return work

    def _family_of(self, slot: Slot) -> Any:
        if slot.step is not None:
            return family_of(self._problem.order_at(slot.step), self._problem.steps[slot.step])
        return family_of(*slot.was) if slot.was else None
