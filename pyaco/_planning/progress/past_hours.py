"""The working time before a new start, as far as it is known. All times are in ticks from then."""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from pyaco._intake.building.calendars import apart_from
from pyaco._io.tables.names import fold
from pyaco._model.calendar import Calendar, Rota
from pyaco._model.closures import closures_of
from pyaco._model.periods import Periods, overlap
from pyaco._model.shop import Shop
from pyaco._model.staff import Staff
from pyaco._planning.formulation.problem import Problem
from pyaco._planning.formulation.working_time import ALWAYS


class Hours:
    """The time in which a machine and some units all worked. Without periods, that is all time."""

    def __init__(self, periods: Periods | None) -> None:
        self._periods = periods

    def worked_by(self, tick: float) -> float:
        if self._periods is None or not math.isfinite(tick):
            return tick
        return float(self._periods.worked_by(np.array([int(tick)]))[0])

    def instant(self, worked: float) -> float:
        if self._periods is None:
            return worked
        return float(self._periods.instants(np.array([int(worked)]))[0])

    def first_room(self, start: float, work: float) -> float:
        """Return the first working moment from `start` on at which so much can be done unbroken."""
        if self._periods is None or not math.isfinite(start):
            return start
        begins, ends = self._periods.begins.clip(start), self._periods.ends
        return float(begins[(ends > begins) & (ends - begins >= work)].min(initial=2**53))

    def advance(self, start: float, work: float) -> tuple[float, float]:
        """Return how much of some work is done by the new start, and when it ends, if it does."""
        if not work:
            return 0, start
        room = max(-self.worked_by(start), 0)
        return (work, self.instant(work - room)) if room >= work else (room, math.inf)


class PastHours:
    """Each works in the hours that it had, except in those that it is now known to have lacked."""

    def __init__(self, problem: Problem, old: Shop | None, since: float) -> None:
        self._time, self._since = problem.time, since
        shops = old or problem.shop, problem.shop
        self._machines = [{fold(m.name): m.calendar for m in shop.machines} for shop in shops]
        staffs = (Staff(shop.resources, shop.origin) for shop in shops)
        self._units = [{unit.name: unit.hours for unit in staff.units} for staff in staffs]
        self._known: dict[object, Hours] = {}

    @cached_property
    def as_planned(self) -> "PastHours":
        """The hours that the previous plan counted on."""
        found = copy(self)
        found._machines, found._units, found._known = (
            self._machines[:1] * 2,
            self._units[:1] * 2,
            {},
        )
        return found

    def of(self, machine: str, units: Sequence[str] = ()) -> Hours:
        if (key := (machine, frozenset(units))) not in self._known:
            old, new = self._machines
            now = new.get(fold(machine))
            calendars = _past(old.get(fold(machine), now), now)
            for unit in units:
                calendars += _past(*(hours.get(unit) for hours in self._units))
            numbers = {self._time.number_of([each]) for each in calendars} - {ALWAYS}
            closing = [(1, self._time.periods_since(number, self._since)) for number in numbers]
            spans = overlap(closing, len(closing)) if closing else None
            self._known[key] = Hours(None if spans is None else Periods.of(spans, 0))
        return self._known[key]


def _past(old: Calendar | Rota | None, new: Calendar | Rota | None) -> list[Calendar | Rota | None]:
    """The shifts and the overtime are those of the time. Closures that are new come on top."""
    if isinstance(old, Rota) or isinstance(new, Rota):
        return [old, new]
    if new is None or old == new:
        return [old]
    old = old or Calendar(timezone=new.timezone)
    added = [each for each in closures_of(new.closed) if str(each) not in old.closed]
    opened = [part for each in closures_of(old.open) for part in apart_from(each, added)]
    changes: dict[str, Any] = {"closed": [*old.closed, *added], "open": opened}
    return [replace(old, holidays=new.holidays or old.holidays, **changes)]
