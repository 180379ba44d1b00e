"""Tiny shops with material, and a brute force that counts the stock by the hour."""

import math
import random
from dataclasses import replace
from itertools import combinations

from pyaco import Material, Order, Shop, Step

HORIZON = 60


def with_material(shop, seed, at=lambda hours: hours, is_short=False):
    """The first order makes Part from Steel, and the others take either. Each has enough in the
    end, unless it `is_short`."""
    draw = random.Random(seed)

    def using(step, names):
        uses = {name: draw.randint(1, 4) for name in names if draw.random() < 0.55}
        return replace(step, uses=uses or None)

    orders = [
        replace(order, steps=[using(s, ["Steel", "Part"][: 1 + (k > 0)]) for s in order.steps])
        for k, order in enumerate(shop.orders)
    ]
    steps = [step for order in orders for step in order.steps]
    steel, parts = (sum((s.uses or {}).get(name, 0) for s in steps) for name in ("Steel", "Part"))
    made = draw.randint(0, parts)
    orders[0] = replace(orders[0], makes={"Part": made}, predecessors=())
    stock, lead = draw.randint(0, steel), draw.choice([None, None, 6])
    first = draw.randint(0, steel - stock)
    rest = 0 if lead or is_short else steel - stock - first
    receipts = [(at(draw.randint(1, 5)), first), (at(draw.randint(6, 12)), rest)]
    materials = [Material("Steel", stock, receipts, lead), Material("Part", parts - made)]
    return replace(shop, orders=orders, materials=materials)


def shop_with_material(seed, orders=4, is_short=False):
    draw = random.Random(seed)

    def step():
        return Step(
            {name: draw.randint(1, 4) for name in draw.sample("MN", draw.choice([1, 1, 2]))}
        )

    listed = [
        Order(
            f"J{k}",
            [step() for _ in range(1 + (k < 2 and draw.random() < 0.7))],
            release=draw.randint(0, 3),
            due=draw.randint(3, 12),
            weight=draw.randint(1, 5),
            predecessors=[f"J{k - 1}"] if is_short and k > 1 and draw.random() < 0.2 else (),
        )
        for k in range(orders)
    ]
    return with_material(Shop(listed), seed, is_short=is_short)


def has_stock(shop, takes, makes):
    """Each is a list of times, materials and amounts."""
    for material in shop.materials:
        own = [(t, -a) for t, name, a in takes if name == material.name]
        changes = [*own, *material.receipts, *((t, a) for t, n, a in makes if n == material.name)]
        for time, _ in own:
            level = material.stock + sum(amount for t, amount in changes if t <= time)
            if level < 0 and (material.lead is None or time < material.lead):
                return False
    return True


def value_of(shop, ends, objective):
    late = [(end - order.due, order.weight) for order, end in zip(shop.orders, ends, strict=True)]
    return {
        "makespan": max(ends),
        "lateness": max(late)[0],
        "tardiness": sum(max(by, 0) * weight for by, weight in late),
        "late": sum(weight for by, weight in late if by > 0),
    }[objective]


def optimum(shop, objective):
    """Place the steps in every order, each as soon as its machine and the stock allow."""

    def best(places, ends, frees, takes, makes):
        found = math.inf
        open_orders = [k for k, order in enumerate(shop.orders) if places[k] < len(order.steps)]
        for k in open_orders:
            order = shop.orders[k]
            step = order.steps[places[k]]
            for machine, time in step.times.items():
                for start in range(max(ends[k], frees.get(machine, 0)), HORIZON):
                    taken = [*takes, *((start, *use) for use in (step.uses or {}).items())]
                    if has_stock(shop, taken, makes):
                        end, is_last = start + time, places[k] + 1 == len(order.steps)
                        made = [(end, *each) for each in (order.makes or {}).items() if is_last]
                        after = places | {k: places[k] + 1}, ends | {k: end}, frees | {machine: end}
                        found = min(found, best(*after, taken, [*makes, *made]))
                        break
        return found if open_orders else value_of(shop, list(ends.values()), objective)

    releases = dict(enumerate(order.release for order in shop.orders))
    return best(dict.fromkeys(releases, 0), releases, {}, [], [])


def least_weight_left_out(shop):
    def is_enough(kept):
        takes = [(HORIZON, *use) for o in kept for s in o.steps for use in (s.uses or {}).items()]
        makes = [(0, *each) for order in kept for each in (order.makes or {}).items()]
        ids = {order.id for order in kept}
        return has_stock(shop, takes, makes) and all(ids >= set(o.predecessors) for o in kept)

    sets = (kept for n in range(len(shop.orders) + 1) for kept in combinations(shop.orders, n))
    most = max(sum(order.weight for order in kept) for kept in sets if is_enough(kept))
    return sum(order.weight for order in shop.orders) - most
