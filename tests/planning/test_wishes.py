"""Plans that are just in time, and that prefer first machines."""

import pickle
from dataclasses import replace
from datetime import timedelta

import pytest
from tiny_lots import MONDAY, shop_with_lots
from tiny_shops import OBJECTIVES
from tiny_stores import shop_with_material, with_material

import pyaco
from pyaco import Machine, Order, Shop, Step

pytestmark = pytest.mark.filterwarnings("ignore::pyaco.InputNotice")
HOUR = timedelta(hours=1)


def starts(plan):
    return {(step.order, step.step): step.start for step in plan.steps}


def with_slack(shop):
    return replace(shop, orders=[replace(order, due=3 * order.due) for order in shop.orders])


def both_plans(shop, margin):
    options = {"objective": "tardiness", "time_limit": 0, "workers": 1}
    return pyaco.plan(shop, **options), pyaco.plan(shop, just_in_time=margin, **options)


@pytest.mark.parametrize("seed", range(24))
def test_steps_only_move_later_and_orders_keep_their_margin(seed):
    shop = with_slack(shop_with_lots(seed, 6, 3, has_people=seed % 2))
    shop = with_material(shop, seed) if seed % 3 else shop
    soon, late = both_plans(shop, "2h")
    assert [(s.order, s.step, s.machine, s.resources) for s in late.steps] == [
        (s.order, s.step, s.machine, s.resources) for s in soon.steps
    ]
    assert all(starts(late)[key] >= start for key, start in starts(soon).items())
    for before, after in zip(soon.orders, late.orders, strict=True):
        assert after.lateness <= -2 or after.end == before.end
        assert after.reason == before.reason
    assert starts(late) != starts(soon)
    assert pyaco.verify(shop, late).violations == []
    assert pickle.loads(pickle.dumps(late)) == late


@pytest.mark.parametrize("seed", range(12))
def test_no_step_could_start_later(seed):
    shop = with_slack(shop_with_material(seed))
    soon, late = both_plans(shop, 1)
    limits = {order.id: max(order.end, order.due - 1) for order in soon.orders}
    for place, row in enumerate(late.rows):
        rows = late.rows
        rows[place] = row | {"start": row["start"] + 1, "completion": row["completion"] + 1}
        assert row["completion"] == limits[row["id"]] or pyaco.verify(shop, rows).violations


def test_pinned_started_and_undated_work_stays():
    orders = [
        Order("Pinned", [Step({"M": 1}, fixed_start=2), Step({"M": 1})], due=50),
        Order("Started", [Step({"N": 1}, status="started")], due=50),
        Order("Undated", [Step({"O": 1})]),
    ]
    plan = pyaco.plan(Shop(orders), just_in_time=5)
    assert [step.start for step in plan.steps] == [2, 44, 0, 0]


def test_a_load_moves_as_one_and_does_not_start_in_the_last_instant_of_a_day():
    oven = Machine(
        "Oven", capacity=2, breaks="ignore", calendar=pyaco.Calendar("Mon-Fri 08:00-16:00")
    )
    orders = [Order(k, [Step({"Oven": 5})], due=MONDAY + (33 + 24 * k) * HOUR) for k in (0, 1)]
    plan = pyaco.plan(
        Shop(orders, [oven], origin=MONDAY, time_unit="hours"), just_in_time=0, keep_order=True
    )
    assert set(starts(plan).values()) == {MONDAY + timedelta(hours=15, minutes=59)}


def test_it_lists_releases_and_holds_until_it_is_turned_off():
    order = Order("A", [Step({"M": 12})], due=MONDAY + 96 * HOUR)
    shop = Shop([order], origin=MONDAY, time_unit="hours")
    plan = pyaco.plan(shop, just_in_time="12h")
    assert plan.to_dict()["releases"] == [{"id": "A", "release": "2027-03-11T00:00:00"}]
    assert "for 1.0 days on average, and else would be for 4.0 days" in " ".join(str(plan).split())
    assert starts(pyaco.plan(shop, previous=plan)) == starts(plan)
    assert starts(pyaco.plan(shop, previous=plan, just_in_time="off")) == {("A", 1): MONDAY}
    quoted = pyaco.quote(plan, Order("Q", [Step({"N": 1})], due=MONDAY + 96 * HOUR))
    assert starts(quoted.plan) == starts(plan) | {("Q", 1): MONDAY}
    for wrong, cause in (
        ("6", "needs a unit"),
        ("2d", "Give hours"),
        ("-1h", "length"),
        (-1, "negative"),
    ):
        with pytest.raises(pyaco.InputError, match=cause):
            pyaco.plan(shop, just_in_time=wrong)


@pytest.mark.parametrize("seed", range(16))
def test_a_step_leaves_its_first_machine_only_for_the_objective(seed):
    shop, objective = with_slack(shop_with_material(seed)), OBJECTIVES[seed % 4]
    plan = pyaco.plan(shop, objective=objective, prefer="first", workers=1)
    assert plan.value == pyaco.plan(shop, objective=objective, workers=1).value
    times = {(o.id, k): step.times for o in shop.orders for k, step in enumerate(o.steps, 1)}
    firsts = {key: next(iter(own)) for key, own in times.items()}
    away = [(s.order, s.step) for s in plan.steps if s.machine != firsts[s.order, s.step]]
    assert plan.to_dict()["left_first_machine"] == len(away)
    for key in away:
        pins = [
            f"{o}/{k}={m}" for (o, k), m in firsts.items() if (o, k) == key or (o, k) not in away
        ]
        assert pyaco.plan(shop, objective=objective, pin=pins, workers=1).value > plan.value
