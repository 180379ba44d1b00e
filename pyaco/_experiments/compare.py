"""Methods side by side, over instances and seeds."""

import importlib.util
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import chain, count, product
from statistics import fmean
from typing import Any, NamedTuple, TypeAlias

from pyaco._experiments.inputs import Instances, gather
from pyaco._experiments.journal import Run
from pyaco._experiments.ranking import Tests, Values, mean_ranks, tests_of
from pyaco._experiments.runner import ProgressReport, Runner, Task, check_run_count, seed_list
from pyaco._io.writing import TABLE_FORMATS, encode_table, format_for
from pyaco._model.instance import constraints_of
from pyaco._model.rounding import Rounding
from pyaco._model.times import of_one_type, plain
from pyaco._solver.loop import Limits, limits
from pyaco._solver.methods import METHODS, Method, label_of, method_named
from pyaco._solver.methods.functions import Function, Sequencer
from pyaco._util import checks, files
from pyaco._util.display import columns, fixed, show
from pyaco._util.errors import InputError, quote, require
from pyaco._util.files import FilePath

DEFAULT_METHODS = ("schrage", "aco", "annealing", "tabu", "genetic", "hybrid")
DEFAULT_WITH_CONSTRAINTS = ("schrage", "hybrid", "best")
DEFAULT_PROOF_TIME = 2.0

Given: TypeAlias = str | Method | Sequencer


class Row(NamedTuple):
    instance: str
    method: str
    seed: int
    lmax: float
    gap: float
    gap_to: str
    improvement: float | None
    status: str
    runtime: float


@dataclass(frozen=True, repr=False)
class Comparison:
    """`rows` has a named tuple for each run, and `errors` a message for each file that failed.

    A row's fields are instance, method, seed, lmax, gap, gap_to ("optimum" or "bound"),
    improvement, status and runtime. Printing a comparison gives a table of means over the seeds,
    and for several instances the `ranks` and the `tests`.
    """

    rows: list[Row]
    errors: dict[str, str]

    @property
    def ranks(self) -> dict[str, float]:
        """Each method's mean rank over the instances, by its mean Lmax there. The best is 1."""
        return mean_ranks(self._mean_lmaxes())

    @property
    def tests(self) -> Tests:
        """Whether the methods differ by more than chance, over the instances. It needs SciPy.

        `friedman` has a `statistic` and a `p` for all at once. It is None with fewer than three
        methods or two instances. `pairs` has Wilcoxon's test for each pair: its `first` and
        `second` method, the first's `wins` and `losses`, the `statistic`, `p`, and `p_holm`, which
        is p with Holm's correction for the number of pairs.
        """
        require("scipy", "study")
        return tests_of(self._mean_lmaxes())

    def _whole_instances(self) -> set[str]:
        """Methods can be compared only on the instances on which every run ended."""
        each_run = len({(row.method, row.seed) for row in self.rows})
        runs = Counter(row.instance for row in self.rows)
        return {name for name in runs if runs[name] == each_run}

    def _mean_lmaxes(self) -> Values:
        whole = self._whole_instances()
        lmaxes: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
        for row in self.rows:
            if row.instance in whole:
                lmaxes[row.method][row.instance].append(row.lmax)
        return {method: list(map(fmean, runs.values())) for method, runs in lmaxes.items()}

    def write(self, path: FilePath) -> None:
        """Write the rows to `path`, as .csv, .tsv or .xlsx."""
        self._write(path, None)

    def _write(self, path: FilePath, format: str | None) -> None:
        format = format_for(path, TABLE_FORMATS, format)
        rows = [row._replace(lmax=plain(row.lmax), gap=plain(row.gap)) for row in self.rows]
        files.save(path, encode_table([Row._fields, *rows], format, "runs"))

    def __hash__(self) -> int:
        return hash(tuple(self.rows))

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.rows)} runs, with {len(self.errors)} errors>"

    def __str__(self) -> str:
        groups: dict[tuple[str, str], list[Row]] = defaultdict(list)
        for row in self.rows:
            groups[row.instance, row.method].append(row)
        instances, whole = {row.instance for row in self.rows}, self._whole_instances()
        for row in self.rows if len(instances) > 1 else []:
            if row.instance in whole:
                groups["(mean)", row.method].append(row)
        header = ("instance", "method", "Lmax", "gap ", "over EDD, %", "time, ms")
        table = columns([header, *((*key, *_means(rows)) for key, rows in groups.items())], left=2)
        note = "The gap is to the proven optimum."
        if any(row.gap_to == "bound" for row in self.rows):
            note = "The gap is to the optimum, or at a * to a lower bound."
        if 1 < len(instances) > len(whole):
            covered = f"{len(whole)} of {len(instances)} instances"
            note += f" The means cover the {covered} with every run."
        parts = [table, note]
        if len(whole) > 1 and len(ranks := self.ranks) > 1:
            best_first = sorted(ranks.items(), key=lambda each: each[1])
            parts.append(
                columns([("method", "mean rank"), *((m, fixed(r)) for m, r in best_first)])
            )
            if importlib.util.find_spec("scipy"):
                parts.append(str(self.tests))
        return "\n\n".join(parts)


def _means(rows: Sequence[Row]) -> tuple[str, ...]:
    def mean(values: list[float]) -> str:
        return show(values[0]) if len(set(values)) == 1 else fixed(fmean(values))

    gains = [row.improvement for row in rows if row.improvement is not None]
    mark = "*" if any(row.gap_to == "bound" for row in rows) else " "
    return (
        mean([row.lmax for row in rows]),
        mean([row.gap for row in rows]) + mark,
        fixed(fmean(gains) if gains else None),
        fixed(1000 * fmean(row.runtime for row in rows), 1),
    )


def compare(
    instances: Instances,
    methods: Iterable[Given] | Mapping[str, Given] = DEFAULT_METHODS,
    *,
    seeds: int | Iterable[int] = 1,
    time_limit: float | None = None,
    max_iterations: int | None = None,
    proof_time: float = DEFAULT_PROOF_TIME,
    workers: int | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    progress: ProgressReport | None = None,
) -> Comparison:
    """Run each of the `methods` on each instance with each seed.

    `instances` are paths, instances, or a mapping of names to instances. A method is a name, an
    object, or a function that takes an Instance and a seed and returns a sequence of ids. Give a
    dict to name the methods yourself. `seeds` is a list, or a count from 1. `time_limit` and
    `max_iterations` hold for each run, except that of a function. The exact solver gets
    `proof_time` seconds to find each optimum. The runs go to `executor`, or else to `workers`
    threads (by default one a core; `jobs` is its older name). As they end, `progress` is
    called with the numbers done and in all.
    """
    runner = Runner(workers, jobs, executor, progress)
    found, errors = gather(instances)
    is_constrained = methods is DEFAULT_METHODS and any(map(constraints_of, found.values()))
    chosen = _labelled(DEFAULT_WITH_CONSTRAINTS if is_constrained else methods)
    runs = list(product(chosen, seed_list(seeds)))
    stops = limits(time_limit, max_iterations)
    proof = Limits(checks.real("proof_time", proof_time, 0))
    check_run_count(len(found) * len(runs))
    tasks: list[Task] = []
    for instance in found.values():
        tasks.append(Task({}, instance, METHODS["exact"], None, proof))
        tasks += [Task({}, instance, chosen[label], seed, stops) for label, seed in runs]
    failures: dict[int, Exception] = {}
    done = runner.run(tasks, failures)

    rows: list[Row] = []
    for number, name in enumerate(found):
        indices = range(number * (len(runs) + 1), (number + 1) * (len(runs) + 1))
        if failed := [failures[k] for k in indices if k in failures]:
            errors[name] = f"{name}: {failed[0]}"
        ended = [done[k] for k in indices if k in done]
        bound = max((run.lower_bound for run in ended), default=0)
        tidy = Rounding(found[name])
        is_optimum = any(tidy(run.lmax - bound) <= 0 for run in ended)
        rows += [
            _row(name, label, seed, done[k], tidy(max(done[k].lmax - bound, 0)), is_optimum)
            for (label, seed), k in zip(runs, indices[1:], strict=True)
            if k in done
        ]
    return Comparison(list(map(Row._make, of_one_type(rows))), errors)


def _row(name: str, label: str, seed: int, run: Run, gap: float, is_optimum: bool) -> Row:
    gap_to = "optimum" if is_optimum else "bound"
    return Row(name, label, seed, run.lmax, gap, gap_to, run.improvement, run.status, run.runtime)


def _method_of(given: Given) -> Method:
    if callable(given) and not isinstance(given, type):
        return Function(function=given)
    return method_named(given)


def _labelled(methods: Given | Iterable[Given] | Mapping[str, Given]) -> Mapping[str, Method]:
    """Without a name of the caller's, a label shows the changed parameters, or else a number."""
    chosen: dict[str, Method] = {}
    if isinstance(methods, Mapping):
        chosen = {str(name): _method_of(given) for name, given in methods.items()}
        if len(chosen) < len(methods):
            raise InputError(f"two methods have the same name, among {quote(list(methods))}")
    else:
        is_one = isinstance(methods, str) or not isinstance(methods, Iterable)
        listed: Any = [methods] if is_one else methods
        for given in listed:
            method = _method_of(given)
            label = given if isinstance(given, str) else label_of(method.name, method._parameters())
            labels = chain([label], (f"{label} #{number}" for number in count(2)))
            chosen[next(each for each in labels if chosen.get(each, method) == method)] = method
    if not chosen:
        raise InputError("there are no methods to compare")
    return chosen
