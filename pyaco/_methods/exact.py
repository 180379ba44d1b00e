"""Carlier's branch and bound. It has no parameters."""

from pyaco._instance import Instance
from pyaco._methods.base import Method


class Exact(Method):
    _kind = "exact"
    _is_random = False

    def _options(self, instance: Instance) -> None:
        return None
