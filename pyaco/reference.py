"""The thesis's colony in plain Python, to be read beside its chapter 4, and to be changed.

`pyaco.solve(jobs, pyaco.reference.ACO.variant(4), seed=1)` gives the same answer as the C core,
far more slowly. It takes only the lower bound and its rounding tolerance from the core.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import accumulate, pairwise, product
from numbers import Integral
from typing import Any

import numpy as np

from pyaco._model.instance import Instance
from pyaco._solver import methods, native
from pyaco._solver.methods.aco import REPLACEABLE_RULES
from pyaco._solver.methods.base import Parameter, parameter
from pyaco._solver.search import OPTIMAL, RUNNING, STALLED, Standing
from pyaco._util.arrays import Indices, Times
from pyaco._util.errors import InputError, quote
from pyaco._util.randomness import uniform
from pyaco._util.subclasses import fingerprint_of, methods_never_called

__all__ = ["ACO", "Colony"]

# These keep the formulas within floating point. csrc/colony/weights.c has the same.
_MAX_BETA = 10
_MIN_UNIT = 1e-9
_MIN_URGENCY = 1e-18
_MIN_DEPOSIT, _MAX_DEPOSIT = 1e-15, 1e15
_MAX_LOGARITHM = 700


class Colony:
    """One run of the colony. Subclass it to change a rule, and run that as `ACO(colony=...)`.

    The five rules are `first_job`, `next_job`, `cost`, `update_locally` and `update_globally`.
    `solve` makes the colony from the ACO's `options`, the `jobs`, the `initial` sequence and a
    random `generator`. Jobs are numbered from 0, and a rule may use these attributes:

    - `options`, `n`, and the lists `processing`, `release` and `due`;
    - `trail`: a dict of tau / tau0, by a pair of jobs, or else by a place and a job;
    - `place`: the one that the ants are filling. `paths`: each ant's jobs so far, which during
      `first_job` are still those of the last iteration;
    - `iterations`, `best` and `best_lmax`: how the run stands;
    - `uniform()`: the run's next random number, from 0 to below 1.
    """

    def __init__(
        self,
        options: "ACO",
        jobs: Instance,
        initial: Indices | None,
        generator: np.random.Generator,
    ) -> None:
        self.options = options
        self.uniform = partial(uniform, generator.bit_generator)
        self.n = len(jobs)
        self.processing: list[float] = jobs.processing.tolist()
        self.release: list[float] = jobs.release.tolist()
        self.due: list[float] = jobs.due.tolist()
        self._first_due: float = min(self.due)
        self._last_due: float = max(self.due)
        self._unit: float = min((time for time in self.processing if time > 0), default=1.0)
        self._bound, self._tolerance = native.lower_bound(jobs), native.tolerance(jobs)
        self._release_order = sorted(range(self.n), key=lambda job: self.release[job])
        self._list_length = options._list_length(jobs)
        self._may_overflow = not (
            options.alpha == 1
            and options.phi == 5
            and options.beta <= _MAX_BETA
            and self._unit >= _MIN_UNIT
        )
        self._compares_logarithms = self._may_overflow and not options._has_own_cost

        self.best: list[int] = list(range(self.n)) if initial is None else initial.tolist()
        self.best_lmax = self._iteration_lmax = self._first_lmax = self.lmax(self.best)
        self._first_level = self.deposit(self.best_lmax) if options.update == "max-min" else 1.0
        self.trail: dict[tuple[int, int], float] = defaultdict(lambda: self._first_level)
        self._earlier = [0.0] * self.n  # each job's trail, summed over the places that are filled
        self.paths: list[list[int]] = []
        self.place = self.iterations = self._stalled = 0

    def _run(self) -> Iterator[None]:
        """Yield after each move, so that `solve` can keep its limits."""
        while True:
            yield from self._walk()
            winner = min(self.paths, key=self.lmax)
            if self.options.local_search:
                yield from self._descend(winner)
            self._iteration_lmax = self.lmax(winner)
            self._stalled += 1
            if self._iteration_lmax < self.best_lmax:
                self.best, self.best_lmax, self._stalled = winner[:], self._iteration_lmax, 0
            self.update_globally(winner, self._iteration_lmax)
            self.iterations += 1
            yield

    def _walk(self) -> Iterator[None]:
        """Let the ants fill the places in lockstep, so that they see one another's updates."""
        self.place, self._earlier = 0, [0.0] * self.n
        firsts = []
        for ant in range(self.options.ants):
            firsts.append(self._checked("first_job", self.first_job(ant), []))
            if self.options.trail != "pairs":
                self.update_locally(None, firsts[-1])
        self.paths = [[job] for job in firsts]
        times = [self.end(job, 0.0) for job in firsts]
        for place in range(1, self.n):
            self.place = place
            if self.options.trail == "summation":
                for job in range(self.n):
                    self._earlier[job] += self.trail[place - 1, job]
            for ant, path in enumerate(self.paths):
                job = self._checked("next_job", self.next_job(path, times[ant]), path)
                self.update_locally(path[-1], job)
                path.append(job)
                times[ant] = self.end(job, times[ant])
                yield

    # ---- The five rules ----

    def first_job(self, ant: int) -> int:
        """Return the job that the `ant` of this number starts with."""
        if self.options.trail != "pairs":
            return self.next_job([], 0.0)
        if self.options.start == "random":
            return int(self.uniform() * self.n)
        if self.iterations == 0:
            return self._release_order[ant % self.n]
        if self.options.start == "last":
            return self.paths[ant][-1]
        return self.paths[ant][int(self.uniform() * max(1, 3 * self.n // 10))]

    def next_job(self, path: list[int], time: float) -> int:
        """Return the job that follows an ant's `path`, which ends at `time`: equations 8 and 9.

        Ties go to the first job in the order of release.
        """
        scheduled = set(path)
        waiting = [job for job in self._release_order if job not in scheduled]
        candidates, others = waiting[: self._list_length], waiting[self._list_length :]
        explores = self.uniform() > self.options.q0
        if not explores:
            choices = candidates
        elif self.options.exclude_candidates and others:
            choices = others
        else:
            choices = waiting
        last = path[-1] if path else None
        cost = self._log_cost if self._compares_logarithms else self.cost
        costs = [cost(last, job, time) for job in choices]
        if any(each is None or each != each for each in costs):
            raise InputError(f"{self.options.name}.cost must return a number, not None or NaN")
        if explores and self.options.choice == "roulette":
            return choices[self._roulette_wheel(costs)]
        return choices[costs.index(min(costs))]

    def cost(self, last: int | None, job: int, time: float) -> float:
        """Return what it costs to take `job` after the `last` one, which ends at `time`.

        The least cost wins. It is 1 / (tau^alpha * (1 / fv1)^beta * (1 / fv2)^phi), up to a
        constant factor. With a trail of places, `last` is None at the first.
        """
        if self._may_overflow:
            return math.exp(min(self._log_cost(last, job, time), _MAX_LOGARITHM))
        # The C core has the same expression, so that both round alike.
        fv2, urgency = self.fv2(job, time), math.pow(self.fv1(job), self.options.beta)
        return (fv2 * fv2) * (fv2 * fv2) * fv2 * (urgency / self.tau(last, job))

    def update_locally(self, last: int | None, job: int) -> None:
        """Lessen the trail that led from `last` to `job`: equation 10."""
        if self.options.update == "colony":  # the max-min system has no local update
            key = self._key(last, job)
            self.trail[key] = 1 + self.options.rho_local * (self.trail[key] - 1)

    def update_globally(self, path: list[int], lmax: float) -> None:
        """Reinforce the iteration's best `path`, whose value is `lmax`: equation 11."""
        kept = self.options.rho_global
        added = (1 - kept) * self.deposit(lmax)
        keys = list(pairwise(path) if self.options.trail == "pairs" else enumerate(path))
        if self.options.update == "max-min":
            self._update_max_min(set(keys), added)
            return
        for key in keys:
            self.trail[key] = kept * self.trail[key] + added

    # ---- What the rules are made of ----

    def tau(self, last: int | None, job: int) -> float:
        """Return tau / tau0, as an ant sees it on its way from `last` to `job`."""
        return self._earlier[job] + self.trail.get(self._key(last, job), self._first_level)

    def fv1(self, job: int) -> float:
        """Return the `job`'s due time, as a share of the latest: equation 12, made positive."""
        due, last_due = self.due[job], self._last_due
        if self._first_due <= 0:
            due, last_due = (each - self._first_due + self._unit for each in (due, last_due))
        return max(due / last_due, _MIN_URGENCY)

    def fv2(self, job: int, time: float) -> float:
        """Return the second visibility factor of a `job`, if the machine is free at `time`."""
        start = max(self.release[job], time)
        if self.options.visibility == "completion":  # equation 13
            return start + self.processing[job]
        if self.options.visibility == "start":  # equation 14
            return start
        return start + (self.processing[job] + (self._last_due - self.due[job]))  # equation 15

    def deposit(self, lmax: float) -> float:
        """Return 1 / `lmax` as a multiple of tau0, which is 1 / (n * the first Lmax)."""
        deposit = self.n * self._positive(self._first_lmax) / self._positive(lmax)
        return min(max(deposit, _MIN_DEPOSIT), _MAX_DEPOSIT)

    def end(self, job: int, time: float) -> float:
        """Return when a `job` ends, if the machine is free at `time`."""
        return max(self.release[job], time) + self.processing[job]

    def lmax(self, path: list[int]) -> float:
        """Return the greatest lateness on a `path`."""
        time, lmax = 0.0, -math.inf
        for job in path:
            time = self.end(job, time)
            lmax = max(lmax, time - self.due[job])
        return lmax

    def _positive(self, lmax: float) -> float:
        """Return an Lmax as it enters the pheromone formulas."""
        lmax = max(lmax, self._bound)
        return lmax if self._bound > 0 else lmax - self._bound + self._unit

    def _log_cost(self, last: int | None, job: int, time: float) -> float:
        alpha, beta, phi = self.options.alpha, self.options.beta, self.options.phi
        weight = beta * math.log(self.fv1(job)) - alpha * math.log(self.tau(last, job))
        if phi == 0:
            return weight
        fv2 = self.fv2(job, time)
        return phi * math.log(fv2) + weight if fv2 > 0 else -math.inf

    def _key(self, last: int | None, job: int) -> tuple[int, int]:
        if last is not None and self.options.trail == "pairs":
            return last, job
        return self.place, job

    def _checked(self, rule: str, job: Any, path: list[int]) -> int:
        if isinstance(job, int | Integral) and 0 <= int(job) < self.n and job not in path:
            return int(job)
        raise InputError(
            f"{self.options.name}.{rule} must return a job from 0 to {self.n - 1} that the ant "
            f"has not taken, not {quote(job)}"
        )

    # ---- The rules from the literature ----

    def _roulette_wheel(self, costs: list[float]) -> int:
        """Draw the index of a cost, with a chance in proportion to 1 / cost."""
        least = min(costs)
        if least < 0 and not self._compares_logarithms:
            raise InputError(f"the roulette needs costs of 0 or more, not {quote(least)}")
        if least == (-math.inf if self._compares_logarithms else 0):  # its term is infinite
            return costs.index(least)
        if self._compares_logarithms:
            totals = list(accumulate(math.exp(least - cost) for cost in costs))
        else:
            totals = list(accumulate(least / cost for cost in costs))
        drawn = bisect_right(totals, self.uniform() * totals[-1])
        return drawn if drawn < len(costs) else costs.index(least)

    def _update_max_min(self, keys: set[tuple[int, int]], added: float) -> None:
        """Stützle and Hoos's update: all of the trail evaporates, and stays within limits."""
        upper = self.deposit(self.best_lmax)
        lower = upper / (2 * self.n)
        for key in product(range(self.n), range(self.n)):
            level = self.options.rho_global * self.trail[key] + (added if key in keys else 0)
            self.trail[key] = min(max(level, lower), upper)

    def _descend(self, path: list[int]) -> Iterator[None]:
        """Improve a path in place, by a steepest descent.

        Any job of the critical block may move to the block's end or to its start, and the latest
        job to any place in it.
        """
        while True:
            best, best_lmax = path, self.lmax(path)
            first, latest = self._critical_block(path)
            for place in range(first, latest):
                for origin, target in ((place, latest), (place + 1, first), (latest, place)):
                    trial = path[:]
                    trial.insert(target, trial.pop(origin))
                    if (lmax := self.lmax(trial)) < best_lmax:
                        best, best_lmax = trial, lmax
                yield
            if best is path:
                return
            path[:] = best

    def _critical_block(self, path: list[int]) -> tuple[int, int]:
        """Return the places from which the machine works without a pause, up to the latest job."""
        ends = list(accumulate(path, lambda time, job: self.end(job, time), initial=0.0))
        latest = max(range(self.n), key=lambda k: ends[k + 1] - self.due[path[k]])
        first = max(k for k in range(latest + 1) if self.release[path[k]] >= ends[k])
        return first, latest


class _Search:
    """A colony, as `solve` and `iterations` drive it."""

    def __init__(self, colony: Colony) -> None:
        self._colony, self._moves = colony, colony._run()

    def advance(self) -> None:
        next(self._moves)

    def standing(self) -> Standing:
        colony = self._colony
        state, bound = RUNNING, colony._bound
        if colony.best_lmax - bound <= colony._tolerance / 2:
            state, bound = OPTIMAL, colony.best_lmax
        elif colony._stalled >= colony.options.stall:
            state = STALLED
        return Standing(state, colony.iterations, colony.best_lmax, colony._iteration_lmax, bound)

    def best_order(self) -> Indices:
        return np.array(self._colony.best, np.intc)

    def ant_orders(self) -> Indices:
        return np.array(self._colony.paths, np.intc)

    def whole_trail(self) -> Times:
        colony = self._colony
        levels = np.full((colony.n, colony.n), colony._first_level)
        for key, level in colony.trail.items():
            levels[key] = level
        levels *= 1 / (colony.n * colony._positive(colony._first_lmax))
        return levels

    def close(self) -> None:
        del self._moves


def _checked_colony(name: str, colony: object) -> type[Colony]:
    if not (isinstance(colony, type) and issubclass(colony, Colony)):
        raise InputError(f"{name} must be a subclass of reference.Colony, not {quote(colony)}")
    if idle := methods_never_called(colony, Colony, ["__init__", "_run"]):
        raise InputError(
            f"{colony.__name__}.{idle[0]} would never be called. The rules are "
            f"{', '.join(REPLACEABLE_RULES)}, and only next_job calls cost"
        )
    return colony


@dataclass(frozen=True, kw_only=True)
class ACO(methods.ACO):
    """`pyaco.ACO`, run in Python. It has the same parameters, and one more."""

    colony: type[Colony] = parameter(
        Colony, Parameter(_checked_colony, type, "a subclass of Colony, with rules of your own")
    )

    @property
    def name(self) -> str:
        """That of its colony's class, if it has one of its own."""
        return super().name if self.colony is Colony else self.colony.__name__

    @property
    def _has_own_cost(self) -> bool:
        return self.colony.cost is not Colony.cost

    def _parameters(self) -> dict[str, Any]:
        """A class is stored as its name and a digest, so that it is never taken for another."""
        parameters = super()._parameters()
        del parameters["colony"]
        if self.colony is not Colony:
            parameters["colony"] = f"{self.name} {fingerprint_of(self.colony, Colony)}"
        return parameters

    def _start(
        self, instance: Instance, initial: Indices | None, generator: np.random.Generator | None
    ) -> _Search:
        assert generator is not None
        return _Search(self.colony(self, instance, initial, generator))
