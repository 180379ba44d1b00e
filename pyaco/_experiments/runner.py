"""Runs many solves: on threads, or on any executor."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from threading import Event
from typing import NamedTuple, TypeAlias

from pyaco._experiments.journal import Journal, Run
from pyaco._model.instance import Instance
from pyaco._solver.loop import Limits, run
from pyaco._solver.methods import Method
from pyaco._util import checks
from pyaco._util.errors import InputError

ProgressReport: TypeAlias = Callable[[int, int], object]  # runs done, and in all

MAX_RUNS = 1_000_000
MAX_THREADS = 1024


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


def perform(task: Task, cancelled: Event | None = None) -> Run:
    def pulse(_: object) -> None:
        if cancelled and cancelled.is_set():
            raise CancelledError

    result = run(task.instance, task.method, task.seed, task.limits, pulse=pulse)
    return Run(*(getattr(result, name) for name in Run._fields))


@dataclass
class Runner:
    jobs: int | None = None
    executor: Executor | None = None
    progress: ProgressReport | None = None
    journal: Journal | None = None
    _given: int = 0  # the tasks of earlier calls, which the journal counts too

    def run(
        self, tasks: Sequence[Task], failures: dict[int, Exception] | None = None
    ) -> dict[int, Run]:
        """The runs by the index of their task, in order. Those in the journal are not run again.

        With `failures`, a task that cannot be run is noted there and the others go on.
        """
        first, self._given = self._given, self._given + len(tasks)
        stored = self.journal.runs if self.journal else {}
        runs = {k: stored[first + k] for k in range(len(tasks)) if first + k in stored}
        waiting = {k: task for k, task in enumerate(tasks) if k not in runs}
        self._report(first + len(runs))
        with self._submitted(waiting) as futures:
            for done, future in enumerate(as_completed(futures), first + len(runs) + 1):
                index = futures[future]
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
        if self.progress:
            self.progress(done, self._given)

    @contextmanager
    def _submitted(self, tasks: Mapping[int, Task]) -> Iterator[dict[Future[Run], int]]:
        """However the block is left, no waiting task starts, and no thread of ours lives on."""
        # Threads will do, since the core runs without the interpreter's lock.
        executor = self.executor or ThreadPoolExecutor(_thread_count(self.jobs))
        cancelled = None if self.executor else Event()
        futures: dict[Future[Run], int] = {}
        try:
            for index, task in tasks.items():
                futures[executor.submit(perform, task, cancelled)] = index
            yield futures
        finally:
            for future in futures:
                future.cancel()
            if cancelled:
                cancelled.set()
                executor.shutdown()


def _thread_count(jobs: int | None) -> int:
    if jobs is not None:
        return checks.whole("jobs", jobs, 1, MAX_THREADS)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
