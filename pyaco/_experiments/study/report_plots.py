"""The plots of a study's report."""

from statistics import fmean
from typing import TYPE_CHECKING

import numpy as np

from pyaco._experiments.generator import FACTORS, RELEASE_RULES
from pyaco._experiments.stats import estimate
from pyaco._experiments.study.outcomes import METHOD_NAMES, Outcomes, estimate_over
from pyaco._experiments.study.thesis_tables import CLASS_TABLES
from pyaco.plot._canvas import BLUE, ORANGE, VERMILION, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def classes(outcomes: Outcomes) -> "Figure":
    figure = new_figure(3.4 * len(outcomes.sizes) + 2.6, 6.4)
    shape = len(RELEASE_RULES), len(outcomes.sizes)
    panels = figure.subplots(*shape, sharex=True, sharey=True, squeeze=False)
    for (row, column), ax in np.ndenumerate(panels):
        rule, size = RELEASE_RULES[row], outcomes.sizes[column]
        for method, colour, marker in (("colony", BLUE, "o"), ("tabu", VERMILION, "s")):
            found = [
                estimate(outcomes.gains(rule, method, outcomes.select(size, f))) for f in FACTORS
            ]
            means, margins = [each.mean for each in found], [each.margin for each in found]
            style = {"color": colour, "marker": marker, "ms": 5}
            ax.errorbar(FACTORS, means, margins, capsize=3, label=f"{method}, ours", **style)
            published = [fmean(CLASS_TABLES[size, factor][method]) for factor in FACTORS]
            ax.plot(FACTORS, published, ls=":", mfc="white", label=f"{method}, thesis", **style)
        best = [outcomes.gains(rule, "exact", outcomes.select(size, f)).mean() for f in FACTORS]
        ax.plot(FACTORS, best, "k_", ms=18, label="optimum, ours")
        ax.set(title=f'{size} jobs, rule "{rule}"', xticks=FACTORS)
        ax.set(xlabel="TF = RDD", ylabel="improvement over EDD, %")
        ax.label_outer()
    panels[0, -1].legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return figure


def losses(outcomes: Outcomes) -> "Figure":
    figure = new_figure(8, 4.5)
    ax = figure.add_subplot()
    methods = METHOD_NAMES[:-1]
    for rule, shift, style in zip(
        RELEASE_RULES, (-0.15, 0.15), ((BLUE, "o"), (ORANGE, "s")), strict=True
    ):
        best = outcomes.gains(rule, "exact", outcomes.problems)
        found = [
            estimate_over(outcomes.problems, best - outcomes.gains(rule, each, outcomes.problems))
            for each in methods
        ]
        ax.errorbar(
            [each.mean for each in found],
            np.arange(len(methods)) + shift,
            xerr=[each.margin for each in found],
            color=style[0],
            fmt=style[1],
            capsize=3,
            label=f'rule "{rule}"',
        )
    ax.set_yticks(range(len(methods)), methods)
    ax.invert_yaxis()
    ax.set_xlabel("points of improvement over EDD lost against the optimum, with 95 % intervals")
    ax.grid(axis="x", color="0.9")
    ax.legend(frameon=False, loc="lower right")
    return figure
