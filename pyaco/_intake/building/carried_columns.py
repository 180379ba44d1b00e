"""The list's own columns, which a plan carries along as they were."""

from collections.abc import Sequence

from pyaco._intake.building.columns import positions_of
from pyaco._intake.building.joins import Join, picked
from pyaco._io.tables.grid import ERROR_TEXT, Cell, Unusable, text_in
from pyaco._io.tables.labels import unguarded
from pyaco._model.plan_columns import PLAN_COLUMNS, STEP_COLUMN


def carried_columns(join: Join, has_steps: bool) -> dict[str, list[Cell]]:
    """Return them by header. Each header is unlike the others, and unlike the plan's own."""
    planned = [*PLAN_COLUMNS, STEP_COLUMN] if has_steps else list(PLAN_COLUMNS)
    found: dict[str, list[Cell]] = {}
    for mapped, table, rows, _ in join.members:
        layout = table.layout
        fields = {position: field for field, position in layout.positions.items()}
        names = (*mapped.join, *mapped.dropped)
        left_out = {position for name in names for position in positions_of(layout.names, name)}
        for position, cells in sorted(table.columns.items()):
            name, field = unguarded(str(layout.names[position])), fields.get(position)
            if name == "" and cells.count("") < len(cells):
                name = field or f"column {position + 1}"
            is_repeated = name == field and name in {"machine", "id", STEP_COLUMN} & set(planned)
            if name and position not in left_out and (name in layout.joined or not is_repeated):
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
