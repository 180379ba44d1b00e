"""Tables that come with their columns named: data frames, and lists of dicts or JSON objects."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from pyaco._io.source import Source
from pyaco._io.tables.grid import MAX_CELLS, Grid, Row, cell_of
from pyaco._util.errors import quote

_LONGEST_CELL = 131_072


def is_frame(value: object) -> bool:
    """Of pandas or Polars, neither of which is imported for this."""
    return any(hasattr(value, name) for name in ("itertuples", "iter_rows", "collect_schema"))


def grid_of(value: object, source: Source) -> Grid | None:
    """None unless it is a table in memory."""
    if is_frame(value):
        return _of_frame(value, source)
    return of_records(value, source) if isinstance(value, list | tuple) else None


def _of_frame(frame: Any, source: Source) -> Grid:
    if hasattr(frame, "collect_schema") and not hasattr(frame, "iter_rows"):  # a LazyFrame
        frame = frame.collect()
    if hasattr(frame, "iter_rows"):
        return _grid(frame.columns, frame.iter_rows(), replace(source, line_word="row"))
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    # Of a header with several levels, the lowest that is filled names the column.
    names = [
        [*filter(None, n), ""][-2 if any(n) else 0] if isinstance(n, tuple) else n
        for n in frame.columns
    ]
    return _grid(names, frame.itertuples(index=False, name=None), replace(source, line_word="row"))


def of_records(records: Sequence[Any], source: Source) -> Grid:
    source = replace(source, line_word="record")
    for number, record in enumerate(records, 1):
        if not isinstance(record, Mapping):
            raise source.error(f"expected a job's fields by name, not {quote(record)}", number)
    names = list(dict.fromkeys(chain.from_iterable(records)))
    if not names:
        raise source.error("there are no jobs in it")
    if len(names) * len(records) > MAX_CELLS:
        raise source.error(f"more than the limit of {MAX_CELLS:,} cells")
    return _grid(names, (map(record.get, names) for record in records), source)


def _grid(names: Iterable[object], rows: Iterable[Iterable[object]], source: Source) -> Grid:
    cells = (list(map(cell_of, row)) for row in rows)
    numbered: Iterable[Any] = enumerate(chain([list(map(str, names))], cells))
    return Grid((_checked(row, source) for row in numbered), source, header_line=0)


def _checked(row: Row, source: Source) -> Row:
    """With the limit that the csv module sets for text."""
    for cell in row[1]:
        if type(cell) is str and len(cell) > _LONGEST_CELL:
            raise source.error(f"a cell is too long: the limit is {_LONGEST_CELL:,}", row[0])
    return row
