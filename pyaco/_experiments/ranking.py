"""Which methods are better, over many instances: mean ranks, and tests of significance.

These are the tests that Demšar (2006) recommends for comparing algorithms.
"""

import warnings
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple, TypeAlias

import numpy as np

from pyaco._util.display import columns, fixed, p_value

Values: TypeAlias = Mapping[str, Sequence[float]]  # by method, one for each instance


class Friedman(NamedTuple):
    statistic: float
    p: float


class Wilcoxon(NamedTuple):
    """The signed-rank test of two methods. `p_holm` allows for the number of pairs."""

    first: str
    second: str
    wins: int  # the instances on which the first is better
    losses: int
    statistic: float
    p: float
    p_holm: float


class Tests(NamedTuple):
    friedman: Friedman | None  # it needs three methods and two instances
    pairs: list[Wilcoxon]

    def __str__(self) -> str:
        header = ("Wilcoxon's test of", "against", "better on", "worse on", "p", "p, by Holm")
        rows = [(*pair[:4], p_value(pair.p), p_value(pair.p_holm)) for pair in self.pairs]
        table = columns([header, *rows], left=2)
        if self.friedman is None:
            return table
        p = f"p = {p_value(self.friedman.p)}".replace("= <", "< ")
        return f"Friedman's test: statistic {fixed(self.friedman.statistic)}, {p}\n\n{table}"


def mean_ranks(values: Values) -> dict[str, float]:
    """On each instance the least value has rank 1, and equal values share their ranks."""
    table = np.array(list(values.values()))
    return {
        name: float(np.mean((table < own).sum(axis=0) + ((table == own).sum(axis=0) + 1) / 2))
        for name, own in zip(values, table, strict=True)
    }


def tests_of(values: Values) -> Tests:
    pairs = [_wilcoxon(values, *names) for names in combinations(values, 2)]
    corrected = _holm([pair.p for pair in pairs])
    pairs = [pair._replace(p_holm=p) for pair, p in zip(pairs, corrected, strict=True)]
    return Tests(_friedman(values), pairs)


def _friedman(values: Values) -> Friedman | None:
    from scipy import stats

    table = np.array(list(values.values()))
    if len(table) < 3 or table.shape[1] < 2:
        return None
    if (table == table[0]).all():  # SciPy would divide by zero
        return Friedman(0.0, 1.0)
    found = stats.friedmanchisquare(*table)
    return Friedman(float(found.statistic), float(found.pvalue))


def _wilcoxon(values: Values, first: str, second: str) -> Wilcoxon:
    from scipy import stats

    differences = np.subtract(values[first], values[second])
    wins, losses = int((differences < 0).sum()), int((differences > 0).sum())
    if not wins + losses:
        return Wilcoxon(first, second, 0, 0, 0.0, 1.0, 1.0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # older SciPy's, of ties and small samples
        found = stats.wilcoxon(differences)
    return Wilcoxon(first, second, wins, losses, float(found.statistic), float(found.pvalue), 1.0)


def _holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values, kind="stable")
    scaled = np.array(p_values)[order] * np.arange(len(order), 0, -1)
    corrected = np.empty(len(order))
    corrected[order] = np.maximum.accumulate(scaled).clip(max=1)
    return list(corrected.tolist())
