"""The options that change a shop once it is read: --pin, --extra and --operators."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Literal, NamedTuple

from pyaco._io.source import Source, located
from pyaco._io.tables.dates import is_date, parse_dates
from pyaco._io.tables.names import fold
from pyaco._io.tables.numbers import readings_of
from pyaco._model.ids import JobId
from pyaco._model.orders import Moment, Order, label_of, only_on
from pyaco._model.resources import Need, Resource
from pyaco._model.shop import Shop
from pyaco._util import checks
from pyaco._util.errors import InputError, JobError, quote

_FORM = "ORDER[/STEP]=[MACHINE][@first or @TIME]"
_OPERATORS = "Operators"


class Pin(NamedTuple):
    order: int  # its index
    place: int
    machine: JobId | None
    when: Moment | Literal["first"] | None


def listed(given: str | Iterable[str] | None) -> list[str]:
    return [given] if isinstance(given, str) else list(map(str, given or ()))


def with_pins(shop: Shop, given: str | Iterable[str] | None, source: Source) -> Shop:
    if not given:
        return shop
    orders = list(shop.orders)
    for text in listed(given):
        index, place, machine, when = pin_of(text, shop, source)
        steps = list(orders[index].steps)
        if machine is not None and machine not in steps[place].times:
            raise InputError(f"--pin: {quote(text)} is against another pin of that step")
        step = steps[place] if machine is None else only_on(steps[place], machine)
        if when == "first":
            step = replace(step, fixed_on=next(iter(step.times)))
        elif when is not None:
            step = replace(step, fixed_start=when)
        steps[place] = step
        for other, twin in enumerate(steps if step.lot else ()):
            is_twin = (twin.name, twin.number) == (step.name, step.number)
            if is_twin and machine is not None and machine in twin.times:
                steps[other] = only_on(twin, machine)  # Every lot stays on that machine.
        with located(source):
            orders[index] = replace(orders[index], steps=steps)
    with located(source):
        return replace(shop, orders=orders)


def pin_of(text: str, shop: Shop, source: Source) -> Pin:
    match = re.fullmatch(r"(.+)=([^=]*?)(?:@([^=@]+))?", text, re.S)
    if not match or not (match[2] or match[3]):
        raise InputError(f"--pin takes {_FORM}, not {quote(text)}")
    machine, when = match[2].strip(), (match[3] or "").strip()
    index, places = _steps_named(match[1].strip(), shop.orders)
    order = shop.orders[index]
    able = [(k, name) for k in places for name in order.steps[k].times]
    able = [(k, name) for k, name in able if not machine or fold(name) == fold(machine)]
    if not able:
        cause = f"order {quote(order.id)} has no such step that {quote(machine)} can do"
        raise InputError(f"--pin: {cause}")
    place, name = able[0]
    if when.lower() == "first" and not machine and len(order.steps[place].times) > 1:
        raise InputError(f"--pin: say on which machine {quote(match[1])} comes first")
    return Pin(index, place, name if machine else None, _when(when, shop, source))


def _steps_named(text: str, orders: Sequence[Order]) -> tuple[int, list[int]]:
    """An id may have a slash of its own."""
    name, _, label = text.rpartition("/")
    whole = [k for k, order in enumerate(orders) if str(order.id) == text]
    found = whole or [k for k, order in enumerate(orders) if str(order.id) == name]
    if len(found) != 1:
        cause = "several orders have the id" if found else "there is no order"
        raise InputError(f"--pin takes {_FORM}, but {cause} {quote(text)}")
    order = orders[found[0]]
    places = [
        k for k in range(len(order.steps)) if whole or fold(label_of(order, k)) == fold(label)
    ]
    if not places:
        raise InputError(f"--pin: order {quote(order.id)} has no open step {quote(label)}")
    return found[0], places


def _when(text: str, shop: Shop, source: Source) -> Moment | Literal["first"] | None:
    if text.lower() in ("", "first"):
        return "first" if text else None
    if isinstance(shop.origin, datetime) and is_date(text):
        try:
            return parse_dates([text], source.heed("date_order"))[0]
        except JobError as error:
            raise InputError(f"--pin: {error.cause}") from None
    if shop.origin or not readings_of(text):
        raise InputError(f"--pin: {quote(text)} is neither first, nor a time like the list's")
    return min(readings_of(text))


def with_extras(shop: Shop, given: str | Iterable[str] | None) -> Shop:
    """Give each of these resources one more unit, on each of its shifts."""
    resources = shop.resources
    for name in listed(given):
        if fold(name) not in {fold(each.name) for each in resources}:
            raise InputError(f"--extra: the shop needs no resource called {quote(name)}")
        resources = [
            replace(e, count=e.count + 1) if fold(e.name) == fold(name) else e for e in resources
        ]
    return replace(shop, resources=resources) if given else shop


def with_operators(shop: Shop, count: int | None) -> Shop:
    """Let each machine of the shop's own need one of so many like operators."""
    if count is None:
        return shop
    if any(fold(each.name) == fold(_OPERATORS) for each in shop.resources):
        raise InputError(f"--operators: the shop has a resource called {_OPERATORS} already")
    pool = Resource(_OPERATORS, count=checks.whole("operators", count, 1))
    machines = [
        each if each.outside else replace(each, needs=(*each.needs, Need(_OPERATORS)))
        for each in shop.machines
    ]
    return replace(shop, machines=machines, resources=(*shop.resources, pool))
