"""Shops with tools, people, a vendor and pins, planned again at random moments from each format."""

import csv
import random
import re
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import pytest
from tiny_crews import TinyCrew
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
