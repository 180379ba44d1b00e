"""Holds today's `plan` to the plans, calendars and changeovers that releases stored."""

import json
import pickle
from pathlib import Path

import openpyxl
import pytest
from releases import plan_probes

import pyaco

FOLDERS = sorted(Path(__file__).parent.glob("*/plans"))

pytestmark = [
    pytest.mark.parametrize("stored", FOLDERS, ids=lambda path: path.parent.name),
    pytest.mark.filterwarnings("ignore::pyaco.InputNotice"),
]


def without_prose(document):
    machines = [each | {"summary": ""} for each in document["machines"]]
    return document | {"summary": "", "machines": machines}


def check_files(plan, stored, folder):
    for extension in plan_probes.EXTENSIONS:
        plan.write(folder / f"plan.{extension}")
    for name in ("plan.csv", "plan.tsv"):
        assert (folder / name).read_bytes() == (stored / name).read_bytes()
    old, new = (without_prose(json.loads((f / "plan.json").read_text())) for f in (stored, folder))
    for was, now in zip(old.pop("machines"), new["machines"], strict=True):
        assert {key: now[key] for key in was} == was
    state = old.pop("state", {})  # which a later release may add to
    assert {key: new["state"][key] for key in state} == state
    assert {key: new[key] for key in old} == old
    old, new = (openpyxl.load_workbook(f / "plan.xlsx") for f in (stored, folder))
    assert set(old.sheetnames) <= set(new.sheetnames) and new.sheetnames[0] == "Summary"
    for title in old.sheetnames[1:]:
        width = min(old[title].max_column, 8)  # a later release may add columns on the right
        was, now = ([row[:width] for row in book[title].values] for book in (old, new))
        # The record names the files where they were, and the state may grow.
        assert now[0] == was[0] if title in ("Record", "pyaco state") else now == was
    was, now = (next(r for r in b["Summary"].values if r[0] == "machine") for b in (old, new))
    assert set(was) <= set(now)


def test_the_same_list_gives_the_same_files(stored, tmp_path):
    check_files(plan_probes.planned(stored / "orders.csv"), stored, tmp_path)


def test_a_pickled_plan_opens_whole(stored, tmp_path):
    plan = pickle.loads((stored / "objects.pickle").read_bytes())["plan"]
    today = plan_probes.planned(stored / "orders.csv")
    assert (plan.rows, plan.late_jobs, plan.start) == (today.rows, today.late_jobs, today.start)
    for old, new in zip(plan.machines, today.machines, strict=True):
        for name in ("machine", "rows", "load", "status", "lower_bound", "explanation"):
            assert getattr(old, name) == getattr(new, name), name
        assert list(old.schedule) == list(new.schedule)
    assert "5 orders on 2 machines" in str(plan)
    check_files(plan, stored, tmp_path)


@pytest.mark.parametrize("extension", plan_probes.EXTENSIONS)
def test_stored_plans_read_back(stored, tmp_path, extension):
    again = plan_probes.planned(stored / f"plan.{extension}", keep_order=True)
    ends = [
        {row["id"]: row["completion"] for row in plan.rows}
        for plan in (again, plan_probes.planned(stored / "orders.csv"))
    ]
    assert ends[0] == ends[1]


def test_changeovers_and_calendars_keep_their_meaning(stored):
    objects, pickled = (
        plan_probes.constrained_objects(),
        pickle.loads((stored / "objects.pickle").read_bytes()),
    )
    assert {name: pickled[name] for name in objects} == objects
    for name, ends in json.loads((stored / "completions.json").read_text()).items():
        jobs = pyaco.read_result(stored / f"{name}.json").instance
        assert jobs == objects[name] and plan_probes.completions(jobs) == ends
