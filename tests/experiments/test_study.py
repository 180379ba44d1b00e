from collections import defaultdict
from statistics import fmean

import numpy as np
import pytest
from scipy import stats
from support import legacy, rows_of

import pyaco
from pyaco._experiments.study.thesis_tables import CLASS_TABLES, VARIANT_TABLES

QUICK = {"seeds": 2, "sizes": [100], "max_iterations": 1}


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    return pyaco.study(tmp_path_factory.mktemp("study"), **QUICK)


@pytest.fixture(scope="module")
def runs(report):
    return rows_of(report.parent / "runs.csv")


def test_raw_runs_are_those_of_solve(runs):
    assert len(runs) == 2 * 2 * 20 * 11
    for run in runs:
        if (run["release_rule"], run["instance"]) == ("printed", "prob1007"):
            limit = None if run["method"] == "exact" else 1
            result = pyaco.solve(
                legacy("prob1007"), run["method"], seed=int(run["seed"]), max_iterations=limit
            )
            assert int(run["lmax"]) == result.lmax


def test_the_report_follows_from_the_raw_runs(report, runs):
    gains = defaultdict(dict)
    for run in runs:
        if run["release_rule"] == "due":
            gains[run["method"]][int(run["instance"][7:]), run["seed"]] = float(run["improvement"])
    text = report.read_text(encoding="utf-8")
    colony = fmean(
        max(gains["aco4"][k, s], gains["aco5"][k, s]) for k in range(6, 11) for s in "12"
    )
    assert f"| 13 | 100 | 0.4 | 53.12 | 57.11 | 54.85 | {colony:.2f} ± " in text
    means = [
        [fmean(gains[name][k, s] for s in "12") for k in range(1, 11)] for name in ("aco2", "aco1")
    ]
    row = [line for line in text.splitlines() if "aco2 − aco1 | due" in line][-1]
    assert f"| {fmean(means[0]) - fmean(means[1]):.2f} ± " in row
    # Two classes of five: the error is that of a two-sample t test, halved.
    first, second = np.subtract(*means).reshape(2, 5)
    error = abs((first.mean() - second.mean()) / stats.ttest_ind(first, second).statistic) / 2
    assert f" ± {error * stats.t.ppf(0.975, 8):.2f} |" in row
    assert "| 0.000 |" not in text and "| <0.001 |" in text
    assert "nan" not in text
    assert {path.name for path in report.parent.glob("*.png")} == {"classes.png", "losses.png"}


def test_a_finished_study_is_not_run_again(report):
    before, calls = report.read_bytes(), []
    pyaco.study(report.parent, **QUICK, progress=lambda *call: calls.append(call))
    assert (calls, report.read_bytes()) == ([(880, 880)], before)
    with pytest.raises(pyaco.InputError, match=r"other settings \(seeds\)"):
        pyaco.study(report.parent, **QUICK | {"seeds": 3})


def test_the_rows_of_the_thesis_give_its_means_where_those_are_right():
    assert fmean(VARIANT_TABLES[3]["aco2"]) == pytest.approx(50.70, abs=0.01)
    assert fmean(VARIANT_TABLES[6]["aco4"]) == pytest.approx(37.82, abs=0.01)
    assert fmean(CLASS_TABLES[50, 0.6]["tabu"]) == pytest.approx(16.14, abs=0.01)
    assert fmean(CLASS_TABLES[100, 0.8]["tabu"]) == pytest.approx(0.75)
