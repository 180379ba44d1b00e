"""The rules from the literature, each against its own definition and not against the reference."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from support import legacy, lmax_of

import pyaco
from pyaco import ACO

JOBS = legacy("prob501")
FOUR = pyaco.Instance([4, 3, 2, 5], [1, 2, 3, 4], [20, 5, 6, 8], list("abcd"))
each_kind = pytest.mark.parametrize("kind", [ACO, pyaco.reference.ACO])


def first(jobs, colony, seed=1):
    return next(pyaco.iterations(jobs, colony, seed=seed))


def test_the_listing_has_a_third_of_the_jobs_and_stalls_once_more():
    for jobs in (JOBS, legacy("prob1001"), pyaco.generate(21, tf=0.6, rdd=0.6, seed=2)):
        listing = pyaco.solve(jobs, "listing", seed=3)
        spelt_out = pyaco.solve(jobs, ACO.variant(3, candidates=len(jobs) // 3, stall=101), seed=3)
        assert (listing.method, listing.history) == ("listing", spelt_out.history)


@pytest.mark.parametrize(("share", "count"), [(0.29, 29), (0.255, 25), (0.001, 1), (1 / 3, 33)])
def test_a_share_of_candidates_is_rounded_down(share, count):
    jobs = legacy("prob1001")
    ants = [first(jobs, ACO(candidates=each)).sequences for each in (share, count, count + 1)]
    assert ants[0] == ants[1] != ants[2]


@pytest.mark.parametrize("value", [0, 0.0, 1.0, 2.5, -0.5, float("nan"), True, "3"])
def test_other_candidates_are_refused(value):
    with pytest.raises(pyaco.InputError, match="candidates must be"):
        ACO(candidates=value)


def test_an_option_is_not_called_a_variant_of_the_thesis(tmp_path):
    colony = ACO.variant(4, update="max-min", candidates=0.25)
    pyaco.write(result := pyaco.solve(JOBS, colony, max_iterations=1), tmp_path / "result.json")
    assert result.method == "aco"
    assert pyaco.read_parameters(tmp_path / "result.json") == colony


@pytest.mark.parametrize("phi", [5, 1])  # the cost is a product, and a sum of logarithms
def test_the_roulette_draws_by_equation_9(phi):
    colony = ACO.variant(1, ants=20_000, q0=0, beta=1, phi=phi, choice="roulette")
    seconds = Counter(path[1] for path in first(FOUR, colony).sequences if path[0] == "a")
    # After a, at time 5, the others would end at 8, 7 and 10.
    terms = np.array([1 / (5 * 8**phi), 1 / (6 * 7**phi), 1 / (8 * 10**phi)])
    shares = np.array([seconds[job] for job in "bcd"]) / seconds.total()
    assert shares == pytest.approx(terms / terms.sum(), abs=0.02)


@each_kind
@pytest.mark.parametrize("trail", ["positions", "summation"])
def test_a_trail_of_places_guides_every_job(kind, trail):
    """One ant that never explores takes the greatest product, and the first job by it too."""
    jobs = pyaco.generate(12, tf=0.4, rdd=0.6, seed=8)
    jobs = pyaco.Instance(jobs.processing, jobs.release + 1, jobs.due + 1)
    colony = kind.variant(4, ants=1, q0=1, candidates=12, beta=1, phi=1, alpha=2, trail=trail)
    tau0 = 1 / (12 * lmax_of(jobs, jobs.ids))
    tau = np.full((12, 12), tau0)
    runs = list(pyaco.iterations(jobs, colony, seed=1, max_iterations=4))
    assert len(runs) == 4
    for now in runs:
        path, time = [], 0
        for place in range(12):
            seen = tau[: place + 1].sum(axis=0) if trail == "summation" else tau[place]
            ends = np.maximum(jobs.release, time) + jobs.processing
            terms = seen**2 / jobs.due / ends
            terms[path] = 0
            path.append(job := int(terms.argmax()))
            time = ends[job]
            tau[place, job] = 0.469 * tau[place, job] + 0.531 * tau0
        assert now.sequences == [[job + 1 for job in path]]
        tau[range(12), path] = 0.617 * tau[range(12), path] + 0.383 / now.lmaxes[0]
        assert now.trail == pytest.approx(tau)


@each_kind
def test_max_min_evaporates_all_and_keeps_its_limits(kind):
    tau, at_floor = np.full((50, 50), 1 / lmax_of(JOBS, JOBS.ids)), 0
    for now in pyaco.iterations(JOBS, kind(ants=3, update="max-min"), seed=1, max_iterations=12):
        winner = now.sequences[np.argmin(now.lmaxes)]
        tau *= 0.617
        for before, after in pairwise(winner):
            tau[before - 1, after - 1] += 0.383 / min(now.lmaxes)
        tau = tau.clip(1 / now.best / 100, 1 / now.best)
        assert now.trail == pytest.approx(tau)
        at_floor = (tau == 1 / now.best / 100).sum()
    assert at_floor > 2000


@each_kind
def test_the_local_search_ends_where_no_move_in_the_critical_block_helps(kind):
    plain, improved = (first(JOBS, kind(ants=3, local_search=each)) for each in (False, True))
    winner = int(np.argmin(plain.lmaxes))
    assert improved.best == improved.lmaxes[winner] < plain.best
    path = improved.sequences[winner]
    schedule = pyaco.evaluate(JOBS, path)
    latest = int(schedule.lateness.argmax())
    start = np.flatnonzero((schedule.start == schedule.release)[: latest + 1])[-1]
    for place in range(start, latest + 1):
        for origin, target in ((place, latest), (place, start), (latest, place)):
            moved = path[:]
            moved.insert(target, moved.pop(origin))
            assert lmax_of(JOBS, moved) >= improved.best
    reinforced = np.argwhere(improved.trail > improved.trail[0, 0]) + 1
    assert set(map(tuple, reinforced.tolist())) == set(pairwise(path))


def test_a_trail_too_large_to_hold_is_refused():
    jobs = pyaco.generate(5001, seed=1)
    with pytest.raises(pyaco.InputError, match=r"the trail positions needs .* 5,000 jobs"):
        pyaco.solve(jobs, ACO(trail="positions"))
    with pytest.raises(pyaco.InputError, match="at most 5,000 jobs"):
        pyaco.iterations(jobs)


def test_the_flags(cli):
    flags = "--choice roulette --trail summation --update max-min --local-search --candidates 0.25"
    pyaco.write(JOBS, "jobs.txt")
    cli("solve", "jobs.txt", *flags.split(), "--max-iterations", 1, "-o", "result.json")
    assert pyaco.read_parameters("result.json") == ACO(
        choice="roulette", trail="summation", update="max-min", local_search=True, candidates=0.25
    )
    cli("solve", "jobs.txt", "-m", "listing", "--candidates", 7, "-o", "result.json")
    assert pyaco.read_parameters("result.json") == ACO.variant(3, candidates=7, stall=101)
