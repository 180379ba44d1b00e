"""Cells as dates. One order of day and month holds for a whole file."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta, timezone

from pyaco._io.tables.grid import Cell, narrow
from pyaco._model.times import as_datetime
from pyaco._util.errors import JobError, quote

ORDERS = ("dmy", "mdy", "ymd")

_MONTH_NAMES = (
    "january enero januar janvier janeiro",
    "february febrero februar fevrier fevereiro",
    "march marzo marz mrz mars marco",
    "april abril avril",
    "may mayo mai maio",
    "june junio juni juin junho",
    "july julio juli juillet julho",
    "august agosto aout",
    "september septiembre septembre setembro",
    "october octubre oktober octobre outubro",
    "november noviembre novembre novembro",
    "december diciembre dezember decembre dezembro",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, 5, len(name))
    if name[:length] != "jui"  # June or July
}
_DATE = re.compile(
    r"""(?: (?:mon|tue|wed|thu|fri|sat|sun)[a-z]* \.? ,? \s )?
        (?: (\d{1,4}) (?P<mark>[-/.]) (\d\d?) (?P=mark) (\d{4}|\d\d?)
          | (\d\d?) (?:[-/.\s]|\.\s|\sde\s) ([^\W\d]+) \.? (?:[-/\s]|\sde\s) (\d{4}|\d\d)
          | ([^\W\d]+) \.? \s (\d\d?) ,? \s (\d{4}) )
        (?: (?:T|,?\s+) (?P<hour>\d\d?) : (?P<minute>\d\d)
            (?: : (?P<second>\d\d) (?:[.,](?P<fraction>\d{1,9}))? )?
            (?: \s* (?P<half>[ap]) \.? \s? m \.? )?
            (?: \s* (?P<zone>Z|UTC|[-+]\d\d(?::?\d\d)?) )? )?""",
    re.VERBOSE | re.IGNORECASE,
)


def is_date(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, date)
    # 1.000.000 is a number, and does not match.
    return bool(_match(cell))


def has_clock(cell: Cell) -> bool:
    """Whether a date states a time of day."""
    if isinstance(cell, str):
        return bool((match := _match(cell)) and match["hour"])
    return isinstance(cell, datetime)


def _match(text: str) -> re.Match[str] | None:
    if not text.isascii():
        text = re.sub("[年月]", "-", narrow(text)).replace("日", "")
    return _DATE.fullmatch(text)


def parse_dates(cells: Sequence[Cell], order: str | None) -> list[datetime]:
    """Raises a JobError with the index of the cell at fault."""
    readings: dict[str, list[datetime]] = {}
    faults: list[JobError] = []
    loose = [str(cell) for cell in dict.fromkeys(cells) if needs_order(cell)]
    is_dotted = all(re.match(r"\D*\d+\.", narrow(cell)) for cell in loose)  # those are day first
    for each in [order] if order else ORDERS if loose else ["dmy"]:
        try:
            readings[each] = _parse_all(cells, each)
        except JobError as fault:
            faults.append(fault)
        if readings and is_dotted and each == "dmy":
            break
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


def needs_order(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(
        re.match(r"(?:[^\W\d]+\.?,? )?\d\d?[-/.]\d", narrow(cell))
    )


def _parse_all(cells: Sequence[Cell], order: str) -> list[datetime]:
    known: dict[str, datetime] = {}  # a long list has few dates, many times each
    dates = []
    for index, cell in enumerate(cells):
        if isinstance(cell, str) and cell not in known:
            known[cell] = _parse(index, cell, order)
        dates.append(known[cell] if isinstance(cell, str) else _parse(index, cell, order))
    # A year of two digits is of this century, unless the whole list is from the end of the last.
    short = [
        k
        for k, day in enumerate(dates)
        if 2070 <= day.year < 2100 and str(day.year) not in str(cells[k])
    ]
    if short and any(2000 <= day.year < 2070 for day in dates):
        year = dates[short[0]].year
        cause = f"may be in {year - 100} or in {year}. Write the year with four digits"
        raise JobError(short[0], f"{quote(cells[short[0]])} {cause}")
    for index in short:
        dates[index] = dates[index].replace(year=dates[index].year - 100)
    return dates


def _parse(index: int, cell: Cell, order: str) -> datetime:
    if isinstance(cell, date):
        moment: datetime = as_datetime(cell)
        return moment
    if match := _match(str(cell)):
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
        month = _MONTHS[
            unicodedata.normalize("NFKD", name.lower()).encode("ascii", "ignore").decode()
        ]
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
