"""The portfolio of proof and local search."""

from copy import copy
from dataclasses import dataclass
from typing import Any, Literal

from pyaco._model.instance import Instance
from pyaco._solver.methods.base import Method, choice

GOALS = ("late", "tardiness")  # in the order of pyaco_goal, after its first


@dataclass(frozen=True, kw_only=True)
class Best(Method):
    """Proof and local search in turn: the method to choose unless you study another.

    Given a time limit it uses it, unless it has a proof. Given none, it ends by itself.
    """

    _kind = "best"
    _takes_constraints = True
    _effort = 1.0

    then: Literal["late", "tardiness"] | None = choice(
        None, "at the same Lmax, lessen the number of late jobs or their total lateness", GOALS
    )

    def _with_effort(self, effort: float) -> "Best":
        paced = copy(self)
        vars(paced)["_effort"] = effort
        return paced

    def _options(self, instance: Instance) -> dict[str, Any]:
        return {"then": (None, *GOALS).index(self.then), "effort": self._effort}
