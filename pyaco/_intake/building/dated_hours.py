"""Hours by date, laid over a calendar's week."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta

from pyaco._intake.building.sheets import DayHours
from pyaco._model.closures import Closure
from pyaco._model.shifts import DAY, Shift, parse_shifts
from pyaco._util.errors import InputError

_FOR_EVER = Closure(date(1900, 1, 1), date(2999, 12, 31))


def closed_and_open(
    week: str | None, days: Sequence[DayHours]
) -> tuple[list[Closure], list[Closure]]:
    """Return what replaces the week's hours on those days. Without a week, all else is closed."""
    minutes: dict[date, int] = {}
    for each in days:
        minutes[each.day] = minutes.get(each.day, 0) + each.minutes
    shifts = [(each.day, shift) for each in days for shift in each.shifts]
    shifts += [
        (day, s) for day, total in minutes.items() if total for s in _from_start(week, day, total)
    ]
    opened = [
        Closure(*(datetime.combine(day, time()) + timedelta(minutes=m) for m in shift[1:]))
        for day, shift in shifts
    ]
    return [Closure(day, day) for day in minutes] if week else [_FOR_EVER], opened


def _from_start(week: str | None, day: date, minutes: int) -> list[Shift]:
    """So many minutes keep the day's usual breaks, and what is more comes after its last shift.

    A day that usually has no shifts takes those of the last weekday before it that has any.
    """
    if week is None and minutes < DAY:
        raise InputError(
            f"the hours of {day} need a usual start. Give the shifts, or its start and end"
        )
    shifts = parse_shifts(week or "daily 00:00-24:00")
    earlier = ([s for s in shifts if s.weekday == (day.weekday() - back) % 7] for back in range(7))
    usual, found, reached = next(filter(None, earlier)), [], 0
    for shift in usual:
        begin = max(shift.begin, reached)
        length = minutes if shift is usual[-1] else min(max(shift.end - begin, 0), minutes)
        found += [Shift(day.weekday(), begin, begin + length)] if length else []
        minutes, reached = minutes - length, begin + length
    return found
