"""A run's Lmax against its iterations."""

from typing import TYPE_CHECKING

import numpy as np

from pyaco._model.result import Result
from pyaco._model.rounding import Rounding
from pyaco._util.display import show
from pyaco._util.errors import InputError, quote
from pyaco.plot._canvas import BLUE, ORANGE, axes_for

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SIZE = (9.0, 4.5)


def convergence(result: Result, *, ax: "Axes | None" = None) -> "Axes":
    """The best Lmax so far and each iteration's best, against the lower bound.

    `result` comes from `solve`. It is drawn on `ax`, or else on a new figure.
    """
    if not isinstance(result, Result):
        raise InputError(f"expected a Result, not {quote(result)}; pyaco.solve makes one")
    ax = axes_for(ax, SIZE)
    tidy = Rounding(result.instance)
    # A method without iterations is a single point.
    steps, best, latest = np.array(result.history or [(0, result.lmax, result.lmax)], float).T
    ax.plot(steps, tidy.all(latest), ".", color=ORANGE, ms=4, label="iteration's best")
    ax.step(
        steps, tidy.all(best), "-o", where="post", color=BLUE, markevery=[-1], label="best so far"
    )
    bound, kind = (
        tidy(result.lower_bound),
        "optimum" if result.status == "optimal" else "lower bound",
    )
    ax.axhline(bound, color="black", ls="--", lw=1, label=kind)
    ax.set(xlabel="iteration", ylabel="Lmax")
    ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    title = f"{result.method}: Lmax = {show(tidy(result.lmax))}, {kind} {show(bound)}"
    ax.set_title(title, loc="left", parse_math=False)
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return ax
