"""Stock, receipts and purchases."""

import json
import pickle
import random
from dataclasses import replace
from datetime import date, datetime, timedelta
from pathlib import Path

import pytest
from tiny_lots import shop_with_lots
from tiny_shops import OBJECTIVES
from tiny_stores import has_stock, least_weight_left_out, optimum, shop_with_material, with_material

import pyaco
from pyaco import Material, Order, Purchase, Shop, Shortage, Step

pytestmark = pytest.mark.filterwarnings("ignore::pyaco.InputNotice")
MONDAY, HOUR = datetime(2027, 3, 8), timedelta(hours=1)


def taking(name, machine, steel, hours=2, **more):
    return Order(name, [Step({machine: hours}, uses={"Steel": steel})], **more)


def dated(orders, *materials, hours=0):
    return Shop(orders, materials=materials, origin=MONDAY + hours * HOUR, time_unit="hours")


def ends(plan):
    return {o.id: (o.end - MONDAY) / HOUR if plan.start else o.end for o in plan.orders}


@pytest.mark.parametrize("seed", range(40))
def test_tiny_shops_agree_with_brute_force(seed):
    shop, objective = shop_with_material(seed), OBJECTIVES[seed % 4]
    plan = pyaco.plan(shop, objective=objective, workers=1)
    assert plan.lower_bound <= plan.value == optimum(shop, objective)
    steps = {(o.id, k): step for o in shop.orders for k, step in enumerate(o.steps, 1)}
    takes = [
        (s.start, *use) for s in plan.steps for use in (steps[s.order, s.step].uses or {}).items()
    ]
    bought = [(each.needed, each.material, each.quantity) for each in plan.purchases]
    made = (plan.orders[0].end, "Part", shop.orders[0].makes["Part"])
    closed = replace(shop, materials=[replace(each, lead=None) for each in shop.materials])
    assert has_stock(closed, takes, [made, *bought])
    for k, (time, name, quantity) in enumerate(bought):
        assert time >= 6
        assert not has_stock(
            closed, takes, [made, *bought[:k], (time, name, quantity - 0.5), *bought[k + 1 :]]
        )
    for delay in (order.delay for order in plan.orders if order.delay):
        parts = [delay.work, delay.closed, delay.waits, *(queue.time for queue in delay.queues)]
        assert min(parts) >= 0 and sum(parts) == delay.end - delay.release


@pytest.mark.parametrize("seed", range(30))
def test_the_least_weight_is_left_out(seed):
    shop = shop_with_material(seed, orders=8, is_short=True)
    least = least_weight_left_out(shop)
    if least == sum(order.weight for order in shop.orders):
        with pytest.raises(pyaco.InputError, match="no order can get its material"):
            pyaco.plan(shop, time_limit=0)
        return
    plan = pyaco.plan(shop, time_limit=0)
    absent = [order for order in shop.orders if order.id not in ends(plan)]
    assert sum(order.weight for order in absent) == least
    assert {each.order for each in plan.short} == {order.id for order in absent}
    assert pyaco.verify(shop, plan).violations == []


def test_an_order_that_is_late_anyway_does_not_hold_what_saves_another():
    orders = [taking("Lost", "M", 10, 9, due=1, weight=5), taking("Saved", "N", 10, due=2)]
    shop = Shop(orders, materials=[Material("Steel", 10, [(20, 10)])])
    plan = pyaco.plan(shop, objective="late")
    assert (ends(plan), plan.status) == ({"Lost": 29, "Saved": 2}, "optimal")
    assert "20 waiting for Steel, from the receipt of time 20" in plan.order("Lost").reason


def test_decimals_add_up_as_they_are_written():
    orders = [taking(k, "M", 0.3, 1) for k in range(100)]
    assert pyaco.plan(Shop(orders, materials=[Material("Steel", 30)]), time_limit=0).short == ()
    plan = pyaco.plan(Shop(orders, materials=[Material("Steel", 29.9999)]), time_limit=0)
    assert plan.short == (Shortage(99, "Steel", 0.0001),)


def test_what_is_bought_is_listed_and_stored(folder):
    orders = [taking("A", "M", 20, due=2), taking("B", "N", 20, due=2, weight=3)]
    shop = dated(orders, Material("Steel", 25, lead=timedelta(days=3)))
    plan = pyaco.plan(shop, objective="tardiness")
    assert plan.purchases == (Purchase("Steel", 15, MONDAY + 72 * HOUR, MONDAY),)
    assert "which can be bought by Thu 2027-03-11 00:00" in plan.order("A").reason
    pyaco.write(shop, "shop.json")
    assert json.loads(Path("shop.json").read_text())["format_version"] == 5
    assert pyaco.read_shop("shop.json") == shop
    for name in "plan.json", "plan.xlsx":
        plan.write(name)
        assert pyaco.read_plan(name).purchases == plan.purchases
    assert pickle.loads(pickle.dumps(plan)).purchases == plan.purchases


def test_an_order_that_waits_for_a_short_one_is_left_out_too(folder):
    follower = Order("C", [Step({"M": 1})], predecessors=["A"])
    shop = Shop(
        [taking("A", "M", 30), taking("B", "M", 5), follower], materials=[Material("Steel", 15)]
    )
    plan = pyaco.plan(shop)
    assert plan.short == (Shortage("A", "Steel", 20), Shortage("C", "Steel", 20))
    assert "A lacks 20 of Steel" in plan.doubts[0]
    plan.write("plan.json")
    assert (
        pyaco.read_plan("plan.json").short == pickle.loads(pickle.dumps(plan)).short == plan.short
    )


def test_a_running_step_keeps_its_machine_though_its_order_is_left_out():
    stuck = Order("A", [Step({"M": 5}, status="started"), Step({"N": 1}, uses={"Steel": 9})])
    plan = pyaco.plan(Shop([stuck, taking("B", "M", 1)], materials=[Material("Steel", 1)]))
    assert ends(plan) == {"B": 7}


def test_verify_counts_the_stock_and_misses_an_order_that_could_be_made():
    shop = Shop(
        [taking("A", "M", 6), taking("B", "N", 6)], materials=[Material("Steel", 10, [(5, 2)])]
    )
    rows = [{"machine": m, "id": k, "start": 0, "completion": 2} for k, m in ("AM", "BN")]
    (fault,) = pyaco.verify(shop, rows).violations
    assert fault == "Order B, step 1 on N takes 6 of Steel, but there is only 4."
    assert pyaco.verify(shop, [rows[0], rows[1] | {"start": 5, "completion": 7}]).violations == []
    assert pyaco.verify(shop, rows[:1]).violations == ["Order B, step 1 is not in the plan."]


@pytest.mark.parametrize("how", [{"keep_order": True}, {"pin": "X=M@first"}])
def test_a_taker_that_is_listed_or_pinned_first_still_waits_for_its_maker(how):
    orders = [taking("X", "M", 1), Order("F", [Step({"M": 3})], makes={"Steel": 1})]
    assert ends(pyaco.plan(Shop(orders, materials=[Material("Steel")]), **how)) == {"F": 3, "X": 5}


def test_each_lot_takes_its_share():
    shop = Shop([taking("A", "M", 10, 4)], materials=[Material("Steel", 5, [(9, 5)])])
    assert [step.start for step in pyaco.plan(shop, split="A=2").steps] == [0, 9]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Material("Steel", -1), "the stock -1 is negative"),
        (lambda: Material("Steel", receipts=[5]), "a pair of a time and a quantity"),
        (lambda: taking("A", "M", -2), "order 'A': the amount -2 is negative"),
        (lambda: Shop([taking("A", "M", 1, makes={"Steel": 2})]), "'Steel' goes into itself"),
        (lambda: Shop([taking("A", "M", 1)], materials=[Material(7), Material("7")]), "repeated"),
    ],
)
def test_bad_material_is_refused(make, cause):
    with pytest.raises(pyaco.InputError, match=cause):
        make()


def test_a_quote_takes_no_material_from_an_order_with_time_to_spare():
    shop = Shop([taking("A", "M", 10, due=99)], materials=[Material("Steel", 10, [(20, 10)])])
    plan = pyaco.plan(shop)
    found = pyaco.quote(plan, taking("Q", "N", 10))
    assert (found.safe, found.earliest, found.plan.order("A").end) == (22, 2, 2)
    with pytest.raises(pyaco.InputError, match="no date to quote: Q lacks 5 of Steel"):
        pyaco.quote(plan, taking("Q", "N", 15))


def test_advice_brings_a_receipt_forward_and_the_next_plan_remembers():
    shop = dated(
        [taking("A", "M", 10, due=MONDAY + 30 * HOUR)],
        Material("Steel", 0, [(date(2027, 3, 12), 10)]),
    )
    (advice,) = pyaco.plan(shop, advise=True).advice
    assert (advice["flags"], advice["late"]) == (
        ["--expedite", "Steel@2027-03-12 00:00=2027-03-09"],
        0,
    )
    plan = pyaco.plan(shop, expedite=advice["flags"][1])
    assert ends(pyaco.plan(shop, previous=plan, origin=MONDAY + HOUR)) == ends(plan) == {"A": 26}
    assert ends(pyaco.plan(shop, previous=plan, forget="steel")) == {"A": 98}


ORDERS = [
    taking(name, "M", 10, due=MONDAY + due * HOUR) for name, due in (("A", 2), ("B", 4), ("C", 6))
]
STEEL = Material("Steel", 20, [(MONDAY + 9 * HOUR, 10)])


@pytest.mark.parametrize(
    ("materials", "end", "doubt"),
    [
        ([replace(STEEL, stock=None)], 11, ""),
        ([], 11, ""),
        ([replace(STEEL, stock=25)], 6, ""),
        ([STEEL], 6, "stock is stated as before"),
        ([Material("Steel", None, [(MONDAY + 20 * HOUR, 10)])], 22, ""),
    ],
)
def test_stock_that_is_stated_again_is_the_truth_and_else_moves_on(materials, end, doubt):
    first = pyaco.plan(dated(ORDERS, STEEL))
    plan = pyaco.plan(dated(ORDERS, *materials, hours=1), previous=first)
    assert ends(plan) == {"A": 2, "B": 4, "C": end}
    assert doubt in "".join(plan.doubts) and bool(doubt) == bool(plan.doubts)


def test_a_receipt_that_is_put_off_has_not_come():
    first = pyaco.plan(dated(ORDERS, STEEL))
    later = Material("Steel", None, [(MONDAY + 20 * HOUR, 10)])
    waiting = replace(ORDERS[2], steps=[replace(ORDERS[2].steps[0], status="open")])
    assert ends(pyaco.plan(dated([waiting], later, hours=10), previous=first)) == {"C": 22}


def check_chain(seed, kind, **options):
    """The same shop gets a new start each time, so its stock is not stated again."""
    draw, shop = random.Random(seed), shop_with_lots(seed, 6, 3, has_people=seed % 3 == 0)
    if seed % 2:
        plain = {"send_ahead": None, "longest_wait": None, "breaks": None}
        orders = [replace(o, steps=[replace(s, **plain) for s in o.steps]) for o in shop.orders]
        machines = [replace(each, capacity=None, breaks=None) for each in shop.machines]
        shop = replace(shop, orders=orders, machines=machines)
    if "just_in_time" in options:
        shop = replace(shop, orders=[replace(o, due=3 * o.due) for o in shop.orders])
    if "just_in_time" not in options or seed % 4 < 2:
        shop = with_material(shop, seed)
    general = {"objective": OBJECTIVES[seed // 2 % 4], "workers": 1}
    plan = pyaco.plan(shop, time_limit=0.01, **general, **options)
    first = {(s.order, s.step): (s.machine, s.end) for s in plan.steps}
    for _ in range(0 if plan.doubts else 5):
        last = max(step.end for step in plan.steps)
        now = plan.start + draw.randint(0, (last - plan.start) // HOUR) * HOUR / 2
        plan.write(f"plan.{kind}")
        assert pyaco.read_plan(f"plan.{kind}") == plan
        freeze = draw.choice([None, None, "3h"])
        plan = pyaco.plan(shop, origin=now, previous=f"plan.{kind}", freeze=freeze, **general)
        found = {(s.order, s.step): (s.machine, s.end) for s in plan.steps}
        assert found == {key: own for key, own in first.items() if own[1] > now}
        assert plan.doubts == pyaco.verify(pyaco.read_shop(shop, origin=now), plan).violations == []


@pytest.mark.parametrize("seed", range(12))
def test_with_nothing_new_no_time_changes(seed, folder):
    check_chain(seed, "json" if seed % 4 else "xlsx")


@pytest.mark.parametrize("seed", range(12))
def test_a_plan_that_is_just_in_time_does_not_drift(seed, folder):
    check_chain(seed, "json" if seed % 4 else "xlsx", just_in_time="1h")
