import itertools

import numpy as np
import pytest
from support import (
    brute_force,
    constrained_instance,
    documented_tolerance,
    lateness_of,
    small_instance,
    true_optimum,
)

import pyaco


def appointments(seed, unit, count=9):
    """Free jobs around fixed ones, where the preemptive bound is weak."""
    rng = np.random.default_rng(seed)
    processing = rng.integers(0, rng.choice([6, 30]), count)
    total = processing.sum() + 1
    release = rng.integers(0, total // 3 + 1, count) * rng.integers(0, 2, count)
    due = total - rng.integers(0, total // 3 + 1, count) * rng.integers(0, 2, count)
    fixed = rng.integers(1, 4)
    release[:fixed] = rng.integers(0, total, fixed)
    due[:fixed] = release[:fixed] + processing[:fixed]
    return pyaco.Instance(processing * unit, release * unit, due * unit)


@pytest.mark.parametrize("unit", [1, 0.1, 1 / 3])
@pytest.mark.parametrize("method", ["best", "exact"])
def test_every_bound_on_the_way_is_true(method, unit):
    for seed in range(40):
        jobs, seen = appointments(seed, unit, 8), []
        most = true_optimum(jobs) + documented_tolerance(jobs)
        result = pyaco.solve(jobs, method, seed=seed, callback=seen.append)
        assert result.status == "optimal" and result.lmax <= most
        assert all(progress.lower_bound <= most for progress in seen)


def test_it_proves_what_the_preemptive_bound_cannot():
    # Even jobs cannot fill the odd time before the appointment.
    jobs = pyaco.Instance([*range(2, 62, 2), 1], [0] * 30 + [465], [931] * 30 + [466])
    result = pyaco.solve(jobs, "best", seed=1)
    assert (pyaco.lower_bound(jobs), result.lmax, result.status) == (0, 1, "optimal")


def test_a_planted_packing_is_found_and_never_disproved():
    for seed in range(6):
        rng = np.random.default_rng(seed)
        processing = rng.integers(20, 200, 36)
        ends = processing.cumsum()
        is_fixed = np.arange(36) % 6 == 5
        release, due = np.where(is_fixed, ends - processing, 0), np.where(is_fixed, ends, ends[-1])
        order = rng.permutation(36)
        result = pyaco.solve(
            pyaco.Instance(processing[order], release[order], due[order]), "best", seed=1
        )
        assert (result.lmax, result.lower_bound) == (0, 0)


@pytest.mark.parametrize("make", [small_instance, constrained_instance])
@pytest.mark.parametrize(
    ("goal", "measure"),
    [("late", lambda late: late > 0), ("tardiness", lambda late: max(late, 0))],
)
def test_the_second_goal_against_brute_force(make, goal, measure):
    for seed in range(25):
        jobs = make(seed, most=6)
        outcomes = filter(
            None, (lateness_of(jobs, each) for each in itertools.permutations(jobs.ids))
        )
        least = min((max(each), sum(map(measure, each))) for each in outcomes)
        result = pyaco.solve(jobs, pyaco.Best(then=goal), seed=seed)
        found = result.late_jobs if goal == "late" else result.total_lateness
        assert (result.lmax, found) == least and result.lmax == brute_force(jobs)
        assert result.status == "optimal"
