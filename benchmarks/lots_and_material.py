"""What lots and material cost in a first plan of a large shop."""

import random
import warnings
from collections.abc import Iterator
from datetime import datetime, timedelta

from figure import Figure, seconds

import pyaco
from pyaco import Machine, Material, Order, Shop, Step

START = datetime(2027, 3, 1)

warnings.simplefilter("ignore", pyaco.InputNotice)


def large_shop(steps: int, has_lots: bool = False, has_material: bool = False) -> Shop:
    """Orders of five steps, with a machine for every 200 steps, and a material for every 20."""
    draw, count, kinds = random.Random(1), steps // 200, steps // 20
    calendar = pyaco.Calendar("Mon-Fri 06:00-22:00")
    rules = [{"send_ahead": 0.25}, {"breaks": "avoid"}, {"size": 3}, {"longest_wait": 480}, {}]
    used = [0] * kinds

    def step(place: int) -> Step:
        machine = place + 5 * draw.randrange(count // 5)
        time, family, kind = draw.randint(10, 200), draw.randrange(3), draw.randrange(kinds)
        used[kind] += 4
        more = (rules[place] if has_lots else {}) | ({"uses": {kind: 4}} if has_material else {})
        return Step({machine: time}, family, **more)

    orders = [
        Order(k, list(map(step, range(5))), due=START + timedelta(draw.randint(2, 40)))
        for k in range(steps // 5)
    ]
    oven = {"capacity": 10, "breaks": "ignore"} if has_lots else {}
    machines = [Machine(k, calendar=calendar, **(oven if k % 5 == 2 else {})) for k in range(count)]
    materials = [
        Material(
            k, total / 2, [(START + timedelta(draw.randint(1, 20)), total / 8) for _ in range(4)]
        )
        for k, total in enumerate(used if has_material else ())
    ]
    return Shop(orders, machines, origin=START, time_unit="minutes", materials=materials)


def _first_plan(steps: int, **features: bool) -> float:
    shop = large_shop(steps, **features)
    return min(seconds(pyaco.plan, shop, objective="tardiness", time_limit=0) for _ in range(2))


def measure() -> Iterator[Figure]:
    plain = _first_plan(100_000)
    yield Figure("a first plan of 100,000 steps", plain, "s")
    kinds = ("every rule for lots", "has_lots", ("<=", 15)), ("5,000 materials", "has_material", ())
    for name, feature, growth in kinds:
        small, large = (_first_plan(steps, **{feature: True}) for steps in (10_000, 100_000))
        yield Figure(f"with {name}, over that", large / plain, "x", "<=", 3)
        yield Figure("  over a tenth of the steps", large / small, "x", *growth)
