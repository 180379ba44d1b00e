"""Shops of awkward shapes. Each runs in a process of its own, so that its memory can be
measured."""

import csv
import json
import random
import resource
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from time import perf_counter

from figure import Figure, seconds
from shops import WEEK, write_export

import pyaco


def _written(path: Path, rows: list[list[object]]) -> Path:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


def many_families(folder: Path, families: int) -> float:
    """15,000 steps with 15 choices, on 100 machines. Returns the time under a limit of 0.3 s."""
    draw, rows = random.Random(1), [["Order", "Machine", "Minutes", "Family", "Due"]]
    for order in range(15_000):
        machines = "; ".join(f"M{k}" for k in draw.sample(range(100), 15))
        due = date(2027, 3, 2) + timedelta(draw.randrange(15))
        rows.append([order, machines, draw.randint(10, 90), f"F{draw.randrange(families)}", due])
    shop = pyaco.read_shop(_written(folder / "orders.csv", rows), changeover_time="20min", **WEEK)
    return seconds(pyaco.plan, shop, objective="tardiness", time_limit=0.3)


def separate_machines(folder: Path, machines: int) -> float:
    draw, rows = random.Random(1), [["Order", "Machine", "Hours", "Due"]]
    for order in range(10 * machines):
        due = date(2027, 3, 1) + timedelta(draw.randrange(4))
        rows.append([order, f"M{order % machines}", draw.randint(1, 12), due])
    shop = pyaco.read_shop(_written(folder / "orders.csv", rows), **WEEK)
    return seconds(pyaco.plan, shop, time_limit=1)


def to_a_page(folder: Path, years_late: int) -> float:
    """50,000 steps, from the files on."""
    export, began = write_export(folder, 10_000, 250), perf_counter()
    found = pyaco.plan(*export, time_limit=0, **WEEK | {"origin": f"{2027 + years_late}-03-01"})
    found.write(folder / "plan.html")
    return perf_counter() - began


def wide_stages(_: Path, width: int) -> float:
    steps = [pyaco.Step({k % 50: 1 + k % 7}, number=1 + k // width) for k in range(2 * width)]
    return seconds(pyaco.plan, pyaco.Shop([pyaco.Order("A", steps)]), time_limit=0)


def first_plan(_: Path, steps: int, resources: int) -> float:
    """On 500 machines. A step needs one of 400 tools, and one of the two people with its skill."""
    draw, calendar = random.Random(1), pyaco.Calendar(WEEK["shifts"])
    start = date.fromisoformat(WEEK["origin"])

    def step() -> pyaco.Step:
        needs = [
            pyaco.Need(f"T{draw.randrange(400)}"),
            pyaco.Need(f"S{draw.randrange(50)}", during="setup"),
        ]
        times = {f"M{draw.randrange(500)}": draw.randint(10, 200)}
        return pyaco.Step(times, setup=10, needs=needs if resources else ())

    orders = [
        pyaco.Order(
            k, [step() for _ in range(5)], due=start + timedelta(draw.randrange(steps // 2000 + 5))
        )
        for k in range(steps // 5)
    ]
    tools = [pyaco.Resource(f"T{k}") for k in range(400)]
    people = [pyaco.Resource(f"P{k}", skills=[f"S{k // 2}"], calendar=calendar) for k in range(100)]
    machines = [pyaco.Machine(f"M{k}", calendar=calendar) for k in range(500)]
    shop = pyaco.Shop(
        orders, machines, resources=[*tools, *people][:resources], origin=start, time_unit="minutes"
    )
    return min(seconds(pyaco.plan, shop, objective="tardiness", time_limit=0) for _ in range(2))


def _apart(case: object, *sizes: int) -> tuple[float, float]:
    """Return its seconds and its megabytes."""
    command = [sys.executable, __file__, case.__name__, *map(str, sizes)]
    return tuple(json.loads(subprocess.check_output(command)))


def measure() -> Iterator[Figure]:
    for families in (1500, 5000):
        time, memory = _apart(many_families, families)
        yield Figure(
            f"{families:,} families on 100 machines, under a limit of 0.3 s", time, "s", "<=", 0.5
        )
        yield Figure("  its memory", memory, "MB", "<", 500)
    yield Figure(
        "2,000 separate machines, under a limit of 1 s",
        _apart(separate_machines, 2000)[0],
        "s",
        "<=",
        1.2,
    )
    usual, late = (_apart(to_a_page, years)[0] for years in (-1, 1))
    yield Figure("50,000 late steps to a page, over timely ones", late / usual, "x", "<=", 1.5)
    yield Figure("two stages of 2,000 parallel steps", _apart(wide_stages, 2000)[1], "MB", "<", 200)
    (bare, _), (small, _), (time, memory) = (
        _apart(first_plan, *sizes) for sizes in ((100_000, 0), (10_000, 500), (100_000, 500))
    )
    yield Figure("100,000 steps with 500 resources, over without", time / bare, "x", "<=", 3)
    yield Figure("  over a tenth of them", time / small, "x", "<=", 15)
    yield Figure("  their memory", memory, "MB", "<", 700)


if __name__ == "__main__":
    warnings.simplefilter("ignore", pyaco.InputNotice)
    with tempfile.TemporaryDirectory() as name:
        taken = globals()[sys.argv[1]](Path(name), *map(int, sys.argv[2:]))
    print(json.dumps([taken, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024]))
