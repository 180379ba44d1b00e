"""A method is a frozen dataclass of parameters that can start a search."""

import inspect
from collections.abc import Callable, Collection
from dataclasses import Field, dataclass, field, fields
from functools import partial
from typing import Any, ClassVar, NamedTuple

import numpy as np

from pyaco._model.instance import Instance, constraints_of
from pyaco._solver.native import NativeSearch
from pyaco._solver.search import Search
from pyaco._util import checks
from pyaco._util.arrays import Indices
from pyaco._util.errors import InputError, quote
from pyaco._util.randomness import seeded

MAX_COUNT = 2**31 - 1  # what a C long holds everywhere
MAX_SEQUENCES = 100_000
MAX_STORED_JOBS = 200_000_000


class Parameter(NamedTuple):
    """What validates a field, and what the command line makes its flag from."""

    check: Callable[[str, Any], object]
    kind: type
    help: str
    choices: Collection[str] | None = None

    def __str__(self) -> str:
        return f"{self.help} ({', '.join(self.choices)})" if self.choices else self.help


def parameter(default: object, description: Parameter) -> Any:
    return field(default=default, metadata={"parameter": description})


def count(default: int | None, help: str, low: int = 1, high: int = MAX_COUNT) -> Any:
    return parameter(default, Parameter(partial(checks.whole, low=low, high=high), int, help))


def number(default: float, help: str, low: float = 0, high: float = 1) -> Any:
    return parameter(default, Parameter(partial(checks.real, low=low, high=high), float, help))


def choice(default: str | None, help: str, choices: Collection[str]) -> Any:
    check = partial(checks.one_of, choices=choices)
    return parameter(default, Parameter(check, str, help, choices))


def switch(default: bool, help: str) -> Any:
    def check(name: str, value: object) -> bool:
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{name} must be True or False, not {quote(value)}")
        return bool(value)

    return parameter(default, Parameter(check, bool, help))


def stall_limit(default: int) -> Any:
    return count(default, "stop after this many iterations in a row without improvement")


def check_room(name: str, sequences: int, instance: Instance) -> None:
    if sequences * len(instance) > MAX_STORED_JOBS:
        raise InputError(
            f"{name} times jobs must be at most {MAX_STORED_JOBS:,}, "
            f"not {sequences:,} × {len(instance):,}"
        )


@dataclass(frozen=True, kw_only=True)
class Method:
    """The base class of all methods. Each is an immutable set of parameters, for `solve`."""

    _kind: ClassVar[str]  # its name in the C core
    _is_random: ClassVar[bool] = True
    _takes_constraints: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        """Ends the docstring with the parameters, as the command's help describes them."""
        lines = [
            f"- `{name}` = {each.default!r}: {each.metadata['parameter']}"
            for name, each in vars(cls).items()
            if isinstance(each, Field) and "parameter" in each.metadata
        ]
        if lines and cls.__doc__:
            cls.__doc__ = "\n".join([inspect.cleandoc(cls.__doc__), "", *lines])

    def __post_init__(self) -> None:
        for each in fields(self):
            value = getattr(self, each.name)
            if value is not None or each.default is not None:
                vars(self)[each.name] = each.metadata["parameter"].check(each.name, value)

    @property
    def name(self) -> str:
        """The name that `solve` knows the method by."""
        return self._kind

    def _parameters(self) -> dict[str, Any]:
        """Return the parameters as a result or a file stores them."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def _check(self, instance: Instance) -> None:
        if not self._takes_constraints and (kinds := constraints_of(instance)):
            raise InputError(f"{self.name} cannot honour {kinds}. Use the method best")

    def _search(
        self, instance: Instance, initial: Indices | None, seed: int | None, effort: float
    ) -> Search:
        """`effort` is for a method that can spend as much as it is given: 1 is its usual work."""
        return self._start(instance, initial, seeded(seed) if self._is_random else None)

    def _options(self, instance: Instance) -> dict[str, Any] | None:
        """The fields of the core's options struct."""
        return self._parameters()

    def _start(
        self, instance: Instance, initial: Indices | None, generator: np.random.Generator | None
    ) -> Search:
        return NativeSearch(self._kind, instance, self._options(instance), initial, generator)
