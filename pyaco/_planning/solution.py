"""All that planning a shop comes to. A Plan is a view of it, and a pickle holds it."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pyaco._model.instructions import Instruction
from pyaco._model.orders import Duration, rebuilt
from pyaco._model.result import StopReason
from pyaco._model.shop import Shop
from pyaco._planning.explaining.overload import Overload, Overloads
from pyaco._planning.formulation.front import with_front
from pyaco._planning.formulation.objectives import amount_of, combined, meets
from pyaco._planning.formulation.parts import Part, parts_of
from pyaco._planning.formulation.problem import Problem
from pyaco._planning.formulation.timetable import StatedTimes, Timetable, Units
from pyaco._planning.progress.changes import Changes
from pyaco._planning.quotes import Dates
from pyaco._planning.search.searcher import MANY_PARTS, Finding
from pyaco._util.arrays import Ticks

_CUTS: tuple[StopReason, ...] = ("interrupted", "callback", "time_limit")


class Wishes(NamedTuple):
    """What is asked of a plan once its objective is served."""

    margin: Duration | None = None  # before the due times, if it is to be just in time
    prefers_first: bool = False


_NO_WISHES = Wishes()


class Advice(NamedTuple):
    """Adding `flags` to the command gave a plan of this `value`, with so many `late` orders.

    More hours lengthen the clock that lateness is counted on. So a remedy is judged by its
    `compared_value`, which is on the calendar without them. A plan of version 3 lacks that.
    """

    text: str
    flags: tuple[str, ...]
    value: float
    late: int
    compared_value: float | None = None

    def as_dict(self) -> dict[str, Any]:
        stated = {name: value for name, value in self._asdict().items() if value is not None}
        return stated | {"flags": list(self.flags)}


@dataclass(frozen=True, eq=False)
class Solution:
    table: Timetable
    objective: str
    # By part. They may be better than the table, if the list's or a previous order was kept.
    findings: tuple[Finding, ...]
    seed: int = 1
    settings: tuple[tuple[str, str], ...] = ()
    changes: Changes | None = None
    advice: tuple[Advice, ...] | None = None  # None unless it was asked for
    frozen: int = 0  # the steps that a freeze holds, beside those that the list fixes
    runtime: float = 0
    knows_progress: bool = True
    quote: Dates | None = None
    instructions: tuple[Instruction, ...] = ()  # that the next plan carries on
    tried: tuple[str, ...] = ()  # the remedies, whether they helped or not
    wishes: Wishes = _NO_WISHES

    @property
    def problem(self) -> Problem:
        return self.table.problem

    @property
    def shop(self) -> Shop:
        return self.problem.shop

    @property
    def stop_reason(self) -> StopReason:
        reasons = {finding.stop_reason for finding in self.findings}
        cuts = (each for each in _CUTS if each in reasons)
        return next(cuts, "optimal" if self.is_optimal() else "completed")

    @cached_property
    def searched(self) -> Timetable:
        """The search's best."""
        sequence = np.concatenate([finding.sequence for finding in self.findings])
        return (
            self.table
            if np.array_equal(sequence, self.table.sequence)
            else Timetable(self.problem, sequence)
        )

    @cached_property
    def soonest(self) -> Timetable:
        """Its table before any step was put off."""
        table = self.table
        return (
            table
            if self.wishes.margin is None
            else Timetable(self.problem, table.sequence, table.units)
        )

    @cached_property
    def parts(self) -> list[Part]:
        return parts_of(self.problem, self.objective)

    def part_of(self, machine: int) -> int:
        return self._parts_by_machine[machine]

    @cached_property
    def _parts_by_machine(self) -> dict[int, int]:
        return {
            m: k
            for k, part in enumerate(self.parts)
            for m in self.problem.named[part.machines].tolist()
        }

    @cached_property
    def overloads(self) -> Overloads:
        return Overloads(self.searched)

    @cached_property
    def explanations(self) -> dict[int, Overload | None]:
        """By part, of those that are one machine with a late order."""
        return {index: self._overload_of(index) for index in self._late_machines}

    @cached_property
    def _late_machines(self) -> list[int]:
        is_late = self.searched.lateness > 0
        return [
            k
            for k, part in enumerate(self.parts)
            if part.is_one_machine and is_late[part.orders].any()
        ]

    def _overload_of(self, index: int) -> Overload | None:
        return self.overloads.of_group(self.parts[index].machines.tolist())

    @cached_property
    def bounds(self) -> list[float]:
        """By part. With changeovers, a few orders' own figures may prove more than a short search.
        Of very many parts, only the worst are looked at."""
        found = [finding.lower_bound for finding in self.findings]
        unproved = [k for k in self._late_machines if found[k] < self.findings[k].value]
        unproved.sort(key=lambda k: -self.findings[k].value)
        for index in unproved[:MANY_PARTS] if self.objective == "lateness" else ():
            if overload := self._overload_of(index):
                found[index] = max(found[index], overload.excess)
        return found

    def is_optimal(self, index: int | None = None) -> bool:
        """Whether the value of a part, or of the whole, meets its bound."""
        if index is None:
            return meets(self.value, self.lower_bound, self.objective)
        part = self.parts[index]
        return meets(self.table.value_of(part), self.bounds[index], part.objective)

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
        stored = {each.name: getattr(self, each.name) for each in fields(self)[1:]}
        table = self.table
        stored |= {"sequence": table.sequence, "units": table.units, "times": tuple(table.stated)}
        return rebuilt, (restored, {"shop": self.shop, **stored})


def restored(
    shop: Shop, sequence: Ticks, units: Units | None = None, times: Any = None, **others: Any
) -> Solution:
    """Pickles name this."""
    problem = Problem(shop)
    steps = problem.modes["step"][sequence].tolist()
    with_front(problem, {step: turn for turn, step in enumerate(steps)})
    return Solution(Timetable(problem, sequence, units, times and StatedTimes(*times)), **others)


def restored_without_progress(**stored: Any) -> Solution:
    """Pickles of version 3 call this. After a previous plan, their shop is only what was left."""
    return restored(**stored, knows_progress=stored.get("changes") is None)
