import json
from datetime import datetime
from pathlib import Path

import pytest
from tiny_crews import TinyCrew
from tiny_shops import HOUR, OBJECTIVES

import pyaco
from pyaco import Calendar, Machine, Need, Order, Resource, Shop, Step

pytestmark = pytest.mark.filterwarnings("ignore::pyaco.InputNotice")

WEEK = ["--shifts", "Mon-Fri 08:00-16:00", "--from", "2027-03-08"]
MONDAY = datetime(2027, 3, 8)


@pytest.mark.parametrize("seed", range(80))
def test_tiny_shops_get_valid_plans_that_brute_force_does_not_beat(seed):
    tiny, objective = TinyCrew(seed), OBJECTIVES[seed % 4]
    found = pyaco.plan(tiny.shop(), objective=objective, workers=1)
    (values, delay), (least_delay, optima) = tiny.check(found.rows), tiny.optima()
    assert (delay, found.value, values[objective]) == (least_delay, *[optima[objective][0]] * 2)
    assert found.lower_bound <= optima[objective][1]
    assert bool(delay) == any("fixed start" in doubt for doubt in found.doubts)


@pytest.mark.parametrize("seed", range(20))
def test_larger_shops_are_valid_stored_whole_and_explained(seed, folder):
    tiny = TinyCrew(seed, steps=25)
    shop, kind = tiny.shop(), ("json", "xlsx")[seed % 2]
    found = pyaco.plan(shop, objective="tardiness", time_limit=0)
    assert tiny.check(found.rows)[0]["tardiness"] == found.value
    for name in (f"plan.{kind}", "plan.csv"):
        found.write(name)
    assert pyaco.read_plan(f"plan.{kind}") == found
    assert pyaco.verify(shop, f"plan.{kind}") == pyaco.Verification([], "tardiness", found.value)
    assert all(
        "after its fixed start" in each for each in pyaco.verify(shop, "plan.csv").violations
    )
    pyaco.write(shop, "shop.json")
    assert pyaco.read_shop("shop.json") == shop
    for delay in filter(None, (order.delay for order in found.orders)):
        parts = [delay.work, delay.closed, delay.waits, *(queue.time for queue in delay.queues)]
        assert min(parts) >= 0 and sum(parts) == (delay.end - delay.release) / HOUR


def shop_with(steps, resources, machines=()):
    orders = [Order(name, [step], due=20) for name, step in zip("AB", steps, strict=False)]
    return Shop(orders, machines, resources=resources, origin=MONDAY, time_unit="hours")


@pytest.mark.parametrize(
    ("steps", "resources", "message"),
    [
        (
            [Step({"M": 1}, needs=[Need("TIG")])],
            [Resource("Welder", skills=["MIG"])],
            "'A' needs 'TIG'",
        ),
        (
            [Step({"M": 1}, needs=[Need("Crew", count=3)])],
            [Resource("Crew", count=2)],
            "'A'.*3 of 'Crew'.*only 2",
        ),
        (
            [Step({"M": 1}, needs=[Need("Owl")])],
            [Resource("Owl", calendar=Calendar("Mon-Fri 18:00-23:00"))],
            "'A'.*'Owl' never meet.*'M'",
        ),
        ([Step({"M": 1}, after=["Cut"])], [], "'A' has no step 'Cut'"),
    ],
)
def test_what_cannot_be_planned_is_refused_by_name(steps, resources, message):
    with pytest.raises(pyaco.InputError, match=message):
        pyaco.plan(
            shop_with(steps, resources, [Machine("M", calendar=Calendar("Mon-Fri 08:00-16:00"))])
        )


def test_a_part_of_a_person_is_refused_with_a_way_out(cli):
    Path("list.csv").write_text(
        "Order,Machine,Hours,Operator,Crew size,Due\nA,M,2,Crew,0.5,2027-03-08\n"
    )
    Path("people.csv").write_text("Resource,Count\nCrew,2\n")
    error = " ".join(cli("plan", "list.csv", "people.csv", *WEEK, status=2).err.split())
    assert all(part in error for part in ("line 2", "'A'", "'Crew'", "tends several machines"))


@pytest.mark.parametrize(
    ("changes", "sentence"),
    [
        ({"resources": "Setters (setup)"}, "Order B, step 1 on P2 lacks 1 of Mould."),
        ({"resources": "Mould"}, "Order B, step 1 on P2 lacks 1 of Setters for its set-up."),
        (
            {"resources": "Mould; Nobody"},
            "Order B, step 1 on P2 holds Nobody, which the shop does not have.",
        ),
        (
            {"changeover_start": 2, "start": 2},
            "Order B, step 1 on P2 takes Mould, which order A, step 1 on P1 still holds.",
        ),
        (
            {"run_start": 3.5},
            "Order B, step 1 on P2 has 0.5 for its set-up in which its machine and its "
            "resources all work, but needs 1.",
        ),
    ],
)
def test_each_violation_of_a_need_is_named(changes, sentence):
    needs = [Need("Mould"), Need("Setters", during="setup")]
    orders = [
        Order(name, [Step({press: 2}, setup=1, needs=needs)], due=due)
        for name, press, due in (("A", "P1", 3), ("B", "P2", 6))
    ]
    shop = Shop(orders, resources=[Resource("Mould"), Resource("Setters")])
    first, second = pyaco.plan(shop).rows
    assert pyaco.verify(shop, [first, second]).violations == []
    assert pyaco.verify(shop, [first, second | changes]).violations == [sentence]


def test_a_wait_for_a_setter_is_named_and_one_more_is_advised(cli):
    Path("list.csv").write_text(
        "Order,Machine,Setup (h),Hours,Setter,Due\nA,Mill,3,1,Setters,2027-03-08 "
        "12:00\nB,Saw,3,1,Setters,2027-03-08 12:00\n"
    )
    Path("people.csv").write_text("Resource,Count\nSetters,1\n")
    command = ["plan", "list.csv", "people.csv", *WEEK]
    assert (
        "3 h waiting for a setter"
        in pyaco.plan("list.csv", "people.csv", shifts=WEEK[1], origin=WEEK[3]).orders[1].reason
    )
    found = json.loads(cli(*command, "--advise", "--json").out)
    assert (found["value"], found["advice"][0]["flags"]) == (3, ["--extra", "Setters"])
    assert json.loads(cli(*command, "--extra", "Setters", "--json").out)["value"] == 0


def test_the_load_on_a_pool_bounds_a_large_shop():
    orders = [Order(k, [Step({k: 5}, needs=[Need("Crew")])]) for k in range(40)]
    found = pyaco.plan(Shop(orders, resources=[Resource("Crew", count=4)]))
    assert (found.value, found.status) == (40 * 5 / 4, "optimal")


def test_a_tool_that_has_been_elsewhere_is_a_doubt():
    table = pyaco.Changeovers(["Mould"], [[0]])
    steps = [Step({press: 1}, "Mould", needs=[Need("Mould")]) for press in ("P1", "P2", "P1")]
    shop = Shop(
        [Order("A", steps)], [Machine("P1", changeovers=table)], resources=[Resource("Mould")]
    )
    assert "come back" in pyaco.plan(shop).doubts[0]


def test_a_table_of_machines_gives_copies_shifts_and_operators(cli):
    Path("list.csv").write_text("Job,Machine,Hours,Due\nA,Oven,2,2027-03-08\nB,Oven,2,2027-03-08\n")
    Path("kinds.csv").write_text(
        "Machine,Count,Shifts,Operator\nOven,2,Mon-Fri 10:00-18:00,Bakers\n"
    )
    Path("people.csv").write_text("Resource,Count\nBakers,1\n")
    rows = json.loads(cli("plan", "list.csv", "kinds.csv", "people.csv", *WEEK, "--json").out)[
        "orders"
    ]
    assert sorted((row["completion"][11:16], row["resources"]) for row in rows) == [
        ("12:00", "Bakers"),
        ("14:00", "Bakers"),
    ]
    assert {row["machine"] for row in rows} <= {"Oven #1", "Oven #2"}


def test_the_example_keeps_its_needs_through_a_saved_mapping(cli):
    cli("plan", "--example", "shop.xlsx")
    quick = ["--time-limit", "0", "--json"]
    guessed = json.loads(cli("plan", "shop.xlsx", *quick, "--save-settings", "shop.toml").out)
    assert json.loads(cli("plan", "--settings", "shop.toml").out)["orders"] == guessed["orders"]
    held = " ".join(row["resources"] for row in guessed["orders"])
    assert all(name in held for name in ("Bracket fixture", "Setters (setup)", "Welder"))
    assert (
        "Hardening shop" in {row["machine"] for row in guessed["orders"]} and not guessed["doubts"]
    )


def test_steps_that_fork_from_a_done_step_sit_out_its_wait_side_by_side(cli):
    Path("list.csv").write_text(
        "Order,Step,Machine,Hours,Predecessors,Status,Finished,Wait (h),Due\n"
        "A,Cut,Saw,1,,Done,2027-03-08 07:00,3,2027-03-08\n"
        "A,Drill,Drill,2,Cut,Open,,,2027-03-08\n"
        "A,Bend,Brake,1,Cut,Open,,,2027-03-08\n"
    )
    rows = json.loads(cli("plan", "list.csv", *WEEK[:3], "2027-03-08 08:00", "--json").out)[
        "orders"
    ]
    assert {row["step"]: row["start"][11:16] for row in rows} == {"Drill": "10:00", "Bend": "10:00"}


def test_a_missed_pin_is_no_part_of_the_bound():
    step = Step({"M": 1}, fixed_on="M", fixed_start=1)
    found = pyaco.plan(Shop([Order("A", [step], due=0)], [Machine("M", busy_until=3)]))
    assert found.lower_bound <= found.value == 4
