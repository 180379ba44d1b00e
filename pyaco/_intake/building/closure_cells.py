"""Closures and overtime as people write them, in a flag or in the cells of a row."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from itertools import zip_longest
from typing import Any, TypeAlias

from pyaco._io.source import Source
from pyaco._io.tables import names
from pyaco._io.tables.dates import has_clock, is_date, needs_order, parse_dates
from pyaco._io.tables.grid import Cell
from pyaco._io.tables.spans import span_of
from pyaco._model.closures import (
    Closure,
    closure_between,
    closures_of,
    items_of,
    split_ends,
    time_of_day,
)
from pyaco._util.errors import InputError, JobError

EVERY_MACHINE = ""

End: TypeAlias = date | timedelta | str  # of a closure: the text is a date, still to be parsed

_TWELVE_HOURS = re.compile(r"(1[0-2]|0?[1-9])(?::([0-5]\d))?(?::00)? ?([ap])\.?m\.?", re.I)


def clock_of(cell: Cell) -> timedelta | None:
    """Return a time of day, however it is written or a spreadsheet has saved it."""
    if isinstance(cell, int) and 0 <= cell <= 24:
        return timedelta(hours=cell)
    if isinstance(cell, datetime) and cell.year <= 1900:
        return timedelta(hours=cell.hour, minutes=cell.minute)
    if match := _TWELVE_HOURS.fullmatch(str(cell)):
        hours = int(match[1]) % 12 + 12 * (match[3].lower() == "p")
        return timedelta(hours=hours, minutes=int(match[2] or 0))
    span = span_of(cell)
    if span and span.written_in == "clock":
        return timedelta(seconds=float(span.amount))  # type: ignore[arg-type]
    return None


def names_a_machine(given: Any) -> bool:
    """Whether the option `closed` has a closure for one machine."""
    return isinstance(given, Mapping) or any("=" in str(item) for item in items_of(given))


def closures_given(given: Any, option: str, source: Source) -> dict[str, list[Closure]]:
    """The option `closed` or `open`, by machine. Its dates may be written as the list's are."""
    items: list[tuple[str, Any]] = []
    is_one = isinstance(given, str | Mapping) or not isinstance(given, Iterable)
    for entry in [given] if is_one else given:
        if isinstance(entry, Mapping):
            items += [(str(name), item) for name, own in entry.items() for item in items_of(own)]
        else:
            items += _spans_named(entry) if isinstance(entry, str) else [(EVERY_MACHINE, entry)]
    try:
        texts = iter(
            closures_in([ends_in(item) for _, item in items if isinstance(item, str)], source)
        )
        found: dict[str, list[Closure]] = {}
        for machine, item in items:
            closures = [next(texts)] if isinstance(item, str) else closures_of([item])
            found.setdefault(names.fold(machine), []).extend(closures)
    except InputError as error:
        cause = error.cause if isinstance(error, JobError) else str(error)
        raise InputError(f"{option}: {cause.removeprefix('closed: ')}") from None
    return found


def _spans_named(text: str) -> list[tuple[str, str]]:
    """Split "DATES, MACHINE=DATES" into pairs. A machine's name may hold any character."""
    found, machine, pending = [], EVERY_MACHINE, ""
    for piece, separator in re.findall(r"([^,;\n]*)([,;\n]|$)", text):
        name, equals, dates = (pending + piece).rpartition("=")
        if is_when(dates.strip()):
            machine, pending = name.strip() if equals else machine, ""
            found.append((machine, dates.strip()))
        elif pending or piece.strip():
            pending += piece + separator
    return [*found, (machine, pending.rpartition("=")[2].strip())] if pending else found


def is_when(cell: Cell) -> bool:
    try:
        return bool(ends_in(cell))
    except InputError:
        return False


def ends_in(cell: Cell) -> list[End]:
    if (clock := clock_of(cell)) is not None:
        return [clock]
    if isinstance(cell, date):
        return [cell]
    first, dash, last = str(cell).partition("-")
    ends = [first, last] if dash and clock_of(first.strip()) else split_ends(str(cell), is_date)
    return [end if (clock := time_of_day(end.strip())) is None else clock for end in ends]


def closures_in(rows: Sequence[Sequence[End]], source: Source) -> list[Closure]:
    """One order of day and month holds for them all. A fault has the index of its row."""
    texts = [(k, end) for k, ends in enumerate(rows) for end in ends if isinstance(end, str)]
    order = source.heed("date_order") if any(needs_order(text) for _, text in texts) else None
    try:
        parsed = parse_dates([text for _, text in texts], order)
    except JobError as error:
        raise JobError(texts[error.index][0], error.cause) from None
    dates = {
        text: moment if has_clock(text) else moment.date()
        for (_, text), moment in zip(texts, parsed, strict=True)
    }
    closures = []
    for index, ends in enumerate(rows):
        try:
            closures.append(closure_between(_joined(ends, dates)))
        except (InputError, OverflowError) as error:
            raise JobError(index, str(error)) from None
    return closures


def _joined(ends: Sequence[End], dates: dict[str, date]) -> list[date | timedelta]:
    """With each time of day added to the date before it."""
    midnights = [e for e in ends if isinstance(e, datetime) and e.time() == time()]
    if len(midnights) == sum(not isinstance(end, timedelta) for end in ends):  # a workbook's days
        ends = [end.date() if isinstance(end, datetime) else end for end in ends]
    values = [dates[end] if isinstance(end, str) else end for end in ends]
    joined: list[date | timedelta] = []
    for value, before in zip_longest(values, [None, *values[:-1]]):
        if isinstance(value, timedelta) and type(before) is date:
            joined[-1] = datetime.combine(before, time()) + value
        elif value is not None:
            joined.append(value)
    return joined
