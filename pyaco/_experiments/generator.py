"""The random problems of section 4.3."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pyaco._io.source import MAX_JOBS
from pyaco._model.changeovers import MAX_FAMILIES, Changeovers
from pyaco._model.instance import Instance
from pyaco._util import checks
from pyaco._util.randomness import uniforms

RELEASE_RULES = ("printed", "due")
DEFAULT_FACTOR = 0.4
DEFAULT_CHANGEOVER = 50

SIZES = (50, 100, 200)
FACTORS = (0.2, 0.4, 0.6, 0.8)
PROBLEMS_PER_CLASS = 5


def generate(
    n: int,
    *,
    tf: float = DEFAULT_FACTOR,
    rdd: float = DEFAULT_FACTOR,
    seed: int | None = None,
    release_rule: str = "printed",
    families: int | None = None,
    longest_changeover: int = DEFAULT_CHANGEOVER,
    predecessors: float = 0,
) -> Instance:
    """A random instance of `n` jobs of the thesis's kind, in whole numbers. A `seed` repeats it.

    Processing times are uniform on 1 … 100, with a sum of P. Due times are uniform between
    P(1 − `tf` − `rdd`/2) and P(1 − tf + rdd/2). Under the `release_rule` "printed", release times
    are uniform from 0 to 0.9 of that upper end. Under "due", due times are drawn from the positive
    part of their range, and each release time is uniform from 0 to 0.9 of the job's own due time.

    With a number of `families`, each job is in a random one, and a change of family takes from 1
    to `longest_changeover`. `predecessors` is the chance that a job follows one that is due sooner.
    """
    n = checks.whole("n", n, 1, MAX_JOBS)
    tf, rdd = checks.real("tf", tf, 0, 1), checks.real("rdd", rdd, 0, 1)
    printed = checks.one_of("release_rule", release_rule, RELEASE_RULES) == "printed"
    longest = checks.whole("longest_changeover", longest_changeover, 1, 10**9)
    chance = checks.real("predecessors", predecessors, 0, 1)
    bits = np.random.PCG64(checks.seed_or_fresh(seed))
    draws = uniforms(bits, 3 * n).reshape(3, n)

    processing = 1 + np.floor(draws[0] * 100)
    total = float(processing.sum())
    # Rounded first, so that 0.7 * 1000 counts as 700.
    first = math.ceil(round(total * (1 - tf - rdd / 2), 6))
    last = math.floor(round(total * (1 - tf + rdd / 2), 6))
    first = first if printed else max(first, 1)
    due = first + np.floor(draws[1] * (max(last - first, 0) + 1))
    latest_release = 9 * (last if printed else due) // 10
    jobs = Instance(processing, np.floor(draws[2] * (latest_release + 1)), due)
    if families is not None:
        count = checks.whole("families", families, 1, MAX_FAMILIES)
        times = 1 + np.floor(uniforms(bits, count**2) * longest).reshape(count, count)
        np.fill_diagonal(times, 0)
        table = Changeovers([f"F{k + 1}" for k in range(count)], times)
        chosen = (uniforms(bits, n) * count).astype(np.int64).tolist()
        jobs = replace(jobs, families=tuple(table.families[k] for k in chosen), changeovers=table)
    if chance:
        by_due = (due.argsort(kind="stable") + 1).tolist()
        follows, which = uniforms(bits, 2 * n).reshape(2, n)
        arcs = {by_due[k]: (by_due[int(which[k] * k)],) for k in range(1, n) if follows[k] < chance}
        jobs = replace(jobs, predecessors=arcs)
    return jobs


class Problem(NamedTuple):
    """One of the 60 problems of the thesis's design."""

    size: int
    number: int

    @property
    def name(self) -> str:
        return f"prob{self.size}{self.number}"

    @property
    def factor(self) -> float:
        """Both TF and RDD."""
        return FACTORS[(self.number - 1) // PROBLEMS_PER_CLASS]

    @property
    def seed(self) -> int:
        """The number in the name."""
        return int(f"{self.size}{self.number}")

    def instance(self, release_rule: str = "printed", series: int = 0) -> Instance:
        """Each further series is a fresh set of 60."""
        seed = self.seed + 100_000 * series
        return generate(
            self.size, tf=self.factor, rdd=self.factor, seed=seed, release_rule=release_rule
        )


SUITE = tuple(
    Problem(size, number + 1)
    for size in SIZES
    for number in range(len(FACTORS) * PROBLEMS_PER_CLASS)
)
