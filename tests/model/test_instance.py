import pickle
from datetime import date, datetime, timedelta

import numpy as np
import pytest

import pyaco
from pyaco import InputError, Instance

GOOD = {"processing": [4, 2], "release": [0, 1], "due": [8, -12]}


def test_ids_default_to_counting():
    assert Instance(**GOOD).ids == (1, 2)


def test_it_is_immutable_and_owns_its_data():
    processing = np.array([4.0, 2.0])
    jobs = Instance(processing, [0, 1], [8, 12])
    processing[0] = 99
    for each in (jobs, pickle.loads(pickle.dumps(jobs))):
        assert each.processing.tolist() == [4, 2]
        with pytest.raises(ValueError, match="read-only"):
            each.due[0] = 1
        with pytest.raises(ValueError, match="WRITEABLE"):
            each.due.flags.writeable = True
        with pytest.raises(AttributeError):
            each.due = None


def test_any_kind_of_array_will_do():
    table = np.array([[4, 0, 8], [2, 1, -12]], dtype=">i2")
    assert Instance(*table.T, ids=np.array([1, 2])) == Instance(**GOOD)


def test_data_frame_columns():
    frame = pytest.importorskip("pandas").DataFrame(GOOD | {"job": ["a", "b"]}, index=[9, 3])
    jobs = Instance(frame.processing, frame.release, frame.due, frame.job)
    assert jobs == Instance(**GOOD, ids=["a", "b"])


def test_equality_hashing_and_repr():
    jobs = Instance(**GOOD)
    assert len({jobs, Instance(**GOOD), Instance(**GOOD, ids=[2, 1])}) == 2
    assert repr(jobs) == "<Instance of 2 jobs: processing 2 to 4, release 0 to 1, due -12 to 8>"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"processing": [4]}, "differ in length"),
        ({"ids": [1]}, "differ in length"),
        ({"processing": [], "release": [], "due": []}, "no jobs"),
        ({"processing": [4, -1]}, "index 1: the processing time -1 is negative"),
        ({"release": [-1, 0]}, "release time -1 is negative"),
        ({"due": [1, float("nan")]}, "not a finite number"),
        ({"due": [1, None]}, "not a finite number"),
        ({"release": [1, float("inf")]}, "not a finite number"),
        ({"due": [1e308, -1e308]}, "too large"),
        ({"due": [10**400, 1]}, "list of numbers"),
        ({"processing": [2**52, 2**52]}, r"2\^53"),
        ({"due": ["a", "b"]}, "list of numbers"),
        ({"due": [[1], [2]]}, "list of numbers"),
        ({"due": np.array(["2026-01-01", "2026-01-02"], "M8[D]")}, "need a time_unit"),
        ({"due": [date(2026, 1, 1), 5], "time_unit": "h"}, "index 1: the due time 5 is not a date"),
        ({"due": [date(2026, 1, 1)] * 2, "time_unit": "h"}, "origin"),
        ({"due": None}, "due times are missing"),
        ({"ids": ["a", "a"]}, "'a' is repeated"),
        ({"ids": [1, "1"]}, "is repeated"),
        ({"ids": ["a", " "]}, "empty"),
        ({"ids": [1.5, 2]}, "whole number"),
        ({"ids": [True, False]}, "whole number"),
        ({"ids": ["\ud800", "a"]}, "Unicode"),
        ({"ids": "ab"}, "must be a list"),
        ({"time_unit": "moons"}, "time_unit"),
        ({"origin": datetime(2026, 1, 1)}, "needs a time_unit"),
        ({"origin": datetime(9999, 12, 30), "time_unit": "days"}, "9999"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(InputError, match=message) as caught:
        Instance(**GOOD | change)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


DATED = Instance([1.5, 30], [0, 8], [48, 24], origin=datetime(2026, 5, 4), time_unit="hours")
MOMENTS = {
    "processing": [timedelta(minutes=90), timedelta(hours=30)],
    "release": [datetime(2026, 5, 4), datetime(2026, 5, 4, 8)],
    "due": [datetime(2026, 5, 6), datetime(2026, 5, 5)],
}


def test_dates_and_durations():
    assert Instance(**MOMENTS) == DATED
    arrays = {
        k: np.array(v, "m8[ns]" if k == "processing" else "M8[ns]") for k, v in MOMENTS.items()
    }
    assert Instance(**arrays) == DATED
    days = [date(2026, 5, 6), date(2026, 5, 5)]
    assert Instance([1.5, 30], MOMENTS["release"], days, time_unit="h") == DATED
    assert Instance(**MOMENTS, origin=datetime(2026, 5, 4, 6)).release.tolist() == [0, 2]


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_data_frame_with_dates(library):
    frame = pytest.importorskip(library).DataFrame(MOMENTS)
    assert Instance(*(frame[name] for name in MOMENTS)) == pyaco.read(frame) == DATED


def test_the_release_times_may_be_left_out():
    assert Instance([4, 2], due=[8, 3]) == Instance([4, 2], [0, 0], [8, 3])


def test_a_notebook_gets_a_short_table_of_escaped_text():
    jobs = Instance([1] * 500, due=range(500), ids=[f"<b>{k}" for k in range(500)])
    result = pyaco.solve(jobs, "edd")
    for each in (jobs, result.schedule, result):
        html = each._repr_html_()
        assert "&lt;b&gt;9<" in html and "<b>" not in html and html.count("<tr>") == 12
