"""Between dates and the numbers that the solver sees: elapsed time, or a calendar's working time.

Working time is counted over a list of open periods, so its cost grows with the days alone.
"""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta, tzinfo
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pyaco._model.calendar import Calendar, holidays_in
from pyaco._model.closures import closures_of
from pyaco._model.shifts import ROUND_THE_CLOCK, parse_shifts
from pyaco._model.times import UNITS, as_datetime, from_instant, instant_of, to_dates, to_numbers
from pyaco._util.arrays import Times
from pyaco._util.errors import InputError, JobError

Instants: TypeAlias = NDArray[np.int64]  # as `instant_of` gives them

MAX_YEARS = 100  # from the origin, either way

_FIRST_YEAR, _LAST_YEAR = 2, 9998  # so that a day more is still a date


class Periods(NamedTuple):
    """When the machine is open, with the working time from the origin to each begin and end."""

    begins: Instants
    ends: Instants
    before: Instants
    after: Instants


class Clock(NamedTuple):
    origin: datetime
    unit: str
    calendar: Calendar | None

    @property
    def _step(self) -> float:
        return UNITS[self.unit] / timedelta(milliseconds=1)

    def numbers(self, dates: Sequence[datetime | None], field: str = "due") -> Times:
        """With NaN for None. A date in closed time counts as the moment when that began."""
        if self.calendar is None:
            return to_numbers(dates, self.origin, self.unit)
        known = [moment or self.origin for moment in dates]
        years = np.array([moment.year for moment in known]) - self.origin.year
        for index in np.flatnonzero(abs(years) > MAX_YEARS)[:1].tolist():
            cause = (
                f"the {field} date {known[index].date()} is over {MAX_YEARS} years from the start"
            )
            raise JobError(index, cause, field)
        periods = self._periods(max(-years.min(), 0), max(years.max(), 0))
        instants = np.array([instant_of(moment, self.origin.tzinfo) for moment in known])
        worked = _worked_by(instants, periods) / self._step
        return np.where([moment is None for moment in dates], np.nan, worked)

    def dates(self, times: Times, *, are_ends: bool = False) -> list[datetime]:
        """Where closed time leaves a choice, an end is before it, and a beginning after it."""
        if self.calendar is None:
            return to_dates(times, self.origin, self.unit)
        worked = (times * self._step).round()
        periods = self._periods_around(worked.min(initial=0), worked.max(initial=0))
        index = periods.after.searchsorted(worked, "left" if are_ends else "right")
        instants = periods.begins[index] + worked.astype(np.int64) - periods.before[index]
        return [from_instant(each, self.origin.tzinfo) for each in instants.tolist()]

    def closed_spans(self, first: datetime, last: datetime) -> list[tuple[datetime, datetime]]:
        """The closed time between two dates."""
        if self.calendar is None:
            return []
        year, zone = self.origin.year, self.origin.tzinfo
        periods = self._periods(max(year - first.year, 0), max(last.year - year, 0))
        low, high = instant_of(first, zone), instant_of(last, zone)
        begins = np.append(low, periods.ends).clip(low, high).tolist()
        ends = np.append(periods.begins, high).clip(low, high).tolist()
        return [
            (from_instant(begin, zone), from_instant(end, zone))
            for begin, end in zip(begins, ends, strict=True)
            if begin < end
        ]

    def _periods(self, years_back: int, years_on: int) -> Periods:
        """With a year more at each end, since a shift or a zone may reach into it."""
        year, zone = self.origin.year, self.origin.tzinfo
        first, last = max(year - years_back - 1, _FIRST_YEAR), min(year + years_on + 1, _LAST_YEAR)
        years = [_open_in(self.calendar, zone, each) for each in range(first, last + 1)]
        begins, ends = np.concatenate(years, axis=1)
        after = np.cumsum(ends - begins)
        periods = Periods(begins, ends, after - (ends - begins), after)
        zero = _worked_by(np.array([instant_of(self.origin, zone)]), periods)
        return periods._replace(before=periods.before - zero, after=after - zero)

    def _periods_around(self, least: float, most: float) -> Periods:
        back = on = 0
        while max(back, on) <= MAX_YEARS:
            periods = self._periods(back, on)
            lacks_past = least < 0 and not (periods.before[:1] <= least).any()
            lacks_future = not (periods.after[-1:] > most).any()
            if not (lacks_past or lacks_future):
                return periods
            back, on = back + lacks_past, on + lacks_future
        amount = "too little" if periods.after.max(initial=0) else "no"
        side = "from" if lacks_future else "before"
        raise InputError(
            f"the calendar has {amount} working time in the {MAX_YEARS} years {side} the start"
        )


def _worked_by(instants: Instants, periods: Periods) -> Instants:
    if not len(periods.begins):
        return np.zeros_like(instants)
    index = np.maximum(periods.begins.searchsorted(instants, "right") - 1, 0)
    begins, ends = periods.begins[index], periods.ends[index]
    worked: Instants = periods.before[index] + instants.clip(begins, ends) - begins
    return worked


@lru_cache(1000)
def _open_in(calendar: Calendar, zone: tzinfo | None, year: int) -> Instants:
    """A row of begins and a row of ends, of the shifts that start in a year."""
    shifts = parse_shifts(calendar.shifts) if calendar.shifts else ROUND_THE_CLOCK
    closures = closures_of(calendar.closed)
    days = set(range(date(year, 1, 1).toordinal(), date(year + 1, 1, 1).toordinal()))
    if calendar.holidays:
        days -= {day.toordinal() for day in holidays_in(calendar.holidays, year)}
    for first, last in (each for each in closures if not each.is_span):
        closed = range(first.toordinal(), last.toordinal() + 1)
        if first.year <= year <= last.year:
            days = {day for day in days if day not in closed}
    edges = [
        instant_of(midnight + timedelta(minutes=minutes), zone)
        for midnight in (datetime.combine(date.fromordinal(day), time()) for day in sorted(days))
        for shift in shifts
        if shift.weekday == midnight.weekday()
        for minutes in (shift.begin, shift.end)
    ]
    periods = np.array(edges, np.int64).reshape(-1, 2).T
    for closure in (each for each in closures if each.is_span):
        if closure.first.year - 1 <= year <= closure.last.year + 1:
            periods = _without(periods, *(instant_of(as_datetime(end), zone) for end in closure))
    return periods[:, periods[0] < periods[1]]


def _without(periods: Instants, begin: int, end: int) -> Instants:
    both = np.hstack([np.minimum(periods, begin), np.maximum(periods, end)])
    return both[:, both[0] < both[1]] if begin < end else periods
