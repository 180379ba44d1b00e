"""Amounts, moments and counts in plain words."""

from datetime import date, datetime, time, timedelta

from pyaco._model.orders import Moment
from pyaco._model.shifts import WEEKDAYS
from pyaco._model.times import is_repeated
from pyaco._util.display import show

UNIT_SIGNS = {"seconds": "s", "minutes": "min", "hours": "h", "days": "days", "weeks": "weeks"}
AIMS = {
    "lateness": "the worst lateness",
    "tardiness": "the weighted tardiness",
    "late": "the weight of the late orders",
    "makespan": "the time until all is done",
}

_SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600}
_HOURS_WITHOUT_MINUTES = 1000
_MINUTES_WITHOUT_SECONDS = 10


def day_text(day: date) -> str:
    return f"{WEEKDAYS[day.weekday()]} {day.year:04}-{day.month:02}-{day.day:02}"


def moment_text(moment: Moment) -> str:
    """Write a moment to the minute, as a clock would show it."""
    return exact_text(moment.replace(second=0) if isinstance(moment, datetime) else moment)


def exact_text(moment: Moment) -> str:
    if isinstance(moment, datetime):
        shown = moment if is_repeated(moment) else moment.replace(tzinfo=None)
        return f"{WEEKDAYS[moment.weekday()]} {show(shown.replace(microsecond=0))}"
    return f"time {show(moment)}"


def as_due(due: Moment | None) -> Moment | date | None:
    """As a due date, a day means its end."""
    if isinstance(due, datetime) and due.time() == time():
        return due.date() - timedelta(days=1)
    return due


def day_of(end: datetime) -> date:
    """Return the day on which something ends or is due. Midnight belongs to the day before."""
    return (end - timedelta(microseconds=1)).date()


def days_between(first: Moment | None, last: Moment | None) -> int | None:
    """Count the calendar days from one end or due time to another. None unless both are dates."""
    if isinstance(first, datetime) and isinstance(last, datetime):
        return (day_of(last) - day_of(first)).days
    return None


def date_text(end: Moment) -> str:
    """Write the day of an end or of a due time, or else its number."""
    return day_text(day_of(end)) if isinstance(end, datetime) else show(end)


def due_text(due: Moment) -> str:
    day = as_due(due)
    return f"the end of {day_text(day)}" if type(day) is date else moment_text(due)


def amount_text(amount: float, unit: str | None) -> str:
    """As "3 h 20 min". Never in days, since it may be working time."""
    if amount < 0:
        return f"-{amount_text(-amount, unit)}"
    if unit not in _SECONDS:
        number = round(amount, 2) if amount >= 0.1 else float(f"{amount:.2g}")
        return f"{number:.12g} {UNIT_SIGNS.get(unit or '', '')}".rstrip()
    seconds = amount * _SECONDS[unit]
    if 0 < seconds < 1:
        return "under 1 s"
    if seconds >= 3600 * _HOURS_WITHOUT_MINUTES:
        return f"{round(seconds / 3600):,} h"
    if seconds < 60 * (_MINUTES_WITHOUT_SECONDS if unit == "seconds" else 1):
        parts = zip(divmod(round(seconds), 60), ("min", "s"), strict=True)
    else:
        parts = zip(divmod(round(seconds / 60), 60), ("h", "min"), strict=True)
    return " ".join(f"{count} {sign}" for count, sign in parts if count) or f"0 {UNIT_SIGNS[unit]}"


def value_text(value: float, objective: str, unit: str | None) -> str:
    """Write a plan's value or its bound, which is a weight or else an amount of time."""
    return show(value) if objective == "late" else amount_text(value, unit)


def with_unit(name: str, unit: str | None) -> str:
    return f"{name} ({UNIT_SIGNS[unit]})" if unit else name


def late_text(late: int) -> str:
    return f"{late:,} are late" if late > 1 else f"{late or 'none'} is late"
