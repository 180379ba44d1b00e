"""The search that ends only with a proof. It has no parameters."""

from pyaco._model.instance import Instance
from pyaco._solver.methods.base import Method


class Exact(Method):
    _kind = "exact"
    _is_random = False
    _takes_constraints = True

    def _options(self, instance: Instance) -> None:
        return None
