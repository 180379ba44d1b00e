"""Cells as dates. One order of day and month holds for a whole file."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta, timezone

from pyaco._io.source import Cell
from pyaco._util.errors import JobError, quote

ORDERS = ("dmy", "mdy", "ymd")

_MONTH_NAMES = (
    "january enero",
    "february febrero",
    "march marzo",
    "april abril",
    "may mayo",
    "june junio",
    "july julio",
    "august agosto",
    "september septiembre",
    "october octubre",
    "november noviembre",
    "december diciembre",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, len(name))
}
_DATE = re.compile(
    r"""(?: (\d{1,4}) (?P<mark>[-/.]) (\d\d?) (?P=mark) (\d{4}|\d\d?)
          | (\d\d?) (?:[-/.\s]|\sde\s) ([a-z]+) \.? (?:[-/\s]|\sde\s) (\d{4}|\d\d)
          | ([a-z]+) \.? \s (\d\d?) ,? \s (\d{4}) )
        (?: (?:T|,?\s+) (?P<hour>\d\d?) : (?P<minute>\d\d)
            (?: : (?P<second>\d\d) (?:[.,](?P<fraction>\d{1,9}))? )?
            (?: \s* (?P<half>[ap]) \.? \s? m \.? )?
            (?: \s* (?P<zone>Z|UTC|[-+]\d\d(?::?\d\d)?) )? )?""",
    re.VERBOSE | re.IGNORECASE,
)


def is_date(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, datetime)
    # 1.000.000 is a number, and does not match.
    return bool(_DATE.fullmatch(cell))


def parse_dates(cells: Sequence[Cell], order: str | None) -> list[datetime]:
    """Raises a JobError with the index of the cell at fault."""
    readings: dict[str, list[datetime]] = {}
    faults: list[JobError] = []
    loose = next((k for k, cell in enumerate(cells) if _needs_order(cell)), None)
    orders = [order] if order else ["dmy"] if loose is None else ORDERS
    for each in orders:
        try:
            readings[each] = [_parse(k, cell, each) for k, cell in enumerate(cells)]
        except JobError as fault:
            faults.append(fault)
    if not readings:
        raise max(faults, key=lambda fault: fault.index)
    dates, *rivals = readings.values()
    for rival in rivals:
        for index, (one, other) in enumerate(zip(dates, rival, strict=True)):
            if one != other:
                options = " or ".join(f"--date-order {each}" for each in readings)
                cause = f"may be {one.date()} or {other.date()}. Use {options}"
                raise JobError(index, f"{quote(cells[index])} {cause}")
    for index, moment in enumerate(dates):
        if (moment.tzinfo is None) != (dates[0].tzinfo is None):
            raise JobError(index, "some dates have a time zone and some do not")
    return dates


def _needs_order(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(re.match(r"\d\d?[-/.]\d", cell))


def _parse(index: int, cell: Cell, order: str) -> datetime:
    if isinstance(cell, datetime):
        return cell
    match = _DATE.fullmatch(str(cell))
    if match:
        with suppress(ValueError, KeyError):
            return datetime(*_day(match, order), *_clock(match), _zone(match["zone"]))
    raise JobError(index, f"{quote(str(cell))} is not a date, or not written like the other dates")


def _day(match: re.Match[str], order: str) -> tuple[int, int, int]:
    if match[1]:
        order = "ymd" if len(match[1]) > 2 else order
        parts = dict(zip(order, match.group(1, 3, 4), strict=True))
        year, month, day = parts["y"], int(parts["m"]), parts["d"]
    else:
        day, name, year = match.group(5, 6, 7) if match[5] else match.group(9, 8, 10)
        month = _MONTHS[name.lower()]
    if len(year) not in (2, 4):
        raise ValueError
    return int(year) + 2000 * (len(year) == 2), month, int(day)


def _clock(match: re.Match[str]) -> tuple[int, int, int, int]:
    hour, minute, second, fraction = match.group("hour", "minute", "second", "fraction")
    hours = int(hour or 0)
    if match["half"]:
        if not 1 <= hours <= 12:
            raise ValueError
        hours = hours % 12 + 12 * (match["half"].lower() == "p")
    return hours, int(minute or 0), int(second or 0), int((fraction or "")[:6].ljust(6, "0"))


def _zone(text: str | None) -> timezone | None:
    if not text:
        return None
    if text[0] not in "+-":
        return timezone.utc
    offset = timedelta(hours=int(text[1:3]), minutes=int(text[3:].lstrip(":") or 0))
    return timezone(-offset if text[0] == "-" else offset)
