import re
from dataclasses import replace

import numpy as np
import pytest
from support import (
    METHODS,
    brute_force,
    constrained_instance,
    documented_tolerance,
    lmax_of,
    true_optimum,
)

import pyaco

HONOURING = ["best", "exact", "hybrid", "schrage", "edd"]
COLOURS = pyaco.Changeovers(["red", "white"], [[0, 45], [10, 0]])


def painted(**constraints):
    return pyaco.Instance([5, 5, 5], [0, 70, 0], [20, 80, 100], ["a", "b", "c"], **constraints)


@pytest.mark.parametrize("unit", [1, 0.1, 1 / 3, 1e9])
def test_methods_and_bounds_against_brute_force(unit):
    for seed in range(300):
        jobs = constrained_instance(seed, unit)
        optimum, slack = true_optimum(jobs), documented_tolerance(jobs)
        assert pyaco.lower_bound(jobs) <= optimum + slack
        for method in HONOURING:
            result = pyaco.solve(
                jobs, method, seed=seed, max_iterations=200 if method != "hybrid" else 2
            )
            assert result.lmax == lmax_of(jobs, result.sequence), (seed, method)
            assert result.lower_bound <= optimum + slack, (seed, method)
            assert result.status == "optimal" or method not in ("best", "exact"), (seed, method)
            assert result.status != "optimal" or result.lmax <= optimum + slack, (seed, method)


def test_larger_proofs_against_brute_force():
    for seed in range(1000, 1060):
        jobs = constrained_instance(seed, most=10)
        assert pyaco.solve(jobs, "exact").lmax == pyaco.solve(jobs).lmax == brute_force(jobs)


def test_a_changeover_may_run_before_the_release():
    jobs = painted(families=["red", "white", "red"], changeovers=COLOURS, set_up_for="white")
    schedule = pyaco.evaluate(jobs, ["a", "b", "c"])
    assert [(job.start, job.completion, job.changeover) for job in schedule] == [
        (10, 15, 10),
        (70, 75, 45),
        (85, 90, 10),
    ]
    assert schedule.total_changeover == 65
    assert pyaco.evaluate(replace(jobs, set_up_for=None), jobs.ids).start[0] == 0


@pytest.mark.parametrize("method", sorted(set(METHODS) - set(HONOURING)))
def test_the_other_methods_refuse_and_name_best(method):
    for jobs in (
        painted(predecessors={"a": ["b"]}),
        painted(families=["red"] * 3, changeovers=COLOURS),
    ):
        with pytest.raises(pyaco.InputError, match="best"):
            pyaco.solve(jobs, method)


def test_the_default_is_best_only_with_constraints():
    assert pyaco.solve(painted(predecessors={"a": ["b"]})).method == "best"
    assert pyaco.solve(painted()).method.startswith("aco")


def test_a_sequence_must_keep_the_precedences():
    jobs = painted(predecessors={"a": ["b"]})
    with pytest.raises(pyaco.InputError, match="'a' before its predecessor 'b'"):
        pyaco.evaluate(jobs, jobs.ids)
    with pytest.raises(pyaco.InputError, match="'a' before its predecessor 'b'"):
        pyaco.solve(jobs, initial=jobs.ids)


@pytest.mark.parametrize(
    ("constraints", "message"),
    [
        (
            {"predecessors": {"a": ["b"], "b": ["c"], "c": ["a"]}},
            "cycle: 'a' before 'c' before 'b'",
        ),
        ({"predecessors": {"a": ["a"]}}, "cycle: 'a' before 'a'"),
        ({"predecessors": {"a": ["z"]}}, "the predecessor 'z' of 'a'"),
        ({"predecessors": {"z": ["a"]}}, "the job 'z', which does not exist"),
        ({"families": ["red", "blue", "red"], "changeovers": COLOURS}, "the family 'blue'"),
        ({"families": ["red"] * 3, "changeovers": COLOURS, "set_up_for": "blue"}, "for 'blue'"),
        ({"set_up_for": "red"}, "needs changeovers"),
    ],
)
def test_refusals(constraints, message):
    with pytest.raises(pyaco.InputError, match=re.escape(message)):
        painted(**constraints)


def test_many_jobs_in_many_families():
    jobs = pyaco.generate(10_000, seed=1, families=50)
    result = pyaco.solve(jobs, seed=1, max_iterations=20)
    assert result.lower_bound <= result.lmax == lmax_of(jobs, result.sequence)
    assert result.lmax <= pyaco.solve(jobs, "schrage").lmax


def test_a_table_is_a_copy_that_cannot_be_changed():
    times = np.array([[0.0, 1], [2, 0]])
    table = pyaco.Changeovers([1, 2], times)
    times[0, 1] = 9
    assert table.times[0, 1] == 1 and not table.times.flags.writeable
