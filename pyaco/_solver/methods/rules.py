"""The dispatch rules of section 2.2.2, and Schrage's.

A rule that sorts leaves ties in file order. One that dispatches among the released jobs gives
them to the earlier release, and then to file order.
"""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from pyaco._model.instance import Instance
from pyaco._solver.methods.base import Method, Parameter, parameter
from pyaco._util import checks
from pyaco._util.arrays import Times
from pyaco._util.errors import InputError, quote


class Rule(Method):
    _kind = "rule"
    _is_random = False
    _released_only: ClassVar[bool] = False

    @property
    def name(self) -> str:
        return type(self).__name__.lower()

    def _priority(self, instance: Instance) -> Times:
        """The least goes first."""
        raise NotImplementedError

    def _options(self, instance: Instance) -> dict[str, Any]:
        return {"priority": self._priority(instance), "released_only": self._released_only}


class EDD(Rule):
    _takes_constraints = True

    def _priority(self, instance: Instance) -> Times:
        return instance.due


class Schrage(EDD):
    _released_only = True


class ERD(Rule):
    def _priority(self, instance: Instance) -> Times:
        return instance.release


class LPT(Rule):
    def _priority(self, instance: Instance) -> Times:
        return -instance.processing


class Slack(Rule):
    _released_only = True

    def _priority(self, instance: Instance) -> Times:
        # The slack is d - p - t, and the released jobs share t.
        return instance.due - instance.processing


def _weights(name: str, values: Any) -> tuple[float, ...]:
    if isinstance(values, str) or not np.iterable(values):
        raise InputError(f"{name} must be a list of numbers, not {quote(values)}")
    return tuple(checks.real("a weight", value, 0, 10**15) for value in values)


@dataclass(frozen=True, kw_only=True)
class WSPT(Rule):
    """Sorts by processing time over weight. Jobs of weight zero go last."""

    weights: tuple[float, ...] | None = parameter(
        None, Parameter(_weights, tuple, "one weight a job, in file order; by default all 1")
    )

    def _priority(self, instance: Instance) -> Times:
        if self.weights is None:
            return instance.processing
        if len(self.weights) != len(instance):
            raise InputError(f"there are {len(self.weights)} weights for {len(instance)} jobs")
        weights = np.array(self.weights)
        with np.errstate(all="ignore"):
            return np.where(weights > 0, instance.processing / weights, np.inf)
