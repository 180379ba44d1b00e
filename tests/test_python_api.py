"""What a Python programmer expects of the API, beyond what the command needs."""

import json
from collections import namedtuple
from datetime import date, datetime, timedelta

import numpy as np
import pytest

import pyaco
from pyaco import Order, Shop, Step

JOBS = pyaco.Instance([4, 2], [0, 1], [8, 3])
Job = namedtuple("Job", "processing release due")


@pytest.fixture(scope="module")
def plan():
    orders = [Order("A", [Step({"M": 3})], due=9), Order(7, [Step({"M": 2})], due=2)]
    return pyaco.plan(Shop(orders))


@pytest.mark.filterwarnings("ignore::pyaco.InputNotice")
@pytest.mark.parametrize(
    "table",
    [
        np.array([[1, 4, 0, 8], [2, 2, 1, 3]]),
        np.array([(4, 0, 8), (2, 1, 3)], [("processing", int), ("release", float), ("due", int)]),
        {"processing": [4, 2], "release": np.array([0, 1]), "due": (8, 3)},
        [["processing", "release", "due"], [4, 0, 8], [2, 1, 3]],
        [Job(4, 0, 8), Job(2, 1, 3)],
    ],
)
def test_tables_in_memory_are_read(table):
    assert pyaco.read(table) == JOBS


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (np.arange(4), r"the array: .* its shape is \(4,\)"),
        (np.zeros((0, 4)), "the array.* no jobs"),
        ({"processing": [1, 2], "due": [3]}, "the dict: its columns differ in length"),
        ({"processing": 1, "due": 3}, "the dict: its column 'processing' must be a list"),
        ({}, "the dict: there are no jobs"),
    ],
)
def test_tables_in_memory_of_the_wrong_shape_are_refused(table, cause):
    with pytest.raises(pyaco.InputError, match=cause):
        pyaco.read(table)


@pytest.mark.filterwarnings("ignore::pyaco.InputNotice")
def test_a_shop_is_read_from_a_dict_of_columns():
    columns = {"order": ["A", "B"], "machine": ["M", "M"], "processing": [3, 2], "due": [9, 2]}
    assert [step.order for step in pyaco.plan(columns).steps] == ["B", "A"]


def test_iso_text_means_what_the_date_does():
    steps = [Step({"M": timedelta(hours=1)})]
    texts = Order("A", steps, release="2027-03-08T09:30", due="2027-03-09")
    assert texts == Order("A", steps, release=datetime(2027, 3, 8, 9, 30), due=date(2027, 3, 9))
    assert Shop([texts], origin="2027-03-08").origin == datetime(2027, 3, 8)
    jobs = pyaco.Instance([1], ["2027-03-08 08:00"], ["2027-03-08 12:00"], time_unit="hours")
    assert (jobs.origin, jobs.due.tolist()) == (datetime(2027, 3, 8, 8), [4])


@pytest.mark.parametrize("text", ["03/04/2027", "2027-02-30", "soon"])
def test_other_text_is_no_date(text):
    with pytest.raises(pyaco.InputError, match="a number or a date"):
        Order("A", [Step({"M": 1})], due=text)


def test_write_takes_a_plan_and_a_comparison(plan, folder):
    pyaco.write(plan, "plan.data", "json")
    assert pyaco.read_plan("plan.data") == plan
    pyaco.write(pyaco.compare(JOBS, ["edd"]), "runs.csv")
    assert (folder / "runs.csv").read_text().count("edd") == 1


def test_to_dict_is_the_json_file(plan, folder):
    plan.write("plan.json")
    assert plan.to_dict() == json.loads((folder / "plan.json").read_text())
    jobs = pyaco.Instance([1], due=["2027-03-08 12:00"], origin="2027-03-08", time_unit="hours")
    found = json.loads(json.dumps(pyaco.solve(jobs, "edd").to_dict()))
    assert (found["lmax"], found["schedule"][0]["completion"]) == (-11, "2027-03-08T01:00:00")


def test_jobs_and_orders_are_found_by_id(plan):
    assert pyaco.solve(JOBS, "exact").job(1).completion == 7
    assert (plan.order("A").end, plan.order(7).end, plan.order("7").end) == (5, 2, 2)
    for look_up in (plan.order, pyaco.evaluate(JOBS, [1, 2]).job):
        with pytest.raises(KeyError):
            look_up("absent")


def test_a_quote_without_time_puts_the_order_last(plan):
    order = Order("new", [Step({"M": 1})])
    assert pyaco.quote(plan, order).safe == 3
    assert pyaco.quote(plan, order, time_limit=0).safe == 6


def test_messages_name_keywords_in_python_and_flags_in_the_command(cli, folder):
    (folder / "jobs.csv").write_text("job,p,due\na,1,03/04/2027\n")
    messages = list(pyaco.compare(["jobs.csv"], ["edd"]).errors.values())
    for call in (pyaco.read, pyaco.plan):
        with pytest.raises(pyaco.InputError) as caught:
            call("jobs.csv")
        messages.append(str(caught.value))
    assert all("=" in message and "--" not in message for message in messages)
    for command in ("solve", "plan", "compare"):
        assert "--" in cli(command, "jobs.csv", status=2).err
