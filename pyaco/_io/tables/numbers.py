"""Cells as numbers. One decimal mark holds for a whole file."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, cast

import numpy as np

from pyaco._io.source import Source
from pyaco._io.tables.grid import Cell, narrow
from pyaco._util.arrays import Times
from pyaco._util.errors import InputError, quote

_Place = tuple[int, str]  # a cell's index, and its field

_SPACERS = " \u00a0\u202f'\u2019"
_OTHER = {".": ",", ",": "."}


def _pattern(mark: str) -> str:
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{_OTHER[mark]}{_SPACERS}][0-9]{{3}})+"
    digits = rf"(?:(?:[0-9]+|{grouped})(?:[{mark}][0-9]*)?|[{mark}][0-9]+)"
    return rf"[-+−]?{digits}(?:[eE][-+]?[0-9]+)?"


_NUMBER = re.compile("|".join(map(_pattern, _OTHER)))
_MISFIT = {mark: re.compile(rf"^(?!{_pattern(mark)}$)", re.M) for mark in _OTHER}
_TO_PYTHON = {mark: str.maketrans(f"−{mark}", "-.", _OTHER[mark] + _SPACERS) for mark in _OTHER}


def label_of(field: str) -> str:
    """For a message."""
    is_time = field in ("processing", "release", "due", "setup", "changeover")
    return f"{field} time" if is_time else field.replace("_", " ")


def is_number(cell: Cell) -> bool:
    return bool(_NUMBER.fullmatch(narrow(cell).strip())) if isinstance(cell, str) else True


def readings_of(cell: Cell) -> list[float]:
    """Its value by each decimal mark, for a look at one cell. Empty if it is no number."""
    if not isinstance(cell, str):
        return [cell] * len(_OTHER) if isinstance(cell, int | float) else []
    text = narrow(cell).strip()
    fitting = [mark for mark in _OTHER if "\n" not in text and not _MISFIT[mark].match(text)]
    return [float(text.translate(_TO_PYTHON[mark])) for mark in (fitting * 2)[:2]]


def parse_numbers(
    columns: Mapping[str, Sequence[Cell]],
    lines_of: Callable[[str], Sequence[int]],
    source: Source,
    doubt_points: bool = False,
) -> dict[str, Times]:
    """With `doubt_points`, 1.234 is as ambiguous as 1,234 always is."""
    # Each column as one text, a cell a line: a million rows then cost a few scans.
    texts = {field: _as_text(cells) for field, cells in columns.items()}

    def refuse(place: _Place, cause: str) -> InputError:
        index, field = place
        cell = quote(str(columns[field][index]))
        what = label_of(field)
        return source.error(f"the {what} {cell} {cause}", lines_of(field)[index])

    if source.decimal and _first(re.compile("[.,]"), texts):
        source.heed("decimal")

    misfits = {mark: _first(_MISFIT[mark], texts) for mark in source.decimal or _OTHER}
    fitting = [mark for mark, place in misfits.items() if place is None]
    if not fitting:
        place = max(filter(None, misfits.values()))
        cell = columns[place[1]][place[0]]
        if not isinstance(cell, str) or not is_number(cell):
            raise refuse(place, "is not a finite number")
        rule = "--decimal" if source.decimal else "other numbers in the file"
        raise refuse(place, f"has a decimal mark that disagrees with {rule}")
    if len(fitting) > 1 and (
        doubtful := _first(re.compile("[.,]" if doubt_points else ","), texts)
    ):
        cause = "may have decimals or thousands. Use --decimal . or --decimal , to name the mark"
        raise refuse(doubtful, cause)
    return {field: _values(columns[field], text, fitting[0]) for field, text in texts.items()}


def _as_text(cells: Sequence[Cell]) -> str:
    """Empty if the cells need no look at their marks: digits alone, or a workbook's numbers."""
    try:
        words = cast("Sequence[str]", cells)
        text = "\n".join(words)
        digits = text.encode("ascii", "replace").translate(None, b"\n")
        if digits.isdigit() and len(text) - len(digits) < len(cells):
            return ""
    except TypeError:
        if set(map(type, cells)) <= {int, float}:
            return ""
        # A workbook's own number has no mark to tell, so a zero stands in for it.
        words = ["0" if type(cell) in (int, float) else str(cell) for cell in cells]
        text = "\n".join(words)
    text = narrow(text)
    return text if text.count("\n") < len(words) else "\n".join(w.replace("\n", "?") for w in words)


def _first(pattern: re.Pattern[str], texts: Mapping[str, str]) -> _Place | None:
    matches = ((field, pattern.search(text)) for field, text in texts.items() if text)
    places = [(texts[field].count("\n", 0, m.start()), field) for field, m in matches if m]
    return min(places, default=None)


def _values(cells: Sequence[Cell], text: str, mark: str) -> Times:
    words: Sequence[Any] = text.translate(_TO_PYTHON[mark]).split("\n") if text else cells
    values = np.fromiter(map(float, words), np.float64, len(cells))
    for index in np.flatnonzero(values == 0).tolist():
        if isinstance(cell := cells[index], float | int):
            values[index] = cell
    return values
