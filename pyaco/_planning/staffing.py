"""A shop's needs in arrays of ticks, as the core takes them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from pyaco._model.orders import Step, setup_on
from pyaco._model.resources import MAX_HELD, PHASES, Need, names_in
from pyaco._model.shop import Machine, Shop
from pyaco._model.staff import Staff, needs_on, own_times_on, wanted_by
from pyaco._planning.timeline import Timeline
from pyaco._planning.working_time import WorkingTime
from pyaco._solver.native.shops import CANDIDATE, DEMAND, NEED, UNIT, CrewData
from pyaco._util.arrays import Times
from pyaco._util.errors import InputError, quote


class _Wish(NamedTuple):
    """A need, with the units that could meet it and what each adds to the run."""

    during: int
    amount: int
    candidates: tuple[tuple[int, float], ...]


class Staffing:
    """`crew` is for the whole problem. Its units have the numbers of the problem's calendars."""

    def __init__(
        self, shop: Shop, timeline: Timeline, time: WorkingTime, fixed_starts: Times
    ) -> None:
        """`fixed_starts` has an entry for each of the problem's steps, the joining ones too."""
        self._timeline, self._time = timeline, time
        self._machines = {str(machine.name): machine for machine in shop.machines}
        self.staff = Staff(shop.resources, shop.origin)
        self.calendars = [time.number_of([unit.hours]) for unit in self.staff.units]
        self._needs: list[tuple[int, int, int, int]] = []
        self._candidates: list[tuple[int, float]] = []
        self._slices: dict[object, Any] = {}
        self._meets: dict[frozenset[int], bool] = {}
        self.most_held = 0
        listed: list[tuple[float, int, int]] = []
        for order in shop.orders:
            try:
                listed += [demand for step in order.steps for demand in self._demands_of(step)]
            except InputError as error:
                raise InputError(f"order {quote(order.id)}: {error}") from None
        joins = len(fixed_starts) - sum(len(order.steps) for order in shop.orders)
        demands = np.array([*listed, *[(0, 0, 0)] * joins], DEMAND)
        needs, candidates = np.array(self._needs, NEED), np.array(self._candidates, CANDIDATE)
        self.crew = CrewData(self._units(), candidates, needs, demands, fixed_starts)

    def _units(self) -> Any:
        kinds: dict[object, int] = {}
        pairs = zip(self.calendars, self.staff.units, strict=True)
        return np.array(
            [
                (number, kinds.setdefault((number, unit.answers_to), len(kinds)))
                for number, unit in pairs
            ],
            UNIT,
        )

    def _demands_of(self, step: Step) -> list[tuple[float, int, int]]:
        """Return those of a step's modes. One of them at least must find its units at work."""
        found, faults = [], []
        for name in step.times:
            machine = self._machines[str(name)]
            needs = tuple(needs_on(step, name, machine.needs))
            own_times = tuple(own_times_on(step, name).items())
            key = needs, own_times, step.holds, machine.calendar
            if key not in self._slices:
                self._slices[key] = self._listed(step, machine, needs, dict(own_times))
            first, count, fault = self._slices[key]
            setup = setup_on(step, name)
            found.append((self._timeline.length(setup) if setup else 0, first, count))
            faults.append(
                fault
                and f"the shifts of {fault} never meet those of "
                f"{quote(name) if name != '' else 'the machine'}"
            )
        if all(faults):
            raise InputError(faults[0])
        return found

    def _listed(
        self, step: Step, machine: Machine, needs: Sequence[Need], own_times: dict[Any, Any]
    ) -> tuple[int, int, str]:
        """Add a mode's needs, the narrowest first. Return their place, and any that cannot be
        met."""
        calendar = self._time.number_of([machine.calendar])
        wishes, fault = [], ""
        for place, need in enumerate(needs):
            wish = self._wish_for(step, need, own_times if place == len(needs) - 1 else {})
            present = tuple(each for each in wish.candidates if self._ever_meet(calendar, each[0]))
            if len(present) < need.count:
                fault, present = quote(wanted_by(need)), wish.candidates
            wishes.append((wish._replace(candidates=present), need))
        wishes.sort(key=lambda each: len(each[0].candidates))
        self._check_room(wishes)
        first = len(self._needs)
        for wish, _ in wishes:
            if wish.candidates not in self._slices:
                self._slices[wish.candidates] = len(self._candidates)
                self._candidates += wish.candidates
            self._needs.append(
                (wish.during, wish.amount, self._slices[wish.candidates], len(wish.candidates))
            )
        return first, len(wishes), fault

    def _wish_for(self, step: Step, need: Need, own_times: dict[Any, Any]) -> _Wish:
        """The least versatile units come first. A step keeps those that it holds already."""
        units, holds = self.staff.units, step.holds
        able = self.staff.called(names_in(need))
        kept = [index for index in able if units[index].name in holds]
        able = kept if len(kept) >= need.count else able
        able.sort(key=lambda index: len(units[index].answers_to))
        lengths = {str(name): self._timeline.length(time) for name, time in own_times.items()}
        least = min(lengths.values(), default=0)
        extras = (
            min((lengths[n] - least for n in units[k].answers_to & lengths.keys()), default=0)
            for k in able
        )
        return _Wish(PHASES.index(need.during), need.count, tuple(zip(able, extras, strict=True)))

    def _ever_meet(self, calendar: int, unit: int) -> bool:
        both = frozenset([calendar, self.calendars[unit]])
        if both not in self._meets:
            self._meets[both] = self._time.ever_meet(both)
        return self._meets[both]

    def _check_room(self, wishes: Sequence[tuple[_Wish, Need]]) -> None:
        """Whichever units the earlier needs take, each must find enough."""
        held = sum(wish.amount for wish, _ in wishes)
        self.most_held = max(self.most_held, held)
        if held > MAX_HELD:
            raise InputError(f"a step holds more than the limit of {MAX_HELD} units")
        for place, (wish, need) in enumerate(wishes):
            units = {unit for unit, _ in wish.candidates}
            taken = sum(
                min(other.amount, len(units & {unit for unit, _ in other.candidates}))
                for other, its in wishes[:place]
                if {need.during, its.during} != {"setup", "run"}
            )
            if len(units) - taken < wish.amount:
                beside = ", beside its other needs," if taken else ""
                cause = (
                    f"it needs {wish.amount} of {quote(wanted_by(need))} at once, "
                    f"but{beside} only {max(len(units) - taken, 0)} can be had"
                )
                raise InputError(cause)
