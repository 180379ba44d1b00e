"""Planning again without upsetting the floor: fit in what is new, and let each change pay."""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from time import perf_counter
from typing import NamedTuple

import numpy as np

from pyaco._planning.formulation.parts import Part, whole_of
from pyaco._planning.formulation.problem import Problem, in_order_of
from pyaco._planning.formulation.timetable import Timetable
from pyaco._planning.progress.changes import has_slid, longest_rising
from pyaco._planning.progress.situation import Situation
from pyaco._planning.progress.slots import Slot
from pyaco._planning.search.searcher import Budget
from pyaco._planning.search.supervisor import Supervisor
from pyaco._solver.loop import Limits, finish
from pyaco._solver.native.shops import CoreShop, steady_search
from pyaco._solver.search import Standing
from pyaco._util.arrays import Indices, Ticks, Times
from pyaco._util.randomness import seeded

_PRICE_SHARE = 0.25  # to change a tenth of the steps, a plan must gain this share of a tenth
_FEWEST_PRICED_STEPS = 50  # a smaller shop pays for a change as if it had so many
_LEAST_PRICE = 0.1  # of a mean step's time, for an order of mean weight
_LEAST_COUNT_PRICE = 0.05  # of an order of mean weight, under the objective "late"


class Steadier:
    """Searches from the previous order of things, in the parts of a shop that have news."""

    def __init__(
        self, problem: Problem, parts: Sequence[Part], situation: Situation, supervisor: Supervisor
    ) -> None:
        self._problem, self.parts, self._supervisor = problem, parts, supervisor
        self._old_objective = situation.objective
        self._slots: dict[int, Slot] = {}  # of the steps that can stay on their machines
        self._modes: dict[int, int] = {}
        for step, slot in enumerate(situation.slots):
            if slot and slot.row.machine in map(str, problem.steps[step].times):
                self._slots[step], self._modes[step] = slot, problem.mode_on(step, slot.row.machine)
        front = set(problem.modes["step"][problem.front].tolist())
        kept = sorted(self._modes.keys() - front, key=lambda step: self._slots[step].rank)
        self._previous = np.array([self._modes[step] for step in kept], int)
        self._new_steps = sorted(set(range(len(problem.steps))) - self._modes.keys() - front)
        # Each part with news, and the other places for its new steps that are still to be tried.
        self._unsettled: dict[Part, list[Ticks]] = {}
        self._values: dict[Part, float] = {}  # without the penalties for missed pins
        self.was_cut = False  # by the time limit

    def start(self, fresh: Timetable, budget: Budget) -> Timetable:
        """Return the previous order of things, with the new steps fitted in."""
        tables, ends = list(self._starts(fresh)), self._promised_ends()
        if self._new_steps:
            tables.append(self._fitted(tables, ends, budget))
        problem = self._problem
        worked = problem.time.worked_each(problem.orders["calendar"], tables[-1].order_end)
        sequences = []
        for part in self.parts:
            has_new_steps = np.isin(part.steps, self._new_steps).any()
            if (
                has_new_steps
                and (worked <= ends)[part.orders].all()
                and not _misses_a_pin(tables[-1], part)
            ):
                sequences.append(tables[-1].sequence_of(part))
                continue
            openings = [table.sequence_of(part) for table in tables]
            values = [_value(part.core, part.local(each)) for each in openings]
            best = int(np.argmin(values))
            sequences.append(openings.pop(best))
            if self._has_news(tables[best], part):
                self._unsettled[part] = openings if has_new_steps else []
        return Timetable(problem, np.concatenate(sequences))

    def improved(self, table: Timetable, bounds: Sequence[float], budget: Budget) -> Timetable:
        """Make the changes that pay for themselves. No part's value rises."""
        deadline = perf_counter() + budget.seconds
        total = left = sum(len(part.steps) for part in self._unsettled)
        sequences = []
        for part, bound in zip(self.parts, bounds, strict=True):
            sequence, size = table.sequence_of(part), len(part.steps)
            self._values[part] = table.value_of(part)
            if part in self._unsettled and not self._supervisor.stop_reason:
                seconds = max(deadline - perf_counter(), 0) * size / left
                share = budget._replace(seconds=seconds, effort=budget.effort * size / total)
                sequence, left = self._improved_part(part, sequence, bound, share), left - size
            sequences.append(sequence)
        return Timetable(self._problem, np.concatenate(sequences))

    def _starts(self, fresh: Timetable) -> Iterator[Timetable]:
        """Yield the previous order of things, with the new steps last, first, or as in `fresh`."""
        problem = self._problem
        modes = fresh.mode.copy()
        modes[list(self._modes)] = list(self._modes.values())
        modes[problem.modes["step"][problem.front]] = problem.front
        for times in (np.full(len(fresh.start), np.inf), fresh.earliest[0], fresh.start):
            keys: dict[int, tuple[float, ...]] = {
                step: (times[step], math.inf) for step in self._new_steps
            }
            keys |= {step: (slot.soonest, slot.rank) for step, slot in self._slots.items()}
            # The others are at the front, or join an order's last steps and take no time.
            keys = dict.fromkeys(range(len(modes)), (-math.inf,)) | keys
            yield Timetable(problem, modes[in_order_of(problem.pairs, keys)])
            if not self._new_steps:
                return

    def _has_news(self, table: Timetable, part: Part) -> bool:
        """Whether any of its steps is new, or would run, be due or matter otherwise."""
        problem = self._problem
        has_dues = np.isfinite(problem.due[part.orders]).any()
        if has_dues and self._old_objective not in (None, part.objective):
            return True
        for step in part.steps[part.steps < len(problem.steps)].tolist():
            slot = self._slots.get(step)
            if slot is None or has_slid(table, step, slot):
                return True
            if slot.due != problem.due[problem.order_of[step]]:
                return True
            is_new_pin = not slot.was or slot.was[1].fixed_start != problem.steps[step].fixed_start
            if is_new_pin and table.start[step] > problem.fixed_starts[step]:
                return True
            if slot.was and slot.was[0].weight != problem.order_at(step).weight:
                return True
        return False

    def _promised_ends(self) -> Times:
        """Return, by order and in its working time, the end beyond which it is late or later."""
        problem = self._problem
        planned = np.full(len(problem.due), -np.inf)
        for step, slot in self._slots.items():
            order = problem.order_of[step]
            # An order whose due time has been brought forward was not promised to be late.
            if problem.due[order] >= slot.due:
                planned[order] = max(planned[order], slot.end)
        ends = np.maximum(planned, problem.due)
        for part in self.parts:
            if part.objective == "makespan":
                ends[part.orders] = planned[part.orders].max(initial=0)
        return problem.time.worked_each(problem.orders["calendar"], ends)

    def _fitted(self, starts: Sequence[Timetable], ends: Times, budget: Budget) -> Timetable:
        """Move only the new steps, so that the orders pass these ends by as little as can be."""
        data = whole_of(self._problem, "tardiness").in_clock_time()
        data.orders["due"], data.orders["weight"] = ends, 1
        core = CoreShop(data, "tardiness")
        sequences = [start.sequence.astype(np.intc) for start in starts]
        initial = min(sequences, key=lambda sequence: _value(core, sequence))
        terms = _Terms(self._previous.astype(np.intc), price=math.inf, lower_bound=0)
        found = self._search(core, initial, terms, budget, self._supervisor.pulse_for(None))
        return Timetable(self._problem, found[0].astype(np.int64))

    def _improved_part(self, part: Part, start: Ticks, bound: float, budget: Budget) -> Ticks:
        core, initial, deadline = part.core, part.local(start), perf_counter() + budget.seconds
        previous = part.local(self._previous[np.isin(self._previous, part.modes)])
        value = _value(core, initial)
        terms = _Terms(
            previous, _price(part, min(value, part.aim_of(self._values[part]))), part.aim_of(bound)
        )
        others, self._unsettled[part] = map(part.local, self._unsettled[part]), []
        found = self._search(core, initial, terms, budget, self._supervisor.pulse_for(part))
        for other in others:
            left = budget._replace(seconds=max(deadline - perf_counter(), 0))
            found += self._search(core, other, terms, left, self._supervisor.pulse_for(None))
        best = min(
            (each for each in (initial, *found) if _value(core, each) <= value),
            key=lambda each: (
                _value(core, each) + terms.price * _count_of_changes(core, previous, each)
            ),
        )
        self._supervisor.note_end(part, part.value_of(_value(core, best)), bound)
        sequence: Ticks = part.modes[best]
        return sequence

    def _search(
        self,
        core: CoreShop,
        initial: Indices,
        terms: "_Terms",
        budget: Budget,
        pulse: Callable[[Standing], None],
    ) -> list[Indices]:
        """Run one search on each core, each with its own seed."""
        began = perf_counter()

        def run(member: int) -> Indices:
            generator = seeded([budget.seed, member])
            previous, price, bound = terms
            search = steady_search(
                core,
                previous,
                initial,
                generator,
                effort=budget.effort,
                price=price,
                lower_bound=bound,
            )
            ending = finish(search, Limits(budget.seconds), began, pulse=pulse)
            self.was_cut |= ending.reason == "time_limit"
            return ending.order

        with ThreadPoolExecutor(budget.workers) as pool:
            return self._supervisor.results_of([pool.submit(run, k) for k in range(budget.workers)])


class _Terms(NamedTuple):
    """Of a search: the previous sequence, what a change of it costs, and when to stop."""

    previous: Indices
    price: float
    lower_bound: float


def _misses_a_pin(table: Timetable, part: Part) -> bool:
    steps = part.steps[part.steps < len(table.problem.steps)]
    return bool((table.start[steps] > table.problem.fixed_starts[steps]).any())


def _value(core: CoreShop, sequence: Indices) -> float:
    return core.evaluate(sequence)[1][0]


def _price(part: Part, value: float) -> float:
    """Return what a change of one step must gain, in the core's terms."""
    data = part.core.data
    weight = float(data.orders["weight"].mean()) or 1
    least = _LEAST_PRICE * float(data.modes["time"].mean())
    if part.objective == "tardiness":
        least *= weight
    elif part.objective == "late":
        least = _LEAST_COUNT_PRICE * weight
    return max(_PRICE_SHARE * abs(value) / max(len(part.steps), _FEWEST_PRICED_STEPS), least)


def _count_of_changes(core: CoreShop, previous: Indices, sequence: Indices) -> int:
    ranks = {mode: (rank,) for rank, mode in enumerate(previous.tolist())}
    machines = core.data.modes["machine"][sequence]
    lanes: dict[int, list[tuple[float, ...]]] = {}
    for mode, machine in zip(sequence.tolist(), machines.tolist(), strict=True):
        if mode in ranks:
            lanes.setdefault(machine, []).append(ranks[mode])
    return len(previous) - sum(len(longest_rising(lane)) for lane in lanes.values())
