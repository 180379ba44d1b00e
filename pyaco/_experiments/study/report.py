"""A study's report in Markdown, with the thesis's means beside ours."""

from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from statistics import fmean

import numpy as np

from pyaco._experiments.generator import RELEASE_RULES, Problem
from pyaco._experiments.study import report_plots
from pyaco._experiments.study.outcomes import METHOD_NAMES, Outcomes, estimate_over
from pyaco._experiments.study.thesis_tables import CLASS_TABLES, VARIANT_TABLES
from pyaco._util import files
from pyaco._util.arrays import Times
from pyaco._util.display import fixed, markdown, p_value
from pyaco.plot._canvas import save_figure

# For each of the tables 3 to 7: its subject, and the size of its problems.
_SUBJECTS = {
    3: ("excluding the candidates", 100),
    4: ("start rules", 100),
    5: ("visibility factors", 100),
    6: ("aco4 and aco5", 50),
    7: ("aco4 and aco5", 200),
}
_PAIRS = (
    ("excluding the candidates", "aco2", "aco1"),
    ("selective against last", "aco2", "aco3"),
    ("random against last", "aco4", "aco3"),
    ("random against selective", "aco4", "aco2"),
    ("equation 14 against 13", "aco5", "aco4"),
    ("equation 15 against 13", "aco6", "aco4"),
    ("against annealing", "colony", "annealing"),
    ("against tabu search", "colony", "tabu"),
    ("against Schrage's rule", "colony", "schrage"),
)
_RIVALS = ("colony", "annealing", "tabu")


def write_report(outcomes: Outcomes, folder: Path, max_iterations: int | None) -> Path:
    save_figure(report_plots.classes(outcomes), folder / "classes.png")
    save_figure(report_plots.losses(outcomes), folder / "losses.png")
    cut = "" if max_iterations is None else f" Runs were cut off at {max_iterations} iterations."
    seeds = f"{outcomes.seed_count} seed{'s' * (outcomes.seed_count > 1)}"
    parts = [
        "# The thesis's comparisons, rerun",
        f"Figures are per cent of improvement over EDD, on {len(outcomes.problems)} problems under "
        f"each release rule, averaged over {seeds}.{cut} "
        "A ± is the 95 % t interval of a mean over problems, from their spread within the classes "
        "of size and TF. The thesis's problems were not "
        "published, so only means can be compared; its means are worked out from its rows. "
        '"colony" is the better of aco4 and aco5, and "exact" the proven optimum. '
        "Every run is in [runs.csv](runs.csv).",
        *_overall(outcomes),
        *_variants(outcomes),
        *_classes(outcomes),
        *_pairs(outcomes),
    ]
    files.save(folder / "report.md", ("\n\n".join(parts) + "\n").encode())
    return folder / "report.md"


def _interval(problems: Sequence[Problem], values: Times) -> str:
    found = estimate_over(problems, values)
    return f"{fixed(found.mean)} ± {fixed(found.margin)}"


def _overall(outcomes: Outcomes) -> Iterator[str]:
    yield "## All problems"
    yield "![Points lost against the optimum, by method](losses.png)"
    for rule in RELEASE_RULES:
        best = outcomes.gains(rule, "exact", outcomes.problems)
        rows = [("method", "improvement", "points lost", "optimal runs", "ms a run")]
        for method in (*METHOD_NAMES[:6], "colony", *METHOD_NAMES[6:]):
            gains = outcomes.gains(rule, method, outcomes.problems)
            share, seconds = outcomes.share_optimal(rule, method), outcomes.seconds(rule, method)
            rows.append(
                (
                    method,
                    _interval(outcomes.problems, gains),
                    _interval(outcomes.problems, best - gains),
                    f"{share:.0%}",
                    fixed(1000 * seconds, 1),
                )
            )
        yield f'Release rule "{rule}":'
        yield markdown(rows)


def _variants(outcomes: Outcomes) -> Iterator[str]:
    yield "## The variants (tables 3 to 7)"
    for number, (subject, size) in _SUBJECTS.items():
        if size not in outcomes.sizes:
            continue
        rows = [("method", "thesis", *(f'ours, "{rule}"' for rule in RELEASE_RULES))]
        for method, published in VARIANT_TABLES[number].items():
            problems = outcomes.select(size)[: len(published)]
            ours = (
                _interval(problems, outcomes.gains(rule, method, problems))
                for rule in RELEASE_RULES
            )
            rows.append((method, fixed(fmean(published)), *ours))
        yield f"Table {number}, {subject}, on {problems[0].name} to {problems[-1].name}:"
        yield markdown(rows)


def _classes(outcomes: Outcomes) -> Iterator[str]:
    yield "## The colony and its rivals (tables 8 to 19)"
    yield "![Class means, ours and the thesis's](classes.png)"
    ours = (*_RIVALS, "schrage", "hybrid", "exact")
    for rule in RELEASE_RULES:
        rows: list[Sequence[object]] = [
            ("table", "n", "TF = RDD", *(f"thesis: {method}" for method in _RIVALS), *ours)
        ]
        for number, ((size, factor), published) in enumerate(CLASS_TABLES.items(), 8):
            if problems := outcomes.select(size, factor):
                theirs = (fixed(fmean(published[method])) for method in _RIVALS)
                found = (
                    _interval(problems, outcomes.gains(rule, method, problems)) for method in ours
                )
                rows.append((number, size, factor, *theirs, *found))
        yield f'Release rule "{rule}":'
        yield markdown(rows)


def _pairs(outcomes: Outcomes) -> Iterator[str]:
    yield "## Paired comparisons"
    yield (
        "The first method's improvement less the second's, problem by problem, with the p value "
        "of a paired t test within classes. They are not corrected for the number of comparisons."
    )
    groups: dict[str, Sequence[Problem]] = {"all problems": outcomes.problems}
    if 100 in outcomes.sizes:
        groups["prob1001 to prob10010, as in tables 3 to 5"] = outcomes.select(100)[:10]
    for title, problems in groups.items():
        rows = [("question", "methods", "rule", "difference", "p", "better / tied / worse")]
        for (question, first, second), rule in product(_PAIRS, RELEASE_RULES):
            gaps = outcomes.gains(rule, first, problems) - outcomes.gains(rule, second, problems)
            tally = " / ".join(str(np.sum(np.sign(gaps.round(9)) == sign)) for sign in (1, 0, -1))
            p = p_value(estimate_over(problems, gaps).p)
            rows.append(
                (question, f"{first} − {second}", rule, _interval(problems, gaps), p, tally)
            )
        yield f"On {title}:"
        yield markdown(rows)
