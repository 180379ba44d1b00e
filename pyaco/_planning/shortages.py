"""Leaving out the least weight of orders, where there can never be enough material for all.

It is a covering knapsack problem, solved by depth-first branch and bound as far as its work lasts.
"""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from pyaco._intake.doubts import doubt_of
from pyaco._model.materials import Shortage, tidy
from pyaco._model.progress import machine_of
from pyaco._model.shop import Machine, Shop, lots_by_id
from pyaco._planning.formulation.front import with_front
from pyaco._planning.formulation.problem import Problem, in_order_of
from pyaco._planning.formulation.stores import Stores
from pyaco._planning.formulation.timeline import Timeline
from pyaco._planning.formulation.timetable import Timetable
from pyaco._util.display import first_few, printable, show
from pyaco._util.errors import InputError

_WORK = 2e6  # orders that are looked at, after the first answer
_LEAST_WORK = 1e4  # for each group of orders that share material
_NAMED_SHORTAGES = 20


def without_short(shop: Shop) -> Shop:
    """Its record says what is missing. Orders that stay are the same objects."""
    while (balance := Balance.if_short(shop)) is not None:
        balance.leave_out_the_least()
        short = (*shop._record.short, *balance.shortages())
        kept = [order for k, order in enumerate(shop.orders) if k not in balance.out]
        if not kept:
            raise InputError(f"no order can get its material: {shortage_text(short)}")
        doubts = (
            *shop._record.doubts,
            doubt_of("short", causes=shortage_text(balance.shortages())),
        )
        record = replace(shop._record, short=short, doubts=doubts)
        shop = replace(shop, orders=kept, machines=_still_busy(shop, balance.out), _record=record)
    return shop


def shortage_text(short: Sequence[Shortage]) -> str:
    texts = (
        f"{printable(e.order)} lacks {show(e.quantity)} of {printable(e.material)}" for e in short
    )
    return first_few(texts, _NAMED_SHORTAGES)


def _still_busy(shop: Shop, out: Collection[int]) -> Sequence[Machine]:
    """A step that has started keeps its machine until it ends, though its order goes no further."""
    steps = [(k in out, step) for k, order in enumerate(shop.orders) for step in order.steps]
    running = {
        k: str(machine_of(step)) for k, (_, step) in enumerate(steps) if step.status == "started"
    }
    shared = {name for k, name in running.items() if not steps[k][0]}
    if not (running := {k: name for k, name in running.items() if name not in shared}):
        return shop.machines
    problem = with_front(Problem(replace(shop, materials=())), {})
    any_order = in_order_of(problem.pairs, dict.fromkeys(range(len(problem.release)), 0))
    ends = Timetable(problem, problem.first_mode[any_order]).end
    until = {
        running[k]: problem.timeline.moment(ends[k]) for k in sorted(running, key=ends.__getitem__)
    }
    return [
        replace(each, busy_until=until[str(each.name)])
        if str(each.name) in until and not each.outside
        else each
        for each in shop.machines
    ]


class Balance:
    """What is left in the end of each material that may run short, without the orders in `out`."""

    def __init__(self, shop: Shop, stores: Stores, timeline: Timeline) -> None:
        self._shop, self._parts = shop, stores.parts.tolist()
        self.out: set[int] = set()
        is_made = (stores.total(stores.makes) > 0) & np.isfinite(stores.spare)
        at_risk = np.flatnonzero((stores.spare < 0) | is_made)
        self._left = dict(zip(at_risk.tolist(), stores.spare[at_risk].tolist(), strict=True))
        uses = stores.uses.copy()
        uses["step"] = np.repeat(range(len(shop.orders)), [len(o.steps) for o in shop.orders])[
            uses["step"]
        ]
        self._takes = [Counter[int]() for _ in shop.orders]  # and what it makes, below 0
        for sign, own in (1, uses), (-1, stores.makes):
            for order, material, amount in own[np.isin(own["material"], at_risk)].tolist():
                self._takes[order][material] += sign * amount

        lots = lots_by_id(shop.orders)
        self._awaited = [
            [k for name in o.predecessors for k in lots.get(str(name), ())] for o in shop.orders
        ]
        self._followers: list[list[int]] = [[] for _ in shop.orders]
        for order, awaited in enumerate(self._awaited):
            for other in awaited:
                self._followers[other].append(order)
        # An order that is under way is left out only if no others will do.
        everything = sum(order.weight for order in shop.orders) + 1
        self._costs = [
            order.weight + everything * any(step.status == "started" for step in order.steps)
            for order in shop.orders
        ]
        dues = timeline.ticks([order.due for order in shop.orders], np.inf).tolist()
        self._users: dict[int, list[int]] = {material: [] for material in self._left}
        for order, takes in enumerate(self._takes):
            for material in +takes:
                self._users[material].append(order)
        for material, users in self._users.items():
            users.sort(key=lambda k, m=material: (self._costs[k] / self._takes[k][m], -dues[k], -k))  # type: ignore[misc]
        self._kept: set[int] = set()
        self._cost = self._least = self._work_left = 0.0

    @classmethod
    def if_short(cls, shop: Shop) -> "Balance | None":
        if all(material.lead is not None for material in shop.materials):
            return None
        timeline = Timeline.of(shop)
        stores = Stores(shop, timeline)
        return cls(shop, stores, timeline) if (stores.spare < 0).any() else None

    def set_aside(self, orders: Collection[int], sign: int = 1) -> None:
        """With a sign of -1, it takes them in again."""
        for order in orders:
            (self.out.add if sign > 0 else self.out.remove)(order)
            self._cost += sign * self._costs[order]
            for material, amount in self._takes[order].items():
                self._left[material] += sign * amount

    def could_be_planned(self, order: int) -> bool:
        """Whether there is enough for an order that is out, beside those that are not."""
        has_enough = all(self._left[m] >= amount for m, amount in (+self._takes[order]).items())
        return has_enough and self.out.isdisjoint(self._awaited[order])

    def leave_out_the_least(self) -> None:
        groups = list(self._groups())
        for materials in groups:
            self.set_aside(self._least_for(materials, max(_WORK / len(groups), _LEAST_WORK)))
        self.take_in_what_fits()  # Some may have been of no help, as those without weight.

    def take_in_what_fits(self) -> None:
        while ready := [order for order in sorted(self.out) if self.could_be_planned(order)]:
            for order in filter(self.could_be_planned, ready):
                self.set_aside([order], -1)

    def _groups(self) -> Iterator[list[int]]:
        """Yield the sets of materials on which leaving an order out can bear together."""
        seen, reached = set[int](), set[int]()
        for first in self._left:
            group = [] if first in seen else [first]
            seen.add(first)
            for material in group:
                for order in self._with_followers(self._users[material], reached):
                    reached.add(order)
                    group += (new := [m for m in self._takes[order] if m not in seen])
                    seen.update(new)
            if group:
                yield group

    def _with_followers(self, orders: Sequence[int], but: Collection[int]) -> list[int]:
        found = [order for order in orders if order not in but]
        known = set(found)
        for order in found:
            found += (new := [k for k in self._followers[order] if k not in known and k not in but])
            known.update(new)
        return found

    def _least_for(self, materials: Sequence[int], work: float) -> set[int]:
        before, best = self.out.copy(), set[int]()
        self._least = self._work_left = math.inf
        stack: list[Iterator[bool]] = [iter([True])]
        while stack:
            if not next(stack[-1], False):
                stack.pop()
                continue
            self._work_left -= len(materials)
            if (short := next((m for m in materials if self._left[m] < 0), None)) is not None:
                stack.append(self._branches(short))
            elif self._cost < self._least:
                self._least, best = self._cost, self.out - before
                self._work_left = min(self._work_left, work)
        return best

    def _branches(self, material: int) -> Iterator[bool]:
        """Leave out each user of a material in turn, while the ones before it are kept."""
        tried = []
        for order in self._free_users(material):
            if self._least < math.inf and (
                self._work_left <= 0 or self._bound(material) >= self._least
            ):
                break
            gone = self._with_followers([order], self.out)
            if self._kept.isdisjoint(gone):
                self.set_aside(gone)
                yield True
                self.set_aside(gone, -1)
            self._kept.add(order)
            tried.append(order)
        self._kept.difference_update(tried)

    def _free_users(self, material: int) -> Iterator[int]:
        return (k for k in self._users[material] if k not in self.out and k not in self._kept)

    def _bound(self, material: int) -> float:
        """Dantzig's, in which a share of an order can be left out."""
        cost, missing = self._cost, -self._left[material]
        self._work_left -= len(self._users[material])
        for order in self._free_users(material):
            amount = self._takes[order][material]
            cost += self._costs[order] * min(missing / amount, 1)
            if (missing := missing - amount) <= 0:
                return cost
        return math.inf

    def shortages(self) -> list[Shortage]:
        """What is left goes to the first that needs it, so that the quantities add up. An order
        that only waits for another lacks what that does."""
        left, lacks = self._left.copy(), dict[int, dict[int, float]]()
        pairs = [(other, k) for k in self.out for other in self._awaited[k] if other in self.out]
        for order in in_order_of(pairs, {k: k for k in self.out}):
            lacks[order] = {m: a - left[m] for m, a in (+self._takes[order]).items() if a > left[m]}
            for material in lacks[order]:
                left[material] = 0
            if not lacks[order]:
                lacks[order] = next(lacks[k] for k in self._awaited[order] if k in lacks)
        orders, materials = self._shop.orders, self._shop.materials
        return [
            Shortage(orders[order].id, materials[m].name, tidy(amount / self._parts[m]))
            for order in sorted(lacks)
            for m, amount in lacks[order].items()
        ]
