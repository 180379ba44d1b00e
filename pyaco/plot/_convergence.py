"""Lmax against the iterations: of one run, or of several seeds and methods."""

from collections.abc import Iterable, Mapping
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from pyaco._model.result import Result
from pyaco._model.rounding import Rounding
from pyaco._solver.methods import label_of
from pyaco._util.arrays import Times
from pyaco._util.display import counted, printable, show
from pyaco._util.errors import InputError, quote
from pyaco.plot._canvas import BLUE, GREEN, ORANGE, SKY, VERMILION, axes_for

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SIZE = (9.0, 4.5)

_STYLES = [
    (colour, line) for line in ("-", "-.", ":") for colour in (BLUE, ORANGE, GREEN, VERMILION, SKY)
]


def convergence(
    result: Result | Iterable[Result] | Mapping[str, Iterable[Result]], *, ax: "Axes | None" = None
) -> "Axes":
    """The best Lmax so far against the iterations, drawn on `ax` or else on a new figure.

    One `result` of `solve` is shown with each iteration's best. Several results for one instance
    may be given as a list, or as a dict of lists by name. Each method then gets the median of its
    runs, in a band from the first quartile to the third. A run that has ended keeps its last value.
    """
    if isinstance(result, Result):
        ax = axes_for(ax, SIZE)
        _draw_run(ax, result)
    else:
        groups = _grouped(result)
        ax = axes_for(ax, SIZE)
        _draw_groups(ax, groups)
    ax.set(xlabel="iteration", ylabel="Lmax")
    ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    # The names are put in afterwards, since matplotlib drops one that starts with an underscore.
    lines = list(ax.get_lines())
    blanks = [" "] * len(lines)
    legend = ax.legend(lines, blanks, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    for line, text in zip(lines, legend.get_texts(), strict=True):
        text.set(text=line.get_label(), parse_math=False)
    return ax


def _results_in(given: Any) -> list[Result]:
    results = list(given) if isinstance(given, Iterable) else [given]
    if not results or not all(isinstance(each, Result) for each in results):
        raise InputError(f"expected a Result, not {quote(given)}; pyaco.solve makes one")
    return results


def _grouped(given: object) -> dict[str, list[Result]]:
    groups: dict[str, list[Result]] = {}
    if isinstance(given, Mapping) and given:
        groups = {str(name): _results_in(runs) for name, runs in given.items()}
    else:
        for run in _results_in(given):
            groups.setdefault(label_of(run.method, run.parameters), []).append(run)
    if len({run.instance for runs in groups.values() for run in runs}) > 1:
        raise InputError("the results are for different instances. Draw a plot for each")
    return groups


def _best_so_far(run: Result, length: int) -> Times:
    values = np.full(length, float(run.lmax))
    values[: len(run.history)] = [entry.best for entry in run.history]
    return values


def _draw_groups(ax: "Axes", groups: dict[str, list[Result]]) -> None:
    every = [run for runs in groups.values() for run in runs]
    length = max(2, *(len(run.history) for run in every))
    steps = np.arange(1, length + 1)
    for (name, runs), (colour, line) in zip(groups.items(), cycle(_STYLES)):
        curves = [_best_so_far(run, length) for run in runs]
        low, median, high = np.percentile(curves, [25, 50, 75], axis=0)
        label = f"{printable(name)}, {counted(len(runs), 'run')}"
        ax.step(steps, median, where="post", color=colour, ls=line, label=label)
        ax.fill_between(steps, low, high, step="post", color=colour, alpha=0.2, lw=0)
    _draw_bound(ax, max(every, key=lambda run: (run.status == "optimal", run.lower_bound)))
    ax.set_title("The best Lmax so far: the median, and the middle half of the runs", loc="left")


def _draw_bound(ax: "Axes", result: Result) -> str:
    """Return what the line stands for, with its value."""
    bound = Rounding(result.instance)(result.lower_bound)
    kind = "optimum" if result.status == "optimal" else "lower bound"
    ax.axhline(bound, color="black", ls="--", lw=1, label=kind)
    return f"{kind} {show(bound)}"


def _draw_run(ax: "Axes", result: Result) -> None:
    tidy = Rounding(result.instance)
    # A method without iterations is a single point.
    steps, best, latest = np.array(result.history or [(0, result.lmax, result.lmax)], float).T
    ax.plot(steps, tidy.all(latest), ".", color=ORANGE, ms=4, label="iteration's best")
    ax.step(
        steps, tidy.all(best), "-o", where="post", color=BLUE, markevery=[-1], label="best so far"
    )
    title = f"{result.method}: Lmax = {show(tidy(result.lmax))}, {_draw_bound(ax, result)}"
    ax.set_title(title, loc="left", parse_math=False)
