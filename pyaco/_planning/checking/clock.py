"""The verifier's own count of time and of working time."""

import math
from bisect import bisect_left, bisect_right
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from pyaco._model.calendar import Calendar, ever_closes
from pyaco._model.periods import MAX_YEARS, Periods, overlap, periods_of
from pyaco._model.shop import Shop
from pyaco._model.times import UNITS, from_instant, instant_of, plain
from pyaco._model.wording import exact_text
from pyaco._util.arrays import Times

_FAR = 2**62
_YEAR = 365 * 86_400_000


class Hours:
    """Working periods, for one moment at a time. Without any, all time is working time."""

    def __init__(self, periods: Periods | None) -> None:
        if periods is None:
            periods = Periods(*np.array([[-_FAR], [_FAR], [-_FAR], [_FAR]]))
        self._begins, self._ends, self._before, self._after = (each.tolist() for each in periods)
        self._is_always = self._begins == [-_FAR]

    def worked_by(self, time: float) -> float:
        if self._is_always:
            return time
        if (k := bisect_right(self._begins, time) - 1) < 0:
            return float(self._before[0]) if self._before else 0
        return float(self._before[k] + min(time, self._ends[k]) - self._begins[k])

    def after(self, start: float, work: float) -> float:
        """Return when some work ends. For less than none, return when so much was still to do."""
        if self._is_always or not work:
            return start + work
        worked = self.worked_by(start) + work
        if (k := bisect_left(self._after, worked)) == len(self._after):
            return math.inf
        return float(self._begins[k] + worked - self._before[k])

    def first_room(self, time: float, work: float) -> float:
        """Return the first working moment from a time on at which so much can be done unbroken."""
        for k in range(bisect_right(self._ends, time), len(self._ends)):
            if self._ends[k] - (start := max(time, self._begins[k])) >= work:
                return float(start)
        return math.inf

    def edges_between(self, first: float, last: float) -> list[float]:
        """List the times at which a period begins or ends."""
        sides = self._begins, self._ends
        return [t for own in sides for t in own[bisect_left(own, first) : bisect_right(own, last)]]


class Clock:
    """Times as milliseconds from the shop's start, or as they are in a shop without dates."""

    def __init__(self, shop: Shop) -> None:
        self._origin = shop.origin if isinstance(shop.origin, datetime) else None
        self._unit = UNITS[shop.time_unit] if shop.time_unit else timedelta(1)
        self.per_unit = self._unit / timedelta(milliseconds=1) if self._origin else 1
        self._zone = self._origin.tzinfo if self._origin else None
        self._zero = instant_of(self._origin, self._zone) if self._origin else 0
        self._known: dict[object, float] = {}
        self._joint: dict[object, Periods] = {}
        self._hours: dict[object, Hours] = {}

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
        return exact_text(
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

    def _joint_periods(self, hours: frozenset[Any], time: float) -> Periods | None:
        closing = frozenset(filter(ever_closes, hours))
        if self._origin is None or not closing:
            return None
        key = closing, min(int(abs(time) // _YEAR) + 1, MAX_YEARS)
        if key not in self._joint:
            periods = [(1, periods_of(each, self._origin, 0, key[1])) for each in closing]
            self._joint[key] = Periods.of(overlap(periods, len(periods)) - self._zero, 0)
        return self._joint[key]

    def hours(self, calendars: frozenset[Any], until: float) -> Hours:
        """Return the time in which all these calendars work."""
        if (key := (calendars, until // _YEAR)) not in self._hours:
            self._hours[key] = Hours(self._joint_periods(calendars, until))
        return self._hours[key]

    def jointly(self, hours: frozenset[Any], firsts: Times, lasts: Times) -> Times:
        """Return the time from each first to its last in which all these calendars work."""
        if (periods := self._joint_periods(hours, lasts.max())) is None:
            return lasts - firsts
        before, after = (
            periods.worked_by(each.round().astype(np.int64)) for each in (firsts, lasts)
        )
        return (after - before).astype(np.float64)

    def joint_end(self, hours: frozenset[Any], starts: Times, works: Times) -> Times:
        periods = self._joint_periods(hours, starts.max())
        if periods is None or not len(periods.ends):
            return starts + works
        worked = periods.worked_by(starts.round().astype(np.int64)) + works.astype(np.int64)
        return np.where(works > 0, periods.instants(worked), starts)
