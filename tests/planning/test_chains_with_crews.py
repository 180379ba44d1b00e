"""Shops with tools, people, a vendor, pins and lots, planned again from each format."""

import csv
import random
import re
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import pytest
from tiny_crews import TinyCrew
from tiny_lots import MONDAY, shop_with_lots
from tiny_shops import HOUR, OBJECTIVES, START

import pyaco

pytestmark = pytest.mark.filterwarnings("ignore::pyaco.InputNotice")

HALF = timedelta(minutes=30)
PLANS = 6
KINDS = ["json", "xlsx", "csv", "tsv", "spreadsheet"]


def dated_shop(seed, has_pins):
    def at(hours):
        return START + hours * HOUR if isinstance(hours, int) else hours

    shop = TinyCrew(seed, steps=14, pins=has_pins).shop()
    orders = [
        replace(
            order,
            steps=[replace(step, fixed_start=at(step.fixed_start)) for step in order.steps],
            release=at(order.release),
            due=at(order.due),
        )
        for order in shop.orders
    ]
    return replace(shop, orders=orders)


def stored(plan, kind):
    """A spreadsheet saves in its own way: other dates and separators, and here capitals too."""
    name = "plan.csv" if kind == "spreadsheet" else f"plan.{kind}"
    plan.write(name)
    if kind == "spreadsheet":
        header, *rows = csv.reader(Path(name).read_text("utf-8-sig").splitlines())
        local = re.compile(r"(\d{4})-(\d\d)-(\d\d)[ T](\d\d:\d\d):\d\d")
        rows = [[local.sub(r"\1/\2/\3 \4", c).replace(".", ",") for c in row] for row in rows]
        with Path(name).open("w", newline="") as file:
            csv.writer(file, delimiter=";").writerows([[each.upper() for each in header], *rows])
    return name


def without_the_done(shop, plan):
    """Rows alone do not say which orders were over before them, so the list must."""
    open_ids = {step.order for step in plan.steps}
    return replace(shop, orders=[order for order in shop.orders if order.id in open_ids])


def next_moment(draw, plan):
    halves = (max(step.end for step in plan.steps) - plan.start) // HALF
    # Most of what can go wrong lies in the first hours of a step.
    near = draw.choice(plan.steps[:9]).start + draw.randint(-2, 3) * HALF
    return min(max(near, plan.start), plan.start + draw.randint(0, halves // 2) * HALF)


def check_nothing_new(seed, kind):
    # Rows alone cannot show that a pin which they miss was known, so such a pin is news.
    shop = dated_shop(seed, seed % 3 == 0 and kind in ("json", "xlsx"))
    draw, objective = random.Random(seed), OBJECTIVES[seed % 4]
    options = {"objective": objective, "workers": 1}
    plan = pyaco.plan(shop, time_limit=0, **options)
    first = {step.step: step for step in plan.steps}
    for _ in range(PLANS):
        now, before = next_moment(draw, plan), {step.step: step for step in plan.steps}
        listed = shop if kind in ("json", "xlsx") else without_the_done(shop, plan)
        freeze = draw.choice([None, None, "3h"])
        listed = replace(listed, origin=now)
        plan = pyaco.plan(listed, previous=stored(plan, kind), freeze=freeze, **options)
        assert {step.step: (step.machine, step.end) for step in plan.steps} == {
            name: (step.machine, step.end) for name, step in first.items() if step.end > now
        }
        for step in plan.steps:
            assert set(step.resources) <= set(before[step.step].resources)
            assert step.work + step.work_done == first[step.step].work
        assert pyaco.verify(listed, plan).violations == []


def check_with_news(seed, kind):
    draw, shop, objective = (
        random.Random(seed),
        dated_shop(seed, seed % 3 == 0),
        OBJECTIVES[seed % 4],
    )
    plan = pyaco.plan(shop, time_limit=0, objective=objective)
    for turn in range(PLANS):
        now, before = next_moment(draw, plan), {step.step: step for step in plan.steps}
        steps = [
            replace(s, name=100 + 10 * turn + k, after=None, fixed_start=None)
            for k, s in enumerate(draw.choice(shop.orders).steps)
        ]
        rush = pyaco.Order(f"rush {turn}", steps, release=now, due=now + 5 * HOUR, weight=9)
        shop = replace(shop, orders=[*shop.orders, rush], origin=now)
        closed = {draw.choice(["A", "B", "Ann", "Setters"]): [(now + HALF, now + 7 * HOUR)]}
        options = draw.choice([{}, {}, {"freeze": "3h"}, {"reshuffle": True}])
        options |= {"objective": objective, "workers": 1, "time_limit": 0.02}
        plan = pyaco.plan(shop, previous=stored(plan, kind), closed=closed, **options)
        assert pyaco.read_plan(stored(plan, kind)) == plan
        assert pyaco.verify(shop, plan).violations == []
        # What had ended stays done, what was under way goes on where it was, and the rest is whole.
        after = {step.step: step for step in plan.steps}
        assert after.keys() - {s.name for s in steps} == {k for k in before if before[k].end > now}
        for name in before.keys() & after.keys():
            was, step = before[name], after[name]
            if was.start < now or was.work_done:
                assert (step.machine, step.work + step.work_done) == (
                    was.machine,
                    was.work + was.work_done,
                )
                assert 0 <= step.work_done - was.work_done <= max(now - was.start, 0 * HOUR) / HOUR
            else:
                assert step.work_done == 0


@pytest.mark.parametrize("seed", range(30))
def test_with_nothing_new_no_time_changes(seed, folder):
    check_nothing_new(seed, KINDS[seed % 5])


@pytest.mark.parametrize("seed", range(14))
def test_with_news_no_work_is_lost_or_repeated(seed, folder):
    check_with_news(seed, KINDS[seed // 4 % 2])


def shop_in_lots(seed):
    """With every rule for lots, and now and then an order that is cut."""
    shop = shop_with_lots(seed, orders=6, most_steps=3, has_people=seed % 3 == 0)
    orders = [
        replace(order, release=MONDAY + order.release * HOUR, due=MONDAY + order.due * HOUR)
        for order in shop.orders
    ]
    orders = [replace(o, steps=[replace(s, name=k) for k, s in enumerate(o.steps)]) for o in orders]
    return pyaco.read_shop(replace(shop, orders=orders), split={"J1": 1 + seed % 2})


def by_key(plan):
    return {(step.order, step.lot, step.step): step for step in plan.steps}


def check_lots_with_nothing_new(seed, kind):
    shop, draw = shop_in_lots(seed), random.Random(seed)
    options = {"objective": OBJECTIVES[seed % 4], "workers": 1}
    plan = pyaco.plan(shop, time_limit=0.02 * (seed % 2), **options)
    first = by_key(plan)
    for _ in range(PLANS if not plan.doubts else 0):
        now = next_moment(draw, plan)
        listed = shop if kind in ("json", "xlsx") else without_the_done(shop, plan)
        listed, freeze = replace(listed, origin=now), draw.choice([None, None, "3h"])
        plan = pyaco.plan(listed, previous=stored(plan, kind), freeze=freeze, **options)
        assert {key: (step.machine, step.end) for key, step in by_key(plan).items()} == {
            key: (step.machine, step.end) for key, step in first.items() if step.end > now
        }
        assert pyaco.verify(listed, plan).violations == []


def check_lots_with_news(seed, kind):
    shop, draw = shop_in_lots(seed), random.Random(seed)
    options = {"objective": OBJECTIVES[seed % 4], "workers": 1, "time_limit": 0.02}
    plan = pyaco.plan(shop, **options)
    for turn in range(PLANS):
        now, before = next_moment(draw, plan), by_key(plan)
        rush = replace(draw.choice(shop.orders), id=f"rush {turn}", release=now, due=now + 9 * HOUR)
        shop = replace(shop, orders=[*shop.orders, rush], origin=now)
        closed = {draw.choice("MNO"): [(now + HALF, now + 7 * HOUR)]}
        how = draw.choice([{}, {}, {"freeze": "3h"}, {"reshuffle": True}])
        plan = pyaco.plan(shop, previous=stored(plan, kind), closed=closed, **how, **options)
        assert pyaco.read_plan(stored(plan, kind)) == plan
        assert pyaco.verify(pyaco.read_shop(shop, closed=closed), plan).violations == []
        after = {key: step for key, step in by_key(plan).items() if step.order != rush.id}
        assert after.keys() == {key for key in before if before[key].end > now}
        assert all(
            s.machine == before[k].machine for k, s in after.items() if before[k].start < now
        )
        assert all(order.reason for order in plan.orders if (order.lateness or 0) > 0)


@pytest.mark.parametrize("seed", range(20))
def test_with_lots_and_nothing_new_no_time_changes(seed, folder):
    check_lots_with_nothing_new(seed, KINDS[seed % 5])


@pytest.mark.parametrize("seed", range(8))
def test_with_lots_and_news_no_work_is_lost_or_repeated(seed, folder):
    check_lots_with_news(seed, KINDS[seed // 4 % 2])
