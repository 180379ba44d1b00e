"""Cutting an order into lots, each of which goes through the routing by itself."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from pyaco._model.lots import ROUNDING, count_loads
from pyaco._model.orders import Order, Step, in_units, setup_on
from pyaco._model.shop import MAX_STEPS, Machine
from pyaco._model.times import plain
from pyaco._util.errors import InputError, quote


class Sizing(NamedTuple):
    """How a list arrived at a step's time on a machine. What it does not say is NaN."""

    quantity: float
    left: float  # of those pieces
    setup: float  # the whole of it, which the step's time may include
    batch: float  # the pieces in one cycle
    is_by_piece: bool


def quantity_of(order: Order) -> float | None:
    """Return the pieces of an order, if its list says."""
    sizings = (Sizing(*each) for step in order.steps for each in (step._sizings or {}).values())
    return next((each.quantity for each in sizings if each.quantity > 0), None)


def check_count(order: Order, lots: float, steps_so_far: int) -> None:
    """Refuse a cut before any work is spent on it."""
    if steps_so_far + (lots - 1) * len(order.steps) > MAX_STEPS:
        raise InputError(
            f"order {quote(order.id)}: {lots:,.0f} lots make more than the limit of "
            f"{MAX_STEPS:,} steps"
        )


def equal_shares(order: Order, lots: int) -> list[float]:
    """A whole number of pieces is cut into whole pieces, so lots may differ by one."""
    quantity = quantity_of(order)
    if quantity is None or quantity % 1:
        return [1 / lots] * lots
    if lots > quantity:
        raise InputError(f"order {quote(order.id)} has too few pieces for {lots:,} lots")
    least, larger = divmod(quantity, lots)
    return [(least + (k < larger)) / quantity for k in range(lots)]


def full_lots(quantity: float, most: float) -> list[float]:
    """Return the shares of full lots, and of the rest."""
    lots = count_loads(quantity, most)
    return [*[most / quantity] * (lots - 1), (quantity - (lots - 1) * most) / quantity]


def cut(
    order: Order, shares: Sequence[float], machines: Mapping[str, Machine], unit: timedelta
) -> Order:
    """The pieces that a step has made are those of the first lots."""
    if len(shares) == 1:
        return order
    edges = [0, *accumulate(shares[:-1]), 1]
    steps: list[Step] = []
    for place, step in enumerate(order.steps, 1):
        if step.name is None and step.number is None:
            step = replace(step, name=place)
        steps += _Cutter(step, machines, unit).lots(edges)
    if order.steps[0].after is not None:
        steps = _without_done_steps(steps, order)
    return replace(order, steps=steps)


def _without_done_steps(steps: list[Step], order: Order) -> list[Step]:
    """A step follows only those that its lot has yet to go through."""
    every = {str(name) for step in order.steps for name in (step.name, step.number)}
    left = {(step.lot, str(name)) for step in steps for name in (step.name, step.number)}

    def awaited(step: Step) -> list[Any]:
        return [n for n in step.after or () if (step.lot, str(n)) in left or str(n) not in every]

    return [replace(step, after=awaited(step)) for step in steps]


class _Work(NamedTuple):
    """A step on one machine, in the shop's unit."""

    sizing: Sizing
    run: float  # for all its pieces
    made: float  # their share that is done
    setup_left: float
    is_fixed: bool  # its time does not go by its pieces, as for a load or at a vendor


class _Cutter:
    def __init__(self, step: Step, machines: Mapping[str, Machine], unit: timedelta) -> None:
        self._step, self._unit = step, unit
        self._machines = {name: machines[str(name)] for name in step.times}
        self._works = {name: self._work_on(name) for name in step.times}
        self._made = max(work.made for work in self._works.values())

    def _work_on(self, name: Any) -> _Work:
        step, machine = self._step, self._machines[name]
        time, setup = (
            in_units(each, self._unit) for each in (step.times[name], setup_on(step, name))
        )
        unknown = math.nan, math.nan, setup, math.nan, False
        sizing = Sizing(*(step._sizings or {}).get(name, unknown))
        made = 1 - sizing.left / sizing.quantity if sizing.left < sizing.quantity else 0
        if machine.outside or machine.capacity:
            is_fixed = machine.outside or not sizing.is_by_piece or bool(step.run_done)
            return _Work(
                sizing, time * count_loads(step.size, machine.capacity), made, setup, is_fixed
            )
        run = max(in_units(step.work_done or 0, self._unit) + time + setup - sizing.setup, 0)
        run_left = min(time, run)
        made = made or (1 - run_left / run if run else 0)
        return _Work(sizing, run, made, time + setup - run_left, False)

    def lots(self, edges: Sequence[float]) -> Iterator[Step]:
        """Yield the step for each lot that it has not finished. `edges` are shares of the order."""
        is_first = True
        for lot, (begin, end) in enumerate(pairwise(edges), 1):
            left = end - max(begin, self._made)
            if left > ROUNDING or end == 1:
                yield self._for_lot(lot, end - begin, max(left, 0), is_first)
                is_first = False

    def _for_lot(self, lot: int, share: float, left: float, is_first: bool) -> Step:
        step, is_begun = self._step, left < share - ROUNDING
        size = step.size and _tidy(step.size * left / ((1 - self._made) or 1))
        times = {name: self._time_for(name, left, size) for name in step.times}
        setups = {
            name: _tidy(
                work.setup_left if is_first and (is_begun or not self._made) else work.sizing.setup
            )
            for name, work in self._works.items()
        }
        changes: dict[str, Any] = {
            "times": times,
            "own_times": self._own_times(times),
            "setup": setups if len(set(setups.values())) > 1 else next(iter(setups.values())),
            "send_ahead": step.send_ahead and min(step.send_ahead / share, 1),
            "size": size,
            "lot": lot,
            "share": _tidy(share),
            "uses": step.uses and {name: amount * share for name, amount in step.uses.items()},
            "_sizings": None,
        }
        name, work = next(iter(self._works.items()))
        if not (self._machines[name].capacity or self._machines[name].outside):
            changes["run_done"] = done = _tidy(self._time_for(name, share, size) - times[name])
            if step.work_done is not None:
                changes["work_done"] = _tidy(done + work.sizing.setup - setups[name])
            if step.status == "started" and not is_first:
                changes |= {"status": None, "fixed_on": None}
        if not is_first:
            changes["fixed_start"] = None
        return replace(step, **changes)

    def _time_for(self, name: Any, share: float, size: float | None) -> float:
        work, capacity = self._works[name], self._machines[name].capacity
        if work.is_fixed:
            return _tidy(in_units(self._step.times[name], self._unit))
        if capacity:
            return _tidy(work.run * share / ((1 - self._made) or 1) / count_loads(size, capacity))
        quantity, batch = work.sizing.quantity, work.sizing.batch
        if batch > 0 and quantity > 0 and share:
            share = count_loads(quantity * share, batch) / count_loads(quantity, batch)
        return _tidy(work.run * share)

    def _own_times(self, times: Mapping[Any, float]) -> dict[Any, float] | None:
        """Each person keeps their pace beside the quickest."""
        found = {}
        for (name, person), time in (self._step.own_times or {}).items():
            if name in times:
                own, least = (in_units(t, self._unit) for t in (time, self._step.times[name]))
                found[name, person] = _tidy(own * times[name] / least if least else own)
        return found or None


def _tidy(amount: float) -> float:
    return plain(max(float(f"{amount:.12g}"), 0.0))
