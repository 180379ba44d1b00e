"""The exact solver: beside CP-SAT, on hard and random instances, and as n grows."""

import csv
from collections.abc import Iterator
from statistics import median

import numpy as np
from figure import HARD, ROOT, Figure, seconds
from peers import cp_sat

import pyaco
from pyaco._experiments.generator import FACTORS


def confirms(jobs: pyaco.Instance, optimum: int) -> bool:
    """Whether some sequence reaches it, and CP-SAT proves that none does better."""
    time, lmax = 0, -np.inf
    for job in np.array(pyaco.solve(jobs, "exact").sequence) - 1:
        time = max(time, jobs.release[job]) + jobs.processing[job]
        lmax = max(lmax, time - jobs.due[job])
    return lmax == optimum and cp_sat(jobs, below=optimum)[:2] == (np.inf, True)


def solve_time(jobs: pyaco.Instance, method: str = "exact", repeats: int = 5) -> float:
    return median(seconds(pyaco.solve, jobs, method) for _ in range(repeats))


def beside_cp_sat() -> Iterator[Figure]:
    files = [*(ROOT / "legacy_instances").glob("prob*.txt"), *HARD.glob("hard*.txt")]
    with (ROOT / "legacy_instances" / "optima.csv").open() as table:
        listed = {row["file"]: int(row["optimum"]) for row in csv.DictReader(table)}
    ours, theirs, agreements, confirmations = [], [], [], []
    for path in sorted(files):
        jobs = pyaco.read(path)
        value, is_proved, time = cp_sat(jobs)
        optimum = value if is_proved else None
        if path.name in listed:
            confirmations.append(listed[path.name] == optimum or confirms(jobs, listed[path.name]))
        theirs.append(time)
        ours.append(solve_time(jobs))
        if optimum is not None:
            agreements.append(optimum == pyaco.solve(jobs, "exact").lmax)
    yield Figure(f"CP-SAT: proved, of the {len(files)} legacy and hard instances", len(agreements))
    yield Figure("  of those, with another optimum than ours", agreements.count(False), "", "<=", 0)
    yield Figure("  rows of optima.csv that it confirms", sum(confirmations), "", ">=", len(listed))
    yield Figure("  its median time", 1e3 * median(theirs), "ms")
    yield Figure("  our median time", 1e3 * median(ours), "ms")
    yield Figure("  ratio of the medians", median(theirs) / median(ours), "times", ">=", 1000)


def random_instances(count: int) -> Iterator[pyaco.Instance]:
    """Carlier's kind: p on [1, 50], and r and -d on [1, nK], with K from 10 to 25."""
    generator = np.random.default_rng(1)
    for _ in range(count):
        n = generator.integers(50, 1000, endpoint=True)
        release, tail = generator.integers(1, n * generator.integers(10, 26) + 1, (2, n))
        yield pyaco.Instance(generator.integers(1, 51, n), release, -tail)


def measure() -> Iterator[Figure]:
    hard = [solve_time(pyaco.read(path)) for path in HARD.glob("hard*.txt")]
    yield Figure("exact: the slowest hard instance", 1e3 * max(hard), "ms", "<", 50)

    times = [
        result.runtime if result.status == "optimal" else np.inf
        for result in (
            pyaco.solve(jobs, "exact", time_limit=1) for jobs in random_instances(10_000)
        )
    ]
    closed = [time for time in times if time <= 1]
    yield Figure(
        "exact: of 10,000 random instances, closed within 1 s", len(closed), "", ">=", 10_000
    )
    yield Figure("  the slowest of those", 1e3 * max(closed), "ms")

    for n in (1000, 10_000, 100_000):
        instances = [
            pyaco.generate(n, tf=f, rdd=f, seed=seed) for f in FACTORS for seed in (1, 2, 3)
        ]
        results = [pyaco.solve(jobs, "exact", time_limit=60) for jobs in instances]
        times = [each.runtime if each.status == "optimal" else np.inf for each in results]
        yield Figure(
            f"exact, n = {n:,}: median of 12 of the thesis's kind", 1e3 * median(times), "ms"
        )
        yield Figure("  the slowest", 1e3 * max(times), "ms")
    schrage = max(solve_time(jobs, "schrage", 3) for jobs in instances[::3])
    yield Figure("schrage and the bound, n = 100,000", schrage, "s", "<", 0.2)

    small = [pyaco.read(path) for path in (ROOT / "legacy_instances").glob("prob50*.txt")]
    for method in ("schrage", "exact"):
        times = [solve_time(jobs, method, 201) for jobs in small]
        yield Figure(
            f"a call of {method}: median of the 20 problems of 50 jobs",
            1e6 * median(times),
            "µs",
            "<",
            100,
        )
        yield Figure("  the slowest", 1e6 * max(times), "µs", "<", 100)


def million() -> Iterator[Figure]:
    """Each round times the three in turn, on a new instance, and the median ratio counts."""
    for factor in FACTORS:
        rounds = []
        for seed in (1, 2, 3):
            one, other = (pyaco.generate(10**6, tf=factor, rdd=factor, seed=seed) for _ in range(2))
            times = (
                seconds(pyaco.solve, one, "exact"),
                seconds(pyaco.solve, other, "exact", time_limit=0),
            )
            rounds.append(np.divide(times, seconds(one.release.argsort, kind="stable")))
        proof, start = np.median(rounds, axis=0)
        yield Figure(f"a proof at n = 1,000,000, TF = RDD = {factor}", proof, "sorts", "<=", 6)
        yield Figure("  a run with time_limit=0", start, "sorts", "<=", 3)
