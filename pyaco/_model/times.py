"""Times as people see them: whole numbers without a point, and dates."""

from collections.abc import Iterable
from datetime import datetime, timedelta, timezone

import numpy as np

from pyaco._util.arrays import Times
from pyaco._util.checks import one_of

UNITS = {
    "seconds": timedelta(seconds=1),
    "minutes": timedelta(minutes=1),
    "hours": timedelta(hours=1),
    "days": timedelta(days=1),
    "weeks": timedelta(weeks=1),
}

_SPELLINGS = {
    "seconds": "s sec secs second seg segundos sek sekunden secondes",
    "minutes": "min mins minute minutos minuto minuten mn",
    "hours": "h hr hrs hour hora horas std stunde stunden heure heures",
    "days": "d day dia dias tag tage tagen jour jours",
    "weeks": "w wk wks week semana semanas woche wochen semaine semaines",
}
UNIT_OF = {word: unit for unit, words in _SPELLINGS.items() for word in (unit, *words.split())}


def unit_named(name: object) -> str:
    return one_of("time_unit", UNIT_OF.get(str(name).lower(), name), UNITS)


def plain(value: float) -> float:
    """The same number, as an int if it is whole."""
    return int(value) if value % 1 == 0 else float(value)


def plain_list(values: Times) -> list[float]:
    numbers: list[float] = values.tolist()
    return [int(value) if value.is_integer() else value for value in numbers]


def to_dates(values: Times, origin: datetime, unit: str) -> list[datetime]:
    """Rounded to the millisecond, so that a third of an hour is 20 minutes."""
    milliseconds = (values * (UNITS[unit] / timedelta(milliseconds=1))).round()
    start = absolute(origin)
    dates = [start + timedelta(milliseconds=value) for value in milliseconds.tolist()]
    return dates if start is origin else [date.astimezone(origin.tzinfo) for date in dates]


def to_numbers(dates: Iterable[datetime | None], origin: datetime, unit: str) -> Times:
    """With NaN for None."""
    start, step = absolute(origin), UNITS[unit]
    return np.array([(date - start) / step if date else np.nan for date in dates], np.float64)


def absolute(moment: datetime) -> datetime:
    """With a fixed offset. Within a zone, Python adds and compares on the wall clock."""
    offset = moment.utcoffset()
    if offset is None or isinstance(moment.tzinfo, timezone):
        return moment
    return moment.replace(tzinfo=timezone(offset), fold=0)
