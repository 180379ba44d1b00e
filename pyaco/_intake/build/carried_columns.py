"""The list's own columns, which a plan carries along as they were."""

from collections.abc import Sequence

from pyaco._intake.build.joins import Join, picked
from pyaco._intake.guess.own_plans import PLAN_COLUMNS, STEP_COLUMN, added_columns
from pyaco._io.tables.grid import ERROR_TEXT, Cell, Unusable, text_in
from pyaco._io.tables.labels import unguarded


def own_columns(join: Join, has_steps: bool) -> dict[str, list[Cell]]:
    """By header. Each is unlike the others, and unlike the plan's own."""
    planned = [*PLAN_COLUMNS, STEP_COLUMN] if has_steps else list(PLAN_COLUMNS)
    found: dict[str, list[Cell]] = {}
    for table, rows, _, keys in join.members:
        layout = table.layout
        fields = {position: field for field, position in layout.positions.items()}
        for position, cells in sorted(table.columns.items()):
            name = unguarded(str(layout.names[position]))
            if name == "" and cells.count("") < len(cells):
                name = fields.get(position, f"column {position + 1}")
            is_shown = name in planned[:2] + planned[8:] and name == fields.get(position)
            is_repeated = position in keys or position < added_columns(layout.names)
            if name and not is_repeated and not (is_shown and not layout.joined.get(name)):
                found[_free_name(name, [*planned, *found])] = picked(_as_written(cells), rows)
    return found


def _free_name(name: str, taken: Sequence[str]) -> str:
    """The remark is in brackets, so that the column is still recognised."""
    options = (name, f"{name} (list)", *(f"{name} (list {k})" for k in range(2, len(taken) + 2)))
    return next(option for option in options if option not in taken)


def _as_written(cells: list[Cell]) -> list[Cell]:
    text = text_in(cells)
    return list(map(_restored, cells)) if any(mark in text for mark in "#'\r") else cells


def _restored(cell: Cell) -> Cell:
    if isinstance(cell, Unusable):
        return error[0] if (error := ERROR_TEXT.search(cell)) else ""
    return "\n".join(unguarded(cell).splitlines()) if isinstance(cell, str) else cell
