"""Shapes that take their own way through the planner, so that they stay small and quick."""

import pickle
import random
from dataclasses import replace

import pytest

import pyaco
from pyaco import Order, Shop, Step

pytestmark = pytest.mark.filterwarnings("ignore::pyaco.InputNotice")


def test_one_changeover_time_plans_as_its_whole_table_does(tmp_path):
    draw = random.Random(1)
    rows = [
        {
            "id": k,
            "machine": "A; B",
            "p": draw.randint(1, 9),
            "d": draw.randint(1, 600),
            "family": k % 120,
        }
        for k in range(150)
    ]
    shop = pyaco.read_shop(rows, changeover_time=7)
    table = shop.machines[0].changeovers
    whole = [[7 * (a != b) for a in range(120)] for b in range(120)]
    assert table.times.tolist() == whole
    dense = pyaco.Changeovers(table.families, whole)
    spelled_out = replace(shop, machines=[replace(m, changeovers=dense) for m in shop.machines])
    plan, same = (
        pyaco.plan(each, objective="tardiness", time_limit=0) for each in (shop, spelled_out)
    )
    assert plan.rows[0]["changeover"] == 0 and plan.rows == same.rows
    pyaco.write(shop, tmp_path / "shop.json")
    assert (tmp_path / "shop.json").stat().st_size < 120 * 120 * 2 > len(pickle.dumps(table))
    assert pyaco.read_shop(tmp_path / "shop.json") == shop == pickle.loads(pickle.dumps(shop))


def test_a_wide_stage_waits_for_all_of_the_one_before(tmp_path):
    first = [Step({k: 1 + k}, number=1, wait=30 if k == 0 else 0) for k in range(20)]
    second = [Step({k: 2}, number=2) for k in range(20)]
    shop = Shop([Order("A", [*first, *second], due=10)])
    plan = pyaco.plan(shop)
    assert {step.start for step in plan.steps if step.step == 2} == {31}
    assert (plan.value, plan.status) == (23, "optimal") and "30 waiting" in plan.orders[0].reason
    plan.write(tmp_path / "plan.json")
    assert pyaco.plan(shop, previous=tmp_path / "plan.json").rows == plan.rows
    pinned = [replace(step, fixed_on=next(iter(step.times))) for step in shop.orders[0].steps]
    assert pyaco.plan(Shop([Order("A", pinned, due=10)])).value == 23


@pytest.mark.parametrize("limit", [0, None])
def test_many_separate_machines(limit):
    """Dispatching starts A at once. Only a search finds that B is worth waiting for."""
    orders = [
        Order(f"{name}{k}", [Step({k: time})], release=release, due=due)
        for k in range(60)
        for name, time, release, due in (("A", 4, 0, 8), ("B", 2, 1, 3))
    ]
    plan = pyaco.plan(Shop(orders), time_limit=limit)
    assert plan.lower_bound == 0 and plan.value == (3 if limit == 0 else 0)
    assert plan.stop_reason == ("time_limit" if limit == 0 else "optimal")


def test_a_large_shop_without_slack_is_packed():
    """It is cut from a plan in which 50 machines work without a pause until 100,000."""
    draw, pieces, routes = random.Random(1), [], []
    for machine in range(50):
        cuts = [0, *sorted(draw.sample(range(1, 100_000), 29)), 100_000]
        pieces += [(cuts[k], cuts[k + 1], machine) for k in range(30)]
    for piece in sorted(pieces):
        free = [route for route in routes if route[-1][1] <= piece[0]]
        if free:
            max(free, key=lambda route: route[-1][1]).append(piece)
        else:
            routes.append([piece])
    orders = [Order(k, [Step({m: b - a}) for a, b, m in route]) for k, route in enumerate(routes)]
    plan = pyaco.plan(Shop(orders), workers=1, callback=lambda now: now.value <= 102_000)
    assert plan.lower_bound == 100_000 and plan.value <= 102_000
