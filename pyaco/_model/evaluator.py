"""What the model asks of the one evaluator, which is the C core's.

The model may not import the solver, so the solver plugs itself in as it is imported.
"""

from typing import Protocol

from pyaco._model.instance import Instance
from pyaco._util.arrays import Order, Times


class Evaluator(Protocol):
    def evaluate(self, jobs: Instance, order: Order) -> tuple[float, Times]:
        """Lmax, and the completion times."""

    def edd_lmax(self, jobs: Instance) -> float: ...

    def tolerance(self, jobs: Instance) -> float:
        """How far apart two times may be by rounding alone."""


core: Evaluator


def plug_in(evaluator: Evaluator) -> None:
    global core
    core = evaluator
