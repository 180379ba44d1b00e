"""What tuning found, as tables and as a plot."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from pyaco._experiments.stats import Analysis, estimate
from pyaco._experiments.tuning.design import FACTORS
from pyaco._solver.methods import ACO
from pyaco._util.display import columns, fixed, p_value, show
from pyaco.plot._canvas import BLUE, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Tuning:
    """The outcome of `tune`. Printing it gives the report.

    `tuned` is the colony to pass to `solve`, and `untuned` the one that was given. `analysis` has
    `anova`, `regression`, `r_squared`, `adjusted_r_squared` and `level_means`; it is None if the
    `responses` do not vary. `confirmation` has a pair of mean Lmax values for each fresh seed:
    untuned, and at the minimum of the surface. If that minimum proves worse, it is `rejected`.
    In both those cases `tuned` is `untuned`.
    """

    tuned: ACO
    untuned: ACO
    responses: list[float]
    analysis: Analysis | None
    confirmation: list[tuple[float, float]]
    rejected: ACO | None = None

    @property
    def _factors(self) -> tuple[str, ...]:
        return tuple(self.analysis.level_means) if self.analysis else FACTORS

    def __hash__(self) -> int:
        return hash((self.tuned, *self.responses))

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={show(getattr(self.tuned, name))}" for name in self._factors)
        return f"<Tuning of {self.tuned.name}: {values}>"

    def __str__(self) -> str:
        if self.analysis is None:
            return (
                f"All {len(self.responses)} runs of the design gave an Lmax of "
                f"{self.responses[0]:.12g}, so there is nothing to tune. Try harder instances."
            )
        colonies = {"default": self.untuned, "tuned": self.rejected or self.tuned}
        values = [
            (key, *(getattr(each, name) for name in self._factors))
            for key, each in colonies.items()
        ]
        parameters = columns([("", *self._factors), *values])
        parts = (
            _anova(self.analysis),
            _regression(self.analysis),
            f"Minimum of the surface\n{parameters}",
        )
        return "\n\n".join([*parts, _confirmation(self.confirmation)])


def _anova(analysis: Analysis) -> str:
    rows = [
        (source, df, fixed(squares, 1), fixed(mean, 1), fixed(f), p_value(p))
        for source, df, squares, mean, f, p in analysis.anova
    ]
    return "Analysis of variance of Lmax\n" + columns(
        [("source", "df", "SS", "MS", "F", "p"), *rows]
    )


def _regression(analysis: Analysis) -> str:
    rows = [
        (name, f"{coefficient:.5g}", f"{error:.4g}", fixed(t), p_value(p))
        for name, coefficient, error, t, p in analysis.regression
    ]
    table = columns([("term", "coefficient", "SE", "t", "p"), *rows])
    fit = f"R² = {analysis.r_squared:.1%}, adjusted {analysis.adjusted_r_squared:.1%}"
    return f"Second-order regression\n{table}\n{fit}"


def verdict_of(pairs: list[tuple[float, float]]) -> str | None:
    """Which parameters are clearly better: "tuned", "default", or neither."""
    change = estimate([tuned - untuned for untuned, tuned in pairs])
    if abs(change.mean) <= change.margin:
        return None
    return "tuned" if change.mean < 0 else "default"


def _confirmation(pairs: list[tuple[float, float]]) -> str:
    untuned, tuned = np.array(pairs).T
    rows = [
        (label, *map(fixed, (values.mean(), values.std(ddof=1), values.min(), values.max())))
        for label, values in (("default", untuned), ("tuned", tuned))
    ]
    change = estimate(tuned - untuned)
    verdict = {
        None: "no clear difference",
        "tuned": "the tuned parameters are better",
        "default": "the default parameters are better, so keep those",
    }[verdict_of(pairs)]
    return (
        f"Confirmation on {len(pairs)} fresh seeds\n"
        f"{columns([('', 'mean Lmax', 'SD', 'least', 'greatest'), *rows])}\n"
        f"tuned - default = {fixed(change.mean)} ± {fixed(change.margin)} (95 %): {verdict}"
    )


def main_effects(analysis: Analysis, runs: int) -> "Figure":
    figure = new_figure(2 * len(analysis.level_means), 3.4)
    error = np.sqrt(analysis.anova[-1].mean_square / (runs / 3))
    panels = figure.subplots(1, len(analysis.level_means), sharey=True)
    for ax, effect in zip(panels, analysis.anova, strict=False):
        means = analysis.level_means[effect.source]
        ax.errorbar(list(means), list(means.values()), error, fmt="-o", color=BLUE, capsize=3)
        ax.axhline(np.mean(list(means.values())), color="0.6", ls="--", lw=1)
        title = f"p = {p_value(effect.p)}".replace("= <", "< ")
        ax.set(xticks=list(means), xlabel=effect.source, title=title, xmargin=0.15)
    panels[0].set_ylabel("mean Lmax ± standard error")
    figure.suptitle("Main effects")
    return figure
