"""The thesis's ant colony, its six variants, and rules from the literature to try in it."""

from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral, Real
from typing import Any, Literal, TypeVar

import numpy as np

from pyaco._model.instance import Instance
from pyaco._solver.methods import base
from pyaco._solver.methods.base import (
    MAX_COUNT,
    MAX_SEQUENCES,
    Method,
    Parameter,
    check_room,
    count,
    number,
    parameter,
    stall_limit,
    switch,
)
from pyaco._solver.native import NativeColony
from pyaco._solver.search import ColonySearch
from pyaco._util import checks
from pyaco._util.arrays import Indices
from pyaco._util.errors import InputError, quote

# Each is in the order of its enum in pyaco.h.
STARTS = ("random", "last", "selective")
VISIBILITIES = ("completion", "start", "lateness")
CHOICES = ("greatest", "roulette")
TRAILS = ("pairs", "positions", "summation")
UPDATES = ("colony", "max-min")

THESIS_RULES = {"choice": "greatest", "trail": "pairs", "update": "colony", "local_search": False}
REPLACEABLE_RULES = ("first_job", "next_job", "cost", "update_locally", "update_globally")

VARIANTS: dict[int, dict[str, Any]] = {
    1: {"start": "selective", "exclude_candidates": False, "visibility": "completion"},
    2: {"start": "selective", "exclude_candidates": True, "visibility": "completion"},
    3: {"start": "last", "exclude_candidates": True, "visibility": "completion"},
    4: {"start": "random", "exclude_candidates": True, "visibility": "completion"},
    5: {"start": "random", "exclude_candidates": True, "visibility": "start"},
    6: {"start": "random", "exclude_candidates": True, "visibility": "lateness"},
}

# Annex 1 takes n / 3 candidates, and stalls one iteration longer than the text says.
LISTING: dict[str, Any] = VARIANTS[3] | {"candidates": 1 / 3, "stall": 101}

DEFAULT_SHARE = 0.3  # of the jobs that are candidates
MAX_EXPONENT = 1000
MAX_WHOLE_TRAIL = 5000  # jobs, for which an n × n trail takes 200 MB

Self = TypeVar("Self", bound="ACO")


def _count_or_share(name: str, value: object) -> float:
    if isinstance(value, Integral):
        return checks.whole(name, value, 1, MAX_COUNT)
    if isinstance(value, Real) and 0 < float(value) < 1:
        return float(value)
    raise InputError(
        f"{name} must be a whole number of at least 1, or a share between 0 and 1; "
        f"not {quote(value)}"
    )


def check_whole_trail(purpose: str, instance: Instance) -> None:
    if len(instance) > MAX_WHOLE_TRAIL:
        raise InputError(
            f"{purpose} needs the trail as an n × n array, so it takes at most "
            f"{MAX_WHOLE_TRAIL:,} jobs, not {len(instance):,}"
        )


@dataclass(frozen=True, kw_only=True)
class ACO(Method):
    """The thesis's ant colony. The defaults are its best variant, aco5."""

    _kind = "aco"

    ants: int = count(30, "ants in the colony", high=MAX_SEQUENCES)
    candidates: float | None = parameter(
        None,
        Parameter(
            _count_or_share,
            Real,
            "length of the candidate list, or below 1 its share of the jobs; by default 0.3",
        ),
    )
    q0: float = number(0.839, "chance that an ant chooses among its candidates")
    rho_local: float = number(0.469, "share of a pair's trail that the local update keeps")
    rho_global: float = number(0.617, "share of a pair's trail that the global update keeps")
    alpha: float = number(1.0, "exponent of the trail", high=MAX_EXPONENT)
    beta: float = number(4.86, "exponent of the due time", high=MAX_EXPONENT)
    phi: float = number(5.0, "exponent of the second visibility factor", high=MAX_EXPONENT)
    start: Literal["random", "last", "selective"] = base.choice(
        "random", "how an ant gets its first job", STARTS
    )
    visibility: Literal["completion", "start", "lateness"] = base.choice(
        "start", "the second visibility factor: equation 13, 14 or 15", VISIBILITIES
    )
    exclude_candidates: bool = switch(True, "an exploring ant passes over its candidates")
    stall: int = stall_limit(100)
    choice: Literal["greatest", "roulette"] = base.choice(
        "greatest", "how an exploring ant chooses", CHOICES
    )
    trail: Literal["pairs", "positions", "summation"] = base.choice(
        "pairs", "what the trail lies on", TRAILS
    )
    update: Literal["colony", "max-min"] = base.choice(
        "colony", "how the trail is updated", UPDATES
    )
    local_search: bool = switch(False, "each iteration's best sequence is improved first")

    def __post_init__(self) -> None:
        super().__post_init__()
        for rule in REPLACEABLE_RULES:
            if hasattr(self, rule):
                raise InputError(
                    f"{type(self).__name__}.{rule} would never be called, since an ACO holds only "
                    "parameters. Define it in a subclass of pyaco.reference.Colony, and run that "
                    "as pyaco.reference.ACO(colony=...)"
                )

    @classmethod
    def variant(cls: type[Self], number: int, **parameters: Any) -> Self:
        """The thesis's variant of that `number`, 1 to 6, with any `parameters` changed."""
        return cls(**VARIANTS[checks.whole("variant", number, 1, len(VARIANTS))] | parameters)

    @property
    def name(self) -> str:
        """listing, aco1 to aco6, or aco for a combination of rules that the thesis did not try."""
        named = {"listing": LISTING} | {f"aco{k}": rules for k, rules in VARIANTS.items()}
        return next(
            (name for name, rules in named.items() if self._has(THESIS_RULES | rules)), "aco"
        )

    def _has(self, parameters: dict[str, Any]) -> bool:
        return all(getattr(self, name) == value for name, value in parameters.items())

    def _parameters(self) -> dict[str, Any]:
        """The thesis's own rules go without saying, so that its runs are stored as they were."""
        every = super()._parameters().items()
        return {name: value for name, value in every if (name, value) not in THESIS_RULES.items()}

    def _check(self, instance: Instance) -> None:
        super()._check(instance)
        check_room("ants", self.ants, instance)
        for rule in ("choice", "trail", "update"):
            if getattr(self, rule) != THESIS_RULES[rule]:
                check_whole_trail(f"the {rule} {getattr(self, rule)}", instance)

    def _list_length(self, instance: Instance) -> int:
        given = self.candidates or DEFAULT_SHARE
        if isinstance(given, int):
            return given
        # As a fraction, since in floating point 0.29 of 100 jobs is less than 29.
        return max(1, int(Fraction(given).limit_denominator(10**9) * len(instance)))

    def _options(self, instance: Instance) -> dict[str, Any]:
        options = {k: value for k, value in self._parameters().items() if k not in THESIS_RULES}
        return options | {
            "candidates": self._list_length(instance),
            "start": STARTS.index(self.start),
            "visibility": VISIBILITIES.index(self.visibility),
        }

    def _start(
        self, instance: Instance, initial: Indices | None, generator: np.random.Generator | None
    ) -> ColonySearch:
        assert generator is not None
        rules = {
            "choice": CHOICES.index(self.choice),
            "trail": TRAILS.index(self.trail),
            "update": UPDATES.index(self.update),
            "local_search": self.local_search,
        }
        return NativeColony(instance, self._options(instance), rules, initial, generator)
