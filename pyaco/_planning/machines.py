"""The plan of one machine."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from pyaco._io.tables.columns import PLAN_COLUMNS
from pyaco._model.ids import JobId
from pyaco._model.instance import moments
from pyaco._model.result import Result
from pyaco._model.rounding import Rounding
from pyaco._model.schedule import Schedule
from pyaco._model.times import plain_list
from pyaco._planning.overload import worst_overload


class Explanation(NamedTuple):
    """These orders cannot start before `start`, and are all due by `due`, or precede one that is.

    That leaves the `available` working time for their `work` and at least these `changeovers`, so
    in every plan some order has at least this `lateness`.
    """

    orders: tuple[JobId, ...]
    start: float | datetime
    due: float | datetime
    available: float
    work: float
    changeovers: float
    lateness: float


@dataclass(frozen=True, repr=False)
class MachinePlan:
    """What a `machine` does. That is "" for a list without a machine column.

    `schedule` is the plan, and `result` the search's. Their sequences differ only if the list's
    own order was kept.
    """

    machine: JobId
    schedule: Schedule
    result: Result
    _due: tuple[float | datetime | None, ...]  # as the list has them, and in its order
    _columns: tuple[tuple[str, tuple[Any, ...]], ...]

    @property
    def rows(self) -> list[dict[str, Any]]:
        """A dict for each order, in running order, with the columns of the plan's CSV."""
        schedule, rows = self.schedule, []
        work = plain_list(Rounding(schedule.instance).all(schedule.instance.processing))
        changeovers = plain_list(Rounding(schedule.instance).all(schedule.changeover))
        for job, index, changeover in zip(
            schedule, schedule._order.tolist(), changeovers, strict=True
        ):
            due = self._due[index]
            times = job.start, job.completion, due, None if due is None else job.lateness
            planned = (self.machine, job.id, *times, work[index], changeover)
            own = ((name, cells[index]) for name, cells in self._columns)
            rows.append(dict([*zip(PLAN_COLUMNS, planned, strict=True), *own]))
        return rows

    @property
    def load(self) -> float:
        """The share of working time with work or a changeover, until the last order ends."""
        schedule = self.schedule
        busy, end = (
            schedule.instance.processing.sum() + schedule.total_changeover,
            schedule.completion[-1],
        )
        return min(round(float(busy / end), 9), 1.0) if end else 0.0

    @property
    def lower_bound(self) -> float:
        """No sequence has a worst lateness below it, by the search or by the explanation."""
        proved = Rounding(self.schedule.instance)(self.result.lower_bound)
        return max(proved, self.explanation.lateness) if self.explanation else proved

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """Whether its worst lateness is proved to be the least."""
        gap = Rounding(self.schedule.instance)(self.schedule.lmax - self.lower_bound)
        return "optimal" if gap <= 0 else "feasible"

    @cached_property
    def explanation(self) -> Explanation | None:
        """The orders whose own figures prove the most lateness. None if no set proves any."""
        jobs, found = self.schedule.instance, worst_overload(self.result.schedule)
        if found is None:
            return None
        start = moments(jobs, np.array([found.release], np.float64))[0]
        due = moments(jobs, np.array([found.due], np.float64), are_ends=True)[0]
        # In closed time, the date that the list gives is later than the last moment of work.
        named = set(found.orders)
        listed = zip(jobs.ids, jobs.due.tolist(), self._due, strict=True)
        given = (date for job, number, date in listed if job in named and number <= found.due)
        due = max([due, *filter(None, given)])
        available = Rounding(jobs)(found.due - found.release)
        figures = available, found.work, found.changeovers, found.lateness
        return Explanation(found.orders, start, due, *figures)

    def __repr__(self) -> str:
        late = f"{self.schedule.late_jobs} of {len(self.schedule)} orders late"
        return f"<MachinePlan for {self.machine!r}: {late}>"
