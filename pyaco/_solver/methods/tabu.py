"""Tabu search (section 2.2.3.2)."""

from dataclasses import dataclass

from pyaco._solver.methods.base import Method, count, stall_limit


@dataclass(frozen=True, kw_only=True)
class Tabu(Method):
    """Tabu search from EDD, with moves out of the critical block."""

    _kind = "tabu"

    tenure: int = count(20, "the most moves for which a moved job rests")
    neighbours: int = count(16, "the most moves compared before one is made")
    moves: int = count(100, "moves made in an iteration")
    stall: int = stall_limit(100)
