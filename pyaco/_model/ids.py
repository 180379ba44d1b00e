"""The names of jobs and of families: whole numbers or text, of which 7 and "7" are one."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any, TypeAlias
from uuid import UUID

import numpy as np

from pyaco._util.errors import InputError, JobError, quote

JobId: TypeAlias = int | str

ID_LIMIT = 10**18  # a longer number is a name only as text


def names_of(given: Iterable[JobId], what: str = "id") -> tuple[JobId, ...]:
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise InputError(
            f"{'ids' if what == 'id' else 'families'} must be a list, not {quote(given)}"
        )
    names = tuple(given)
    return (
        names if _are_plain(names) else tuple(_name(k, each, what) for k, each in enumerate(names))
    )


def distinct_names(given: Iterable[JobId], what: str = "id") -> tuple[JobId, ...]:
    names = names_of(given, what)
    keys = names if len(set(map(type, names))) == 1 else tuple(map(str, names))
    if len(set(keys)) < len(keys):
        first: dict[JobId, int] = {}
        index = next(k for k, key in enumerate(keys) if first.setdefault(key, k) != k)
        raise JobError(index, f"the {what} {quote(names[index])} is repeated", what)
    return names


def name_of(name: Any, what: str) -> JobId:
    if type(name) is str and name.isascii() and name.strip():
        return name
    try:
        return _name(0, name, what)
    except JobError as error:
        raise InputError(error.cause) from None


def index_of(names: Iterable[JobId]) -> dict[str, int]:
    return {str(name): index for index, name in enumerate(names)}


def _are_plain(names: tuple[Any, ...]) -> bool:
    """Whether all are short numbers or all are ASCII text, and so need no look one by one."""
    kinds = set(map(type, names))
    if kinds == {str}:
        return "".join(names).isascii() and all(map(str.strip, names))
    return kinds == {int} and max(map(abs, names)) < ID_LIMIT


def _name(index: int, name: Any, what: str) -> JobId:
    if isinstance(name, UUID):
        return str(name)
    if isinstance(name, Decimal) and name.is_finite() and name == name.to_integral_value():
        name = int(name)
    if isinstance(name, str):
        if not name.strip():
            raise JobError(index, f"the {what} is empty", what)
        if not name.isascii() and name.encode(errors="replace").decode() != name:
            raise JobError(index, f"the {what} {quote(name)} is not valid Unicode", what)
        return str(name)
    # A data frame's column of whole numbers is often of floats.
    is_number = isinstance(name, int | float | np.integer) and not isinstance(name, bool)
    if is_number and -ID_LIMIT < name < ID_LIMIT and name % 1 == 0:
        return int(name)
    cause = f"the {what} must be text, or a whole number of up to 18 digits, not {quote(name)}"
    raise JobError(index, cause, what)
