"""Tables in memory: data frames, arrays, dicts of columns, and lists of rows or JSON objects."""

from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from pyaco._io.source import Source
from pyaco._io.tables.grid import MAX_CELLS, Grid, Row, cell_of
from pyaco._util.errors import quote

_LONGEST_CELL = 131_072


def _is_frame(value: object) -> bool:
    """Whether it is of pandas or Polars, neither of which is imported for this."""
    return any(hasattr(value, name) for name in ("itertuples", "iter_rows", "collect_schema"))


def name_of(value: object) -> str | None:
    """Return what messages call a table in memory, or None for anything else."""
    if _is_frame(value):
        return "the data frame"
    kinds = {np.ndarray: "the array", Mapping: "the dict", list: "the list", tuple: "the list"}
    return next((name for kind, name in kinds.items() if isinstance(value, kind)), None)


def grid_of(value: object, source: Source) -> Grid | None:
    """Return the cells of a table in memory, or None for anything else."""
    if _is_frame(value):
        return _of_frame(value, source)
    if isinstance(value, Mapping):
        return _of_columns(value, source)
    if isinstance(value, np.ndarray):
        return _of_array(value, source)
    if not isinstance(value, list | tuple):
        return None
    if value and hasattr(value[0], "_asdict"):
        return of_records([_fields_of(row) for row in value], source)
    if value and all(isinstance(row, list | tuple | np.ndarray) for row in value):
        return _of_rows(value, source)
    return of_records(value, source)


def _fields_of(row: Any) -> object:
    return row._asdict() if hasattr(row, "_asdict") else row


def _of_array(array: np.ndarray, source: Source) -> Grid:
    if array.dtype.names and array.ndim == 1:
        return _of_columns({name: array[name] for name in array.dtype.names}, source)
    if array.dtype.names or array.ndim != 2:
        raise source.error(f"it needs a row for each job, but its shape is {array.shape}")
    return _of_rows(
        array.tolist() if isinstance(array, np.ma.MaskedArray | np.matrix) else array, source
    )


def _of_columns(columns: Mapping[Any, Any], source: Source) -> Grid:
    lengths = {}
    for name, column in columns.items():
        if isinstance(column, str | bytes | Mapping | Set) or not isinstance(column, Collection):
            raise source.error(f"its column {quote(name)} must be a list, not {quote(column)}")
        lengths[name] = len(column)
    if len(set(lengths.values())) > 1:
        raise source.error(f"its columns differ in length: {quote(lengths)}")
    if not any(lengths.values()):
        raise source.error("there are no jobs in it")
    return _grid(columns, zip(*columns.values(), strict=True), replace(source, line_word="row"))


def _of_rows(rows: Iterable[Iterable[object]], source: Source) -> Grid:
    """Rows without names are read like a text file's, so the first may be a header."""
    source = replace(source, line_word="row")
    numbered = ((line, list(map(cell_of, row))) for line, row in enumerate(rows, 1))
    return Grid([_checked(row, source) for row in numbered], source)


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
