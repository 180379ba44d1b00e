"""When a machine is closed: on whole days, or for a span of date-times."""

import re
from collections.abc import Callable, Iterable
from datetime import date, datetime, timedelta
from typing import NamedTuple, TypeAlias

from pyaco._model.times import as_datetime, plain_time
from pyaco._util.errors import InputError, quote

Closed: TypeAlias = str | date | Iterable[str | date | tuple[str | date, str | date]]

_TO = re.compile(r"\.\.+|--|[-–—/:]|\s(?:to|a|al|bis|au)\s")
_CLOCK = re.compile(r"(?:^|[T\s])(\d\d?):(\d\d)$")
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:[-+]\d\d:\d\d)?)?")
_LONGEST = 100
_EXAMPLE = "as 2027-03-26, 2027-08-01..2027-08-15 or 2027-03-25 10:00..2027-03-25 14:00"


class Closure(NamedTuple):
    """Two dates, which are both closed, or two date-times."""

    first: date
    last: date

    @property
    def is_span(self) -> bool:
        return isinstance(self.first, datetime)

    def __str__(self) -> str:
        if self.first == self.last:
            return _text_of(self.first)
        return f"{_text_of(self.first)}..{_text_of(self.last)}"


def _text_of(end: date) -> str:
    if isinstance(end, datetime) and not (end.second or end.microsecond or end.tzinfo):
        return end.isoformat(" ", "minutes")
    return str(end)


def closures_of(closed: Closed) -> tuple[Closure, ...]:
    """From dates, pairs and ISO text."""
    found = []
    for item in items_of(closed):
        ends = split_ends(item, _is_iso) if isinstance(item, str) else item
        ends = ends if isinstance(ends, tuple | list) else [ends]
        found.append(closure_between([_moment(end) for end in ends]))
    return tuple(sorted(set(found), key=str))


def items_of(closed: Closed) -> list[object]:
    """One text may hold several, set apart by commas or semicolons."""
    given = [closed] if isinstance(closed, str) or not isinstance(closed, Iterable) else closed
    items: list[object] = []
    for item in given:
        if isinstance(item, str):
            items += filter(None, map(str.strip, re.split("[,;\n]", item)))
        else:
            items.append(item)
    return items


def split_ends(text: str, is_moment: Callable[[str], bool]) -> list[str]:
    """One date, or two. After a date-time, the second may be a time of day alone."""
    for mark in _TO.finditer(text if len(text) < _LONGEST else ""):
        first, last = text[: mark.start()].strip(), text[mark.end() :].strip()
        has_clock = _CLOCK.search(first) and _CLOCK.fullmatch(last)
        if is_moment(first) and (is_moment(last) or has_clock):
            return [first, last]
    if not is_moment(text):
        raise InputError(f"closed: {quote(text)} is not a date or a range, {_EXAMPLE}")
    return [text]


def time_of_day(text: str) -> timedelta | None:
    match = _CLOCK.fullmatch(text)
    if not match or int(match[2]) > 59 or (int(match[1]), int(match[2])) > (24, 0):
        return None
    return timedelta(hours=int(match[1]), minutes=int(match[2]))


def closure_between(ends: list[date | timedelta]) -> Closure:
    """Of one date, or of two ends. The second may be a time of day."""
    first, last = ends[0] if ends else None, ends[-1] if ends else None
    if not isinstance(first, date) or last is None or len(ends) > 2:
        raise InputError(f"closed takes a date or two, {_EXAMPLE}; not {quote(ends)}")
    if len(ends) == 1 and isinstance(first, datetime):
        if first.hour or first.minute or first.second:
            raise InputError(f"closed: from {first} until when? Give a span, {_EXAMPLE}")
        first = last = first.date()
    if not isinstance(first, datetime) and type(last) is date:
        if last < first:
            raise InputError(f"closed: the range from {first} to {last} runs backwards")
        return Closure(first, last)
    begin = as_datetime(first)
    try:
        if isinstance(last, timedelta):
            last = begin.replace(hour=0, minute=0, second=0) + last
            if last < begin:
                last += timedelta(days=1)
        elif not isinstance(last, datetime):
            last = as_datetime(last).replace(tzinfo=begin.tzinfo) + timedelta(days=1)
        is_in_order = begin < last
    except (OverflowError, TypeError):
        cause = "must end before the year 10000, and have a time zone at both ends or at neither"
        raise InputError(f"closed: the span from {begin} {cause}") from None
    if not is_in_order:
        raise InputError(f"closed: the span from {begin} to {last} is empty or runs backwards")
    return Closure(begin, last)


def _is_iso(text: str) -> bool:
    return bool(_ISO.fullmatch(text))


def _moment(end: object) -> date | timedelta:
    if isinstance(end := plain_time(end), date):
        return end
    if (clock := time_of_day(text := str(end))) is not None:
        return clock
    try:
        return datetime.fromisoformat(text) if ":" in text else date.fromisoformat(text)
    except ValueError:
        raise InputError(f"closed: {quote(end)} is not a date, {_EXAMPLE}") from None
