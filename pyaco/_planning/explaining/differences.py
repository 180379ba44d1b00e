"""What differs between any two plans, by their rows: for the customers, and on the floor."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from pyaco._intake.building.joins import key_of
from pyaco._intake.stored_plans import StoredPlan
from pyaco._io.tables.labels import parse_ids
from pyaco._io.tables.names import fold
from pyaco._model.bookings import Booking
from pyaco._model.ids import JobId
from pyaco._model.wording import day_of
from pyaco._planning.explaining.comparison import (
    Comparison,
    Shift,
    Shipment,
    Shipments,
    differs,
    gathered,
    time_between,
)
from pyaco._planning.formulation.problem import Problem
from pyaco._planning.progress.changes import longest_rising
from pyaco._util.display import natural
from pyaco._util.errors import InputError

_DAYS_ON_THE_FLOOR = 2  # today and tomorrow


@dataclass(frozen=True)
class MachineChange:
    """A `machine` now runs the steps that are `added`, and no longer those that are `dropped`.

    Those that are `moved` have another place in its sequence, and those that have `slid` only
    start at another time. A step is written as ORDER/STEP.
    """

    machine: str
    added: tuple[str, ...]
    dropped: tuple[str, ...]
    moved: tuple[str, ...]
    slid: tuple[str, ...]


@dataclass(frozen=True)
class Differences:
    """The fields of the public Diff, which explains them."""

    orders: tuple[Shift, ...]
    now_late: tuple[JobId, ...]
    now_on_time: tuple[JobId, ...]
    late: tuple[int, int]
    days: tuple[date, ...]
    machines: tuple[MachineChange, ...]
    objective: str | None
    values: tuple[float, float] | None
    time_unit: str | None


def differences_between(old: StoredPlan, new: StoredPlan) -> Differences:
    if (old.start is None) != (new.start is None):
        raise InputError(
            f"only one of {old.name} and {new.name} has dates, so they cannot be compared"
        )
    before, after = _shipments(old), _shipments(new)
    compared = Comparison(before, after)
    values = None
    if old.shop and old.objective:
        values = compared.values(Problem(old.shop), old.objective)
    days = _first_days(old, new)
    return Differences(
        tuple(compared.shifts),
        compared.now_late,
        compared.now_on_time,
        (_count_of_late(before), _count_of_late(after)),
        days,
        tuple(_machine_changes(old, new, days)),
        old.objective,
        values,
        old.shop.time_unit if old.shop else None,
    )


def _shipments(plan: StoredPlan) -> Shipments:
    names = list(dict.fromkeys(row.id for row in plan.rows))
    ids = dict(zip(names, parse_ids([*names]), strict=True))
    ids |= {str(order.id): order.id for order in plan.shop.orders} if plan.shop else {}
    return gathered(
        Shipment(ids[row.id], row.end, row.due, _is_late(row, plan)) for row in plan.rows
    )


def _is_late(row: Booking, plan: StoredPlan) -> bool:
    """A row that was edited may still show the lateness that it had."""
    if row.lateness is not None and not plan.is_edited:
        return row.lateness > 0
    return row.due is not None and time_between(row.due, row.end) > 0


def _count_of_late(shipments: Shipments) -> int:
    return sum(each.is_late for each in shipments.values())


def _later_start(old: StoredPlan, new: StoredPlan) -> Any:
    if old.start and new.start:
        return new.start if time_between(old.start, new.start) > 0 else old.start
    return -1


def _first_days(old: StoredPlan, new: StoredPlan) -> tuple[date, ...]:
    """Return the first days, of those that both plans cover, on which a step starts or ends."""
    start = _later_start(old, new)
    if not isinstance(start, datetime):
        return ()
    rows = [*old.rows, *new.rows]
    days = {row.start.date() for row in rows} | {day_of(row.end) for row in rows}
    return tuple(sorted(day for day in days if day >= start.date())[:_DAYS_ON_THE_FLOOR])


def _lanes(plan: StoredPlan, start: Any, has_steps: bool) -> dict[str, dict[Any, Booking]]:
    """Return each machine's rows that are not over by the start, in running order and by key."""
    lanes: dict[str, dict[Any, Booking]] = {}
    for row in sorted(plan.rows, key=lambda each: time_between(start, each.start)):
        if time_between(start, row.end) > 0:
            lane, visit = lanes.setdefault(fold(row.machine), {}), 0
            step = key_of(row.step or "") if has_steps else ""
            while (row.id, step, visit) in lane:
                visit += 1
            lane[row.id, step, visit] = row
    return lanes


def _machine_changes(
    old: StoredPlan, new: StoredPlan, days: Sequence[date]
) -> Iterator[MachineChange]:
    start = _later_start(old, new)
    has_steps = bool(old.rows[0].step and new.rows[0].step)
    names = {fold(row.machine): row.machine for row in (*old.rows, *new.rows)}
    old_lanes, new_lanes = _lanes(old, start, has_steps), _lanes(new, start, has_steps)
    shows_steps = any(len({row.id for row in plan.rows}) < len(plan.rows) for plan in (old, new))

    def within_the_days(lane: dict[Any, Booking]) -> dict[Any, Booking]:
        return {key: row for key, row in lane.items() if not days or row.start.date() <= days[-1]}

    def named(rows: Iterator[Booking]) -> tuple[str, ...]:
        return tuple(f"{row.id}/{row.step}" if row.step and shows_steps else row.id for row in rows)

    for machine in sorted(names, key=natural):
        was, now = (within_the_days(lanes.get(machine, {})) for lanes in (old_lanes, new_lanes))
        places = {key: place for place, key in enumerate(was)}
        kept = [key for key in now if key in was]
        in_order = {kept[place] for place in longest_rising([places[key] for key in kept])}
        is_waiting = {key: time_between(start, was[key].start) >= 0 for key in kept}
        change = MachineChange(
            names[machine],
            named(row for key, row in now.items() if key not in was),
            named(row for key, row in was.items() if key not in now),
            named(now[key] for key in kept if key not in in_order),
            named(
                now[key]
                for key in kept
                if key in in_order and is_waiting[key] and differs(was[key].start, now[key].start)
            ),
        )
        if change.added or change.dropped or change.moved or change.slid:
            yield change
