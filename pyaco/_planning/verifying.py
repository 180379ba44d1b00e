"""Checking a plan against its shop. It shares no code with the search or with its timing."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from pyaco._model.calendar import Calendar, ever_closes
from pyaco._model.orders import Order, label_of
from pyaco._model.periods import MAX_YEARS, periods_of
from pyaco._model.progress import waits_on_done_steps
from pyaco._model.shop import Machine, Shop
from pyaco._model.times import UNITS, from_instant, instant_of, plain
from pyaco._model.wording import amount_text, moment_text
from pyaco._util.arrays import Times
from pyaco._util.display import printable, show
from pyaco._util.garbage import collector_paused

_YEAR = 365 * 86_400_000


@dataclass(frozen=True)
class Verification:
    """What `verify` found: the `violations`, each a sentence, and the `value` of the `objective`.

    The value is None if a step is missing.
    """

    violations: list[str]
    objective: str
    value: float | None


class Placements(NamedTuple):
    """Each list has an entry for each step of the shop, in turn. Times are on the Clock."""

    machines: Sequence[Any]  # None for a step that the plan lacks
    starts: Sequence[float]
    ends: Sequence[float]
    ranks: Sequence[int]  # the order of steps that start and end together


class Clock:
    """Times as milliseconds from the shop's start, or as they are in a shop without dates."""

    def __init__(self, shop: Shop) -> None:
        self._origin = shop.origin if isinstance(shop.origin, datetime) else None
        self._unit = UNITS[shop.time_unit] if shop.time_unit else timedelta(1)
        self.per_unit = self._unit / timedelta(milliseconds=1) if self._origin else 1
        self._zone = self._origin.tzinfo if self._origin else None
        self._zero = instant_of(self._origin, self._zone) if self._origin else 0
        self._known: dict[object, float] = {}

    def length(self, duration: Any) -> float:
        return float(
            (duration / self._unit if type(duration) is timedelta else duration) * self.per_unit
        )

    def time(self, moment: Any) -> float:
        if not isinstance(moment, datetime):
            return float((moment or 0) * self.per_unit)
        if (key := (moment, moment.fold)) not in self._known:
            self._known[key] = instant_of(moment, self._zone) - self._zero
        return self._known[key]

    def text(self, time: float) -> str:
        return moment_text(
            from_instant(round(time) + self._zero, self._zone) if self._origin else plain(time)
        )

    def working(self, calendars: frozenset[Calendar | None], times: Times) -> Times:
        """Return the time in which any of these calendars works, from the start to each."""
        if self._origin is None or not all(map(ever_closes, calendars)):
            return times
        years = [
            min(int(abs(each) // _YEAR) + 1, MAX_YEARS)
            for each in (times.min(initial=0), times.max(initial=0))
        ]
        periods = [periods_of(each, self._origin, *years) for each in calendars if each]
        begins, ends = (np.concatenate([each[k] for each in periods]) - self._zero for k in (0, 1))
        edges = np.concatenate([begins, ends])
        order = edges.argsort(kind="stable")
        depth = np.repeat([1, -1], len(begins))[order].cumsum()
        worked = np.append(0, (np.diff(edges[order]) * (depth[:-1] > 0)).cumsum())
        if not len(edges):
            return np.zeros(len(times))
        found: Times = np.interp(times, edges[order], worked) - np.interp(0, edges[order], worked)
        return found


class Verifier:
    """Times that differ by no more than `tolerance`, on the Clock, count as equal."""

    def __init__(self, shop: Shop, clock: Clock, placed: Placements, tolerance: float) -> None:
        self._shop, self._clock, self._placed, self._tolerance = shop, clock, placed, tolerance
        self._steps = [step for order in shop.orders for step in order.steps]
        self._firsts = np.append(0, np.cumsum([len(order.steps) for order in shop.orders])).tolist()
        self._machines = {str(machine.name): machine for machine in shop.machines}

    @collector_paused()
    def violations(self) -> list[str]:
        return [*self._check_machines(), *self._check_orders()]

    def _order_of(self, index: int) -> tuple[Order, int]:
        order = int(np.searchsorted(self._firsts, index, "right")) - 1
        return self._shop.orders[order], index - self._firsts[order]

    def _name(self, index: int) -> str:
        order, place = self._order_of(index)
        machine = self._placed.machines[index]
        where = f" on {printable(machine)}" if machine not in (None, "") else ""
        return f"order {printable(order.id)}, step {show(label_of(order, place))}{where}"

    def _fault(self, index: int, text: str) -> str:
        return f"O{self._name(index)[1:]} {text}."

    def _amount(self, time: float) -> str:
        return amount_text(plain(time / self._clock.per_unit), self._shop.time_unit)

    def _check_machines(self) -> Iterator[str]:
        lanes: dict[Any, list[int]] = {}
        for index, machine in enumerate(self._placed.machines):
            lanes.setdefault(machine, []).append(index)
        for index in lanes.pop(None, ()):
            yield self._fault(index, "is not in the plan")
        starts, ends, ranks = (np.array(each, np.float64) for each in self._placed[1:])
        by_calendar: dict[Calendar | None, list[int]] = {}
        for name, lane in lanes.items():
            by_calendar.setdefault(self._machine(name).calendar, []).extend(lane)
        begun, ended = np.zeros((2, len(starts)))
        for calendar, steps in by_calendar.items():
            both = self._clock.working(frozenset([calendar]), np.append(starts[steps], ends[steps]))
            begun[steps], ended[steps] = both.reshape(2, -1)
        working = begun.tolist(), ended.tolist()
        for name, lane in lanes.items():
            in_turn = np.array(lane)[np.lexsort((ranks[lane], ends[lane], starts[lane]))]
            yield from self._check_lane(name, in_turn.tolist(), *working)

    def _machine(self, name: Any) -> Machine:
        return self._machines.get(str(name)) or Machine(name)

    def _check_lane(
        self, name: Any, lane: list[int], begun: list[float], ended: list[float]
    ) -> Iterator[str]:
        """`begun` and `ended` have each step's times in its machine's working time."""
        clock, placed, tolerance = self._clock, self._placed, self._tolerance
        machine = self._machine(name)
        free, last, has_passed_the_front = max(clock.time(machine.busy_until), 0), None, False
        for index in lane:
            step, start = self._steps[index], placed.starts[index]
            time = step.times.get(name)
            if time is None:
                time = next((t for each, t in step.times.items() if str(each) == str(name)), None)
            if time is None or (step.fixed_on is not None and str(step.fixed_on) != str(name)):
                allowed = step.times if step.fixed_on is None else [step.fixed_on]
                yield self._fault(index, f"can run only on {' or '.join(map(printable, allowed))}")
            elif ended[index] - begun[index] < clock.length(time) - tolerance:
                has = f"has {self._amount(ended[index] - begun[index])} of working time"
                yield self._fault(index, f"{has}, but needs {self._amount(clock.length(time))}")
            if start < free - tolerance:
                other = "its machine is free" if last is None else f"the end of {self._name(last)}"
                yield self._fault(
                    index, f"starts at {clock.text(start)}, before {other} at {clock.text(free)}"
                )
            if step.status == "started" and has_passed_the_front:
                yield self._fault(index, "has started, but another step comes before it")
            has_passed_the_front = has_passed_the_front or step.status != "started"
            if placed.ends[index] >= free:
                free, last = placed.ends[index], index
        if machine.changeovers:
            yield from self._check_changeovers(machine, lane, begun, ended)

    def _check_changeovers(
        self, machine: Machine, lane: list[int], begun: list[float], ended: list[float]
    ) -> Iterator[str]:
        table = machine.changeovers
        assert table
        rows = {str(family): row for row, family in enumerate(table.families)}
        scale = self._clock.length(UNITS[table.time_unit] if table.time_unit else 1)
        busy = np.array([max(self._clock.time(machine.busy_until), 0)], np.float64)
        free = self._clock.working(frozenset([machine.calendar]), busy)[0]
        before = None if machine.set_up_for is None else rows[str(machine.set_up_for)]
        for turn, index in enumerate(lane):
            step = self._steps[index]
            after = rows.get(
                str(self._order_of(index)[0].id if step.family is None else step.family)
            )
            is_ready = turn == 0 and (
                step.status == "started" or (machine.is_changed_over and before == after)
            )
            if before is not None and after is not None and not is_ready:
                needed, room = table.times[before, after] * scale, begun[index] - free
                if needed and room < needed - self._tolerance:
                    families = " to ".join(
                        printable(table.families[each]) for each in (before, after)
                    )
                    has = f"has {self._amount(max(room, 0))} for its changeover from {families}"
                    yield self._fault(index, f"{has}, but needs {self._amount(needed)}")
            before, free = after, ended[index]

    def _check_orders(self) -> Iterator[str]:
        """A step that has started waits for nothing."""
        clock, (machines, starts, ends, _) = self._clock, self._placed
        over = [
            end + clock.length(step.wait) if step.wait else end
            for step, end in zip(self._steps, ends, strict=True)
        ]
        last_over: dict[str, int] = {}  # the step of each id that holds its followers the longest
        followed = {str(name) for order in self._shop.orders for name in order.predecessors}
        for order, first, end in zip(
            self._shop.orders, self._firsts, self._firsts[1:], strict=False
        ):
            if followed and str(order.id) in followed:
                candidates = [*range(first, end), last_over.get(str(order.id), first)]
                last_over[str(order.id)] = max(candidates, key=over.__getitem__)
        for order, first in zip(self._shop.orders, self._firsts, strict=False):
            earlier = [
                last_over[str(name)] for name in order.predecessors if str(name) in last_over
            ]
            waited_for = latest = max(earlier, key=over.__getitem__) if earlier else None
            release, number = clock.time(order.release) if order.release else 0, None
            for index, step in enumerate(order.steps, first):
                if step.number is None or step.number != number:
                    waited_for, number = latest, step.number
                if latest is None or over[index] > over[latest]:
                    latest = index
                if machines[index] is None or step.status == "started":
                    continue
                start = starts[index] + self._tolerance
                earliest = max(release, clock.time(step.release)) if step.release else release
                if earliest > 0 and start < earliest:
                    yield self._too_soon(index, "its release", earliest)
                if waited_for is not None and start < over[waited_for]:
                    what = (
                        "the end of the wait after"
                        if self._steps[waited_for].wait
                        else "the end of"
                    )
                    yield self._too_soon(
                        index, f"{what} {self._name(waited_for)}", over[waited_for]
                    )
        for order_index, place, done in waits_on_done_steps(self._shop):
            index, until = (
                self._firsts[order_index] + place,
                clock.time(done.ended) + clock.length(done.wait),
            )
            if machines[index] is not None and starts[index] + self._tolerance < until:
                what = (
                    f"the end of the wait after order {printable(done.order)}, step "
                    f"{show(done.step)}"
                )
                yield self._too_soon(index, what, until)

    def _too_soon(self, index: int, what: str, time: float) -> str:
        start = self._clock.text(self._placed.starts[index])
        return self._fault(index, f"starts at {start}, before {what} at {self._clock.text(time)}")

    def value(self, objective: str) -> float | None:
        """Lateness counts the time in which any machine that could do an order's last step
        works."""
        clock, orders = self._clock, self._shop.orders
        if None in self._placed.machines:
            return None
        ends = np.maximum.reduceat(np.array(self._placed.ends, np.float64), self._firsts[:-1])
        if objective == "makespan":
            return plain(ends.max() / clock.per_unit)
        by_machines: dict[tuple[Any, ...], list[int]] = {}
        for index, order in enumerate(orders):
            if order.due is not None:
                by_machines.setdefault(tuple(_last_machines(order)), []).append(index)
        by_calendars: dict[frozenset[Calendar | None], list[int]] = {}
        for names, members in by_machines.items():
            by_calendars.setdefault(frozenset(self._machine(n).calendar for n in names), []).extend(
                members
            )
        lateness = np.full(len(orders), -math.inf)
        for calendars, members in by_calendars.items():
            dues = [clock.time(orders[index].due) for index in members]
            ended, due = clock.working(calendars, np.append(ends[members], dues)).reshape(2, -1)
            lateness[members] = np.where(
                abs(ended - due) < min(self._tolerance, 1) / 2, 0, ended - due
            )
        weights = np.array([order.weight for order in orders], np.float64)
        if objective == "late":
            return plain(float(f"{weights @ (lateness > 0):.14g}"))
        value = lateness.max() if objective == "lateness" else weights @ lateness.clip(0)
        return plain(float(f"{value / clock.per_unit:.14g}")) if by_machines else None


def _last_machines(order: Order) -> Iterator[Any]:
    """Yield those of its last stage, and of the stages before any that have wholly started."""
    stage: list[Any] = []
    for step in reversed(order.steps):
        if stage and (step.number is None or step.number != stage[-1].number):
            if any(each.status != "started" for each in stage):
                return
            stage = []
        stage.append(step)
        yield from step.times
