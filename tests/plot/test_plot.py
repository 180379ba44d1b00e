import io
import os
import subprocess
from datetime import datetime

import numpy as np
import pytest
from matplotlib import dates, pyplot
from matplotlib.figure import Figure
from support import LEGACY, PYTHON, legacy

import pyaco

JOBS = pyaco.Instance([4, 2, 1, 3], [0, 1, 10, 10], [5, 2, 12, 13], ["$x^$", "b\x1b", "c", "d"])


def spans(ax):
    return {
        boxes.get_label(): [
            (path.vertices[:, 0].min(), path.vertices[:, 0].max()) for path in boxes.get_paths()
        ]
        for boxes in ax.collections
    }


def test_the_gantt_chart_shows_the_schedule():
    ax = Figure().add_subplot()
    assert pyaco.plot.gantt(pyaco.evaluate(JOBS, JOBS.ids), ax=ax) is ax
    assert spans(ax) == {
        "machine idle": [(6, 10)],
        "release to due": [(0, 5), (1, 2), (10, 12), (10, 13)],
        "on time": [(0, 4), (10, 11)],
        "late": [(11, 14)],
        "sets Lmax": [(4, 6)],
    }
    assert [label.get_text() for label in ax.get_yticklabels()] == ["$x^$", r"b\x1b", "c", "d"]
    ax.figure.savefig(io.BytesIO())  # as mathematics, $x^$ would be an error


def test_dates_are_on_the_axis():
    jobs = pyaco.Instance([6], [0], [12], origin=datetime(2026, 4, 3), time_unit="hours")
    ax = pyaco.plot.gantt(pyaco.solve(jobs), ax=Figure().add_subplot())
    assert dates.num2date(spans(ax)["sets Lmax"][0][1]).isoformat() == "2026-04-03T06:00:00+00:00"


def test_labels_do_not_overlap_at_200_jobs():
    ax = pyaco.plot.gantt(pyaco.solve(legacy("prob2007"), "exact"))
    ax.figure.canvas.draw()
    boxes = [label.get_window_extent() for label in ax.get_yticklabels()]
    pyplot.close(ax.figure)
    assert len(boxes) > 40
    assert not any(map(type(boxes[0]).overlaps, boxes, boxes[1:]))


@pytest.mark.parametrize("method", ["aco", "edd"])
def test_convergence(method):
    result = pyaco.solve(legacy("prob501"), method, seed=1, max_iterations=9)
    ax = pyaco.plot.convergence(result, ax=Figure().add_subplot())
    lines = {line.get_label(): np.array(line.get_ydata()).tolist() for line in ax.lines}
    assert lines["best so far"] == ([entry.best for entry in result.history] or [result.lmax])
    assert lines["lower bound"] == [445, 445]


@pytest.mark.parametrize("backend", ["module://absent.backend_inline", "absent"])
def test_a_backend_that_is_not_installed(folder, backend):
    script = """
import sys, pyaco, pyaco._cli
assert pyaco._cli.main(["solve", sys.argv[1], "-m", "edd", "--plot", "a.png"]) == 0
pyaco.plot.gantt(pyaco.solve(pyaco.generate(3), "edd")).figure.savefig("b.png")
"""
    command = [*PYTHON, "-c", script, LEGACY / "prob501.txt"]
    subprocess.run(command, env=os.environ | {"MPLBACKEND": backend}, check=True)
    assert len(list(folder.glob("*.png"))) == 2


def test_what_cannot_be_drawn_is_refused():
    schedule = pyaco.evaluate(JOBS, JOBS.ids)
    for draw, data in ((pyaco.plot.gantt, JOBS), (pyaco.plot.convergence, schedule)):
        with pytest.raises(pyaco.InputError, match=r"pyaco\.solve makes one"):
            draw(data)
    with pytest.raises(pyaco.InputError, match="Axes"):
        pyaco.plot.gantt(schedule, ax=Figure())


def test_several_runs_are_a_median_in_a_band():
    jobs = pyaco.generate(30, tf=0.6, rdd=0.6, seed=1)
    methods = "aco4", pyaco.ACO(ants=2), "schrage"
    runs = [
        pyaco.solve(jobs, m, seed=seed, max_iterations=4) for m in methods for seed in (1, 2, 3)
    ]
    ax = pyaco.plot.convergence(runs)
    labels = [text.get_text() for text in ax.get_legend().get_texts()]
    assert labels[:3] == ["aco4, 3 runs", "aco5(ants=2), 3 runs", "schrage, 3 runs"]
    medians = [sorted(run.history[k].best for run in runs[:3])[1] for k in range(4)]
    assert list(ax.lines[0].get_ydata()) == medians and len(ax.collections) == 3
    named = pyaco.plot.convergence({"_$x^": runs[:3]})
    named.figure.canvas.draw()
    assert named.get_legend().get_texts()[0].get_text() == "_$x^, 3 runs"
    with pytest.raises(pyaco.InputError, match="different instances"):
        pyaco.plot.convergence([runs[0], pyaco.solve(pyaco.generate(5, seed=1))])


@pytest.mark.parametrize(("trail", "diagonal"), [("pairs", 1), ("positions", 0)])
def test_the_trail_of_the_best_sequence_is_a_diagonal(trail, diagonal):
    jobs = pyaco.generate(30, tf=0.6, rdd=0.6, seed=1)
    now = next(pyaco.iterations(jobs, pyaco.ACO(trail=trail), seed=1))
    shown = pyaco.plot.trail(now).images[0].get_array()
    assert ((shown > shown.min()) == np.eye(30, k=diagonal)).all()


def test_a_toolkit_that_cannot_open_a_window_still_gives_a_chart(monkeypatch):
    class TclError(Exception):
        pass

    def broken(*_, **__):
        raise TclError("Can't find a usable init.tcl")

    monkeypatch.setattr("matplotlib.pyplot.figure", broken)
    assert "Lmax" in pyaco.plot.gantt(pyaco.solve(pyaco.generate(3), "edd")).get_title("left")
