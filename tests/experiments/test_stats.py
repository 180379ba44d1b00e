"""The design and its analysis, against the Minitab output in Annex 2 of the thesis."""

from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from pyaco._experiments.stats import analyse, estimate
from pyaco._experiments.tuning import design

POINTS = design.design_points(design.THESIS_LEVELS)

# Coefficient, standard error, t and p.
REGRESSION = [
    (897.88, 52.19, 17.20, 0.000),
    (-422.80, 89.59, -4.72, 0.000),
    (-138.10, 89.59, -1.54, 0.128),
    (-42.36, 89.59, -0.47, 0.638),
    (12.89, 21.33, 0.60, 0.548),
    (35.61, 21.33, 1.67, 0.100),
    (-9.44, 21.33, -0.44, 0.659),
    (252.20, 87.29, 2.89, 0.005),
    (146.99, 87.29, 1.68, 0.097),
    (9.49, 87.29, 0.11, 0.914),
    (-1.051, 3.492, -0.30, 0.764),
    (-2.537, 3.492, -0.73, 0.470),
    (-2.023, 3.492, -0.58, 0.564),
]
COEFFICIENTS = [row[0] for row in REGRESSION]


@pytest.fixture(scope="module")
def annex():
    model = np.column_stack([np.ones(81), POINTS, POINTS**2])
    noise = np.random.default_rng(1).normal(size=81)
    noise -= model @ np.linalg.lstsq(model, noise, rcond=None)[0]
    responses = model @ COEFFICIENTS + noise * np.sqrt(238_745 / (noise @ noise))
    return analyse(design.FACTORS, POINTS, responses)


def test_the_design_is_the_principal_block_and_is_orthogonal():
    coded = np.array([np.unique(column, return_inverse=True)[1] for column in POINTS.T]).T
    assert len(set(map(tuple, coded))) == 81
    assert not np.any(coded @ np.transpose([[1, 1, 1, 1, 1, 1], [0, 1, 2, 1, 0, 0]]) % 3)
    for one, other in combinations(coded.T, 2):
        assert set(Counter(zip(one, other, strict=True)).values()) == {9}


def test_the_analysis_of_variance(annex):
    *effects, error = annex.anova
    assert [each.f for each in effects] == pytest.approx(
        [39.99, 1.52, 1.34, 1.38, 13.05, 14.50], abs=0.02
    )
    assert [round(each.p, 3) for each in effects] == [0, 0.227, 0.270, 0.259, 0, 0]
    assert (error.df, round(error.sum_of_squares), round(error.mean_square)) == (68, 238_745, 3511)


def test_the_regression(annex):
    for term, (coefficient, error, t, p) in zip(annex.regression, REGRESSION, strict=True):
        assert term.coefficient == pytest.approx(coefficient)
        assert (float(f"{term.standard_error:.4g}"), round(term.t, 2)) == (error, t)
        # The printed coefficients are rounded, which can move the last digit.
        assert term.p == pytest.approx(p, abs=0.0006)
    assert (round(annex.r_squared, 3), round(annex.adjusted_r_squared, 3)) == (0.679, 0.622)


def test_the_true_minimum_of_the_surface(annex):
    least = annex.minimum(design.bounds_of(design.THESIS_LEVELS))
    assert np.round(least, 3).tolist() == [0.838, 0.470, 1, 1, 1, 5]


def test_a_perfect_fit_has_no_nan():
    analysis = analyse(design.FACTORS, POINTS, 10 * POINTS[:, 0])
    assert [each.p < 0.001 for each in analysis.anova[:-1]] == [True] + [False] * 5


def test_intervals_agree_with_scipy():
    values = [1.0, 4.0, -2.0, 3.5, 2.0]
    found = estimate(values)
    interval = stats.t.interval(0.95, 4, np.mean(values), stats.sem(values))
    assert (found.mean - found.margin, found.mean + found.margin) == pytest.approx(interval)
    assert found.p == pytest.approx(stats.ttest_1samp(values, 0).pvalue)
    assert estimate([0, 0]) == (0, 0, 0, 1)
