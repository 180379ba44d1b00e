"""What `solve` asks of a running search, whether it is written in C or in Python."""

from typing import NamedTuple, Protocol

from pyaco._util.arrays import Indices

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
