"""A calendar as a list of working periods, over which working time is counted."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta, tzinfo
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pyaco._model.calendar import Calendar, Rota
from pyaco._model.closures import Closure, closures_of
from pyaco._model.holidays import holidays_in
from pyaco._model.shifts import ROUND_THE_CLOCK, Shift, parse_shifts
from pyaco._model.times import as_datetime, instant_of
from pyaco._util.arrays import Ticks

MAX_YEARS = 100  # from the origin, either way

_FIRST_YEAR, _LAST_YEAR = 2, 9998  # so that a day more is still a date


class Periods(NamedTuple):
    """When a machine is open, with the working time from the origin to each begin and end."""

    begins: Ticks
    ends: Ticks
    before: Ticks
    after: Ticks

    @classmethod
    def of(cls, spans: Ticks, origin: int) -> "Periods":
        """The union of a row of begins and a row of ends."""
        begins, ends = _merged(spans)
        after = np.cumsum(ends - begins)
        periods = cls(begins, ends, after - (ends - begins), after)
        zero = periods.worked_by(np.array([origin]))
        return periods._replace(before=periods.before - zero, after=after - zero)

    def worked_by(self, instants: Ticks) -> Ticks:
        if not len(self.begins):
            return np.zeros_like(instants)
        index = np.maximum(self.begins.searchsorted(instants, "right") - 1, 0)
        begins, ends = self.begins[index], self.ends[index]
        worked: Ticks = self.before[index] + np.clip(instants, begins, ends) - begins
        return worked

    def instants(self, worked: Ticks) -> Ticks:
        """The first by which so much work can be done."""
        index = np.minimum(self.after.searchsorted(worked), len(self.after) - 1)
        found: Ticks = self.begins[index] + worked - self.before[index]
        return found


def periods_of(
    calendar: Calendar | Rota, origin: datetime, years_back: int, years_on: int
) -> Periods:
    """In instants. With a year more at each end, since a shift or a zone may reach into it."""
    year, zone = origin.year, origin.tzinfo
    if isinstance(calendar, Rota):
        shifts = [
            (count, periods_of(each, origin, years_back, years_on))
            for count, each in calendar.shifts
        ]
        return Periods.of(overlap(shifts, calendar.level), instant_of(origin, zone))
    first, last = max(year - years_back - 1, _FIRST_YEAR), min(year + years_on + 1, _LAST_YEAR)
    years = [_open_in(calendar, zone, each) for each in range(first, last + 1)]
    return Periods.of(np.concatenate(years, axis=1), instant_of(origin, zone))


def worked_since(moment: datetime, calendar: Calendar | None, origin: datetime) -> timedelta:
    """Return the working time from a moment to the origin. It is negative for a later moment."""
    instant, zero = (instant_of(each, origin.tzinfo) for each in (moment, origin))
    if calendar is None:
        return timedelta(milliseconds=zero - instant)
    back, on = (min(max(sign * (origin.year - moment.year), 0), MAX_YEARS) for sign in (1, -1))
    periods = periods_of(calendar, origin, back, on)
    return timedelta(milliseconds=-int(periods.worked_by(np.array([instant]))[0]))


def overlap(counted: Sequence[tuple[int, Periods]], level: int) -> Ticks:
    """Return the spans in which the counts of the periods that are open add up to `level`."""
    edges = np.concatenate([each[side] for _, each in counted for side in (0, 1)])
    steps = np.concatenate(
        [np.full(len(each.begins), sign * count) for count, each in counted for sign in (1, -1)]
    )
    order = edges.argsort(kind="stable")
    spans = np.array([edges[order][:-1], edges[order][1:]])
    found: Ticks = spans[:, (steps[order].cumsum()[:-1] >= level) & (spans[0] < spans[1])]
    return found


def _merged(spans: Ticks) -> Ticks:
    """Those that overlap or touch become one."""
    if not spans.size:
        return spans
    begins, ends = spans[:, spans[0].argsort(kind="stable")]
    reach = np.maximum.accumulate(ends)
    is_apart = begins[1:] > reach[:-1]
    return np.array([begins[np.append(True, is_apart)], reach[np.append(is_apart, True)]])


@lru_cache(2000)
def _closures(texts: tuple[str, ...]) -> tuple[Closure, ...]:
    return closures_of(texts)


@lru_cache(1000)
def _week(shifts: str | None) -> list[list[Shift]]:
    parsed = parse_shifts(shifts) if shifts else ROUND_THE_CLOCK
    return [[shift for shift in parsed if shift.weekday == weekday] for weekday in range(7)]


def _edges(day: date, shifts: list[Shift], zone: tzinfo | None) -> list[tuple[int, int, int]]:
    midnight = datetime.combine(day, time())

    def at(minutes: int) -> int:
        return instant_of(midnight + timedelta(minutes=minutes), zone)

    return [(at(shift.begin), at(shift.end), day.toordinal()) for shift in shifts]


@lru_cache(1000)
def _shifts_in(shifts: str | None, zone: tzinfo | None, year: int) -> Ticks:
    """Rows of begins, of ends and of days. Machines with other closed days still share these."""
    week, first = _week(shifts), date(year, 1, 1)
    days = (first + timedelta(k) for k in range((date(year + 1, 1, 1) - first).days))
    edges = [each for day in days for each in _edges(day, week[day.weekday()], zone)]
    return np.array(edges, np.int64).reshape(-1, 3).T


@lru_cache(1000)
def _open_in(calendar: Calendar, zone: tzinfo | None, year: int) -> Ticks:
    """A row of begins and a row of ends, of the shifts that start in a year."""
    shifts = _shifts_in(calendar.shifts, zone, year)
    days = shifts[2]
    is_open = np.ones(len(days), bool)
    if calendar.holidays:
        closed = [day.toordinal() for day in holidays_in(calendar.holidays, year).closed]
        is_open = ~np.isin(days, closed)
    near = [c for c in _closures(calendar.closed) if c.first.year - 1 <= year <= c.last.year + 1]
    for first, last in (each for each in near if not each.is_span):
        is_open &= (days < first.toordinal()) | (days > last.toordinal())
    periods = shifts[:2, is_open]
    for span in (each for each in near if each.is_span):
        begin, end = (instant_of(as_datetime(moment), zone) for moment in span)
        if begin < end:
            periods = np.hstack([np.minimum(periods, begin), np.maximum(periods, end)])
            periods = periods[:, periods[0] < periods[1]]
    for opening in _closures(calendar.open):
        if opening.first.year <= year <= opening.last.year:
            periods = np.hstack([periods, _opened(opening, calendar.shifts, zone, year)])
    return periods[:, periods[0] < periods[1]]


def _opened(opening: Closure, shifts: str | None, zone: tzinfo | None, year: int) -> Ticks:
    if opening.is_span:
        return np.array([[instant_of(as_datetime(moment), zone)] for moment in opening])
    week, edges = _week(shifts), []
    first, last = max(opening.first, date(year, 1, 1)), min(opening.last, date(year, 12, 31))
    for day in (first + timedelta(k) for k in range((last - first).days + 1)):
        usual = next(filter(None, (week[day.weekday() - back] for back in range(7))))
        edges += _edges(day, usual, zone)
    return np.array(edges, np.int64).T[:2]
