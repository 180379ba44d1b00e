"""What has changed since a previous plan."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pyaco._model.ids import JobId
from pyaco._model.orders import label_of
from pyaco._planning.explaining.comparison import (
    Comparison,
    Shipment,
    gathered,
    shipments_in,
)
from pyaco._planning.formulation.timetable import Timetable
from pyaco._planning.progress.situation import Situation


@dataclass(frozen=True)
class Changes:
    """What differs from the previous plan.

    `done` counts the steps that have ended since, and `running` those that are under way.
    A step is changed if it has another machine, or another place in its machine's sequence.
    `moved_steps` counts the changed steps, and `other_machine` those of them on another machine.
    `slid_steps` counts the unchanged steps that end at another time.

    The other fields hold the ids of orders: those with a changed step (`moved`), those that are
    `new`, and those that are `now_late` or `now_on_time`. `days` pairs each order that ships on
    another day with the days by which it is later, and `steps` pairs each changed step with its
    order.
    """

    done: int
    running: int
    moved: tuple[JobId, ...]
    moved_steps: int
    other_machine: int
    new: tuple[JobId, ...]
    now_late: tuple[JobId, ...]
    now_on_time: tuple[JobId, ...]
    slid_steps: int = 0
    days: tuple[tuple[JobId, int], ...] = ()
    steps: tuple[tuple[JobId, JobId | float], ...] = ()


def has_slid(table: Timetable, situation: Situation, step: int) -> bool:
    slot = situation.slots[step]
    return bool(slot and abs(table.end[step] - slot.end) >= situation.rounding)


def changes_in(table: Timetable, situation: Situation) -> Changes:
    problem = table.problem
    known = {step: slot for step, slot in enumerate(situation.slots) if slot}
    elsewhere, changed = [], []
    for machine, lane in table.lanes.items():
        name = str(problem.shop.machines[machine].name)
        old = [step for step in lane.tolist() if step in known]
        stayed = [step for step in old if known[step].row.machine == name]
        elsewhere += [step for step in old if known[step].row.machine != name]
        if problem.shop.machines[machine].outside:  # which has no sequence
            continue
        in_order = longest_rising([known[step].rank for step in stayed])
        changed += [step for place, step in enumerate(stayed) if place not in in_order]
    moved = {*changed, *elsewhere}
    ids = [order.id for order in problem.shop.orders]
    planned = set(problem.order_of[list(known)].tolist())
    previous = gathered(
        Shipment(slot.row.id, slot.row.end, slot.row.due, (slot.row.lateness or 0) > 0)
        for slot in known.values()
    )
    compared = Comparison(previous, shipments_in(table))
    return Changes(
        done=situation.newly_done,
        running=situation.running,
        moved=tuple(ids[order] for order in np.unique(problem.order_of[sorted(moved)]).tolist()),
        moved_steps=len(moved),
        other_machine=len(elsewhere),
        new=tuple(name for order, name in enumerate(ids) if order not in planned),
        now_late=compared.now_late,
        now_on_time=compared.now_on_time,
        slid_steps=sum(has_slid(table, situation, step) for step in known if step not in moved),
        days=tuple((shift.id, shift.days) for shift in compared.shifts if shift.days),
        steps=tuple(
            (problem.order_at(step).id, label_of(problem.order_at(step), problem.place_of(step)))
            for step in sorted(moved)
        ),
    )


def longest_rising(keys: Sequence[int]) -> set[int]:
    """Return the places of a longest increasing subsequence, by patience sorting."""
    tops: list[int] = []
    below: list[int | None] = []
    for place, key in enumerate(keys):
        pile = bisect_left(tops, key, key=keys.__getitem__)
        below.append(tops[pile - 1] if pile else None)
        tops[pile : pile + 1] = [place]
    found, last = set(), tops[-1] if tops else None
    while last is not None:
        found.add(last)
        last = below[last]
    return found
