"""Checking that no stock falls below 0, and that an order is left out only if it must be."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from pyaco._model.materials import Material, still_to_take, tidy
from pyaco._model.orders import Order
from pyaco._model.shop import Shop
from pyaco._planning.checking.clock import Clock
from pyaco._util.display import printable, show

_ROUNDING = 1e-12  # of all that is taken of a material, for each step that takes some


def overdrafts(
    shop: Shop,
    clock: Clock,
    starts: Sequence[float | None],
    ends: Sequence[float],
    tolerance: float,
) -> Iterator[tuple[int, str]]:
    """Yield the steps that take more than there is, each with its fault. A step that the plan lacks
    has no start."""
    events: dict[str, list[tuple[float, int, float]]] = {}  # a time, the taker or -1, and a change
    first = 0
    for order in shop.orders:
        for index, step in enumerate(order.steps, first):
            if step.uses and (start := starts[index]) is not None:
                for name, amount in still_to_take(step):
                    events.setdefault(str(name), []).append((start + tolerance, index, -amount))
        own, first = slice(first, first + len(order.steps)), first + len(order.steps)
        for name, amount in order.makes.items() if order.makes and None not in starts[own] else ():
            events.setdefault(str(name), []).append((max(ends[own]), -1, amount))
    for material in shop.materials:
        flows = events.get(str(material.name), [])
        slack = _ROUNDING * (len(flows) + 1) * sum(-change for *_, change in flows if change < 0)
        flows += [(clock.time(time), -1, amount) for time, amount in material.receipts]
        level, lead = material.stock or 0, material.lead
        for time, taker, change in sorted(flows):
            if lead is not None and time >= clock.length(lead):
                break
            if level + change < -slack:
                had = show(tidy(max(level, 0)))
                yield (
                    taker,
                    f"takes {show(tidy(-change))} of {printable(material.name)}, but there is "
                    f"only {had}",
                )
                level = -change
            level += change


def without_the_impossible(shop: Shop, planned: Collection[str]) -> Shop:
    """Drop the orders that a plan lacks, and for which there is no material beside the
    `planned`."""
    absent = [order for order in shop.orders if str(order.id) not in planned]
    if not (absent and shop.materials) or len(absent) == len(shop.orders):
        return shop
    left = Counter({str(each.name): _all_of(each) for each in shop.materials if each.lead is None})
    limited = set(left)
    for order in shop.orders:
        if str(order.id) in planned:
            left.subtract(_taken_by(order))
            left.update({str(name): amount for name, amount in (order.makes or {}).items()})
    impossible = {
        str(order.id)
        for order in absent
        if any(
            name in limited and tidy(amount) > tidy(left[name])
            for name, amount in _taken_by(order).items()
        )
    }
    while (
        more := {str(o.id) for o in absent if impossible & set(map(str, o.predecessors))}
        - impossible
    ):
        impossible |= more
    orders = [order for order in shop.orders if str(order.id) not in impossible]
    # A planned order that waits for one of them makes it a fault to leave that out.
    if any(impossible & set(map(str, order.predecessors)) for order in orders):
        return shop
    return replace(shop, orders=orders)


def _all_of(material: Material) -> float:
    return (material.stock or 0) + sum(amount for _, amount in material.receipts)


def _taken_by(order: Order) -> Counter[str]:
    found: Counter[str] = Counter()
    for step in order.steps:
        found.update({str(name): amount for name, amount in still_to_take(step)})
    return found
