"""Tools and people, and what a step needs of them."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from numbers import Real
from operator import attrgetter
from typing import Any, Literal, TypeAlias, get_args

from pyaco._model.calendar import Calendar
from pyaco._model.ids import JobId, name_of
from pyaco._util import checks
from pyaco._util.errors import InputError, quote

During: TypeAlias = Literal["all", "setup", "run"]
PHASES: tuple[During, ...] = get_args(During)  # in the order of pyaco_during

MAX_UNITS = 100_000
MAX_HELD = 64  # units, by one step


@dataclass(frozen=True)
class Resource:
    """A tool, a person or a pool of people, called `name`. Immutable.

    It has `count` like units, each of which serves one step at a time. It works by its `calendar`,
    and without one it is always there. Entries of one name add up, so a pool may have one for each
    shift. A Need may ask for it by its name, or by one of its `skills`.
    """

    name: JobId
    _: KW_ONLY
    count: int = 1
    calendar: Calendar | None = None
    skills: Sequence[JobId] = ()

    def __post_init__(self) -> None:
        vars(self)["name"] = name_of(self.name, "resource")
        try:
            vars(self).update(count=_count_of(self.count, 0), skills=_names(self.skills, "skill"))
            if ";" in str(self.name):
                raise InputError("its name has a semicolon, which a plan puts between names")
            if not isinstance(self.calendar, Calendar | None):
                raise InputError(f"calendar must be a Calendar, not {quote(self.calendar)}")
        except InputError as error:
            raise InputError(f"resource {quote(self.name)}: {error}") from None


@dataclass(frozen=True)
class Need:
    """A step holds `count` units of a `resource`: a name, a skill, or any of a list. Immutable.

    It holds them `during` the "setup", which includes the changeover, the "run", or "all". With a
    `machine`, the need holds only where the step runs on that one.
    """

    resource: JobId | Sequence[JobId]
    _: KW_ONLY
    during: During = "all"
    count: int = 1
    machine: JobId | None = None

    def __post_init__(self) -> None:
        names = _names(self.resource, "resource")
        if not names:
            raise InputError("a need names no resource")
        vars(self)["resource"] = names if names[1:] else names[0]
        try:
            checks.one_of("during", self.during, PHASES)
            vars(self)["count"] = _count_of(self.count, 1)
        except InputError as error:
            raise InputError(f"the need of {quote(self.resource)}: {error}") from None


# What a need asks for, wherever it holds. As a key, this is several times as quick as the need.
terms_of = attrgetter("resource", "count", "during")


def names_in(need: Need) -> tuple[JobId, ...]:
    return (need.resource,) if isinstance(need.resource, int | str) else tuple(need.resource)


def checked_needs(given: Any) -> tuple[Need, ...]:
    needs = tuple(given) if isinstance(given, Iterable) else (given,)
    if not all(isinstance(need, Need) for need in needs):
        raise InputError(f"needs must be a list of Need, not {quote(given)}")
    return needs


def _names(given: Any, what: str) -> tuple[JobId, ...]:
    listed = [given] if isinstance(given, str) or not isinstance(given, Iterable) else given
    return tuple(dict.fromkeys(name_of(each, what) for each in listed))


def _count_of(given: Any, least: int) -> int:
    if isinstance(given, Real) and 0 < float(given) < MAX_UNITS:
        if float(given) % 1:
            raise InputError(
                f"the count {quote(given)} is not whole. For a person who tends several machines, "
                "give the resource a count of that many, and let each step take one"
            )
        given = int(float(given)) if not isinstance(given, bool) else given
    return checks.whole("count", given, least, MAX_UNITS)
