"""Which row of a plan, or which step that it knew to be over, each step of a list is.

It is settled here once, together with how the plan spells its names. Later code compares exactly.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

from pyaco._intake.building.joins import key_of
from pyaco._intake.stored_plans import SHOWN_ROUNDING, StoredPlan
from pyaco._io.tables.names import fold
from pyaco._io.tables.numbers import readings_of
from pyaco._model.bookings import Booking
from pyaco._model.orders import DoneStep, Order, label_of
from pyaco._model.shop import Shop
from pyaco._model.staff import Hold, Staff


def respelled(plan: StoredPlan, shop: Shop) -> StoredPlan:
    """Return a plan whose rows name the machines, the orders and the units as the shop does."""
    rows = plan.rows
    machines = _spellings((row.machine for row in rows), (m.name for m in shop.machines), fold)
    ids = {row.id: row.id for row in rows}
    if plan.shop is None:  # A spreadsheet may have made 7 of 007.
        absent = {str(order.id) for order in shop.orders} - ids.keys()
        strange = ids.keys() - {str(order.id) for order in shop.orders}
        ids |= _spellings(strange, sorted(absent), _as_in_a_spreadsheet)
    holds = _holds_among({hold for row in rows for hold in row.holds}, shop)
    rows = [
        row._replace(
            machine=machines[row.machine], id=ids[row.id], holds=tuple(holds[h] for h in row.holds)
        )
        for row in rows
    ]
    return replace(plan, rows=_on_copies(rows, shop))


def _as_in_a_spreadsheet(name: str) -> object:
    readings = readings_of(name)
    return min(readings) if readings else key_of(name)


def _holds_among(holds: set[Hold], shop: Shop) -> dict[Hold, Hold]:
    """What looks like a phase may be the end of a unit's name."""
    units = Staff(shop.resources, shop.origin).index if holds else {}
    spelled, found = _spellings((hold.unit for hold in holds), units, fold), {}
    for hold in holds:
        unit, whole = spelled[hold.unit], f"{hold.unit} ({hold.during})"
        is_a_name = unit not in units and whole in units
        found[hold] = Hold(whole, "all") if is_a_name else Hold(unit, hold.during)
    return found


def _on_copies(rows: list[Booking], shop: Shop) -> list[Booking]:
    """Put each row that names a counted machine on the copy that has been free the longest."""
    copies: dict[str, list[str]] = {}
    for machine in shop.machines:
        if str(machine.name).startswith(f"{machine.group} #"):
            copies.setdefault(fold(str(machine.group)), []).append(str(machine.name))
    known, ends = {str(machine.name) for machine in shop.machines}, dict[str, Any]()
    for index in sorted(range(len(rows)), key=lambda k: rows[k].start) if copies else ():
        row = rows[index]
        if row.machine not in known and (own := copies.get(fold(row.machine))):
            unused = [name for name in own if name not in ends]
            row = rows[index] = row._replace(
                machine=(unused or sorted(own, key=ends.__getitem__))[0]
            )
        ends[row.machine] = row.end
    return rows


def _spellings(
    written: Iterable[str], known: Iterable[object], key: Callable[[str], object]
) -> dict[str, str]:
    """Map each written name to itself if it is known, and else to a known one with its key."""
    distinct, exact = set(written), dict.fromkeys(map(str, known))
    loose = {key(name): name for name in exact} if distinct - exact.keys() else {}
    return {name: name if name in exact else loose.get(key(name), name) for name in distinct}


class _Candidate(NamedTuple):
    found: int | DoneStep  # the index of a row
    label: str | None
    machine: str | None
    work: object  # of the whole step
    lot: int | None
    step_lot: int
    is_over: bool  # by the shop's start


def _candidates(plan: StoredPlan, shop: Shop) -> Iterator[tuple[str, _Candidate]]:
    """The work in a load says nothing of a step's own time."""
    loaded = {fold(machine.name) for machine in shop.machines if machine.capacity}
    for index, row in enumerate(plan.rows):
        work, lot = None if fold(row.machine) in loaded else row.work, None
        if plan.shop and row.place:
            order = plan.shop.orders[row.place[0]]
            done, lot = order.steps[row.place[1]].work_done, order.lot
            if work is not None and isinstance(done, int | float):
                work += done
        label = row.step and key_of(row.step)
        is_over = isinstance(shop.origin, datetime) and _wall(row.end) <= _wall(shop.origin)
        yield row.id, _Candidate(index, label, fold(row.machine), work, lot, row.lot, is_over)
    released = (DoneStep(order, step) for order, step in plan.done or ())
    for step in (*(plan.shop.done if plan.shop else ()), *released):
        machine = None if step.machine is None else fold(step.machine)
        facts = (
            key_of(step.step),
            machine,
            None if machine in loaded else step.work,
            step.lot,
            step.step_lot,
        )
        yield str(step.order), _Candidate(step, *facts, is_over=True)


def _wall(moment: Any) -> Any:
    return moment.replace(tzinfo=None) if moment.tzinfo else moment


def match_steps(shop: Shop, plan: StoredPlan) -> list[int | DoneStep | None]:
    """Return, for each step of the shop in turn, its row's index, its done step, or None."""
    pools: dict[str, list[_Candidate]] = {}
    for name, candidate in _candidates(plan, shop):
        pools.setdefault(name, []).append(candidate)
    # A step of an order that is not cut goes with the first lot of one that is.
    by_label: dict[tuple[str, str | None, int], list[_Candidate]] = {}
    for name, pool in pools.items():
        for candidate in pool:
            by_label.setdefault((name, candidate.label, candidate.step_lot or 1), []).append(
                candidate
            )

    places = [(order, place) for order in shop.orders for place in range(len(order.steps))]
    found: list[_Candidate | None] = [None] * len(places)
    taken: set[int] = set()
    # The sure matches come first, so that a doubtful one takes nobody's row.
    for is_strict in (True, False):
        for index, (order, place) in enumerate(places):
            if found[index] is None:
                name, step = str(order.id), order.steps[place]
                label, lot = key_of(label_of(order, place)), step.lot or 1
                pool = by_label.get((name, label, lot)) or by_label.get((name, None, lot), [])
                if lot > 1 and not pool:  # What was done before it was cut is done for each lot.
                    uncut = by_label.get((name, label, 1), ())
                    found[index] = next((e for e in uncut if e.is_over and not e.step_lot), None)
                if step.name is None and step.number is None and not is_strict:
                    pool = pools.get(name, [])  # its place in the order is all that names it
                free = [each for each in pool if id(each) not in taken]
                if best := _best(free, order, place, is_strict):
                    found[index] = best
                    taken.add(id(best))
    return [candidate and candidate.found for candidate in found]


def _best(
    pool: Sequence[_Candidate], order: Order, place: int, is_strict: bool
) -> _Candidate | None:
    """Steps that share an id and a name are told apart by machine, by work, and then by lot."""
    step = order.steps[place]
    # With a set-up or with people's own times, its work is not just its time.
    is_plain = not (step.setup or step.own_times)
    times = {fold(machine): time if is_plain else None for machine, time in step.times.items()}
    label = key_of(label_of(order, place))

    def misfits(each: _Candidate) -> tuple[bool, ...]:
        time = times.get(each.machine or "")
        are_numbers = isinstance(time, int | float) and isinstance(each.work, int | float)
        is_other_work = are_numbers and abs(time - each.work) > SHOWN_ROUNDING  # type: ignore[operator]
        is_elsewhere = each.machine is not None and each.machine not in times
        return (
            is_elsewhere,
            is_other_work,
            each.label not in (label, None),
            each.lot not in (order.lot, None),
        )

    best = min(pool, key=misfits, default=None)
    if best is None:
        return None
    is_elsewhere, is_other_work, has_other_label, _ = misfits(best)
    if is_strict:
        return None if is_elsewhere or is_other_work else best
    is_named = not has_other_label and (best.label is not None or len(order.steps) == 1)
    return best if is_named or not is_elsewhere else None
