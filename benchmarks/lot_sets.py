"""Readers for the collections of ovens, lines and shops with lots."""

import json
from datetime import datetime
from pathlib import Path

import pyaco
from pyaco import Machine, Order, Shop, Step


def read_ovens(path: Path) -> Shop:
    words = iter(path.read_text().split())

    def take(count: int) -> list[int]:
        return [int(next(words)) for _ in range(count)]

    jobs, machines, families = take(3)
    next(words)
    rows = [(*take(3), take(*take(1))) for _ in range(jobs)]
    capacities = take(machines)
    times = [dict(take(2) for _ in range(*take(1))) for _ in range(families)]
    table = pyaco.Changeovers(range(families), [take(families) for _ in range(families)])
    orders = [
        Order(k, [Step(times[f], f) for f in route], release=release, due=due, weight=weight)
        for k, (release, due, weight, route) in enumerate(rows)
    ]
    return Shop(
        orders, [Machine(k, changeovers=table, capacity=c) for k, c in enumerate(capacities)]
    )


def _rows_of(path: Path) -> list[list[int]]:
    return [list(map(int, line.split())) for line in path.read_text().splitlines() if line.strip()]


def line_of(times: list[list[int]], counts: list[int], longest_wait: int | None = None) -> Shop:
    """Each order passes the stages in turn, and each stage has so many like machines."""
    stages = [[f"{stage}.{k}" for k in range(count)] for stage, count in enumerate(counts)]

    def steps(row: list[int]) -> list[Step]:
        more = {} if longest_wait is None else {"longest_wait": longest_wait}
        return [Step(dict.fromkeys(on, t), **more) for on, t in zip(stages, row, strict=True)]

    return Shop([Order(k, steps(row)) for k, row in enumerate(times)])


def read_line(path: Path, longest_wait: int | None = None) -> Shop:
    rows = _rows_of(path)
    jobs = rows[0][0]
    has_counts = path.parent.name == "hybrid_flow"
    return line_of(
        rows[-jobs:], rows[-jobs - 1] if has_counts else [1] * len(rows[-1]), longest_wait
    )


def read_parallel(path: Path) -> Shop:
    rows = _rows_of(path)
    return Shop(
        [Order(k, [Step(dict(enumerate(row)))]) for k, row in enumerate(rows[-rows[0][0] :])]
    )


def read_lots(path: Path) -> Shop:
    stated = json.loads(path.read_text())

    def machine(name: str, shifts: str, changeovers: dict | None = None, **more: object) -> Machine:
        table = changeovers and pyaco.Changeovers(
            list(changeovers), [[row[to] for to in changeovers] for row in changeovers.values()]
        )
        return Machine(name, calendar=pyaco.Calendar(shifts), changeovers=table, **more)

    orders = [
        Order(**order | {"steps": [Step(**step) for step in order["steps"]]})
        for order in stated["orders"]
    ]
    more = {}
    if "materials" in stated:
        more["materials"] = [pyaco.Material(n, **own) for n, own in stated["materials"].items()]
    machines = [machine(name, **own) for name, own in stated["machines"].items()]
    return Shop(orders, machines, origin=datetime(2027, 3, 1), time_unit="minutes", **more)
