"""Memory, the delay of a stop, large files, and the whole study. For Linux."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from time import perf_counter

import numpy as np
from figure import HARD, Figure, seconds

import pyaco
from pyaco._solver.methods import METHODS

MEMORY_SECONDS = 30
STOP_AFTER = 0.2

PEAK = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"


def in_new_process(code: str) -> tuple[float, float]:
    """Seconds, and the peak resident memory in MB."""
    script = f"import pyaco, time; t = time.time(); {code}; print(time.time() - t); {PEAK}"
    time, kilobytes = subprocess.check_output([sys.executable, "-I", "-c", script]).split()
    return float(time), int(kilobytes) * 1024 / 1e6


def large_parity() -> pyaco.Instance:
    """10,000 jobs on which no method can stop early."""
    even = 2 * np.random.default_rng(1).integers(1, 50, 9999)
    middle = int(even.sum()) // 2 | 1
    return pyaco.Instance([*even, 1], [0] * 9999 + [middle], [even.sum() + 1] * 9999 + [middle + 1])


def ctrl_c_delay(jobs: pyaco.Instance, method: object) -> float:
    timer = threading.Timer(STOP_AFTER, os.kill, (os.getpid(), signal.SIGINT))
    began = perf_counter()
    try:
        timer.start()
        pyaco.solve(jobs, method, seed=1)
        timer.cancel()
        timer.join()
    except KeyboardInterrupt:
        pass
    return perf_counter() - began - STOP_AFTER


def limits() -> Iterator[Figure]:
    call = "pyaco.solve(pyaco.generate(10_000, seed=1), {!r}, seed=1, time_limit={})"
    peaks = {
        name: in_new_process(call.format(name, MEMORY_SECONDS))[1]
        for name in METHODS
        if name != "aco"
    }
    worst = max(peaks, key=peaks.get)
    yield Figure(
        f"peak memory, n = 10,000, greatest of all methods ({worst})", peaks[worst], "MB", "<", 300
    )

    signal.signal(signal.SIGINT, signal.default_int_handler)
    instances = pyaco.generate(10_000, seed=1), large_parity(), pyaco.read(HARD / "parity.txt")
    endless = [
        replace(each, stall=10**9) if hasattr(each, "stall") else each for each in METHODS.values()
    ]
    cases = [(jobs, method) for jobs in instances for method in endless]
    overrun = max(
        seconds(pyaco.solve, *case, time_limit=limit) - limit
        for case in cases
        for limit in (0, STOP_AFTER)
    )
    yield Figure("worst overrun of a time limit, n = 10,000 and parity", overrun, "s", "<", 0.1)
    yield Figure(
        "worst delay after Ctrl-C", max(ctrl_c_delay(*case) for case in cases), "s", "<", 0.1
    )


def files() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        for n, extensions in ((100_000, "csv tsv"), (1_000_000, "txt csv tsv json xlsx")):
            jobs = pyaco.generate(n, seed=1)
            named = pyaco.Instance(
                jobs.processing / 4, jobs.release, jobs.due, [f"J{k}" for k in jobs.ids]
            )
            for extension in extensions.split():
                path = Path(folder) / f"jobs.{extension}"
                pyaco.write(named if extension == "tsv" else jobs, path)
                extension += ", with text ids and decimals" * (extension == "tsv")
                time, peak = in_new_process(f"pyaco.read({str(path)!r})")
                target = ("<", 10) if n == 1_000_000 else ()
                yield Figure(f"reading {n:,} jobs from .{extension}", time, "s", *target)
                yield Figure("  peak memory", peak, "MB")


def study() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        yield Figure(
            "one seed of the study, on two threads",
            seconds(pyaco.study, folder, seeds=1, jobs=2),
            "s",
            "<",
            120,
        )
