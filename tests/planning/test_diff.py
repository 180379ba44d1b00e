import json
from datetime import date, datetime

import pytest

import pyaco
from pyaco._cli import main

pytestmark = pytest.mark.filterwarnings("ignore::pyaco.InputNotice")

WEEK = {"origin": "2027-03-08", "shifts": "Mon-Fri 08:00-16:00", "objective": "tardiness"}


def listed(*rows):
    return [dict(zip(["id", "machine", "hours", "due"], row, strict=True)) for row in rows]


A, B, C = (
    ("A", "Saw", 8, "2027-03-08"),
    ("B", "Saw", 8, "2027-03-09"),
    ("C", "Saw", 2, "2027-03-19"),
)


@pytest.mark.parametrize("extension", ["json", "xlsx", "csv"])
def test_it_tells_who_ships_on_another_day_and_what_the_machines_run(tmp_path, capsys, extension):
    old = pyaco.plan(listed(A, B, C), keep_order=True, **WEEK)
    new = pyaco.plan(listed(B, A, ("D", "Mill", 1, "2027-03-19")), keep_order=True, **WEEK)
    paths = [str(tmp_path / f"{name}.{extension}") for name in ("old", "new")]
    old.write(paths[0]), new.write(paths[1])
    assert main(["diff", *paths, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["orders"] == [
        {"id": "B", "before": "2027-03-09T16:00:00", "after": "2027-03-08T16:00:00"},
        {"id": "A", "before": "2027-03-08T16:00:00", "after": "2027-03-09T16:00:00"},
        {"id": "D", "before": None, "after": "2027-03-08T09:00:00"},
        {"id": "C", "before": "2027-03-10T10:00:00", "after": None},
    ]
    assert (found["now_late"], found["late"]) == (["A"], [0, 1])
    mill, saw = found["machines"]
    assert (mill["added"], len(saw["moved"]), saw["dropped"]) == (["D"], 1, [])
    text = str(pyaco.diff(*paths))
    assert "Shipping later: A (1 day)." in text and "Shipping sooner: B (1 day)." in text
    assert "Mon 2027-03-08 and Tue 2027-03-09" in text


def test_a_plan_does_not_differ_from_its_files(tmp_path):
    plan = pyaco.plan(
        listed(A, ("B", "Saw", 1 / 7, "2027-03-09")), timezone="Europe/Madrid", **WEEK
    )
    for name in ("plan.xlsx", "plan.csv", "plan.json"):
        plan.write(tmp_path / name)
        found = pyaco.diff(plan, tmp_path / name)
        assert (found.orders, found.machines) == ((), ())


def test_a_plan_that_a_spreadsheet_saved_with_local_dates(tmp_path, capsys):
    paths = [tmp_path / "old.csv", tmp_path / "new.csv"]
    for path, day in zip(paths, ("08", "09"), strict=True):
        path.write_text(
            f"machine,id,start,completion\nSaw,A,08/03/2027 08:00,{day}/03/2027 12:00\n"
        )
    assert main(["diff", *map(str, paths)]) == 2
    assert "--date-order" in capsys.readouterr().err
    assert main(["diff", *map(str, paths), "--date-order", "dmy"]) == 0
    assert "A (1 day)" in capsys.readouterr().out


def test_more_hours_do_not_make_the_same_ends_look_worse():
    rows = [{"id": "A", "hours": 2, "release": "2027-03-15", "due": "2027-03-12"}]
    old, new = (pyaco.plan(rows, open=hours, **WEEK) for hours in (None, "2027-03-13"))
    assert (old.value, new.value) == (2, 10)
    assert pyaco.diff(old, new).values == (2, 2)


def test_plans_with_and_without_dates_are_not_compared():
    with pytest.raises(pyaco.InputError, match="only one of"):
        pyaco.diff(pyaco.plan(listed(A), **WEEK), pyaco.plan([{"p": 1, "d": 2}]))


def test_a_saturday_is_advised_though_it_lengthens_the_clock():
    """A then ends on it, and B an hour into Monday. The longer clock counts 7 h and 9 h for
    that."""
    rows = [
        {"id": "A", "hours": 47, "release": "2027-03-08", "due": "2027-03-12", "weight": 1},
        {"id": "B", "hours": 1, "release": "2027-03-15", "due": "2027-03-12", "weight": 5},
    ]
    plan = pyaco.plan(rows, advise=True, **WEEK)
    (saturday,) = (each for each in plan.advice if "Sat" in each["text"])
    assert (plan.value, saturday["compared_value"], saturday["value"]) == (47, 5, 52)


@pytest.mark.parametrize(
    "closed", ["Saw=2027-03-09..2027-03-14", "Saw=2027-03-08 12:00..2027-03-15 08:00"]
)
def test_advice_stays_out_of_a_closure_and_follows_a_previous_plan(closed):
    rows = listed(A, B, ("C", "Saw", 12, "2027-03-15"))
    first = pyaco.plan(rows, **WEEK)
    plan = pyaco.plan(rows, previous=first, closed=closed, advise=True, **WEEK)
    spans = [
        each["flags"][1][4:].split("..") for each in plan.advice if each["flags"][0] == "--open"
    ]
    shut = datetime(2027, 3, 9) if ":" not in closed else datetime(2027, 3, 8, 12)
    assert spans
    for begin, end in ([datetime.fromisoformat(each) for each in span] for span in spans):
        assert end <= shut or begin.date() >= date(2027, 3, 15)
    assert "Saw on 2027-03-0" in str(plan)
