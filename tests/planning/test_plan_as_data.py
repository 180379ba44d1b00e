import json
import pickle
from dataclasses import FrozenInstanceError
from datetime import datetime
from pathlib import Path

import pytest
from matplotlib.figure import Figure
from tiny_shops import Tiny

import pyaco

pytestmark = pytest.mark.filterwarnings("ignore::pyaco.InputNotice")

LIST = """id,step,machine,hours,due,weight,note
A,1,Saw,10,2027-03-12,1,=1+1
A,2,Mill,2,2027-03-12,1,
B,1,Saw,1,2027-03-20,3,x
B,2,Saw,1,2027-03-20,3,y
"""
FRIDAY = {"shifts": "Mon-Fri 08:00-16:00", "origin": "2027-03-12", "objective": "tardiness"}


@pytest.fixture
def plan(folder):
    Path("list.csv").write_text(LIST)
    return pyaco.plan("list.csv", **FRIDAY)


def test_orders_and_steps_are_records(plan):
    late, early = plan.orders
    assert (late.id, late.end, late.lateness, late.days_late) == (
        "A",
        datetime(2027, 3, 15, 12),
        4,
        3,
    )
    assert "12 h of work" in late.reason and late.delay.work == 12
    assert (early.days_late, early.reason, early.delay, early.weight) == (0, None, None, 3)
    first = pyaco.PlannedStep(
        "A", 1, "Saw", datetime(2027, 3, 12, 8), datetime(2027, 3, 15, 10), 10, 0, 0
    )
    assert first in plan.steps and len(plan.steps) == 4
    assert (plan.seed, plan.stop_reason, plan.changes) == (1, "optimal", None) and plan.runtime > 0
    with pytest.raises(FrozenInstanceError):
        late.end = None


@pytest.mark.parametrize("kind", ["json", "xlsx"])
def test_a_stored_plan_comes_back_whole(plan, kind):
    second = pyaco.plan("list.csv", **FRIDAY | {"origin": "2027-03-12 12:00"}, previous=plan)
    for each in (plan, second):
        each.write(f"plan.{kind}")
        for back in (pyaco.read_plan(f"plan.{kind}"), pickle.loads(pickle.dumps(each))):
            assert (back, back.orders, back.changes, str(back)) == (
                each,
                each.orders,
                each.changes,
                str(each),
            )
        anew = pyaco.plan(f"plan.{kind}", objective="tardiness")
        assert (anew.shop, anew.value) == (each.shop, 4)


def test_what_is_no_whole_plan_is_not_read_as_one(plan):
    plan.write("plan.csv")
    with pytest.raises(pyaco.InputError, match="only the rows"):
        pyaco.read_plan("plan.csv")
    plan.write("plan.json")
    text = Path("plan.json").read_text()
    Path("plan.json").write_text(
        text.replace('"completion": "2027-03-15T12', '"completion": "2027-03-15T13')
    )
    with pytest.raises(pyaco.InputError, match="edited"):
        pyaco.read_plan("plan.json")
    document = json.loads(text)
    document["state"]["parts"][0][0] *= 2
    Path("plan.json").write_text(json.dumps(document))
    with pytest.raises(pyaco.InputError, match=r"plan\.json.*bound"):
        pyaco.read_plan("plan.json")


def test_a_callback_sees_the_value_and_can_stop_the_search():
    shop, seen = Tiny(3, steps=400, machines=8).shop(), []
    found = pyaco.plan(
        shop, objective="tardiness", time_limit=600, callback=lambda now: seen.append(now) or True
    )
    assert found.stop_reason == "callback" and len(seen) == 1
    assert seen[0].lower_bound <= found.value <= seen[0].value


def test_a_callback_is_told_the_end(plan):
    seen = []
    pyaco.plan(plan, objective="tardiness", callback=seen.append)
    assert (seen[-1].value, seen[-1].lower_bound) == (4, 4)


def test_it_is_drawn_on_given_axes(plan):
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert plan.plot(ax=right) is figure and not left.has_data()
    assert [label.get_text() for label in right.get_yticklabels()] == ["Saw", "Mill"]


def test_a_machine_counts_orders_and_names_its_method(plan):
    saw = next(each for each in plan.machines if each.machine == "Saw")
    assert "1 of 2 orders late" in repr(saw) and saw.result.method == "plan"
    assert pyaco.plan(pyaco.Instance([1], [0], [2])).machines[0].result.method == "best"


def test_a_machine_that_is_nearly_a_declared_one_is_a_doubt():
    declared = pyaco.Machine("Mill 1", calendar=pyaco.Calendar("Mon-Fri 08:00-16:00"))
    orders = [pyaco.Order("A", [pyaco.Step({"Mill1": 2})])]
    shop = pyaco.Shop(orders, [declared], origin=datetime(2027, 3, 8), time_unit="hours")
    (doubt,) = pyaco.plan(shop).doubts
    assert "Mill 1" in doubt and "Mill1" in doubt


def test_the_types_catch_a_misspelt_objective(folder):
    api = pytest.importorskip("mypy.api")
    Path("use.py").write_text(
        "import pyaco\n"
        "try:\n"
        "    days: int | None = pyaco.plan('a.csv', objective='tardyness').orders[0].days_late\n"
        "except pyaco.Interrupted as stop:\n"
        "    print(stop.result.value)\n"
    )
    Path("mypy.ini").write_text(
        f"[mypy]\nfollow_imports = silent\nmypy_path = {Path(pyaco.__file__).parents[1]}\n"
        if "site-packages" not in pyaco.__file__
        else "[mypy]\n"
    )
    errors = [line for line in api.run(["use.py"])[0].splitlines() if ": error:" in line]
    assert len(errors) == 1 and "objective" in errors[0]
