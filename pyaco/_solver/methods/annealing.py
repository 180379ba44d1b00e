"""Simulated annealing (section 2.2.3.1)."""

from dataclasses import dataclass

from pyaco._solver.methods.base import Method, count, number, stall_limit


@dataclass(frozen=True, kw_only=True)
class Annealing(Method):
    """Simulated annealing from EDD, with moves out of the critical block."""

    _kind = "annealing"

    temperature: float = number(1.0, "first temperature, in mean processing times", high=10**6)
    cooling: float = number(0.9, "share of the temperature that an iteration keeps")
    moves: int = count(200, "moves tried in an iteration")
    stall: int = stall_limit(200)
