"""Quotes, judged by the hour-by-hour walks of the tiny shops."""

import json
from dataclasses import replace
from datetime import datetime

import pytest
from tiny_crews import TinyCrew
from tiny_shops import OBJECTIVES, Tiny, hour_of

import pyaco
from pyaco._cli import main

pytestmark = pytest.mark.filterwarnings("ignore::pyaco.InputNotice")


def ends_in(plan):
    return {order.id: order.end for order in plan.orders}


def worse_off(before, ends):
    """The orders that are late or later. One without a due time has nothing to spare."""
    return {o.id for o in before.orders if ends[o.id] > max(o.end, o.due or o.end)}


def plain_insertion(tiny, rows, order):
    """The hour at which an order ends if each step takes the first gap that moves no other."""
    lanes, fixed = {name: [] for name in tiny.machines}, {}
    for row in rows:
        lanes[row["machine"]].append(row["step"] if "step" in row else row["id"])
        fixed[lanes[row["machine"]][-1]] = hour_of(row["completion"])

    def timed(lanes):
        left, sequence = {name: list(lane) for name, lane in lanes.items()}, []
        while any(left.values()):
            done = {step for step, _ in sequence}
            ready = [n for n, lane in left.items() if lane and set(tiny.before[lane[0]]) <= done]
            if not ready:
                return None
            sequence.append((left[ready[0]].pop(0), ready[0]))
        return tiny.timed(sequence)

    own = [k for k, step in enumerate(tiny.steps) if step["order"] == order]
    for step in own:
        ways = []
        for name in tiny.steps[step]["times"]:
            for place in range(len(lanes[name]) + 1):
                tried = lanes | {name: [*lanes[name][:place], step, *lanes[name][place:]]}
                times = timed(tried)
                if times and all(times[k][2] == end for k, end in fixed.items()):
                    ways.append((times[step][2], name, place, tried))
        fixed[step], _, _, lanes = min(ways)
    return max(fixed[step] for step in own)


@pytest.mark.parametrize("seed", range(120))
def test_a_quoted_date_is_kept_harms_nobody_and_beats_plain_insertion(seed):
    tiny = Tiny(seed, steps=12, machines=3)
    shop = tiny.shop()
    *others, new = shop.orders
    before = pyaco.plan(replace(shop, orders=others), objective=OBJECTIVES[seed % 4], time_limit=0)
    found = pyaco.quote(before, new)
    tiny.check(found.plan.rows)
    assert ends_in(found.plan)[new.id] == found.safe >= found.earliest
    assert worse_off(before, ends_in(found.plan)) == set()
    assert bool(found.delayed) == (found.earliest < found.safe)
    rows = [row | {"step": step.step} for row, step in zip(before.rows, before.steps, strict=True)]
    assert hour_of(found.safe) <= plain_insertion(tiny, rows, new.id)


@pytest.mark.parametrize("seed", range(40))
def test_an_order_of_the_plan_is_quoted_no_later_than_it_is_planned(seed):
    tiny = TinyCrew(seed, steps=7, pins=seed % 2)
    try:
        before = pyaco.plan(tiny.shop(), objective="tardiness", time_limit=0)
    except pyaco.InputError:
        pytest.skip("its pins overlap, or its shifts never meet")
    name = before.orders[seed % len(before.orders)].id
    found = pyaco.quote(before, name)
    tiny.check(found.plan.rows)
    assert found.safe == ends_in(found.plan)[name] <= ends_in(before)[name]
    assert worse_off(before, ends_in(found.plan)) == set()


def test_it_names_who_would_pay():
    def order(name, hours, due):
        return pyaco.Order(name, [pyaco.Step({"M": hours})], due=due)

    before = pyaco.plan(pyaco.Shop([order("A", 4, 4), order("B", 4, 10), order("C", 4, 20)]))
    found = pyaco.quote(before, order("N", 3, None))
    # B has two hours to spare, which is one too few.
    assert (found.safe, found.earliest, found.delayed) == (11, 3, ("A", "B"))
    assert "late or later: A (to time 7), B (to time 11)" in str(found)
    with pytest.raises(pyaco.InputError, match="has an order 'A'"):
        pyaco.quote(before, order("A", 1, None))
    with pytest.raises(pyaco.InputError, match="no open order 'X'"):
        pyaco.quote(before, "X")


@pytest.fixture
def quoted(tmp_path, capsys):
    (tmp_path / "orders.csv").write_text(
        "Order,Product,Quantity,Due\nA,Bolt,60,2027-03-08\nB,Bolt,120,2027-03-10\n"
    )
    (tmp_path / "routing.csv").write_text(
        "Product,Step,Machine,Minutes each\nBolt,10,Saw,6\nNut,10,Saw,3\nNut,20,Mill,1\n"
    )

    def run(*words):
        files = [str(tmp_path / name) for name in ("orders.csv", "routing.csv")]
        hours = ["--shifts", "Mon-Fri 08:00-16:00", "--from", "2027-03-08"]
        status = main(["plan", *files, *hours, "--json", *words])
        said = capsys.readouterr()
        return said.err if status else json.loads(said.out)

    return run


def test_a_product_is_quoted_from_its_routing(quoted, tmp_path):
    quoted("-o", str(tmp_path / "plan.json"))
    found = quoted("--quote", "Nut=60", "--previous", str(tmp_path / "plan.json"))
    # A saws for 6 h on Monday, so 3 h more before it would make it late. Then come 3 h and 1 h.
    assert found["quote"] == {
        "id": "60 x Nut",
        "safe": "2027-03-09T10:00:00",
        "earliest": "2027-03-08T12:00:00",
        "delayed": ["A"],
    }
    assert found["changes"]["new"] == ["60 x Nut"] and found["changes"]["moved"] == []
    own = [row for row in found["orders"] if row["id"] == "60 x Nut"]
    assert max(row["completion"] for row in own) == found["quote"]["safe"]
    assert {row["due"] for row in own} == {None}


def test_an_order_of_the_list_is_quoted(quoted):
    found = quoted("--quote", "B")["quote"]
    assert datetime.fromisoformat(found["safe"]) == datetime(2027, 3, 10, 10)
    assert (found["earliest"], found["delayed"]) == ("2027-03-09T12:00:00", ["A"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Screw=5", "no routing has the product"),
        ("Nut=-1", "above 0"),
        ("Nut=1,000", "plain"),
        ("C", "no open order"),
    ],
)
def test_what_cannot_be_quoted_is_refused(quoted, text, cause):
    assert cause in quoted("--quote", text)


def test_an_empty_shop_is_quoted_too(quoted, tmp_path):
    quoted("-o", str(tmp_path / "plan.json"))
    later = ["--from", "2027-03-15", "--previous", str(tmp_path / "plan.json")]
    assert quoted("--quote", "Nut=60", *later)["quote"]["safe"] == "2027-03-15T12:00:00"


def test_an_order_with_dates_does_not_fit_a_plan_in_numbers():
    plan = pyaco.plan([{"p": 1, "d": 2}], time_unit="hours")
    with pytest.raises(pyaco.InputError, match="has dates"):
        pyaco.quote(plan, pyaco.Order("N", [pyaco.Step({"": 1})], due=datetime(2027, 3, 8)))
