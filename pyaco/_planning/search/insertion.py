"""Fitting some steps into a sequence so that they end soonest, while the others keep their order.

It is a depth-first branch and bound over the places and the machines of those steps. Its first
descent is the greedy insertion, and it then goes back for as long as its work lasts.
"""

from collections.abc import Sequence
from time import perf_counter
from typing import NamedTuple

import numpy as np

from pyaco._planning.formulation.timetable import Timetable
from pyaco._util.arrays import Indices, Ticks, Times

# Work counts the steps that are timed.
_CALL_WORK = 1000  # what one timing of a sequence costs beside its steps
_CREW_WORK = 5  # for a step in a shop with needs
_DESCENT_WORK = 8e6  # a large shop tries only as many places as this allows
_BACKTRACKING_WORK = 2e6
_FEWEST_PLACES = 8  # for a step on a machine


class Fit(NamedTuple):
    """A sequence, ranked by the fields before it."""

    end: float  # of the steps that have been placed
    harm: float  # by how much the others pass their limits
    total: float  # of all the ends, so that the others slide as little as can be
    sequence: Indices


class Inserter:
    def __init__(self, start: Timetable, steps: Sequence[int], deadline: float) -> None:
        """`steps` are in the order of their links, and none is at the front. `best` is at first the
        sequence of `start`. No place is tried after the `deadline`, by `perf_counter`."""
        self._deadline = deadline
        self._problem, self._core, self._steps = start.problem, start.core, list(steps)
        problem, sequence = start.problem, _in_order_of_time(start)
        self._step_of, self._machine_of = problem.modes["step"], problem.modes["machine"]
        is_moving = np.isin(self._step_of[sequence], steps)
        links = problem.links[np.isin(problem.links["before"], steps)]
        is_follower = np.isin(self._step_of[sequence], links["after"]) & ~is_moving
        # The steps that are not yet placed wait as late as they may, which is before these.
        self._tail = int((~is_moving)[is_follower.argmax() :].sum()) if is_follower.any() else 0
        self._modes = start.mode[self._steps]
        self._others = sequence[~is_moving].astype(np.intc)
        self._cost = _CALL_WORK + len(sequence) * (1 if start.phases is None else _CREW_WORK)
        choices = sum(len(problem.modes_of(step)) for step in steps)
        self._most_places = max(int(_DESCENT_WORK / self._cost / max(choices, 1)), _FEWEST_PLACES)
        self._penalty = self._core.times_and_penalty(start.sequence.astype(np.intc))[1]
        has_limit = np.isfinite(problem.lots.links["longest_wait"]) if problem.lots else []
        self._is_tied = np.isin(self._steps, problem.links["after"][np.flatnonzero(has_limit)])
        self._work_left, self._limits, self._may_harm = 0.0, start.end, False
        self.best = Fit(start.end[self._steps].max(initial=0), 0, 0, start.sequence.astype(np.intc))

    def improve(self, limits: Times, may_harm: bool) -> None:
        """Look for an earlier end. Unless it `may_harm`, no step may end after its limit."""
        self._limits, self._may_harm = limits, may_harm
        self._work_left = np.inf
        stack = [iter(self._fits(self._others, 0))] if self._steps else []
        while stack and self._work_left > 0:
            fit = next(stack[-1], None)
            if fit is None or not self._is_promising(fit):
                stack.pop()
                self._work_left = min(self._work_left, _BACKTRACKING_WORK)
            elif len(stack) == len(self._steps):
                self.best = fit
            else:
                stack.append(iter(self._fits(fit.sequence, len(stack))))

    def _is_promising(self, fit: Fit) -> bool:
        return (fit.end, fit.harm) < (self.best.end, self.best.harm)

    def _fits(self, sequence: Indices, depth: int) -> list[Fit]:
        """List the ways to place the next step that could still beat the best, likeliest first."""
        step, found = self._steps[depth], []
        # A step that may not wait long comes along at once, or it would hold this one back.
        block = depth + 1 + int(np.cumprod(self._is_tied[depth + 1 :]).sum())
        placed, tied, waiting = (
            self._steps[: depth + 1],
            *np.split(self._modes, [depth + 1, block])[1:],
        )
        last = len(sequence) - self._tail
        for mode in self._problem.modes_of(step):
            for place in self._places(sequence, mode, last):
                if perf_counter() >= self._deadline:
                    return []
                pieces = (
                    sequence[:place],
                    [mode],
                    tied,
                    sequence[place:last],
                    waiting,
                    sequence[last:],
                )
                whole = np.concatenate(pieces, dtype=np.intc, casting="same_kind")
                timings, penalty = self._core.times_and_penalty(whole)
                ends = timings["end"]
                self._work_left -= self._cost
                end, harm = ends[placed].max(), (ends - self._limits).clip(0).sum()
                keeps_rules = not self._problem.has_penalties or penalty <= self._penalty
                if end <= self.best.end and keeps_rules and (self._may_harm or not harm):
                    partial = np.insert(sequence, place, mode)
                    found.append(Fit(end, harm, ends.sum(), partial))
                # A later place may save a changeover, but cannot make up for a start that is too
                # late.
                if timings["start"][step] - timings["changeover"][step] > self.best.end:
                    break
        return sorted(found, key=lambda fit: fit[:3])

    def _places(self, sequence: Indices, mode: int, last: int) -> list[int]:
        """List the first place that its links allow, and one in each later gap of its machine.
        With needs every place counts, since units serve in the order of the sequence."""
        step, problem = self._step_of[mode], self._problem
        before = problem.links["before"][problem.links["after"] == step]
        is_set_up = np.isin(sequence, problem.set_ups)  # which nothing may push aside
        awaited = np.flatnonzero(np.isin(self._step_of[sequence], before) | is_set_up)
        first = max(int(awaited.max(initial=-1)) + 1, len(problem.front))
        is_rival = self._machine_of[sequence[first:last]] == self._machine_of[mode]
        places = np.append(first, first + 1 + np.flatnonzero(is_rival | problem.goes_by_turns))
        chosen = np.linspace(0, len(places) - 1, min(len(places), self._most_places))
        return list(places[chosen.round().astype(np.int64)].tolist())


def _in_order_of_time(table: Timetable) -> Ticks:
    """Return a sequence with the same times. With needs, only its own is sure to have those."""
    if table.phases is not None:
        return table.sequence
    front = len(table.problem.front)
    rest = table.sequence[front:]
    steps = table.problem.modes["step"][rest]
    return np.append(
        table.sequence[:front], rest[np.lexsort([table.end[steps], table.start[steps]])]
    )
