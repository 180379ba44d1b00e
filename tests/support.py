"""Oracles and instances for the tests. Nothing here uses the code under test to get an answer."""

import csv
import math
import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np

import pyaco

ROOT = Path(__file__).parents[1]
LEGACY = ROOT / "legacy_instances"
HARD = ROOT / "tests" / "data" / "hard"
SHARED = ROOT.parent / "shared" / "data"

# -I keeps the source folder, which may have no compiled core, off the path.
PYTHON = [sys.executable, "-I"]

RULES = ["schrage", "edd", "erd", "slack", "wspt", "lpt"]
COLONIES = ["aco1", "aco2", "aco3", "aco4", "aco5", "aco6", "listing"]
RANDOM_METHODS = ["aco", *COLONIES, "hybrid", "annealing", "tabu", "genetic", "best"]
METHODS = [*RANDOM_METHODS, "exact", *RULES]


def legacy(name):
    return pyaco.read(LEGACY / f"{name}.txt")


def parity():
    return pyaco.read(HARD / "parity.txt")


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def columns_of(jobs, number=float):
    return [list(map(number, each.tolist())) for each in (jobs.processing, jobs.release, jobs.due)]


def changeover_of(jobs, number=float):
    """A function of two jobs' indices. The first is None at the start."""
    if jobs.changeovers is None:
        return lambda *_: 0
    names, times = list(jobs.changeovers.families), jobs.changeovers.times.tolist()

    def changeover(last, job):
        before = jobs.set_up_for if last is None else jobs.families[last]
        if before is None:
            return 0
        return number(times[names.index(before)][names.index(jobs.families[job])])

    return changeover


def waits_of(jobs):
    """For each job, the indices of its predecessors."""
    before = jobs.predecessors or {}
    return [{jobs.ids.index(other) for other in before.get(job, ())} for job in jobs.ids]


def lateness_of(jobs, sequence, number=float):
    """Of each job in the sequence. None if that breaks a precedence."""
    p, r, d = columns_of(jobs, number)
    changeover, waits = changeover_of(jobs, number), waits_of(jobs)
    index = {job: k for k, job in enumerate(jobs.ids)}
    time, last, done, lateness = 0, None, set(), []
    for k in map(index.get, sequence):
        if not waits[k] <= done:
            return None
        time, last = max(time + changeover(last, k), r[k]) + p[k], k
        done.add(k)
        lateness.append(time - d[k])
    return lateness


def lmax_of(jobs, sequence, number=float):
    return max(lateness_of(jobs, sequence, number))


def brute_force(jobs, number=float):
    """Tries every sequence, but for those in which some job is already bound to be too late."""
    p, r, d = columns_of(jobs, number)
    changeover, waits = changeover_of(jobs, number), waits_of(jobs)

    def search(waiting, last, time, lmax, best):
        lmax = max([lmax, *(max(time, r[k]) + p[k] - d[k] for k in waiting)])
        if lmax >= best or not waiting:
            return min(lmax, best)
        for k in waiting:
            if not waits[k] & waiting:
                end = max(time + changeover(last, k), r[k]) + p[k]
                best = search(waiting - {k}, k, end, max(lmax, end - d[k]), best)
        return best

    return search(frozenset(range(len(jobs))), None, 0, -math.inf, math.inf)


def documented_tolerance(jobs):
    """As docs/methods.md gives it."""
    changeovers = jobs.changeovers.times.ravel() if jobs.changeovers else np.zeros(1)
    times = np.concatenate([jobs.processing, jobs.release, jobs.due, changeovers])
    horizon = jobs.release.max() + jobs.processing.sum() + np.ptp([*jobs.due, 0])
    horizon += len(jobs) * changeovers.max()
    return (len(jobs) + 2) * horizon * 2.0**-49 if np.any(times % 1) else 0


def true_optimum(jobs):
    """Without rounding. It counts in the smallest step of a float, since integers are quick."""
    scale = 2**1074
    return Fraction(brute_force(jobs, lambda time: int(Fraction(time) * scale)), scale)


def small_instance(seed, unit=1, most=7):
    """With ties, zeros and negative due times."""
    rng = np.random.default_rng(seed)
    n, longest = rng.integers(1, most + 1), rng.choice([2, 5, 30])
    span = max(1, n * longest // rng.integers(2, 5))
    times = (
        rng.integers(0, longest + 1, n),
        rng.integers(0, span, n),
        rng.integers(-span // 2, span, n),
    )
    return pyaco.Instance(*(each * unit for each in times))


def constrained_instance(seed, unit=1, most=8):
    """With changeovers, predecessors or both. Triangles are broken, and a diagonal counts."""
    jobs, rng = small_instance(seed, unit, most), np.random.default_rng([seed, 1])
    constraints = {}
    if seed % 3:
        count = rng.integers(1, 6)
        times = rng.integers(0, rng.choice([3, 12, 40]), (count, count))
        times *= rng.random((count, count)) < 0.8
        if seed % 4:
            np.fill_diagonal(times, 0)
        constraints = {
            "changeovers": pyaco.Changeovers(range(count), times * unit),
            "families": rng.integers(0, count, len(jobs)),
            "set_up_for": int(rng.integers(count)) if seed % 2 else None,
        }
    if seed % 3 != 1:
        order = rng.permutation(jobs.ids).tolist()
        constraints["predecessors"] = {
            job: [other for other in order[:k] if rng.random() < 0.2] for k, job in enumerate(order)
        }
    return replace(jobs, **constraints)


def assert_same_run(jobs, colony, seed, iterations, initial=None):
    twin = pyaco.reference.ACO(**vars(colony))
    core, plain = (
        each._start(jobs, initial, np.random.default_rng(seed)) for each in (colony, twin)
    )
    assert core.standing() == plain.standing()
    assert not core.standing().state
    for iteration in range(1, iterations + 1):
        if core.standing().state:
            return
        for search in (core, plain):
            while search.standing().iterations < iteration:
                search.advance()
        assert core.ant_orders().tolist() == plain.ant_orders().tolist()
        assert core.whole_trail().tolist() == plain.whole_trail().tolist()
        assert core.standing() == plain.standing()
        assert core.best_order().tolist() == plain.best_order().tolist()
