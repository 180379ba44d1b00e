import json
from pathlib import Path

import pytest
from tiny_shops import HOUR, START, Tiny, hour_of, working_hours

import pyaco

pytestmark = pytest.mark.filterwarnings("ignore::pyaco.InputNotice")

SHIFTS = ["--shifts", "Mon-Fri 08:00-16:00"]
LIST = """id,step,machine,hours,wait (h),due
A,1,Saw,2,20,2027-03-09 12:00
A,2,Mill,2,,2027-03-09 12:00
B,1,Saw,10,,2027-03-10
C,1,Saw,4,,2027-03-12
"""


def ends(document):
    return {f"{r['id']}{r['step']}": r["completion"][8:16] for r in json.loads(document)["orders"]}


@pytest.fixture
def again(cli, folder):
    (folder / "list.csv").write_text(LIST)
    outputs = [word for kind in ("csv", "tsv", "xlsx", "json") for word in ("-o", f"monday.{kind}")]
    cli("plan", "list.csv", *SHIFTS, "--from", "2027-03-08", "--keep-order", *outputs)
    return lambda start, *flags: cli("plan", "list.csv", *SHIFTS, "--from", start, *flags).out


@pytest.mark.parametrize("kind", ["csv", "tsv", "xlsx", "json"])
def test_what_ended_is_done_and_what_runs_goes_on(again, kind):
    flags = ["2027-03-08 14:00", "--previous", f"monday.{kind}"]
    assert ends(again(*flags, "--json")) == {"B1": "09T12:00", "C1": "09T16:00", "A2": "09T10:00"}
    assert "1 step done, 1 running. Nothing changed." in again(*flags)


@pytest.mark.parametrize("kind", ["xlsx", "json"])
def test_what_is_done_stays_done_in_a_third_plan(again, kind):
    again("2027-03-09 11:00", "--previous", "monday.csv", "-o", f"tuesday.{kind}")
    third = again("2027-03-09 11:30", "--previous", f"tuesday.{kind}", "--json")
    assert ends(third) == {"B1": "09T12:00", "C1": "09T16:00"}


def test_a_rush_order_a_freeze_and_a_breakdown(again):
    Path("list.csv").write_text(LIST + "R,1,Saw,1,,2027-03-09 13:00\n")
    flags = ["2027-03-08 14:00", "--previous", "monday.csv"]
    assert ends(again(*flags, "--json"))["R1"] == "09T13:00"
    assert "New: R. Nothing changed. 1 step only slid in time." in " ".join(again(*flags).split())
    assert ends(again(*flags, "--freeze", "24h", "--json"))["R1"] == "10T09:00"
    broken = again(*flags, "--closed", "Mill=2027-03-09")
    assert "Now late: A." in " ".join(broken.split())


def test_a_plan_read_with_a_later_start_raises_a_doubt(again, cli):
    assert "--previous" in cli("plan", "monday.csv", *SHIFTS, "--from", "2027-03-08 14:00").out
    assert "Doubt" not in cli("plan", "monday.csv", *SHIFTS, "--from", "2027-03-08").out


@pytest.mark.parametrize("seed", range(40))
def test_with_nothing_new_nothing_moves(seed):
    tiny = Tiny(seed, steps=9)
    for machine in tiny.machines.values():  # a family's changeover to itself would be made again
        for family, row in enumerate(machine["table"] or ()):
            row[family] = 0
    first = pyaco.plan(tiny.shop(), objective="tardiness", workers=1)
    now = START + seed % 13 * HOUR
    left = [row for row in first.rows if row["completion"] > now or row["start"] >= now]
    if left:
        second = pyaco.plan(tiny.shop(), objective="tardiness", previous=first, origin=now)
        assert [(r["machine"], r["id"], r["completion"]) for r in second.rows] == [
            (r["machine"], r["id"], r["completion"]) for r in left
        ]


@pytest.mark.parametrize("seed", range(40))
def test_an_independent_calendar_confirms_each_reason(seed, folder):
    tiny = Tiny(seed, steps=14, machines=4)
    found = pyaco.plan(tiny.shop(), time_limit=0)
    found.write("plan.json")
    times = tiny.check(found.rows)
    machines = {row.get("step", row["id"]): row["machine"] for row in found.rows}
    for reason in json.loads(Path("plan.json").read_text())["late_orders"]:
        order, queues = reason["id"], {each["machine"]: each for each in reason["queues"]}
        end = max(times[step][2] for step in tiny.stage(order))
        total = (
            reason["work"]
            + reason["closed"]
            + reason["waits"]
            + sum(q["time"] for q in queues.values())
        )
        assert total == end - tiny.orders[order]["release"]
        assert reason["lateness_alone"] <= reason["lateness"] == tiny.lateness(order, times)
        own = [k for k, step in enumerate(tiny.steps) if step["order"] == order]
        if len({tiny.steps[k]["number"] for k in own}) < len(own):
            continue  # of steps side by side, only the one that ended last counts
        work = closed = 0
        queued, behind = {}, {}
        for step in own:
            (ready, start, end, _), name = times[step], machines[step]
            week = (tiny.machines[name]["week"],)
            work += tiny.steps[step]["times"][name]
            closed += end - ready - working_hours(week, ready, end)
            queued[name] = queued.get(name, 0) + working_hours(week, ready, start)
            ahead = [
                k
                for k in times
                if machines[k] == name and times[k][2] > ready and times[k][1] < start
            ]
            behind.setdefault(name, set()).update(tiny.steps[k]["order"] for k in ahead)
        assert (reason["work"], reason["closed"]) == (work, closed)
        assert {name: q["time"] for name, q in queues.items()} == {
            n: t for n, t in queued.items() if t
        }
        assert all(set(queue["behind"]) <= behind[name] for name, queue in queues.items())
    assert hour_of(found.start) == 0


def test_advice_is_reached_by_running_its_flags(cli):
    kinds = []
    for seed in range(14):
        pyaco.write(Tiny(seed, steps=12).shop(), "shop.json")
        command = [
            "plan",
            "shop.json",
            "--objective",
            ("tardiness", "lateness")[seed % 2],
            "--json",
        ]
        found = json.loads(cli(*command, "--advise", "-o", "plan.csv").out)
        for advice in found["advice"]:
            again = json.loads(cli(*command, *advice["flags"], "--previous", "plan.csv").out)
            assert again["value"] <= advice["value"] and advice["compared_value"] < found["value"]
            kinds.append(advice["flags"][0])
    assert set(kinds) == {"--open", "--due"}


def test_an_empty_previous_plan_is_refused(again, cli):
    Path("monday.csv").write_text(Path("monday.csv").read_text().splitlines()[0])
    assert "has no rows" in cli("plan", "list.csv", "--previous", "monday.csv", status=2).err
