"""A colony's pheromone trail, as a heat map."""

from typing import TYPE_CHECKING

import numpy as np

from pyaco._model.instance import order_of
from pyaco._model.rounding import Rounding
from pyaco._solver.watching import Snapshot
from pyaco._util.display import show
from pyaco._util.errors import InputError, quote
from pyaco.plot._canvas import axes_for, fonts_for, label_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SIZE = (8.0, 7.0)

_MOST_LABELS = 50


def trail(snapshot: Snapshot, *, ax: "Axes | None" = None) -> "Axes":
    """The trail of a `snapshot` from `pyaco.iterations`, drawn on `ax` or else on a new figure.

    The jobs stand in the order of the best sequence so far. A trail that has settled on that
    sequence is therefore a diagonal line.
    """
    if not isinstance(snapshot, Snapshot):
        raise InputError(
            f"expected a Snapshot, not {quote(snapshot)}; pyaco.iterations yields them"
        )
    with fonts_for(snapshot.sequence):
        ax = axes_for(ax, SIZE)
        order = order_of(snapshot.instance, snapshot.sequence)
        ticks = range(0, len(order), -(-len(order) // _MOST_LABELS))
        names = [label_of(snapshot.sequence[k]) for k in ticks]
        if snapshot.method.trail == "pairs":
            levels, rows = snapshot.trail[np.ix_(order, order)], names
            ax.set(xlabel="to job", ylabel="from job")
        else:
            levels, rows = snapshot.trail[:, order], [str(k + 1) for k in ticks]
            ax.set(xlabel="job", ylabel="place")
        image = ax.imshow(levels, cmap="Blues", norm="log" if levels.min() > 0 else "linear")
        ax.figure.colorbar(image, ax=ax, label="τ", shrink=0.8)
        ax.set_xticks(ticks, names, rotation=90, fontsize=7, parse_math=False)
        ax.set_yticks(ticks, rows, fontsize=7, parse_math=False)
        best = show(Rounding(snapshot.instance)(snapshot.best))
        title = (
            f"{snapshot.method.name}: the trail after iteration {snapshot.iteration}\n"
            f"The jobs are in the order of the best sequence, whose Lmax is {best}"
        )
        ax.set_title(title, loc="left", fontsize=10, parse_math=False)
    return ax
