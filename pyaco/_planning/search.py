"""Sequencing all the machines at once, within one time limit."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from threading import Event
from time import perf_counter

from pyaco._model.ids import JobId
from pyaco._model.instance import Instance
from pyaco._model.result import Interrupted, Result
from pyaco._solver.loop import Limits, run
from pyaco._solver.methods import Best

DEFAULT_SECONDS = 10

_SEED = 1
_SHARED_EFFORT = 1.6  # which one core gets through in well under the default limit
_WAIT_SECONDS = 0.1


def search_all(
    machines: Sequence[tuple[Instance, Sequence[JobId] | None]],
    seconds: float,
    workers: int,
    progress: Callable[[int, int], object] | None,
) -> tuple[list[Result], bool]:
    """For each instance and its initial sequence, a result; and whether Ctrl-C ended them.

    The work is counted, and shared by machine and not by core, so any computer that gets through
    it in time finds the same plan.
    """
    count, stop, deadline = len(machines), Event(), perf_counter() + seconds
    scale = 1 if seconds == math.inf else seconds / DEFAULT_SECONDS
    effort = scale * min(1, _SHARED_EFFORT / count)

    def pulse(_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt

    def search(index: int) -> Result:
        jobs, initial = machines[index]
        rounds_left = math.ceil((count - index) / workers)
        limits = Limits(max(deadline - perf_counter(), 0) / rounds_left, effort=effort)
        try:
            return run(jobs, Best(then="late"), _SEED, limits, initial, pulse=pulse)
        except Interrupted as interruption:
            return interruption.result

    with ThreadPoolExecutor(workers) as pool:
        futures = [pool.submit(search, index) for index in range(count)]
        was_interrupted = False
        try:
            while waiting := wait(futures, _WAIT_SECONDS).not_done:
                if progress:
                    progress(count - len(waiting), count)
        except KeyboardInterrupt:
            was_interrupted = True
        finally:
            stop.set()
    return [future.result() for future in futures], was_interrupted
