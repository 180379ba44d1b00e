"""What the rules for lots say of a step on a machine, and of the steps that follow it."""

import math
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from pyaco._model.calendar import Calendar, ever_closes
from pyaco._model.orders import Breaks, Order, Step, followed_in, in_units
from pyaco._model.periods import periods_of
from pyaco._model.shop import Machine, Shop, lots_by_id
from pyaco._model.times import UNITS, instant_of
from pyaco._model.wording import amount_text
from pyaco._util.errors import quote

ROUNDING = 1e-9  # relative: ten tenths fill a load, and three thirds are a lot


def breaks_on(step: Step, machine: Machine) -> Breaks:
    return step.breaks or machine.breaks or "pause"


def count_loads(size: float | None, capacity: float | None) -> int:
    """Off a machine with a capacity, a step is one load."""
    if capacity is None:
        return 1
    return max(math.ceil((1 if size is None else size) / capacity - ROUNDING), 1)


def fill_of(step: Step, machine: Machine) -> float:
    """Return the share of its last load that a step takes."""
    assert machine.capacity
    loads = (1 if step.size is None else step.size) / machine.capacity
    return min(loads - (count_loads(step.size, machine.capacity) - 1), 1)


def family_in_load(order: Order, step: Step, machine: Machine) -> str | None:
    """A step without a family has its order's id for one, if the changeovers have that."""
    if step.family is not None:
        return str(step.family)
    is_known = machine.changeovers and str(order.id) in _families_of(machine.changeovers)
    return str(order.id) if is_known else None


@lru_cache(1000)
def _families_of(table: object) -> frozenset[str]:
    return frozenset(map(str, table.families))  # type: ignore[attr-defined]


class Run(NamedTuple):
    """What is left of a step's run: its `first` load, and so many `more` that take `each`."""

    first: float
    more: int
    each: float
    is_running: bool  # that first load is under way

    @property
    def left(self) -> float:
        return self.first + self.more * self.each


def run_on(step: Step, machine: Machine, time: float, done: float) -> Run:
    """`time` is the step's on that machine, and `done` its run_done, both in any one unit."""
    loads, has_begun = count_loads(step.size, machine.capacity), is_under_way(step)
    if not done:
        return Run(time, loads - 1, time, has_begun)
    each = (time + done) / loads
    more = max(math.ceil(time / each - ROUNDING) - 1, 0)
    first = time - more * each
    return Run(first, more, each, has_begun and first < each * (1 - ROUNDING))


def is_under_way(step: Step) -> bool:
    """Whether it has started, and its set-up is over."""
    setups = step.setup.values() if isinstance(step.setup, dict) else [step.setup]
    return step.status == "started" and not any(setups)


class Handover(NamedTuple):
    """A step and one that directly follows it, by their places among all the shop's steps."""

    before: int
    after: int
    is_within_order: bool


def handovers_in(shop: Shop) -> Iterator[Handover]:
    """Yield those from the steps that send ahead or have a longest wait."""
    firsts, lasts, offset = [], [], 0
    is_linked = any(order.predecessors for order in shop.orders)
    for order in shop.orders:
        own = [bool(step.send_ahead) or step.longest_wait is not None for step in order.steps]
        followed = followed_in(order) if is_linked or any(own) else []
        for after, befores in enumerate(followed):
            yield from (Handover(offset + k, offset + after, True) for k in befores if own[k])
        if is_linked:
            ends = set(range(len(own))).difference(*followed)
            firsts.append([offset + k for k, befores in enumerate(followed) if not befores])
            lasts.append([offset + k for k in ends if order.steps[k].longest_wait is not None])
        offset += len(own)
    by_id = lots_by_id(shop.orders) if is_linked else {}
    for order, afters in zip(shop.orders, firsts, strict=False):
        others = (other for name in order.predecessors for other in by_id.get(str(name), ()))
        befores = [step for other in others for step in lasts[other]]
        yield from (Handover(before, after, False) for before in befores for after in afters)


def runs_that_never_fit(shop: Shop) -> Iterator[tuple[Order, Step, str]]:
    """Yield each step that may not pause and is too long for all its machines, with the cause."""
    if not (isinstance(shop.origin, datetime) and shop.time_unit):
        return
    machines, unit = {str(each.name): each for each in shop.machines}, UNITS[shop.time_unit]
    may_avoid = any(machine.breaks == "avoid" for machine in shop.machines)
    for order in shop.orders:
        for step in order.steps:
            if not (may_avoid or step.breaks == "avoid") or step.status == "started":
                continue
            misfits = []
            for name, time in step.times.items():
                machine, done = machines[str(name)], in_units(step.run_done, unit)
                run = run_on(step, machine, in_units(time, unit), done)
                work = run.each if run.more else run.first
                room = _longest_period(machine.calendar, shop.origin) / unit
                if breaks_on(step, machine) != "avoid" or work <= room * (1 + ROUNDING):
                    break
                misfits.append((work - room, work, room, name))
            else:
                _, work, room, name = min(misfits, key=lambda each: each[0])
                run_text, room_text = (amount_text(t, shop.time_unit) for t in (work, room))
                where = quote(name) if name != "" else "the machine"
                yield (
                    order,
                    step,
                    (
                        f"its run of {run_text} may not pause, but {where} "
                        f"never works for more than {room_text} on end"
                    ),
                )


@lru_cache(1000)
def _longest_period(calendar: Calendar | None, origin: datetime) -> timedelta:
    if calendar is None or not ever_closes(calendar):
        return timedelta.max
    periods = periods_of(calendar, origin, 0, 1)
    lengths = periods.ends - periods.begins.clip(instant_of(origin, origin.tzinfo))
    return timedelta(milliseconds=int(lengths.max(initial=0)))
