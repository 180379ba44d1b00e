"""The C colony against the Python one: every ant and the whole trail, at every iteration."""

from dataclasses import replace

import numpy as np
import pytest
from support import assert_same_run, legacy

import pyaco


@pytest.mark.parametrize("variant", range(1, 7))
@pytest.mark.parametrize(
    ("name", "ants", "iterations"),
    [("prob501", 30, 8), ("prob5018", 5, 40), ("prob1007", 6, 8), ("prob20013", 3, 4)],
)
def test_legacy_instances(name, ants, iterations, variant):
    assert_same_run(legacy(name), pyaco.ACO.variant(variant, ants=ants), variant, iterations)


@pytest.mark.parametrize("start", ["random", "last", "selective"])
@pytest.mark.parametrize("visibility", ["completion", "start", "lateness"])
@pytest.mark.parametrize("exclude", [False, True])
def test_every_combination_of_rules_with_other_exponents(start, visibility, exclude):
    colony = pyaco.ACO(
        ants=4,
        q0=0.6,
        alpha=2,
        beta=3,
        phi=1.5,
        start=start,
        visibility=visibility,
        exclude_candidates=exclude,
    )
    assert_same_run(pyaco.generate(70, tf=0.6, rdd=0.6, seed=3), colony, 1, 6)


@pytest.mark.parametrize("choice", ["greatest", "roulette"])
@pytest.mark.parametrize("trail", ["pairs", "positions", "summation"])
@pytest.mark.parametrize("update", ["colony", "max-min"])
@pytest.mark.parametrize("local_search", [False, True])
def test_every_combination_of_options_in_every_variant(choice, trail, update, local_search):
    options = {"choice": choice, "trail": trail, "update": update, "local_search": local_search}
    whole = pyaco.generate(22, tf=0.6, rdd=0.6, seed=4)
    # No sequence meets the bound of the two last jobs, so that no run ends early.
    jobs = pyaco.Instance(
        [*whole.processing / 3, 4, 2], [*whole.release / 3, 0, 1], [*whole.due / 3, -899, -900]
    )
    for variant in range(1, 7):
        for exponents in ({}, {"alpha": 2, "phi": 1.5}):
            colony = pyaco.ACO.variant(variant, ants=3, q0=0.6, **options, **exponents)
            assert_same_run(jobs, colony, variant, 4)
    assert_same_run(legacy("prob501"), pyaco.ACO(ants=4, candidates=0.2, **options), 1, 3)


def test_the_listing():
    assert_same_run(legacy("prob502"), pyaco.ACO.variant(3, candidates=1 / 3, stall=101), 1, 3)


@pytest.mark.parametrize("seed", range(20))
def test_a_trail_that_repels(seed):
    """After a very good start, a poor iteration leaves its pairs below tau0."""
    rng = np.random.default_rng(seed)
    jobs = pyaco.Instance(
        [20, 2, *rng.integers(1, 9, 6)],
        [0, 1, *range(100, 700, 100)],
        [21, 3, *range(110, 710, 100)],
    )
    initial = np.array([1, 0, *range(2, 8)], np.intc)
    colony = pyaco.ACO(ants=2, q0=0.5, rho_local=0.9, alpha=1 + seed % 2, beta=0.1)
    assert_same_run(jobs, colony, seed, 25, initial)


def test_solve_gives_the_same_result():
    jobs = pyaco.generate(20, seed=1)
    results = [
        pyaco.solve(jobs, kind.variant(4, stall=10), seed=1)
        for kind in (pyaco.ACO, pyaco.reference.ACO)
    ]
    assert replace(results[0], runtime=0) == replace(results[1], runtime=0)
    assert results[0].iterations > 10
