"""What a person reads never shows rounding as lateness. 0.1 + 0.2 is due at 0.3."""

import openpyxl
import pytest
from matplotlib.figure import Figure
from support import rows_of

import pyaco

JOBS = pyaco.Instance([0.1, 0.2], [0, 0], [0.1, 0.3], ["a", "b"])


@pytest.fixture
def file(folder):
    (folder / "jobs.csv").write_text("id,p,r,d\na,0.1,0,0.1\nb,0.2,0,0.3\n")
    return "jobs.csv"


def test_in_solve_and_its_files(cli, folder, file):
    printed = cli("solve", file, "-m", "edd", "--table", "-o", "a.csv", "-o", "a.xlsx").out
    assert "Lmax         0\n" in printed and "e-1" not in printed and "undefined" in printed
    assert (folder / "a.csv").read_text().endswith("\nb,0.1,0.3,0.3,0\n")
    sheet = openpyxl.load_workbook(folder / "a.xlsx").active
    assert [cell.value for cell in sheet[3]] == ["b", 0.1, 0.3, 0.3, 0]


def test_in_compare(cli, folder, file):
    printed = cli("compare", file, "-m", "edd,lpt", "-o", "runs.csv").out
    assert [line.split()[2:5] for line in printed.splitlines()[1:3]] == [
        ["0", "0", "-"],
        ["0.2", "0.2", "-"],
    ]
    assert [row["lmax"] for row in rows_of(folder / "runs.csv")] == ["0", "0.2"]


def test_in_charts_and_reprs():
    result = pyaco.solve(JOBS, "edd")
    gantt, run = (
        draw(result, ax=Figure().add_subplot()).get_title("left")
        for draw in (pyaco.plot.gantt, pyaco.plot.convergence)
    )
    assert gantt.startswith("Lmax = 0,") and gantt.endswith("0 of 2 late")
    assert "e-1" not in run + repr(result) + repr(result.schedule)


def test_a_small_true_lateness_stays():
    jobs = pyaco.Instance([0.1, 0.2 + 1e-9], [0, 0], [0.1, 0.3])
    assert list(pyaco.evaluate(jobs, [1, 2]))[1].lateness == pytest.approx(1e-9, rel=1e-3)
