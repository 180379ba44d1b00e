"""Filling the gaps that news has opened, so that no machine waits in front of work that is ready.

A step moves into a gap on its own machine if that delays no other, which is a global left shift.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from pyaco._planning.formulation.problem import in_order_of
from pyaco._planning.formulation.timetable import Timetable
from pyaco._planning.progress.situation import Situation
from pyaco._solver.native.shops import Records
from pyaco._util.arrays import Indices, Ticks, Times

_WORK = 1e7  # in steps that are timed
_CALL_WORK = 1000  # what one timing of a sequence costs beside its steps
_ROUND_WORK = 30  # for each step, to put a sequence in the order of time


class Gaps:
    def __init__(self, table: Timetable, situation: Situation) -> None:
        problem = self._problem = table.problem
        self._rounding, self._work_left = situation.rounding, _WORK
        fixed = problem.modes["step"][np.append(problem.front, problem.set_ups)]
        self._is_fixed = np.isin(np.arange(len(problem.steps)), fixed)
        self._may_move = ~self._is_fixed & ~np.isfinite(problem.fixed_starts)
        # By step, the time for which its machine was to stand idle before it.
        ends: dict[str, float] = {}
        frees = {}
        for slot in sorted(situation.planned, key=lambda each: each.rank):
            frees[slot.rank], ends[slot.row.machine] = ends.get(slot.row.machine, 0), slot.end
        spans = [(frees[slot.rank], slot.start) if slot else (0, 0) for slot in situation.slots]
        calendars = table.calendar[: len(spans)]
        first, last = (problem.time.worked_each(calendars, e) for e in np.array(spans).clip(0).T)
        self._planned_gaps = last - first

    def steps_behind(self, table: Timetable) -> Ticks:
        """List the steps that a gap has opened before."""
        found = [
            lane[self._open_places(machine, lane, table.start, table.end)[0]]
            for machine, lane in table.lanes.items()
        ]
        return np.concatenate(found)

    def filled(self, table: Timetable, machines: Ticks) -> Timetable:
        """Fill the gaps on these machines, until nothing more fits or the work is spent."""
        while (
            self._work_left > 0 and np.isin(table.machine[self.steps_behind(table)], machines).any()
        ):
            self._work_left -= _ROUND_WORK * len(table.sequence)
            start = sequence = in_order_of_time(table)
            timings = table.core.evaluate(sequence)[0]
            for machine in machines.tolist():
                while found := self._shift_on(table, machine, sequence, timings):
                    sequence, timings = found
            if sequence is start:
                break
            table = Timetable(self._problem, sequence.astype(np.int64), table.units)
        return table

    def _open_places(
        self, machine: int, lane: Ticks, starts: Times, ends: Times
    ) -> tuple[Ticks, Times, Times]:
        """Return the places in a lane with a new gap before them, and the working times at which
        each step's machine is free and at which the step starts."""
        problem, (calendar, *_, busy_until) = (
            self._problem,
            self._problem.machines[machine].tolist(),
        )
        frees = problem.time.worked(calendar, np.append(busy_until, ends[lane][:-1]))
        begins = problem.time.worked(calendar, starts[lane])
        is_new = begins - frees >= self._planned_gaps[lane] + self._rounding
        is_new &= ~self._is_fixed[lane] & (not problem.shop.machines[machine].outside)
        return np.flatnonzero(is_new), frees, begins

    def _shift_on(
        self, table: Timetable, machine: int, sequence: Indices, timings: Records
    ) -> tuple[Indices, Records] | None:
        """Return the sequence and the times after the first shift on a machine that delays none."""
        penalty = (
            table.core.times_and_penalty(sequence)[1] if self._problem.has_penalties else np.inf
        )
        for step, trial in self._trials(table, machine, sequence, timings):
            if self._work_left <= 0:
                break
            self._work_left -= _CALL_WORK + len(trial)
            found, its_penalty = table.core.times_and_penalty(trial)
            is_harmless = (found["end"] <= timings["end"]).all() and its_penalty <= penalty
            if is_harmless and found["end"][step] < timings["end"][step]:
                return trial, found
        return None

    def _trials(
        self, table: Timetable, machine: int, sequence: Indices, timings: Records
    ) -> Iterator[tuple[int, Indices]]:
        problem, steps = self._problem, self._problem.modes["step"][sequence]
        lane, turns = steps[table.machine[steps] == machine], steps.argsort()
        if not len(lane) or self._work_left <= 0:
            return
        self._work_left -= _CALL_WORK + len(sequence)
        places, frees, begins = self._open_places(machine, lane, timings["start"], timings["end"])
        readies = problem.time.worked(int(table.calendar[lane[0]]), timings["ready"][lane])
        for place in places.tolist():
            fits = np.maximum(readies, frees[place]) + table.work[lane] <= begins[place]
            for step in lane[place + 1 :][(fits & self._may_move[lane])[place + 1 :]].tolist():
                awaited = [*problem.links["before"][problem.links["after"] == step], *lane[:place]]
                first = max(turns[awaited].max(initial=-1) + 1, len(problem.front))
                last, rest = turns[lane[place]], np.delete(sequence, turns[step])
                # With needs, the place in the sequence also decides whom a unit serves first.
                tried = {last, first, (first + last) // 2} if problem.goes_by_turns else {last}
                for turn in sorted(tried, reverse=True) if first <= last else ():
                    yield step, np.insert(rest, turn, sequence[turns[step]])


def in_order_of_time(table: Timetable) -> Indices:
    """Return a sequence with the steps in the order of their starts, if that keeps the times."""
    problem, front = table.problem, len(table.problem.front)
    steps = problem.modes["step"][table.sequence].tolist()
    users: dict[object, list[int]] = {}
    for step, machine in zip(steps, problem.modes["machine"][table.sequence].tolist(), strict=True):
        users.setdefault(machine, []).append(step)
        for hold in table.holds_of(step) if problem.has_phases else ():
            users.setdefault(hold.unit, []).append(step)
    pairs = [pair for own in users.values() for pair in pairwise(dict.fromkeys(own))]
    starts = np.append(np.full(front, -1), table.start[steps[front:]])
    keys = dict(zip(steps, starts.argsort(kind="stable").argsort().tolist(), strict=True))
    found = table.mode[in_order_of([*problem.pairs, *pairs], keys)].astype(np.intc)
    own = table.sequence.astype(np.intc)
    (timings, penalty), (_, own_penalty) = map(table.core.times_and_penalty, (found, own))
    return found if (timings["end"] <= table.end).all() and penalty <= own_penalty else own
