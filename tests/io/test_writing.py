import json
import os
import sys
from datetime import datetime, timezone

import pytest
from support import ROOT, legacy

import pyaco
from pyaco import InputError, Instance
from pyaco._io.schedules import read_schedule

PLAIN = Instance([4, 1 / 3, 1.234], [0, 1e-7, 2**40], [8, -0.1 - 0.2, 0])
IDS = ["=1+1", "007", "-x", "'q", "'=", "# 3", 'a,"b"', "ñ\tu", "two\nlines", "j", "5"]
NAMED = Instance(range(11), [0] * 11, range(11, 0, -1), IDS)
DATED = Instance(
    [1.5, 1 / 3], [0, 1 / 3], [-2, 30], origin=datetime(2026, 4, 3, 8), time_unit="hours"
)
ZONED = Instance([1], [0], [2], origin=datetime(2026, 4, 3, tzinfo=timezone.utc), time_unit="days")
TABLES = ["csv", "tsv", "xlsx", "json"]


@pytest.mark.parametrize(
    ("jobs", "extension"),
    [(PLAIN, each) for each in [*TABLES, "txt", "rpq", "lsa", "xml"]]
    + [(jobs, each) for jobs in (NAMED, DATED, ZONED) for each in TABLES],
)
def test_instances_round_trip(folder, jobs, extension):
    pyaco.write(jobs, f"jobs.{extension}")
    assert pyaco.read(f"jobs.{extension}") == jobs


@pytest.mark.parametrize("jobs", [PLAIN, NAMED, DATED, ZONED])
@pytest.mark.parametrize("extension", TABLES)
def test_schedules_round_trip(folder, jobs, extension):
    result = pyaco.solve(jobs, "edd")
    for data in (result, result.schedule):
        pyaco.write(data, f"plan.{extension}")
        assert read_schedule(f"plan.{extension}", jobs) == result.schedule


@pytest.mark.parametrize(
    ("jobs", "method"),
    [(legacy("prob501"), pyaco.ACO(ants=3)), (DATED, pyaco.WSPT(weights=[1, 2]))],
)
def test_results_round_trip(folder, jobs, method):
    result = pyaco.solve(jobs, method)
    pyaco.write(result, "result.json")
    assert pyaco.read_result("result.json") == result
    assert pyaco.read_parameters("result.json") == method
    assert pyaco.read("result.json") == jobs


def test_a_result_of_format_version_1_still_opens():
    result = pyaco.read_result(ROOT / "tests" / "data" / "result_v1.json")
    assert (result.sequence, result.lmax, result.seed, result.method) == (["b", "a"], 1, 7, "aco5")
    assert result.instance.origin == datetime(2026, 4, 13, 8)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 6}, "format_version 6"),
        ({"lmax": -5}, "does not fit"),
        ({"lower_bound": 10**6}, "does not fit"),
        ({"lower_bound": float("-inf")}, "lower_bound"),
        ({"stop_reason": "optimal"}, "does not fit"),
        ({"sequence": [1]}, "lacks"),
        ({"history": 3}, "wrong kind"),
        ({"instance": {}}, "'processing' is missing"),
    ],
)
def test_a_damaged_result_is_refused(folder, change, message):
    pyaco.write(pyaco.solve(legacy("prob501"), "edd"), "result.json")
    path = folder / "result.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(InputError, match=rf"result\.json: .*{message}"):
        pyaco.read_result(path)


def test_a_schedule_in_csv(folder):
    jobs = Instance([4, 2], [0, 1], [8, 2], ["=1+1", "b"])
    pyaco.write(pyaco.evaluate(jobs, ["b", "=1+1"]), "plan.csv")
    assert (
        folder / "plan.csv"
    ).read_text() == "id,start,completion,due,lateness\nb,1,3,2,1\n'=1+1,3,7,8,-1\n"


@pytest.mark.parametrize(
    ("data", "name", "message"),
    [
        (NAMED, "a.txt", "whole numbers as ids"),
        (Instance([1], [0], [1], [5]), "a.rpq", "no ids"),
        (NAMED, "a.lsa", "no ids"),
        (DATED, "a.txt", "cannot hold dates"),
        (DATED, "a.xml", "cannot hold dates"),
        (Instance([1], [0], [1], ["x" * 40_000]), "a.xlsx", "cannot hold"),
        (Instance([1], [0], [1], ["a\rb"]), "a.csv", "cannot hold"),
        (Instance([1], [0], [1], [" a"]), "a.csv", "spaces"),
        (PLAIN, "a.doc", "must end in"),
        (pyaco.solve(PLAIN, "edd"), "a.txt", "must end in"),
        (PLAIN, "nowhere/a.csv", "no folder"),
        (PLAIN, ".", "is a folder"),
        (PLAIN, "a" * 300 + ".csv", "cannot write"),
        ("a.csv", "a.csv", "expected an Instance"),
    ],
)
def test_refusals_write_nothing(folder, data, name, message):
    with pytest.raises(InputError, match=message):
        pyaco.write(data, name)
    assert not list(folder.iterdir())


def test_a_failed_write_leaves_the_old_file_whole(folder, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (folder / "jobs.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        pyaco.write(PLAIN, "jobs.csv")
    assert {path.name: path.read_text() for path in folder.iterdir()} == {"jobs.csv": "old"}


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX modes")
def test_a_link_and_a_mode_survive(folder):
    (folder / "real.csv").touch(0o600)
    (folder / "link.csv").symlink_to("real.csv")
    pyaco.write(PLAIN, "link.csv")
    assert pyaco.read("real.csv") == PLAIN
    assert (folder / "real.csv").stat().st_mode & 0o777 == 0o600
