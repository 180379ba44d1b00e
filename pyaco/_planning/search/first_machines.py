"""Bringing steps back to their first machines, wherever the objective loses nothing by it."""

from collections.abc import Collection, Sequence
from time import perf_counter

import numpy as np

from pyaco._planning.formulation.parts import Part
from pyaco._planning.formulation.timetable import Timetable
from pyaco._planning.search.searcher import Budget
from pyaco._planning.search.supervisor import Supervisor
from pyaco._solver.loop import Limits, finish
from pyaco._solver.native.shops import SteadyTerms, steady_search
from pyaco._util.arrays import Ticks
from pyaco._util.randomness import seeded

# In mean times. The search with a pull also finds the ways back that take several moves.
_PULLS = (0, 0.5, 0)


def off_first_machines(table: Timetable) -> Ticks:
    """List the steps that run on another machine than their first."""
    problem = table.problem
    firsts = problem.named[problem.modes["machine"][problem.first_mode[:-1]]]
    return np.flatnonzero(table.machine != firsts)


def on_first_machines(
    table: Timetable,
    parts: Sequence[Part],
    settled: Collection[int],
    budget: Budget,
    supervisor: Supervisor,
) -> tuple[Timetable, bool]:
    """The `settled` steps prefer the places that they have. Return too whether time ran out."""
    problem, deadline = table.problem, perf_counter() + budget.seconds
    away = np.setdiff1d(off_first_machines(table), list(settled))
    searched = [part for part in parts if np.isin(part.steps, away).any()]
    total = left = len(_PULLS) * sum(len(part.steps) for part in searched)
    sequences, was_cut = {part: table.sequence_of(part) for part in parts}, False
    for part in searched:
        sequence, size = sequences[part], len(part.steps)
        previous = sequence[np.isin(problem.modes["step"][sequence], list(settled))]
        best = part.local(sequence)
        for pull in _PULLS:
            price = pull * float(part.core.data.modes["time"].mean())
            terms = SteadyTerms(part.local(previous), np.ones(size), price, prefers_first=True)
            effort, began = budget.effort * size / total, perf_counter()
            search = steady_search(part.core, best, terms, effort, seeded(budget.seed))
            limits = Limits(max(deadline - began, 0) * size / left)
            ending = finish(search, limits, began, pulse=supervisor.pulse_for(None))
            best, left = ending.order, left - size
            was_cut |= ending.reason == "time_limit"
        sequences[part] = part.modes[best]
    moved = {step for part in searched for step in part.steps.tolist()}
    units = {step: holds for step, holds in table.units.items() if step not in moved}
    return Timetable(problem, np.concatenate(list(sequences.values())), units), was_cut
