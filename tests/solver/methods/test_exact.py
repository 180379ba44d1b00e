from fractions import Fraction

import numpy as np
import pytest
from support import (
    HARD,
    LEGACY,
    brute_force,
    lmax_of,
    parity,
    rows_of,
    small_instance,
    true_optimum,
)

import pyaco
from pyaco._solver.methods import METHODS


def standings(jobs):
    """After every node."""
    search = METHODS["exact"]._start(jobs, None, None)
    yield search.standing()
    while not search.standing().state:
        search.advance(1)
        yield search.standing()


def packing_instance(seed):
    """Jobs to be packed between a few pinned ones, so that the search must branch."""
    rng = np.random.default_rng(seed)
    free, pins = rng.integers(3, 20, 6), np.sort(rng.integers(5, 55, 2))
    return pyaco.Instance(
        [*free, 1, 1],
        [*rng.integers(0, 3, 6), *pins],
        [*(free.sum() + rng.integers(0, 4, 6)), *(pins + 1)],
    )


def test_it_equals_brute_force_and_its_bound_is_valid_at_every_node():
    branched = 0
    for jobs in [*map(small_instance, range(4000)), *map(packing_instance, range(400))]:
        optimum, trace = brute_force(jobs), list(standings(jobs))
        assert all(now.lower_bound <= optimum <= now.best for now in trace)
        assert trace[-1].best == trace[-1].lower_bound == optimum
        branched += len(trace) > 10
    assert branched > 100


@pytest.mark.parametrize("unit", [0.1, 1 / 3, 1e-7, 1e9 / 7])
def test_with_decimals_it_is_optimal_within_the_documented_tolerance(unit):
    for seed in range(300):
        whole = packing_instance(seed) if seed < 15 else small_instance(seed, most=6)
        jobs = pyaco.Instance(whole.processing * unit, whole.release * unit, whole.due * unit)
        horizon = jobs.release.max() + jobs.processing.sum() + np.ptp([*jobs.due, 0])
        tolerance = (len(jobs) + 2) * horizon * 2.0**-49
        result, optimum = pyaco.solve(jobs, "exact"), true_optimum(jobs)
        assert result.status == "optimal"
        assert lmax_of(jobs, result.sequence, Fraction) - optimum <= tolerance
        assert all(now.lower_bound <= optimum + Fraction(tolerance) for now in standings(jobs))


def test_whole_numbers_are_exact_up_to_the_limit():
    for seed in range(300):
        base, rng = packing_instance(seed), np.random.default_rng(seed)
        scale = 2**53 // int(base.release.max() + base.processing.sum() + base.due.max() + 1)
        times = (base.processing, base.release, base.due)
        jobs = pyaco.Instance(*(each * scale + rng.integers(0, 3, 8) for each in times))
        assert pyaco.solve(jobs, "exact").lmax == brute_force(jobs, int)


@pytest.mark.parametrize("row", rows_of(HARD / "answers.csv"), ids=lambda row: row["file"])
def test_hard_instances(row):
    jobs, optimum = pyaco.read(HARD / row["file"]), int(row["optimum"])
    trace = list(standings(jobs))
    assert pyaco.lower_bound(jobs) == int(row["preemptive_bound"])
    assert trace[-1].best == optimum == max(now.lower_bound for now in trace)
    assert len(trace) < 1000
    thirds = pyaco.Instance(jobs.processing / 3, jobs.release / 3, jobs.due / 3)
    result = pyaco.solve(thirds, "exact", max_iterations=50)
    assert (result.status, result.lmax) == ("optimal", pytest.approx(optimum / 3))


def test_it_claims_no_proof_that_it_lacks():
    result = pyaco.solve(parity(), "exact", max_iterations=10)
    assert (result.lmax, result.lower_bound, result.status) == (1, 0, "feasible")


def test_the_table_of_optima_is_current():
    for row in rows_of(LEGACY / "optima.csv"):
        result = pyaco.solve(pyaco.read(LEGACY / row["file"]), "exact")
        assert (result.lmax, result.status) == (int(row["optimum"]), "optimal")
