"""A genetic algorithm (section 2.2.3.3)."""

from dataclasses import dataclass
from typing import Any

from pyaco._model.instance import Instance
from pyaco._solver.methods.base import MAX_SEQUENCES, Method, check_room, count, number, stall_limit
from pyaco._util import checks


@dataclass(frozen=True, kw_only=True)
class Genetic(Method):
    """A genetic algorithm with order crossover, shift mutation, tournaments and elitism."""

    _kind = "genetic"

    population: int = count(50, "sequences in a generation", 2, MAX_SEQUENCES)
    elite: int = count(1, "best sequences that live on unchanged", 0)
    crossover: float = number(0.8, "chance that a child has two parents")
    mutation: float = number(0.8, "chance that a child has one job moved")
    stall: int = stall_limit(500)

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.whole("elite", self.elite, 0, self.population - 1)

    def _options(self, instance: Instance) -> dict[str, Any]:
        check_room("population", self.population, instance)
        return self._parameters()
