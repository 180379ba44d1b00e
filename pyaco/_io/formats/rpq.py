"""Rows of release, processing and delivery time. Max(C + q) is Lmax with d = -q."""

import re
from collections.abc import Iterator
from dataclasses import replace

from pyaco._io.source import Source, located
from pyaco._io.tables import columns, heading, splitting
from pyaco._io.tables.grid import Grid, Row, trimmed
from pyaco._io.tables.jobs import to_instance
from pyaco._io.tables.names import key
from pyaco._io.tables.numbers import is_number
from pyaco._io.tables.table import collect
from pyaco._model.instance import Instance
from pyaco._model.times import plain_list
from pyaco._util.errors import quote

BLOCK: re.Pattern[str] = re.compile(r"^[ \t]*(data\.\w+):[ \t]*$", re.M)
_LABEL = re.compile(r"[^\W\d][\w.]*:")
_LAYOUT = columns.Layout({"release": 0, "processing": 1, "due": 2}, [""] * 3)


def read(text: str, source: Source) -> dict[str, Instance]:
    """By name. A file without named blocks has one instance, named ""."""
    lines = text.split("\n")
    separator = splitting.take_separator_line(lines) or splitting.separator_of(lines)
    rows = splitting.rows_of(lines, 0, separator, source)
    blocks: dict[str, list[Row]] = {"": []}
    current: list[Row] | None = blocks[""]
    for line, cells in rows:
        cells = trimmed(cells)
        word = str(cells[0]) if len(cells) == 1 else ""
        if BLOCK.fullmatch(word):
            if word[:-1] in blocks:
                raise source.error(f"the name {quote(word[:-1])} is repeated", line)
            current = blocks[word[:-1]] = []
        elif len(blocks) > 1 and _LABEL.fullmatch(word):  # a published answer follows
            current = None
        elif (
            cells and current is not None and (current or list(map(key, cells)) != ["r", "p", "q"])
        ):
            current.append((line, cells))
    if len(blocks) > 1:
        for line, cells in blocks.pop(""):
            if not heading.is_title(cells):
                raise source.error("numbers before the first named instance", line)
    if source.time_unit:
        source.remark("--time-unit names the unit of these times, and changes none")
    # The table's code must not heed what this format cannot.
    bare = replace(source, format="rpq", origin=None, heeded=set())
    source.heeded.update({"time_unit", "decimal"})
    return {name: _instance(iter(block), bare) for name, block in blocks.items()}


def _instance(rows: Iterator[Row], source: Source) -> Instance:
    first, rows = heading.skip_titles(rows, source)
    # The count may be followed by the number of columns, or of machines.
    has_count = len(first[1]) < 3 and all(map(is_number, first[1]))
    if has_count:
        next(rows)
    table = collect(rows, _LAYOUT, Grid((), source, may_slip=True))
    if has_count:
        heading.check_count(first, len(table.lines), source)
    jobs = to_instance(table)
    with located(source):
        return Instance(jobs.processing, jobs.release, -jobs.due, time_unit=jobs.time_unit)


def write(instance: Instance) -> bytes:
    times = map(plain_list, (instance.release, instance.processing, -instance.due))
    return "".join([f"{len(instance)}\n", *map("{} {} {}\n".format, *times)]).encode()
