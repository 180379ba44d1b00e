"""What a plan should say of the holidays in its time."""

from collections.abc import Iterator
from datetime import date
from itertools import islice

from pyaco._intake.doubts import doubt_of
from pyaco._model.calendar import Calendar
from pyaco._model.closures import closures_of
from pyaco._model.holidays import holidays_in, regional_holidays
from pyaco._model.ids import JobId
from pyaco._model.record import Doubt
from pyaco._model.resources import Resource
from pyaco._model.shifts import parse_shifts
from pyaco._model.shop import Machine, Shop
from pyaco._model.times import as_datetime
from pyaco._util.display import first_few

_NAMED_OWNERS = 3


def _places(shop: Shop) -> list[str]:
    return sorted(
        {m.calendar.holidays for m in shop.machines if m.calendar and m.calendar.holidays}
    )


def holiday_doubts(shop: Shop, first: date, last: date) -> Iterator[Doubt]:
    """Doubt the holidays that may be missing between two days."""
    for place in _places(shop):
        years = {year: holidays_in(place, year) for year in range(first.year, last.year + 1)}
        empty = [str(year) for year, found in years.items() if not found.closed]
        partial = [
            str(year) for year, found in years.items() if found.closed and not found.is_known
        ]
        for kind, named in ("no holidays", empty), ("some holidays", partial):
            if named:
                yield doubt_of(kind, place=place, years=first_few(named, 5))
        weekends = [day for found in years.values() for day in found.working_weekends]
        if days := [str(day) for day in weekends if first <= day <= last]:
            yield doubt_of("working weekends", place=place, days=", ".join(days))
        regional = (pair for year in years for pair in regional_holidays(place, year))
        for day, region in islice((pair for pair in regional if first <= pair[0] <= last), 1):
            yield doubt_of("regional holidays", place=place, day=day, region=region)


def closed_days(shop: Shop, first: date, last: date) -> list[str]:
    """List the holidays and the closures within that time. Each says whom it closes, unless that is
    every machine."""
    closes: dict[str, list[JobId]] = {}
    known: dict[Calendar, list[str]] = {}
    machines = [machine for machine in shop.machines if not machine.outside]
    owners: list[Machine | Resource] = [*machines, *shop.resources]
    for owner in owners:
        if owner.calendar and owner.calendar not in known:
            known[owner.calendar] = list(_closed_in(owner.calendar, first, last))
        for text in known[owner.calendar] if owner.calendar else ():
            closes.setdefault(text, []).append(owner.name)
    found = []
    for text, names in sorted(closes.items()):
        is_for_all = {machine.name for machine in machines} <= set(names)
        if (is_for_all and len(machines) > 1) or names == [""]:
            found.append(text)
        else:
            whom = first_few(map(str, dict.fromkeys(names)), _NAMED_OWNERS)
            found.append(f"{whom} on {text}")
    return found


def _closed_in(calendar: Calendar, first: date, last: date) -> Iterator[str]:
    """Yield its closures, and the holidays on which it would have worked."""
    worked = {s.weekday for s in parse_shifts(calendar.shifts)} if calendar.shifts else range(7)
    for year in range(first.year, last.year + 1) if calendar.holidays else ():
        for day, name in holidays_in(str(calendar.holidays), year).closed.items():
            if first <= day <= last and day.weekday() in worked:
                yield f"{day} ({name})"
    for closure in closures_of(calendar.closed):
        if as_datetime(closure.first).date() <= last and first <= as_datetime(closure.last).date():
            yield str(closure)
