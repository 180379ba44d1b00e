"""Tables of shifts, closures and resources, and what saving a mapping settles."""

from datetime import date, datetime, time
from pathlib import Path

import pytest
from workbooks import workbook

import pyaco

try:
    import tomllib
except ImportError:
    import tomli as tomllib

pytestmark = pytest.mark.filterwarnings("ignore::pyaco.InputNotice")
WEEK = "Mon-Fri 08:00-16:00"
JOBS = [["Job", "Machine", "Hours"], ["A", "Saw", 12], ["B", "Mill", 12]]


def planned(shifts=None, jobs=JOBS, **sheets):
    """Return the orders' ends as "day hour:minute" of March 2027, and the doubts."""
    Path("shop.xlsx").write_bytes(workbook(Orders=jobs, **sheets))
    plan = pyaco.plan("shop.xlsx", origin="2027-03-08", shifts=shifts)
    ends = {step.order: f"{step.end:%d %H:%M}" for step in plan.steps}
    return [ends[order] for order in sorted(ends)], " ".join(plan.doubts)


def write(name, text):
    Path(name).write_text(text.replace(" / ", "\n") + "\n", "utf-8")
    return name


@pytest.mark.parametrize(
    "hours",
    [
        ("06:00", "18:00"),
        ("6:00:00", "18:00:00"),
        ("6:00 AM", "6:00 PM"),
        (time(6), time(18)),
        (0.25, 0.75),
        ("0.25", "0.75"),
        (6, 18),
    ],
)
def test_times_of_day_are_alike_however_they_were_saved(folder, hours):
    shifts = [["Days", "Start", "End"], ["Mon-Fri", *hours]]
    assert planned(Shifts=shifts) == (["08 18:00"] * 2, "")
    closed = [["Date", "From", "To"], [date(2027, 3, 8), *hours]]
    assert planned("daily 00:00-24:00", Closed=closed) == (["09 00:00"] * 2, "")


@pytest.mark.parametrize(
    "day", ["2027-03-09", "2027-03-09 00:00:00", date(2027, 3, 9), datetime(2027, 3, 9)]
)
def test_a_closed_day_is_alike_however_it_was_saved(folder, day):
    assert planned(WEEK, Closed=[["From", "To"], [day, day]]) == (["10 12:00"] * 2, "")


@pytest.mark.parametrize(
    "shifts",
    [
        [["Days", "Start", "End", "Break"], ["Mon-Fri", "08:00", "16:00", "12:00-13:00"]],
        [
            ["Days", "Start", "End", "Lunch from", "Lunch to"],
            ["Mon-Fri", time(8), time(16), time(12), time(13)],
        ],
        [
            ["Shift", "Days", "Start", "End"],
            ["Day", "Mon-Fri", "08:00", "16:00"],
            ["Lunch", "Mon-Fri", "12:00", "13:00"],
        ],
    ],
)
def test_a_break_is_no_work(folder, shifts):
    assert planned(Shifts=shifts) == (["09 14:00"] * 2, "")


@pytest.mark.parametrize(
    ("who", "ends", "doubt"),
    [
        ("All", ["10 12:00", "10 12:00"], ""),
        ("Saw", ["10 12:00", "09 12:00"], ""),
        ("Welder 9", ["09 12:00", "09 12:00"], "welder 9"),
    ],
)
@pytest.mark.parametrize("header", ["Machine", "Employee", "Vendor"])
def test_a_closure_is_for_whom_it_names(folder, header, who, ends, doubt):
    found, doubts = planned(WEEK, Closed=[[header, "Date"], [who, "2027-03-09"]])
    assert found == ends
    assert doubt in doubts.lower() if doubt else not doubts


def test_other_columns_and_unlikely_hours_are_doubts(folder):
    assert "Zq" in planned(WEEK, Closed=[["Date", "Zq"], ["2027-03-09", "half"]])[1]
    shifts = [["Days", "Start", "End"], ["Mon-Fri", "9:00", "5:00"]]
    assert "next morning" in planned(Shifts=shifts)[1]
    assert planned("Mon-Fri 06:00-06:00") == (["08 18:00"] * 2, "")


def test_hours_by_date_replace_the_week(folder):
    counts = [["Machine", "Date", "Hours"], ["Saw", "2027-03-08", 10], ["Saw", "2027-03-09", 0]]
    assert planned(WEEK, Shifts=counts) == (["10 10:00", "09 12:00"], "")
    rows = [["Saw", "2027-03-13", "06:00", "14:00"], ["Saw", "2027-03-16", "10:00", "20:00"]]
    only_then = [["Machine", "Date", "Start", "End"], *rows]
    assert planned(jobs=JOBS[:2], Shifts=only_then) == (["16 14:00"], "")
    with pytest.raises(pyaco.InputError, match="Saw"):
        planned(jobs=JOBS[:2], Shifts=only_then[:2])


def test_a_row_for_each_skill_is_one_person(folder):
    jobs = [[*row, skill] for row, skill in zip(JOBS, ["Operator", "MIG", "TIG"], strict=True)]
    people = [["Name", "Skill"], ["Welder 1", "MIG"], ["Welder 1", "TIG"]]
    assert sorted(planned(WEEK, jobs, Resources=people)[0]) == ["09 12:00", "10 16:00"]


def test_saving_leaves_open_what_may_hold_work_back(cli):
    write("jobs.csv", "Job,Machine,Hours,Due,Hold,Zq / A,Saw,1,5,Y,k / B,Saw,2,6,,m")
    cli("plan", "jobs.csv", "--check", "--save-settings", "shop.toml")
    last = cli("plan", "--settings", "shop.toml", "--check").out
    assert "Hold" in last.partition("Doubt")[2]
    assert "Zq" not in last.partition("Doubt")[2]
    assert "Nothing is open" not in last
    text = Path("shop.toml").read_text().replace('["Zq"]', '["Zq", "Hold"]')
    write("shop.toml", text)
    assert "Nothing is open" in cli("plan", "--settings", "shop.toml", "--check").out


@pytest.mark.parametrize("header", ["a\x1bb", "a\x7fb", "a" + "'" * 3, "a\\b", "工 #1"])
def test_saving_again_keeps_comments_and_any_header(cli, header):
    write("jobs.csv", f"Job,Machine,Hours,Due,{header} / A,Saw,1,5,k")
    cli("plan", "jobs.csv", "--check", "--save-settings", "shop.toml")
    text = Path("shop.toml").read_text("utf-8").replace('id = "Job"', 'id = "Job"  # the ERP key')
    write("shop.toml", f"# for Mondays\n{text}")
    cli("plan", "--settings", "shop.toml", "--seed", 3, "--check", "--save-settings", "shop.toml")
    again = Path("shop.toml").read_text("utf-8")
    assert "# for Mondays" in again
    assert "# the ERP key" in again
    assert tomllib.loads(again) == tomllib.loads(text) | {"seed": 3}


def test_ordinary_exports(folder):
    text = "Job,Machine,Hours,Due / A,Saw,1,- / B,Saw,2,NULL / C,Saw,1,5 / Subtotal,,4,"
    orders = pyaco.read_shop(write("jobs.csv", text), empty_due="last").orders
    assert [(each.id, each.due) for each in orders] == [("A", None), ("B", None), ("C", 5)]
    text = "Job,Machine,Hours,Finished / A,Saw,1,2027-03-20 / B,Saw,2,2027-03-01"
    assert [o.id for o in pyaco.read_shop(write("jobs.csv", text), origin="2027-03-08").orders] == [
        "A"
    ]


def test_a_slip_in_a_machines_name_is_a_doubt_in_python():
    names = ["Grinder"] * 6 + ["Grindr"]
    shop = pyaco.Shop([pyaco.Order(k, [pyaco.Step({name: 1})]) for k, name in enumerate(names)])
    assert "Grindr" in " ".join(pyaco.plan(shop).doubts)
    listed = pyaco.Shop(shop.orders[:1], machines=[pyaco.Machine("Saw")])
    assert "Grinder" in " ".join(pyaco.plan(listed).doubts)


def test_a_shop_with_workers_is_known_by_its_contents(folder):
    text = "2 2 2 / 1 1 1 2 1 3 2 4 / 1 1 2 1 1 5"
    assert pyaco.read_shop(write("a.txt", text)) == pyaco.read_shop(write("a.fjsw", text))
