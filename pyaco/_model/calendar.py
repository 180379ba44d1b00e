"""When a machine works."""

from collections.abc import Collection
from dataclasses import dataclass, fields
from datetime import timedelta
from difflib import get_close_matches
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

from pyaco._model.closures import Closed, closures_of
from pyaco._model.holidays import check_place
from pyaco._model.shifts import ROUND_THE_CLOCK, parse_shifts, shifts_text
from pyaco._util import checks
from pyaco._util.errors import InputError, quote


@dataclass(frozen=True, init=False)
class Calendar:
    """When a machine works. Immutable.

    `shifts` are wall-clock times, as "Mon-Fri 07:00-12:00 13:00-17:00; Sat 22:00-02:00". Without
    them it works round the clock. `closed` has dates, and pairs of dates or of date-times, or the
    same as text: "2027-08-01..2027-08-15". A closed date cancels the shifts that start on it, and
    a span of date-times is cut out. `holidays` closes those of a country or region, as "ES-MD".
    With a `timezone`, as "Europe/Madrid", a shift over a clock change is longer or shorter.
    `open` adds working time, written as `closed` is, and outranks it. An open date has the shifts
    of its weekday, or else of the last weekday before it that has any.
    """

    shifts: str | None
    closed: tuple[str, ...]
    holidays: str | None
    timezone: str | None
    open: tuple[str, ...]

    def __init__(
        self,
        shifts: str | None = None,
        closed: Closed | None = None,
        holidays: str | None = None,
        timezone: str | ZoneInfo | None = None,
        open: Closed | None = None,
    ) -> None:
        if shifts is not None:
            shifts = shifts_text(parse_shifts(checks.text("shifts", shifts)))
        if holidays is not None:
            holidays = checks.text("holidays", holidays).strip()
            check_place(holidays)
        zone = None if timezone is None else zone_named(timezone).key
        closures = closures_of(() if closed is None else closed)
        openings = closures_of(() if open is None else open)
        if zone is None and any(getattr(e.first, "tzinfo", None) for e in closures + openings):
            raise InputError("a span has a time zone, so the calendar needs its timezone")
        vars(self).update(shifts=shifts, holidays=holidays, timezone=zone)
        vars(self).update(closed=tuple(map(str, closures)), open=tuple(map(str, openings)))

    def __reduce__(self) -> tuple[object, ...]:
        return Calendar, tuple(getattr(self, each.name) for each in fields(self))


def check_unit_beside(calendar: Calendar | None, unit: str | None) -> None:
    if calendar and calendar.shifts and unit in ("days", "weeks"):
        raise InputError(
            f"a duration is in {unit}, beside shifts: {unit} of how many hours? Give it in hours"
        )


def zone_named(name: str | ZoneInfo) -> ZoneInfo:
    try:
        return ZoneInfo(str(name))
    except (KeyError, ValueError, OSError):
        by_city = {zone.rpartition("/")[2].lower(): zone for zone in sorted(available_timezones())}
        near = get_close_matches(str(name).rpartition("/")[2].lower()[:50], by_city, 1)
        example = by_city[near[0]] if near else "Europe/Madrid"
        advice = f"Name it as {example}" if by_city else 'Run "pip install tzdata"'
        raise InputError(f"the time zone {quote(name)} is unknown. {advice}") from None


def zone_of(calendar: Calendar | None) -> ZoneInfo | None:
    return ZoneInfo(calendar.timezone) if calendar and calendar.timezone else None


def ever_closes(calendar: "Calendar | Rota | None") -> bool:
    if isinstance(calendar, Rota):
        return True
    return bool(calendar and (calendar.shifts or calendar.closed or calendar.holidays))


def working_day(calendar: Calendar | None) -> timedelta:
    """Return the working time of its longest day."""
    week = parse_shifts(calendar.shifts) if calendar and calendar.shifts else ROUND_THE_CLOCK
    days = (sum(s.end - s.begin for s in week if s.weekday == day) for day in range(7))
    return timedelta(minutes=max(days))


class Rota(NamedTuple):
    """The time in which at least `level` people are on shift. Each of `shifts` has so many."""

    shifts: tuple[tuple[int, Calendar], ...]
    level: int


def vendor_calendar(calendars: Collection[Calendar | None]) -> Calendar | None:
    """Return one that works round the clock, on the days on which any of these has a shift."""
    known = [each for each in calendars if each]
    if not known or len(known) < len(calendars):
        return None
    weeks = [parse_shifts(each.shifts) if each.shifts else ROUND_THE_CLOCK for each in known]
    days = {shift.weekday for week in weeks for shift in week}
    closed = [
        str(each)
        for each in closures_of(known[0].closed)
        if not each.is_span and all(str(each) in other.closed for other in known)
    ]
    holidays = known[0].holidays if len({each.holidays for each in known}) == 1 else None
    shifts = shifts_text([shift for shift in ROUND_THE_CLOCK if shift.weekday in days])
    return Calendar(shifts, closed, holidays, known[0].timezone)
