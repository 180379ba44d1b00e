"""Checking a plan's tools and people, with no code of the search or of its timing."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pyaco._model.orders import Step, run_time, setup_on
from pyaco._model.resources import PHASES, Need, names_in
from pyaco._model.shop import Machine, Shop
from pyaco._model.staff import Hold, Staff, needs_on, wanted_by
from pyaco._planning.verifying_clock import Clock
from pyaco._util.arrays import Times
from pyaco._util.display import printable


class Staffed(NamedTuple):
    """What a plan says of a step beside its start and its end. The times are on the Clock."""

    changeover_start: float
    run_start: float
    holds: Sequence[Hold]


class _Crew(NamedTuple):
    """The units that a step holds on a machine. Its hours are numbered as they are met."""

    units: tuple[int, ...]
    setup_hours: int
    run_hours: int
    people: frozenset[str]  # the names and the skills of those who run it


class CrewChecker:
    """It takes the steps one by one, and then checks their times all at once."""

    def __init__(
        self, shop: Shop, clock: Clock, tolerance: float, amount: Callable[[float], str]
    ) -> None:
        self._staff, self._clock = Staff(shop.resources, shop.origin), clock
        self._tolerance, self._amount = tolerance, amount
        self._calendars = list(
            {each.calendar for each in shop.machines}
            | {each.hours for each in self._staff.units}
            | {None}
        )
        numbers = {calendar: number for number, calendar in enumerate(self._calendars)}
        self._of_units = [numbers[unit.hours] for unit in self._staff.units]
        self._of_machines = {machine.name: numbers[machine.calendar] for machine in shop.machines}
        self._hours: dict[frozenset[int], int] = {}
        self._crews: dict[tuple[int, Sequence[Hold]], _Crew] = {}
        self._able: dict[Need, set[int]] = {}
        self._steps: list[tuple[float, ...]] = []
        self._holds: list[tuple[int, int, int]] = []  # a place in those steps, a unit and a phase

    def take_step(
        self,
        index: int,
        step: Step,
        machine: Machine,
        changeover: float,
        span: tuple[float, float],
        staffed: Staffed,
    ) -> str | None:
        """Return what is wrong with its units, as the rest of a sentence about it."""
        begin, run_start, holds = staffed
        for hold in holds:
            if hold.unit not in self._staff.index:
                return f"holds {printable(hold.unit)}, which the shop does not have"
        setup = self._clock.length(setup_on(step, machine.name))
        needs = needs_on(step, machine.name, machine.needs)
        if not changeover + setup > 0:
            needs = [need for need in needs if need.during != "setup"]
        key = self._of_machines[machine.name], holds
        crew = self._crews.get(key) or self._crews.setdefault(key, self._crew_of(*key))
        if (unmet := self._unmet(needs, holds, crew)) is not None:
            phase = {"all": "", "setup": " for its set-up", "run": " for its run"}[unmet.during]
            return f"lacks {unmet.count} of {printable(wanted_by(unmet))}{phase}"
        run = self._clock.length(run_time(step, machine.name, crew.people))
        for unit, hold in zip(crew.units, holds, strict=True):
            self._holds.append((len(self._steps), unit, PHASES.index(hold.during)))
        start, end = span
        self._steps.append(
            (
                index,
                begin,
                start,
                run_start,
                end,
                changeover,
                setup,
                run,
                crew.setup_hours,
                crew.run_hours,
            )
        )
        return None

    def _crew_of(self, calendar: int, holds: Sequence[Hold]) -> _Crew:
        units = tuple(self._staff.index[hold.unit] for hold in holds)
        setting = [unit for unit, hold in zip(units, holds, strict=True) if hold.during != "run"]
        running = [unit for unit, hold in zip(units, holds, strict=True) if hold.during != "setup"]
        people = frozenset[str]().union(*[self._staff.units[unit].answers_to for unit in running])
        return _Crew(
            units, self._hours_of(calendar, setting), self._hours_of(calendar, running), people
        )

    def _hours_of(self, calendar: int, units: list[int]) -> int:
        members = frozenset([calendar, *map(self._of_units.__getitem__, units)])
        return self._hours.setdefault(members, len(self._hours))

    def _by_hours(self, numbers: Times, measure: Callable[..., Times], *columns: Times) -> Times:
        """Apply one of the Clock's measures to each step, in the hours of its number."""
        found, order = np.zeros(len(numbers)), numbers.argsort(kind="stable")
        edges = numbers[order].searchsorted(np.arange(len(self._hours) + 1))
        for members, number in self._hours.items():
            if (own := order[edges[number] : edges[number + 1]]).size:
                hours = frozenset(self._calendars[each] for each in members)
                found[own] = measure(hours, *(column[own] for column in columns))
        return found

    def short_phases(self) -> Iterator[tuple[int, str]]:
        """Yield each step that has too little time for a phase, and the rest of a sentence."""
        index, begin, start, run_start, end, changeover, setup, run, setting, running = (
            self._columns
        )
        for what, hours, first, last, needed in (
            ("changeover", setting, begin, start, changeover),
            ("set-up", setting, start, run_start, setup),
            ("run", running, run_start, end, run),
        ):
            had = self._by_hours(hours, self._clock.jointly, first, last)
            is_short = (had < needed - self._tolerance) | (last < first - self._tolerance)
            for k in np.flatnonzero(is_short).tolist():
                has = f"has {self._amount(max(had[k], 0))} for its {what}"
                when = "in which its machine and its resources all work"
                yield int(index[k]), f"{has} {when}, but needs {self._amount(needed[k])}"

    @cached_property
    def _columns(self) -> Times:
        return np.array(self._steps, np.float64).reshape(-1, 10).T

    def _unmet(self, needs: Sequence[Need], holds: Sequence[Hold], crew: _Crew) -> Need | None:
        """Match the needs to the units by augmenting paths. A unit held for all may serve two
        phases."""
        able = [self._able_for(need, holds, crew) for need in needs]
        is_plain = all(len(units) >= need.count for need, units in zip(needs, able, strict=True))
        if is_plain and sum(map(len, able)) == len(set().union(*able)):  # no two want one unit
            return None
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

    def _able_for(self, need: Need, holds: Sequence[Hold], crew: _Crew) -> set[int]:
        """Return the units that answer to a need, and are held for as long as it lasts."""
        if (called := self._able.get(need)) is None:
            called = self._able[need] = set(self._staff.called(names_in(need)))
        pairs = zip(crew.units, holds, strict=True)
        return {
            unit for unit, hold in pairs if unit in called and hold.during in (need.during, "all")
        }

    def clashes(self) -> Iterator[tuple[int, str, int]]:
        """Yield each step that takes a unit which another still holds, the unit, and that other."""
        index, begin, start, run_start, end, changeover, setup, _, setting, _ = self._columns
        last_work = np.where(setup > 0, start, begin), np.where(setup > 0, setup, changeover)
        setup_end = np.minimum(
            self._by_hours(setting, self._clock.joint_end, *last_work), run_start
        )
        spans = {"all": (begin, end), "setup": (begin, setup_end), "run": (run_start, end)}
        steps, units, phases = np.array(self._holds, int).reshape(-1, 3).T
        begins, ends = np.array([spans[during] for during in PHASES])[phases, :, steps].T
        order = np.lexsort([ends, begins, units])
        columns = units[order], begins[order], ends[order], index[steps[order]].astype(int)
        held, free, holder = -1, -np.inf, 0
        for unit, first, last, step in zip(*(each.tolist() for each in columns), strict=True):
            if unit == held and first < free - self._tolerance:
                yield step, self._staff.units[unit].name, holder
            if unit != held or last > free:
                held, free, holder = unit, last, step


def _augment(place: int, able: Sequence[set[int]], owners: dict[int, int], seen: set[int]) -> bool:
    for unit in able[place]:
        if unit not in seen:
            seen.add(unit)
            if unit not in owners or _augment(owners[unit], able, owners, seen):
                owners[unit] = place
                return True
    return False
