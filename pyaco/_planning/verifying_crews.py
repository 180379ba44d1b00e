"""Checking a plan's tools and people, with no code of the search or of its timing."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from pyaco._model.orders import Step, run_time, setup_on
from pyaco._model.resources import Need, names_in
from pyaco._model.shop import Machine, Shop
from pyaco._model.staff import Hold, Staff, needs_on, wanted_by
from pyaco._planning.verifying_clock import Clock
from pyaco._util.display import printable


class Staffed(NamedTuple):
    """What a plan says of a step beside its start and its end. The times are on the Clock."""

    changeover_start: float
    run_start: float
    holds: Sequence[Hold]


class CrewChecker:
    """Each check yields what is wrong with a step, as the rest of a sentence about it."""

    def __init__(
        self, shop: Shop, clock: Clock, tolerance: float, amount: Callable[[float], str]
    ) -> None:
        self._staff, self._clock = Staff(shop.resources, shop.origin), clock
        self._tolerance, self._amount = tolerance, amount
        self._stints: dict[str, list[tuple[float, float, int]]] = {}

    def check_step(
        self,
        index: int,
        step: Step,
        machine: Machine,
        changeover: float,
        span: tuple[float, float],
        staffed: Staffed,
    ) -> Iterator[str]:
        clock, (start, end), (begin, run_start, holds) = self._clock, span, staffed
        for hold in holds:
            if hold.unit not in self._staff.index:
                yield f"holds {printable(hold.unit)}, which the shop does not have"
                return
        setup = clock.length(setup_on(step, machine.name))
        needs = [
            n
            for n in needs_on(step, machine.name, machine.needs)
            if n.during != "setup" or changeover + setup > 0
        ]
        if (unmet := self._unmet(needs, holds)) is not None:
            phase = {"all": "", "setup": " for its set-up", "run": " for its run"}[unmet.during]
            yield f"lacks {unmet.count} of {printable(wanted_by(unmet))}{phase}"
            return
        people = [
            self._staff.units[self._staff.index[unit]].answers_to
            for unit, during in holds
            if during != "setup"
        ]
        run = clock.length(run_time(step, machine.name, frozenset[str]().union(*people)))
        for what, first, last, needed in (
            ("changeover", begin, start, changeover),
            ("set-up", start, run_start, setup),
            ("run", run_start, end, run),
        ):
            hours = self._hours(machine, holds, "setup" if what == "run" else "run")
            had = clock.jointly(hours, first, last)
            if had < needed - self._tolerance or last < first - self._tolerance:
                has = (
                    f"has {self._amount(max(had, 0))} for its {what} in which its machine and "
                    f"its resources all work"
                )
                yield f"{has}, but needs {self._amount(needed)}"
        setup_hours = self._hours(machine, holds, "run")
        setup_end = clock.joint_end(
            setup_hours, *((start, setup) if setup else (begin, changeover))
        )
        spans = {
            "all": (begin, end),
            "setup": (begin, min(setup_end, run_start)),
            "run": (run_start, end),
        }
        for unit, during in holds:
            self._stints.setdefault(unit, []).append((*spans[during], index))

    def _hours(self, machine: Machine, holds: Sequence[Hold], other: str) -> frozenset[Any]:
        units = (
            self._staff.units[self._staff.index[unit]] for unit, during in holds if during != other
        )
        return frozenset([machine.calendar, *(unit.hours for unit in units)])

    def _unmet(self, needs: Sequence[Need], holds: Sequence[Hold]) -> Need | None:
        """Match the needs to the units by augmenting paths. A unit held for all may serve two
        phases."""
        for phase in ("setup", "run"):
            units = {self._staff.index[unit] for unit, during in holds if during in (phase, "all")}
            whole = {self._staff.index[unit] for unit, during in holds if during == "all"}
            wanted = [
                need for need in needs if need.during in (phase, "all") for _ in range(need.count)
            ]
            able = [
                (whole if n.during == "all" else units).intersection(
                    self._staff.called(names_in(n))
                )
                for n in wanted
            ]
            owners: dict[int, int] = {}
            for place, need in enumerate(wanted):
                if not _augment(place, able, owners, set()):
                    return need
        return None

    def clashes(self) -> Iterator[tuple[int, str, int]]:
        """Yield each step that takes a unit which another still holds, the unit, and that other."""
        for unit, stints in self._stints.items():
            free, holder = -np.inf, 0
            for begin, end, index in sorted(stints):
                if begin < free - self._tolerance:
                    yield index, unit, holder
                if end > free:
                    free, holder = end, index


def _augment(place: int, able: Sequence[set[int]], owners: dict[int, int], seen: set[int]) -> bool:
    for unit in able[place]:
        if unit not in seen:
            seen.add(unit)
            if unit not in owners or _augment(owners[unit], able, owners, seen):
                owners[unit] = place
                return True
    return False
