"""How close each method comes to the optimum, and what each part of the hybrid adds."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from figure import HARD, Figure

import pyaco
from pyaco._experiments.generator import SUITE

TIME_LIMIT = 0.3
SEEDS = (1, 2, 3)
FRESH_SERIES = 50  # the defaults were chosen on series 11 to 13

TARGETS = {"hybrid": 0.05, "tabu": 0.5, "annealing": 0.5, "genetic": 3}

# A method, and the rule whose sequence it is given to start from.
ABLATIONS = {
    "all of it": (pyaco.Hybrid(), None),
    "no trail": (pyaco.Hybrid(trail_limit=1), None),
    "EDD for a start": (pyaco.Hybrid(), "edd"),
    "no local search": (pyaco.Hybrid(moves=0), None),
    "no local search, no trail": (pyaco.Hybrid(moves=0, trail_limit=1), None),
    "no local search, EDD for a start": (pyaco.Hybrid(moves=0), "edd"),
}


def score(
    instances: Sequence[pyaco.Instance], method: object, start: str | None = None
) -> tuple[float, float, float]:
    """Means over the seeds: points lost, optima found, and milliseconds a run."""
    losses, times = [], []
    for jobs in instances:
        best = pyaco.solve(jobs, "exact").improvement
        initial = start and pyaco.solve(jobs, start).sequence
        for seed in SEEDS:
            result = pyaco.solve(jobs, method, seed=seed, time_limit=TIME_LIMIT, initial=initial)
            losses.append(best - result.improvement)
            times.append(result.runtime)
    return fmean(losses), losses.count(0) / len(SEEDS), 1e3 * fmean(times)


def measure() -> Iterator[Figure]:
    legacy, fresh = ([each.instance(series=k) for each in SUITE] for k in (0, FRESH_SERIES))
    for method in ("exact", *TARGETS, "schrage", "aco5"):
        target = ("<=", TARGETS[method]) if method in TARGETS else ()
        loss, optima, time = score(legacy, method)
        yield Figure(f"{method}: lost on the 60 legacy instances", loss, "points", *target)
        yield Figure("  optima found", optima, "", *((">=", 58) if method == "hybrid" else ()))
        yield Figure("  mean time", time, "ms")
        if target:
            yield Figure("  lost on 60 fresh instances", score(fresh, method)[0], "points", *target)


def ablation() -> Iterator[Figure]:
    instances = [each.instance(series=FRESH_SERIES + k) for k in range(3) for each in SUITE]
    instances += map(pyaco.read, sorted(HARD.glob("hard*.txt")))
    for name, (method, start) in ABLATIONS.items():
        loss, optima, time = score(instances, method, start)
        yield Figure(f"hybrid, {name}: lost", loss, "points")
        yield Figure(f"  optima missed, of {len(instances)}", len(instances) - optima)
        yield Figure("  mean time", time, "ms")
