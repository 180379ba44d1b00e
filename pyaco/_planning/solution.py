"""All that planning a shop comes to. A Plan is a view of it, and a pickle holds it."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pyaco._model.orders import rebuilt
from pyaco._model.shop import Shop
from pyaco._model.times import plain
from pyaco._planning.overload import Overload, Overloads
from pyaco._planning.parts import Part, parts_of
from pyaco._planning.problem import Problem
from pyaco._planning.replanning import Changes
from pyaco._planning.search import Finding
from pyaco._planning.timeline import Timeline
from pyaco._planning.timetable import Timetable
from pyaco._util.arrays import Ticks


class Advice(NamedTuple):
    """Adding `flags` to the command gave a plan of this `value`, with so many `late` orders."""

    text: str
    flags: tuple[str, ...]
    value: float
    late: int


@dataclass(frozen=True, eq=False)
class Solution:
    shop: Shop
    objective: str
    sequence: Ticks
    findings: tuple[Finding, ...]  # by part. They differ from the sequence if an order was kept
    seed: int = 1
    settings: tuple[tuple[str, str], ...] = ()
    changes: Changes | None = None
    advice: tuple[Advice, ...] | None = None  # None unless it was asked for

    def timed(self, table: Timetable) -> "Solution":
        """The same, with what has been worked out already."""
        vars(self).update(problem=table.problem, table=table)
        return self

    @cached_property
    def problem(self) -> Problem:
        return Problem(self.shop)

    @cached_property
    def table(self) -> Timetable:
        return Timetable(self.problem, self.sequence)

    @cached_property
    def searched(self) -> Timetable:
        """The search's best."""
        sequence = np.concatenate([finding.sequence for finding in self.findings])
        return (
            self.table
            if np.array_equal(sequence, self.sequence)
            else Timetable(self.problem, sequence)
        )

    @cached_property
    def parts(self) -> list[Part]:
        return parts_of(self.problem, self.objective)

    def part_of(self, machine: int) -> int:
        return self._parts_by_machine[machine]

    @cached_property
    def _parts_by_machine(self) -> dict[int, int]:
        return {m: k for k, part in enumerate(self.parts) for m in part.machines.tolist()}

    @cached_property
    def overloads(self) -> Overloads:
        return Overloads(self.searched)

    @cached_property
    def explanations(self) -> dict[int, Overload | None]:
        """By part, of those that are one machine with a late order."""
        return {
            index: self.overloads.of_group(part.machines.tolist())
            for index, part in enumerate(self.parts)
            if part.is_one_machine and self.searched.value("lateness", part.orders) > 0
        }

    @cached_property
    def bounds(self) -> list[float]:
        """By part. With changeovers, a few orders' own figures may prove more than a short
        search."""
        found = [finding.lower_bound for finding in self.findings]
        for index, overload in self.explanations.items():
            if overload and self.objective == "lateness":
                found[index] = max(found[index], overload.excess)
        return found

    def is_optimal(self, index: int | None = None) -> bool:
        """Whether the value of a part, or of the whole, meets its bound."""
        if index is None:
            return meets(self.value, self.lower_bound, self.objective)
        part = self.parts[index]
        return meets(
            self.table.value(part.objective, part.orders), self.bounds[index], part.objective
        )

    @cached_property
    def value(self) -> float:
        return self.table.value(self.objective)

    @cached_property
    def lower_bound(self) -> float:
        bounds = [bound for bound, part in zip(self.bounds, self.parts, strict=True) if part.counts]
        bound = combined(bounds, self.objective)
        assert bound <= self.value or meets(bound, self.value, self.objective)
        return self.value if meets(self.value, bound, self.objective) else bound

    def amount(self, value: float) -> float:
        return amount_of(value, self.objective, self.problem.timeline)

    def __reduce__(self) -> tuple[Any, ...]:
        return rebuilt, (Solution, {each.name: getattr(self, each.name) for each in fields(self)})


_WEIGHT_ROUNDING = 2e-11  # relative, as in the core


def meets(value: float, bound: float, objective: str) -> bool:
    is_sum = objective in ("tardiness", "late")
    return value <= bound + (_WEIGHT_ROUNDING * abs(bound) if is_sum else 0)


def combined(values: list[float], objective: str) -> float:
    """Of the parts, for the whole."""
    return sum(values) if objective in ("tardiness", "late") else max(values)


def amount_of(value: float, objective: str, timeline: Timeline) -> float:
    """A value or a bound, in the shop's unit or as a weight."""
    found = value if objective == "late" else value / timeline.per_unit
    return plain(float(f"{found:.14g}")) if found % 1 else int(found)
