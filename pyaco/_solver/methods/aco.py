"""The thesis's ant colony and its six variants."""

from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from pyaco._model.instance import Instance
from pyaco._solver.methods.base import (
    MAX_SEQUENCES,
    Method,
    check_room,
    choice,
    count,
    number,
    stall_limit,
    switch,
)
from pyaco._util import checks

# In the order of pyaco_start and pyaco_visibility.
STARTS = ("random", "last", "selective")
VISIBILITIES = ("completion", "start", "lateness")

VARIANTS: dict[int, dict[str, Any]] = {
    1: {"start": "selective", "exclude_candidates": False, "visibility": "completion"},
    2: {"start": "selective", "exclude_candidates": True, "visibility": "completion"},
    3: {"start": "last", "exclude_candidates": True, "visibility": "completion"},
    4: {"start": "random", "exclude_candidates": True, "visibility": "completion"},
    5: {"start": "random", "exclude_candidates": True, "visibility": "start"},
    6: {"start": "random", "exclude_candidates": True, "visibility": "lateness"},
}

MAX_EXPONENT = 1000

Colony = TypeVar("Colony", bound="ACO")


@dataclass(frozen=True, kw_only=True)
class ACO(Method):
    """The thesis's ant colony. The defaults are its best variant, aco5."""

    _kind = "aco"

    ants: int = count(30, "ants in the colony", high=MAX_SEQUENCES)
    candidates: int | None = count(
        None, "length of the candidate list; by default 30 % of the jobs"
    )
    q0: float = number(0.839, "chance that an ant chooses among its candidates")
    rho_local: float = number(0.469, "share of a pair's trail that the local update keeps")
    rho_global: float = number(0.617, "share of a pair's trail that the global update keeps")
    alpha: float = number(1.0, "exponent of the trail", high=MAX_EXPONENT)
    beta: float = number(4.86, "exponent of the due time", high=MAX_EXPONENT)
    phi: float = number(5.0, "exponent of the second visibility factor", high=MAX_EXPONENT)
    start: Literal["random", "last", "selective"] = choice(
        "random", "how an ant gets its first job", STARTS
    )
    visibility: Literal["completion", "start", "lateness"] = choice(
        "start", "the second visibility factor: equation 13, 14 or 15", VISIBILITIES
    )
    exclude_candidates: bool = switch(True, "an exploring ant passes over its candidates")
    stall: int = stall_limit(100)

    @classmethod
    def variant(cls: type[Colony], number: int, **parameters: Any) -> Colony:
        """The thesis's variant of that `number`, 1 to 6, with any `parameters` changed."""
        return cls(**VARIANTS[checks.whole("variant", number, 1, len(VARIANTS))] | parameters)

    @property
    def name(self) -> str:
        """aco1 to aco6, or aco for a combination of rules that the thesis did not try."""
        rules = vars(self).items()
        return next((f"aco{k}" for k, each in VARIANTS.items() if each.items() <= rules), "aco")

    def _options(self, instance: Instance) -> dict[str, Any]:
        check_room("ants", self.ants, instance)
        return self._parameters() | {
            "candidates": self.candidates or max(1, 3 * len(instance) // 10),
            "start": STARTS.index(self.start),
            "visibility": VISIBILITIES.index(self.visibility),
        }
