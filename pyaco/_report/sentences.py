"""What is said of a plan, of each machine and of each late order."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from pyaco._model.calendar import Calendar
from pyaco._model.wording import (
    AIMS,
    amount_text,
    date_text,
    due_text,
    late_text,
    moment_text,
    value_text,
)
from pyaco._planning.explaining.overload import Overload
from pyaco._planning.explaining.reasons import Queue
from pyaco._planning.explaining.stock import BOUGHT, RECEIVED, Supply
from pyaco._planning.formulation.timetable import Timetable
from pyaco._report.description import Description, Explanation, Lane, Load
from pyaco._util.display import counted, first_few, natural, printable, show
from pyaco._util.shell import flags_text

_NAMED_ORDERS = 12
_NAMED_CLOSURES = 6
_NAMED_QUEUES = 3
_RULES = {
    "load": "in which it waited for the load to fill",
    "longest_wait": "in which it was held back for its longest wait",
    "breaks": "in which it waited for time to run without a pause",
}


def _names(things: Iterable[object], most: int) -> str:
    return first_few(map(printable, things), most)


def _ticks_text(plan: Description, ticks: float) -> str:
    return amount_text(plan.timeline.amount(ticks), plan.unit)


def _value_text(plan: Description, value: float) -> str:
    return value_text(value, plan.solution.objective, plan.unit)


def _proved(plan: Description) -> str:
    return f"proved{' for the list as read' if plan.doubts else ''}{_given(plan)}"


def assumptions(plan: Description) -> list[str]:
    """What the bounds and the proofs take as given, beside the shop."""
    if not plan.held_steps:
        return []
    verb = "stays where it is" if plan.held_steps == 1 else "stay where they are"
    return [f"{counted(plan.held_steps, 'frozen or pinned step')} {verb}"]


def _given(plan: Description) -> str:
    return "".join(f", if {each}" for each in assumptions(plan))


def _freedom(plan: Description) -> str:
    """The flag that lets a plan be as good as its search's best."""
    return "with --reshuffle" if plan.solution.changes else "without --keep-order"


def opening(plan: Description) -> str:
    origin = plan.timeline.origin
    zone = f" ({origin.tzinfo})" if origin and origin.tzinfo else ""
    text = f"The plan starts at {moment_text(origin or 0)}{zone}. "
    text += f"It has {counted(len(plan.shop.orders), 'order')}"
    if len(plan.lanes) > 1:
        text += f" on {len(plan.lanes):,} machines"
    if not plan.has_dues:
        return f"{text}, and ends at {moment_text(plan.timeline.moment(plan.table.end.max()))}."
    return f"{text}, of which {late_text(plan.late_count)}."


def verdict(plan: Description) -> str:
    """Count the late orders, and name the worst."""
    if not plan.has_dues:
        end = moment_text(plan.timeline.moment(plan.table.end.max()))
        return f"The last of {counted(len(plan.shop.orders), 'order')} ends at {end}."
    if not (plan.late_count and plan.shop.origin):
        return _outcome(plan, plan.table, np.arange(len(plan.shop.orders)))
    worst = plan.latest_orders[0]
    name = printable(plan.shop.orders[worst].id)
    if customer := plan.own_columns.of_order(worst, "customer"):
        name += f" for {printable(customer)}"
    return (
        f"{_count_of_late(plan.late_count, len(plan.shop.orders))} {name}, by "
        f"{late_by(plan, worst)}."
    )


def late_by(plan: Description, order: int) -> str:
    """Give the calendar days, or the clock time of an order that still ships on its day."""
    if days := plan.days_late[order]:
        return counted(days, "day")
    return _ticks_text(plan, plan.table.order_end[order] - plan.problem.due[order])


def late_table(
    plan: Description, orders: Sequence[int], explained: float = math.inf
) -> list[list[str]]:
    """Return a header, and a row for each of these late orders. The first so many are
    `explained`."""
    table = [["late order", "customer", "due", "ships", "late by", "mainly"]]
    for place, order in enumerate(orders):
        due, end = plan.dues[order], plan.ends[order]
        assert due is not None
        customer = plan.own_columns.of_order(order, "customer")
        texts = [show(plan.shop.orders[order].id), "" if customer is None else show(customer)]
        texts += map(moment_text if plan.days_late[order] == 0 else date_text, (due, end))
        table.append(
            [*texts, late_by(plan, order), main_cause(plan, order) if place < explained else ""]
        )
    return table if plan.own_columns.has("customer") else [[row[0], *row[2:]] for row in table]


def _count_of_late(late: int, orders: int) -> str:
    verb = "are late. The worst is" if late > 1 else "is late:"
    return f"{late:,} of {counted(orders, 'order')} {verb}"


def _outcome(plan: Description, table: Timetable, orders: np.ndarray) -> str:
    """In working time, as the proofs for one machine count it."""
    lateness = table.lateness[orders]
    late = int((lateness > 0).sum())
    if not late:
        return (
            f"All {len(orders):,} orders are on time."
            if orders[1:].size
            else "The one order is on time."
        )
    worst = printable(plan.shop.orders[orders[lateness.argmax()]].id)
    return f"{_count_of_late(late, len(orders))} {worst}, by {_ticks_text(plan, lateness.max())}."


def quality(plan: Description) -> str:
    """The value, beside its bound."""
    solution = plan.solution
    value, bound = solution.amount(solution.value), solution.amount(solution.lower_bound)
    aim = AIMS[solution.objective]
    if solution.objective == "lateness" and value <= 0:
        return f"The closest order has {_value_text(plan, -value)} to spare."
    is_working_time = plan.counts_working_time and solution.objective in ("lateness", "tardiness")
    clock = " of working time" if is_working_time and value > 0 else ""
    text = f"{aim[0].upper()}{aim[1:]} is {_value_text(plan, value)}{clock}."
    if solution.is_optimal():
        return f"{text} No plan has less: that is {_proved(plan)}."
    searched = solution.amount(solution.searched.value(solution.objective))
    if searched < value:
        return f"{text} {_freedom(plan).capitalize()} it would be {_value_text(plan, searched)}."
    if bound <= 0:
        return f"{text} Less may be possible."
    read = ", as read" if plan.doubts else ""
    return f"{text} No plan has under {_value_text(plan, bound)}{read}{_given(plan)}."


def remarks(plan: Description) -> Iterator[str]:
    problem = plan.problem
    if plan.closed_days:
        yield f"Closed in this time: {_names(plan.closed_days, 2 * _NAMED_CLOSURES)}."
    yield from plan.record.remarks
    if plan.solution.objective == "lateness" and np.ptp(problem.orders["weight"]):
        yield (
            "Under this objective, priorities only break ties. With --objective "
            "tardiness they count."
        )
    dues = problem.due[np.isfinite(problem.due)]
    if plan.shop.origin and 2 * (dues <= 0).sum() > len(dues):
        yield "Most due dates lie before the start. To plan from another day, use --from."
    if busiest := sorted(plan.unit_loads, key=lambda each: -each.work)[:_NAMED_QUEUES]:
        loads = (f"{printable(each.name)} {100 * each.load:.0f} %" for each in busiest)
        yield f"The resources with the most work, and their loads: {', '.join(loads)}."


def advice(plan: Description) -> list[str]:
    found = plan.solution.advice
    if found is None:
        return []
    texts = [f"{each.text} Add {flags_text(each.flags)}" for each in found]
    if texts or (plan.has_dues and not plan.late_count):
        return texts or ["No order is late."]
    if not plan.solution.tried:
        return [
            "No remedy was tried: more hours, more resources, lots, sooner receipts and later "
            "dates do not apply "
            "here."
        ]
    return [
        f"None of the remedies that were tried helped. They were: {'; '.join(plan.solution.tried)}."
    ]


def reason(plan: Description, order: int) -> str:
    """What is proved comes first, and then what is only so in this plan."""
    found = plan.reason(order)
    parts = [f"{_ticks_text(plan, found.work)} of work"]
    if found.closed:
        parts.append(f"{_ticks_text(plan, found.closed)} closed")
    parts += [_wait_for(plan, *each) for each in found.supplies]
    if waits := found.waits - sum(wait for _, wait in found.supplies):
        other = (
            ""
            if found.waited_for is None
            else f" for {printable(plan.shop.orders[found.waited_for].id)}"
        )
        parts.append(f"{_ticks_text(plan, waits)} waiting{other}")
    parts += [_queue(plan, queue) for queue in found.queues[:_NAMED_QUEUES]]
    if rest := found.queues[_NAMED_QUEUES:]:
        time = _ticks_text(plan, sum(queue.time for queue in rest))
        parts.append(
            f"{time} queueing at "
            f"{counted(len(rest), 'more place' if plan.has_needs else 'more machine')}"
        )
    text = (
        f"In this plan it takes {_ticks_text(plan, found.end - found.release)}: {'; '.join(parts)}."
    )
    if found.alone > 0:
        return f"Even alone it would be {_ticks_text(plan, found.alone)} late. {text}"
    return text


def main_cause(plan: Description, order: int) -> str:
    """In a few words."""
    found = plan.reason(order)
    if found.supplies and found.supplies[0][1] >= max(
        (each.time for each in found.queues), default=0
    ):
        return f"waits for {printable(plan.shop.materials[found.supplies[0][0].material].name)}"
    if 2 * found.alone > plan.table.lateness[order]:
        return "late even alone"
    if found.queues and found.queues[0].time >= found.waits:
        return _queue(plan, found.queues[0]._replace(behind=(), changeovers=0))
    if found.waited_for is not None:
        return f"waits for {printable(plan.shop.orders[found.waited_for].id)}"
    return f"{_ticks_text(plan, found.work)} of work on its machines"


def _wait_for(plan: Description, supply: Supply, wait: float) -> str:
    name = printable(plan.shop.materials[supply.material].name)
    text = f"{_ticks_text(plan, wait)} waiting for {name}"
    when = moment_text(plan.timeline.moment(supply.time))
    if supply.maker == BOUGHT:
        return f"{text}, which can be bought by {when}"
    if supply.maker == RECEIVED:
        return f"{text}, from the receipt of {when}"
    return f"{text}, which {printable(plan.shop.orders[supply.maker].id)} makes by {when}"


def _queue(plan: Description, queue: Queue) -> str:
    if queue.resource is not None:
        whom = (
            f"a setter ({printable(queue.resource)})"
            if queue.is_setter
            else printable(queue.resource)
        )
        return f"{_ticks_text(plan, queue.time)} waiting for {whom}"
    name = plan.shop.machines[queue.machine].name
    if queue.rule:
        where = f"at {printable(name)} " if name != "" else ""
        return f"{_ticks_text(plan, queue.time)} {where}{_RULES[queue.rule]}"
    text = f"{_ticks_text(plan, queue.time)} queueing"
    text += f" at {printable(name)}" if name != "" else ""
    if queue.behind:
        text += f" behind {', '.join(printable(plan.shop.orders[k].id) for k in queue.behind)}"
        text += (
            f" and {queue.orders - len(queue.behind):,} more"
            if queue.orders > len(queue.behind)
            else ""
        )
    if queue.changeovers:
        text += f" ({_ticks_text(plan, queue.changeovers)} of it changeovers)"
    return text


def fullness(load: Load) -> str:
    text = f"{100 * load.filled:.0f} % full"
    return f"{text}, after {counted(load.full_before, 'full load')}" if load.full_before else text


def overload(plan: Description, found: Overload) -> str:
    """Of any machines of a shop."""
    figures, count = plan.explained(found), len(found.orders)
    names = sorted((plan.shop.machines[k].name for k in found.machines), key=natural)
    orders = "one order needs" if count == 1 else f"{count:,} orders need"
    need = amount_text(figures.work + figures.changeovers, plan.unit)
    amount = f"{need} of " if found.work + found.changeovers else ""
    demand = f"{orders} {amount}{_names(names, 4) or 'the machine'}"
    start, due, ids = moment_text(figures.start), due_text(figures.due), _names(figures.orders, 3)
    if found.release >= found.due:
        return f"By {due}, {demand}, but cannot start there before {start}: {ids}."
    has = "which has" if len(names) == 1 else "which have"
    available = amount_text(max(figures.available, 0), plan.unit)
    return f"From {start} to {due}, {demand}, {has} {available}: {ids}."


def could_be_better(plan: Description, lane: Lane) -> str | None:
    """Say "yes" or "no" of its worst case, if that is known."""
    solution, part = plan.solution, lane.own_part
    if not plan.is_late[lane.orders].any() or solution.is_optimal(part):
        return "no"
    orders = slice(None) if part is None else solution.parts[part].orders
    now, best = (each.value(solution.objective, orders) for each in (plan.table, solution.searched))
    return "yes" if best < now else None


def facts(plan: Description, lane: Lane) -> dict[str, str]:
    """Of one machine."""
    orders = plan.problem.order_of[lane.steps] if lane.own_part is not None else lane.orders
    found = {"Orders": _outcome(plan, plan.table, orders)} if plan.has_dues else {}
    found["Load"] = _load(plan, lane)
    if lane.own_part is not None and plan.solution.objective == "lateness":
        if plan.is_late[orders].any():
            found["Better"] = _prospect(plan, lane, lane.own_part)
        if lane.own_part in plan.solution.explanations:
            found["Why"] = _why(plan, lane, lane.own_part)
    if lane.calendar:
        found["Works"] = _calendar(lane.calendar)
    return found


def _load(plan: Description, lane: Lane) -> str:
    text = f"{amount_text(lane.work, plan.unit)} of work"
    if plan.shop.machines[lane.index].changeovers:
        text += f" and {amount_text(lane.changeovers, plan.unit)} of changeovers"
    if lane.load_to_due is not None:
        text += f": {100 * lane.load_to_due:,.0f} % of its working time to the last due time"
    return f"{text}. It ends at {moment_text(lane.end)}."


def _prospect(plan: Description, lane: Lane, part: int) -> str:
    searched, answer = plan.solution.searched, could_be_better(plan, lane)
    if answer == "yes":
        better = _outcome(plan, searched, lane.orders)
        return f"A better worst case is possible, {_freedom(plan)}. {better}"
    if answer == "no":
        text = f"No sequence has a better worst case. That is {_proved(plan)}."
    else:
        bound = plan.solution.bounds[part]
        floor = f", down to {_ticks_text(plan, bound)}" if bound > 0 else ""
        text = f"A better worst case was not found, but may be possible{floor}."
    if (late := (searched.lateness[lane.orders] > 0).sum()) < plan.is_late[lane.orders].sum():
        text += f" {_freedom(plan).capitalize()}, only {late} would be late."
    return text


def _why(plan: Description, lane: Lane, part: int) -> str:
    worst, bound = plan.table.lateness[lane.orders].max(), plan.solution.bounds[part]
    causes = ["an order cannot be split"]
    if plan.shop.machines[lane.index].changeovers:
        causes.append("changeovers take time")
    has_links = bool(len(plan.solution.parts[part].links))
    if has_links:
        causes.append("some must wait for others")
    if len(plan.solution.parts[part].core.data.front):
        causes.append("some work is fixed")
    since = f"since {' and '.join(causes)}"
    unavoidable = "unavoidable as read" if plan.doubts else "unavoidable"
    found = plan.solution.explanations[part]
    if found is None:
        text = "No set of orders has more work than time."
        if bound > 0:
            text += f" But {since}, the search proved {_ticks_text(plan, bound)} {unavoidable}."
        return text
    text = _one_machine_overload(plan, plan.explained(found), has_links)
    if worst > found.excess:
        text += f" That explains only a part of the {_ticks_text(plan, worst)}."
    if bound > found.excess:
        more = "the rest" if bound >= worst else f"{_ticks_text(plan, bound - found.excess)} more"
        text += f" The search proved {more} {unavoidable}, {since}."
    return text


def _one_machine_overload(plan: Description, found: Explanation, has_links: bool) -> str:
    count, start, due = len(found.orders), moment_text(found.start), due_text(found.due)
    need = amount_text(found.work, plan.unit)
    if found.changeovers:
        need += f" and at least {amount_text(found.changeovers, plan.unit)} of changeovers"
    if found.available >= 0:
        room = f"which leaves {amount_text(found.available, plan.unit)}"
    else:
        room = f"which is {amount_text(-found.available, plan.unit)} before that"
    late, named = amount_text(found.lateness, plan.unit), _names(found.orders, _NAMED_ORDERS)
    has_work = found.work + found.changeovers > 0
    wanted = "due or needed" if has_links else "due"
    if count == 1:
        needs = f", needs {need}," if has_work else ""
        figures = f"cannot start before {start}{needs} and is {wanted} by {due}"
        return f"Order {named} {figures}, {room}. So it is at least {late} late."
    needs = f", need {need}," if has_work else ""
    figures = f"cannot start before {start}{needs} and are all {wanted} by {due}"
    return f"These {count:,} orders {figures}, {room}: {named}. So one is at least {late} late."


def _calendar(calendar: Calendar) -> str:
    closed = [f"the holidays of {calendar.holidays}"] if calendar.holidays else []
    text = f"{calendar.shifts or 'Round the clock'}."
    if closed := [*closed, *calendar.closed]:
        text += f" Closed: {first_few(closed, _NAMED_CLOSURES)}."
    if calendar.open:
        text += f" Also open: {first_few(calendar.open, _NAMED_CLOSURES)}."
    return text
