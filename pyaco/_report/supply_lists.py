"""What a plan asks of the buyer and of the planner: what to buy, what is short, what to release."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from pyaco._model.ids import JobId
from pyaco._model.materials import tidy
from pyaco._model.wording import amount_text, as_due, moment_text
from pyaco._planning.formulation.timetable import Timetable
from pyaco._planning.search.first_machines import off_first_machines
from pyaco._report.description import Description
from pyaco._report.entries import purchases_in
from pyaco._util.arrays import Times
from pyaco._util.display import counted, first_few, printable, show

MOST_CHARTS = 24

_NAMED_PURCHASES = 3
_DAY = 86_400_000  # in ticks


class Listing(NamedTuple):
    title: str
    heading: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]


class StockLine(NamedTuple):
    """The corners of the line of a material's stock over time, which is in ticks."""

    material: JobId
    times: Times
    levels: list[float]


def listings(plan: Description) -> Iterator[Listing]:
    if purchases := purchases_in(plan):
        rows = [(each.material, each.quantity, each.order_by, each.needed) for each in purchases]
        yield Listing(
            "To buy", "What to buy, and by when", ("material", "to buy", "order by", "needed"), rows
        )
    if short := [(each.order, each.material, each.quantity) for each in plan.record.short]:
        yield Listing(
            "Short",
            "Orders that are left out for lack of material",
            ("order", "lacks", "missing"),
            short,
        )
    if plan.margin is not None:
        yield Listing(
            "To release",
            "When to release each order to the floor",
            ("order", "release", "end", "due"),
            releases(plan),
        )


def releases(plan: Description) -> list[tuple[Any, ...]]:
    """List the orders that have yet to begin, in turn."""
    begun = {str(done.order) for done in plan.shop.done}
    begun |= {str(o.id) for o in plan.shop.orders if any(s.status == "started" for s in o.steps)}
    starts, orders = plan.timeline.moments(plan.order_starts), plan.shop.orders
    return [
        (orders[k].id, starts[k], plan.ends[k], as_due(plan.dues[k]))
        for k in plan.order_starts.argsort(kind="stable").tolist()
        if str(orders[k].id) not in begun
    ]


def stock_lines(plan: Description) -> list[StockLine]:
    """Of the scarce materials, those that the most steps wait for come first."""
    waits = Counter(supply.material for supply in plan.stocks.awaited.values())
    found, end = [], plan.table.end.max()
    for material in sorted(plan.stocks.scarce, key=lambda k: -waits[k])[:MOST_CHARTS]:
        times, _, levels = plan.stocks.history(material)
        times, levels = times[times <= end], levels[times <= end]
        corners = np.append(times.repeat(2)[1:], end)
        found.append(
            StockLine(
                plan.shop.materials[material].name, corners, list(map(tidy, levels.repeat(2)))
            )
        )
    return found


def notes(plan: Description) -> Iterator[tuple[str, str]]:
    """Yield a label and a sentence for each of these things."""
    if purchases := purchases_in(plan):
        texts = (
            f"{show(each.quantity)} of {printable(each.material)} by {moment_text(each.order_by)}"
            for each in purchases
        )
        yield "Buy", f"Order {first_few(texts, _NAMED_PURCHASES)}."
    if plan.margin is not None:
        now, before = (_time_in_process(plan, each) for each in (plan.table, plan.solution.soonest))
        margin = f", with {amount_text(plan.margin, plan.unit)} in hand" if plan.margin else ""
        yield (
            "Timing",
            f"Just in time{margin}: an order is in process for {now} on average, and else would "
            f"be for {before}.",
        )
    if plan.solution.wishes.prefers_first:
        count = len(off_first_machines(plan.table))
        yield (
            "Choices",
            f"{counted(count, 'step')} left {'its' if count == 1 else 'their'} first machine.",
        )


def _time_in_process(plan: Description, table: Timetable) -> str:
    """From its first start until it ships, which is not before it is due."""
    problem = plan.problem
    starts = np.minimum.reduceat(table.start[: len(problem.steps)], problem.first_step[:-1])
    ships = np.maximum(table.order_end, np.where(np.isfinite(problem.due), problem.due, 0))
    mean = float((ships - starts).mean())
    if plan.shop.origin:
        return f"{mean / _DAY:.1f} days"
    return amount_text(tidy(round(mean / plan.timeline.per_unit, 2)), plan.unit)
