"""Annealing, tabu search, the genetic algorithm and the hybrid. tests/c checks their moves."""

from statistics import fmean

import pytest
from support import LEGACY, legacy, parity, rows_of

import pyaco


@pytest.mark.parametrize(
    ("method", "allowed"), [("hybrid", 0.05), ("tabu", 0.5), ("annealing", 0.5), ("genetic", 3)]
)
def test_points_lost_against_the_optimum(method, allowed):
    losses = []
    for row in rows_of(LEGACY / "optima.csv"):
        optimum = int(row["optimum"])
        result = pyaco.solve(pyaco.read(LEGACY / row["file"]), method, seed=1, target=optimum)
        losses.append(100 * (result.lmax - optimum) / int(row["edd"]))
    assert fmean(losses) <= allowed
    assert method != "hybrid" or losses.count(0) >= 58


@pytest.mark.parametrize(
    ("method", "rule"),
    [("annealing", "edd"), ("tabu", "edd"), ("genetic", "edd"), ("hybrid", "schrage")],
)
def test_where_each_starts(method, rule):
    jobs = legacy("prob1007")
    assert pyaco.solve(jobs, method, max_iterations=0).sequence == pyaco.solve(jobs, rule).sequence


def test_temperatures_follow_the_scale_of_the_instance():
    jobs = parity()
    scaled = pyaco.Instance(jobs.processing * 1024, jobs.release * 1024, jobs.due * 1024)
    small, large = (pyaco.solve(each, pyaco.Annealing(moves=3), seed=1) for each in (jobs, scaled))
    assert [1024 * entry.iteration_best for entry in small.history] == [
        entry.iteration_best for entry in large.history
    ]


@pytest.mark.parametrize(("temperature", "climbs"), [(0, False), (5, True)])
def test_only_a_warm_search_accepts_worse_moves(temperature, climbs):
    history = pyaco.solve(
        parity(), pyaco.Annealing(temperature=temperature, moves=1), seed=1
    ).history
    assert any(entry.iteration_best > entry.best for entry in history) == climbs


@pytest.mark.parametrize(("elite", "loses_its_best"), [(0, True), (1, False)])
def test_elitism(elite, loses_its_best):
    method = pyaco.Genetic(population=4, elite=elite, mutation=1)
    history = pyaco.solve(legacy("prob1007"), method, seed=1, max_iterations=50).history
    assert any(entry.iteration_best > entry.best for entry in history) == loses_its_best


def test_the_elite_leave_room_for_a_child():
    with pytest.raises(pyaco.InputError, match="elite"):
        pyaco.Genetic(population=5, elite=5)
