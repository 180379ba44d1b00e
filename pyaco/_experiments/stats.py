"""Analysis of variance, the second-order response surface, and confidence intervals."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pyaco._util.arrays import Times


class Effect(NamedTuple):
    """A row of the analysis of variance. The error's has no F or p."""

    source: str
    df: int
    sum_of_squares: float
    mean_square: float
    f: float | None
    p: float | None


class Term(NamedTuple):
    """A row of the regression."""

    name: str
    coefficient: float
    standard_error: float
    t: float
    p: float


class Analysis(NamedTuple):
    anova: list[Effect]
    regression: list[Term]
    r_squared: float
    adjusted_r_squared: float
    level_means: dict[str, dict[float, float]]  # by factor, then by level

    def minimum(self, bounds: Sequence[tuple[float, float]]) -> list[float]:
        """The surface is a sum of parabolas, each least at its vertex or at a bound."""
        slopes = [term.coefficient for term in self.regression[1:]]
        curves = zip(slopes[: len(bounds)], slopes[len(bounds) :], bounds, strict=True)
        return [_least(linear, square, *ends) for linear, square, ends in curves]


def _least(linear: float, square: float, low: float, high: float) -> float:
    if square > 0:
        return min(max(-linear / (2 * square), low), high)
    return min(low, high, key=lambda x: linear * x + square * x * x)


def analyse(factors: Sequence[str], points: Times, responses: Times) -> Analysis:
    """For responses that vary, from a three-level design whose factors are orthogonal."""
    from scipy import stats

    model = np.column_stack([np.ones(len(points)), points, points**2])
    inverse = np.linalg.pinv(model, 0)
    # Centred, so that a large Lmax does not drown its own variation.
    centred = responses - responses.mean()
    coefficients = inverse @ centred
    total, df = float(centred @ centred), len(responses) - model.shape[1]
    # The floor, at rounding noise, keeps the ratios of a perfect fit finite.
    residual = max(float(np.sum((centred - model @ coefficients) ** 2)), 1e-20 * total)
    variance = residual / df
    coefficients[0] += responses.mean()

    anova, level_means = [], {}
    for name, column in zip(factors, points.T, strict=True):
        groups = {level: centred[column == level] for level in np.unique(column).tolist()}
        level_means[name] = {k: float(g.mean() + responses.mean()) for k, g in groups.items()}
        squares = float(sum(len(group) * group.mean() ** 2 for group in groups.values()))
        f = squares / 2 / variance
        anova.append(Effect(name, 2, squares, squares / 2, f, float(stats.f.sf(f, 2, df))))
    anova.append(Effect("error", df, residual, variance, None, None))

    names = ["constant", *factors, *(f"{name}^2" for name in factors)]
    errors = np.sqrt(variance * np.sum(inverse**2, axis=1))
    t = coefficients / errors
    columns = (each.tolist() for each in (coefficients, errors, t, 2 * stats.t.sf(abs(t), df)))
    adjusted = 1 - variance / (total / (len(responses) - 1))
    return Analysis(
        anova, list(map(Term, names, *columns)), 1 - residual / total, adjusted, level_means
    )


class Estimate(NamedTuple):
    """A mean, with the margin of its 95 % interval and the p value of a t test against zero."""

    mean: float
    deviation: float
    margin: float
    p: float


def estimate(values: Sequence[float] | Times, classes: Sequence[object] | None = None) -> Estimate:
    """From two values or more.

    `classes` names the stratum of each. These differ by design and not by chance, so only the
    spread within them counts.
    """
    from scipy import stats

    strata = defaultdict(list)
    for name, value in zip(classes or [None] * len(values), values, strict=True):
        strata[name].append(value)
    df = len(values) - len(strata)
    squares = sum(len(stratum) * float(np.var(stratum)) for stratum in strata.values())
    mean, deviation = float(np.mean(values)), math.sqrt(squares / df)
    error = deviation / math.sqrt(len(values))
    p = float(2 * stats.t.sf(abs(mean) / error, df)) if error else float(mean == 0)
    return Estimate(mean, deviation, error * float(stats.t.ppf(0.975, df)), p)
