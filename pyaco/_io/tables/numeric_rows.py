"""A short cut through NumPy for the commonest large file: rows of plain numbers and no more."""

import re
from itertools import islice

import numpy as np

from pyaco._io.source import MAX_JOBS
from pyaco._io.tables.columns import FIELDS, Layout
from pyaco._io.tables.grid import Grid
from pyaco._io.tables.table import Table


def collect(
    lines: list[str], start: int, separator: str | None, layout: Layout, grid: Grid
) -> Table | None:
    """None if the lines from index `start` need the general reader, which also names faults."""
    count = len(lines) - start - (lines[-1] == "")
    table = Table(grid, layout, {}, range(start + 1, start + 1 + count), is_plain=True)
    point = "" if grid.source.decimal or table.doubts_points else "."
    stranger = re.compile(rf"[^-0-9{point}{re.escape(separator or '')} \t]")
    if not 0 < count <= MAX_JOBS or not lines[start].strip():
        return None
    if (
        layout.filters
        or any(layout.joined.values())
        or any(layout.names[k] == "" for k in layout.unused)
    ):
        return None
    if layout.positions.keys() - FIELDS or layout.keeps_all:
        return None
    if any(map(stranger.search, islice(lines, start, None))):
        return None
    id_column = layout.positions.get("id")
    kinds = [(str(k), object if k == id_column else float) for k in range(len(layout.names))]
    try:
        rows = np.loadtxt(lines, kinds, delimiter=separator, skiprows=start, ndmin=1)
    except ValueError:
        return None
    ids = [] if id_column is None else rows[str(id_column)].tolist()
    text = "".join(ids)
    # An empty line would upset the line numbers, and an id such as 1.0 needs a closer look.
    if len(rows) != count or "" in ids or any(mark in text for mark in ". \t"):
        return None
    table.columns = {k: ids if k == id_column else rows[str(k)].tolist() for k in layout.used}
    return table
