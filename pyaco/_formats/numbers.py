"""Cells as numbers. One decimal mark holds for a whole file."""

import re
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from pyaco._errors import InputError, quote
from pyaco._formats.source import Cell, Source
from pyaco._search import Times

_SPACERS = " \u00a0\u202f'\u2019"
_OTHER = {".": ",", ",": "."}


def _pattern(mark: str) -> str:
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{_OTHER[mark]}{_SPACERS}][0-9]{{3}})+"
    digits = rf"(?:(?:[0-9]+|{grouped})(?:[{mark}][0-9]*)?|[{mark}][0-9]+)"
    return rf"[-+−]?{digits}(?:[eE][-+]?[0-9]+)?"


_NUMBER = re.compile("|".join(map(_pattern, _OTHER)))
_MISFIT = {mark: re.compile(rf"^(?!{_pattern(mark)}$)", re.M) for mark in _OTHER}
_TO_PYTHON = {mark: str.maketrans(f"−{mark}", "-.", _OTHER[mark] + _SPACERS) for mark in _OTHER}


def is_number(cell: Cell) -> bool:
    return bool(_NUMBER.fullmatch(cell.strip())) if isinstance(cell, str) else True


def _as_text(cell: Cell) -> str:
    """A workbook's own number has no decimal mark to tell, so a zero stands in for it."""
    if isinstance(cell, str):
        return cell.replace("\n", "\t")
    return "0" if isinstance(cell, float | int) else str(cell)


def parse_numbers(
    columns: Mapping[str, Sequence[Cell]],
    lines_of: Callable[[str], Sequence[int]],
    source: Source,
    doubt_points: bool = False,
) -> dict[str, Times]:
    """With `doubt_points`, 1.234 is as ambiguous as 1,234 always is."""
    cells = [cell for column in columns.values() for cell in column]
    # As one text, a cell a line: a million rows then cost a few scans.
    text = "\n".join([_as_text(cell) for cell in cells])
    rows = len(cells) // len(columns)

    def refuse(position: int, cause: str) -> InputError:
        index = text.count("\n", 0, position)
        field = list(columns)[index // rows]
        return source.error(
            f"the {field} time {quote(str(cells[index]))} {cause}", lines_of(field)[index % rows]
        )

    marks = [source.decimal] if source.decimal else [".", ","] if re.search("[.,]", text) else ["."]
    misfits = {mark: found.start() for mark in marks if (found := _MISFIT[mark].search(text))}
    fitting = [mark for mark in marks if mark not in misfits]
    if not fitting:
        position = max(misfits.values())
        if not is_number(text[position:].partition("\n")[0]):
            raise refuse(position, "is not a finite number")
        rule = "--decimal" if source.decimal else "other numbers in the file"
        raise refuse(position, f"has a decimal mark that disagrees with {rule}")
    if len(fitting) > 1 and (doubtful := re.search("[.,]" if doubt_points else ",", text)):
        cause = "may have decimals or thousands. Use --decimal . or --decimal , to name the mark"
        raise refuse(doubtful.start(), cause)

    words = text.translate(_TO_PYTHON[fitting[0]]).split("\n")
    values = np.fromiter(map(float, words), np.float64, len(cells))
    for index in np.flatnonzero(values == 0).tolist():
        if isinstance(cell := cells[index], float | int):
            values[index] = cell
    return dict(zip(columns, values.reshape(-1, rows), strict=True))
