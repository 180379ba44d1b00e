"""From a shop to a solution: afresh, in the order of its list, or from a previous plan."""

from collections.abc import Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from time import perf_counter
from typing import NamedTuple

import numpy as np

from pyaco._intake.previous_plans import PreviousPlan
from pyaco._model.orders import label_of
from pyaco._model.shop import Shop, circle_text
from pyaco._planning.parts import Part, parts_of
from pyaco._planning.problem import Problem, in_link_order
from pyaco._planning.replanning import Situation
from pyaco._planning.search import Budget, Finding, Searcher, Watch
from pyaco._planning.solution import Solution
from pyaco._planning.timetable import Timetable
from pyaco._solver.native.shops import LINK
from pyaco._util.arrays import Ticks
from pyaco._util.display import printable, show
from pyaco._util.errors import InputError

BRIEF_EFFORT = 0.05  # for the first go from a previous plan, which is also all that advice gets

_FINISHING_SECONDS = 2e-6  # for each step: timing the plan after the search
_LEAST_GAIN = 0.05  # for which a plan is changed, though nothing else has


class Solved(NamedTuple):
    solution: Solution
    was_interrupted: bool


class Solver:
    def __init__(self, objective: str, budget: Budget, watch: Watch | None = None) -> None:
        self._objective, self._budget, self._watch = objective, budget, watch
        self._deadline = perf_counter() + budget.seconds
        self._was_interrupted = False

    def afresh(self, problem: Problem, keeps_order: bool) -> Solved:
        parts = parts_of(problem, self._objective)
        kept = Timetable(problem, as_listed(problem)) if keeps_order else None
        starts = _findings_in(kept, parts) if kept else [None] * len(parts)
        return self._solved(problem, self._search(parts, starts, self._budget), kept)

    def again(
        self, shop: Shop, previous: PreviousPlan, freeze: float, is_brief: bool = False
    ) -> Solved:
        """A part with nothing new stays as it is, unless a brief search finds much better."""
        situation = Situation(shop, previous, freeze)
        problem = Problem(situation.shop)
        parts = parts_of(problem, self._objective)
        at_once = Searcher(parts, self._budget._replace(seconds=0, uses_time=False))
        fresh = Timetable(problem, _joined(at_once.run([None] * len(parts))))
        before = Timetable(problem, situation.sequence(fresh))
        starts = _findings_in(before, parts)
        brief = self._budget._replace(
            effort=BRIEF_EFFORT * min(self._budget.effort, 1) ** 0.5, uses_time=False, workers=1
        )
        found = self._search(parts, starts, brief)
        changing = []
        for index, (part, start) in enumerate(zip(parts, starts, strict=True)):
            is_much_better = start.value - found[index].value > _LEAST_GAIN * abs(start.value)
            if is_much_better or situation.has_news(before, part.steps.tolist()):
                changing.append(index)
            else:
                found[index] = replace(found[index], sequence=start.sequence, value=start.value)
        changing = [k for k in changing if found[k].stop_reason != "optimal"]
        if changing and not (is_brief or self._was_interrupted):
            longer = self._search(
                [parts[k] for k in changing], [found[k] for k in changing], self._budget
            )
            for index, finding in zip(changing, longer, strict=True):
                found[index] = finding
        solution, was_interrupted = self._solved(problem, found, None)
        changed = replace(solution, changes=situation.changes(solution.table))
        return Solved(changed.timed(solution.table), was_interrupted)

    def _search(
        self, parts: list[Part], starts: Sequence[Finding | None], budget: Budget
    ) -> list[Finding]:
        finishing = _FINISHING_SECONDS * sum(len(part.steps) for part in parts)
        seconds = max(self._deadline - finishing - perf_counter(), 0)
        searcher = Searcher(parts, budget._replace(seconds=seconds), self._watch)
        found = searcher.run(starts)
        self._was_interrupted |= searcher.was_interrupted
        return found

    def _solved(self, problem: Problem, found: list[Finding], kept: Timetable | None) -> Solved:
        sequence = kept.sequence if kept else _joined(found)
        solution = Solution(
            problem.shop, self._objective, sequence, tuple(found), self._budget.seed
        )
        return Solved(solution.timed(kept or Timetable(problem, sequence)), self._was_interrupted)


def _joined(findings: Sequence[Finding]) -> Ticks:
    return np.concatenate([finding.sequence for finding in findings])


def _findings_in(table: Timetable, parts: Sequence[Part]) -> list[Finding]:
    place = np.empty(len(table.sequence), int)
    place[table.problem.modes["step"][table.sequence]] = np.arange(len(place))
    return [
        Finding(
            table.sequence[np.sort(place[part.steps])],
            table.value(part.objective, part.orders),
            -np.inf,
            "completed",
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
    pairs = list(
        zip(problem.links["before"].tolist(), problem.links["after"].tolist(), strict=True)
    )
    for step in sorted(set(range(len(steps))) - fixed, key=lambda k: (steps[k]._row, k)):
        own = modes[problem.first_mode[step] : problem.first_mode[step + 1]]
        chosen[step] += (loads[own["machine"]] + own["time"]).argmin()
        machine = int(modes["machine"][chosen[step]])
        loads[machine] += modes["time"][chosen[step]]
        if machine in last_on:
            pairs.append((last_on[machine], step))
        last_on[machine] = step
    links = np.array([(*pair, 0) for pair in pairs], LINK)
    order = in_link_order(links, dict.fromkeys(range(len(chosen)), 0))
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
