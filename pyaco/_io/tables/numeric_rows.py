"""A short cut through NumPy for the commonest large file: rows of plain numbers and no more."""

import re
from itertools import islice

import numpy as np

from pyaco._io.source import MAX_JOBS, Source
from pyaco._io.tables.columns import Layout
from pyaco._io.tables.table import Table


def collect(
    lines: list[str], start: int, separator: str | None, layout: Layout, source: Source
) -> Table | None:
    """None if the lines from index `start` need the general reader, which also names faults."""
    count = len(lines) - start - (lines[-1] == "")
    point = "" if source.decimal == "," or layout.doubts_points(separator) else "."
    stranger = re.compile(rf"[^-0-9{point}{re.escape(separator or '')} \t]")
    if not 0 < count <= MAX_JOBS or not lines[start].strip():
        return None
    if any(map(stranger.search, islice(lines, start, None))):
        return None
    id_column = layout.positions.get("id")
    kinds = [(str(k), object if k == id_column else float) for k in range(len(layout.names))]
    try:
        rows = np.loadtxt(lines, kinds, delimiter=separator, skiprows=start, ndmin=1)
    except ValueError:
        return None
    columns = {field: rows[str(k)].tolist() for field, k in layout.positions.items()}
    # An empty line would upset the line numbers, and an id such as 1.0 needs a closer look.
    if len(rows) != count or "." in "".join(columns.get("id", [])):
        return None
    return Table(layout, columns, range(start + 1, start + 1 + count))
