"""The option --split, which cuts orders into equal lots."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeAlias

from pyaco._model.cutting import check_count, cut, equal_shares
from pyaco._model.orders import is_cut
from pyaco._model.shop import Shop, lots_by_id
from pyaco._model.times import UNITS
from pyaco._util.errors import InputError, quote

Splits: TypeAlias = str | Iterable[str] | Mapping[Any, int]


def splits_given(given: Splits | None, shop: Shop) -> dict[str, int]:
    """Return the number of lots by order."""
    if isinstance(given, Mapping):
        given = [f"{order}={lots}" for order, lots in given.items()]
    texts = [given] if isinstance(given, str) else list(map(str, given or ()))
    found, orders = {}, lots_by_id(shop.orders) if texts else {}
    for text in texts:
        name, _, lots = map(str.strip, text.rpartition("="))
        if not (name and lots.isdecimal() and len(lots) < 100 and int(lots)):
            raise InputError(f"--split takes ORDER=LOTS, with 1 lot or more; not {quote(text)}")
        if len(orders.get(name, ())) != 1:
            cause = "several orders have the id" if name in orders else "there is no order"
            raise InputError(f"--split takes ORDER=LOTS, but {cause} {quote(name)}")
        if is_cut(shop.orders[orders[name][0]]):
            raise InputError(f"--split: order {quote(name)} is cut into lots already")
        found[name] = int(lots)
    return found


def with_splits(shop: Shop, given: Splits | None) -> Shop:
    if not (splits := splits_given(given, shop)):
        return shop
    machines = {str(machine.name): machine for machine in shop.machines}
    unit, steps = UNITS[shop.time_unit or "hours"], sum(len(each.steps) for each in shop.orders)
    chosen = [order for order in shop.orders if str(order.id) in splits]
    try:
        for order in chosen:
            check_count(order, splits[str(order.id)], steps)
            steps += (splits[str(order.id)] - 1) * len(order.steps)
        lots = {o.id: cut(o, equal_shares(o, splits[str(o.id)]), machines, unit) for o in chosen}
    except InputError as error:
        raise InputError(f"--split: {error}") from None
    return replace(shop, orders=[lots.get(order.id, order) for order in shop.orders])
