"""A floor that does not keep its times. Each expected end is worked out by hand."""

import json
import signal
from datetime import datetime
from pathlib import Path

import pytest

import pyaco
from pyaco import Machine, Need, Order, Resource, Shop, Step
from pyaco._planning import advice

pytestmark = pytest.mark.filterwarnings("ignore::pyaco.InputNotice")

SHIFTS = "Mon-Fri 08:00-16:00"


def plan(rows, start="08 08:00", previous=None, **options):
    """Plan a list from a day of March 2027, whose 8th is a Monday, through a stored plan."""
    Path("list.csv").write_text(rows.replace(" / ", "\n").replace("~", "2027-03-"))
    if previous:
        previous.write("previous.json")
        options["previous"] = "previous.json"
    found = pyaco.plan("list.csv", shifts=SHIFTS, origin=f"2027-03-{start}", **options)
    if previous:
        Path("last.json").write_text(json.dumps(found.to_dict()))
    return found


def ends(found):
    return " ".join(f"{order.id}={order.end:%d %H:%M}" for order in found.orders)


@pytest.fixture(autouse=True)
def in_a_folder(folder):
    pass


LOT = "Job,Step,Machine,Qty,Minutes each,Due / A,1,Saw,{0},1,~19 / A,2,Mill,{0},3,~19"
LOT += " / B,1,Lathe,1,2000,~19"


@pytest.mark.parametrize("mornings", [["09 08:00"], ["09 08:00", "10 08:00"]])
def test_the_pieces_that_were_made_stay_made(mornings):
    found = plan(LOT.format(100))  # The saw ends at 09:40, and the mill at 14:40.
    for morning in mornings[:-1]:
        found = plan(LOT.format(100), morning, found)
    found = plan(LOT.format(160), mornings[-1], found)
    assert found.order("A").end == datetime.fromisoformat(f"2027-03-{mornings[-1][:2]} 12:00")
    assert [(s.work, s.work_done) for s in found.steps if s.order == "A"] == [(60, 100), (180, 300)]


def test_a_running_step_waits_for_the_further_pieces():
    found = plan(LOT.format(160), "08 10:40", plan(LOT.format(100)))  # The mill has made 20.
    assert found.order("A").end == datetime(2027, 3, 9, 10, 40)  # 11:40, and then 140 x 3 min


@pytest.mark.parametrize(("morning", "end"), [("09 08:00", "16 10:00"), ("11 08:00", "16 10:00")])
def test_a_step_whose_release_has_moved_has_not_begun(morning, end):
    rows = "Job,Machine,Hours,Release,Due / A,Mill,10,~{},~19 / B,Saw,40,~08,~19"
    second = plan(rows.format("08"), morning, plan(rows.format("08")))
    assert ends(plan(rows.format(15), "12 08:00", second)) == f"A={end} B=12 16:00"


@pytest.mark.parametrize(
    ("row", "end", "doubt"),
    [
        ("Mill,10,,,~08 08:00,", "09 10:00", None),
        ("Mill,6,,,~08 08:00,", "09 08:00", "should have ended"),
        ("Mill,6,,,~08 08:00,~10 09:00", "10 09:00", None),
        (",,Plater,48,~08 09:00,", "10 09:00", None),
        (",,Plater,4,~08 09:00,", "10 08:00", "overdue at a vendor"),
        (",,Plater,4,~08 09:00,~11 12:00", "11 12:00", None),
        (",,Plater,99,~08 09:00,~08 15:00", "10 08:00", "overdue at a vendor"),
    ],
)
def test_a_started_step_has_worked_since_and_ends_when_it_is_expected_to(row, end, doubt):
    header = "Job,Machine,Hours,Vendor,Lead time (h),Started,Expected end,Due"
    found = plan(f"{header} / A,{row},~19 / B,Saw,1,,,,,~19", "09 08:00")
    assert ends(found) == f"A={end} B=09 09:00"
    assert [doubt in each for each in found.doubts] == [True] * bool(doubt)


def test_pieces_that_are_made_mean_that_the_set_up_is_done():
    rows = "Job,Qty,Qty made,Setup (min),Minutes each,Due / A,600,300,120,1,~19 / B,60,0,30,1,~20"
    assert ends(plan(rows)) == "A=08 13:00 B=08 14:30"


def test_two_steps_on_one_machine_at_once_are_a_doubt():
    running = plan("Job,Machine,Hours,Due,Status / A,Oven,3,~12,Running / B,Oven,3,~12,Running")
    assert "Several steps have started" in running.doubts[0]
    pinned = plan("Job,Machine,Hours,Fixed start,Due / A,M,3,~08 09:00,~12 / B,M,3,~08 10:00,~12")
    assert ends(pinned) == "A=08 12:00 B=08 15:00" and "B starts at" in pinned.doubts[0]


def test_a_step_that_is_being_set_up_leaves_its_operator_to_others():
    needs = [Need("Fitter", during="setup"), Need("Hand", during="run")]
    orders = [
        Order("A", [Step({"M1": 3}, setup=1, needs=needs, status="started")], due=7),
        Order("B", [Step({"M2": 3}, needs=[Need("Hand")])], due=3),
        Order("C", [Step({"M1": 1})], due=1),
    ]
    shop = Shop(orders, resources=[Resource("Fitter"), Resource("Hand")])
    found = pyaco.plan(Shop(orders[:2], resources=shop.resources), objective="tardiness")
    assert [order.end for order in found.orders] == [6, 3]
    assert pyaco.plan(shop).order("C").start >= 4  # Its machine stays with it.


def test_a_machine_does_not_wait_in_front_of_ready_work():
    rows = "Job,Step,Machine,Hours,Release,Due / A,1,Saw,2,~08,~31 / A,2,Mill,2,~08,~31"
    rows += " / B,1,Mill,4,~08 11:00,~31 / C,1,Mill,20,~08 12:00,~31"
    first = plan(rows, keep_order=True)
    assert ends(first) == "A=08 12:00 B=08 16:00 C=11 12:00"
    second = plan(rows, previous=first, closed={"Saw": "2027-03-08"}, objective="late")
    assert ends(second) == "A=09 12:00 B=08 15:00 C=11 16:00"  # C does not fit in.


LONG = "Job,Machine,Hours,Due / A,Mill,36,~{}"


def test_what_was_said_stays_said_until_it_is_past_or_forgotten():
    said = {"closed": ["Mill=2027-03-10"], "open": ["2027-03-13"], "due": "A=2027-03-20"}
    tuesday = plan(LONG.format(12), "09 08:00", plan(LONG.format(12), **said))
    assert (ends(tuesday), tuesday.late_jobs) == ("A=13 12:00", 0)
    assert "--closed 'Mill=2027-03-10'" in str(tuesday).replace('"', "'") and "--forget" in str(
        tuesday
    )
    assert pyaco.verify("list.csv", "last.json").violations == []
    assert ends(plan(LONG.format(12), "09 08:00", tuesday, forget="mill")) == "A=12 12:00"
    assert "carried" not in plan(LONG.format(12), "09 08:00", tuesday, forget="all").to_dict()
    thursday = plan(LONG.format(11), "11 08:00", tuesday)  # The list's new date outranks the flag.
    assert thursday.to_dict()["carried"] == [["--open", "2027-03-13"]] and thursday.late_jobs == 1
    assert ends(plan(LONG.format(12), "11 08:00", tuesday, closed="2027-03-13")) == "A=15 12:00"
    with pytest.raises(pyaco.InputError, match="but not 'Mil'"):
        plan(LONG.format(12), "09 08:00", tuesday, forget="Mil")


def test_what_a_settings_file_says_ends_when_it_is_taken_out():
    first = plan(LONG.format(12), settings={"closed": ["Mill=2027-03-10"]})
    assert (ends(first), ends(plan(LONG.format(12), "09 08:00", first))) == (
        "A=15 12:00",
        "A=12 12:00",
    )


def test_pins_and_extra_units_are_carried_on_and_not_doubled():
    orders = [
        Order(name, [Step({f"M{name}": 4, "X": 9}, needs=[Need("Tool")])], due=4) for name in "ABC"
    ]
    shop = Shop(orders, resources=[Resource("Tool")])
    first = pyaco.plan(shop, extra="Tool", pin="A=X", objective="tardiness")
    for again in ({}, {"extra": "Tool"}):
        second = pyaco.plan(shop, previous=first, reshuffle=True, objective="tardiness", **again)
        assert (second.value, second.shop.resources[0].count) == (9, 2)
    assert pyaco.plan(shop, previous=first, forget="A", objective="tardiness").value == 4


def test_a_date_that_the_plan_already_meets_is_no_news():
    def shop(due):
        steps = [Step({"M": 5})]
        return Shop(
            [Order("A", steps, due=20), Order("B", steps, due=5), Order("Q", steps, due=due)]
        )

    first = pyaco.plan(shop(None), keep_order=True)  # in which B is late for no need
    assert pyaco.plan(shop(15), previous=first).rows == [
        row | {"due": 15, "lateness": 0} if row["id"] == "Q" else row for row in first.rows
    ]
    assert pyaco.plan(shop(14), previous=first).changes.moved_steps


def test_a_change_may_pay_by_the_second_aim():
    steps = [Step({"M": 5})]
    orders = [Order("worst", steps, due=-99), Order("A", steps, due=30), Order("B", steps, due=11)]
    first = pyaco.plan(Shop(orders), keep_order=True)
    later = Shop(orders, [Machine("M", busy_until=1)])
    assert [step.order for step in pyaco.plan(later, previous=first).steps] == ["worst", "B", "A"]


@pytest.mark.parametrize("names", [("Ann (run)", "Ann"), ("Ann #1", "Ann")])
def test_a_resource_may_be_called_like_a_unit(names):
    orders = [Order(k, [Step({k: 2}, needs=[Need(names[k % 2])])], due=2) for k in range(4)]
    shop = Shop(orders, resources=[Resource(names[0]), Resource(names[1], count=2)])
    found = pyaco.plan(shop)
    assert found.value == 2
    for name in ("plan.csv", "plan.json"):
        found.write(name)
        assert pyaco.verify(shop, name).violations == []
    assert pyaco.read_plan("plan.json") == found


def test_the_needs_of_an_idle_machine_are_no_violation():
    machines = [Machine("Idle", needs=[Need("Ann")])]
    shop = Shop([Order("A", [Step({"M": 2})])], machines, resources=[Resource("Ann")])
    assert pyaco.verify(shop, pyaco.plan(shop)).violations == []


def test_another_plan_may_name_a_counted_machine():
    machines = [Machine(f"Oven #{k}", group="Oven") for k in (1, 2)]
    shop = Shop([Order(k, [Step({m.name: 2 for m in machines})]) for k in "ABC"], machines)
    rows = [{"machine": "Oven", "id": k, "start": 0, "completion": 2} for k in "ABC"]
    assert len(pyaco.verify(shop, rows).violations) == 1
    assert not pyaco.verify(shop, [*rows[:2], rows[2] | {"start": 2, "completion": 4}]).violations


def test_a_spreadsheet_may_drop_seconds_and_leading_zeros():
    rows = "Job,Machine,Minutes,Due / 007,M,100.5,~08 / 008,M,100.25,~09"
    first = plan(rows)
    Path("saved.csv").write_text(
        "machine,id,start,completion,due,lateness,work,changeover\n"
        "M,7,2027-03-08 08:00,2027-03-08 09:40,2027-03-09 00:00,-379.5,100.5,0\n"
        "M,8,2027-03-08 09:40,2027-03-08 11:20,2027-03-10 00:00,-759.25,100.25,0\n"
    )
    assert pyaco.verify(first.shop, "saved.csv").violations == []
    changes = pyaco.plan(first.shop, previous="saved.csv").changes
    assert (changes.new, changes.slid_steps) == ((), 0)


def test_stored_times_are_the_truth_unless_they_break_a_rule():
    def shifted(by):
        document = pyaco.plan(Shop([Order("A", [Step({"M": 2})], release=1)])).to_dict()
        document["state"]["steps"][0][3:5] = 1 + by, 3 + by
        document["orders"][0] |= {"start": 1 + by, "completion": 3 + by}
        document["state"]["parts"][0][0] = 0
        Path("plan.json").write_text(json.dumps(document))
        return pyaco.read_plan("plan.json")

    assert (shifted(4).value, shifted(4).status) == (7, "feasible")
    with pytest.raises(pyaco.InputError, match="before its release"):
        shifted(-1)


def test_a_stored_plan_keeps_its_quote():
    offer = pyaco.quote(plan(LONG.format(12)), Order("Q", [Step({"Mill": 8})]))
    offer.plan.write("plan.xlsx")
    assert pyaco.read_plan("plan.xlsx").to_dict()["quote"] == offer.plan.to_dict()["quote"]


def test_ctrl_c_during_the_advice_still_writes_the_plan(cli, monkeypatch):
    remedies = advice._remedies

    def interrupted(*given):
        signal.raise_signal(signal.SIGINT)
        return remedies(*given)

    monkeypatch.setattr(advice, "_remedies", interrupted)
    plan(LONG.format("09"))
    flags = ["--shifts", SHIFTS, "--from", "2027-03-08", "--advise", "-o", "plan.json"]
    cli("plan", "list.csv", *flags, status=130)
    assert ends(pyaco.read_plan("plan.json")) == "A=12 12:00"
