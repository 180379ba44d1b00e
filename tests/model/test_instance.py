import pickle
from datetime import datetime

import numpy as np
import pytest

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
        ({"due": np.array(["2026-01-01", "2026-01-02"], "M8[D]")}, "list of numbers"),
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
