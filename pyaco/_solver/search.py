"""What `solve` asks of a running search, whether it is written in C or in Python."""

from typing import NamedTuple, Protocol

from pyaco._util.arrays import Indices, Times

# The values of pyaco_state.
RUNNING, OPTIMAL, STALLED, COMPLETED = range(4)


class Standing(NamedTuple):
    state: int
    iterations: int
    best: float
    iteration_best: float
    lower_bound: float


class Search(Protocol):
    def advance(self) -> None:
        """Work for a moment, or to the end of the iteration if that is sooner."""

    def standing(self) -> Standing: ...

    def best_order(self) -> Indices: ...

    def close(self) -> None: ...


class ColonySearch(Search, Protocol):
    """A colony can also be looked into, between two iterations."""

    def ant_orders(self) -> Indices:
        """Return each ant's last sequence, as a row of job indices."""

    def whole_trail(self) -> Times:
        """Return a copy of tau, as a square array."""
