"""Send-ahead, splitting, loads, longest waits and runs that cannot pause."""

import json
import math
import pickle
import random
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from tiny_lots import checked_tardiness, has_plan_below, shop_with_lots
from workbooks import workbook

import pyaco
from pyaco import Machine, Need, Order, Resource, Shop, Step

pytestmark = pytest.mark.filterwarnings("ignore::pyaco.InputNotice")
MONDAY, HOUR = datetime(2027, 3, 8), timedelta(hours=1)
DAYS = pyaco.Calendar("Mon-Fri 08:00-16:00")
WEEK = {"origin": "2027-03-08", "shifts": DAYS.shifts}


def write(name, text):
    Path(name).write_text(text.replace(" / ", "\n") + "\n")
    return name


def dated(orders, *machines, **more):
    return Shop(orders, machines, origin=MONDAY, time_unit="hours", **more)


def ends(plan):
    return {order.id: order.end for order in plan.orders}


def violations(shop, *rows):
    """Each row is a machine, an id, a step, and a start and an end in hours from Monday."""
    names = "machine", "id", "step", "start", "completion"
    timed = ([*row[:3], *(MONDAY + each * HOUR for each in row[3:])] for row in rows)
    return " ".join(
        pyaco.verify(shop, [dict(zip(names, r, strict=True)) for r in timed]).violations
    )


@pytest.mark.parametrize("seed", range(60))
def test_tiny_shops_agree_with_brute_force(seed):
    shop = shop_with_lots(seed)
    plan = pyaco.plan(shop, objective="tardiness", workers=1)
    if plan.doubts:  # A longest wait is broken only where no plan keeps it.
        assert not has_plan_below(shop, 25, horizon=25)
        return
    assert plan.lower_bound <= plan.value == pytest.approx(checked_tardiness(shop, plan))
    assert not has_plan_below(shop, min(plan.value, 20) - 1e-5)
    for delay in (order.delay for order in plan.orders if order.delay):
        parts = [delay.work, delay.closed, delay.waits, *(queue.time for queue in delay.queues)]
        assert min(parts) >= 0
        assert sum(parts) == pytest.approx((delay.end - delay.release) / HOUR)


@pytest.mark.parametrize("seed", range(8))
def test_many_small_batches_never_starve_the_next_step(seed):
    """Minute by minute, with a piece for each batch."""
    draw = random.Random(seed)
    pieces, paces = draw.randint(200, 900), [draw.randint(1, 4), draw.randint(1, 4)]
    hours = [(8, 16), draw.choice([(8, 16), (6, 11), (13, 22)])]
    minutes = [[t for t in range(60 * 1440) if a * 60 <= t % 1440 < b * 60] for a, b in hours]
    arrivals = [minutes[0][(k + 1) * paces[0] - 1] + 1 + 7 for k in range(pieces)]
    first = next(
        start
        for start in range(len(minutes[1]))
        if all(minutes[1][start + k * paces[1]] >= arrivals[k] for k in range(pieces)[::-1])
    )
    steps = [
        Step({"A": pieces * paces[0]}, wait=7, send_ahead=1 / pieces),
        Step({"B": pieces * paces[1]}),
    ]
    weeks = (pyaco.Calendar(f"daily {a:02}:00-{b}:00") for a, b in hours)
    machines = [Machine(name, calendar=week) for name, week in zip("AB", weeks, strict=True)]
    plan = pyaco.plan(
        Shop([Order(1, steps)], machines, origin=MONDAY, time_unit="minutes"), time_limit=0
    )
    assert plan.steps[1].start == MONDAY + timedelta(minutes=minutes[1][first])


def test_verify_knows_batches_breaks_and_longest_waits():
    shop = dated([Order("A", [Step({"Saw": 4}, send_ahead=0.25), Step({"Mill": 2})])])
    assert not violations(shop, ("Saw", "A", 1, 0, 4), ("Mill", "A", 2, 2.5, 4.5))
    assert "batch 4" in violations(shop, ("Saw", "A", 1, 0, 4), ("Mill", "A", 2, 2.4, 4.4))
    shop = dated([Order("A", [Step({"Saw": 4}, longest_wait=1), Step({"Mill": 2})])])
    assert not violations(shop, ("Saw", "A", 1, 0, 4), ("Mill", "A", 2, 5, 7))
    assert "1 h later than" in violations(shop, ("Saw", "A", 1, 0, 4), ("Mill", "A", 2, 6, 8))
    for breaks, fine, wrong, fault in (
        ("avoid", (12, 16), (13, 33), "pauses"),
        ("ignore", (15, 19), (17, 21), "no working time"),
        ("ignore", (15, 19), (15, 18), "needs 4 h"),
    ):
        shop = dated([Order("A", [Step({"Saw": 4})])], Machine("Saw", calendar=DAYS, breaks=breaks))
        assert not violations(shop, ("Saw", "A", 1, *fine))
        assert fault in violations(shop, ("Saw", "A", 1, *wrong))


@pytest.mark.parametrize(
    ("size", "family", "times", "fault"),
    [
        (40, "x", [(0, 3), (0, 3)], ""),
        (41, "x", [(0, 3), (0, 3)], "101 of a capacity of 100"),
        (40, "y", [(0, 3), (0, 3)], "another family"),
        (40, "x", [(0, 3), (1, 3)], "does not start with it"),
        (40, "x", [(0, 3), (0, 2)], "before the end of"),
        (40, "x", [(0, 2), (0, 2)], "needs 3 h"),
        (140, "x", [(2, 5), (0, 5)], ""),
        (140, "x", [(1, 4), (0, 4)], "not over by then"),
        (140, "x", [(0, 3), (3, 6)], "the last of its 2 loads"),
    ],
)
def test_verify_knows_loads(size, family, times, fault):
    steps = Step({"Oven": 3}, "x", size=60), Step({"Oven": 2}, family, size=size)
    shop = dated([Order(k, [step]) for k, step in enumerate(steps)], Machine("Oven", capacity=100))
    found = violations(shop, *(("Oven", k, 1, *own) for k, own in enumerate(times)))
    assert fault in found if fault else not found


def test_a_load_shares_its_operator_but_not_its_tools():
    def value(*needs):
        orders = [Order(k, [Step({"Oven": 3}, needs=needs)]) for k in range(2)]
        oven = Machine("Oven", capacity=2, needs=[Need("Loader")])
        return pyaco.plan(Shop(orders, [oven], resources=map(Resource, ["Loader", "Rack"]))).value

    assert (value(), value(Need("Rack"))) == (3, 6)


def test_reasons_name_the_rule():
    orders = [
        Order("A", [Step({"Oven": 8})], due=8),
        Order("B", [Step({"Oven": 8})], release=1, due=9, weight=5),
        Order("C", [Step({"Mix": 1}, longest_wait=0), Step({"Fill": 1})], due=2),
    ]
    machines = Machine("Oven", capacity=2), Machine("Fill", busy_until=5)
    plan = pyaco.plan(Shop(orders, machines), objective="tardiness")
    assert ends(plan) == {"A": 9, "B": 9, "C": 6}
    assert "1 at Oven in which it waited for the load to fill" in plan.order("A").reason
    assert "4 at Mix in which it was held back for its longest wait" in plan.order("C").reason
    assert [row["load"] for row in plan.rows] == [1, 1, None, None]
    assert "lot" not in plan.rows[0]
    assert pickle.loads(pickle.dumps(plan)) == plan


def test_a_wait_that_cannot_be_kept_is_broken_least(folder):
    steps = [Step({"Mix": 2}, longest_wait=1), Step({"Fill": 1})]
    nights = pyaco.Calendar("daily 20:00-23:00")
    shop = dated(
        [Order("A", steps)], Machine("Mix", calendar=DAYS), Machine("Fill", calendar=nights)
    )
    plan = pyaco.plan(shop)
    assert [step.end for step in plan.steps] == [MONDAY + 16 * HOUR, MONDAY + 21 * HOUR]
    assert "A by 3 h" in plan.doubts[0]
    assert pyaco.verify(shop, plan).violations == []
    text = "Order,Step,Machine,Hours,Max wait (h),Finished,Due"
    text += " / A,1,Mix,2,1,2027-03-08 06:00,2027-03-12"
    text += " / A,2,Fill,1,,,2027-03-12 / B,1,Fill,1,,,2027-03-08 09:00"
    plan = pyaco.plan(write("jobs.csv", text), **WEEK | {"origin": "2027-03-08 08:00"})
    assert plan.order("A").end == MONDAY + 9 * HOUR
    assert "A by 1 h" in plan.doubts[0]


def test_an_order_that_is_cut_counts_once(folder):
    text = "Order,Machine,Qty,Setup (min),Minutes each,Max lot,Due"
    text += " / A,L1;L2,500,30,1,200,2027-03-08 08:00"
    plan = pyaco.plan(write("jobs.csv", text), objective="tardiness", **WEEK)
    assert sorted((row["lot"], row["work"]) for row in plan.rows) == [(1, 230), (2, 230), (3, 130)]
    assert (plan.value, plan.late_jobs, len(plan.orders)) == (360, 1, 1)
    for name in "plan.csv", "plan.xlsx", "plan.json":
        plan.write(name)
        assert pyaco.verify(plan.shop, name).violations == []


def test_pieces_that_are_made_are_those_of_the_first_lots(folder):
    text = (
        "Order,Step,Machine,Qty,Qty done,Setup (min),Minutes each,Status"
        " / A,1,Saw,100,40,30,1,Running / A,2,Mill,100,0,10,2,Open"
    )
    steps = pyaco.read_shop(write("jobs.csv", text), split={"A": 3}).orders[0].steps
    found = [(s.lot, s.number, s.setup, *s.times.values(), s.status) for s in steps]
    assert found == [
        (1, 2, 10, 68, "open"),
        (2, 1, 0, 27, "started"),
        (2, 2, 10, 66, "open"),
        (3, 1, 30, 33, None),
        (3, 2, 10, 66, "open"),
    ]


def test_advice_tries_lots_and_the_next_plan_keeps_them(cli):
    write("jobs.csv", "Order,Machine,Qty,Minutes each,Due / A,L1;L2,400,1,2027-03-08 12:00")
    flags = "jobs.csv", "--shifts", DAYS.shifts, "--json", "--from"
    advice = json.loads(cli("plan", *flags, "2027-03-08", "--advise").out)["advice"][0]
    assert (advice["flags"], advice["late"]) == (["--split", "A=2"], 0)
    cli("plan", *flags, "2027-03-08", *advice["flags"], "-o", "plan.json")
    again = json.loads(cli("plan", *flags, "2027-03-08 09:00", "--previous", "plan.json").out)
    assert [row["completion"] for row in again["orders"]] == ["2027-03-08T11:20:00"] * 2
    assert again["carried"] == [["--split", "A=2"]]


def test_a_quote_joins_a_load_and_keeps_its_longest_wait():
    orders = [
        Order("A", [Step({"Oven": 4})], release=3, due=7),
        Order("B", [Step({"Mix": 9})], release=3, due=12),
    ]
    plan = pyaco.plan(Shop(orders, [Machine("Oven", capacity=2)]))
    found = pyaco.quote(plan, Order("Q", [Step({"Mix": 1}, longest_wait=0), Step({"Oven": 4})]))
    assert found.safe == 7
    assert [step.end for step in found.plan.steps if step.order == "Q"] == [7, 3]


def test_a_bare_capacity_is_a_load_only_in_an_oven(folder):
    for name, end in ("Furnace 1", 3), ("Saw", 6):
        orders = [["Order", "Machine", "Hours"], ["A", name, 3], ["B", name, 3]]
        book = workbook(Orders=orders, Machines=[["Machine", "Capacity"], [name, 8]])
        Path("shop.xlsx").write_bytes(book)
        plan = pyaco.plan("shop.xlsx")
        assert (plan.value, bool(plan.doubts)) == (end, name == "Saw")


@pytest.mark.parametrize(
    ("header", "cell", "cause"),
    [
        ("Send ahead", "0", "is 0"),
        ("Load capacity", "0", "is 0"),
        ("Max lot", "0", "is 0"),
        ("Max lot", "0.00001", "more than the limit"),
        ("Max wait (h)", "0.5", "below the wait of 1 h"),
        ("Interruptible", "No", "its run of 10 h may not pause"),
        ("Interruptible", "Maybe", "'Maybe'"),
    ],
)
def test_bad_cells_are_refused_by_their_line(folder, header, cell, cause):
    text = f"Order,Machine,Qty,Minutes each,Wait (h),{header} / A,Saw,1,1,, / B,Saw,600,1,1,{cell}"
    with pytest.raises(pyaco.InputError, match=f"jobs.csv, line 3: .*{cause}"):
        pyaco.read_shop(write("jobs.csv", text), **WEEK)


def test_bad_values_are_refused_in_python():
    step = Step({"M": 1})
    for changes in (
        {"send_ahead": 0},
        {"send_ahead": 20},
        {"size": -1},
        {"size": math.nan},
        {"breaks": "never"},
        {"wait": 2, "longest_wait": 1},
    ):
        with pytest.raises(pyaco.InputError, match="order 'A'"):
            Shop([Order("A", [replace(step, **changes)])])
    with pytest.raises(pyaco.InputError, match="capacity is 0"):
        Machine("Oven", capacity=0)
    for split in "A=0", "A=x", "B=2", "A=99999999999":
        with pytest.raises(pyaco.InputError, match="split"):
            pyaco.read_shop(Shop([Order("A", [step])]), split=split)


def test_steps_without_names_are_not_told_apart_by_their_work_in_a_load():
    steps = [Step({"Oven": 2}, size=3), Step({"Oven": 4}, size=3), Step({"Oven": 1}, size=3)]
    shop = Shop([Order("A", steps)], [Machine("Oven", capacity=2)])
    assert pyaco.verify(shop, pyaco.plan(shop)).violations == []
