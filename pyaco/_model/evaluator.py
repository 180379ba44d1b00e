"""What the model asks of the one evaluator, which is the C core's."""

from functools import cache
from importlib import import_module
from typing import Protocol

from pyaco._model.instance import Instance
from pyaco._util.arrays import Indices, Times


class Evaluator(Protocol):
    def evaluate(self, jobs: Instance, order: Indices) -> tuple[float, Times]:
        """Lmax, and the completion times."""

    def edd_lmax(self, jobs: Instance) -> float: ...

    def tolerance(self, jobs: Instance) -> float:
        """How far apart two times may be by rounding alone."""


@cache
def core() -> Evaluator:
    """Found when it is first needed, since the solver is built on the model."""
    found: Evaluator = import_module("pyaco._solver.native")
    return found
