import json
from collections import Counter
from itertools import combinations

import pytest
from support import rows_of

import pyaco

JOBS = pyaco.generate(15, seed=2)
QUICK = {"instances": JOBS, "method": pyaco.ACO(ants=3), "max_iterations": 3, "confirmations": 4}


def runs_in(folder):
    return rows_of(folder / "runs.csv")


def test_the_folder_holds_what_solve_needs(tmp_path):
    tuning = pyaco.tune(**QUICK, replicates=2, output=tmp_path)
    assert pyaco.read_parameters(tmp_path / "parameters.json") == tuning.tuned != tuning.untuned
    assert (tmp_path / "main_effects.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "report.txt").read_text(encoding="utf-8") == f"{tuning}\n"
    assert tuning.analysis.anova[-1].df == 162 - 13
    runs = runs_in(tmp_path)
    seeds = {
        stage: {int(run["seed"]) for run in runs if run["stage"] == stage}
        for stage in ("design", "tuned")
    }
    assert seeds == {"design": set(range(1, 163)), "tuned": set(range(163, 167))}
    first = [
        pyaco.solve(JOBS, each, seed=163, max_iterations=3).lmax
        for each in (tuning.untuned, tuning.tuned)
    ]
    assert list(tuning.confirmation[0]) == first


def test_the_response_is_the_mean_over_the_instances():
    other = pyaco.generate(10, seed=3)
    alone = [pyaco.tune(**QUICK | {"instances": jobs}).responses for jobs in (JOBS, other)]
    both = pyaco.tune(**QUICK | {"instances": [JOBS, other]}).responses
    assert both == [(a + b) / 2 for a, b in zip(*alone, strict=True)]


def test_the_minimum_stays_within_given_levels():
    tuning = pyaco.tune(**QUICK, levels={"q0": [0.3, 0.1, 0.2]})
    assert list(tuning.analysis.level_means["q0"]) == [0.1, 0.2, 0.3]
    assert 0.1 <= tuning.tuned.q0 <= 0.3


def test_a_flat_response_gets_a_plain_message(tmp_path):
    tuning = pyaco.tune(pyaco.Instance([1], [0], [5]), output=tmp_path)
    assert tuning.analysis is None and tuning.tuned == pyaco.ACO()
    assert "Lmax of -4, so there is nothing to tune" in str(tuning)


@pytest.mark.parametrize("stop_at", [30, 84])
def test_it_resumes_where_it_stopped(tmp_path, stop_at):
    def interrupt(done, total):
        if done == stop_at:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        pyaco.tune(**QUICK, output=tmp_path, progress=interrupt)
    before = runs_in(tmp_path)
    with (tmp_path / "runs.csv").open("a") as file:
        file.write("77,design,instance 1,0.")
    assert pyaco.tune(**QUICK, output=tmp_path) == pyaco.tune(**QUICK)
    after = runs_in(tmp_path)
    assert (len(before), len(after), after[:stop_at]) == (stop_at, 89, before)


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 2},
        {"instances": pyaco.generate(15, seed=3)},
        {"method": "aco4"},
        {"max_iterations": 2},
    ],
)
def test_it_refuses_to_resume_with_other_settings(tmp_path, change):
    def interrupt(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        pyaco.tune(**QUICK, output=tmp_path, progress=interrupt)
    with pytest.raises(pyaco.InputError, match="other settings"):
        pyaco.tune(**QUICK | change, output=tmp_path)


def test_a_damaged_journal_is_named_by_line(tmp_path):
    pyaco.tune(**QUICK, output=tmp_path)
    with (tmp_path / "runs.csv").open("a") as file:
        file.write("nonsense\n")
    with pytest.raises(pyaco.InputError, match=r"runs\.csv, line 91"):
        pyaco.tune(**QUICK, output=tmp_path)


@pytest.mark.parametrize(
    "change",
    [
        {"method": "tabu"},
        {"levels": {"choice": [1, 2, 3]}},
        {"levels": {"q0": [0.1, 0.1, 1]}},
        {"levels": {"q0": [0, 1, 2]}},
        {"replicates": 0},
        {"confirmations": 1},
        {"instances": []},
        {"instances": "absent"},
    ],
)
def test_refusals(change):
    with pytest.raises(pyaco.InputError):
        pyaco.tune(**QUICK | change)


def test_a_stored_confirmation_of_other_parameters_is_run_again(tmp_path):
    pyaco.tune(**QUICK, output=tmp_path)
    assert json.loads((tmp_path / "settings.json").read_text())["version"] == pyaco.__version__
    runs = runs_in(tmp_path)
    for run in runs:
        if run["stage"] == "design" and run["beta"] == "1.0":
            run["lmax"] = "9999"
    lines = (",".join(row) for row in [runs[0], *(run.values() for run in runs)])
    (tmp_path / "runs.csv").write_text("\n".join(lines) + "\n")
    tuning = pyaco.tune(**QUICK, output=tmp_path)
    tuned = [run for run in runs_in(tmp_path) if run["stage"] == "tuned"]
    assert [float(run["beta"]) for run in tuned] == [tuning.tuned.beta] * 4
    again = pyaco.solve(JOBS, tuning.tuned, seed=82, max_iterations=3)
    assert (tuning.confirmation[0][1], len(runs_in(tmp_path))) == (again.lmax, 89)


def test_worse_parameters_are_not_recommended(cli, folder):
    pyaco.write(pyaco.generate(40, seed=1), "jobs.txt")
    poor = ["--levels", "q0=0,0.01,0.02", "--ants", 2, "--max-iterations", 2]
    printed = cli("tune", "jobs.txt", *poor, "-o", "out").out
    assert "the default parameters are better" in printed and "To use them" not in printed
    assert pyaco.read_parameters("out/parameters.json") == pyaco.ACO(ants=2)
    assert " 0.000\n" not in printed


def test_further_factors_are_orthogonal_and_counts_stay_whole(tmp_path):
    levels = {"stall": [1, 2, 3], "ants": [1, 3, 9], "candidates": [0.1, 0.4, 0.7]}
    jobs = pyaco.generate(20, tf=0.6, rdd=0.6, seed=1)
    tuning = pyaco.tune(jobs, levels=levels, confirmations=2, output=tmp_path)
    runs = [row for row in rows_of(tmp_path / "runs.csv") if row["stage"] == "design"]
    factors = list(tuning.analysis.level_means)
    assert factors[6:] == ["ants", "candidates", "stall"] and "candidates^2" in str(tuning)
    for one, other in combinations(factors, 2):
        assert list(Counter((row[one], row[other]) for row in runs).values()) == [9] * 9
    assert {row["ants"] for row in runs} == {"1", "3", "9"}
    assert pyaco.read_parameters(tmp_path / "parameters.json") == tuning.tuned
    with pytest.raises(pyaco.InputError, match="mix counts and shares"):
        pyaco.tune(jobs, levels={"candidates": [0.5, 2, 4]})
