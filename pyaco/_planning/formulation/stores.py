"""A shop's materials in arrays, as the core takes them.

Each is counted in whole parts of its own, which are so small that only the noise of decimals is
lost.
"""

import heapq
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from pyaco._model.materials import still_to_take
from pyaco._model.shop import Shop
from pyaco._planning.formulation.precedence import links_into
from pyaco._planning.formulation.timeline import Timeline
from pyaco._solver.native.shops import AMOUNT, RECEIPT, MaterialData, Records
from pyaco._util.arrays import Ticks, Times

_MOST_PARTS = 2.0**44  # of a material. The noise of a float is then far below one part
_NOISE = 0.05  # of a part
_MOST_DECIMALS = 200


class Stores:
    """A material's number is its place among the shop's. In `makes`, an order stands for a step."""

    def __init__(self, shop: Shop, timeline: Timeline) -> None:
        numbers = {str(material.name): k for k, material in enumerate(shop.materials)}
        steps = enumerate(step for order in shop.orders for step in order.steps)
        uses = ((k, *use) for k, step in steps if step.uses for use in still_to_take(step))
        makes = (
            (k, *e) for k, order in enumerate(shop.orders) for e in (order.makes or {}).items()
        )
        self.uses, self.makes = (
            np.array(
                [(k, numbers[str(m)], a) for k, m, a in own if a and str(m) in numbers], AMOUNT
            )
            for own in (uses, makes)
        )
        self.receipts = _receipts_in(shop, timeline)
        leads = [material.lead for material in shop.materials]
        self.leads = timeline.lengths(timeline.in_units([lead or 0 for lead in leads]))
        self.leads[[lead is None for lead in leads]] = np.inf

        # Supply beyond all demand is of no use, and must not make the parts coarse.
        demand = self.total(self.uses)
        decimals = np.floor(np.log10(_MOST_PARTS) - np.log10(np.where(demand > 0, demand, 1)))
        self.parts: Times = 10.0 ** decimals.clip(max=_MOST_DECIMALS)  # in one of each material
        self.uses["amount"] = np.floor(
            self.uses["amount"] * self.parts[self.uses["material"]] + _NOISE
        )
        for own in self.makes, self.receipts:
            parts = np.ceil(own["amount"] * self.parts[own["material"]] - _NOISE)
            own["amount"] = parts.clip(0, 2 * _MOST_PARTS)

    def total(self, records: Records) -> Times:
        """Return the sum of the amounts, by material."""
        return np.bincount(records["material"], records["amount"], len(self.leads)).astype(
            np.float64
        )

    @cached_property
    def spare(self) -> Times:
        """By material, what is left in the end. It is infinite if more can be bought."""
        left = self.total(self.receipts) + self.total(self.makes) - self.total(self.uses)
        return np.where(np.isfinite(self.leads), np.inf, left)

    @cached_property
    def scarce(self) -> Ticks:
        """The materials of which the stock does not cover all that is used."""
        stock = self.total(self.receipts[self.receipts["time"] == 0])
        return np.flatnonzero(stock < self.total(self.uses))

    def for_core(self, last_steps: Ticks) -> MaterialData | None:
        """Leave out the materials for which no step can ever wait."""
        awaited = self.scarce[self.leads[self.scarce] > 0]
        uses, makes, receipts = (
            own[np.isin(own["material"], awaited)] for own in (self.uses, self.makes, self.receipts)
        )
        makes["step"] = last_steps[makes["step"]]
        makes = makes[makes["step"].argsort(kind="stable")]
        return MaterialData(uses, makes, receipts, self.leads) if len(uses) else None


def _receipts_in(shop: Shop, timeline: Timeline) -> Records:
    """The stock is one at the start, and so is one that is overdue."""
    rows = [
        (number, time, amount)
        for number, material in enumerate(shop.materials)
        for time, amount in ((None, material.stock), *material.receipts)
        if amount
    ]
    found = np.zeros(len(rows), RECEIPT)
    found["material"], found["amount"] = [row[0] for row in rows], [row[2] for row in rows]
    found["time"] = timeline.ticks([row[1] for row in rows]).clip(0)
    return found[np.lexsort((found["time"], found["material"]))]


def share_of(data: MaterialData, steps: Ticks) -> MaterialData | None:
    """Return what these steps use and make, with the steps and the materials numbered from 0."""
    uses, makes = (own[np.isin(own["step"], steps)] for own in (data.uses, data.makes))
    used = np.unique(uses["material"])
    makes, receipts = (own[np.isin(own["material"], used)] for own in (makes, data.receipts))
    for own in uses, makes:
        own["step"] = steps.searchsorted(own["step"])
    for own in uses, makes, receipts:
        own["material"] = used.searchsorted(own["material"])
    return MaterialData(uses, makes, receipts, data.leads[used]) if len(uses) else None


class Ledger:
    """What there will ever be for the next step of a sequence, without the makers that follow
    it."""

    def __init__(self, data: MaterialData) -> None:
        received = np.bincount(data.receipts["material"], data.receipts["amount"], len(data.leads))
        self._left = np.where(np.isfinite(data.leads), np.inf, received).tolist()
        self._changes: dict[int, list[tuple[int, float]]] = {}
        for sign, own in (-1, data.uses), (1, data.makes):
            for step, material, amount in own.tolist():
                self._changes.setdefault(step, []).append((material, sign * amount))

    def lacked_by(self, step: int) -> int | None:
        changes = self._changes.get(step, ())
        return next((m for m, change in changes if self._left[m] + change < 0), None)

    def enter(self, step: int) -> list[int]:
        """Return the materials that it makes."""
        changes = self._changes.get(step, ())
        for material, change in changes:
            self._left[material] += change
        return [material for material, change in changes if change > 0]


def is_supplied(data: MaterialData, turns: Ticks) -> bool:
    """Whether each step stands behind enough makers, in a sequence where it has these turns."""
    if not len(data.makes):
        return True
    ledger, steps = Ledger(data), np.union1d(data.uses["step"], data.makes["step"])
    for step in steps[turns[steps].argsort()].tolist():
        if ledger.lacked_by(step) is not None:
            return False
        ledger.enter(step)
    return True


def behind_their_makers(
    data: MaterialData, steps: Sequence[int], pairs: Iterable[tuple[int, int]]
) -> list[int]:
    """Keep the order of these steps, but let each wait until enough of its material is made.

    A step is left out if that never happens, or if the first of one of its pairs is left out.
    """
    ledger, turns = Ledger(data), {step: turn for turn, step in enumerate(steps)}
    awaited, followers = links_into(steps, pairs)
    ready = [turns[step] for step in steps if not awaited[step]]
    lacking: dict[int, list[int]] = {}  # the turns, by material
    found = []
    while ready:
        step = steps[heapq.heappop(ready)]
        if (material := ledger.lacked_by(step)) is not None:
            lacking.setdefault(material, []).append(turns[step])
            continue
        found.append(step)
        freed = [turn for made in ledger.enter(step) for turn in lacking.pop(made, ())]
        for after in followers.get(step, ()):
            awaited[after] -= 1
            freed += [] if awaited[after] else [turns[after]]
        for turn in freed:
            heapq.heappush(ready, turn)
    return found
