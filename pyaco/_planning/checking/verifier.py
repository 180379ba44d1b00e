"""Checking a plan against its shop. It shares no code with the search or with its timing."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import starmap
from typing import Any, NamedTuple

import numpy as np

from pyaco._model.calendar import Calendar
from pyaco._model.orders import Order, followed_in, forks, label_of, setup_on
from pyaco._model.progress import waits_on_done_steps
from pyaco._model.shop import Machine, Shop, has_lot_rules
from pyaco._model.staff import Staff
from pyaco._model.times import UNITS, plain
from pyaco._model.wording import amount_text
from pyaco._planning.checking.clock import Clock
from pyaco._planning.checking.crews import CrewChecker, Staffed, Tasks
from pyaco._planning.checking.lots import LotChecker, Stay, Words, has_its_own_rule
from pyaco._planning.checking.stock import overdrafts
from pyaco._util.display import printable, show
from pyaco._util.garbage import collector_paused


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
    staffing: Sequence[Staffed] | None = None  # for a shop with needs


class Verifier:
    """Times that differ by no more than `tolerance`, on the Clock, count as equal."""

    def __init__(self, shop: Shop, clock: Clock, placed: Placements, tolerance: float) -> None:
        self._shop, self._clock, self._placed, self._tolerance = shop, clock, placed, tolerance
        self._steps = [step for order in shop.orders for step in order.steps]
        self._firsts = np.append(0, np.cumsum([len(order.steps) for order in shop.orders])).tolist()
        self._changeovers: dict[int, float] = {}  # that each step needs, once its lane is checked
        self._machines = {str(machine.name): machine for machine in shop.machines}
        self._lots: LotChecker | None = None
        if has_lot_rules(shop):
            words = Words(self._name, self._amount)
            self._lots = LotChecker(shop, clock, list(self._stays()), tolerance, words)
        self._leaders = self._lots.leaders if self._lots else {}

    def _stays(self) -> Iterator[Stay | None]:
        placed, staff = self._placed, Staff(self._shop.resources, self._shop.origin)
        hours: dict[object, tuple[frozenset[object], frozenset[str]]] = {}
        steps = ((order, step) for order in self._shop.orders for step in order.steps)
        for index, (order, step) in enumerate(steps):
            name, start = placed.machines[index], placed.starts[index]
            if name not in step.times and str(name) not in map(str, step.times):
                yield None
                continue
            machine = self._machine(name)
            begin, run_start, holds = (
                placed.staffing[index] if placed.staffing else (start, start, ())
            )
            if (key := (name, *holds)) not in hours:
                places = (staff.index.get(unit) for unit, during in holds if during != "setup")
                units = [staff.units[k] for k in places if k is not None]
                calendars = frozenset([machine.calendar, *(unit.hours for unit in units)])
                hours[key] = calendars, frozenset().union(*(unit.answers_to for unit in units))
            times = begin, start, run_start, placed.ends[index]
            yield Stay(order, step, machine, *times, *hours[key])

    @collector_paused()
    def violations(self) -> list[str]:
        found = [
            *self._check_machines(),
            *self._check_orders(),
            *self._check_crews(),
            *self._check_stock(),
        ]
        return found + list(starmap(self._fault, self._lots.faults() if self._lots else ()))

    def overlong_waits(self) -> list[str]:
        """These are apart from the violations, since some cannot be avoided."""
        return list(starmap(self._fault, self._lots.overlong_waits() if self._lots else ()))

    def missed_pins(self) -> Iterator[str]:
        for index, step in enumerate(self._steps):
            if (
                step.fixed_start is not None
                and step.status != "started"
                and self._placed.machines[index] is not None
            ):
                fixed, start = self._clock.time(step.fixed_start), self._placed.starts[index]
                if start > fixed + self._tolerance:
                    yield self._fault(
                        index,
                        f"starts at {self._clock.text(start)}, after its fixed start at "
                        f"{self._clock.text(fixed)}",
                    )

    def _check_stock(self) -> Iterator[str]:
        if self._shop.materials:
            machines, starts, ends, *_ = self._placed
            known = [
                None if name is None else start
                for name, start in zip(machines, starts, strict=True)
            ]
            yield from starmap(
                self._fault, overdrafts(self._shop, self._clock, known, ends, self._tolerance)
            )

    def _check_crews(self) -> Iterator[str]:
        placed = self._placed
        if placed.staffing is None:
            return
        steps = [
            index
            for index, (step, name) in enumerate(zip(self._steps, placed.machines, strict=True))
            if name in step.times or str(name) in map(str, step.times)
        ]
        machines = {name: self._machine(name) for name in {placed.machines[k] for k in steps}}
        tasks = Tasks(
            [self._steps[k] for k in steps],
            [machines[placed.machines[k]] for k in steps],
            [placed.staffing[k] for k in steps],
            np.array(placed.starts, np.float64)[steps],
            np.array(placed.ends, np.float64)[steps],
            np.array([self._changeovers.get(k, 0) for k in steps], np.float64),
            [self._leaders.get(k, k) for k in steps],
        )
        checker = CrewChecker(self._shop, self._clock, tasks, self._tolerance, self._amount)
        for task, fault in (*checker.unstaffed.items(), *checker.short_phases()):
            yield self._fault(steps[task], fault)
        for task, unit, other in checker.clashes():
            holder = self._name(steps[other])
            yield self._fault(steps[task], f"takes {printable(unit)}, which {holder} still holds")

    def _order_of(self, index: int) -> tuple[Order, int]:
        order = bisect_right(self._firsts, index) - 1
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
        starts, ends, ranks = (np.array(each, np.float64) for each in self._placed[1:4])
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
            elif not (self._lots and has_its_own_rule(step, machine)):
                work = clock.length(time) + (
                    clock.length(setup_on(step, name)) if step.setup else 0
                )
                if ended[index] - begun[index] < work - tolerance:
                    has = f"has {self._amount(ended[index] - begun[index])} of working time"
                    yield self._fault(index, f"{has}, but needs {self._amount(work)}")
            if index in self._leaders:
                continue
            if placed.staffing:
                start = min(start, placed.staffing[index].changeover_start)
            if start < free - tolerance:
                other = "its machine is free" if last is None else f"the end of {self._name(last)}"
                yield self._fault(
                    index, f"starts at {clock.text(start)}, before {other} at {clock.text(free)}"
                )
            if machine.outside:
                continue
            if step.status == "started" and has_passed_the_front:
                yield self._fault(index, "has started, but another step comes before it")
            has_passed_the_front = has_passed_the_front or step.status != "started"
            if placed.ends[index] >= free:
                free, last = placed.ends[index], index
        if machine.changeovers:
            loads = [index for index in lane if index not in self._leaders]
            yield from self._check_changeovers(machine, loads, begun, ended)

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
            if (
                before is not None
                and after is not None
                and not (turn == 0 and step.status == "started")
            ):
                needed, room = table.times[before, after] * scale, begun[index] - free
                if turn == 0 and machine.is_changed_over and before == after:
                    needed = self._clock.length(machine.changeover_left)
                self._changeovers[index] = needed
                if needed and room < needed - self._tolerance:
                    families = " to ".join(
                        printable(table.families[each]) for each in (before, after)
                    )
                    has = f"has {self._amount(max(room, 0))} for its changeover from {families}"
                    yield self._fault(index, f"{has}, but needs {self._amount(needed)}")
            before, free = after, ended[index]

    def _check_orders(self) -> Iterator[str]:
        """A step that has started waits for nothing."""
        clock, (machines, starts, ends, *_) = self._clock, self._placed
        over = [
            end + clock.length(step.wait) if step.wait else end
            for step, end in zip(self._steps, ends, strict=True)
        ]
        last_over: dict[str, int] = {}  # the step of each id that holds its followers the longest
        named = {str(name) for order in self._shop.orders for name in order.predecessors}
        for order, first, end in zip(
            self._shop.orders, self._firsts, self._firsts[1:], strict=False
        ):
            if named and str(order.id) in named:
                candidates = [*range(first, end), last_over.get(str(order.id), first)]
                last_over[str(order.id)] = max(candidates, key=over.__getitem__)
        for order, first in zip(self._shop.orders, self._firsts, strict=False):
            earlier = [
                last_over[str(name)] for name in order.predecessors if str(name) in last_over
            ]
            waited_for = latest = max(earlier, key=over.__getitem__) if earlier else None
            release, number = clock.time(order.release) if order.release else 0, None
            followed, outer = None, latest
            if forks(order) or (self._lots and any(step.send_ahead for step in order.steps)):
                followed = followed_in(order)
            for index, step in enumerate(order.steps, first):
                if followed:  # Batches are checked apart.
                    before = [
                        first + k for k in followed[index - first] if not order.steps[k].send_ahead
                    ]
                    waited_for = max(
                        before if outer is None else [*before, outer],
                        key=over.__getitem__,
                        default=None,
                    )
                elif step.number is None or step.number != number:
                    waited_for, number = latest, step.number
                if latest is None or over[index] > over[latest]:
                    latest = index
                if machines[index] is None or step.status == "started":
                    continue
                start = starts[index] + self._tolerance
                earliest = max(release, clock.time(step.release)) if step.release else release
                if earliest > 0 and start < earliest:
                    yield self._too_soon(index, "its release", earliest)
                if step.fixed_start is not None and start < clock.time(step.fixed_start):
                    yield self._too_soon(index, "its fixed start", clock.time(step.fixed_start))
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
    if forks(order):
        pairs = zip(order.steps, followed_in(order), strict=True)
        followed = {place for step, before in pairs if step.status != "started" for place in before}
        yield from (
            name for k, step in enumerate(order.steps) if k not in followed for name in step.times
        )
        return
    stage: list[Any] = []
    for step in reversed(order.steps):
        if stage and (step.number is None or step.number != stage[-1].number):
            if any(each.status != "started" for each in stage):
                return
            stage = []
        stage.append(step)
        yield from step.times
