"""A plain function of the user's, as a method."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

from pyaco._model.ids import JobId
from pyaco._model.instance import Instance, order_of
from pyaco._solver import native
from pyaco._solver.methods.base import Method
from pyaco._solver.search import COMPLETED, Search, Standing
from pyaco._util.arrays import Indices
from pyaco._util.errors import InputError

Sequencer: TypeAlias = Callable[[Instance, int], Iterable[JobId]]


@dataclass(frozen=True, kw_only=True)
class Function(Method):
    """It is given an instance and a seed, and returns a sequence. No limit can stop it."""

    _kind = "function"
    _takes_constraints = True

    function: Sequencer

    def __post_init__(self) -> None:
        """It has no parameters to check."""

    @property
    def name(self) -> str:
        return getattr(self.function, "__name__", "function")

    def _parameters(self) -> dict[str, Any]:
        return {}

    def _search(
        self, instance: Instance, initial: Indices | None, seed: int | None, effort: float
    ) -> Search:
        assert seed is not None
        found = self.function(instance, seed)
        try:
            return _Finished(instance, order_of(instance, getattr(found, "sequence", found)))
        except InputError as error:
            raise InputError(f"{self.name} returned no valid sequence: {error}") from None


class _Finished:
    def __init__(self, instance: Instance, order: Indices) -> None:
        lmax = native.evaluate(instance, order)[0]
        self._order = order
        self._standing = Standing(COMPLETED, 0, lmax, lmax, min(native.lower_bound(instance), lmax))

    def advance(self) -> None:
        raise AssertionError("a search that has ended is not advanced")

    def standing(self) -> Standing:
        return self._standing

    def best_order(self) -> Indices:
        return self._order

    def close(self) -> None:
        """It holds nothing to free."""
