"""Cells as the names of jobs, of families and of predecessors."""

import re
from collections.abc import Collection, Sequence

from pyaco._io.tables.grid import ACTIVE, Cell
from pyaco._io.tables.table import Table
from pyaco._model.ids import JobId

_WHOLE_ID = re.compile(r"0|-?[1-9][0-9]{0,17}")
_NONE = {"", "-", "–", "—", "none", "ninguno", "ninguna", "keine", "aucun", "nenhum"}


def parse_ids(cells: Sequence[Cell]) -> list[JobId]:
    """Whole numbers if all are written as such, and else text: 007 stays 007."""
    texts = list(map(str.strip, map(str, cells)))
    if all(map(_WHOLE_ID.fullmatch, texts)):
        return list(map(int, texts))
    return list(map(unguarded, texts)) if "'" in "".join(texts) else list(texts)


def unguarded(text: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running it."""
    return text[1:] if text[:1] == "'" and text[1:].startswith(ACTIVE) else text


def labels_of(table: Table, field: str) -> list[JobId] | None:
    """Of a field that each job must have, if there is such a column."""
    if field not in table.layout.positions:
        return None
    cells = table.cells(field)
    if "" in cells:
        cause = (
            f"the {field} cell is empty. Fill it in, or do without the column: --columns {field}=_"
        )
        raise table.source.error(cause, table.lines[cells.index("")])
    return parse_ids(cells)


def split_ids(cell: Cell, known: Collection[str]) -> list[str]:
    """Several ids in a cell. An id may have a comma or a space in it."""
    text = unguarded(str(cell).strip())
    if text in known or text.lower() in _NONE:
        return [text] if text in known else []
    for separator in (r"[;|\n]", ",", r"\s"):
        if len(parts := re.split(separator, text)) > 1:
            return [job for part in parts for job in split_ids(part, known)]
    return [text]


def split_at(cell: Cell, separator: str) -> list[str]:
    """Split a list of names. An empty separator says that the cell is one name."""
    text = unguarded(str(cell).strip())
    parts = text.split(separator) if separator else [text]
    return [part.strip() for part in parts if part.strip()]
