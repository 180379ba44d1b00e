"""Checking a plan's tools and people, with no code of the search or of its timing."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pyaco._model.orders import Step, run_time, setup_on
from pyaco._model.resources import PHASES, Need, names_in, terms_of
from pyaco._model.shop import Machine, Shop
from pyaco._model.staff import Hold, Staff, needs_on, wanted_by
from pyaco._planning.checking.clock import Clock
from pyaco._planning.checking.lots import has_its_own_rule
from pyaco._util.arrays import Ticks, Times
from pyaco._util.display import printable

_ALL, _SETUP, _RUN = map(PHASES.index, ("all", "setup", "run"))
_UNKNOWN = -1  # a unit that the shop does not have


class Staffed(NamedTuple):
    """What a plan says of a step beside its start and its end. The times are on the Clock."""

    changeover_start: float
    run_start: float
    holds: Sequence[Hold]


class Tasks(NamedTuple):
    """The steps to check, as columns. A task is a place in them."""

    steps: Sequence[Step]
    machines: Sequence[Machine]
    staffing: Sequence[Staffed]
    starts: Times
    ends: Times
    changeovers: Times
    loads: Sequence[int]  # The steps of a load have one number.


class _Hours(NamedTuple):
    """The calendars that must all work in one phase."""

    numbers: Ticks  # by task
    calendars: list[frozenset[object]]  # by number


class CrewChecker:
    """Each check yields tasks, with the rest of a sentence about them. A task that is `unstaffed`
    is left out of the others."""

    def __init__(
        self,
        shop: Shop,
        clock: Clock,
        tasks: Tasks,
        tolerance: float,
        amount: Callable[[float], str],
    ) -> None:
        self._staff, self._clock = Staff(shop.resources, shop.origin), clock
        self._tasks, self._tolerance, self._amount = tasks, tolerance, amount
        self._begins = np.array([each.changeover_start for each in tasks.staffing], np.float64)
        self._run_starts = np.array([each.run_start for each in tasks.staffing], np.float64)
        pairs = zip(tasks.steps, tasks.machines, strict=True)
        self._setups = np.array([clock.length(setup_on(step, on.name)) for step, on in pairs])

        # The holds of all tasks stand in one list.
        holds = [hold for each in tasks.staffing for hold in each.holds]
        self._hold_counts = np.array([len(each.holds) for each in tasks.staffing], np.int64)
        self._first_holds = self._hold_counts.cumsum() - self._hold_counts
        self._holders = np.repeat(np.arange(len(tasks.steps)), self._hold_counts)
        self._units = np.array(
            [self._staff.index.get(hold.unit, _UNKNOWN) for hold in holds], np.int64
        )
        self._phases = np.array([PHASES.index(hold.during) for hold in holds], np.int64)

        self.unstaffed = dict(sorted((self._unmet_needs() | self._unknown_units()).items()))
        self._is_staffed = np.ones(len(tasks.steps), bool)
        self._is_staffed[list(self.unstaffed)] = False
        self._setting, self._running = self._hours_in_phases()

    def _unknown_units(self) -> dict[int, str]:
        found = {}
        for hold in np.flatnonzero(self._units == _UNKNOWN)[::-1].tolist():
            task = int(self._holders[hold])
            name = self._tasks.staffing[task].holds[hold - self._first_holds[task]].unit
            found[task] = f"holds {printable(name)}, which the shop does not have"
        return found

    def _needs_of(self, task: int, has_setup: bool) -> list[Need]:
        machine = self._tasks.machines[task]
        needs = needs_on(self._tasks.steps[task], machine.name, machine.needs)
        return needs if has_setup else [need for need in needs if need.during != "setup"]

    def _unmet_needs(self) -> dict[int, str]:
        has_setups = (self._tasks.changeovers + self._setups > 0).tolist()
        needs = list(map(self._needs_of, range(len(has_setups)), has_setups))
        found = {}
        for task in self._not_plainly_staffed(needs).tolist():
            if need := self._unmet(needs[task], self._tasks.staffing[task].holds):
                phase = {"all": "", "setup": " for its set-up", "run": " for its run"}[need.during]
                found[task] = f"lacks {need.count} of {printable(wanted_by(need))}{phase}"
        return found

    def _not_plainly_staffed(self, needs: Sequence[Sequence[Need]]) -> Ticks:
        """List the tasks in which a need has too few units, or two needs could use the same."""
        listed = [need for own in needs for need in own]
        terms = list(map(terms_of, listed))
        kinds = dict(zip(terms, listed, strict=True))
        numbers = {each: number for number, each in enumerate(kinds)}
        kind_of = np.array([numbers[each] for each in terms], np.int64)
        task_of = np.repeat(np.arange(len(needs)), list(map(len, needs)))

        # Pair each need with each hold of its task.
        widths = self._hold_counts[task_of]
        need_in = np.repeat(np.arange(len(listed)), widths)
        hold_in = np.arange(len(need_in)) + np.repeat(
            self._first_holds[task_of] - (widths.cumsum() - widths), widths
        )
        able = [
            unit * len(kinds) + number
            for number, need in enumerate(kinds.values())
            for unit in self._staff.called(names_in(need))
        ]
        phases = np.array([PHASES.index(need.during) for need in kinds.values()], np.int64)
        serves = np.isin(self._units[hold_in] * len(kinds) + kind_of[need_in], able)
        serves &= (self._phases[hold_in] == _ALL) | (
            self._phases[hold_in] == phases[kind_of[need_in]]
        )

        counts = np.array([need.count for need in kinds.values()], np.int64)
        is_short = np.bincount(need_in[serves], minlength=len(listed)) < counts[kind_of]
        # A plan from elsewhere may name one unit twice.
        uses = (
            self._holders[hold_in[serves]] * len(self._staff.units) + self._units[hold_in[serves]]
        )
        used, times = np.unique(uses, return_counts=True)
        found: Ticks = np.union1d(
            task_of[is_short], used[times > 1] // max(len(self._staff.units), 1)
        )
        return found

    def _unmet(self, needs: Sequence[Need], holds: Sequence[Hold]) -> Need | None:
        """Match the needs to the units by augmenting paths. A unit held for all may serve two
        phases."""
        able = [self._able_for(need, holds) for need in needs]
        for phase in ("setup", "run"):
            wanted = [
                k
                for k, need in enumerate(needs)
                if need.during in (phase, "all")
                for _ in range(need.count)
            ]
            owners: dict[int, int] = {}
            for place, index in enumerate(wanted):
                if not _augment(place, [able[k] for k in wanted], owners, set()):
                    return needs[index]
        return None

    def _able_for(self, need: Need, holds: Sequence[Hold]) -> set[int]:
        """Return the units that answer to a need, and are held for as long as it lasts."""
        names = set(map(str, names_in(need)))
        held = (self._staff.index.get(h.unit) for h in holds if h.during in (need.during, "all"))
        return {k for k in held if k is not None and self._staff.units[k].answers_to & names}

    def _hours_in_phases(self) -> tuple[_Hours, _Hours]:
        """Of the set-up, and of the run."""
        by_machine = {each.name: each.calendar for each in self._tasks.machines}
        of_units = [*(unit.hours for unit in self._staff.units), None]  # the last for _UNKNOWN
        calendars = list({*by_machine.values(), *of_units})
        numbers = {calendar: number for number, calendar in enumerate(calendars)}
        of_machines = {name: numbers[calendar] for name, calendar in by_machine.items()}
        own = np.array([of_machines[each.name] for each in self._tasks.machines], np.int64)
        of_holds = np.array([numbers[each] for each in of_units])[self._units]
        columns = 1 + np.arange(len(of_holds)) - self._first_holds[self._holders]

        def without(phase: int) -> _Hours:
            rows = np.repeat(own[:, None], 1 + self._hold_counts.max(initial=0), axis=1)
            held = self._phases != phase
            rows[self._holders[held], columns[held]] = of_holds[held]
            codes = np.zeros(len(rows), np.int64)
            for column in np.sort(rows).T:  # which is far quicker than np.unique over rows
                keys = codes * len(calendars) + column
                _, firsts, codes = np.unique(keys, return_index=True, return_inverse=True)
            return _Hours(codes, [frozenset(calendars[k] for k in row) for row in rows[firsts]])

        return without(_RUN), without(_SETUP)

    def _run_time(self, task: int, step: Step, machine: Machine) -> float:
        if has_its_own_rule(step, machine):
            return 0
        people: set[str] = set()
        if step.own_times and self._is_staffed[task]:
            for hold in self._tasks.staffing[task].holds:
                if hold.during != "setup":
                    people |= self._staff.units[self._staff.index[hold.unit]].answers_to
        return self._clock.length(run_time(step, machine.name, people))

    def short_phases(self) -> Iterator[tuple[int, str]]:
        tasks = self._tasks
        runs = np.array(list(map(self._run_time, range(len(tasks.steps)), *tasks[:2])))
        for what, hours, first, last, needed in (
            ("changeover", self._setting, self._begins, tasks.starts, tasks.changeovers),
            ("set-up", self._setting, tasks.starts, self._run_starts, self._setups),
            ("run", self._running, self._run_starts, tasks.ends, runs),
        ):
            had = _by_hours(hours, self._clock.jointly, first, last)
            is_short = (had < needed - self._tolerance) | (last < first - self._tolerance)
            for task in np.flatnonzero(is_short & self._is_staffed).tolist():
                has = f"has {self._amount(max(had[task], 0))} for its {what}"
                when = "in which its machine and its resources all work"
                yield task, f"{has} {when}, but needs {self._amount(needed[task])}"

    def clashes(self) -> Iterator[tuple[int, str, int]]:
        """Yield each task that takes a unit which another still holds, the unit, and that other."""
        tasks, begins, has_setup = self._tasks, self._begins, self._setups > 0
        last_start = np.where(has_setup, tasks.starts, begins)
        last_work = np.where(has_setup, self._setups, tasks.changeovers)
        setup_ends = _by_hours(self._setting, self._clock.joint_end, last_start, last_work)
        spans = {
            "all": (begins, tasks.ends),
            "setup": (begins, np.minimum(setup_ends, self._run_starts)),
            "run": (self._run_starts, tasks.ends),
        }
        counts = self._is_staffed[self._holders]
        holders, units, phases = self._holders[counts], self._units[counts], self._phases[counts]
        firsts, lasts = np.array([spans[during] for during in PHASES])[phases, :, holders].T
        order = np.lexsort([lasts, firsts, units])
        columns = (each[order].tolist() for each in (units, firsts, lasts, holders))
        held, free, holder = _UNKNOWN, -np.inf, 0
        for unit, first, last, task in zip(*columns, strict=True):
            if (
                unit == held
                and first < free - self._tolerance
                and not self._is_shared(unit, task, holder)
            ):
                yield task, self._staff.units[unit].name, holder
            if unit != held or last > free:
                held, free, holder = unit, last, task

    def _is_shared(self, unit: int, task: int, other: int) -> bool:
        """What a machine itself needs is held once for a load."""
        names = {str(name) for need in self._tasks.machines[task].needs for name in names_in(need)}
        is_one_load = self._tasks.loads[task] == self._tasks.loads[other]
        return is_one_load and bool(names & self._staff.units[unit].answers_to)


def _by_hours(hours: _Hours, measure: Callable[..., Times], *columns: Times) -> Times:
    """Apply one of the Clock's measures to each task, in its own hours."""
    found, order = np.zeros(len(hours.numbers)), hours.numbers.argsort(kind="stable")
    edges = hours.numbers[order].searchsorted(np.arange(len(hours.calendars) + 1))
    for number, calendars in enumerate(hours.calendars):
        own = order[edges[number] : edges[number + 1]]
        found[own] = measure(calendars, *(column[own] for column in columns))
    return found


def _augment(place: int, able: Sequence[set[int]], owners: dict[int, int], seen: set[int]) -> bool:
    for unit in able[place]:
        if unit not in seen:
            seen.add(unit)
            if unit not in owners or _augment(owners[unit], able, owners, seen):
                owners[unit] = place
                return True
    return False
