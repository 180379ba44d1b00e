"""The jobs to be sequenced."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from datetime import date, datetime, timedelta
from functools import partial
from itertools import starmap
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from pyaco._model.dated import as_datetime, in_numbers
from pyaco._model.times import absolute, plain, plain_list, to_dates, unit_named
from pyaco._util.arrays import Order, Times
from pyaco._util.errors import InputError, JobError, public_errors, quote
from pyaco._util.notebook import SHOWN_ROWS, html_table

JobId: TypeAlias = int | str

Column: TypeAlias = ArrayLike | Sequence[date] | Sequence[timedelta]

HORIZON_LIMIT = 2.0**53
ID_LIMIT = 10**18  # a longer number is an id only as text


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Instance:
    """Jobs with a processing, a release and a due time each. Immutable.

    `processing`, `release` and `due` have a number, a duration or a date for each job. Without
    `release`, all are released at the start. `ids` are whole numbers or text, and default to
    1 … n. With `origin` and `time_unit`, the times count units from that date, and schedules are
    shown in dates. Beside dates and durations, those two default to the earliest release and hours.
    """

    processing: Times
    release: Times
    due: Times
    ids: tuple[JobId, ...]
    origin: datetime | None
    time_unit: str | None

    @public_errors()
    def __init__(
        self,
        processing: Column,
        release: Column | None = None,
        due: Column | None = None,
        ids: Iterable[JobId] | None = None,
        *,
        origin: date | None = None,
        time_unit: str | None = None,
    ) -> None:
        if due is None:
            raise InputError("the due times are missing: give due=")
        unit = None if time_unit is None else unit_named(time_unit)
        given = {"processing": processing, "release": release, "due": due}
        if release is None:
            del given["release"]
        given, start, unit = in_numbers(given, as_datetime(origin), unit)
        times = {name: _times(name, values) for name, values in given.items()}
        if release is None:
            times["release"] = _times("release", np.zeros(len(times["processing"])))
        names = tuple(range(1, len(times["due"]) + 1)) if ids is None else _ids(ids)
        lengths = {name: len(values) for name, values in times.items()}
        if ids is not None:
            lengths["ids"] = len(names)
        if len(set(lengths.values())) > 1:
            raise InputError(f"the columns differ in length: {lengths}")
        if not names:
            raise InputError("there are no jobs")
        vars(self).update(times, ids=names, origin=start, time_unit=unit)
        _check_horizon(self)

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        spans = ", ".join(
            f"{name} {plain(values.min())} to {plain(values.max())}"
            for name, values in fields_of(self).items()
            if isinstance(values, np.ndarray)
        )
        unit = f", in {self.time_unit}" if self.time_unit else ""
        origin = f" from {self.origin}" if self.origin else ""
        return f"<Instance of {len(self)} job{'s' * (len(self) > 1)}: {spans}{unit}{origin}>"

    def _repr_html_(self) -> str:
        release, due = (moments(self, each[:SHOWN_ROWS]) for each in (self.release, self.due))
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
    return {each.name: getattr(instance, each.name) for each in fields(instance)}


def _comparable(value: object) -> object:
    if isinstance(value, np.ndarray):
        return value.tobytes()
    return absolute(value) if isinstance(value, datetime) else value


def moments(instance: Instance, times: Times) -> list[float] | list[datetime]:
    """Points in time for show: dates if the instance has them."""
    if instance.origin is None or instance.time_unit is None:
        return plain_list(times)
    return to_dates(times, instance.origin, instance.time_unit)


@public_errors()
def order_of(instance: Instance, sequence: Iterable[JobId]) -> Order:
    """The indices of a sequence of ids, which must name every job once. 7 and "7" are one id."""
    if isinstance(sequence, str | bytes) or not isinstance(sequence, Iterable):
        raise InputError(f"a sequence is a list of job ids, not {quote(sequence)}")
    waiting = {str(job): index for index, job in enumerate(instance.ids)}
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
    return np.array(order, np.intc)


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
        times = array.astype(np.float64) + 0.0  # the sum turns -0.0 into 0.0
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a list of numbers, not {quote(values)}") from None
    allowed = (
        abs(times) < HORIZON_LIMIT if name == "due" else (times >= 0) & (times < HORIZON_LIMIT)
    )
    if not allowed.all():
        index = int(allowed.argmin())
        value = times[index]
        fault = "negative" if value < 0 and name != "due" else "too large: the limit is 2^53"
        fault = fault if np.isfinite(value) else "not a finite number"
        raise JobError(index, f"the {name} time {value:g} is {fault}", name)
    # An array over bytes cannot be made writable again.
    return np.frombuffer(times.tobytes())


def _id(index: int, job: Any) -> JobId:
    if isinstance(job, str):
        if not job.strip():
            raise JobError(index, "the id is empty")
        if not job.isascii() and job.encode(errors="replace").decode() != job:
            raise JobError(index, f"the id {quote(job)} is not valid Unicode")
        return str(job)
    # A data frame's column of whole numbers is often of floats.
    is_number = isinstance(job, int | float | np.integer) and not isinstance(job, bool)
    if is_number and -ID_LIMIT < job < ID_LIMIT and job % 1 == 0:
        return int(job)
    raise JobError(index, f"an id is text, or a whole number of up to 18 digits, not {quote(job)}")


def _are_plain(ids: tuple[Any, ...]) -> bool:
    """Whether all are short numbers or all are ASCII text, and so need no look one by one."""
    kinds = set(map(type, ids))
    if kinds == {str}:
        return "".join(ids).isascii() and all(map(str.strip, ids))
    return kinds == {int} and max(map(abs, ids)) < ID_LIMIT


def _ids(given: Iterable[JobId]) -> tuple[JobId, ...]:
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise InputError(f"ids must be a list, not {quote(given)}")
    ids = keys = tuple(given)
    if not _are_plain(ids):
        ids = tuple(starmap(_id, enumerate(ids)))
        keys = tuple(map(str, ids))
    if len(set(keys)) < len(keys):
        first: dict[JobId, int] = {}
        index = next(k for k, key in enumerate(keys) if first.setdefault(key, k) != k)
        raise JobError(index, f"the id {quote(ids[index])} is repeated")
    return ids


def _check_horizon(instance: Instance) -> None:
    end = instance.release.max() + instance.processing.sum()
    first, last = min(instance.due.min(), 0), max(instance.due.max(), 0)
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
