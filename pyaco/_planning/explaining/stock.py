"""The stock of each material over a plan's time: what steps wait for, and what must be bought."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pyaco._planning.formulation.timetable import Timetable
from pyaco._planning.formulation.working_time import grouped
from pyaco._solver.native.shops import Records
from pyaco._util.arrays import Ticks, Times

RECEIVED, BOUGHT = -1, -2  # what stands for the maker of a supply that has none


class Supply(NamedTuple):
    """So much of a material comes at a time, in ticks. Its `maker` is an order, RECEIVED or
    BOUGHT."""

    material: int
    time: float
    quantity: float
    maker: int


class _Flows(NamedTuple):
    """Of one material, in its parts. The supplies are by time, and the takers by their turns."""

    times: Times
    amounts: Times
    makers: Ticks
    takers: Ticks
    taken: Times


class Stocks:
    def __init__(self, table: Timetable) -> None:
        self._table, self._stores = table, table.problem.stores
        self._last_steps = table.problem.orders["last_step"]

    @cached_property
    def _flows(self) -> dict[int, _Flows]:
        """Of the scarce materials."""
        if (stores := self._stores) is None:
            return {}
        table, found = self._table, {}
        uses, makes, receipts = map(_by_material, (stores.uses, stores.makes, stores.receipts))
        for material in stores.scarce.tolist():
            made, received = (
                makes.get(material, stores.makes[:0]),
                receipts.get(material, stores.receipts[:0]),
            )
            times = np.append(received["time"], table.order_end[made["step"]])
            amounts = np.append(received["amount"], made["amount"])
            makers = np.append(np.full(len(received), RECEIVED), made["step"])
            by_time = times.argsort(kind="stable")
            own = uses[material][table.turns[uses[material]["step"]].argsort()]
            found[material] = _Flows(
                times[by_time], amounts[by_time], makers[by_time], own["step"], own["amount"]
            )
        return found

    @property
    def scarce(self) -> list[int]:
        return list(self._flows)

    def _open_to(self, flows: _Flows, taker: int) -> Ticks:
        """List the supplies that a step can count on, which are not those of a later turn."""
        turns = self._table.turns[self._last_steps[flows.makers.clip(0)]]
        return np.flatnonzero((flows.makers == RECEIVED) | (turns < self._table.turns[taker]))

    @cached_property
    def awaited(self) -> dict[int, Supply]:
        """By step, the last supply that it needs, if that comes after its piece."""
        found: dict[int, Supply] = {}
        ready = self._table.piece_ready().tolist()
        for material, flows in self._flows.items():
            for taker, supply in self._last_supplies(material, flows):
                if ready[taker] < supply.time <= self._table.start[taker]:
                    found[taker], ready[taker] = supply, supply.time
        return found

    def _last_supplies(self, material: int, flows: _Flows) -> Iterator[tuple[int, Supply]]:
        assert self._stores
        bought = Supply(material, self._stores.leads[material], 0, BOUGHT)
        quantities, wanted = flows.amounts / self._stores.parts[material], flows.taken.cumsum()
        places = flows.amounts.cumsum().searchsorted(wanted)
        has_makers = (flows.makers != RECEIVED).any()
        for taker, total, place in zip(flows.takers.tolist(), wanted, places.tolist(), strict=True):
            if has_makers:
                own = self._open_to(flows, taker)
                place = np.append(own, len(flows.times))[
                    flows.amounts[own].cumsum().searchsorted(total)
                ]
            if place < len(flows.times) and flows.times[place] <= bought.time:
                yield (
                    taker,
                    Supply(
                        material, flows.times[place], quantities[place], int(flows.makers[place])
                    ),
                )
            else:
                yield taker, bought

    def pegs(self) -> Iterator[tuple[int, list[int]]]:
        """Yield steps in turn, each with the last steps of the orders that make what it takes."""
        for flows in (each for each in self._flows.values() if (each.makers != RECEIVED).any()):
            for taker, total in zip(flows.takers.tolist(), flows.taken.cumsum(), strict=True):
                own = self._open_to(flows, taker)
                own = own[flows.times[own] <= self._table.start[taker]]
                made = own[flows.makers[own] != RECEIVED]
                missing = total - flows.amounts[own].sum() + flows.amounts[made].sum()
                needed = made[flows.amounts[made].cumsum() - flows.amounts[made] < missing]
                yield taker, self._last_steps[flows.makers[needed]].tolist()

    def history(self, material: int) -> tuple[Times, Times, Times]:
        """Return the times at which a stock changes, what is bought for then, and what is left."""
        assert self._stores
        flows, parts = self._flows[material], self._stores.parts[material]
        every = np.concatenate([[0], flows.times, self._table.start[flows.takers]])
        times, places = np.unique(every, return_inverse=True)
        levels = np.bincount(places, np.concatenate([[0], flows.amounts, -flows.taken])).cumsum()
        bought = np.maximum.accumulate((-levels).clip(0))
        return times, np.diff(bought, prepend=0) / parts, (levels + bought) / parts

    def purchases(self) -> list[Supply]:
        """Each is just what is missing at its time."""
        found = []
        for material in self._flows if self._stores else ():
            times, bought, _ = self.history(material)
            found += [Supply(material, times[k], bought[k], BOUGHT) for k in np.flatnonzero(bought)]
        return found


def _by_material(records: Records) -> dict[int, Records]:
    return {material: records[k] for material, k in grouped(records["material"]).items()}
