"""The contract that every method keeps."""

import gc
import math
import os
import pickle
import signal
import subprocess
import sys
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields, replace

import numpy as np
import pytest
from hypothesis import given, settings
from strategies import instances
from support import (
    METHODS,
    PYTHON,
    RANDOM_METHODS,
    brute_force,
    documented_tolerance,
    legacy,
    lmax_of,
    parity,
)

import pyaco
from pyaco._solver import native
from pyaco._solver.methods import method_named

SEARCHES = [*RANDOM_METHODS, "exact"]
JOBS = legacy("prob509")


def timeless(result):
    return replace(result, runtime=0)


@pytest.mark.parametrize("method", METHODS)
class TestEveryMethod:
    def test_it_ends_by_itself_with_a_true_answer(self, method):
        result = pyaco.solve(JOBS, method, seed=1)
        assert sorted(result.sequence) == sorted(JOBS.ids)
        assert result.lmax == lmax_of(JOBS, result.sequence)
        assert result.gap == result.lmax - result.lower_bound >= 0
        assert (result.status == "optimal") == (result.gap == 0)
        assert result.stop_reason in ("optimal", "stall", "completed")
        assert [entry.iteration for entry in result.history] == list(
            range(1, result.iterations + 1)
        )
        best = [entry.best for entry in result.history]
        assert best == sorted(best, reverse=True)
        assert best[-1:] in ([], [result.lmax])
        assert all(entry.best <= entry.iteration_best for entry in result.history)
        assert pickle.loads(pickle.dumps(result)) == result

    @settings(max_examples=40)
    @given(jobs=instances(most=6))
    def test_bound_and_status_are_honest(self, method, jobs):
        result = pyaco.solve(jobs, method, seed=1, max_iterations=20)
        optimum, rounding = brute_force(jobs), documented_tolerance(jobs)
        assert (
            result.lower_bound - rounding
            <= optimum
            <= result.lmax
            == lmax_of(jobs, result.sequence)
        )
        assert result.status == "feasible" or result.lmax <= optimum + rounding

    def test_a_drawn_seed_repeats_the_run(self, method):
        first = pyaco.solve(JOBS, method, max_iterations=10)
        assert (first.seed is not None) == (method in RANDOM_METHODS)
        assert timeless(pyaco.solve(JOBS, method, seed=first.seed, max_iterations=10)) == timeless(
            first
        )

    def test_it_is_never_worse_than_its_start(self, method):
        jobs = legacy("prob5012")
        for start in (pyaco.solve(jobs, "exact"), pyaco.solve(jobs, "slack")):
            for iterations in (0, 3):
                result = pyaco.solve(
                    jobs, method, initial=start.sequence, max_iterations=iterations, seed=1
                )
                assert result.lmax <= start.lmax

    def test_the_size_of_a_step_changes_nothing(self, method):
        def trace(work):
            generator = np.random.default_rng(5) if method in RANDOM_METHODS else None
            search = method_named(method)._start(parity(), None, generator)
            standings = {}
            while (now := search.standing()).iterations < 3 and not now.state:
                search.advance(work)
                standings.setdefault(search.standing().iterations, search.standing())
            standings.pop(0, None)
            return standings, search.best_order().tolist()

        assert trace(1) == trace(997) == trace(10**9)

    def test_threads_do_not_disturb_one_another(self, method):
        def run(seed):
            return timeless(pyaco.solve(JOBS, method, seed=seed, max_iterations=20))

        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(run, range(4))) == list(map(run, range(4)))


def without_stall(name):
    method = method_named(name)
    return replace(method, stall=10**9) if hasattr(method, "stall") else method


@pytest.mark.parametrize("method", SEARCHES)
class TestEverySearch:
    """On the parity instance, which no search can close."""

    def test_the_iteration_limit(self, method):
        result = pyaco.solve(parity(), method, max_iterations=2, seed=1)
        assert (result.iterations, result.stop_reason) == (2, "max_iterations")

    def test_the_time_limit_ends_an_endless_run(self, method):
        endless = without_stall(method)
        result = pyaco.solve(parity(), endless, time_limit=0.02, seed=1)
        assert (result.stop_reason, result.status, result.lower_bound) == (
            "time_limit",
            "feasible",
            0,
        )

    def test_the_target(self, method):
        reached = pyaco.solve(parity(), method, max_iterations=2, seed=1).lmax
        result = pyaco.solve(parity(), method, target=reached, seed=1)
        assert (result.lmax, result.stop_reason) == (reached, "target")

    def test_the_callback_sees_each_iteration_and_can_stop(self, method):
        seen = []

        def callback(progress):
            seen.append((progress.iteration, progress.best, progress.iteration_best))
            return progress.iteration == 3

        result = pyaco.solve(parity(), method, callback=callback, seed=1)
        assert (result.stop_reason, len(seen)) == ("callback", 3)
        assert tuple(seen) == result.history

    @pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
    def test_ctrl_c_keeps_the_best_schedule(self, method):
        endless = without_stall(method)
        timer = threading.Timer(0.01, os.kill, (os.getpid(), signal.SIGINT))

        def arm(progress):
            if progress.iteration == 1:
                timer.start()

        previous = signal.signal(signal.SIGINT, signal.default_int_handler)
        with pytest.raises(KeyboardInterrupt) as caught:
            pyaco.solve(parity(), endless, callback=arm, seed=1)
        signal.signal(signal.SIGINT, previous)
        result = caught.value.result
        assert result.stop_reason == "interrupted"
        assert result.lmax == lmax_of(parity(), result.sequence) <= result.history[0].best


def test_a_step_can_end_within_an_iteration():
    search = pyaco.ACO()._start(pyaco.generate(10_000, seed=1), None, np.random.default_rng(1))
    search.advance()
    assert search.standing().iterations == 0


def test_a_callback_that_returns_a_count_does_not_stop_the_run():
    assert pyaco.solve(JOBS, callback=lambda _: 7, max_iterations=3).iterations == 3


def test_an_exception_in_the_callback_reaches_the_caller_and_frees_the_search(monkeypatch):
    closed = []
    close = native.CoreSearch.close
    monkeypatch.setattr(
        native.CoreSearch, "close", lambda self: (close(self), closed.append(weakref.ref(self)))
    )
    with pytest.raises(ZeroDivisionError):
        pyaco.solve(JOBS, callback=lambda _: 1 / 0)
    gc.collect()
    assert [search() for search in closed] == [None]


@pytest.mark.parametrize(
    "arguments",
    [
        {"method": "ants"},
        {"method": pyaco.ACO},
        {"seed": -1},
        {"seed": 1.5},
        {"seed": 10**5000},
        {"time_limit": -1},
        {"time_limit": math.nan},
        {"time_limit": "3"},
        {"max_iterations": -1},
        {"max_iterations": 2.5},
        {"target": math.nan},
        {"callback": 3},
        {"initial": [1, 2]},
        {"instance": "jobs.txt"},
    ],
    ids=lambda arguments: next(iter(arguments)),
)
def test_bad_arguments(arguments):
    with pytest.raises(pyaco.InputError):
        pyaco.solve(**{"instance": JOBS} | arguments)


def test_huge_limits_are_no_limits():
    result = pyaco.solve(JOBS, "exact", time_limit=10**400, max_iterations=10**400, seed=2**128 - 1)
    assert result.status == "optimal"


@pytest.mark.parametrize(
    "kind", [pyaco.ACO, pyaco.Annealing, pyaco.Tabu, pyaco.Genetic, pyaco.Hybrid, pyaco.WSPT]
)
@pytest.mark.parametrize("value", [-1, math.nan, math.inf, 10**18, "many"])
def test_every_parameter_is_validated(kind, value):
    for field in fields(kind):
        with pytest.raises(pyaco.InputError, match=field.name):
            kind(**{field.name: value})


@pytest.mark.parametrize(
    "method", [pyaco.ACO(ants=10**5), pyaco.Hybrid(ants=10**5), pyaco.Genetic(population=10**5)]
)
def test_a_colony_too_large_for_memory_is_refused(method):
    with pytest.raises(pyaco.InputError, match="times jobs must be at most"):
        pyaco.solve(pyaco.generate(10_000, seed=1), method)


@pytest.mark.skipif(sys.platform != "linux", reason="needs an address-space limit")
def test_a_failed_allocation_is_a_memory_error():
    script = """
import resource, pyaco
jobs = pyaco.generate(2000, seed=1)
pyaco.solve(jobs, max_iterations=1)
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 10**8, used + 10**8))
try:
    pyaco.solve(jobs, pyaco.ACO(ants=100_000))
except MemoryError as error:
    print(error, pyaco.solve(jobs, "exact").status)
"""
    printed = subprocess.check_output([*PYTHON, "-c", script], text=True)
    assert printed == "the solver ran out of memory optimal\n"
