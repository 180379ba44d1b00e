"""Checking a plan's loads, batches, breaks and longest waits, with no code of its timing."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from pyaco._model.lots import (
    ROUNDING,
    Handover,
    Run,
    breaks_on,
    family_in_load,
    fill_of,
    handovers_in,
    is_under_way,
    run_on,
)
from pyaco._model.orders import Order, Step, run_time
from pyaco._model.progress import longest_waits_on_done_steps
from pyaco._model.shop import Machine, Shop
from pyaco._model.times import UNITS
from pyaco._planning.checking.clock import Clock, Hours
from pyaco._util.display import show

Fault = tuple[int, str]  # a step, and the rest of a sentence about it

_ALL_TIME = Hours(None)
_FEW_BATCHES = 5
_BATCH_TOLERANCES = 3  # A batch's time is rounded in both runs.


class Stay(NamedTuple):
    """A step on a machine that can do it. The times are on the Clock."""

    order: Order
    step: Step
    machine: Machine
    begin: float  # of its changeover, if the plan says
    start: float
    run_start: float
    end: float
    calendars: frozenset[object]  # of its machine, and of the units that it holds for its run
    people: frozenset[str]  # the names and skills of those units


class Words(NamedTuple):
    name: Callable[[int], str]  # of a step
    amount: Callable[[float], str]


def has_its_own_rule(step: Step, machine: Machine) -> bool:
    """Whether a run is checked here, and not just by its working time."""
    return bool(machine.capacity) or breaks_on(step, machine) != "pause"


class LotChecker:
    """`leaders` has the first step of its load for each step that joins one."""

    def __init__(
        self, shop: Shop, clock: Clock, stays: Sequence[Stay | None], tolerance: float, words: Words
    ) -> None:
        self._shop, self._clock, self._stays = shop, clock, stays
        self._tolerance, self._words = tolerance, words
        self._until = max((stay.end for stay in stays if stay), default=0)
        self._loads = self._find_loads()
        self.leaders = {index: load[0] for load in self._loads for index in load[1:]}

    def _find_loads(self) -> list[list[int]]:
        """Steps that end together on a machine with a capacity are one load."""
        lasting = [
            (str(stay.machine.name), stay.end, index)
            for index, stay in enumerate(self._stays)
            if stay and stay.machine.capacity and stay.end - stay.start > self._tolerance
        ]
        loads: list[list[int]] = []
        last = None, 0.0
        for machine, end, index in sorted(lasting):
            if machine != last[0] or end - last[1] > self._tolerance:
                loads.append([])
            loads[-1].append(index)
            last = machine, end  # type: ignore[assignment]
        return [sorted(load, key=self._rank_in_load) for load in loads]

    def _rank_in_load(self, index: int) -> tuple[object, ...]:
        stay = self._stay(index)
        return stay.start, stay.begin, stay.step.status != "started", index

    def _stay(self, index: int) -> Stay:
        stay = self._stays[index]
        assert stay
        return stay

    def _hours(self, stay: Stay) -> Hours:
        return self._clock.hours(stay.calendars, self._until)

    def _running_hours(self, stay: Stay) -> Hours:
        return _ALL_TIME if breaks_on(stay.step, stay.machine) == "ignore" else self._hours(stay)

    def _run(self, stay: Stay) -> Run:
        times = run_time(stay.step, stay.machine.name, stay.people), stay.step.run_done
        return run_on(stay.step, stay.machine, *map(self._clock.length, times))

    @cached_property
    def _handovers(self) -> list[Handover]:
        return list(handovers_in(self._shop))

    def faults(self) -> Iterator[Fault]:
        for index, stay in enumerate(self._stays):
            if stay and has_its_own_rule(stay.step, stay.machine):
                yield from ((index, fault) for fault in self._check_run(stay))
        for load in self._loads:
            yield from self._check_load(load)
        for before, after, is_within_order in self._handovers:
            sender, taker = self._stays[before], self._stays[after]
            if sender and taker and is_within_order and sender.step.send_ahead:
                yield from ((after, fault) for fault in self._check_batches(before, sender, taker))

    def _last_load_from(self, stay: Stay, run: Run) -> float:
        """Return when a step's full loads are over, at the earliest."""
        hours, running, time = self._hours(stay), self._running_hours(stay), stay.run_start
        breaks = breaks_on(stay.step, stay.machine)
        for load in range(run.more):
            work = max((run.each if load else run.first) - self._tolerance, 0)
            if breaks != "pause" and (load or not run.is_running):
                time = hours.first_room(time, work if breaks == "avoid" else 0)
            time = hours.after(running.after(time, work), self._between_loads(stay))
        return time

    def _between_loads(self, stay: Stay) -> float:
        table = stay.machine.changeovers
        family = family_in_load(stay.order, stay.step, stay.machine)
        if table is None or family not in (names := list(map(str, table.families))):
            return 0
        time = float(table.times[names.index(family), names.index(family)])
        return time * self._clock.length(UNITS[table.time_unit] if table.time_unit else 1)

    def _check_run(self, stay: Stay) -> Iterator[str]:
        run, hours, amount = self._run(stay), self._hours(stay), self._words.amount
        breaks, tolerance = breaks_on(stay.step, stay.machine), self._tolerance
        start, work = self._last_load_from(stay, run), run.each if run.more else run.first
        if breaks != "pause" and work > tolerance and (run.more or not run.is_running):
            room = work - tolerance if breaks == "avoid" else 0
            if run.more:
                start = hours.first_room(start, room)
            elif hours.first_room(start + tolerance / 2, 0) > start + tolerance:
                yield f"starts its run at {self._clock.text(start)}, which is no working time"
            elif breaks == "avoid" and self._is_broken(hours, start, stay.end):
                yield "pauses over closed time, which its run may not"
        running = self._running_hours(stay)
        had = running.worked_by(stay.end) - running.worked_by(min(start, stay.end))
        if had < work - tolerance:
            what = f"the last of its {run.more + 1:,} loads" if run.more else "its run"
            yield f"has {amount(max(had, 0))} for {what}, but needs {amount(work)}"

    def _is_broken(self, hours: Hours, start: float, end: float) -> bool:
        return hours.worked_by(end) - hours.worked_by(start) < end - start - self._tolerance

    def _check_load(self, load: list[int]) -> Iterator[Fault]:
        leader, *others = map(self._stay, load)
        if not others:
            return
        shares = f"shares a load with {self._words.name(load[0])}"
        kind, run = _kind_of(leader), self._run(leader)
        start = others[0].start if run.more else leader.start
        for index, stay in zip(load[1:], others, strict=True):
            if _kind_of(stay) != kind:
                yield index, f"{shares}, which has another family or other breaks"
            elif abs(stay.start - start) > self._tolerance or self._run(stay).more:
                yield index, f"{shares}, but does not start with it"
        if run.more and self._last_load_from(leader, run) > start + self._tolerance:
            yield load[1], f"{shares}, whose full loads are not over by then"
        elif run.more:
            hours = self._running_hours(leader)
            if hours.worked_by(leader.end) - hours.worked_by(start) < run.each - self._tolerance:
                yield load[1], f"{shares}, but does not start with it"
        filled = sum(fill_of(stay.step, stay.machine) for stay in (leader, *others))
        if filled > 1 + 2 * ROUNDING:
            capacity = leader.machine.capacity or 0
            sizes = f"{filled * capacity:.12g} of a capacity of {show(capacity)}"
            yield load[0], f"is in a load that holds {sizes}"

    def _check_batches(self, before: int, sender: Stay, taker: Stay) -> Iterator[str]:
        """A step that has started has had all that it needs from one that has not."""
        if taker.step.status == "started" and sender.step.status != "started":
            return
        wait, text = self._clock.length(sender.step.wait), self._clock.text
        if sender.machine.capacity or taker.machine.capacity:
            if taker.start < sender.end + wait - self._tolerance and taker.step.status != "started":
                whole = f"the whole lot has come from {self._words.name(before)}"
                yield f"starts at {text(taker.start)}, before {whole} at {text(sender.end + wait)}"
            return
        made, taken = [
            _Batches(
                stay, self._running_hours(stay), self._run(stay).left, self._clock, sender.step
            )
            for stay in (sender, taker)
        ]
        slack = _BATCH_TOLERANCES * self._tolerance
        for batch in _batches_to_check(made, taken, wait):
            arrival = made.finishes(batch, slack) + wait
            is_too_early = taken.has_touched(batch, arrival, slack)
            if batch == 0 and taker.step.status != "started" and not taker.step.run_done:
                is_too_early |= taker.start < arrival - slack
            if is_too_early:
                source = f"batch {batch + 1:,} from {self._words.name(before)}"
                yield f"is at work on {source} before that arrives at {text(arrival + slack)}"
                return

    def overlong_waits(self) -> Iterator[Fault]:
        length, amount = self._clock.length, self._words.amount
        for before, after, _ in self._handovers:
            if (stay := self._stays[before]) is None or stay.step.longest_wait is None:
                continue
            if (excess := self._excess(after, stay.end + length(stay.step.longest_wait))) > 0:
                limit = f"the longest wait after {self._words.name(before)}"
                yield after, f"starts its run {amount(excess)} later than {limit} allows"
        firsts = [0]
        for order in self._shop.orders if self._shop.done else ():
            firsts.append(firsts[-1] + len(order.steps))
        for index, place, done in longest_waits_on_done_steps(self._shop):
            latest = self._clock.time(done.ended) + length(done.longest_wait)
            if (excess := self._excess(firsts[index] + place, latest)) > 0:
                limit = f"the longest wait after step {show(done.step)}"
                yield (
                    firsts[index] + place,
                    f"starts its run {amount(excess)} later than {limit} allows",
                )

    def _excess(self, index: int, latest: float) -> float:
        stay = self._stays[index]
        if stay is None or is_under_way(stay.step) or stay.run_start <= latest + self._tolerance:
            return 0
        return stay.run_start - latest


def _kind_of(stay: Stay) -> tuple[object, ...]:
    return family_in_load(stay.order, stay.step, stay.machine), breaks_on(stay.step, stay.machine)


class _Batches:
    """A run, in the batches in which a step sends its lot ahead. They are numbered from 0."""

    def __init__(self, stay: Stay, hours: Hours, left: float, clock: Clock, sender: Step) -> None:
        assert sender.send_ahead
        self.stay, self.hours, self._done = stay, hours, clock.length(stay.step.run_done)
        self.count = math.ceil(1 / sender.send_ahead - ROUNDING)
        self._each = (left + self._done) * sender.send_ahead
        self._has_no_length = left == 0

    def finishes(self, batch: int, slack: float) -> float:
        if batch == self.count - 1:
            return self.stay.end - slack
        work = (batch + 1) * self._each - self._done - slack
        if work > 0:
            return self.hours.after(self.stay.run_start, work)
        return self.hours.after(0, work) if self._done else self.stay.run_start - slack

    def has_touched(self, batch: int, time: float, slack: float) -> bool:
        """Whether it is at work on a batch before a time. What it has begun, it has had."""
        if self._has_no_length:
            return self.stay.run_start < time
        before = batch * self._each - self._done
        worked = self.hours.worked_by(time) - self.hours.worked_by(self.stay.run_start)
        return before >= 0 and worked > before + slack

    def batch_at(self, time: float) -> int:
        """Return the one that it is working on then."""
        worked = self.hours.worked_by(time) - self.hours.worked_by(self.stay.run_start)
        return int((worked + self._done) / self._each) if self._each else 0


def _batches_to_check(sender: _Batches, taker: _Batches, wait: float) -> Sequence[int]:
    """While neither run pauses, one gains steadily on the other. So only the batches matter that
    lie beside a pause or an end."""
    if sender.count <= _FEW_BATCHES:
        return range(sender.count)
    first, last = sender.stay.run_start, sender.stay.end
    times = [first, last, *sender.hours.edges_between(first, last)]
    times += (edge - wait for edge in taker.hours.edges_between(first + wait, last + wait))
    marks = {0, taker.batch_at(taker.stay.run_start), *map(sender.batch_at, times)}
    return sorted({b for mark in marks for b in range(mark - 2, mark + 3) if 0 <= b < sender.count})
