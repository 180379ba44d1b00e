"""The jobs to be sequenced."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import date, datetime, timedelta
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from pyaco._model.calendar import Calendar, check_unit_beside
from pyaco._model.changeovers import Changeovers, in_unit
from pyaco._model.clock import Clock
from pyaco._model.constraints import (
    Arcs,
    Families,
    check_precedences,
    place_families,
    place_predecessors,
)
from pyaco._model.dated import in_numbers
from pyaco._model.ids import JobId, distinct_names, index_of, names_of
from pyaco._model.times import absolute, as_datetime, plain, plain_list, unit_named
from pyaco._model.uniform_tables import numbers_in
from pyaco._util.arrays import Indices, Times
from pyaco._util.display import counted
from pyaco._util.errors import InputError, JobError, public_errors, quote
from pyaco._util.notebook import SHOWN_ROWS, html_table

Column: TypeAlias = ArrayLike | Sequence[date] | Sequence[timedelta]

HORIZON_LIMIT = 2.0**53


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Instance:
    """Jobs with a processing, a release and a due time each. Immutable.

    `processing`, `release` and `due` have a number, a duration or a date for each job. Without
    `release`, all are released at the start. `ids` are whole numbers or text, and default to
    1 … n. With `origin` and `time_unit`, the times count units from that date, and schedules are
    shown in dates. Beside dates and durations, those two default to the earliest release and hours.

    Before each job comes the time that `changeovers` gives from the last job's family to its own.
    `families` default to the ids. `set_up_for` is the machine's family at the start; without it,
    the first job needs no changeover. `predecessors` maps a job to those that must complete first.

    With a `calendar`, the times are working time from the origin, and jobs pause over breaks.
    """

    processing: Times
    release: Times
    due: Times
    ids: tuple[JobId, ...]
    origin: datetime | None
    time_unit: str | None
    families: tuple[JobId, ...] | None
    changeovers: Changeovers | None
    set_up_for: JobId | None
    predecessors: Mapping[JobId, tuple[JobId, ...]] | None
    calendar: Calendar | None

    if TYPE_CHECKING:  # the same as indices, which are no fields

        @property
        def _families(self) -> Families | None: ...
        @property
        def _arcs(self) -> Arcs | None: ...

    @public_errors()
    def __init__(
        self,
        processing: Column,
        release: Column | None = None,
        due: Column | None = None,
        ids: Iterable[JobId] | None = None,
        *,
        origin: date | str | None = None,
        time_unit: str | None = None,
        families: Iterable[JobId] | None = None,
        changeovers: Changeovers | None = None,
        set_up_for: JobId | None = None,
        predecessors: Mapping[Any, Iterable[JobId]] | None = None,
        calendar: Calendar | None = None,
    ) -> None:
        if due is None:
            raise InputError("the due times are missing: give due=")
        unit = None if time_unit is None else unit_named(time_unit)
        given = {"processing": processing, "release": release, "due": due}
        if release is None:
            del given["release"]
        if not isinstance(calendar, Calendar | None):
            raise InputError(f"calendar must be a Calendar, not {quote(calendar)}")
        given, start, unit = in_numbers(given, as_datetime(origin), unit, calendar)
        if calendar and start is None:
            raise InputError("a calendar needs dates, or an origin and a time_unit")
        check_unit_beside(calendar, unit)
        times = {name: _times(name, values) for name, values in given.items()}
        if release is None:
            times["release"] = _times("release", np.zeros(len(times["processing"])))
        names = tuple(range(1, len(times["due"]) + 1)) if ids is None else distinct_names(ids)
        lengths = {name: len(values) for name, values in times.items()}
        if ids is not None:
            lengths["ids"] = len(names)
        if families is not None:
            families = names_of(families, "family")
            lengths["families"] = len(families)
        if len(set(lengths.values())) > 1:
            raise InputError(f"the columns differ in length: {lengths}")
        if not names:
            raise InputError("there are no jobs")
        vars(self).update(times, ids=names, origin=start, time_unit=unit, calendar=calendar)
        vars(self).update(families=families, changeovers=None, set_up_for=None, _families=None)
        if changeovers is not None or set_up_for is not None:
            self._add_changeovers(changeovers, set_up_for)
        named, arcs = (
            (None, None) if predecessors is None else place_predecessors(predecessors, names)
        )
        vars(self).update(predecessors=named, _arcs=arcs)
        _check_horizon(self)

    def _add_changeovers(self, table: Changeovers | None, set_up_for: JobId | None) -> None:
        if not isinstance(table, Changeovers):
            what = (
                "set_up_for needs changeovers"
                if table is None
                else "changeovers must be a Changeovers"
            )
            raise InputError(f"{what}, not {quote(table)}; pyaco.read_changeovers reads them")
        families = self.families or self.ids
        placed = place_families(families, table, set_up_for)
        first = None if set_up_for is None else table.families[placed.set_up_for]
        check_unit_beside(self.calendar, table.time_unit)
        table = in_unit(table, self.time_unit)
        vars(self).update(families=families, changeovers=table, set_up_for=first, _families=placed)

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        spans = ", ".join(
            f"{name} {plain(values.min())} to {plain(values.max())}"
            for name, values in fields_of(self).items()
            if isinstance(values, np.ndarray)
        )
        kind = "working " if self.calendar else ""
        unit = f", in {kind}{self.time_unit}" if self.time_unit else ""
        origin = f" from {self.origin}" if self.origin else ""
        extras = f", with {constraints_of(self)}" if constraints_of(self) else ""
        return f"<Instance of {counted(len(self), 'job')}: {spans}{unit}{origin}{extras}>"

    def _repr_html_(self) -> str:
        release = moments(self, self.release[:SHOWN_ROWS])
        due = moments(self, self.due[:SHOWN_ROWS], are_ends=True)
        rows = zip(self.ids, plain_list(self.processing[:SHOWN_ROWS]), release, due, strict=False)
        caption = f"{len(self):,} jobs" + (f", in {self.time_unit}" if self.time_unit else "")
        return html_table(caption, ("id", "processing", "release", "due"), rows, len(self))

    def _key(self) -> tuple[object, ...]:
        return tuple(map(_comparable, fields_of(self).values()))

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Instance) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[object, ...]:
        # Through the constructor, since unpickled arrays would be writable.
        return partial(Instance, **fields_of(self)), ()


def fields_of(instance: Instance) -> dict[str, Any]:
    """The arguments that make it again. Equality, pickles and JSON all go by these."""
    values = ((each.name, getattr(instance, each.name)) for each in fields(instance))
    return {name: dict(value) if isinstance(value, Mapping) else value for name, value in values}


def constraints_of(instance: Instance) -> str:
    """Their kinds, in words. Empty if it has none."""
    return " and ".join(name for name in ("changeovers", "predecessors") if getattr(instance, name))


def _comparable(value: object) -> object:
    if isinstance(value, np.ndarray):
        return value.tobytes()
    if isinstance(value, dict):
        return tuple(value.items())
    return absolute(value) if isinstance(value, datetime) else value


def clock_of(instance: Instance) -> Clock | None:
    """None if it has no dates."""
    if instance.origin is None or instance.time_unit is None:
        return None
    return Clock(instance.origin, instance.time_unit, instance.calendar)


def moments(
    instance: Instance, times: Times, *, are_ends: bool = False
) -> list[float] | list[datetime]:
    """Points in time for show: dates if the instance has them."""
    clock = clock_of(instance)
    return clock.dates(times, are_ends=are_ends) if clock else plain_list(times)


@public_errors()
def order_of(instance: Instance, sequence: Iterable[JobId]) -> Indices:
    """The indices of a sequence of ids, which must name every job once. 7 and "7" are one id."""
    if isinstance(sequence, str | bytes) or not isinstance(sequence, Iterable):
        raise InputError(f"a sequence is a list of job ids, not {quote(sequence)}")
    waiting = index_of(instance.ids)
    order: list[int] = []
    for job in sequence:
        index = waiting.pop(str(job), None)
        if index is None:
            known = str(job) in map(str, instance.ids)
            fault = "twice" if known else "but the instance does not"
            raise JobError(len(order), f"the sequence has job {quote(job)} {fault}")
        order.append(index)
    if waiting:
        missing = quote([instance.ids[index] for index in waiting.values()])
        raise InputError(f"the sequence lacks {len(waiting)} of the jobs: {missing}")
    indices = np.array(order, np.intc)
    if instance._arcs:
        check_precedences(instance._arcs, indices, instance.ids)
    return indices


def check_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected an Instance, not {quote(instance)}; pyaco.read makes one from a file"
        )


def _times(name: str, values: Any) -> Times:
    try:
        array = np.asarray(values)
        if array.ndim != 1 or array.dtype.kind not in "iufO":
            raise TypeError
        times = array.astype(np.float64, copy=False) + 0.0  # the sum turns -0.0 into 0.0
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a list of numbers, not {quote(values)}") from None
    least = 1 - HORIZON_LIMIT if name == "due" else 0
    if len(times) and not (
        least <= times[times.argmin()] and times[times.argmax()] < HORIZON_LIMIT
    ):
        index = int(((times >= least) & (times < HORIZON_LIMIT)).argmin())
        value = times[index]
        fault = "negative" if value < 0 and name != "due" else "too large: the limit is 2^53"
        fault = fault if np.isfinite(value) else "not a finite number"
        raise JobError(index, f"the {name} time {value:g} is {fault}", name)
    # An array over bytes cannot be made writable again.
    return np.frombuffer(times.tobytes())


def horizon(release: Times, processing: Times, changeovers: Changeovers | None) -> float:
    """No job completes after it, in any sequence."""
    longest = numbers_in(changeovers.times).max() if changeovers else 0
    return float(release[release.argmax()] + processing.sum() + len(processing) * longest)


def due_last(due: Times, end: float) -> Times:
    """With a time for each NaN that is so late that its job cannot set Lmax, even at `end`."""
    return np.where(np.isnan(due), np.ceil(end + np.nanmax(due, initial=0)), due)


def _check_horizon(instance: Instance) -> None:
    release, due = instance.release, instance.due
    end = horizon(release, instance.processing, instance.changeovers)
    first, last = min(float(due[due.argmin()]), 0), max(float(due[due.argmax()]), 0)
    if end + (last - first) >= HORIZON_LIMIT:
        raise InputError(
            "the times are too large to add exactly: the latest release, the total processing "
            "and the span of the due times must sum to less than 2^53"
        )
    if instance.origin is not None:
        if not isinstance(instance.origin, datetime) or instance.time_unit is None:
            raise InputError("origin must be a datetime, and needs a time_unit")
        try:
            moments(instance, np.array([first, last, end]))
        except OverflowError:
            raise InputError("the schedule would run outside the years 1 to 9999") from None
