"""Carlier's branch and bound. It has no parameters."""

from pyaco._model.instance import Instance
from pyaco._solver.methods.base import Method


class Exact(Method):
    _kind = "exact"
    _is_random = False

    def _options(self, instance: Instance) -> None:
        return None
