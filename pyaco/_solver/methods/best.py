"""The portfolio of proof and local search."""

from dataclasses import dataclass
from typing import Any, Literal

from pyaco._model.instance import Instance
from pyaco._solver.methods.base import Method, choice
from pyaco._solver.native import NativeSearch
from pyaco._solver.search import Search
from pyaco._util.arrays import Indices
from pyaco._util.randomness import seeded

GOALS = ("late", "tardiness")  # in the order of pyaco_goal, after its first


@dataclass(frozen=True, kw_only=True)
class Best(Method):
    """Proof and local search in turn: the method to choose unless you study another.

    Given a time limit it uses it, unless it has a proof. Given none, it ends by itself.
    """

    _kind = "best"
    _takes_constraints = True

    then: Literal["late", "tardiness"] | None = choice(
        None, "at the same Lmax, lessen the number of late jobs or their total lateness", GOALS
    )

    def _search(
        self, instance: Instance, initial: Indices | None, seed: int | None, effort: float
    ) -> Search:
        options = self._options(instance, effort)
        return NativeSearch(self._kind, instance, options, initial, seeded(seed))

    def _options(self, instance: Instance, effort: float = 1) -> dict[str, Any]:
        return {"then": (None, *GOALS).index(self.then), "effort": effort}
