"""A sequence of jobs, and the times that follow from it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import starmap
from typing import Any, NamedTuple

import numpy as np

from pyaco._model import evaluator
from pyaco._model.ids import JobId
from pyaco._model.instance import Instance, moments
from pyaco._model.rounding import Rounding
from pyaco._model.times import of_one_type, plain_list, to_iso
from pyaco._util.arrays import Indices, Times
from pyaco._util.display import show
from pyaco._util.errors import quote
from pyaco._util.notebook import html_table


class ScheduledJob(NamedTuple):
    """A row of a schedule. It has dates if the instance has."""

    id: JobId
    start: float | datetime
    completion: float | datetime
    due: float | datetime
    lateness: float


class ScheduledJobWithChangeover(NamedTuple):
    """The same, with the length of the changeover before it."""

    id: JobId
    start: float | datetime
    completion: float | datetime
    due: float | datetime
    lateness: float
    changeover: float


@dataclass(frozen=True, repr=False, eq=False)
class Schedule:
    """Jobs in sequence, each started as early as it can be. `solve` and `evaluate` make one.

    `instance` has the jobs, and `lmax` their greatest lateness. The arrays are in sequence order,
    as computed. Iterating gives a row for each job, free of rounding noise, with the fields id,
    start, completion, due and lateness, and changeover if the instance has changeovers.
    """

    instance: Instance
    _order: Indices
    lmax: float

    @property
    def sequence(self) -> list[JobId]:
        """The jobs' ids, first to last."""
        ids = self.instance.ids
        return [ids[index] for index in self._order.tolist()]

    @cached_property
    def completion(self) -> Times:
        """When each job ends."""
        return np.frombuffer(evaluator.core().evaluate(self.instance, self._order)[1].tobytes())

    @property
    def release(self) -> Times:
        """When each job could first have started."""
        return self.instance.release[self._order]

    @property
    def start(self) -> Times:
        """When each job starts."""
        ready = np.append(0.0, self.completion[:-1]) + self.changeover
        start: Times = np.maximum(self.release, ready)
        return start

    @property
    def changeover(self) -> Times:
        """How long the changeover before each job takes. It begins as the last job ends."""
        placed, table = self.instance._families, self.instance.changeovers
        if not (placed and table):
            return np.zeros(len(self))
        families = placed.of_jobs[self._order]
        previous = np.append(placed.set_up_for, families[:-1])
        return np.where(previous < 0, 0.0, table.times[previous, families])

    @property
    def total_changeover(self) -> float:
        """The time of all changeovers."""
        return Rounding(self.instance)(self.changeover.sum())

    @property
    def late_jobs(self) -> int:
        """How many jobs end after their due time."""
        return int(np.count_nonzero(Rounding(self.instance).all(self.lateness) > 0))

    @property
    def total_lateness(self) -> float:
        """The sum of the late jobs' lateness."""
        tidy = Rounding(self.instance)
        return tidy(tidy.all(self.lateness).clip(0).sum())

    @property
    def _fields(self) -> tuple[str, ...]:
        return (ScheduledJobWithChangeover if self.instance.changeovers else ScheduledJob)._fields

    @property
    def due(self) -> Times:
        """When each job is due."""
        return self.instance.due[self._order]

    @property
    def lateness(self) -> Times:
        """Completion minus due time: negative for an early job."""
        return self.completion - self.due

    def job(self, id: JobId) -> ScheduledJob | ScheduledJobWithChangeover:
        """Return the row of the job with this `id`, or raise a KeyError."""
        return self._rows_by_id[str(id)]

    @cached_property
    def _rows_by_id(self) -> dict[str, ScheduledJob | ScheduledJobWithChangeover]:
        return {str(row.id): row for row in self}

    def to_dict(self) -> dict[str, Any]:
        """Return its figures, its sequence and its rows, as its JSON file has them."""
        rows = [dict(zip(self._fields, map(to_iso, row), strict=True)) for row in self._rows()]
        figures = {name: getattr(self, name) for name in ("lmax", "late_jobs", "total_lateness")}
        return figures | {"sequence": self.sequence, "schedule": rows}

    def __len__(self) -> int:
        return len(self._order)

    def __iter__(self) -> Iterator[ScheduledJob | ScheduledJobWithChangeover]:
        kind = ScheduledJobWithChangeover if self.instance.changeovers else ScheduledJob
        return starmap(kind, of_one_type(self._rows()))

    def _rows(self) -> Iterator[ScheduledJob | ScheduledJobWithChangeover]:
        """The rows as files have them, where each whole number is written without a point."""
        tidy, due = Rounding(self.instance), self.due
        lateness = tidy.all(self.lateness)
        completion = np.where(lateness == 0, due, tidy.all(self.completion))
        starts = moments(self.instance, tidy.all(self.start))
        ends, dues = (moments(self.instance, each, are_ends=True) for each in (completion, due))
        if self.instance.calendar:
            # A job of no length waits for a break to end only if it may be released within it.
            is_held = self.start > self.release
            for index in np.flatnonzero(self.completion == self.start).tolist():
                moment: Any = ends[index] if is_held[index] else starts[index]
                starts[index] = ends[index] = moment
        columns = [self.sequence, starts, ends, dues, plain_list(lateness)]
        if self.instance.changeovers:
            return map(ScheduledJobWithChangeover, *columns, plain_list(self.changeover))
        return map(ScheduledJob, *columns)

    def __repr__(self) -> str:
        return f"<Schedule with lmax {Rounding(self.instance)(self.lmax)}: {quote(self.sequence)}>"

    def _repr_html_(self, remark: str = "") -> str:
        lmax = show(Rounding(self.instance)(self.lmax))
        caption = f"Lmax {lmax} {self.instance.time_unit or ''}".rstrip() + remark
        return html_table(caption, self._fields, self._rows(), len(self))

    def __hash__(self) -> int:
        return hash((self.instance, self._order.tobytes()))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Schedule):
            return NotImplemented
        return self.instance == other.instance and np.array_equal(self._order, other._order)

    def __reduce__(self) -> tuple[object, ...]:
        return Schedule, (self.instance, self._order, self.lmax)
