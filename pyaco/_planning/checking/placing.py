"""Laying the rows of a plan beside a list, by what the plan states and without playing anything."""

from bisect import bisect_right, insort
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from pyaco._model.bookings import Booking
from pyaco._model.materials import without_first_uses
from pyaco._model.orders import DoneStep, Step, run_time, setup_on
from pyaco._model.shop import Shop, has_needs, has_phases
from pyaco._planning.checking.clock import Clock
from pyaco._planning.checking.crews import Staffed
from pyaco._planning.checking.verifier import Placements

_SET_UP = ("set_up_for", "is_changed_over", "changeover_left", "busy_until")
_ROUNDING = 0.001  # of an amount of work


def placements_of(shop: Shop, rows: Sequence[Booking | None], clock: Clock) -> Placements:
    """`rows` has, for each step of the shop in turn, its row or else None."""
    names = {str(machine.name): machine.name for machine in shop.machines}
    steps = (step for order in shop.orders for step in order.steps)
    machines: list[Any] = []
    for step, row in zip(steps, rows, strict=True):
        is_implied = row and row.machine == "" and len(step.times) == 1
        machines += step.times if is_implied else [row and names.get(row.machine, row.machine)]
    starts = [clock.time(row and row.start) for row in rows]
    ends = [clock.time(row and row.end) for row in rows]
    staffing = [
        Staffed(clock.time(row.changeover_start), clock.time(row.run_start), row.holds)
        if row and row.run_start is not None
        else Staffed(start, start, ())
        for row, start in zip(rows, starts, strict=True)
    ]
    if has_phases(shop) and not has_needs(shop):
        staffing = list(_with_phases(shop, rows, staffing, machines, clock))
    return Placements(
        machines, starts, ends, range(len(rows)), staffing if has_phases(shop) else None
    )


def _with_phases(
    shop: Shop,
    rows: Sequence[Booking | None],
    staffing: Sequence[Staffed],
    names: Sequence[Any],
    clock: Clock,
) -> Iterator[Staffed]:
    """Where a row does not say, its run follows its set-up, and its changeover the step before."""
    calendars = {machine.name: machine.calendar for machine in shop.machines}
    ends: dict[Any, list[float]] = {}
    for row, name in zip(rows, names, strict=True):
        insort(ends.setdefault(name, [0]), clock.time(row and row.end))
    steps = (step for order in shop.orders for step in order.steps)
    for step, row, staffed, name in zip(steps, rows, staffing, names, strict=True):
        if row and row.run_start is None:
            start, own = staffed.run_start, ends[name]
            hours = clock.hours(frozenset([calendars.get(name)]), own[-1])
            run_start = hours.first_room(hours.after(start, clock.length(setup_on(step, name))), 0)
            free = own[max(bisect_right(own, start) - 1, 0)]
            staffed = Staffed(free, min(run_start, clock.time(row.end)), ())
        yield staffed


def with_stated_progress(
    shop: Shop, planned: Shop, known: Sequence[Booking | DoneStep | None]
) -> Shop:
    """Take from a list what the `planned` shop says was done before it. The list outranks that.

    `known` has, for each step of the list in turn, its row, or else the done step that it is.
    """
    found, orders, clocks = iter(known), [], (Clock(shop), Clock(planned))
    for order in shop.orders:
        steps = []
        for place, (step, own) in enumerate(zip(order.steps, found, strict=False)):
            if order.has_begun:  # the plan knows better at which step
                step = replace(step, status=None, fixed_on=None)
            if step.number is None and step.name is None:
                step = replace(step, name=place + 1)
            is_said = step.status == "open" or step.work_done is not None
            if isinstance(own, Booking) and own.place and not is_said:
                stated = planned.orders[own.place[0]].steps[own.place[1]]
                step = _as_stated(step, stated, own.machine, *clocks)
            if not isinstance(own, DoneStep) or is_said or step.status:
                steps.append(step)
        orders += [replace(order, steps=steps, has_begun=False)] if steps else []
    states = {str(each.name): each for each in planned.machines if each.changeovers}
    machines = [
        replace(each, **{name: getattr(states[str(each.name)], name) for name in _SET_UP})
        if each.changeovers
        and each.changeovers == getattr(states.get(str(each.name)), "changeovers", 0)
        else each
        for each in shop.machines
    ]
    return replace(shop, orders=orders, machines=machines, done=planned.done) if orders else shop


def _as_stated(step: Step, stated: Step, machine: str, clock: Clock, its_clock: Clock) -> Step:
    """What the plan has left of a step counts only if it adds up to the list's whole."""
    if machine not in map(str, step.times):
        return step
    if step._used_as_first and step.uses != stated.uses == without_first_uses(step).uses:
        step = without_first_uses(step)
    if stated.status == "started":
        step = replace(step, status="started", fixed_on=stated.fixed_on)
    if stated.work_done is None:
        return step
    whole = sum(map(clock.length, (setup_on(step, machine), run_time(step, machine))))
    parts = stated.work_done, setup_on(stated, machine), run_time(stated, machine)
    done, setup, run = map(its_clock.length, parts)
    run = max(run, whole - done - setup - _ROUNDING * clock.per_unit)
    left = {"times": {machine: run / clock.per_unit}, "setup": setup / clock.per_unit}
    left["run_done"] = its_clock.length(stated.run_done) / clock.per_unit
    people = [pair for pair in stated.own_times or () if str(pair[0]) == machine]
    own_times = dict.fromkeys(people, run / clock.per_unit) or None
    return replace(step, **left, own_times=own_times, _cells=())  # type: ignore[arg-type]
