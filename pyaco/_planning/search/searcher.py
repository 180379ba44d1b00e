"""Searching all the parts of a shop, on all the cores and within one time limit."""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from time import perf_counter
from typing import NamedTuple

import numpy as np

from pyaco._model.instance import Instance
from pyaco._model.result import StopReason
from pyaco._planning.formulation.parts import Part
from pyaco._planning.search.load_bound import load_bound
from pyaco._planning.search.supervisor import WAIT_SECONDS, Supervisor
from pyaco._solver.loop import Ending, Limits, finish
from pyaco._solver.methods.best import GOALS
from pyaco._solver.native import NativeSearch
from pyaco._solver.native.shops import Team
from pyaco._solver.search import Search
from pyaco._util.arrays import Indices, Ticks
from pyaco._util.randomness import seeded

DEFAULT_SECONDS = 8  # which leaves a large shop time to be read and written within ten

MANY_PARTS = 50  # more get their first plans all at once, since each search costs a millisecond

_SHARED_EFFORT = 1.6  # which one core gets through in well under the default limit
_SECONDS_PER_EFFORT = 3
_PROVING_SHARE = 0.6  # of its time, that `best` gets before the shop's moves take over
_POLISHING_EFFORT = 0.3  # of a part's, for those moves after `best`
_DOMINANCE = 1.2  # a part with this many cores' shares of the steps gets all the cores
_LEAST_SPARE = 0.1  # of a time limit: so much left over is worth another go,
_PLANS_PER_GO = 3  # if it is also time enough for so many first plans


@dataclass(frozen=True)
class Finding:
    """Of one part. The values are in the problem's ticks, or in weight."""

    sequence: Ticks
    value: float
    lower_bound: float
    stop_reason: StopReason
    iterations: int = 0
    runtime: float = 0


class Budget(NamedTuple):
    seconds: float
    effort: float  # for all the parts together, where 1 is the usual
    uses_time: bool  # a search goes on until its time is up, and not only until its effort is
    workers: int
    seed: int


class _Share(NamedTuple):
    """Of the budget, for one part."""

    deadline: float
    effort: float
    members: int


class Searcher:
    """Unless time runs out, the work is counted, so any computer finds the same plan."""

    def __init__(self, parts: Sequence[Part], budget: Budget, supervisor: Supervisor) -> None:
        self._parts, self._budget, self._supervisor = parts, budget, supervisor
        self._found: dict[int, Finding] = {}
        self._least_spare = _LEAST_SPARE * budget.seconds

    def run(self, starts: Sequence[Finding | None]) -> list[Finding]:
        """Each is no worse than its start."""
        budget = self._budget
        deadline = perf_counter() + budget.seconds
        pending = list(range(len(self._parts)))
        if len(pending) > MANY_PARTS and all(starts):
            self._keep_starts(starts)
        while pending:
            self._run_round(pending, starts, deadline)
            starts = [self._found[index] for index in range(len(starts))]
            has_time = deadline - perf_counter() > self._least_spare
            goes_on = budget.uses_time and has_time and not self._supervisor.stop_reason
            pending = [k for k in pending if goes_on and self._found[k].stop_reason == "time_limit"]
        return [self._found[index] for index in range(len(starts))]

    def _keep_starts(self, starts: Sequence[Finding | None]) -> None:
        """Let each start stand, unless there is time to search its part."""
        for index, start in enumerate(starts):
            assert start
            self._found[index] = replace(start, stop_reason="time_limit")

    def _run_round(
        self, indices: list[int], starts: Sequence[Finding | None], deadline: float
    ) -> None:
        """The small parts go first, side by side, and leave what they do not need to the rest."""
        workers, sizes = self._budget.workers, {k: len(self._parts[k].steps) for k in indices}
        total, order = sum(sizes.values()), sorted(indices, key=sizes.__getitem__)
        if len(self._found) > MANY_PARTS:  # the worst first, since the time may not reach all
            order.sort(key=lambda k: -self._found[k].value)
        large = [k for k in order if sizes[k] * workers > _DOMINANCE * total]
        small = [k for k in order if k not in large]
        left = dict(zip(order[::-1], np.cumsum([sizes[k] for k in order[::-1]]), strict=True))

        def search(index: int, lanes: int, members: int) -> None:
            now = perf_counter()
            if index in self._found and (now >= deadline or self._supervisor.stop_reason):
                return
            seconds = max(deadline - now, 0) * min(lanes * sizes[index] / left[index], 1)
            if large and lanes > 1:
                seconds = min(seconds, max(deadline - now, 0) / 2)
            # What `best` needs has little to do with the number of jobs.
            part = 1 / len(sizes) if self._parts[index].is_one_machine else sizes[index] / total
            effort = self._budget.effort * min(1, _SHARED_EFFORT * part)
            share = _Share(now + seconds, effort, members)
            self._found[index] = self._search(index, starts[index], share)

        def in_turn(waiting: Iterator[int], lanes: int, members: int) -> None:
            for index in waiting:
                search(index, lanes, members)

        with ThreadPoolExecutor(workers) as pool:
            members = max(workers // len(indices), 1)
            lanes, waiting = workers // members, iter(small)
            self._supervisor.results_of(
                [pool.submit(in_turn, waiting, lanes, members) for _ in range(lanes)]
            )
            for index in large:
                self._supervisor.results_of([pool.submit(search, index, 1, workers)])

    def _finish(self, index: int, search: Search, deadline: float) -> Ending:
        pulse, began = self._supervisor.pulse_for(self._parts[index]), perf_counter()
        return finish(search, Limits(deadline - began), began, pulse=pulse)

    def _search(self, index: int, start: Finding | None, share: _Share) -> Finding:
        part, began = self._parts[index], perf_counter()
        initial = None if start is None else part.local(start.sequence)
        bound = -math.inf if start is None else part.aim_of(start.lower_bound)
        ending = None
        if part.has_crew and not (start and start.runtime) and share.deadline > began:
            bound = max(bound, load_bound(part))
        if jobs := part.as_instance():
            ending = self._sequence(index, jobs, initial, share)
            bound = max(bound, ending.standing.lower_bound)
            if initial is None or _aims(part, ending.order) < _aims(part, initial):
                initial = ending.order
            share = share._replace(effort=share.effort * _POLISHING_EFFORT)
        if ending is None or _needs_polishing(part, ending):
            team = self._team(part, initial, bound, share)
            later = self._finish(index, team, team.deadline)
            was_cut = ending and ending.reason == "time_limit" and later.reason != "optimal"
            ending = later._replace(reason="time_limit") if was_cut else later
            initial, bound = ending.order, ending.standing.lower_bound
        assert initial is not None
        values = part.value_of(_aims(part, initial)[0]), part.value_of(bound)
        self._supervisor.note_end(part, *values)
        runtime = perf_counter() - began
        found = Finding(part.modes[initial], *values, ending.reason, runtime=runtime)
        return replace(found, iterations=ending.standing.iterations)

    def _team(self, part: Part, initial: Indices | None, bound: float, share: _Share) -> Team:
        seconds = max(share.deadline - perf_counter(), 0)
        # Past the deadline only the first plan is wanted, and one member gives that.
        members = share.members if seconds else 1
        generators = [seeded([self._budget.seed, member]) for member in range(members)]
        uses_time, effort = self._budget.uses_time, share.effort
        if uses_time:
            effort = max(seconds, WAIT_SECONDS) / _SECONDS_PER_EFFORT
        team = Team(part.core, generators, effort, share.deadline, uses_time, initial, bound)
        self._least_spare = max(self._least_spare, _PLANS_PER_GO * team.first_plan_seconds)
        return team

    def _sequence(
        self, index: int, jobs: Instance, initial: Indices | None, share: _Share
    ) -> Ending:
        """By `best`. Spare cores run it with other seeds."""
        now = perf_counter()
        deadline = now + _PROVING_SHARE * (share.deadline - now)
        options = {"then": 1 + GOALS.index("late"), "effort": share.effort}

        def run(member: int) -> Ending:
            generator = seeded([self._budget.seed, member] if member else self._budget.seed)
            search = NativeSearch("best", jobs, options, initial, generator)
            return self._finish(index, search, deadline)

        with ThreadPoolExecutor(share.members) as pool:
            endings = list(pool.map(run, range(share.members)))
        best = min(endings, key=lambda each: _aims(self._parts[index], each.order))
        bound = max(each.standing.lower_bound for each in endings)
        return best._replace(standing=best.standing._replace(lower_bound=bound))


def _aims(part: Part, sequence: Indices) -> tuple[float, float]:
    return part.core.evaluate(sequence)[1]


def _needs_polishing(part: Part, ending: Ending) -> bool:
    """`best` counts late orders, and knows nothing of their weights."""
    if ending.reason != "optimal":
        return ending.reason != "interrupted"
    return ending.standing.best > 0 and bool(np.ptp(part.core.data.orders["weight"]))
