"""The times that a machine needs to change from one family of jobs to another."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyaco._model.ids import JobId, distinct_names
from pyaco._model.times import UNITS, unit_named
from pyaco._model.uniform_tables import converted, is_uniform, numbers_in, uniform_table
from pyaco._util.arrays import Times
from pyaco._util.errors import InputError, JobError, quote

MAX_FAMILIES = 5000


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Changeovers:
    """A table of changeover times. Immutable.

    `families` are whole numbers or text. In `times`, [a][b] is the time from the a-th family to the
    b-th, and the diagonal counts too. The times are in the unit of the jobs, unless `time_unit`
    names another.
    """

    families: tuple[JobId, ...]
    times: Times
    time_unit: str | None

    def __init__(
        self, families: Iterable[JobId], times: ArrayLike, *, time_unit: str | None = None
    ) -> None:
        try:
            names = distinct_names(families, "family")
        except JobError as error:
            raise InputError(error.cause) from None
        check_family_count(len(names))
        try:
            table = np.asarray(times)
            if table.shape != (len(names),) * 2 or table.dtype.kind not in "iufO":
                raise TypeError
            table = converted(table, _frozen)
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                f"times must be {len(names)} rows of {len(names)} numbers, not {quote(times)}"
            ) from None
        if not _is_allowed(numbers_in(table)).all():
            allowed = _is_allowed(table)
            first, second = divmod(int(allowed.argmin()), len(names))
            time = table[first, second]
            fault = (
                "missing"
                if np.isnan(time)
                else f"{'negative' if time < 0 else 'too large'}: {time:g}"
            )
            raise InputError(
                f"the changeover from {quote(names[first])} to {quote(names[second])} is {fault}"
            )
        unit = None if time_unit is None else unit_named(time_unit)
        vars(self).update(families=names, times=table, time_unit=unit)

    def __repr__(self) -> str:
        unit = f", in {self.time_unit}" if self.time_unit else ""
        return f"<Changeovers among {quote(list(self.families))}{unit}>"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Changeovers):
            return NotImplemented
        is_alike = (self.families, self.time_unit) == (other.families, other.time_unit)
        if is_uniform(self.times) and is_uniform(other.times):
            return is_alike and bool(self.times[0, 1] == other.times[0, 1])
        return is_alike and np.array_equal(self.times, other.times)

    def __hash__(self) -> int:
        return hash(self.families)

    def __reduce__(self) -> tuple[object, ...]:
        if is_uniform(self.times):
            return any_change, (self.families, float(self.times[0, 1]), self.time_unit)
        return partial(Changeovers, time_unit=self.time_unit), (self.families, self.times)


def any_change(families: Sequence[JobId], time: float, time_unit: str | None) -> Changeovers:
    """Return a table with one time for every change, which takes little memory. Pickles name
    this."""
    check_family_count(len(families))
    return Changeovers(families, uniform_table(len(families), time), time_unit=time_unit)


def _frozen(times: Times) -> Times:
    return np.frombuffer((times.astype(np.float64, copy=False) + 0.0).tobytes()).reshape(
        times.shape
    )


def _is_allowed(times: Times) -> NDArray[np.bool_]:
    return (times >= 0) & (times < 2.0**53)


def check_family_count(count: int) -> None:
    if not 1 <= count <= MAX_FAMILIES:
        raise InputError(f"changeovers need from 1 to {MAX_FAMILIES:,} families, not {count:,}")


def in_unit(table: Changeovers, unit: str | None) -> Changeovers:
    """In the unit of the jobs, and so without one of its own."""
    if table.time_unit is None:
        return table
    if unit is None:
        raise InputError(
            f"the changeovers are in {table.time_unit}, but the jobs have no unit. Give them one"
        )
    ours, theirs = (UNITS[each].total_seconds() for each in (table.time_unit, unit))
    return Changeovers(
        table.families,
        table.times
        if ours == theirs
        else converted(table.times, lambda times: times * ours / theirs),
    )
