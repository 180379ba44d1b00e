"""A study's runs, arranged for its report."""

from collections.abc import Sequence

import numpy as np

from pyaco._experiments.generator import RELEASE_RULES, Problem
from pyaco._experiments.journal import Run
from pyaco._experiments.stats import Estimate, estimate
from pyaco._util.arrays import Times

VARIANT_NAMES = ("aco1", "aco2", "aco3", "aco4", "aco5", "aco6")
METHOD_NAMES = (*VARIANT_NAMES, "annealing", "tabu", "schrage", "hybrid", "exact")


def estimate_over(problems: Sequence[Problem], values: Times) -> Estimate:
    """The mean of a value for each problem, with the classes of the design as strata."""
    return estimate(values, [(problem.size, problem.factor) for problem in problems])


class Outcomes:
    """Runs come in the order of seed, release rule, problem and method."""

    def __init__(self, runs: Sequence[Run], problems: Sequence[Problem]) -> None:
        self.problems = list(problems)
        self.sizes = sorted({problem.size for problem in problems})
        shape = (-1, len(RELEASE_RULES), len(problems), len(METHOD_NAMES))

        def by_method(values: list[float]) -> dict[str, Times]:
            return dict(
                zip(METHOD_NAMES, np.moveaxis(np.reshape(values, shape), -1, 0), strict=True)
            )

        # No problem of the suite has an Lmax of 0 under EDD.
        self._gains = by_method([run.improvement or 0.0 for run in runs])
        self._seconds = by_method([run.runtime for run in runs])
        # "The colony" of section 5.3 is the better of two runs.
        self._gains["colony"] = np.maximum(self._gains["aco4"], self._gains["aco5"])
        self._seconds["colony"] = self._seconds["aco4"] + self._seconds["aco5"]
        self.seed_count = len(self._gains["colony"])

    def select(self, size: int, factor: float | None = None) -> list[Problem]:
        return [
            each for each in self.problems if each.size == size and factor in (None, each.factor)
        ]

    def gains(self, rule: str, method: str, problems: Sequence[Problem]) -> Times:
        """Each problem's improvement over EDD, averaged over the seeds."""
        columns = [self.problems.index(problem) for problem in problems]
        means: Times = self._gains[method][:, RELEASE_RULES.index(rule), columns].mean(axis=0)
        return means

    def share_optimal(self, rule: str, method: str) -> float:
        hits = self._gains[method] == self._gains["exact"]
        return float(hits[:, RELEASE_RULES.index(rule)].mean())

    def seconds(self, rule: str, method: str) -> float:
        return float(self._seconds[method][:, RELEASE_RULES.index(rule)].mean())
