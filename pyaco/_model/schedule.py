"""A sequence of jobs, and the times that follow from it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pyaco._model.instance import Instance, JobId, check_instance, moments, order_of
from pyaco._model.times import plain, plain_list
from pyaco._solver import native
from pyaco._solver.search import Order, Times
from pyaco._util.errors import quote


class ScheduledJob(NamedTuple):
    """A row of a schedule. It has dates if the instance has."""

    id: JobId
    start: float | datetime
    completion: float | datetime
    due: float | datetime
    lateness: float


@dataclass(frozen=True, repr=False, eq=False)
class Schedule:
    """Jobs in sequence, each started as early as it can be. `solve` and `evaluate` make one.

    Its arrays are in sequence order. Iterating gives a row for each job, with the fields id,
    start, completion, due and lateness.
    """

    instance: Instance
    _order: Order
    lmax: float

    @property
    def sequence(self) -> list[JobId]:
        """The jobs' ids, first to last."""
        ids = self.instance.ids
        return [ids[index] for index in self._order.tolist()]

    @cached_property
    def completion(self) -> Times:
        """When each job ends."""
        return np.frombuffer(native.evaluate(self.instance, self._order)[1].tobytes())

    @property
    def release(self) -> Times:
        """When each job could first have started."""
        return self.instance.release[self._order]

    @property
    def start(self) -> Times:
        """When each job starts."""
        start: Times = np.maximum(self.release, np.append(0.0, self.completion[:-1]))
        return start

    @property
    def due(self) -> Times:
        """When each job is due."""
        return self.instance.due[self._order]

    @property
    def lateness(self) -> Times:
        """Completion minus due time: negative for an early job."""
        return self.completion - self.due

    def __len__(self) -> int:
        return len(self._order)

    def __iter__(self) -> Iterator[ScheduledJob]:
        times = (moments(self.instance, each) for each in (self.start, self.completion, self.due))
        return map(ScheduledJob, self.sequence, *times, plain_list(self.lateness))

    def __repr__(self) -> str:
        return f"<Schedule with lmax {self.lmax}: {quote(self.sequence)}>"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Schedule):
            return NotImplemented
        return self.instance == other.instance and np.array_equal(self._order, other._order)

    def __reduce__(self) -> tuple[object, ...]:
        return Schedule, (self.instance, self._order, self.lmax)


def _schedule(instance: Instance, order: Order) -> Schedule:
    return Schedule(instance, order, plain(native.evaluate(instance, order)[0]))


def evaluate(instance: Instance, sequence: Iterable[JobId]) -> Schedule:
    """The schedule that runs the jobs in this order of their ids."""
    check_instance(instance)
    return _schedule(instance, order_of(instance, sequence))


def lower_bound(instance: Instance) -> float:
    """A value that no Lmax is below: the optimum if jobs could be interrupted."""
    check_instance(instance)
    return plain(native.lower_bound(instance))


def edd_lmax(instance: Instance) -> float:
    return _schedule(instance, instance.due.argsort(kind="stable").astype(np.intc)).lmax


def improvement(lmax: float, edd: float) -> float | None:
    """In per cent of EDD's Lmax. Positive is better, whatever the sign of that."""
    return 100 * (edd - lmax) / abs(edd) if edd else None
