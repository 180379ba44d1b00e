"""The shifts of a week, from text such as "Mon-Thu 07:00-12:00 13:00-17:30; Sat 22:00-02:00"."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from pyaco._util.errors import InputError, quote

DAY = 24 * 60
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

# What is listed after a night shift goes on with that night, if it is this near and this early.
_LONGEST_BREAK, _LATEST_MORNING = 3 * 60, 10 * 60

_WEEKS = (
    "mondays tuesdays wednesdays thursdays fridays saturdays sundays",
    "lunes martes miercoles jueves viernes sabados domingos",
    "montags dienstags mittwochs donnerstags freitags samstags sonntags",
    "lundis mardis mercredis jeudis vendredis samedis dimanches",
    "segunda terca quarta quinta sexta sabado domingo",
)
_GROUPS = {"daily": range(7), "weekdays": range(5), "weekend": (5, 6), "weekends": (5, 6)}
_TO = r"(?:\s*[-–—]\s*|\s+(?:to|a|bis)\s+)"
_TIME = r"(\d\d?)(?::(\d\d))?"
_PART = re.compile(rf"([a-z]+)\.?(?:{_TO}([a-z]+)\.?)?:?|{_TIME}{_TO}{_TIME}(?![\w:.])|[^\s;,]+")
_EXAMPLE = 'as in "Mon-Fri 07:00-12:00 13:00-17:00; Sat 22:00-02:00"'


class Shift(NamedTuple):
    """In minutes from the midnight that starts its day. A night shift ends after `DAY`."""

    weekday: int
    begin: int
    end: int

    @property
    def hours(self) -> str:
        return f"{clock_text(self.begin % DAY)}-{clock_text((self.end - 1) % DAY + 1)}"

    def __str__(self) -> str:
        return f"{WEEKDAYS[self.weekday]} {self.hours}"


ROUND_THE_CLOCK = tuple(Shift(weekday, 0, DAY) for weekday in range(7))


def clock_text(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"


def parse_shifts(text: str) -> tuple[Shift, ...]:
    """In the order of the week. They may overlap."""
    parts = _parts(text)
    for part in parts:
        if not (part[1] or part[3]):
            raise InputError(f"shifts: {quote(part[0])} is neither days nor hours, {_EXAMPLE}")
    if not parts:
        raise InputError(f"there are no shifts, and so no working time. Give them {_EXAMPLE}")
    if not parts[0][1]:
        raise InputError(f"shifts: {quote(parts[0][0])} needs days before it, {_EXAMPLE}")
    week = _week_of(parts)
    runs = [list(run) for _, run in groupby(parts, lambda part: bool(part[1]))]
    bare = [group for group in text.split(";") if group.strip() and not re.search(r"\d", group)]
    if bare or len(runs) % 2:
        named = bare[0].strip() if bare else parts[-1][0]
        raise InputError(f"shifts: {quote(named)} has no hours. Leave out the days without work")
    shifts: set[Shift] = set()
    last_end = [0] * 7  # of what has been listed for each weekday
    for days, all_hours in zip(runs[::2], runs[1::2], strict=True):
        for weekday in {weekday for part in days for weekday in _weekdays(part, week)}:
            for begin, end in map(_minutes, all_hours):
                if _goes_on_with_night(begin, end, last_end[weekday]):
                    begin, end = begin + DAY, end + DAY
                shifts.add(Shift(weekday, begin, end))
                last_end[weekday] = max(last_end[weekday], end)
    return tuple(sorted(shifts))


def _goes_on_with_night(begin: int, end: int, night_end: int) -> bool:
    is_near = night_end >= DAY and begin + DAY <= night_end + _LONGEST_BREAK
    return is_near and end <= _LATEST_MORNING


def speaks_of_shifts(text: str) -> bool:
    """Whether it starts with a day or with hours."""
    first = next(iter(_parts(text)), None)
    if first is None or not first[1]:
        return bool(first and first[3])
    return first[1] in _GROUPS or any(_weekday(first[1], week) >= 0 for week in _WEEKS)


def shifts_text(shifts: Sequence[Shift]) -> str:
    """One spelling for each week, which `parse_shifts` reads."""
    hours = [" ".join(each.hours for each in shifts if each.weekday == day) for day in range(7)]
    groups = []
    for text, days in groupby(range(7), hours.__getitem__):
        first, *others = (WEEKDAYS[day] for day in days)
        if text:
            groups.append(f"{'-'.join([first, *others[-1:]])} {text}")
    return "; ".join(groups)


def _parts(text: str) -> list[re.Match[str]]:
    letters = unicodedata.normalize("NFKD", text).casefold()
    return list(_PART.finditer("".join(c for c in letters if not unicodedata.combining(c))))


def _weekday(word: str, week: str) -> int:
    found = [day for day, name in enumerate(week.split()) if name.startswith(word)]
    return found[0] if len(found) == 1 and len(word) > 1 else -1


def _week_of(parts: Sequence[re.Match[str]]) -> str:
    """One language holds for all the days, since "Do" is Thursday in one and Sunday in another."""
    named = [part for part in parts if part[2] or part[1] not in _GROUPS]
    words = [word for part in named for word in part.group(1, 2) if word]
    unknown = {week: [word for word in words if _weekday(word, week) < 0] for week in _WEEKS}
    week = min(_WEEKS, key=lambda each: len(unknown[each]))
    if unknown[week]:
        raise InputError(f"shifts: {quote(unknown[week][0])} is not a weekday, {_EXAMPLE}")
    for rival in _WEEKS:
        for word in [] if unknown[rival] else words:
            if _weekday(word, rival) != _weekday(word, week):
                raise InputError(f"shifts: {quote(word)} may be either of two days. Write it out")
    return week


def _weekdays(part: re.Match[str], week: str) -> Sequence[int]:
    if part[1] in _GROUPS:
        return _GROUPS[part[1]]
    first, last = _weekday(part[1], week), _weekday(part[2] or part[1], week)
    return [(first + k) % 7 for k in range((last - first) % 7 + 1)]


def _minutes(part: re.Match[str]) -> tuple[int, int]:
    hour, minute, last_hour, last_minute = (int(each or 0) for each in part.group(3, 4, 5, 6))
    begin, end = 60 * hour + minute, 60 * last_hour + last_minute
    if max(minute, last_minute) > 59 or begin >= DAY or end > DAY:
        raise InputError(f"shifts: {quote(part[0])} has a time that no clock shows")
    if begin == end == 0:  # which many a roster writes for a day off
        raise InputError(f"the shift {quote(part[0])} is empty. A whole day is 00:00-24:00")
    return begin, end if begin < end else end + DAY


def without_breaks(shifts: Sequence[Shift], breaks: Sequence[Shift]) -> list[Shift]:
    """A break holds for the shifts of its weekday. In a night shift it may lie after midnight."""
    left = list(shifts)
    for weekday, begin, end in breaks:
        for first, last in (begin, end), (begin + DAY, end + DAY):
            cut = [s for s in left if s.weekday == weekday]
            pieces = [s._replace(end=min(s.end, first)) for s in cut]
            pieces += [s._replace(begin=max(s.begin, last)) for s in cut]
            left = [s for s in left if s.weekday != weekday] + [
                s for s in pieces if s.begin < s.end
            ]
    return sorted(set(left))
