"""What kind of value a cell holds, by its looks."""

from pyaco._io.tables.dates import is_date
from pyaco._io.tables.grid import Cell
from pyaco._io.tables.numbers import is_number
from pyaco._io.tables.spans import is_span

__all__ = ["is_number", "is_value"]


def is_value(cell: Cell) -> bool:
    """A number, a date or a duration."""
    return is_number(cell) or is_date(str(cell).strip()) or is_span(str(cell).strip())
