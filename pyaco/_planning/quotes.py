"""When an order can end: if it harms no other, and if it goes before everything."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pyaco._model.ids import JobId
from pyaco._model.orders import Moment, Order
from pyaco._model.shop import Shop, is_dated
from pyaco._planning.formulation.front import with_front
from pyaco._planning.formulation.problem import Problem, in_order_of
from pyaco._planning.formulation.timetable import Timetable
from pyaco._planning.search.insertion import Inserter
from pyaco._planning.shortages import Balance, shortage_text
from pyaco._util.arrays import Times
from pyaco._util.errors import InputError, quote


class Delayed(NamedTuple):
    """An order that ends at `before` in the safe plan, and at `after` in the earliest."""

    id: JobId
    before: Moment
    after: Moment


class Dates(NamedTuple):
    id: JobId
    safe: Moment
    earliest: Moment
    delayed: tuple[Delayed, ...]  # the worst hit first


class Quoted(NamedTuple):
    dates: Dates
    safe: Timetable
    earliest: Timetable


def quoted_orders(shop: Shop, name: object) -> list[Order]:
    """List the lots of an order, and the parts that are made for it alone, which move with it."""
    names = {str(name)}
    if not any(str(order.id) in names for order in shop.orders):
        raise InputError(f"there is no open order {quote(name)} to quote")
    undated = {str(order.id) for order in shop.orders if order.due is None}
    while parts := (_awaited(shop, names) & undated) - names - _awaited_by_others(shop, names):
        names |= parts
    return [order for order in shop.orders if str(order.id) in names]


def _awaited(shop: Shop, names: Collection[str]) -> set[str]:
    return {
        str(each) for order in shop.orders if str(order.id) in names for each in order.predecessors
    }


def _awaited_by_others(shop: Shop, names: set[str]) -> set[str]:
    return _awaited(shop, {str(order.id) for order in shop.orders} - names)


def can_be_set_aside(shop: Shop, orders: Sequence[Order], planned: Collection[str]) -> bool:
    """Whether the rest of a shop can be planned without these orders. `planned` has the ids of a
    previous plan, whose orders keep their places until a better one is found."""
    names = {str(order.id) for order in orders}
    is_held = any(
        step.status == "started" or step.fixed_on is not None or step.fixed_start is not None
        for order in orders
        for step in order.steps
    )
    known = {*planned, *(str(step.order) for step in shop.done), *_awaited_by_others(shop, names)}
    return len(orders) < len(shop.orders) and not is_held and not names & known


def quote_in(table: Timetable, name: object, added: Sequence[Order], deadline: float) -> Quoted:
    """Quote an order of a timetable, or else one of those that are `added` to it."""
    if table.units:  # which it needs only if its times depend on them
        free = Timetable(table.problem, table.sequence)
        table = free if (free.end <= table.end).all() else table
    start = _with_orders_last(table, added) if added else table
    problem, shop = start.problem, start.problem.shop
    moving = {str(order.id) for order in quoted_orders(shop, name)}
    is_moving = np.array([str(order.id) in moving for order in shop.orders])
    own = [index for index, order in enumerate(shop.orders) if str(order.id) == str(name)]

    planned = np.full(len(start.end), np.inf)
    scale = problem.timeline.per_unit / table.problem.timeline.per_unit
    planned[_new_numbers(table.problem, problem)] = table.end * scale
    planned[is_moving[problem.order_of]] = np.inf
    limits = _limits(problem, planned)
    safe_limits = limits.copy()
    rivals = _rivals_for_material(problem, is_moving)
    safe_limits[rivals] = planned[rivals]
    if (start.end > limits).any():
        raise InputError(f"order {quote(name)} is pinned where it makes other orders late or later")

    rest = start.sequence[len(problem.front) :]
    steps = problem.modes["step"][rest[~np.isin(rest, problem.set_ups)]]
    inserter = Inserter(start, steps[is_moving[problem.order_of[steps]]].tolist(), deadline)
    inserter.improve(planned, may_harm=False)  # in the gaps alone, which leaves all the slack
    inserter.improve(safe_limits, may_harm=False)
    safe = Timetable(problem, inserter.best.sequence.astype(np.int64), start.units)
    inserter.improve(limits, may_harm=True)
    earliest = Timetable(problem, inserter.best.sequence.astype(np.int64), start.units)

    moment = problem.timeline.moment
    hit = np.unique(problem.order_of[earliest.end > limits])
    hit = hit[(safe.order_end - earliest.order_end)[hit].argsort(kind="stable")]
    delayed = {
        shop.orders[k].id: Delayed(
            shop.orders[k].id, moment(safe.order_end[k]), moment(earliest.order_end[k])
        )
        for k in hit.tolist()
    }
    ends = [moment(each.order_end[own].max()) for each in (safe, earliest)]
    dates = Dates(shop.orders[own[0]].id, ends[0], ends[1], tuple(delayed.values()))
    return Quoted(dates, safe, earliest)


def _limits(problem: Problem, planned: Times) -> Times:
    """Return, by step, the end beyond which an order is late or later, or a pin is missed.

    An order without a due time has nothing to spare.
    """
    limits = np.full(len(planned), np.inf)
    lasts = problem.orders["last_step"]
    limits[lasts] = np.maximum(planned[lasts], np.where(np.isfinite(problem.due), problem.due, 0))
    pinned = np.flatnonzero(np.isfinite(problem.fixed_starts))
    limits[pinned] = planned[pinned]
    return limits


def _rivals_for_material(problem: Problem, is_moving: np.ndarray) -> np.ndarray:
    """List the steps that take a scarce material which the orders that move take too."""
    if problem.materials is None:
        return np.zeros(0, np.int64)
    uses = problem.materials.uses
    wanted = uses["material"][is_moving[problem.order_of[uses["step"]]]]
    return uses["step"][np.isin(uses["material"], wanted)]


def _new_numbers(old: Problem, new: Problem) -> np.ndarray:
    """Of the old steps. Added ones come after the shop's own, and before those that join."""
    numbers = np.arange(len(old.release))
    numbers[len(old.steps) :] += len(new.steps) - len(old.steps)
    return numbers


def _with_orders_last(table: Timetable, added: Sequence[Order]) -> Timetable:
    old = table.problem
    shop = replace(old.shop, orders=[*old.shop.orders, *added])
    if is_dated(shop) and not shop.origin:
        raise InputError("the order has dates, but the plan's times are plain numbers")
    if balance := Balance.if_short(shop):
        balance.set_aside(range(len(old.shop.orders), len(shop.orders)))
        balance.take_in_what_fits()
        raise InputError(f"there is no date to quote: {shortage_text(balance.shortages())}")
    problem = Problem(shop)
    numbers = _new_numbers(old, problem)
    turns = dict.fromkeys(range(len(problem.release)), len(numbers))
    turns |= zip(numbers.tolist(), table.turns.tolist(), strict=True)
    with_front(problem, turns)
    modes = problem.first_mode[:-1].copy()
    modes[numbers] += table.mode - old.first_mode[:-1]
    modes[problem.modes["step"][problem.front]] = problem.front
    return Timetable(problem, modes[in_order_of(problem.pairs, turns)], table.units)
