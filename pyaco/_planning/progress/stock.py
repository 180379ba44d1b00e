"""Moving stock on from a previous plan, where the new list does not state it again."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pyaco._intake.doubts import Inquiry
from pyaco._model.materials import Material, has_taken, still_to_take, tidy
from pyaco._model.record import Count
from pyaco._model.shop import Shop
from pyaco._model.times import UNITS
from pyaco._planning.formulation.timeline import Timeline
from pyaco._planning.progress.slots import Phase, Slot

_ROUNDING = 1e-10  # relative to all that comes and goes

_Receipt = tuple[float, float]  # a time in ticks from the new start, and a quantity


def stated_again(shop: Shop, before: Shop) -> set[str]:
    """Name the materials whose stock is news. That of a shop which only got a new start is not."""
    known = {(str(each.name), each.stock) for each in before.materials}
    known |= {(each.material, each.stock) for each in before._record.counted}
    return {
        str(each.name)
        for each in shop.materials
        if each.stock is not None
        and not (shop._record.has_new_start and (str(each.name), each.stock) in known)
    }


class Stocktaking:
    """`planned` has the slots of the previous plan, and `slots` that of each step of the new
    shop."""

    def __init__(
        self,
        shop: Shop,
        before: Shop,
        planned: Sequence[Slot],
        slots: Sequence[Slot | None],
        timeline: Timeline,
    ) -> None:
        self._shop, self._before, self._timeline = shop, before, timeline
        self._old_timeline = Timeline.of(before)
        steps = (step for order in shop.orders for step in order.steps)
        listed = {slot.rank: step for step, slot in zip(steps, slots, strict=True) if slot}
        self._changes: dict[str, list[float]] = {}  # that have happened, by material
        self._planned: dict[str, list[_Receipt]] = {}  # all that the previous plan had
        by_order: dict[int, list[Slot]] = {}
        for slot in planned:
            if slot.was:
                by_order.setdefault(id(slot.was[0]), []).append(slot)
                was_dropped = slot.step is None and slot.progress.phase is Phase.WAITING
                is_over = has_taken(listed[slot.rank]) if slot.rank in listed else not was_dropped
                for name, amount in still_to_take(slot.was[1]):
                    self._note(name, slot.start, -amount, is_over)
        for own in by_order.values():
            last = max(own, key=lambda slot: slot.end)
            was_dropped = last.step is None and last.progress.phase is Phase.WAITING
            is_over = not was_dropped and not any(slot.rank in listed for slot in own)
            assert last.was
            for name, amount in (last.was[0].makes or {}).items():
                self._note(name, last.end, amount, is_over)

    def _note(self, name: object, time: float, amount: float, has_happened: bool) -> None:
        self._planned.setdefault(str(name), []).append((time, amount))
        if has_happened:
            self._changes.setdefault(str(name), []).append(amount)

    def shop(self, inquiry: Inquiry) -> Shop:
        shop, before = self._shop, self._before
        if not (shop.materials or any(step.uses for order in shop.orders for step in order.steps)):
            if any(still_to_take(step) for order in before.orders for step in order.steps):
                inquiry.doubt("lost material")
            return shop
        found = {str(each.name): each for each in shop.materials}
        earlier = {each.material: each for each in before._record.counted}
        counts, stated = [], stated_again(shop, before)
        for name, old in ((str(each.name), each) for each in before.materials):
            count = earlier.get(name, Count(name, old.stock or 0, 0))
            if name not in stated:
                found[name], bought = self._moved_on(old, found.get(name), count.bought)
                counts.append(count._replace(bought=bought))
            elif found[name].stock == count.stock and sum(self._changes.get(name, ())) < 0:
                inquiry.doubt("same stock", old.name)
        record = replace(shop._record, counted=tuple(counts), has_new_start=False)
        return replace(shop, materials=list(found.values()), _record=record)

    def _receipts_of(self, material: Material, timeline: Timeline) -> list[_Receipt]:
        """`timeline` is that of the material's own shop."""
        times = timeline.ticks([time for time, _ in material.receipts])
        times = self._timeline.ticks(timeline.moments(times))
        return list(zip(times.tolist(), (amount for _, amount in material.receipts), strict=True))

    def _moved_on(self, old: Material, new: Material | None, bought: int) -> tuple[Material, int]:
        """So many of the old receipts were `bought`. Return the same count for the new ones.

        A receipt that is news stands for an expected one of the same quantity.
        """
        earlier, lead = self._receipts_of(old, self._old_timeline), self._lead_of(old)
        earlier, purchases = earlier[: len(earlier) - bought], earlier[len(earlier) - bought :]
        listed = self._receipts_of(new, self._timeline) if new else earlier
        coming = [(time, amount) for time, amount in listed if time > 0]
        news = Counter(amount for _, amount in (Counter(coming) - Counter(earlier)).elements())
        expected = []
        past = ((time, amount) for time, amount in earlier if time <= 0)
        for time, amount in (*past, *purchases, *self._ordered(old, lead)):
            news[amount] -= 1
            expected += [(time, amount)] if news[amount] < 0 else []
        on_order = [(time, amount) for time, amount in expected if time > 0]
        come = [old.stock or 0, *self._changes.get(str(old.name), ())]
        come += [amount for time, amount in expected if time <= 0]
        stock = tidy(sum(come)) if sum(come) > _ROUNDING * sum(map(abs, come)) else 0
        receipts = [(self._timeline.moment(time), amount) for time, amount in (*coming, *on_order)]
        own_lead: Any = new.lead if new else lead and self._timeline.amount(lead)
        return Material(old.name, stock, receipts, own_lead), len(on_order)

    def _lead_of(self, old: Material) -> float | None:
        if isinstance(old.lead, int | float) and self._before.time_unit and self._timeline.unit:
            return self._timeline.length(old.lead * UNITS[self._before.time_unit])
        return None if old.lead is None else self._timeline.length(old.lead)

    def _ordered(self, old: Material, lead: float | None) -> Iterator[_Receipt]:
        """Yield the previous plan's purchases that were to be ordered by now."""
        events = [
            (-np.inf, old.stock or 0),
            *self._receipts_of(old, self._old_timeline),
            *self._planned.get(str(old.name), ()),
        ]
        least = _ROUNDING * sum(-amount for _, amount in events if amount < 0)
        by_time: dict[float, float] = {}
        for time, amount in sorted(events):
            by_time[time] = by_time.get(time, 0) + amount
        level = 0.0
        for time, change in by_time.items():
            level += change
            if lead is not None and time < lead and level < -least:
                yield time, tidy(-level)
                level = 0
