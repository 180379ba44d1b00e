import itertools
import pickle
import re
import warnings
from datetime import date, datetime, time, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from walked import moments_near, walks

import pyaco

pytestmark = pytest.mark.filterwarnings("ignore::pyaco.InputNotice")

WEEK = "Mon-Thu 07:00-12:00 13:00-17:30; Fri 07:00-13:00"
MONDAY = "2027-03-22 07:00"


def plan(text, **options):
    header, *lines = (line.split(",") for line in text.split())
    rows = [dict(zip(header, line, strict=True)) for line in lines]
    return pyaco.plan(rows, **{"origin": MONDAY, "shifts": WEEK} | options)


def words(found):
    return " ".join(str(found).split())


def note_of(text, **options):
    with pytest.warns(pyaco.InputNotice) as notes:
        plan(text, **options)
    return str(notes[0].message)


@st.composite
def shops(draw):
    walk = draw(walks())
    day = walk.start.date()
    orders = []
    for number in range(draw(st.integers(1, 6))):
        due = draw(moments_near(day, -2, 5))
        orders.append(
            {
                "id": number,
                "machine": draw(st.sampled_from("AAB")),
                "family": draw(st.sampled_from("xyz")),
                "duration (min)": draw(st.sampled_from([0, 20, 60, 130, 200])),
                "release": str(draw(moments_near(day, -2, 2))),
                "due": str(due.date() if draw(st.booleans()) else due),
            }
        )
    for first, second in itertools.combinations(orders, 2):
        if first["machine"] == second["machine"] and draw(st.integers(0, 5)) == 5:
            second["after"] = first["id"]
    return walk, [{"after": "", **order} for order in orders], draw(st.sampled_from([0, 25]))


def windows_of(walk, order):
    due = datetime.fromisoformat(order["due"]) + timedelta(days=len(order["due"]) == 10)
    return max(walk.worked_by(datetime.fromisoformat(order["release"])), 0), walk.worked_by(due)


def worked_out(sequence, windows, change):
    """The start, the completion and the lateness of each. None if one runs too soon."""
    now, last, done, times = 0, None, {""}, []
    for order in sequence:
        if order["after"] not in done:
            return None
        release, due = windows[order["id"]]
        start = max(release, now + change * (last not in (None, order["family"])))
        now, last = start + order["duration (min)"], order["family"]
        times.append((start, now, now - due))
        done.add(order["id"])
    return times


@settings(max_examples=80)
@given(shops())
def test_plans_match_a_walked_calendar_and_brute_force(shop):
    walk, orders, change = shop
    found = pyaco.plan(orders, origin=walk.start, changeover_time=change or None, **walk.options)
    assert sorted(row["id"] for row in found.rows) == list(range(len(orders)))
    windows = {order["id"]: windows_of(walk, order) for order in orders}
    for machine in found.machines:
        sequence = [orders[row["id"]] for row in machine.rows]
        assert {order["machine"] for order in sequence} == {machine.machine}
        times = worked_out(sequence, windows, change)
        for row, (start, end, lateness) in zip(machine.rows, times, strict=True):
            if end > start:
                assert walk.instant(row["start"]) == walk.first_moment(start)
                assert walk.instant(row["completion"]) == walk.last_moment(end)
            else:
                assert row["start"] == row["completion"] and walk.worked_by(row["start"]) == end
            assert row["lateness"] == lateness
        tried = (worked_out(each, windows, change) for each in itertools.permutations(sequence))
        outcomes = [[late for *_, late in each] for each in tried if each]
        least = min((max(each), sum(late > 0 for late in each)) for each in outcomes)
        assert (machine.schedule.lmax, machine.schedule.late_jobs) == least
        assert machine.status == "optimal"
        check_explanation(machine, walk, orders, windows, change)


def check_explanation(machine, walk, orders, windows, change):
    why, jobs = machine.explanation, machine.schedule.instance
    is_plain = not (change or jobs.predecessors)
    if is_plain:
        assert (why.lateness if why else 0) == max(pyaco.lower_bound(jobs), 0)
    if why is None:
        return
    start, due = walk.worked_by(why.start), walk.worked_by(why.due)

    def earliest(number):
        before = orders[number]["after"]
        wait = 0 if before == "" else earliest(before) + orders[before]["duration (min)"]
        return max(windows[number][0], wait)

    def needed_by(number):
        later = [needed_by(each["id"]) for each in orders if each["after"] == number]
        return min([windows[number][1], *later])

    assert all(earliest(number) >= start and needed_by(number) <= due for number in why.orders)
    assert why.work == sum(orders[number]["duration (min)"] for number in why.orders)
    assert why.changeovers == change * (len({orders[k]["family"] for k in why.orders}) - 1)
    assert why.available == due - start
    assert 0 < why.lateness == why.work + why.changeovers - why.available <= machine.schedule.lmax


def test_the_summary_names_the_orders_that_prove_the_lateness():
    text = words(
        plan("""id,hours,release,due
        a,15,2027-03-23T08:00,2027-03-25  b,16,2027-03-23T09:00,2027-03-25  c,1,,2027-04-01""")
    )
    assert "starts at Mon 2027-03-22 07:00. It has 3 orders, of which 1 is late" in text
    assert (
        "These 2 orders cannot start before Tue 2027-03-23 08:00, need 31 h, and are all due by "
        "the end of Thu 2027-03-25, which leaves 27 h 30 min: a, b. So one is at least "
        "3 h 30 min late." in text
    )
    assert "No sequence has a better worst case" in text and "only a part" not in text


def test_it_says_when_the_explanation_is_only_a_part():
    text = words(plan("id,p,r,d a,6,0,7 b,2,3,5", shifts=None, origin=None))
    assert "at least 1 late. That explains only a part of the 3. The search proved the rest" in text
    text = words(plan("id,p,r,d a,6,0,8 b,2,3,5", shifts=None, origin=None))
    assert "No set of orders has more work than time" in text and "proved 3 unavoidable" in text


def test_an_overdue_order_counts_back_through_the_calendar():
    found = plan("id,hours,due a,2,2027-03-18")
    assert found.rows[0]["lateness"] == 6 + 2
    assert "which is 6 h before that" in words(found)


@pytest.mark.parametrize(
    ("due", "lateness"),
    [
        ("2027-03-22", -8.5),
        ("22.03.2027", -8.5),
        (date(2027, 3, 22), -8.5),
        (datetime(2027, 3, 22), -8.5),
        (46468, -8.5),
        (20270322, -8.5),
        ("2027-03-22 00:00", 1),
        (datetime(2027, 3, 22, 7, 30), 0.5),
    ],
)
def test_a_due_day_lasts_to_its_end(due, lateness):
    found = pyaco.plan([{"hours": 1, "due date": due}], shifts=WEEK, origin=MONDAY)
    assert found.rows[0]["lateness"] == lateness


def test_by_default_it_starts_now_and_runs_round_the_clock():
    before = datetime.now() - timedelta(minutes=1)
    found = plan("id,hours,due a,30,2027-03-25", shifts=None, origin=None)
    assert before <= found.start <= datetime.now() and found.rows[0]["start"] == found.start
    assert found.rows[0]["completion"] - found.start == timedelta(hours=30)
    assert "round the clock" in note_of("id,hours,due a,30,2027-03-25", shifts=None)


def test_now_is_that_of_the_time_zone():
    found = plan("id,hours,due a,1,2027-03-25", origin=None, timezone="Pacific/Kiritimati")
    assert abs(found.start - datetime.now().astimezone()) < timedelta(minutes=2)


def test_keeping_the_order_shows_its_cost():
    found = plan("id,hours,due a,9,2027-03-25 b,2,2027-03-22", keep_order=True)
    assert [(row["id"], row["lateness"]) for row in found.rows] == [("a", -29), ("b", 1.5)]
    assert "possible, without --keep-order. All 2 orders are on time" in words(found)
    assert found.machines[0].status == "feasible"


def test_ids_may_repeat_on_other_machines_and_are_else_numbered_through():
    rows = plan("id,machine,hours,due 7,A,1,2027-03-25 7,B,2,2027-03-25").rows
    assert [(row["machine"], row["id"], row["work"]) for row in rows] == [("A", 7, 1), ("B", 7, 2)]
    rows = plan("machine,hours,due A,1,2027-03-25 B,2,2027-03-25").rows
    assert [row["id"] for row in rows] == [1, 2]


@pytest.mark.parametrize(
    ("header", "options", "work"),
    [
        ("time_per_piece_(h)", {}, 6.5),
        ("duration_(h/order)", {}, 2.5),
        ("hours", {"columns": "quantity=qty"}, 6.5),
        ("hours", {"columns": "quantity=_"}, 2.5),
    ],
)
def test_quantities_and_set_ups(header, options, work):
    text = f"id,qty,{header},setup_(min),due a,3,2,30,2027-03-25"
    assert plan(text, **options).rows[0]["work"] == work
    assert "setup = 'setup_(min)'" in note_of(text, **options)


def test_each_machine_has_its_own_first_family_and_calendar():
    text = "id,machine,colour,hours,due a,A,red,1,2027-03-25 b,B,red,1,2027-03-25"
    calendars = {"A": pyaco.Calendar("Tue 9-17"), "B": pyaco.Calendar("Wed 6-14")}
    found = plan(text, shifts=None, calendar=calendars, changeover_time=2, set_up_for="A=blue")
    assert [row["start"] for row in found.rows] == [
        datetime(2027, 3, 23, 11),
        datetime(2027, 3, 24, 6),
    ]


def test_an_accent_is_the_same_however_it_is_encoded():
    found = plan("machine,hours,due Pe\u00f1a,1,2027-03-25 Pen\u0303a,2,2027-03-25")
    assert [(each.machine, len(each.schedule)) for each in found.machines] == [("Peña", 2)]


def test_an_order_without_a_due_date_has_no_lateness():
    rows = plan("id,hours,due a,1, b,1,2027-03-25", empty_due="last").rows
    assert [(row["id"], row["due"], row["lateness"]) for row in rows[1:]] == [("a", None, None)]


def test_an_instance_can_be_planned():
    jobs = pyaco.Instance([2, 8], None, [3, 30], origin=datetime(2027, 3, 22, 7), time_unit="hours")
    assert [row["completion"].time() for row in pyaco.plan(jobs).rows] == [time(9), time(17)]
    assert pyaco.plan(jobs, shifts=WEEK).rows[1]["completion"] == datetime(2027, 3, 23, 7, 30)


TWO = "id,machine,hours,due,after a,A,1,2027-03-25, b,B,1,2027-03-25,"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (TWO + "c", {}, "2: the predecessor 'c' of 'b' is not among the jobs"),
        (TWO.replace("B", ""), {}, "2: the machine cell is empty"),
        ("id,hours,due,after a,1,2027-03-25,b b,1,2027-03-25,", {"keep_order": True}, "a before b"),
        ("id,qty,hours,due a,3,1,2027-03-25", {}, "is 'hours' for one piece, or for the whole"),
        ("id,duration_(days),due a,1,2027-03-25", {}, "days of how many hours?"),
        ("id,duration,due a,2d,2027-03-25 b,1h,2027-03-25", {}, "days of how many hours?"),
        (TWO, {"changeover_time": "1 day"}, "days of how many hours?"),
        ("id,hours,due a,1,8", {}, "plain numbers. A calendar needs dates"),
        ("id,hours,due a,1,2200-12-31", {}, "order 'a': a date or a time of it is over 100 years"),
        ("id,hours,due a,1,2027-03-25T10:00Z", {}, "Give that of the shifts with timezone="),
        (TWO, {"closed": "2020-01-01..2200-01-01"}, "no working time"),
        (TWO, {"closed": "03/04/2027"}, "may be 2027-04-03 or 2027-03-04"),
        (TWO, {"closed": "2027-02-30"}, "'2027-02-30' is not a date"),
        (TWO, {"calendar": {"A": pyaco.Calendar()}}, "no calendar for the machine 'B'"),
        (TWO, {"calendar": "Mon 7-15"}, "calendar must be a Calendar"),
        (TWO, {"origin": "soon"}, "'soon' is not a date"),
        (TWO, {"time_limit": -1}, "time_limit must be"),
    ],
)
def test_refusals(text, options, message):
    with pytest.raises(pyaco.InputError, match=re.escape(message)):
        plan(text, **options)


def busy_shop():
    jobs = pyaco.generate(120, seed=3)
    times = zip(jobs.processing, jobs.release, jobs.due, strict=True)
    return [
        {"machine": k % 2, "family": k % 7, "p": p, "r": r, "d": d}
        for k, (p, r, d) in enumerate(times)
    ]


def test_the_same_input_gives_the_same_plan_on_any_number_of_cores(monkeypatch):
    monkeypatch.setattr("pyaco._planning.search.searcher._SHARED_EFFORT", 0.005)
    one, other = (pyaco.plan(busy_shop(), changeover_time=40, workers=k) for k in (1, 2))
    assert one.rows == other.rows == pickle.loads(pickle.dumps(one)).rows
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        pyaco.plan(busy_shop(), changeover_time=40, time_limit=0)
    assert "the time limit cut the search short" in str(notes[-1].message)


def test_ctrl_c_keeps_a_plan_of_every_machine():
    def interrupt(done, total):
        raise KeyboardInterrupt

    with pytest.raises(pyaco.Interrupted) as caught:
        pyaco.plan(busy_shop(), changeover_time=40, workers=1, time_limit=1e4, progress=interrupt)
    assert sorted(row["id"] for row in caught.value.result.rows) == list(range(1, 121))
