import json
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from tiny_shops import OBJECTIVES, Tiny

import pyaco
from pyaco import DoneStep, Machine, Order, Step
from pyaco._planning.checking import verifier
from pyaco._planning.formulation import timetable

pytestmark = pytest.mark.filterwarnings("ignore::pyaco.InputNotice")

MONDAY = datetime(2027, 3, 8)


def at(hours):
    return MONDAY + timedelta(hours=hours)


DAYS = pyaco.Calendar("Mon-Fri 08:00-16:00")
COLOURS = pyaco.Changeovers(["red", "blue"], [[0, 1], [1, 0]])
SHOP = pyaco.Shop(
    [
        Order("A", [Step({"Saw": 2}, wait=1), Step({"Paint": 2}, "red")], due=at(12), weight=3),
        Order("B", [Step({"Paint": 1, "Booth": 1}, "blue")], due=at(40)),
        Order("C", [Step({"Saw": 1})], release=at(11), due=at(40)),
        Order("D", [Step({"Drill": 1})], predecessors=["C"], due=at(40)),
        Order("E", [Step({"Mill": 1}, status="started"), Step({"Oven": 1})]),
        Order("F", [Step({"Mill": 1, "Booth": 1}, fixed_on="Mill")]),
        Order("G", [Step({"Lathe": 1}, number=2)]),
    ],
    [
        *(Machine(name, calendar=DAYS) for name in ("Saw", "Booth", "Drill", "Mill", "Lathe")),
        Machine("Paint", calendar=DAYS, changeovers=COLOURS),
        Machine("Oven", calendar=DAYS, busy_until=at(12)),
    ],
    origin=MONDAY,
    time_unit="hours",
    done=[DoneStep("G", 1, number=1, ended=at(-10), wait=20)],
)
# Worked out by hand: a machine, a start and an end for each order and step.
GOOD = {
    ("A", 1): ("Saw", 8, 10),
    ("A", 2): ("Paint", 11, 13),
    ("B", 1): ("Paint", 14, 15),
    ("C", 1): ("Saw", 11, 12),
    ("D", 1): ("Drill", 12, 13),
    ("E", 1): ("Mill", 8, 9),
    ("E", 2): ("Oven", 12, 13),
    ("F", 1): ("Mill", 9, 10),
    ("G", 2): ("Lathe", 10, 11),
}


def rows_of(places):
    return [
        {
            "machine": place[0],
            "id": order,
            "step": step,
            "start": at(place[1]),
            "completion": at(place[2]),
        }
        for (order, step), place in places.items()
        if place
    ]


@pytest.mark.parametrize(
    ("objective", "value"), [("lateness", 1), ("tardiness", 3), ("late", 3), ("makespan", 15)]
)
def test_a_good_plan_has_its_value_and_no_violation(objective, value):
    assert pyaco.verify(SHOP, rows_of(GOOD), objective=objective) == pyaco.Verification(
        [], objective, value
    )


@pytest.mark.parametrize(
    ("changes", "sentence"),
    [
        ({("B", 1): None}, "Order B, step 1 is not in the plan."),
        ({("Z", 1): ("Saw", 14, 15)}, "Order Z, step 1 on Saw is not among the shop's open steps."),
        ({("B", 1): ("Saw", 14, 15)}, "Order B, step 1 on Saw can run only on Paint or Booth."),
        ({("F", 1): ("Booth", 9, 10)}, "Order F, step 1 on Booth can run only on Mill."),
        (
            {("B", 1): ("Paint", 14, 14.5)},
            "Order B, step 1 on Paint has 30 min of working time, but needs 1 h.",
        ),
        (
            {("B", 1): ("Paint", 16, 17)},
            "Order B, step 1 on Paint has 0 h of working time, but needs 1 h.",
        ),
        (
            {("F", 1): ("Mill", 8.5, 9.5)},
            "Order F, step 1 on Mill starts at Mon 2027-03-08 08:30, before the end of order E, "
            "step 1 on Mill at Mon 2027-03-08 09:00.",
        ),
        (
            {("B", 1): ("Paint", 13, 14)},
            "Order B, step 1 on Paint has 0 h for its changeover from red to blue, but needs 1 h.",
        ),
        (
            {("C", 1): ("Saw", 10, 11)},
            "Order C, step 1 on Saw starts at Mon 2027-03-08 10:00, before its release at Mon "
            "2027-03-08 11:00.",
        ),
        (
            {("A", 2): ("Paint", 10, 12)},
            "Order A, step 2 on Paint starts at Mon 2027-03-08 10:00, before the end of the "
            "wait after order A, step 1 on Saw at Mon 2027-03-08 11:00.",
        ),
        (
            {("D", 1): ("Drill", 11, 12)},
            "Order D, step 1 on Drill starts at Mon 2027-03-08 11:00, before the end of order "
            "C, step 1 on Saw at Mon 2027-03-08 12:00.",
        ),
        (
            {("E", 2): ("Oven", 11, 12)},
            "Order E, step 2 on Oven starts at Mon 2027-03-08 11:00, before its machine is free "
            "at Mon 2027-03-08 12:00.",
        ),
        (
            {("F", 1): ("Mill", 8, 9), ("E", 1): ("Mill", 9, 10)},
            "Order E, step 1 on Mill has started, but another step comes before it.",
        ),
        (
            {("G", 2): ("Lathe", 9, 10)},
            "Order G, step 2 on Lathe starts at Mon 2027-03-08 09:00, before the end of the "
            "wait after order G, step 1 at Mon 2027-03-08 10:00.",
        ),
    ],
)
def test_each_violation_is_named(changes, sentence):
    assert pyaco.verify(SHOP, rows_of(GOOD | changes)).violations == [sentence]


def test_a_step_that_is_planned_twice_is_named():
    rows = [*rows_of(GOOD), *rows_of({("C", 1): ("Saw", 14, 15)})]
    assert pyaco.verify(SHOP, rows).violations == [
        "Order C, step 1 on Saw is in the plan too often."
    ]


@pytest.mark.parametrize("seed", range(60))
def test_its_value_is_that_of_a_walk_along_the_clock(seed, folder):
    tiny, objective = Tiny(seed, steps=12), OBJECTIVES[seed % 4]
    plan = pyaco.plan(tiny.shop(), objective=objective, time_limit=0)
    plan.write("plan.csv")
    found = pyaco.verify(tiny.shop(), "plan.csv", objective=objective)
    assert (found.violations, found.value) == ([], tiny.aims(tiny.check(plan.rows))[objective][0])


def test_it_imports_nothing_of_the_search():
    folder = Path(verifier.__file__).parent
    lines = [line for file in folder.glob("*.py") for line in file.read_text().splitlines()]
    lines = [line for line in lines if "_planning.checking" not in line]
    assert {line.split(".")[1] for line in lines if line.startswith("from pyaco")} == {
        "_model",
        "_util",
    }


def test_a_plan_of_our_own_that_fails_is_an_error_and_no_file(cli, monkeypatch):
    timed = timetable.Timetable._time

    def too_fast(table):
        timed(table)
        table.end = table.end - 1

    monkeypatch.setattr(timetable.Timetable, "_time", too_fast)
    Path("list.csv").write_text("id,hours,due\nA,2,5\nB,3,4\n")
    assert "failed its verification" in cli("plan", "list.csv", "-o", "plan.csv", status=1).err
    assert not Path("plan.csv").exists()


def test_the_command_checks_an_edited_plan(cli):
    Path("list.csv").write_text("id,machine,hours,due\nA,Saw,2,2027-03-08\nB,Saw,3,2027-03-09\n")
    shifts = ["--shifts", "Mon-Fri 08:00-16:00"]
    cli("plan", "list.csv", *shifts, "--from", "2027-03-08", "-o", "plan.csv")
    assert "no violation" in cli("plan", "list.csv", *shifts, "--verify", "plan.csv").out
    Path("plan.csv").write_text(Path("plan.csv").read_text().replace("13:00", "12:00"))
    found = json.loads(
        cli("plan", "list.csv", *shifts, "--verify", "plan.csv", "--json", status=1).out
    )
    assert found["violations"] == ["Order B, step 1 on Saw has 2 h of working time, but needs 3 h."]
