"""The thesis's equations, pinned without the reference; and the defects of its listing."""

import math
from collections import defaultdict
from itertools import pairwise

import numpy as np
import pytest
from support import columns_of, legacy, lmax_of

import pyaco
from pyaco import ACO

JOBS = legacy("prob501")


def iterations(jobs, colony, count, generator=None):
    """Yields each ant's path, as indices, and tau / tau0 as a function of a pair."""
    search = colony._start(jobs, None, generator or np.random.default_rng(1))
    tau0 = search.whole_trail()[0, 0]
    for iteration in range(1, count + 1):
        while search.standing().iterations < iteration:
            assert not search.standing().state
            search.advance()
        levels = search.whole_trail() / tau0
        yield search.ant_orders().tolist(), lambda *pair, levels=levels: levels[pair]


def waiting(jobs, done):
    return [job for job in np.argsort(jobs.release, kind="stable").tolist() if job not in done]


def lmax_of_path(jobs, path):
    return lmax_of(jobs, [jobs.ids[k] for k in path])


@pytest.mark.parametrize("kind", [ACO, pyaco.reference.ACO])
def test_a_run_worked_by_hand(kind):
    """Jobs A, B, C. In file order they end at 4, 7, 9, so L0 = 5 and tau0 = 1/15.

    Iteration 1. The ants start with A and B, and both are then at t = 4. By 1 / (d (t + p)),
    C scores 1/24, B 1/35 and A 1/48: so ACB and BCA. Both have an Lmax of 4, and the first wins.
    AC and CB get 1/2 * 1/15 + 1/2 * 1/4 = 19/120.

    Iteration 2. Each ant starts with its last job: BCA and ACB. The second uses AC and CB, which
    fall to 3/4 * 19/120 + 1/4 * 1/15 = 13/96. The first wins, so BC and CA get 19/120.
    """
    jobs = pyaco.Instance([4, 3, 2], [0, 1, 2], [6, 5, 4])
    colony = kind.variant(
        3, ants=2, candidates=2, q0=1, rho_local=0.75, rho_global=0.5, beta=1, phi=1
    )
    a, b, c = range(3)
    expected = [
        ([[a, c, b], [b, c, a]], {(a, c): 19 / 120, (c, b): 19 / 120}),
        (
            [[b, c, a], [a, c, b]],
            {(a, c): 13 / 96, (c, b): 13 / 96, (b, c): 19 / 120, (c, a): 19 / 120},
        ),
    ]
    for (paths, level), (by_hand, tau) in zip(iterations(jobs, colony, 2), expected, strict=True):
        assert paths == by_hand
        for pair in np.ndindex(3, 3):
            assert level(*pair) / 15 == pytest.approx(tau.get(pair, 1 / 15))


@pytest.mark.parametrize("variant", range(1, 7))
@pytest.mark.parametrize("exponents", [{}, {"alpha": 2, "beta": 3, "phi": 1}])
def test_each_choice_maximises_the_product_as_the_thesis_writes_it(variant, exponents):
    colony = ACO.variant(variant, ants=4, q0=0.7, **exponents)
    (p, r, d), n = columns_of(JOBS), len(JOBS)
    tau0 = 1 / (n * lmax_of(JOBS, JOBS.ids))
    tau = defaultdict(lambda: tau0)
    draws = np.random.default_rng(1)

    def product(last, job, time):
        start = max(r[job], time)
        fv2 = {
            "completion": start + p[job],
            "start": start,
            "lateness": start + p[job] - d[job] + max(d),
        }
        return (
            tau[last, job] ** colony.alpha
            / d[job] ** colony.beta
            / fv2[colony.visibility] ** colony.phi
        )

    for iteration, (paths, level) in enumerate(iterations(JOBS, colony, 6)):
        if colony.start == "random" or (colony.start == "selective" and iteration):
            draws.random(colony.ants)
        times = [r[path[0]] + p[path[0]] for path in paths]
        for position, ant in np.ndindex(n - 1, colony.ants):
            last, job = paths[ant][position : position + 2]
            left = waiting(JOBS, paths[ant][: position + 1])
            others = (colony.exclude_candidates and left[15:]) or left
            choices = left[:15] if draws.random() <= colony.q0 else others
            assert job in choices
            best = max(product(last, each, times[ant]) for each in choices)
            assert product(last, job, times[ant]) >= best * (1 - 1e-12)
            tau[last, job] = colony.rho_local * tau[last, job] + (1 - colony.rho_local) * tau0
            times[ant] = max(times[ant], r[job]) + p[job]
        winner = min(paths, key=lambda path: lmax_of_path(JOBS, path))
        for pair in pairwise(winner):
            added = (1 - colony.rho_global) / lmax_of_path(JOBS, winner)
            tau[pair] = colony.rho_global * tau[pair] + added
        assert all(math.isclose(level(*pair) * tau0, value) for pair, value in tau.items())


def test_start_rules():
    (first, _), (second, _) = iterations(JOBS, ACO.variant(3), 2)
    assert [path[0] for path in first] == waiting(JOBS, [])[:30]
    assert [path[0] for path in second] == [path[-1] for path in first]
    (first, _), (second, _) = iterations(JOBS, ACO.variant(2, ants=300), 2)
    assert {old.index(new[0]) for old, new in zip(first, second, strict=True)} == set(range(15))


def test_names():
    assert [ACO.variant(k).name for k in range(1, 7)] == [f"aco{k}" for k in range(1, 7)]
    assert ACO() == ACO.variant(5)
    assert ACO(start="last").name == "aco"
    with pytest.raises(pyaco.InputError, match="variant"):
        ACO.variant(7)


class TestDefectsOfTheListing:
    def test_ids_are_not_indices(self):
        ids = [1000 - 7 * k for k in range(50)]
        renamed = pyaco.Instance(JOBS.processing, JOBS.release, JOBS.due, ids)
        plain, other = (pyaco.solve(jobs, seed=1, max_iterations=5) for jobs in (JOBS, renamed))
        assert other.sequence == [ids[job - 1] for job in plain.sequence]

    def test_exclusion_goes_by_membership(self):
        ((paths, _),) = iterations(JOBS, ACO(q0=0, candidates=10), 1)
        assert all(path[k] in waiting(JOBS, path[:k])[10:] for path in paths for k in range(1, 40))

    def test_each_ant_has_its_own_list_and_its_own_q(self):
        used, counted = np.random.default_rng(1), np.random.default_rng(1)
        ((paths, _),) = iterations(JOBS, ACO(q0=1, candidates=2), 1, used)
        assert all(path[k] in waiting(JOBS, path[:k])[:2] for path in paths for k in range(1, 50))
        counted.random(30 * 50)
        assert used.random() == counted.random()

    @pytest.mark.parametrize("ants", [1, 2, 31])
    def test_the_best_of_exactly_m_sequences_is_evaluated_as_it_stands(self, ants):
        history = pyaco.solve(JOBS, ACO(ants=ants), seed=1, max_iterations=3).history
        for entry, (paths, _) in zip(history, iterations(JOBS, ACO(ants=ants), 3), strict=True):
            assert entry.iteration_best == min(lmax_of_path(JOBS, path) for path in paths)

    def test_the_greedy_branch_reads_the_trail_of_its_pair(self):
        colony = ACO(ants=1, q0=1, candidates=50, beta=0, phi=0)
        ((first,), _), ((second,), _) = iterations(JOBS, colony, 2)
        rest = first[first.index(second[0]) :]
        assert second[: len(rest)] == rest != second[:1]

    def test_the_maximum_is_not_always_at_position_zero(self):
        ((paths, _),) = iterations(JOBS, ACO(q0=1, candidates=50, phi=0), 1)
        assert all(np.all(np.diff(JOBS.due[path[1:]]) >= 0) for path in paths)

    @pytest.mark.parametrize(("n", "ants"), [(2, 30), (3, 100), (3000, 2)])
    def test_sizes_are_set_at_run_time(self, n, ants):
        jobs = pyaco.Instance([1] * n, range(n, 0, -1), [1] * n)
        ((paths, _),) = iterations(jobs, ACO(ants=ants), 1)
        assert [sorted(path) for path in paths] == [list(range(n))] * ants

    def test_it_stalls_after_exactly_the_given_count(self):
        result = pyaco.solve(JOBS, ACO(stall=7), seed=1)
        found_at = next(entry.iteration for entry in result.history if entry.best == result.lmax)
        assert (result.iterations - found_at, result.stop_reason) == (7, "stall")

    @pytest.mark.parametrize("shift", [-JOBS.due.min(), -(10**4), 10**4, lmax_of(JOBS, JOBS.ids)])
    def test_zero_and_negative_values_leave_the_trail_positive(self, shift):
        jobs = pyaco.Instance(JOBS.processing, JOBS.release, JOBS.due + shift)
        *_, (paths, level) = iterations(jobs, ACO(), 5)
        assert all(0 < level(*pair) < math.inf for pair in np.ndindex(50, 50))
        assert min(lmax_of_path(jobs, path) for path in paths) < lmax_of(jobs, jobs.ids)

    def test_a_short_file_is_refused_and_runs_can_differ(self, read):
        with pytest.raises(pyaco.InputError, match="line 2"):
            read("1 4 0 8\n2 2 1")
        assert len({pyaco.solve(JOBS, seed=s, max_iterations=1).lmax for s in range(5)}) > 1
