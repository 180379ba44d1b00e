"""The thesis's comparisons (sections 5.2 and 5.3), run on its 60-problem design."""

from collections.abc import Iterable
from concurrent.futures import Executor
from itertools import product
from pathlib import Path

from pyaco._experiments.generator import RELEASE_RULES, SIZES, SUITE
from pyaco._experiments.journal import Journal, fingerprint
from pyaco._experiments.runner import ProgressReport, Runner, Task, check_run_count, seed_list
from pyaco._experiments.study.outcomes import METHOD_NAMES, Outcomes
from pyaco._experiments.study.report import write_report
from pyaco._solver.loop import limits
from pyaco._solver.methods import METHODS
from pyaco._util.errors import InputError, quote, require
from pyaco._util.files import FilePath

DEFAULT_SEEDS = 5


def study(
    output: FilePath,
    *,
    seeds: int | Iterable[int] = DEFAULT_SEEDS,
    sizes: Iterable[int] = SIZES,
    max_iterations: int | None = None,
    workers: int | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    progress: ProgressReport | None = None,
) -> Path:
    """Rerun the thesis's tables 3 to 19 under both release rules, and return the report's path.

    The folder `output` gets runs.csv, report.md and its plots, and lets an interrupted call
    resume. For a quick look, leave out some `sizes` or set the heuristics' `max_iterations`.
    `seeds`, `workers`, `jobs`, `executor` and `progress` are as in `compare`.
    """
    runner = Runner(workers, jobs, executor, progress)
    require("scipy", "study")
    require("matplotlib", "study")
    seeds = seed_list(seeds)
    wanted = list(sizes) if isinstance(sizes, Iterable) else [sizes]
    if not wanted or any(size not in SIZES for size in wanted):
        raise InputError(f"sizes must be among {SIZES}, not {quote(sizes)}")
    stops = limits(None, max_iterations)
    problems = [problem for problem in SUITE if problem.size in wanted]
    instances = {
        (rule, each): each.instance(rule) for rule, each in product(RELEASE_RULES, problems)
    }
    check_run_count(len(seeds) * len(instances) * len(METHOD_NAMES))
    settings = {
        "experiment": "study",
        "seeds": seeds,
        "sizes": [size for size in SIZES if size in wanted],
        "max_iterations": None if max_iterations is None else stops.iterations,
        "instances": fingerprint(instances.values()),
        "methods": {name: METHODS[name]._parameters() for name in METHOD_NAMES},
    }
    runner.journal = journal = Journal(output, settings)
    tasks = [
        Task(
            {
                "release_rule": rule,
                "instance": problem.name,
                "n": problem.size,
                "tf": problem.factor,
                "method": name,
            },
            instance,
            METHODS[name],
            seed,
            limits(None, None) if name == "exact" else stops,
        )
        for seed, ((rule, problem), instance), name in product(
            seeds, instances.items(), METHOD_NAMES
        )
    ]
    runs = runner.run(tasks)
    outcomes = Outcomes(list(runs.values()), problems)
    return write_report(outcomes, journal.folder, max_iterations)
