"""The calendars of a shop's machines and of its orders, in ticks from the start."""

from collections.abc import Iterable

import numpy as np

from pyaco._model.calendar import Calendar, Rota, ever_closes
from pyaco._model.periods import MAX_YEARS, Periods, overlap, periods_of
from pyaco._planning.formulation.timeline import Timeline
from pyaco._util.arrays import Ticks, Times

ALWAYS = -1  # the calendar of what never closes
YEAR = 365 * 86_400_000  # in ticks


class WorkingTime:
    """Numbers each calendar, and each union of them. Their periods reach as far as is asked."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self._numbers: dict[frozenset[Calendar | Rota], int] = {}
        self._members: list[frozenset[Calendar | Rota]] = []
        self._periods: dict[int, Periods] = {}
        self.years = 1

    @property
    def horizon(self) -> int:
        """Beyond it, nothing is known."""
        return self.years * YEAR

    def number_of(self, calendars: Iterable[Calendar | Rota | None]) -> int:
        """Of the time in which any of these works."""
        given = frozenset(calendars)
        closing = frozenset(each for each in given if each and ever_closes(each))
        if closing != given:
            return ALWAYS
        if closing not in self._numbers:
            self._numbers[closing] = len(self._members)
            self._members.append(closing)
        return self._numbers[closing]

    def extend(self) -> bool:
        """False if it reaches as far as it may."""
        if self.years == MAX_YEARS:
            return False
        self.years = min(2 * self.years, MAX_YEARS)
        self._periods.clear()
        return True

    def _build(self, number: int, years_back: int, years_on: int) -> Periods:
        origin = self._timeline.origin
        assert origin
        all_periods = (periods_of(c, origin, years_back, years_on) for c in self._members[number])
        spans = np.hstack([np.array(each[:2]) for each in all_periods])
        return Periods.of(spans - self._timeline.zero, 0)

    def periods(self, number: int) -> Periods:
        if number not in self._periods:
            self._periods[number] = self._build(number, 0, self.years)
        return self._periods[number]

    def periods_since(self, number: int, tick: float) -> Periods:
        """Return periods that reach back at least to a tick before the start."""
        return self._build(number, min(max(int(-tick) // YEAR + 1, 1), MAX_YEARS), self.years)

    def ever_meet(self, numbers: Iterable[int]) -> bool:
        """Whether there is a time, within the horizon, in which they all work."""
        periods = [(1, self.periods(number)) for number in numbers if number != ALWAYS]
        return not periods or bool((overlap(periods, len(periods))[1] > 0).any())

    def worked(self, number: int, ticks: Times | Ticks) -> Times:
        """The working time from the start to each, which may lie far away or be infinite."""
        is_finite = np.isfinite(ticks)
        if number == ALWAYS or not is_finite.any():
            return ticks.astype(np.float64)
        whole = np.where(is_finite, ticks, 0).astype(np.int64)
        first, last = int(whole.min()), int(whole.max())
        if first < -YEAR // 2 or last > self.horizon:
            periods = self._build(number, max(-first // YEAR + 1, 0), max(last // YEAR + 1, 0))
        else:
            periods = self.periods(number)
        return np.where(is_finite, periods.worked_by(whole), ticks).astype(np.float64)

    def worked_each(self, numbers: Ticks, ticks: Times) -> Times:
        """The same, with a calendar for each."""
        found = np.empty(len(ticks))
        for number, members in grouped(numbers).items():
            found[members] = self.worked(number, ticks[members])
        return found

    def instants(self, number: int, worked: Times) -> Times:
        """The first by which so much work, above none, can be done."""
        if number == ALWAYS:
            return worked
        return self.periods(number).instants(worked.astype(np.int64)).astype(np.float64)

    def spans(self, number: int, first: float, last: float) -> Times:
        """A row of begins and a row of ends, of the working time between two ticks."""
        if number == ALWAYS:
            return np.array([[first], [last]], np.float64)
        spans = np.array(self.periods(number)[:2], np.float64).clip(first, last)
        return spans[:, spans[0] < spans[1]]


def grouped(keys: Ticks) -> dict[int, Ticks]:
    """The indices that have each key, in rising order of both."""
    order = keys.argsort(kind="stable")
    distinct, firsts = np.unique(keys[order], return_index=True)
    return dict(zip(distinct.tolist(), np.split(order, firsts[1:]), strict=False))
