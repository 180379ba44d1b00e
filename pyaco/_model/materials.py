"""Material: what is in stock, what arrives, and what orders take and make of it."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from graphlib import CycleError, TopologicalSorter
from typing import Any

from pyaco._model.ids import JobId, name_of
from pyaco._model.orders import (
    Duration,
    Moment,
    Order,
    Step,
    checked_amount,
    duration_of,
    moment_of,
    rebuilt,
)
from pyaco._util.errors import InputError, JobError, quote


@dataclass(frozen=True)
class Material:
    """Something that steps use, called `name`. Immutable.

    At the start there is so much `stock` of it. If that is None, there is what a previous plan
    leaves, or else nothing. `receipts` are pairs of a time and a quantity; a date without a time
    means the start of that day. With a `lead`, in clock time, more can be bought, and is there that
    long after the start.
    """

    name: JobId
    stock: float | None = None
    receipts: Sequence[tuple[Moment | date | str, float]] = ()
    lead: Duration | None = None

    def __post_init__(self) -> None:
        vars(self)["name"] = name_of(self.name, "material")
        try:
            if self.stock is not None:
                vars(self)["stock"] = checked_amount("the stock", self.stock)
            if self.lead is not None:
                vars(self)["lead"] = duration_of("the lead time", self.lead)
            given = self.receipts if isinstance(self.receipts, Iterable) else [self.receipts]
            vars(self)["receipts"] = tuple(map(_checked_receipt, given))
        except InputError as error:
            raise InputError(f"material {quote(self.name)}: {error}") from None

    def __reduce__(self) -> tuple[object, ...]:
        return rebuilt, (Material, vars(self).copy())


@dataclass(frozen=True)
class Shortage:
    """An `order` is left out of a plan, since so much `quantity` of a `material` is missing."""

    order: JobId
    material: JobId
    quantity: float


def _checked_receipt(given: Any) -> tuple[Moment, float]:
    is_pair = isinstance(given, tuple | list) and len(given) == 2
    time = moment_of("a receipt's time", given[0], -float("inf")) if is_pair else None
    if time is None:
        raise InputError(f"a receipt is a pair of a time and a quantity, not {quote(given)}")
    return time, checked_amount("a receipt's quantity", given[1])


def has_taken(step: Step) -> bool:
    return step.status == "started" or bool(step.work_done or step.run_done)


def still_to_take(step: Step) -> Collection[tuple[JobId, float]]:
    return step.uses.items() if step.uses and not has_taken(step) else ()


def without_first_uses(step: Step) -> Step:
    """Return a step that has turned out not to be its order's first."""
    uses = {name: a for name, a in (step.uses or {}).items() if name not in step._used_as_first}
    return replace(step, uses=uses or None, _used_as_first=())


def tidy(amount: float) -> float:
    """Drop the noise that sums and products of decimals have."""
    rounded = float(f"{amount:.12g}")
    return int(rounded) if rounded % 1 == 0 else rounded


def unlisted_in(orders: Sequence[Order], materials: Sequence[Material]) -> Iterator[JobId]:
    """Yield the materials that are still to be taken, and of which nothing is known."""
    listed = {str(material.name) for material in materials}
    uses = (
        use for order in orders for step in order.steps if step.uses for use in still_to_take(step)
    )
    return (name for name, amount in uses if amount and str(name) not in listed)


def check_materials(orders: Sequence[Order], materials: Sequence[Material]) -> None:
    names: set[str] = set()
    for material in materials:
        if str(material.name) in names:
            raise InputError(f"the material {quote(material.name)} is repeated")
        names.add(str(material.name))
    if made := {str(name) for order in orders for name in order.makes or ()}:
        _check_for_cycles(orders, made)


def _check_for_cycles(orders: Sequence[Order], made: set[str]) -> None:
    """Nothing may go into itself, not even by way of an order that another must follow."""
    graph: TopologicalSorter[tuple[str, str]] = TopologicalSorter()
    for order in orders:
        own = "order", str(order.id)
        used = {str(name): None for step in order.steps for name in step.uses or ()}
        graph.add(own, *(("material", name) for name in used if name in made))
        graph.add(own, *(("order", str(name)) for name in order.predecessors))
        for name in order.makes or ():
            graph.add(("material", str(name)), own)
    try:
        graph.prepare()
    except CycleError as error:
        circle = error.args[1]
        material = next(name for kind, name in circle if kind == "material")
        ids = list(dict.fromkeys(name for kind, name in circle if kind == "order"))
        index = next(k for k, order in enumerate(orders) if str(order.id) == ids[0])
        cause = f"the material {quote(material)} goes into itself, through the orders {quote(ids)}"
        raise JobError(index, cause) from None
