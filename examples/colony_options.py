"""How much of the colony's loss does each option win back, at equal numbers of ants built?

Run it from the project's root. It takes a few minutes, and needs SciPy.
"""

import sys
from collections import defaultdict
from pathlib import Path
from statistics import fmean

import pyaco

ITERATIONS = 200  # of 30 ants each, which is about the length of a default run
SEEDS = 5
OPTIONS = {
    "none: aco5": {},
    "candidates=0.1": {"candidates": 0.1},
    "choice=roulette": {"choice": "roulette"},
    "trail=positions": {"trail": "positions"},
    "trail=summation": {"trail": "summation"},
    "update=max-min": {"update": "max-min"},
    "local_search": {"local_search": True},
    "summation and local_search": {"trail": "summation", "local_search": True},
}


def report(files: list[Path], seeds: int = SEEDS, iterations: int = ITERATIONS) -> str:
    """Return a table of each option's loss on the `files`, in points of improvement over EDD."""
    # With this stall a run ends early only at the lower bound, where more ants cannot help.
    colonies = {name: pyaco.ACO(stall=iterations + 1, **each) for name, each in OPTIONS.items()}
    found = pyaco.compare(files, colonies, seeds=seeds, max_iterations=iterations)
    optima = {str(file): pyaco.solve(pyaco.read(file), "exact").improvement for file in files}
    losses = defaultdict(lambda: defaultdict(list))
    for row in found.rows:
        losses[row.method][row.instance].append(optima[row.instance] - row.improvement)

    plain, *_ = OPTIONS
    pairs = {pair.second: pair for pair in found.tests.pairs if pair.first == plain}
    means = {name: list(map(fmean, by_file.values())) for name, by_file in losses.items()}
    lines = [
        f"{'option':<28}{'loss':>6}{'worst':>7}{'won back':>10}{'better':>8}{'worse':>7}{'p':>8}"
    ]
    for name, own in means.items():
        line = f"{name:<28}{fmean(own):6.2f}{max(own):7.1f}"
        if pair := pairs.get(name):
            won = fmean(means[plain]) - fmean(own)
            line += f"{won:10.2f}{pair.losses:8}{pair.wins:7}{pair.p_holm:8.3f}"
        lines.append(line)
    return "\n".join(lines)


if __name__ == "__main__":
    print(report(list(map(Path, sys.argv[1:])) or sorted(Path("legacy_instances").glob("*.txt"))))
