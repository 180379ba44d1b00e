"""Collections with known answers, from the folder that PYACO_DATA names.

Each function yields a name, an instance and the best known Lmax.
"""

import csv
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from figure import ROOT

import pyaco

DATA = Path(os.environ.get("PYACO_DATA", ROOT.parent / "shared" / "data"))

SOP_OPTIMA = {
    "ESC07": 2125,
    "ESC12": 1675,
    "ESC25": 1681,
    "br17.10": 55,
    "rbg048a": 351,
    "p43.4": 83005,
}

Known = Iterator[tuple[str, pyaco.Instance, float]]


def rows(path: str) -> list[dict[str, str]]:
    with (DATA / path).open() as table:
        return list(csv.DictReader(table))


def numbers(text: str) -> np.ndarray:
    lines = (line for line in text.splitlines() if not line.startswith("#"))
    return np.array([word for line in lines for word in line.split() if word != "EOF"], float)


def packed() -> Known:
    for row in rows("packed/answers.csv"):
        yield row["file"], pyaco.read(DATA / "packed" / row["file"]), int(row["best_known"])


def changeovers() -> Known:
    for row in rows("changeovers/answers.csv"):
        stem = DATA / "changeovers" / row["name"]
        jobs = pyaco.read(f"{stem}.csv", changeovers=f"{stem}.table.csv")
        yield row["name"], jobs, int(row["best_known"])


def tsptw() -> Known:
    """Each node is a job of no length. The return to the depot is due at the optimal makespan."""
    for row in rows("tsptw/makespans.csv"):
        values = numbers((DATA / "tsptw" / row["set"] / row["file"]).read_text())
        n = int(values[0])
        table = values[1 : 1 + n * n].reshape(n, n)
        release, due = values[1 + n * n : 1 + n * n + 2 * n].reshape(n, 2).T
        np.fill_diagonal(table, 0)
        release[0], due[0] = 0, float(row["makespan"])
        jobs = pyaco.Instance(
            np.zeros(n),
            release,
            due,
            range(n),
            changeovers=pyaco.Changeovers(range(n), table),
            set_up_for=0,
            predecessors={0: range(1, n)},
        )
        yield row["file"], jobs, 0


def sop() -> Known:
    """With all times 0, Lmax is the length of the path. A -1 in the matrix is a precedence."""
    for name, optimum in SOP_OPTIMA.items():
        values = numbers((DATA / "sop" / f"{name}.sop").read_text().split("EDGE_WEIGHT_SECTION")[1])
        n = int(values[0])
        table = values[1:].reshape(n, n)
        jobs = pyaco.Instance(
            *np.zeros((3, n)),
            range(n),
            changeovers=pyaco.Changeovers(range(n), table.clip(0)),
            predecessors={job: np.flatnonzero(table[job] < 0) for job in range(n)},
        )
        yield name, jobs, optimum
