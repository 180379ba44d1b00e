"""The thesis's colony in plain Python, to be read beside its chapter 4.

`pyaco.solve(jobs, pyaco.reference.ACO.variant(4), seed=1)` gives the same answer as the C core,
far more slowly. It takes only the lower bound and its rounding tolerance from the core.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np

from pyaco._model.instance import Instance
from pyaco._solver import methods, native
from pyaco._solver.search import OPTIMAL, RUNNING, STALLED, Standing
from pyaco._util.arrays import Indices
from pyaco._util.randomness import uniform

__all__ = ["ACO"]


class ACO(methods.ACO):
    """`pyaco.ACO`, run in Python."""

    def _start(
        self, instance: Instance, initial: Indices | None, generator: np.random.Generator | None
    ) -> "_Colony":
        assert generator is not None
        return _Colony(self, instance, initial, generator)


class _Colony:
    def __init__(
        self, options: ACO, jobs: Instance, initial: Indices | None, generator: np.random.Generator
    ) -> None:
        self.options = options
        self.uniform = partial(uniform, generator.bit_generator)
        self.n = len(jobs)
        self.p: list[float] = jobs.processing.tolist()
        self.r: list[float] = jobs.release.tolist()
        self.d: list[float] = jobs.due.tolist()
        self.first_due: float = min(self.d)
        self.last_due: float = max(self.d)
        self.unit: float = min((p for p in self.p if p > 0), default=1.0)
        self.bound, self.tolerance = native.lower_bound(jobs), native.tolerance(jobs)
        self.release_order = sorted(range(self.n), key=lambda job: self.r[job])
        self.list_length: int = options._options(jobs)["candidates"]

        self.best: list[int] = list(range(self.n)) if initial is None else initial.tolist()
        self.best_lmax = self.iteration_lmax = self.first_lmax = self.lmax(self.best)
        # The trail is kept as tau / tau0, where tau0 = 1 / (n * first_lmax).
        self.trail: dict[tuple[int, int], float] = defaultdict(lambda: 1.0)
        self.paths: list[list[int]] = []
        self.iterations = self.stalled = 0
        self.steps = self.run()

    # ---- The algorithm ----

    def run(self) -> Iterator[None]:
        """Yields after each move, so that `solve` can keep its limits."""
        ants = range(self.options.ants)
        while True:
            self.paths = [[self.first_job(ant)] for ant in ants]
            times = [self.end(path[0], 0.0) for path in self.paths]
            for _ in range(1, self.n):
                for ant, path in enumerate(self.paths):
                    job = self.next_job(path, times[ant])
                    self.update_locally(path[-1], job)
                    path.append(job)
                    times[ant] = self.end(job, times[ant])
                    yield

            winner = min(self.paths, key=self.lmax)
            self.iteration_lmax = self.lmax(winner)
            self.update_globally(winner, self.iteration_lmax)
            self.iterations += 1
            self.stalled += 1
            if self.iteration_lmax < self.best_lmax:
                self.best, self.best_lmax, self.stalled = winner, self.iteration_lmax, 0
            yield

    def first_job(self, ant: int) -> int:
        if self.options.start == "random":
            return int(self.uniform() * self.n)
        if self.iterations == 0:
            return self.release_order[ant % self.n]
        if self.options.start == "last":
            return self.paths[ant][-1]
        return self.paths[ant][int(self.uniform() * max(1, 3 * self.n // 10))]

    def next_job(self, path: list[int], time: float) -> int:
        """Equations 8 and 9. `min` gives ties to the first in release order."""
        scheduled = set(path)
        waiting = [job for job in self.release_order if job not in scheduled]
        candidates, others = waiting[: self.list_length], waiting[self.list_length :]
        if self.uniform() <= self.options.q0:
            choices = candidates
        elif self.options.exclude_candidates and others:
            choices = others
        else:
            choices = waiting
        return min(choices, key=lambda job: self.cost(path[-1], job, time))

    def update_locally(self, last: int, job: int) -> None:
        """Equation 10: tau = rho * tau + (1 - rho) * tau0."""
        self.trail[last, job] = 1 + self.options.rho_local * (self.trail[last, job] - 1)

    def update_globally(self, path: list[int], lmax: float) -> None:
        """Equation 11: tau = rho * tau + (1 - rho) / Lmax."""
        rho = self.options.rho_global
        deposit = self.n * self.positive(self.first_lmax) / self.positive(lmax)
        deposit = min(max(deposit, 1e-15), 1e15)
        for pair in pairwise(path):
            self.trail[pair] = rho * self.trail[pair] + (1 - rho) * deposit

    def fv1(self, due: float) -> float:
        """Equation 12, shifted if it would not be positive."""
        return due if self.first_due > 0 else due - self.first_due + self.unit

    def fv2(self, job: int, time: float) -> float:
        start = max(self.r[job], time)
        if self.options.visibility == "completion":  # equation 13
            return start + self.p[job]
        if self.options.visibility == "start":  # equation 14
            return start
        return start + (self.p[job] + (self.last_due - self.d[job]))  # equation 15, plus max d

    def cost(self, last: int, job: int, time: float) -> float:
        """Least where tau^alpha * (1 / fv1)^beta * (1 / fv2)^phi is greatest.

        It is the inverse of that product where this cannot overflow, and else its logarithm.
        csrc/colony/weights.c has the same expressions, so that both round alike.
        """
        alpha, beta, phi = self.options.alpha, self.options.beta, self.options.phi
        tau = self.trail.get((last, job), 1.0)
        fv1 = max(self.fv1(self.d[job]) / self.fv1(self.last_due), 1e-18)
        fv2 = self.fv2(job, time)
        if alpha == 1 and phi == 5 and beta <= 10 and self.unit >= 1e-9:
            return (fv2 * fv2) * (fv2 * fv2) * fv2 * (math.pow(fv1, beta) / tau)
        delay = 0.0 if phi == 0 else phi * math.log(fv2) if fv2 > 0 else -math.inf
        return delay + (beta * math.log(fv1) - alpha * math.log(tau))

    def positive(self, lmax: float) -> float:
        """Lmax as it enters the pheromone formulas."""
        lmax = max(lmax, self.bound)
        return lmax if self.bound > 0 else lmax - self.bound + self.unit

    def end(self, job: int, time: float) -> float:
        return max(self.r[job], time) + self.p[job]

    def lmax(self, path: list[int]) -> float:
        time, lmax = 0.0, -math.inf
        for job in path:
            time = self.end(job, time)
            lmax = max(lmax, time - self.d[job])
        return lmax

    # ---- What `solve` calls ----

    def advance(self) -> None:
        next(self.steps)

    def standing(self) -> Standing:
        state, bound = RUNNING, self.bound
        if self.best_lmax - bound <= self.tolerance / 2:
            state, bound = OPTIMAL, self.best_lmax
        elif self.stalled >= self.options.stall:
            state = STALLED
        return Standing(state, self.iterations, self.best_lmax, self.iteration_lmax, bound)

    def best_order(self) -> Indices:
        return np.array(self.best, np.intc)

    def close(self) -> None:
        del self.steps
