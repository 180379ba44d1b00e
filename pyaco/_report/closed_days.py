"""What a plan should say of the holidays in its time."""

from collections.abc import Iterator
from datetime import date

from pyaco._model.closures import closures_of
from pyaco._model.holidays import holidays_in
from pyaco._model.shifts import parse_shifts
from pyaco._model.shop import Shop
from pyaco._model.times import as_datetime
from pyaco._util.display import first_few, printable


def _places(shop: Shop) -> list[str]:
    return sorted(
        {m.calendar.holidays for m in shop.machines if m.calendar and m.calendar.holidays}
    )


def holiday_doubts(shop: Shop, first: date, last: date) -> Iterator[str]:
    for place in _places(shop):
        years = {year: holidays_in(place, year) for year in range(first.year, last.year + 1)}
        if empty := [str(year) for year, found in years.items() if not found.closed]:
            yield (
                f"No holidays are known for {printable(place)} in {first_few(empty, 5)}, so none "
                "is closed. Give them with --closed."
            )
        if partial := [str(y) for y, found in years.items() if found.closed and not found.is_known]:
            yield (
                f"Only some holidays are known for {printable(place)} in {first_few(partial, 5)}. "
                "Give the others with --closed."
            )
        days = [day for found in years.values() for day in found.working_weekends]
        if days := [day for day in days if first <= day <= last]:
            yield (
                f"In {printable(place)}, these weekend days are official working days: "
                f"{', '.join(map(str, days))}. The shifts decide; see --open."
            )


def closed_days(shop: Shop, first: date, last: date) -> list[str]:
    """The holidays on which somebody would have worked, and the closures, within that time."""
    calendars = {m.calendar for m in shop.machines if m.calendar}
    found: dict[str, None] = {}
    for calendar in calendars:
        worked = {s.weekday for s in parse_shifts(calendar.shifts)} if calendar.shifts else range(7)
        for year in range(first.year, last.year + 1) if calendar.holidays else ():
            for day, name in holidays_in(str(calendar.holidays), year).closed.items():
                if first <= day <= last and day.weekday() in worked:
                    found[f"{day} ({name})"] = None
        for closure in closures_of(calendar.closed):
            if (
                as_datetime(closure.first).date() <= last
                and first <= as_datetime(closure.last).date()
            ):
                found[str(closure)] = None
    return sorted(found)
