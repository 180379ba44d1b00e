"""From a shop to a solution: afresh, in the order of its list, or from a previous plan."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from time import perf_counter
from typing import NamedTuple

import numpy as np

from pyaco._intake.stored_plans import StoredPlan
from pyaco._model.orders import label_of
from pyaco._model.shop import Shop, circle_text
from pyaco._planning.formulation.front import with_front
from pyaco._planning.formulation.parts import Part, parts_of, whole_of
from pyaco._planning.formulation.problem import Problem, in_order_of
from pyaco._planning.formulation.timetable import Timetable
from pyaco._planning.just_in_time import just_in_time
from pyaco._planning.progress.changes import changes_in
from pyaco._planning.progress.situation import Situation
from pyaco._planning.search.first_machines import on_first_machines
from pyaco._planning.search.gaps import in_order_of_time
from pyaco._planning.search.searcher import MANY_PARTS, Budget, Finding, Searcher
from pyaco._planning.search.steadiness import Steadier
from pyaco._planning.search.supervisor import Supervisor
from pyaco._planning.shortages import without_short
from pyaco._planning.solution import Solution, Wishes
from pyaco._util.arrays import Ticks
from pyaco._util.display import printable, show
from pyaco._util.errors import InputError

_BRIEF_EFFORT = 0.05  # for the first go from a previous plan, which is also all that advice gets
_PREFERRING_SHARE = 0.25  # of the time and the effort, to bring steps back to their first machines
_SORTING_ROUNDS = 4
_FINISHING_SECONDS = 8e-6  # for each step: timing and verifying the plan after the search


class Replanning(NamedTuple):
    """How to plan again. `freeze` is in seconds."""

    previous: StoredPlan
    freeze: float
    reshuffles: bool


class Solver:
    def __init__(
        self, objective: str, budget: Budget, supervisor: Supervisor, wishes: Wishes
    ) -> None:
        self._objective, self._budget, self._supervisor = objective, budget, supervisor
        self._wishes = wishes
        self._spare_seconds = _PREFERRING_SHARE * budget.seconds if wishes.prefers_first else 0
        self._deadline = perf_counter() + budget.seconds
        if self._spare_seconds < math.inf:
            self._deadline -= self._spare_seconds
        effort = _BRIEF_EFFORT * min(budget.effort, 1) ** 0.5
        self._brief = budget._replace(effort=effort, uses_time=False, workers=1)

    def afresh(self, shop: Shop, keeps_order: bool) -> Solution:
        problem = with_front(Problem(without_short(shop)), {})
        objective = self._objective_for(problem)
        parts = parts_of(problem, objective)
        kept = Timetable(problem, as_listed(problem)) if keeps_order else None
        starts: Sequence[Finding | None] = [None] * len(parts)
        if len(parts) > MANY_PARTS:
            starts = self._at_once(parts)
        elif self._supervisor.watch and len(parts) > self._budget.workers:
            self._at_once(parts)  # so that there are figures of the parts that must wait
        if kept:
            starts = _findings_in(kept, parts)
        self._supervisor.follow(parts)
        found = self._search(parts, starts, self._budget)
        table, found = self._preferred(kept or Timetable(problem, _joined(found)), parts, found, ())
        return self._solution(self._finished(table), objective, found)

    def again(self, shop: Shop, how: Replanning, is_brief: bool = False) -> Solution:
        """Plan from a previous plan. A brief run stops after the first stage of the search."""
        situation = Situation(shop, how.previous, how.freeze)
        problem = with_front(Problem(situation.shop), situation.turns)
        objective = self._objective_for(problem)
        parts = parts_of(problem, objective)
        steadier = Steadier(problem, parts, situation, self._supervisor)
        fresh = Timetable(problem, _joined(self._at_once(parts)))
        table = steadier.start(fresh, self._brief, self._finished)
        # A brief search that may change anything gives the bounds, and the cost of steadiness.
        found = self._search(parts, _findings_in(table, parts), self._brief)
        later_stages = [] if is_brief else [self._budget]
        if how.reshuffles:
            self._supervisor.follow(parts)
            for budget in later_stages:
                found = self._search(parts, found, budget)
            table = Timetable(problem, _joined(found))
        else:
            table, found = self._steadily(steadier, table, found, [self._brief, *later_stages])
        settled = [] if how.reshuffles else [k for k, slot in enumerate(situation.slots) if slot]
        if not is_brief:
            table, found = self._preferred(table, parts, found, settled)
        table = self._finished(table)
        solution = self._solution(table, objective, found)
        return replace(solution, changes=changes_in(table, situation), frozen=situation.frozen)

    def as_it_is(self, table: Timetable, staying: Collection[int]) -> Solution:
        """Give a timetable the bounds that can be had at once. Some orders are not put off."""
        objective = self._objective_for(table.problem)
        parts = parts_of(table.problem, objective)
        found = [
            replace(own, lower_bound=first.lower_bound)
            for own, first in zip(_findings_in(table, parts), self._at_once(parts), strict=True)
        ]
        return self._solution(self._finished(table, staying), objective, found)

    def _finished(self, table: Timetable, staying: Collection[int] = ()) -> Timetable:
        soonest = _in_turn(table, lambda each: each)
        return _in_turn(soonest, lambda each: self._put_off(each, staying))

    def _put_off(self, table: Timetable, staying: Collection[int] = ()) -> Timetable:
        if self._wishes.margin is None:
            return table
        margin = (
            table.problem.timeline.in_units([self._wishes.margin])[0]
            * table.problem.timeline.per_unit
        )
        return just_in_time(table, math.ceil(round(margin, 3)), self._objective, staying)

    def _preferred(
        self,
        table: Timetable,
        parts: Sequence[Part],
        found: list[Finding],
        settled: Collection[int],
    ) -> tuple[Timetable, list[Finding]]:
        if not self._wishes.prefers_first or self._supervisor.stop_reason:
            return table, found
        seconds = max(self._deadline - perf_counter(), 0) + self._spare_seconds
        budget = self._budget._replace(
            seconds=seconds, effort=_PREFERRING_SHARE * self._budget.effort
        )
        table, was_cut = on_first_machines(table, parts, settled, budget, self._supervisor)
        found = [
            each
            if each.value < own.value
            else replace(each, sequence=own.sequence, value=own.value)
            for each, own in zip(found, _findings_in(table, parts), strict=True)
        ]
        return table, [
            replace(each, stop_reason="time_limit") for each in found
        ] if was_cut else found

    def _objective_for(self, problem: Problem) -> str:
        """The orders that were due may all be done, or be set aside for a quote."""
        return self._objective if np.isfinite(problem.due).any() else "makespan"

    def _steadily(
        self, steadier: Steadier, table: Timetable, found: list[Finding], stages: list[Budget]
    ) -> tuple[Timetable, list[Finding]]:
        """Make the changes that pay. `found` is what a search that may change anything has
        found."""
        parts, bounds = steadier.parts, [finding.lower_bound for finding in found]
        for part, bound in zip(parts, bounds, strict=True):
            self._supervisor.note(part, table.value_of(part), bound)
        self._supervisor.follow(parts)
        for budget in stages:
            table = steadier.improved(table, found, self._in_time(budget, parts))
        table = steadier.with_gaps_filled(table)
        found = list(map(_better_of, parts, found, _findings_in(table, parts)))
        if steadier.was_cut:
            found = [replace(each, stop_reason="time_limit") for each in found]
        return table, found

    def _at_once(self, parts: Sequence[Part]) -> list[Finding]:
        budget = self._budget._replace(seconds=0, uses_time=False)
        if len(parts) <= MANY_PARTS:
            return Searcher(parts, budget, self._supervisor).run([None] * len(parts))
        whole = whole_of(parts[0].problem, self._objective)
        (first,) = Searcher([whole], budget, self._supervisor).run([None])
        found = _findings_in(Timetable(whole.problem, first.sequence), parts)
        for part, each in zip(parts, found, strict=True):
            self._supervisor.note(part, each.value, each.lower_bound)
        return found

    def _in_time(self, budget: Budget, parts: Sequence[Part]) -> Budget:
        finishing = _FINISHING_SECONDS * sum(len(part.steps) for part in parts)
        return budget._replace(seconds=max(self._deadline - finishing - perf_counter(), 0))

    def _search(
        self, parts: Sequence[Part], starts: Sequence[Finding | None], budget: Budget
    ) -> list[Finding]:
        return Searcher(parts, self._in_time(budget, parts), self._supervisor).run(starts)

    def _solution(self, table: Timetable, objective: str, found: list[Finding]) -> Solution:
        if reason := self._supervisor.stop_reason:
            found = [
                each if each.stop_reason == "optimal" else replace(each, stop_reason=reason)
                for each in found
            ]
        return Solution(table, objective, tuple(found), self._budget.seed, wishes=self._wishes)


def _in_turn(table: Timetable, finish: Callable[[Timetable], Timetable]) -> Timetable:
    """Finish it so that steps take material in the order of their starts, as purchases assume."""
    found = finish(table)
    for _ in range(_SORTING_ROUNDS):
        if found.takes_material_in_turn:
            break
        sequence = in_order_of_time(found).astype(np.int64)
        if np.array_equal(sequence, found.sequence):
            break
        found = finish(Timetable(table.problem, sequence, found.units))
    return found


def _better_of(part: Part, searched: Finding, steady: Finding) -> Finding:
    def second_aim(found: Finding) -> float:
        return part.core.evaluate(part.local(found.sequence))[1][1]

    is_tied = searched.value == steady.value and part.objective == "lateness"
    if searched.value < steady.value or (is_tied and second_aim(searched) < second_aim(steady)):
        return searched
    return replace(searched, sequence=steady.sequence, value=steady.value)


def _joined(findings: Sequence[Finding]) -> Ticks:
    return np.concatenate([finding.sequence for finding in findings])


def _findings_in(table: Timetable, parts: Sequence[Part]) -> list[Finding]:
    return [
        Finding(
            table.sequence_of(part), table.value_of(part), table.least_value_of(part), "completed"
        )
        for part in parts
    ]


def as_listed(problem: Problem) -> Ticks:
    """Each machine takes its steps in the order of their rows. A step with a choice goes to the
    machine that has the least work with it."""
    steps, modes = problem.steps, problem.modes
    chosen = problem.first_mode[:-1].copy()
    chosen[modes["step"][problem.front]] = problem.front
    fixed = set(modes["step"][problem.front].tolist())
    loads = np.zeros(len(problem.machines))
    last_on: dict[int, int] = {}
    pairs = problem.pairs.copy()
    for step in sorted(set(range(len(steps))) - fixed, key=lambda k: (steps[k]._row, k)):
        own = modes[problem.first_mode[step] : problem.first_mode[step + 1]]
        chosen[step] += (loads[own["machine"]] + own["time"]).argmin()
        machine = int(modes["machine"][chosen[step]])
        loads[machine] += modes["time"][chosen[step]]
        if machine in last_on:
            pairs.append((last_on[machine], step))
        last_on[machine] = step
    order = in_order_of(pairs, dict.fromkeys(range(len(chosen)), 0))
    if len(order) < len(chosen):
        raise InputError(
            f"--keep-order: the rows' order goes round in a circle: {_circle(problem, pairs)}"
        )
    found: Ticks = chosen[order]
    return found


def _circle(problem: Problem, pairs: Sequence[tuple[int, int]]) -> str:
    def name_of(step: int) -> str:
        order = problem.order_at(step)
        label = label_of(order, problem.place_of(step))
        return printable(order.id) + (f" step {show(label)}" if order.steps[1:] else "")

    graph: TopologicalSorter[int] = TopologicalSorter()
    for before, after in pairs:
        graph.add(after, before)
    try:
        graph.prepare()
    except CycleError as error:
        return circle_text(map(name_of, error.args[1]))
    raise AssertionError("there is no circle")
