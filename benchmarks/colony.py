"""The colony's speed: against the listing's cost, as n grows, and on two threads."""

import os
import subprocess
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from time import perf_counter

import numpy as np
from cffi import FFI
from figure import ROOT, Figure, seconds

import pyaco
from pyaco._solver import native
from pyaco._solver.native._core import ffi as core_ffi

ROUNDS = 5  # interleaved; the least time of each side counts
ITERATIONS = 200  # about the length of a default run
BASELINE_ITERATIONS = 10  # all cost the same

# The baseline needs positive due times, which the printed rule does not give at 0.8.
CLASSES = ((0.2, "printed"), (0.4, "printed"), (0.6, "printed"), (0.8, "due"))


class Baseline:
    def __init__(self, folder: str) -> None:
        library = str(Path(folder) / "baseline.so")
        source = ROOT / "benchmarks" / "baseline.c"
        flags = ["-O2", "-std=c89", "-shared", "-fPIC", "-I", ROOT / "csrc"]
        subprocess.run(
            [os.environ.get("CC", "cc"), *flags, source, "-o", library, "-lm"], check=True
        )
        self.ffi = FFI()
        self.ffi.cdef(
            "double baseline_iterate(void *jobs, void *options, int *by_release, double tau0,"
            "    double *tau, int *paths, char *taken, void *next, void *state);"
        )
        self.library = self.ffi.dlopen(library)

    def run(self, jobs: pyaco.Instance, colony: pyaco.ACO) -> tuple[float, list[float]]:
        """Seconds for an iteration, and each iteration's best."""
        n, generator = len(jobs), np.random.default_rng(1)
        tau0 = 1 / (n * pyaco.evaluate(jobs, jobs.ids).lmax)
        by_release = jobs.release.argsort(kind="stable").astype(np.intc)
        arguments = (
            native._struct(jobs),
            core_ffi.new("pyaco_aco_options *", colony._options(jobs)),
            self.ffi.from_buffer("int[]", by_release),
            tau0,
            self.ffi.from_buffer("double[]", np.full((n, n), tau0)),
            self.ffi.new("int[]", colony.ants * n),
            self.ffi.new("char[]", colony.ants * n),
            *native.random_of(generator),
        )
        began = perf_counter()
        bests = [self.library.baseline_iterate(*arguments) for _ in range(BASELINE_ITERATIONS)]
        return (perf_counter() - began) / BASELINE_ITERATIONS, bests


def run(jobs: pyaco.Instance, variant: int, seed: int = 1) -> pyaco.Result:
    colony = pyaco.ACO.variant(variant, stall=ITERATIONS)
    return pyaco.solve(jobs, colony, seed=seed, max_iterations=ITERATIONS)


def per_iteration(result: pyaco.Result) -> float:
    return result.runtime / result.iterations


def speed_up(baseline: Baseline, variant: int) -> Iterator[Figure]:
    slow, fast = [], []
    for factor, rule in CLASSES:
        jobs = pyaco.generate(200, tf=factor, rdd=factor, seed=1, release_rule=rule)
        rounds = [
            (baseline.run(jobs, pyaco.ACO.variant(variant)), run(jobs, variant))
            for _ in range(ROUNDS)
        ]
        (_, bests), result = rounds[0]
        if bests != [entry.iteration_best for entry in result.history[:BASELINE_ITERATIONS]]:
            raise SystemExit("the baseline does not do the same search")
        slow.append(min(time for (time, _), _ in rounds))
        fast.append(min(per_iteration(result) for _, result in rounds))
    yield Figure(f"aco{variant}, n = 200: an iteration", 1e6 * np.mean(fast), "µs")
    yield Figure("  speed-up over the listing's cost", sum(slow) / sum(fast), "times", ">=", 150)
    yield Figure(
        "  in the slowest of the four classes", min(np.divide(slow, fast)), "times", ">=", 150
    )


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        baseline = Baseline(folder)
        for variant in (4, 5):
            yield from speed_up(baseline, variant)

    for variant in (4, 5):
        growths = []
        for factor, _ in CLASSES:
            sizes = [pyaco.generate(n, tf=factor, rdd=factor, seed=1) for n in (200, 2000)]
            small, large = np.min(
                [[per_iteration(run(each, variant)) for each in sizes] for _ in range(2)], axis=0
            )
            growths.append(large / small)
        yield Figure(
            f"aco{variant}: growth from n = 200 to 2,000, worst class",
            max(growths),
            "times",
            "<=",
            30,
        )

    yield from parallel()


def options() -> Iterator[Figure]:
    """Both sides make the same run, so the ratio of their times is that of their speeds."""
    for option in (
        {"candidates": 0.25},
        {"choice": "roulette"},
        {"trail": "positions"},
        {"trail": "summation"},
        {"update": "max-min"},
        {"local_search": True},
    ):
        ratios = []
        for factor, rule in CLASSES:
            jobs = pyaco.generate(100, tf=factor, rdd=factor, seed=1, release_rule=rule)
            slow, *fast = (
                pyaco.solve(jobs, kind(**option), seed=1, max_iterations=5).runtime
                for kind in (pyaco.reference.ACO, *[pyaco.ACO] * ROUNDS)
            )
            ratios.append(slow / min(fast))
        yield Figure(f"{option}, n = 100: C over the reference", np.mean(ratios), "times")
        yield Figure("  in the slowest of the four classes", min(ratios), "times", ">=", 50)


def solved(seed: int) -> list[int | str]:
    return run(pyaco.generate(200, seed=1), 5, seed).sequence


def parallel() -> Iterator[Figure]:
    """Processes share no lock, so they show the most that this machine allows."""
    with ProcessPoolExecutor(2) as processes, ThreadPoolExecutor(2) as threads:
        batches = [
            lambda each=each: list(each(solved, (1, 2, 2, 1)))
            for each in (map, processes.map, threads.map)
        ]
        if len({str(batch()) for batch in batches}) > 1:
            raise SystemExit("threads change the answers")
        serial, *others = np.transpose([list(map(seconds, batches)) for _ in range(31)])
    by_processes, by_threads = np.median(serial / others, axis=1)
    yield Figure("throughput on two threads, median of 31 rounds", by_threads, "times", ">=", 1.8)
    yield Figure("  on two processes", by_processes, "times")
