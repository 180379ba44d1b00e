"""Planning again without upsetting the floor: fit in what is new, and let each change pay."""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from time import perf_counter

import numpy as np

from pyaco._model.staff import Hold
from pyaco._planning.formulation.parts import Part, whole_of
from pyaco._planning.formulation.problem import Problem, in_order_of
from pyaco._planning.formulation.timetable import Timetable
from pyaco._planning.progress.changes import has_slid
from pyaco._planning.progress.situation import Situation
from pyaco._planning.progress.slots import Slot
from pyaco._planning.search.gaps import Gaps
from pyaco._planning.search.prices import price_of, priced, shares_of
from pyaco._planning.search.searcher import Budget, Finding
from pyaco._planning.search.supervisor import Supervisor
from pyaco._solver.loop import Limits, finish
from pyaco._solver.native.shops import CoreShop, SteadyTerms, steady_search
from pyaco._solver.search import Standing
from pyaco._util.arrays import Indices, Ticks, Times
from pyaco._util.errors import InputError
from pyaco._util.randomness import seeded

_GUIDED_PRICE = 0.001  # of a mean time: so little that any saved order pays
# Of the budget.
_SECOND_AIM_SHARE = {"lateness": 0.5, "tardiness": 0.1, "late": 0.5, "makespan": 0}


class Steadier:
    """Searches from the previous order of things, in the parts of a shop that have news."""

    def __init__(
        self, problem: Problem, parts: Sequence[Part], situation: Situation, supervisor: Supervisor
    ) -> None:
        self._problem, self.parts, self._supervisor = problem, parts, supervisor
        self._situation = situation
        self._slots: dict[int, Slot] = {}  # of the steps that can stay on their machines
        self._modes: dict[int, int] = {}
        for step, slot in enumerate(situation.slots):
            if slot and slot.row.machine in map(str, problem.steps[step].times):
                mode_on = problem.mode_on if slot.leader == slot.rank else problem.mode_in_load
                self._slots[step], self._modes[step] = slot, mode_on(step, slot.row.machine)
        front = set(problem.modes["step"][problem.front].tolist())
        kept = sorted(self._modes.keys() - front, key=lambda step: self._slots[step].rank)
        self._previous = np.array([self._modes[step] for step in kept], np.int64)
        self._new_steps = sorted(set(range(len(problem.steps))) - self._modes.keys() - front)
        # Each part with news, and the other places for its new steps that are still to be tried.
        self._unsettled: dict[Part, list[Ticks]] = {}
        self._values: dict[Part, float] = {}  # without the penalties for missed pins
        self._disturbed: list[Part] = []  # in which news may have opened gaps
        self._shares, self._units = shares_of(problem, self._slots), dict[int, Sequence[Hold]]()
        self._is_saved = np.ones(len(problem.due), bool)  # by order: on time in the free search
        self.was_cut = False  # by the time limit

    def start(
        self, fresh: Timetable, budget: Budget, finished: Callable[[Timetable], Timetable]
    ) -> Timetable:
        """Return the previous order of things, with the new steps fitted in. What is news shows
        only in a timetable that is `finished` as the previous plan was."""
        tables, ends = list(self._starts(fresh)), self._promised_ends()
        if self._new_steps:
            tables.append(self._fitted(tables, ends, budget))
        problem = self._problem
        worked = problem.time.worked_each(problem.orders["calendar"], tables[-1].order_end)
        staffed, sequences = self._as_staffed(tables[0]), []
        final = finished(staffed)
        behind_gaps = np.setdiff1d(
            Gaps(final, self._situation).steps_behind(final), self._new_steps
        )
        for part in self.parts:
            is_harmless = (worked <= ends)[part.orders].all() and _keeps_rules(tables[-1], part)
            has_new_steps = np.isin(part.steps, self._new_steps).any()
            if has_new_steps and is_harmless:
                sequences.append(tables[-1].sequence_of(part))
            elif self._has_news(final, part):
                openings = [table.sequence_of(part) for table in tables]
                best = np.argmin([_value(part.core, part.local(each)) for each in openings])
                sequences.append(openings.pop(best))
                self._unsettled[part] = openings if has_new_steps else []
            else:
                sequences.append(staffed.sequence_of(part))
                self._units |= {
                    k: staffed.units[k] for k in part.steps.tolist() if k in staffed.units
                }
            if part in self._unsettled or np.isin(part.steps, behind_gaps).any():
                self._disturbed.append(part)
        return Timetable(problem, np.concatenate(sequences), self._units)

    def _as_staffed(self, table: Timetable) -> Timetable:
        """Give each step the units that it had. The core may choose others, and so other times."""
        units = {step: slot.row.holds for step, slot in self._slots.items() if slot.row.holds}
        if self._problem.has_phases and units:
            with suppress(InputError):  # if those units can no longer do the work
                return Timetable(self._problem, table.sequence, units)
        return table

    def with_gaps_filled(self, table: Timetable) -> Timetable:
        """Make the changes that are free."""
        steps = np.concatenate([np.zeros(0, np.int64), *(part.steps for part in self._disturbed)])
        machines = np.unique(table.machine[steps[steps < len(self._problem.steps)]])
        return Gaps(table, self._situation).filled(table, machines) if len(machines) else table

    def improved(self, table: Timetable, free: Sequence[Finding], budget: Budget) -> Timetable:
        """Make the changes that pay for themselves. No part's value rises.

        `free` has, for each part, what a search that may change anything has found.
        """
        deadline = perf_counter() + budget.seconds
        if any(part.objective == "late" for part in self._unsettled):
            searched = Timetable(self._problem, np.concatenate([each.sequence for each in free]))
            self._is_saved = searched.lateness <= 0
        total = left = sum(len(part.steps) for part in self._unsettled)
        sequences = []
        for part, finding in zip(self.parts, free, strict=True):
            sequence, size = table.sequence_of(part), len(part.steps)
            self._values[part] = table.value_of(part)
            if part in self._unsettled and not self._supervisor.stop_reason:
                seconds = max(deadline - perf_counter(), 0) * size / left
                share = budget._replace(seconds=seconds, effort=budget.effort * size / total)
                sequence, left = self._improved_part(part, sequence, finding, share), left - size
            sequences.append(sequence)
        return Timetable(self._problem, np.concatenate(sequences), self._units)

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
        if has_dues and self._situation.objective not in (None, part.objective):
            return True
        for step in part.steps[part.steps < len(problem.steps)].tolist():
            slot = self._slots.get(step)
            if slot is None or has_slid(table, self._situation, step):
                return True
            # An earlier date that the plan already meets is no news. A later one may help others.
            order = problem.order_of[step]
            if problem.due[order] > slot.due or (
                problem.due[order] < slot.due and table.lateness[order] > 0
            ):
                return True
            is_new_pin = not slot.was or slot.was[1].fixed_start != problem.steps[step].fixed_start
            if is_new_pin and table.start[step] > problem.fixed_starts[step]:
                return True
            if slot.was and slot.was[0].weight != problem.order_at(step).weight:
                return True
            # A pin that was lifted gives a step more machines to choose from.
            if slot.was and len(problem.steps[step].times) > len(slot.was[1].times):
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
        terms = SteadyTerms(self._previous.astype(np.intc), self._shares, price=math.inf)
        found = self._search(core, initial, terms, budget, self._supervisor.pulse_for(None))
        return Timetable(self._problem, found[0].astype(np.int64))

    def _improved_part(self, part: Part, start: Ticks, free: Finding, budget: Budget) -> Ticks:
        """A change pays by the objective, or else by its second aim."""
        core, best, deadline = part.core, part.local(start), perf_counter() + budget.seconds
        previous = part.local(self._previous[np.isin(self._previous, part.modes)])
        (first, second), bound = core.evaluate(best)[1], free.lower_bound
        price = price_of(part, 0, min(first, part.aim_of(self._values[part])))
        terms = SteadyTerms(previous, self._shares[part.steps], price, 0, part.aim_of(bound))
        share = _SECOND_AIM_SHARE[part.objective] if second > 0 else 0
        others, self._unsettled[part] = map(part.local, self._unsettled[part]), []
        own = budget._replace(
            seconds=budget.seconds * (1 - share), effort=budget.effort * (1 - share)
        )
        if part.objective == "late" and free.value < first:
            own = own._replace(seconds=own.seconds / 2, effort=own.effort / 2)
            guided = self._guided(part, best, terms, own)
            if _value(core, guided) <= first:
                best = min(best, guided, key=lambda each: priced(core, terms, each))
        best = self._cheapest(part, [best, *others], terms, own)

        if (second := core.evaluate(best)[1][1]) > 0 and not self._supervisor.stop_reason:
            terms = terms._replace(price=price_of(part, 1, second), aim=1)
            effort = budget.effort * _SECOND_AIM_SHARE[part.objective]
            rest = budget._replace(seconds=max(deadline - perf_counter(), 0), effort=effort)
            best = self._cheapest(part, [best], terms, rest)
        self._supervisor.note_end(part, part.value_of(_value(core, best)), bound)
        sequence: Ticks = part.modes[best]
        return sequence

    def _guided(self, part: Part, start: Indices, terms: SteadyTerms, budget: Budget) -> Indices:
        """Give up the orders that the free search gave up, and try to save all the others.

        A count of late orders is flat, so single moves seldom find a better set to give up.
        """
        orders = part.core.data.orders.copy()
        orders["weight"] = self._is_saved[part.orders]
        core = CoreShop(part.core.data._replace(orders=orders), "tardiness")
        price = _GUIDED_PRICE * float(core.data.modes["time"].mean())
        terms = terms._replace(price=price, lower_bound=0)
        found = self._search(core, start, terms, budget, self._supervisor.pulse_for(None))
        return min(found, key=lambda each: priced(core, terms, each))

    def _cheapest(
        self, part: Part, starts: list[Indices], terms: SteadyTerms, budget: Budget
    ) -> Indices:
        """Search from each start. The result's value is no more than that of the first."""
        core, deadline, found = part.core, perf_counter() + budget.seconds, starts[:1]
        for start in starts:
            left = budget._replace(seconds=max(deadline - perf_counter(), 0))
            pulse = self._supervisor.pulse_for(part if start is starts[0] else None)
            found += self._search(core, start, terms, left, pulse)
        allowed = (each for each in found if _value(core, each) <= _value(core, starts[0]))
        return min(allowed, key=lambda each: priced(core, terms, each))

    def _search(
        self,
        core: CoreShop,
        initial: Indices,
        terms: SteadyTerms,
        budget: Budget,
        pulse: Callable[[Standing], None],
    ) -> list[Indices]:
        """Run one search on each core, each with its own seed."""
        began = perf_counter()

        def run(member: int) -> Indices:
            search = steady_search(
                core, initial, terms, budget.effort, seeded([budget.seed, member])
            )
            ending = finish(search, Limits(budget.seconds), began, pulse=pulse)
            self.was_cut |= ending.reason == "time_limit"
            return ending.order

        with ThreadPoolExecutor(budget.workers) as pool:
            return self._supervisor.results_of([pool.submit(run, k) for k in range(budget.workers)])


def _keeps_rules(table: Timetable, part: Part) -> bool:
    """Whether it misses no pin, and no longest wait."""
    steps = part.steps[part.steps < len(table.problem.steps)]
    is_pinned_late = table.start[steps] > table.problem.fixed_starts[steps]
    return not (is_pinned_late | (table.overlong_waits[steps] > 0)).any()


def _value(core: CoreShop, sequence: Indices) -> float:
    return core.evaluate(sequence)[1][0]
