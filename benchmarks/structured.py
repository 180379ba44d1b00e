"""`best` where the simple bound is weak: on packed instances, and with constraints."""

import runpy
from collections.abc import Callable, Iterable, Iterator
from statistics import mean, median

import kinds
import known
import numpy as np
import peers
from figure import HARD, ROOT, Figure, seconds

import pyaco
from pyaco._solver.methods import METHODS

SECONDS = 2
FRESH_SEED = 77  # none of the instances that the search was tuned on


def best(jobs: pyaco.Instance, limit: float = SECONDS) -> pyaco.Result:
    return pyaco.solve(jobs, "best", seed=1, time_limit=limit)


def proved(results: Iterable[pyaco.Result]) -> int:
    return sum(result.status == "optimal" for result in results)


def beside(
    peer: Callable[[pyaco.Instance], peers.Answer],
    results: list[pyaco.Result],
    targets: list[float],
) -> Iterator[Figure]:
    answers = [peer(result.instance) for result in results]
    values, ours = np.array([each.value for each in answers]), [each.lmax for each in results]
    found = np.isfinite(values)
    yield Figure(f"{peer.__name__}, {peers.SECONDS} s: found a schedule", found.sum())
    yield Figure("  reached the best known value", (values <= targets).sum())
    yield Figure("  total excess, where it found one", (values - targets)[found].clip(0).sum())
    yield Figure("  proved", sum(each.is_proved for each in answers), "", "<=", proved(results))
    yield Figure("  better than ours", (values < ours).sum(), "", "<=", 0)


def packed() -> Iterator[Figure]:
    _, instances, targets = zip(*known.packed(), strict=True)
    results = list(map(best, instances))
    excess = np.array([result.lmax for result in results]) - targets
    yield Figure(f"packed, of {len(results)}: best known value", sum(excess <= 0), "", ">=", 15)
    yield Figure("  proved", proved(results), "", ">=", 12)
    yield Figure("  total excess", excess.clip(0).sum(), "", "<=", 100)
    yield from beside(peers.cp_sat, results, targets)


def fresh() -> Iterator[Figure]:
    """The excess is over the optimum, or else over the best of a run five times as long."""
    for kind in kinds.PACKED:
        rng = np.random.default_rng(FRESH_SEED)
        results = [best(kind(rng, n)) for n in (30, 60, 100, 200, 300, 500)]
        if kind in (kinds.planted, kinds.triplets, kinds.nested):
            excess = [result.lmax - min(result.lmax, 0) for result in results]
        else:
            longer = (
                each
                if each.status == "optimal"
                else pyaco.solve(each.instance, "best", seed=2, time_limit=5 * SECONDS)
                for each in results
            )
            excess = [max(a.lmax - b.lmax, 0) for a, b in zip(results, longer, strict=True)]
        yield Figure(f"{kind.__name__}, of 6: best known value", excess.count(0), "", ">=", 5)
        yield Figure("  proved", proved(results), "", ">=", 4)
        yield Figure("  total excess", sum(excess), "", "<=", 33)


def rivals() -> Iterator[Figure]:
    legacy = [pyaco.read(path) for path in (ROOT / "legacy_instances").glob("prob*.txt")]
    others = [pyaco.read(path) for path in HARD.glob("hard*.txt")]
    others += [jobs for _, jobs, _ in known.packed()]
    beaten = 0
    for jobs in legacy + others:
        if (ours := best(jobs)).status != "optimal":  # none can beat a proof
            rest = (
                pyaco.solve(jobs, m, seed=1, time_limit=SECONDS) for m in METHODS if m != "best"
            )
            beaten += min(result.lmax for result in rest) < ours.lmax
    yield Figure("legacy, hard and packed: another method is better", beaten, "", "<=", 0)
    rounds = [
        [
            [seconds(pyaco.solve, jobs, method, seed=1) for method in ("best", "exact")]
            for _ in range(31)
        ]
        for jobs in legacy
    ]
    ours, theirs = np.median(np.median(rounds, axis=1), axis=0)
    yield Figure("legacy: median time of best, over that of exact", ours / theirs, "", "<=", 1.2)
    rng = np.random.default_rng(FRESH_SEED)
    large = [kind(rng, 500) for kind in kinds.PACKED + kinds.WITH_CHANGEOVERS]
    longest = max(pyaco.solve(jobs, "best", seed=1).runtime for jobs in large)
    yield Figure("without a limit, n = 500: the longest of 9 kinds", longest, "s", "<=", 10)


def fewer_late() -> Iterator[Figure]:
    counts = []
    for seed in range(20):
        factor = (0.4, 0.6)[seed % 2]
        jobs = pyaco.generate(20 + seed % 11, tf=factor, rdd=factor, seed=seed, release_rule="due")
        ours = pyaco.solve(jobs, pyaco.Best(then="late"), seed=1, time_limit=1)
        least = peers.cp_sat(jobs, late_at=ours.lmax)
        counts.append(
            (ours.late_jobs, least.value, least.is_proved, pyaco.solve(jobs, "exact").late_jobs)
        )
    ours, least, proofs, careless = np.sum(counts, axis=0)
    yield Figure('late jobs in 20 instances, with then="late"', ours, "", "<=", 1.02 * least)
    yield Figure(f"  CP-SAT's least, of which it proved {proofs}", least)
    yield Figure("  with exact", careless)


def changeovers() -> Iterator[Figure]:
    _, instances, targets = zip(*known.changeovers(), strict=True)
    results = list(map(best, instances))
    excess = np.array([result.lmax for result in results]) - targets
    yield Figure(f"changeovers, {len(results)} instances: mean excess", excess.mean())
    yield Figure("  the same, if a better value counts as 0", excess.clip(0).mean(), "", "<=", 15)
    yield Figure("  the median", median(excess))
    yield Figure("  best known value or better", sum(excess <= 0))
    yield Figure("  proved", proved(results))
    for peer in (peers.cp_sat, peers.didppy):
        yield from beside(peer, results, targets)


def published() -> Iterator[Figure]:
    for load, least in ((known.tsptw, 208), (known.sop, 6)):
        # The published makespans are rounded to two decimals.
        reached = [
            pyaco.solve(jobs, seed=1, time_limit=SECONDS, target=value + 0.01).lmax <= value + 0.01
            for _, jobs, value in load()
        ]
        yield Figure(f"{load.__name__}, of {len(reached)}: optima", sum(reached), "", ">=", least)
    example = runpy.run_path(str(ROOT / "examples" / "job_shop.py"))
    excess, times = [], []
    for row in known.rows("jobshop/makespans.csv"):
        shop = example["Shop"](example["read_routes"](known.DATA / "jobshop" / row["instance"]))
        times.append(seconds(shop.solve))
        excess.append(100 * (shop.makespan(shop.solve()) / int(row["optimum"]) - 1))
    yield Figure(f"job shops, {len(excess)}: mean excess", mean(excess), "%", "<=", 4)
    yield Figure("  the slowest", max(times), "s", "<", 1)


def trail() -> Iterator[Figure]:
    """What each part of the hybrid adds where there are changeovers."""
    rng = np.random.default_rng(FRESH_SEED)
    instances = [kind(rng, n) for kind in kinds.WITH_CHANGEOVERS for n in (30, 60, 100, 200)]
    portfolio = np.array([best(jobs, 1).lmax for jobs in instances])
    for name, search in (("with local search", {}), ("without", {"moves": 0})):
        with_trail, without = (
            np.array([pyaco.solve(jobs, colony, seed=1, time_limit=1).lmax for jobs in instances])
            for colony in (
                pyaco.Hybrid(stall=10**9, **search, **each) for each in ({}, {"trail_limit": 1})
            )
        )
        yield Figure(f"hybrid {name}: mean excess over best", mean(with_trail - portfolio))
        yield Figure("  without the trail", mean(without - portfolio))
        yield Figure("  of 12, better with the trail", sum(with_trail < without))
        yield Figure("  worse with it", sum(with_trail > without))
        yield Figure(
            "  better than best, either way", sum(np.minimum(with_trail, without) < portfolio)
        )
