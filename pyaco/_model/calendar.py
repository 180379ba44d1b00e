"""When a machine works."""

import re
from collections.abc import Collection
from dataclasses import dataclass, fields
from datetime import date
from difflib import get_close_matches
from zoneinfo import ZoneInfo, available_timezones

from pyaco._model.closures import Closed, closures_of
from pyaco._model.shifts import parse_shifts, shifts_text
from pyaco._util import checks
from pyaco._util.errors import InputError, quote, require


@dataclass(frozen=True, init=False)
class Calendar:
    """When a machine works. Immutable.

    `shifts` are wall-clock times, as "Mon-Fri 07:00-12:00 13:00-17:00; Sat 22:00-02:00". Without
    them it works round the clock. `closed` has dates, and pairs of dates or of date-times, or the
    same as text: "2027-08-01..2027-08-15". A closed date cancels the shifts that start on it, and
    a span of date-times is cut out. `holidays` closes those of a country or region, as "ES-MD".
    With a `timezone`, as "Europe/Madrid", a shift over a clock change is longer or shorter.
    """

    shifts: str | None
    closed: tuple[str, ...]
    holidays: str | None
    timezone: str | None

    def __init__(
        self,
        shifts: str | None = None,
        closed: Closed | None = None,
        holidays: str | None = None,
        timezone: str | ZoneInfo | None = None,
    ) -> None:
        if shifts is not None:
            shifts = shifts_text(parse_shifts(checks.text("shifts", shifts)))
        if holidays is not None:
            holidays = checks.text("holidays", holidays).strip()
            holidays_in(holidays, 2000)
        zone = None if timezone is None else zone_named(timezone).key
        closures = closures_of(() if closed is None else closed)
        if zone is None and any(getattr(each.first, "tzinfo", None) for each in closures):
            raise InputError("a closed span has a time zone, so the calendar needs its timezone")
        vars(self).update(
            shifts=shifts, closed=tuple(map(str, closures)), holidays=holidays, timezone=zone
        )

    @property
    def _zone(self) -> ZoneInfo | None:
        return ZoneInfo(self.timezone) if self.timezone else None

    @property
    def _ever_closes(self) -> bool:
        return bool(self.shifts or self.closed or self.holidays)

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


def holidays_in(place: str, year: int) -> Collection[date]:
    require("holidays", "plan")
    from holidays import country_holidays

    country, _, region = place.partition("-")
    try:
        if not re.fullmatch("[A-Za-z]{2,3}", country):
            raise NotImplementedError
        regions = country_holidays(country.upper()).subdivisions
    except NotImplementedError:
        cause = f"the country {quote(country)} is unknown. Give its ISO code, as ES or ES-MD"
        raise InputError(f"holidays: {cause}") from None
    spelled = next((each for each in regions if each.upper() == region.upper()), None)
    if region and not spelled:
        known = f"its regions are {', '.join(regions)}" if regions else "it has none"
        raise InputError(f"holidays: {country.upper()} has no region {quote(region)}; {known}")
    return set(country_holidays(country.upper(), spelled, years=year))
