"""What is said of the differences between two plans, and of a quote."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime

from pyaco._model.ids import JobId
from pyaco._model.orders import Moment
from pyaco._model.times import from_instant, instant_of
from pyaco._model.wording import AIMS, day_text, days_between, moment_text, value_text
from pyaco._planning.explaining.differences import Differences, MachineChange
from pyaco._planning.quotes import Delayed
from pyaco._report.description import Description
from pyaco._util.display import counted, first_few, printable
from pyaco._util.shell import flag_text

_NAMED_ORDERS = 5
_NAMED_STEPS = 3
_MINUTE = 60_000  # in milliseconds


def _listing(label: str, things: Sequence[object], most: int = _NAMED_ORDERS) -> list[str]:
    """Return one sentence, or none if there are no such things."""
    return [f"{label} {first_few(map(printable, things), most)}."] if things else []


def _for_customers(
    days: Iterable[tuple[JobId, int]], now_late: Sequence[JobId], now_on_time: Sequence[JobId]
) -> list[str]:
    ranked = sorted(days, key=lambda each: -abs(each[1]))
    later = [f"{name} ({counted(count, 'day')})" for name, count in ranked if count > 0]
    sooner = [f"{name} ({counted(-count, 'day')})" for name, count in ranked if count < 0]
    return [
        *_listing("Now late:", now_late),
        *_listing("Now on time:", now_on_time),
        *_listing("Shipping later:", later, _NAMED_STEPS),
        *_listing("Shipping sooner:", sooner, _NAMED_STEPS),
    ]


def changes(plan: Description) -> list[str]:
    """Tell what differs from the previous plan: first on the floor, and then for the customers."""
    if (found := plan.solution.changes) is None:
        return []
    floor = [
        f"Since the previous plan: {counted(found.done, 'step')} done, {found.running:,} running."
    ]
    floor += _listing("New:", found.new)
    if found.moved:
        elsewhere = f", {found.other_machine:,} to another machine" if found.other_machine else ""
        floor += _listing(f"{counted(found.moved_steps, 'step')} changed{elsewhere}:", found.moved)
    else:
        floor.append("Nothing changed.")
    if found.slid_steps:
        floor.append(f"{counted(found.slid_steps, 'step')} only slid in time.")
    customers = _for_customers(found.days, found.now_late, found.now_on_time)
    return [" ".join(each) for each in (floor, customers, _carried(plan), _cost(plan)) if each]


def _carried(plan: Description) -> list[str]:
    said = (each for each in plan.solution.instructions if each.is_carried)
    flags = " ".join(flag_text(f"--{each.flag}", each.value) for each in said)
    remedy = "To drop some, use --forget with a name, or with all."
    return [f"Carried on from the previous plan: {flags}.", remedy] if flags else []


def _cost(plan: Description) -> list[str]:
    """Say what steadiness costs, if the brief search that may change anything has shown that."""
    late = int((plan.solution.searched.lateness > 0).sum())
    if late >= plan.late_count:
        return []
    fewer = counted(plan.late_count - late, "order")
    return [f"With --reshuffle, a plan is known in which {fewer} fewer would be late."]


def quote(plan: Description) -> list[str]:
    if (dates := plan.solution.quote) is None:
        return []
    safe, earliest = _promise(dates.safe), _promise(dates.earliest)
    found = [f"{printable(dates.id)} can ship by {safe}, and no other order becomes late or later."]
    if dates.earliest == dates.safe:
        return [f"{found[0]} Going first would gain nothing."]
    payers = _listing("These would become late or later:", list(map(_with_delay, dates.delayed)))
    return [*found, " ".join([f"If it goes first, it can ship by {earliest}.", *payers])]


def _promise(end: Moment) -> str:
    """Round up to the minute, so that the plan keeps what is said."""
    if isinstance(end, datetime) and (end.second or end.microsecond):
        end = from_instant(instant_of(end, None) + _MINUTE, end.tzinfo)
    return moment_text(end)


def _with_delay(order: Delayed) -> str:
    days = days_between(order.before, order.after)
    if days is None:
        return f"{order.id} (to {moment_text(order.after)})"
    return f"{order.id} ({counted(days, 'day') if days else 'within its day'})"


def of_orders(found: Differences) -> Iterator[str]:
    """Tell what a diff has found for the customers."""
    shared = [each for each in found.orders if None not in (each.before, each.after)]
    days = [(each.id, each.days) for each in shared if each.days]
    before, after = found.late
    late = f"The count of late orders goes from {before:,} to {after:,}." if before != after else ""
    if found.days:
        yield f"{_count_of(len(days), 'ship')} on another day. {late}"
    else:
        yield f"{_count_of(len(shared), 'end')} at another time. {late}"
    yield from _for_customers(days, found.now_late, found.now_on_time)
    yield from _listing("Only in the new plan:", [e.id for e in found.orders if e.before is None])
    yield from _listing("Only in the old plan:", [e.id for e in found.orders if e.after is None])
    if found.values and found.objective:
        was, now = (value_text(each, found.objective, found.time_unit) for each in found.values)
        course = f"stays at {was}" if was == now else f"goes from {was} to {now}"
        calendar = ", on the first plan's calendar" if found.days else ""
        yield f"For the orders of both{calendar}, {AIMS[found.objective]} {course}."


def _count_of(orders: int, verb: str) -> str:
    return (
        f"{orders:,} orders {verb}" if orders > 1 else f"{'One' if orders else 'No'} order {verb}s"
    )


def of_machines(found: Differences) -> str:
    when = f" on {' and '.join(map(day_text, found.days))}" if found.days else ""
    return (
        f"On the machines{when}:" if found.machines else f"Nothing changes on the machines{when}."
    )


def of_machine(change: MachineChange) -> str:
    sentences = [
        *_listing("Now runs", change.added, _NAMED_STEPS),
        *_listing("No longer runs", change.dropped, _NAMED_STEPS),
        *_listing("In another order:", change.moved, _NAMED_STEPS),
    ]
    if change.slid:
        sentences.append(f"{counted(len(change.slid), 'step')} slid in time.")
    name = f"{printable(change.machine)}: " if change.machine else ""
    return name + " ".join(sentences)
