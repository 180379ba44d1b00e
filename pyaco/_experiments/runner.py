"""Runs many solves: on threads, or on any executor."""

import secrets
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    CancelledError,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextlib import closing
from itertools import islice
from threading import Event
from time import perf_counter
from typing import NamedTuple, TypeAlias

from pyaco._experiments.journal import Journal, Run
from pyaco._model.instance import Instance
from pyaco._model.rounding import Rounding
from pyaco._solver.loop import Limits, run
from pyaco._solver.methods import Method
from pyaco._util import checks
from pyaco._util.errors import InputError, quote

ProgressReport: TypeAlias = Callable[[int, int], object]  # runs done, and in all

MAX_RUNS = 1_000_000

_LEAST_SUBMITTED = 32
_WAIT_SECONDS = 0.1  # on Windows, a wait without a timeout is deaf to Ctrl-C


class Task(NamedTuple):
    labels: Mapping[str, object]  # the first columns of its row in a journal
    instance: Instance
    method: Method
    seed: int | None
    limits: Limits = Limits()


def check_run_count(count: int) -> None:
    if count > MAX_RUNS:
        raise InputError(f"that would be {count:,} runs; the limit is {MAX_RUNS:,}")


def seed_list(seeds: int | Iterable[int]) -> list[int]:
    """A count stands for the seeds from 1 to it."""
    if not isinstance(seeds, Iterable):
        return list(range(1, checks.whole("seeds", seeds, 1, MAX_RUNS) + 1))
    listed = [checks.whole("a seed", s, 0, checks.MAX_SEED) for s in islice(seeds, MAX_RUNS + 1)]
    if not listed or len(set(listed)) < len(listed):
        raise InputError("seeds must be a count, or a list without repeats")
    return listed


def perform(task: Task, cancelled: Event | None, token: str) -> Run:
    """The token is there to differ, since Dask runs equal calls only once."""

    def pulse(_: object) -> None:
        if cancelled and cancelled.is_set():
            raise CancelledError

    result = run(task.instance, task.method, task.seed, task.limits, pulse=pulse)
    found, tidy = Run(*(getattr(result, name) for name in Run._fields)), Rounding(task.instance)
    return found._replace(lmax=tidy(found.lmax), lower_bound=tidy(found.lower_bound))


class Runner:
    def __init__(
        self,
        workers: int | None,
        jobs: int | None,
        executor: Executor | None,
        progress: ProgressReport | None,
    ) -> None:
        """`jobs` is the older name of `workers`."""
        if workers is not None and jobs is not None:
            raise InputError("give workers or its older name jobs, not both")
        if executor is not None and not hasattr(executor, "submit"):
            raise InputError(f"executor must be an Executor, not {quote(executor)}")
        checks.function("progress", progress)
        given = jobs if workers is None else workers
        self._workers = 1 if executor else checks.worker_count(given)
        self._executor = executor
        self._progress = progress
        self._given = 0  # the tasks of earlier calls, which the journal counts too
        self.journal: Journal | None = None

    def run(
        self, tasks: Sequence[Task], failures: dict[int, Exception] | None = None
    ) -> dict[int, Run]:
        """The runs by the index of their task, in order. Those in the journal are not run again.

        With `failures`, a task that cannot be run is noted there and the others go on.
        """
        first, self._given = self._given, self._given + len(tasks)
        identities = [{**task.labels, "seed": task.seed} for task in tasks]
        runs = self.journal.recall(first, identities) if self.journal else {}
        waiting = {k: task for k, task in enumerate(tasks) if k not in runs}
        self._report(first + len(runs))
        with closing(self._completed(waiting)) as completed:
            for done, (index, future) in enumerate(completed, first + len(runs) + 1):
                try:
                    runs[index] = future.result()
                except (InputError, MemoryError) as error:
                    if failures is None:
                        raise
                    failures[index] = error
                if self.journal and index in runs:
                    self.journal.add(first + index, tasks[index].labels, runs[index])
                self._report(done)
        return dict(sorted(runs.items()))

    def _report(self, done: int) -> None:
        if self._progress:
            self._progress(done, self._given)

    def _completed(
        self, tasks: Mapping[int, Task]
    ) -> Generator[tuple[int, Future[Run]], None, None]:
        """However it is left, no waiting task starts, and no thread of ours lives on.

        A cluster is slow to cancel a task, so only a few are submitted for each that runs.
        """
        # Threads will do, since the core runs without the interpreter's lock.
        executor = self._executor or ThreadPoolExecutor(self._workers)
        cancelled = None if self._executor else Event()
        waiting = iter(tasks.items())
        futures: dict[Future[Run], int] = {}
        began, busy_seconds = perf_counter(), 0.0
        try:
            while True:
                running = max(self._workers, int(busy_seconds / (perf_counter() - began + 1e-3)))
                room = max(_LEAST_SUBMITTED, 8 * running) - len(futures)
                for index, task in islice(waiting, max(room, 0)):
                    futures[executor.submit(perform, task, cancelled, secrets.token_hex(8))] = index
                if not futures:
                    return
                for future in wait(futures, _WAIT_SECONDS, FIRST_COMPLETED).done:
                    busy_seconds += 0 if future.exception() else future.result().runtime
                    yield futures.pop(future), future
        finally:
            for future in futures:
                future.cancel()
            if cancelled:
                cancelled.set()
                executor.shutdown()
