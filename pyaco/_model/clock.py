"""Between dates and the numbers that the solver sees: elapsed time, or a calendar's working time.

Working time is counted over a list of open periods, so its cost grows with the days alone.
"""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from pyaco._model.calendar import Calendar
from pyaco._model.periods import MAX_YEARS, Periods, periods_of
from pyaco._model.times import UNITS, from_instant, instant_of, to_dates, to_numbers
from pyaco._util.arrays import Times
from pyaco._util.errors import InputError, JobError


class Clock(NamedTuple):
    origin: datetime
    unit: str
    calendar: Calendar | None

    @property
    def _step(self) -> float:
        return UNITS[self.unit] / timedelta(milliseconds=1)

    def numbers(self, dates: Sequence[datetime | None], field: str = "due") -> Times:
        """With NaN for None. A date in closed time counts as the moment when that began."""
        if self.calendar is None:
            return to_numbers(dates, self.origin, self.unit)
        known = [moment or self.origin for moment in dates]
        years = np.array([moment.year for moment in known]) - self.origin.year
        for index in np.flatnonzero(abs(years) > MAX_YEARS)[:1].tolist():
            cause = (
                f"the {field} date {known[index].date()} is over {MAX_YEARS} years from the start"
            )
            raise JobError(index, cause, field)
        periods = self._periods(max(-years.min(), 0), max(years.max(), 0))
        instants = np.array([instant_of(moment, self.origin.tzinfo) for moment in known])
        worked = periods.worked_by(instants) / self._step
        return np.where([moment is None for moment in dates], np.nan, worked)

    def dates(self, times: Times, *, are_ends: bool = False) -> list[datetime]:
        """Where closed time leaves a choice, an end is before it, and a beginning after it."""
        if self.calendar is None:
            return to_dates(times, self.origin, self.unit)
        worked = (times * self._step).round()
        periods = self._periods_around(worked.min(initial=0), worked.max(initial=0))
        index = periods.after.searchsorted(worked, "left" if are_ends else "right")
        instants = periods.begins[index] + worked.astype(np.int64) - periods.before[index]
        return [from_instant(each, self.origin.tzinfo) for each in instants.tolist()]

    def closed_spans(self, first: datetime, last: datetime) -> list[tuple[datetime, datetime]]:
        """The closed time between two dates."""
        if self.calendar is None:
            return []
        year, zone = self.origin.year, self.origin.tzinfo
        periods = self._periods(max(year - first.year, 0), max(last.year - year, 0))
        low, high = instant_of(first, zone), instant_of(last, zone)
        begins = np.append(low, periods.ends).clip(low, high).tolist()
        ends = np.append(periods.begins, high).clip(low, high).tolist()
        return [
            (from_instant(begin, zone), from_instant(end, zone))
            for begin, end in zip(begins, ends, strict=True)
            if begin < end
        ]

    def _periods(self, years_back: int, years_on: int) -> Periods:
        assert self.calendar
        return periods_of(self.calendar, self.origin, years_back, years_on)

    def _periods_around(self, least: float, most: float) -> Periods:
        back = on = 0
        while max(back, on) <= MAX_YEARS:
            periods = self._periods(back, on)
            lacks_past = least < 0 and not (periods.before[:1] <= least).any()
            lacks_future = not (periods.after[-1:] > most).any()
            if not (lacks_past or lacks_future):
                return periods
            back, on = back + lacks_past, on + lacks_future
        amount = "too little" if periods.after.max(initial=0) else "no"
        side = "from" if lacks_future else "before"
        raise InputError(
            f"the calendar has {amount} working time in the {MAX_YEARS} years {side} the start"
        )
