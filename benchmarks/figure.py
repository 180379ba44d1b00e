"""A measured figure, and what the benchmarks share."""

import operator
from collections.abc import Callable
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
HARD = ROOT / "tests" / "data" / "hard"

_RELATIONS = {"<": operator.lt, "<=": operator.le, ">=": operator.ge}


class Figure(NamedTuple):
    name: str
    value: float
    unit: str = ""
    relation: str = ""  # to the target, if there is one
    target: float = 0

    @property
    def missed(self) -> bool:
        return bool(self.relation) and not _RELATIONS[self.relation](self.value, self.target)

    def __str__(self) -> str:
        value = f"{self.value:,.0f}" if abs(self.value) >= 100 else f"{self.value:.3g}"
        line = f"{self.name:<62}{value:>8} {self.unit:<7}"
        if self.relation:
            line += f"{self.relation:>2} {self.target:<7,g}{'MISSED' if self.missed else 'met'}"
        return line.rstrip()


def seconds(call: Callable[..., object], *arguments: object, **options: object) -> float:
    began = perf_counter()
    call(*arguments, **options)
    return perf_counter() - began
