"""The thesis's way of tuning: a factorial design, a response surface, and its minimum."""

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from itertools import count, islice
from pathlib import Path

import numpy as np

from pyaco._experiments.inputs import Instances, gather
from pyaco._experiments.journal import Journal, fingerprint
from pyaco._experiments.runner import MAX_RUNS, ProgressReport, Runner, Task, check_run_count
from pyaco._experiments.stats import analyse
from pyaco._experiments.tuning import design
from pyaco._experiments.tuning.findings import Tuning, main_effects, verdict_of
from pyaco._io.parameters import write_parameters
from pyaco._solver import native
from pyaco._solver.loop import limits
from pyaco._solver.methods import ACO, Method, method_named
from pyaco._util import checks, files
from pyaco._util.arrays import Times
from pyaco._util.errors import InputError, require
from pyaco._util.files import FilePath
from pyaco.plot._canvas import save_figure

DEFAULT_CONFIRMATIONS = 30


def tune(
    instances: Instances,
    method: str | Method = "aco",
    *,
    levels: Mapping[str, Iterable[float]] | None = None,
    replicates: int = 1,
    confirmations: int = DEFAULT_CONFIRMATIONS,
    seed: int = 1,
    time_limit: float | None = None,
    max_iterations: int | None = None,
    output: FilePath | None = None,
    workers: int | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    progress: ProgressReport | None = None,
) -> Tuning:
    """Tune a colony's q0, rho_local, rho_global, alpha, beta and phi for the least mean Lmax.

    `method` is the colony, and `instances` what it is tuned on. `levels` gives three values for any
    of those, in place of the thesis's, or for ants, candidates or stall, which are then tuned too.
    The 81 settings are run `replicates` times, and the result is checked on `confirmations` seeds.
    Every run has a seed of its own, counted from `seed`. The folder `output` gets the runs, the
    report, the plot and parameters.json, and lets an interrupted call resume. `time_limit`,
    `max_iterations`, `workers`, `jobs`, `executor` and `progress` are as in `compare`.
    """
    runner = Runner(workers, jobs, executor, progress)
    require("scipy", "study")
    if output is not None:
        require("matplotlib", "study")
    colony = method_named(method)
    if not isinstance(colony, ACO):
        raise InputError(f"only the thesis's colony can be tuned, not {colony.name}")
    chosen = design.choose_levels(levels)
    replicates = checks.whole("replicates", replicates, 1, MAX_RUNS)
    confirmations = checks.whole("confirmations", confirmations, 2, MAX_RUNS)
    seed = checks.whole("seed", seed, 0, checks.MAX_SEED - MAX_RUNS)
    stops = limits(time_limit, max_iterations)
    found, errors = gather(instances)
    if errors or not found:
        raise InputError("\n".join(errors.values()) or "there are no instances to tune on")
    for each in found.values():
        colony._check(each)
    check_run_count(len(found) * (len(design.CODED_RUNS) * replicates + 2 * confirmations))

    settings = {
        "experiment": "tune",
        "instances": fingerprint(found.values()),
        "parameters": colony._parameters(),
        "levels": chosen,
        "replicates": replicates,
        "confirmations": confirmations,
        "seed": seed,
        "limits": [None if limit == np.inf else limit for limit in stops[:2]],
    }
    runner.journal = journal = None if output is None else Journal(output, settings)

    def measure(trials: Sequence[tuple[str, ACO, int]]) -> Times:
        """The mean Lmax over the instances, for each stage, colony and seed."""
        tasks = []
        for stage, each, its_seed in trials:
            values = {name: getattr(each, name) for name in chosen}
            for name, instance in found.items():
                labels = {"stage": stage, "instance": name, **values}
                tasks.append(Task(labels, instance, each, its_seed, stops))
        lmax = [run.lmax for run in runner.run(tasks).values()]
        means: Times = np.reshape(lmax, (-1, len(found))).mean(axis=1)
        return means

    seeds = count(seed)
    points = np.tile(design.design_points(chosen), (replicates, 1))
    at = partial(design.colony_at, colony, chosen)
    responses = measure([("design", at(point), next(seeds)) for point in points])
    tuning = Tuning(colony, colony, responses.tolist(), None, [])
    # Below this, decimals differ by rounding alone.
    if np.ptp(responses) > max(map(native.tolerance, found.values())):
        analysis = analyse(list(chosen), points, responses)
        tuned = at(np.round(analysis.minimum(design.bounds_of(chosen)), 4))
        fresh = islice(seeds, confirmations)
        trials = [
            (*pair, each) for each in fresh for pair in (("default", colony), ("tuned", tuned))
        ]
        pairs = [(before, after) for before, after in measure(trials).reshape(-1, 2).tolist()]
        tuning = Tuning(tuned, colony, tuning.responses, analysis, pairs)
        if verdict_of(pairs) == "default":
            tuning = replace(tuning, tuned=colony, rejected=tuned)
    if journal:
        _save(tuning, journal.folder)
    return tuning


def _save(tuning: Tuning, folder: Path) -> None:
    files.save(folder / "report.txt", f"{tuning}\n".encode())
    write_parameters(tuning.tuned, folder / "parameters.json")
    if tuning.analysis:
        figure = main_effects(tuning.analysis, len(tuning.responses))
        save_figure(figure, folder / "main_effects.png")
