"""Memory, the delay of a stop, large files, and the whole study. For Linux."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from time import perf_counter

import numpy as np
from figure import HARD, Figure, seconds

import pyaco
from pyaco._solver.methods import METHODS

MEMORY_SECONDS = 30
STOP_AFTER = 0.2
CONSTRAINED = ("best", "exact", "hybrid")

PEAK = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"


def in_new_process(code: str) -> tuple[float, float]:
    """Seconds, and the peak resident memory in MB."""
    script = f"import pyaco, time; t = time.time(); {code}; print(time.time() - t); {PEAK}"
    time, kilobytes = subprocess.check_output([sys.executable, "-IWignore", "-c", script]).split()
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

    call = call.replace("seed=1)", "seed=1, families=50, predecessors=0.1)", 1)
    peak = max(in_new_process(call.format(name, MEMORY_SECONDS))[1] for name in CONSTRAINED)
    yield Figure("  with 50 families and predecessors", peak, "MB", "<", 300)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    instances = pyaco.generate(10_000, seed=1), large_parity(), pyaco.read(HARD / "parity.txt")
    endless = [
        replace(each, stall=10**9) if hasattr(each, "stall") else each for each in METHODS.values()
    ]
    cases = [(jobs, method) for jobs in instances for method in endless]
    for chance in (0, 0.1):
        jobs = pyaco.generate(10_000, seed=1, families=50, predecessors=chance)
        cases += [(jobs, method) for method in endless if method.name in CONSTRAINED]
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


def order_list(count: int) -> str:
    """For 10 machines over a year, which they load to about nine tenths."""
    rng, lines = np.random.default_rng(1), ["Order,Customer,Machine,Colour,Hours,Release,Due"]
    for k in range(count):
        release = date(2027, 1, 11) + timedelta(int(rng.integers(365)))
        due, hours = (
            release + timedelta(int(rng.integers(2, 14))),
            rng.uniform(0.2, 1.8) * 20_000 / count,
        )
        lines.append(f"P-{k},C{k % 41},M{k % 10},{rng.integers(4)},{hours:.2f},{release},{due}")
    return "\n".join(lines)


def plan() -> Iterator[Figure]:
    call = (
        "pyaco.plan({!r}, shifts='Mon-Thu 07:00-12:00 13:00-17:30; Fri 07:00-13:00', holidays='ES',"
        " timezone='Europe/Madrid', origin='2027-01-11', changeover_time={}).write({!r})"
    )
    measured = []
    with tempfile.TemporaryDirectory() as folder:
        orders, workbook = Path(folder) / "orders.csv", Path(folder) / "plan.xlsx"
        for count in (5000, 50_000):
            orders.write_text(order_list(count))
            measured.append(in_new_process(call.format(str(orders), 1500 / count, str(workbook))))
    (time, peak), (long_time, high_peak) = measured
    yield Figure("5,000 orders on 10 machines, from CSV to a workbook", time, "s", "<", 15)
    yield Figure("  peak memory", peak, "MB")
    yield Figure("50,000 orders", long_time, "s")
    yield Figure("  peak memory", high_peak, "MB", "<=", round(10 * peak))


def study() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        yield Figure(
            "one seed of the study, on two threads",
            seconds(pyaco.study, folder, seeds=1, jobs=2),
            "s",
            "<",
            120,
        )
