import pickle
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from support import columns_of, small_instance

import pyaco

JOBS = pyaco.Instance([4, 2, 1], [0, 1, 10], [8, 2, 12], ["a", "b", "c"])


def test_times_by_hand():
    schedule = pyaco.evaluate(JOBS, ["b", "a", "c"])
    assert list(schedule) == [("b", 1, 3, 2, 1), ("a", 3, 7, 8, -1), ("c", 10, 11, 12, -1)]
    assert schedule.lmax == 1
    assert pickle.loads(pickle.dumps(schedule)) == schedule
    assert repr(schedule) == "<Schedule with lmax 1: ['b', 'a', 'c']>"


def test_rows_have_dates_if_the_instance_has():
    jobs = pyaco.Instance([1 / 3], [0], [24], origin=datetime(2026, 2, 28, 8), time_unit="h")
    (job,) = pyaco.evaluate(jobs, [1])
    assert (job.completion, job.due) == (datetime(2026, 2, 28, 8, 20), datetime(2026, 3, 1, 8))


@pytest.mark.parametrize(
    ("sequence", "message"),
    [
        (["a", "b"], r"lacks 1 of the jobs: \['c'\]"),
        (["a", "b", "b"], "'b' twice"),
        (["a", "b", "z"], "'z' but the instance does not"),
        ("abc", "list of job ids"),
        (None, "list of job ids"),
    ],
)
def test_a_sequence_names_each_job_once(sequence, message):
    with pytest.raises(pyaco.InputError, match=message):
        pyaco.evaluate(JOBS, sequence)


def test_the_bound_is_that_of_the_worst_subset():
    """The preemptive optimum is the most that any set's first release, work and last due give."""
    for seed in range(500):
        jobs = small_instance(seed)
        rows = list(zip(*columns_of(jobs), strict=True))
        expected = max(
            first + sum(inside) - last
            for _, first, _ in rows
            for _, _, last in rows
            if (inside := [p for p, r, d in rows if r >= first and d <= last])
        )
        assert pyaco.lower_bound(jobs) == expected


@pytest.mark.parametrize(("shift", "expected"), [(0, 75), (4, None), (6, 150)])
def test_improvement_keeps_its_sign(shift, expected):
    """Unshifted, EDD waits for job 1 and is 4 late, while starting with job 2 is 1 late."""
    jobs = pyaco.Instance([1, 4], [3, 0], [4 + shift, 4 + shift])
    assert pyaco.solve(jobs, "exact").improvement == expected


@pytest.mark.parametrize(
    ("start", "end"),
    [((3, 28), "2026-03-29T07:00:00+02:00"), ((10, 24), "2026-10-25T05:00:00+01:00")],
)
def test_eight_hours_are_eight_over_a_clock_change(folder, start, end):
    origin = datetime(2026, *start, 22, tzinfo=ZoneInfo("Europe/Madrid"))
    jobs = pyaco.Instance([8], [0], [8], origin=origin, time_unit="hours")
    pyaco.write(jobs, "a.json")
    pyaco.write(jobs, "a.csv")
    for each in (jobs, pyaco.read("a.json")):
        assert next(iter(pyaco.evaluate(each, [1]))).completion.isoformat() == end
    assert pyaco.read("a.csv") == jobs
