"""The published and generated shops with known answers, by set."""

import csv
import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from known import DATA
from lot_sets import read_line, read_lots, read_ovens, read_parallel

import pyaco


class Case(NamedTuple):
    name: str
    load: Callable[[], pyaco.Shop]
    objective: str
    best_known: float
    seconds: float = 10


def _answers(path: Path) -> Iterator[tuple[str, float]]:
    with path.open() as file:
        for row in csv.DictReader(file):
            yield row.get("file") or row["name"], float(row["best_known"])


def with_due_times(shop: pyaco.Shop) -> pyaco.Shop:
    """By Singer and Pinedo's rule."""
    fifth, orders = len(shop.orders) // 5, []
    for place, order in enumerate(shop.orders):
        work = sum(min(step.times.values()) for step in order.steps)
        weight = 4 if place < fifth else 1 if place >= len(shop.orders) - fifth else 2
        orders.append(pyaco.Order(order.id, order.steps, due=13 * work // 10, weight=weight))
    return pyaco.Shop(orders)


def _one_machine(times, weights, dues, machines=()) -> pyaco.Shop:
    rows = enumerate(zip(times, weights, dues, strict=True))
    orders = [pyaco.Order(k, [pyaco.Step({"M": p})], due=d, weight=w) for k, (p, w, d) in rows]
    return pyaco.Shop(orders, machines)


def read_weighted(path: Path) -> pyaco.Shop:
    text = path.read_text()
    if "Setup Times:" not in text:
        return _one_machine(*np.array(text.split(), int).reshape(3, -1).tolist())
    sections = re.split("Process Times:|Weights:|Duedates:|Setup Times:", text)[1:]
    *columns, changes = ([int(n) for n in re.findall(r"-?\d+", each)] for each in sections)
    count = len(columns[0])
    table = np.zeros((count + 1, count + 1))
    first, second, time = np.array(changes).reshape(-1, 3).T
    table[first, second] = time
    changeovers = pyaco.Changeovers([*range(count), "start"], table)
    return _one_machine(*columns, [pyaco.Machine("M", changeovers=changeovers, set_up_for="start")])


# By set: its folder, its reader and its objective.
_READERS = {
    "ovens": ("ovens", read_ovens, "tardiness"),
    "no_wait": ("no_wait", partial(read_line, longest_wait=0), "makespan"),
    "flow": ("flow", read_line, "makespan"),
    "hybrid_flow": ("hybrid_flow", read_line, "makespan"),
    "parallel": ("parallel", read_parallel, "makespan"),
    **dict.fromkeys(("heat", "food", "assembly"), ("lots", read_lots, "tardiness")),
}


def cases(name: str) -> list[Case]:
    if name in _READERS:
        folder, read, objective = _READERS[name]
        return [
            Case(each, partial(read, DATA / folder / each), objective, best)
            for each, best in _answers(DATA / folder / "answers.csv")
            if folder == name or each.startswith(name)
        ]
    if name in ("shops", "crews"):
        return [
            Case(
                each,
                lambda each=each: pyaco.read_shop(
                    DATA / f"{name}/{each}.xlsx", origin="2027-03-01"
                ),
                "tardiness",
                best,
            )
            for each, best in _answers(DATA / name / "answers.csv")
        ]
    if name == "jobshop":
        return [
            Case(
                each,
                lambda each=each: with_due_times(pyaco.read_shop(DATA / "jobshop" / each)),
                "tardiness",
                best,
            )
            for each, best in _answers(DATA / "jobshop/weighted_tardiness.csv")
        ]
    if name == "operators":
        with (DATA / "operators/answers.csv").open() as file:
            return [
                Case(
                    row["file"],
                    partial(
                        pyaco.read_shop, DATA / name / row["file"], operators=int(row["operators"])
                    ),
                    "makespan",
                    float(row["best_known"]),
                )
                for row in csv.DictReader(file)
            ]
    if name in ("wt100", "wt_sds"):
        return [
            Case(
                each,
                lambda each=each: read_weighted(DATA / "weighted" / each),
                "tardiness",
                best,
                1 if name == "wt100" else 10,
            )
            for each, best in _answers(DATA / "weighted/answers.csv")
            if each.startswith(name)
        ]
    return [
        Case(each, lambda each=each: pyaco.read_shop(DATA / name / each), "makespan", best)
        for each, best in _answers(DATA / name / "answers.csv")
    ]
