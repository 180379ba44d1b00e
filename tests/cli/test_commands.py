import io
import json
import sys

import pytest
from support import HARD, LEGACY, METHODS, legacy

import pyaco

PROBLEM = LEGACY / "prob501.txt"
ORDERS = """Pedidos de la semana;;;
Trabajo;Tiempo de proceso;Liberación;Entrega
007;2,5;13/04/2026 8:00;13/04/2026 14:00
Peña;1;13/04/2026 9:00;13/04/2026 10:00
"""


def facts(printed):
    return {line[:13].strip(): line[13:] for line in printed.out.splitlines()}


def test_solve_says_what_it_found(cli):
    result = pyaco.solve(legacy("prob501"), seed=1)
    printed = cli("solve", PROBLEM, "--seed", 1)
    said = facts(printed)
    assert said["Sequence"].split() == list(map(str, result.sequence))
    assert [said[key] for key in ("Lmax", "Lower bound", "Gap", "Seed")] == list(
        map(str, (result.lmax, 445, result.gap, 1))
    )
    assert said["Improvement"].startswith(f"{100 * (2174 - result.lmax) / 2174:.2f} % over EDD")
    assert said["Stopped"].startswith("stalled") and "--method best" in said["Tip"]
    assert printed.err == ""
    assert "Tip" not in facts(cli("solve", PROBLEM, "--method", "exact"))


@pytest.mark.parametrize("method", METHODS)
def test_json_keys_are_attributes_of_the_result(cli, method):
    document = json.loads(
        cli("solve", PROBLEM, "-m", method, "--seed", 3, "--max-iterations", 2, "--json").out
    )
    result = pyaco.solve(legacy("prob501"), method, seed=3, max_iterations=2)
    assert all(hasattr(result, key) for key in document.keys() - {"format_version"})
    for key in (
        "sequence",
        "lmax",
        "lower_bound",
        "gap",
        "status",
        "stop_reason",
        "iterations",
        "seed",
    ):
        assert document[key] == getattr(result, key)


def test_every_colony_parameter_has_a_flag(cli):
    flags = (
        "--ants 3 --candidates 4 --q0 .5 --rho-local .1 --rho-global .2 --alpha 2 --beta 3 --phi 4 "
        "--start last --visibility lateness --no-exclude-candidates --stall 5"
    )
    parameters = json.loads(cli("solve", PROBLEM, "--json", *flags.split()).out)["parameters"]
    assert list(parameters.values()) == [3, 4, 0.5, 0.1, 0.2, 2, 3, 4, "last", "lateness", False, 5]


def test_saved_parameters_under_another_variant_and_a_flag(cli):
    cli("solve", PROBLEM, "--ants", 2, "--q0", 1, "-o", "first.json")
    again = json.loads(
        cli("solve", PROBLEM, "--params", "first.json", "-m", "aco3", "--q0", 0.5, "--json").out
    )
    assert pyaco.ACO(**again["parameters"]) == pyaco.ACO.variant(3, ants=2, q0=0.5)
    assert (
        "are for aco5"
        in cli("solve", PROBLEM, "--params", "first.json", "-m", "tabu", status=2).err
    )


def test_from_a_spanish_order_list_to_a_chart_and_a_workbook(cli, folder):
    (folder / "pedidos.csv").write_bytes(ORDERS.replace("\n", "\r\n").encode("cp1252"))
    common = ["pedidos.csv", "--time-unit", "hours"]
    printed = cli(
        "solve",
        *common,
        "-m",
        "exact",
        "-o",
        "plan.xlsx",
        "--plot",
        "plan.png",
        "--convergence",
        "run.svg",
        "--table",
    )
    assert "007   2026-04-13 10:00  2026-04-13 12:30  2026-04-13 14:00      -1.5" in printed.out
    assert "Windows-1252" in printed.err
    assert (folder / "plan.png").read_bytes().startswith(b"\x89PNG")
    assert "<svg" in (folder / "run.svg").read_text(encoding="utf-8")
    assert facts(cli("evaluate", *common, "plan.xlsx"))["Lmax"] == "0 hours"
    assert (
        facts(cli("solve", *common, "-m", "lpt", "--initial", "plan.xlsx"))["Sequence"]
        == "Peña 007"
    )


@pytest.mark.parametrize("sequence", [["2,1"], ["2", "1"], ["2 1"], ["2,", "1"], ["order.txt"]])
def test_evaluate(cli, folder, sequence):
    (folder / "jobs.txt").write_text("1 4 0 8\n2 2 1 2\n")
    (folder / "order.txt").write_text("2\n1\n")
    assert json.loads(cli("evaluate", "jobs.txt", *sequence, "--json").out)["lmax"] == 1


def test_generate_into_standard_input(cli, monkeypatch):
    made = cli("generate", 20, "--tf", 0.6, "--rdd", 0.2, "--release-rule", "due")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(made.out.encode())))
    cli("convert", "-", "jobs.xlsx")
    seed = int(made.err.split()[-1])
    assert pyaco.read("jobs.xlsx") == pyaco.generate(
        20, tf=0.6, rdd=0.2, seed=seed, release_rule="due"
    )


def test_an_id_cannot_command_the_terminal(cli, folder, monkeypatch):
    (folder / "jobs.csv").write_text("id,p,r,d\n\x1b[2J\u202e,1,0,1\n", encoding="utf-8")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    for printed in (
        cli("solve", "jobs.csv", "--table").out,
        cli("convert", "jobs.csv", "-", "--to", "csv").out,
        cli("convert", "jobs.csv", "a.txt", status=2).err,
    ):
        assert r"\x1b[2J\u202e" in printed and "\x1b" not in printed


def test_progress_is_shown_on_a_terminal(cli, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    printed = cli("solve", HARD / "parity.txt", "-m", "exact", "--time-limit", 0.5)
    assert "\riteration" in printed.err and printed.err.endswith(" \r")


def test_compare_goes_on_after_a_bad_file(cli, folder):
    printed = cli(
        "compare",
        "absent.txt",
        PROBLEM,
        "-m",
        "edd,schrage",
        "--seeds",
        "4,9",
        "-o",
        "runs.csv",
        status=2,
    )
    assert "absent.txt: cannot read" in printed.err
    assert printed.out.splitlines()[1].split()[-5:-1] == ["edd", "2174", "1729", "0.00"]
    assert len((folder / "runs.csv").read_text().splitlines()) == 5


def test_tune_then_solve(cli):
    printed = cli(
        "tune", PROBLEM, "--ants", 2, "--max-iterations", 2, "--levels", "beta=0,1,2", "-o", "out"
    )
    assert "Analysis of variance" in printed.out and "Confirmation on 30 fresh seeds" in printed.out
    parameters = json.loads(cli("solve", PROBLEM, "--params", "out/parameters.json", "--json").out)[
        "parameters"
    ]
    assert parameters["ants"] == 2 and parameters["beta"] <= 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "required"),
        (["solve", "absent.txt"], "absent.txt: cannot read"),
        (["solve", PROBLEM, "--method", "fastest"], "method must be one of"),
        (["solve", PROBLEM, "--ants", 10**12], "ants must be"),
        (["solve", PROBLEM, "--alpha", "nan"], "alpha must be"),
        (["solve", PROBLEM, "--time-limit", -1], "time_limit must be"),
        (["solve", PROBLEM, "-m", "exact", "--ants", 3], "exact has no parameter 'ants'"),
        (["solve", PROBLEM, "--format", "pdf"], "format must be"),
        (["solve", PROBLEM, "--sheet", "a"], "--sheet does not apply"),
        (["solve", PROBLEM, "--encoding", "hex"], "cannot decode"),
        (["solve", PROBLEM, "-o", "plan.doc"], "must end in"),
        (["solve", PROBLEM, "--plot", "no/plan.png"], "no folder"),
        (["solve", "jobs.csv", "-o", "./jobs.csv"], "it holds the jobs"),
        (["evaluate", PROBLEM, "1,1"], "twice"),
        (["evaluate", PROBLEM, "plan.csv"], "plan.csv: cannot read"),
        (["generate", 0], "n must be"),
        (["generate", "--suite", "a", "--seed", 1], "does not go with"),
        (["compare", PROBLEM, "--seeds", "a"], "--seeds"),
        (["tune", PROBLEM, "--levels", "beta"], "three levels"),
        (["study", "--sizes", 7], "sizes must be"),
        (["study", "-j", 0], "must be a whole number"),
        (["tune", PROBLEM, "--workers", 0], "workers"),
    ],
)
def test_bad_input_gets_one_line_and_no_files(cli, folder, arguments, message):
    printed = cli(*arguments, status=2)
    assert message in printed.err and printed.err.count("\n") == 1
    assert not printed.out and not list(folder.iterdir())


@pytest.mark.parametrize(
    ("package", "arguments"),
    [
        ("matplotlib", ["solve", PROBLEM, "--plot", "a.png"]),
        ("xlsxwriter", ["convert", PROBLEM, "a.xlsx"]),
        ("scipy", ["study"]),
    ],
)
def test_a_missing_extra_gives_the_command_that_installs_it(cli, monkeypatch, package, arguments):
    monkeypatch.setitem(sys.modules, package, None)
    assert f"pip install {package}" in cli(*arguments, status=2).err


@pytest.mark.parametrize(
    "command", ["solve", "compare", "evaluate", "generate", "convert", "tune", "study"]
)
def test_help_has_examples(cli, command):
    assert f"examples:\n  pyaco {command}" in cli(command, "--help").out


def test_version(cli):
    assert cli("--version").out == f"pyaco {pyaco.__version__}\n"


def test_a_long_sequence_is_shortened_on_a_terminal_only(cli, monkeypatch):
    cli("generate", 5000, "--seed", 1, "-o", "jobs.txt")
    assert len(facts(cli("solve", "jobs.txt", "-m", "edd"))["Sequence"].split()) == 5000
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    line = facts(cli("solve", "jobs.txt", "-m", "edd"))["Sequence"]
    assert len(line) < 200 and "5,000 jobs" in line


@pytest.mark.parametrize("command", [["solve"], ["convert", "--to", "csv"]])
def test_a_note_names_flags_and_not_keywords(cli, folder, command):
    (folder / "jobs.txt").write_text("5 4 2 8\n0 2 1 3\n9 11 5 19\n")
    more = ["-"] if "convert" in command else []
    assert "use --rows p,r,d" in cli(*command, "jobs.txt", *more).err
