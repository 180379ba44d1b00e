"""A shop's needs in arrays of ticks, as the core takes them."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from pyaco._model.orders import Step
from pyaco._model.resources import MAX_HELD, PHASES, Need, names_in, terms_of
from pyaco._model.shop import Shop
from pyaco._model.staff import Hold, Staff, needs_on, own_times_on, wanted_by
from pyaco._planning.formulation.timeline import Timeline
from pyaco._planning.formulation.working_time import WorkingTime
from pyaco._solver.native.shops import CANDIDATE, DEMAND, NEED, UNIT, CrewData
from pyaco._util.arrays import Ticks, Times
from pyaco._util.errors import InputError, quote

_Held = tuple[Hold | str, ...]  # a bare name is of a unit in any phase
_OwnTimes = tuple[tuple[Any, Any], ...]  # a person, and their time


class _Wish(NamedTuple):
    """A need on a machine, with the units that could meet it there."""

    need: Need
    units: frozenset[int]
    entry: tuple[int, int, int, int]  # as NEED
    fault: str  # what it wants, if that never works when the machine does
    is_shared: bool = False


class Staffing:
    """`crew` is for the whole problem. Its units have the numbers of the problem's calendars."""

    def __init__(
        self,
        shop: Shop,
        timeline: Timeline,
        time: WorkingTime,
        fixed_starts: Times,
        setups: Times,
        listed: Ticks,
    ) -> None:
        """`fixed_starts` has an entry for each of the problem's steps, the joining ones too, and
        `setups` and `listed` for each mode."""
        self._timeline, self._time = timeline, time
        self._machines = {
            str(each.name): (each, time.number_of([each.calendar])) for each in shop.machines
        }
        self.staff = Staff(shop.resources, shop.origin)
        self.calendars = [time.number_of([unit.hours]) for unit in self.staff.units]
        self._shop, self._fixed_starts, self._setups = shop, fixed_starts, setups
        self._listed_modes = listed
        self._meets: dict[frozenset[int], bool] = {}
        self.most_held = 0
        self.crew = self.crew_with({})

    def crew_with(self, units: Mapping[int, Sequence[Hold]]) -> CrewData:
        """Return the crew in which these steps keep these units."""
        self._needs: list[tuple[int, int, int, int]] = []
        self._is_shared: list[bool] = []
        self._candidates: list[tuple[int, float]] = []
        self._slices: dict[object, Any] = {}
        self._wishes: dict[object, _Wish] = {}
        listed: list[tuple[int, int]] = []
        steps = ((order, step) for order in self._shop.orders for step in order.steps)
        for index, (order, step) in enumerate(steps if self._shop.resources else ()):
            try:
                listed += self._demands_of(step, tuple(units.get(index, step.holds)))
            except InputError as error:
                raise InputError(f"order {quote(order.id)}: {error}") from None
        demands = np.zeros(len(self._setups), DEMAND)
        slices = np.array(listed, np.int64).reshape(-1, 2).T
        demands["first_need"][: len(listed)], demands["needs"][: len(listed)] = slices
        demands = demands[self._listed_modes]
        demands["setup"] = self._setups
        needs, candidates = np.array(self._needs, NEED), np.array(self._candidates, CANDIDATE)
        is_shared = np.array(self._is_shared, np.intc)
        return CrewData(self._units(), candidates, needs, demands, self._fixed_starts, is_shared)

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

    def _demands_of(self, step: Step, holds: _Held) -> list[tuple[int, int]]:
        """Return the first need and the count of needs of each of a step's modes. One of them at
        least must find its units at work."""
        found, faults = [], []
        for name in step.times:
            machine, calendar = self._machines[str(name)]
            needs = needs_on(step, name, machine.needs)
            own_times = tuple(own_times_on(step, name).items()) if step.own_times else ()
            shared = len(machine.needs) if machine.capacity else 0
            key = *map(terms_of, needs), own_times, holds, calendar, shared
            if (known := self._slices.get(key)) is None:
                known = self._slices[key] = self._listed(needs, own_times, holds, calendar, shared)
            found.append(known[:2])
            if known[2]:
                where = quote(name) if name != "" else "the machine"
                faults.append(f"the shifts of {known[2]} never meet those of {where}")
        if len(faults) == len(found):
            raise InputError(faults[0])
        return found

    def _listed(
        self, needs: Sequence[Need], own_times: _OwnTimes, holds: _Held, calendar: int, shared: int
    ) -> tuple[int, int, str]:
        """Add a mode's needs, the narrowest first. Return their place, and any that cannot be
        met. The first so many are `shared` by the steps of a load."""
        wishes = []
        for place, need in enumerate(needs, 1):
            setting = own_times if place == len(needs) else (), holds, calendar
            if (key := (terms_of(need), setting)) not in self._wishes:
                self._wishes[key] = self._wish_for(need, *setting)
            wishes.append(self._wishes[key]._replace(is_shared=place <= shared))
        wishes.sort(key=lambda wish: len(wish.units))
        self._check_room(wishes)
        self._needs += [wish.entry for wish in wishes]
        self._is_shared += [wish.is_shared for wish in wishes]
        return (
            len(self._needs) - len(wishes),
            len(wishes),
            max((wish.fault for wish in wishes), default=""),
        )

    def _wish_for(self, need: Need, own_times: _OwnTimes, holds: _Held, calendar: int) -> _Wish:
        """The least versatile units come first. A step keeps those that it holds already."""
        units = self.staff.units
        able = self.staff.called(names_in(need))
        kept = [k for k in able if units[k].name in holds or (units[k].name, need.during) in holds]
        able = kept if len(kept) >= need.count else able
        present = [index for index in able if self._ever_meet(calendar, index)]
        is_met = len(present) >= need.count
        able = sorted(present if is_met else able, key=lambda index: len(units[index].answers_to))
        lengths = {str(name): self._timeline.length(time) for name, time in own_times}
        least = min(lengths.values(), default=0)
        extras = (
            min((lengths[n] - least for n in units[k].answers_to & lengths.keys()), default=0)
            for k in able
        )
        candidates = tuple(zip(able, extras, strict=True))
        if candidates not in self._slices:
            self._slices[candidates] = len(self._candidates)
            self._candidates += candidates
        entry = PHASES.index(need.during), need.count, self._slices[candidates], len(able)
        return _Wish(need, frozenset(able), entry, "" if is_met else quote(wanted_by(need)))

    def _ever_meet(self, calendar: int, unit: int) -> bool:
        both = frozenset([calendar, self.calendars[unit]])
        if both not in self._meets:
            self._meets[both] = self._time.ever_meet(both)
        return self._meets[both]

    def _check_room(self, wishes: Sequence[_Wish]) -> None:
        """Whichever units the earlier needs take, each must find enough."""
        held = sum(wish.need.count for wish in wishes)
        self.most_held = max(self.most_held, held)
        if held > MAX_HELD:
            raise InputError(f"a step holds more than the limit of {MAX_HELD} units")
        for place, (need, units, *_) in enumerate(wishes):
            taken = 0
            for other in wishes[:place]:
                if {need.during, other.need.during} != {"setup", "run"}:
                    taken += min(other.need.count, len(units & other.units))
            if len(units) - taken < need.count:
                beside = ", beside its other needs," if taken else ""
                raise InputError(
                    f"it needs {need.count} of {quote(wanted_by(need))} at once, "
                    f"but{beside} only {max(len(units) - taken, 0)} can be had"
                )
