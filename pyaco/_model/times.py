"""Times as people see them: whole numbers without a point, and dates."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta, timezone, tzinfo
from typing import Any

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


_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_EPOCH = datetime(1970, 1, 1)
_UTC_EPOCH = _EPOCH.replace(tzinfo=timezone.utc)
_MILLISECOND = timedelta(milliseconds=1)


def unit_named(name: object) -> str:
    return one_of("time_unit", UNIT_OF.get(str(name).lower(), name), UNITS)


def plain(value: float) -> float:
    """The same number, as an int if it is whole."""
    return int(value) if value % 1 == 0 else float(value)


def plain_list(values: Times) -> list[float]:
    numbers: list[float] = values.tolist()
    return [int(value) if value.is_integer() else value for value in numbers]


def of_one_type(rows: Iterable[Sequence[Any]]) -> list[tuple[Any, ...]]:
    """Return the rows, with floats throughout each column that has any.

    A data frame may take a column's type from its first rows, and would then cut 1.5 down to 1.
    """
    columns: list[Sequence[Any]] = list(zip(*rows, strict=True))
    for position, column in enumerate(columns):
        if set(map(type, column)) >= {int, float}:
            columns[position] = [float(each) if type(each) is int else each for each in column]
    return list(zip(*columns, strict=True))


def plain_time(value: Any) -> Any:
    """Of the standard library's own type, if it is a date or a duration. None for NaT."""
    if isinstance(value, np.datetime64 | np.timedelta64):
        is_day = value.dtype == np.dtype("M8[D]")
        return (value if is_day else value.astype(f"{value.dtype.kind}8[us]")).item()
    if type(value).__name__ in ("NAType", "NaTType"):
        return None
    if isinstance(value, datetime):
        return datetime.combine(value.date(), value.timetz())
    if isinstance(value, timedelta):
        return timedelta(value.days, value.seconds, value.microseconds)
    return value


def from_iso(value: Any) -> Any:
    """Return the date, with its time if it has one, that a text states in ISO 8601's form.

    Anything else is returned as it is.
    """
    if not (isinstance(value, str) and _ISO_DATE.match(value)):
        return value
    with suppress(ValueError):
        if _ISO_DATE.fullmatch(value):
            return date.fromisoformat(value)
        return datetime.fromisoformat(value.replace("Z", "+00:00"))  # which Python 3.10 needs
    return value


def to_iso(value: Any) -> Any:
    """Return a date as text, and anything else as it is."""
    return value.isoformat() if isinstance(value, date) else value


def as_datetime(value: Any) -> Any:
    """A date without a time is the midnight that starts it."""
    value = plain_time(from_iso(value))
    if isinstance(value, date) and not isinstance(value, datetime):
        return datetime(value.year, value.month, value.day)
    return value


def to_dates(values: Times, origin: datetime, unit: str) -> list[datetime]:
    """Rounded to the millisecond, so that a third of an hour is 20 minutes."""
    milliseconds = (values * (UNITS[unit] / _MILLISECOND)).round()
    start = absolute(origin)
    dates = [start + timedelta(milliseconds=value) for value in milliseconds.tolist()]
    return dates if start is origin else [each.astimezone(origin.tzinfo) for each in dates]


def to_numbers(dates: Iterable[datetime | None], origin: datetime, unit: str) -> Times:
    """With NaN for None."""
    start, step = absolute(origin), UNITS[unit]
    return np.array([(each - start) / step if each else np.nan for each in dates], np.float64)


def absolute(moment: datetime) -> datetime:
    """With a fixed offset. Within a zone, Python adds and compares on the wall clock."""
    offset = moment.utcoffset()
    if offset is None or isinstance(moment.tzinfo, timezone):
        return moment
    return moment.replace(tzinfo=timezone(offset), fold=0)


def instant_of(moment: datetime, zone: tzinfo | None) -> int:
    """Milliseconds since 1970. A date without a zone is on the wall clock of `zone`.

    Of a time that the clock shows twice, the first counts, unless its `fold` is 1. One that the
    clock skips is the jump itself.
    """
    if moment.tzinfo or not zone:
        return (moment - (_UTC_EPOCH if moment.tzinfo else _EPOCH)) // _MILLISECOND
    usual, other = (instant_of(moment.replace(tzinfo=zone, fold=fold), None) for fold in (0, 1))
    if usual <= other:
        return other if moment.fold else usual
    return other + bisect_left(
        range(other, usual), moment, key=lambda each: from_instant(each, zone).replace(tzinfo=None)
    )


def from_instant(instant: int, zone: tzinfo | None) -> datetime:
    elapsed = instant * _MILLISECOND
    return (_UTC_EPOCH + elapsed).astimezone(zone) if zone else _EPOCH + elapsed


def is_repeated(moment: datetime) -> bool:
    """Whether the clock shows this time twice, in the night when it is set back."""
    return moment.utcoffset() != moment.replace(fold=1 - moment.fold).utcoffset()


def in_zone(moment: datetime, zone: tzinfo | None) -> datetime:
    """The same, if there is no zone. The years at the calendar's ends cannot be converted."""
    if zone is None:
        return moment
    if not 1 < moment.year < 9999:
        return moment.replace(tzinfo=zone)
    return from_instant(instant_of(moment, zone), zone)
