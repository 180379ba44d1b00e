"""The rows of a previous plan, in ticks from the new start, and how far each step has come."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from itertools import accumulate, pairwise
from typing import NamedTuple

from pyaco._intake.stored_plans import StoredPlan
from pyaco._model.bookings import Booking
from pyaco._model.ids import JobId
from pyaco._model.orders import Order, Step
from pyaco._planning.formulation.problem import Problem, in_order_of


class Phase(Enum):
    WAITING = auto()  # for its machine. It may have made some pieces before
    SETUP = auto()
    RUN = auto()
    DONE = auto()


class StepProgress(NamedTuple):
    """How far a step has come by the new start. The amounts and `ended` are in ticks."""

    phase: Phase
    machine: JobId | None = None  # None if the list does not give it the machine that it had
    units: tuple[str, ...] = ()
    done: float = 0  # of its set-up and its run
    setup_left: float = 0
    run_left: float = 0
    ended: float | None = None
    has_grown: bool = False  # the list gives it more work than the plan did

    @property
    def is_under_way(self) -> bool:
        return self.phase in (Phase.SETUP, Phase.RUN)


class Slot(NamedTuple):
    row: Booking
    was: tuple[Order, Step] | None  # in the previous plan's shop
    step: int | None  # in the new list
    changeover_start: float
    start: float
    run_start: float
    end: float
    due: float
    rank: int = 0  # in the plan's one sequence
    soonest: float = 0  # the least start, of it and of those that follow it in that sequence
    leader: int = 0  # the rank of the first step of its load, or else its own
    progress: StepProgress = StepProgress(Phase.WAITING)


def slots_of(problem: Problem, plan: StoredPlan, matches: Sequence[object]) -> list[Slot]:
    """Return one for each row. `matches` has, for each step of the list, the index of its row."""
    rows, ticks = plan.rows, problem.timeline.ticks
    steps = {row: step for step, row in enumerate(matches) if isinstance(row, int)}
    phases = ("changeover_start", "start", "run_start") if plan.has_needs else ("start",) * 3
    times = [ticks([getattr(row, name) for row in rows]).tolist() for name in (*phases, "end")]
    times.append(ticks([row.due for row in rows], math.inf).tolist())
    slots = [
        Slot(row, _planned_step(plan, row), steps.get(index), *own)
        for index, (row, *own) in enumerate(zip(rows, *times, strict=True))
    ]
    backwards = _sequence(problem, plan, slots)[::-1]
    soonest = accumulate((slots[index].start for index in backwards), min)
    for place, (index, start) in enumerate(zip(backwards, soonest, strict=True), 1):
        slots[index] = slots[index]._replace(rank=len(slots) - place, soonest=start)
    shop = plan.shop or problem.shop
    loaded = {str(machine.name) for machine in shop.machines if machine.capacity}
    leaders: dict[object, int] = {}
    for index in reversed(backwards):
        slot = slots[index]
        is_in_a_load = slot.row.machine in loaded and slot.start < slot.end
        load = (slot.row.machine, slot.end) if is_in_a_load else slot.rank
        slots[index] = slot._replace(leader=leaders.setdefault(load, slot.rank))
    return slots


def _planned_step(plan: StoredPlan, row: Booking) -> tuple[Order, Step] | None:
    if plan.shop is None or row.place is None:
        return None
    order = plan.shop.orders[row.place[0]]
    return order, order.steps[row.place[1]]


def _sequence(problem: Problem, plan: StoredPlan, slots: Sequence[Slot]) -> list[int]:
    """Units serve steps in the order of the sequence, which need not be that of their starts."""
    goes_by_turns = plan.has_needs or problem.goes_by_turns
    if goes_by_turns and plan.rows[0].turn is not None:
        return sorted(range(len(slots)), key=lambda index: slots[index].row.turn or 0)
    keys = {index: (slot.start, slot.end) for index, slot in enumerate(slots)}
    found = in_order_of(precedences(problem, slots), keys) if goes_by_turns else []
    # Only a plan that breaks the rules has a circle, whose steps are then left over.
    return [*found, *sorted(keys.keys() - set(found), key=lambda index: (keys[index], index))]


def precedences(problem: Problem, slots: Sequence[Slot]) -> Iterator[tuple[int, int]]:
    """Yield the pairs of slots that follow each other on a machine, with a unit or in a routing."""
    vendors = {str(machine.name) for machine in problem.shop.machines if machine.outside}
    uses: dict[tuple[str, str], list[tuple[float, float, int]]] = defaultdict(list)
    for index, slot in enumerate(slots):
        if slot.row.machine not in vendors:
            uses["machine", slot.row.machine].append((slot.start, slot.end, index))
        for unit, during in slot.row.holds:
            begin = slot.run_start if during == "run" else slot.changeover_start
            uses["unit", unit].append((begin, slot.end, index))
    for own in uses.values():
        yield from ((a[2], b[2]) for a, b in pairwise(sorted(own)) if a[2] != b[2])
    indices = {slot.step: index for index, slot in enumerate(slots)}
    for before, after, _ in problem.links.tolist():
        if before in indices and after in indices:
            yield indices[before], indices[after]
