"""The colony with local search."""

from dataclasses import dataclass
from typing import Any

from pyaco._model.instance import Instance
from pyaco._solver.methods.base import MAX_SEQUENCES, Method, check_room, count, number, stall_limit


@dataclass(frozen=True, kw_only=True)
class Hybrid(Method):
    """A colony that starts from Schrage's rule, avoids idle time and improves each ant's work."""

    _kind = "hybrid"
    _takes_constraints = True

    ants: int = count(5, "ants in the colony", high=MAX_SEQUENCES)
    q0: float = number(0.95, "chance that an ant does not wait for the next release")
    rho_local: float = number(0.9, "share of a pair's trail that the local update keeps")
    rho_global: float = number(0.9, "share of a pair's trail that the global update keeps")
    trail_limit: float = number(
        10.0, "ceiling of the trail, as tau / tau0; 1 is no trail", 1, 10**15
    )
    moves: int = count(100, "tabu moves made on each ant's sequence", 0)
    stall: int = stall_limit(50)

    def _options(self, instance: Instance) -> dict[str, Any]:
        check_room("ants", self.ants, instance)
        return self._parameters()
