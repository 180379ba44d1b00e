"""What has changed since a previous plan."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pyaco._io.tables.names import fold
from pyaco._model.ids import JobId
from pyaco._planning.progress import Situation
from pyaco._planning.replay import Slot
from pyaco._planning.timetable import Timetable

SAME_TICKS = 1000  # a spreadsheet may have dropped the milliseconds


@dataclass(frozen=True)
class Changes:
    """What differs from the previous plan.

    `done` counts the steps that have ended since, and `running` those that are under way.
    A step is changed if it has another machine, or another place in its machine's sequence.
    `moved_steps` counts the changed steps, and `other_machine` those of them on another machine.
    `slid_steps` counts the unchanged steps that end at another time.

    The other fields hold the ids of orders: those with a changed step (`moved`), those that are
    `new`, and those that are `now_late` or `now_on_time`.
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


def has_slid(table: Timetable, step: int, slot: Slot) -> bool:
    slack = SAME_TICKS if table.problem.shop.origin else 0.5
    return bool(abs(table.end[step] - slot.end) >= slack)


def changes_in(table: Timetable, situation: Situation) -> Changes:
    problem = table.problem
    known = {step: slot for step, slot in enumerate(situation.slots) if slot}
    elsewhere, changed = [], []
    for machine, lane in table.lanes.items():
        name = fold(problem.shop.machines[machine].name)
        old = [step for step in lane.tolist() if step in known]
        stayed = [step for step in old if fold(known[step].row.machine) == name]
        elsewhere += [step for step in old if fold(known[step].row.machine) != name]
        if problem.shop.machines[machine].outside:  # which has no sequence
            continue
        in_order = longest_rising([known[step].order_key for step in stayed])
        changed += [step for place, step in enumerate(stayed) if place not in in_order]
    moved = {*changed, *elsewhere}
    ids = [order.id for order in problem.shop.orders]
    was_late = {int(problem.order_of[k]): (slot.row.lateness or 0) > 0 for k, slot in known.items()}
    is_late = (table.lateness > 0).tolist()
    return Changes(
        done=situation.newly_done,
        running=situation.running,
        moved=tuple(ids[order] for order in np.unique(problem.order_of[sorted(moved)]).tolist()),
        moved_steps=len(moved),
        other_machine=len(elsewhere),
        new=tuple(name for order, name in enumerate(ids) if order not in was_late),
        now_late=tuple(ids[order] for order, was in was_late.items() if is_late[order] and not was),
        now_on_time=tuple(
            ids[order] for order, was in was_late.items() if was and not is_late[order]
        ),
        slid_steps=sum(has_slid(table, k, slot) for k, slot in known.items() if k not in moved),
    )


def longest_rising(keys: Sequence[tuple[float, ...]]) -> set[int]:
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
