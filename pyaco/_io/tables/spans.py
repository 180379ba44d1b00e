"""Cells that state a length of time, or a time of day: 1:30, 2 h, 90 min, 8:00 PM."""

import re
from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

from pyaco._io.tables.grid import Cell, narrow, text_in
from pyaco._model.times import UNIT_OF, UNITS

_UNIT_OF = UNIT_OF | {"m": "minutes", "día": "days", "días": "days"}
_UNIT = "|".join(sorted(_UNIT_OF, key=len, reverse=True))
_AMOUNT = re.compile(rf"([-+]?[\d.,]*\d)\s*({_UNIT})\.?", re.I)
_PART = re.compile(rf"(\d{{1,9}})\s*({_UNIT})(?![^\W\d])\.?,?\s*", re.I)
_CLOCK = re.compile(
    r"(\d{1,9})\s?[:h]\s?([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?\s*(?:([ap])\.?\s?m\.?|h|uhr)?", re.I
)


_NO_NUMERALS = str.maketrans("", "", "-+.,0123456789 ")


class Span(NamedTuple):
    amount: Cell  # as text, if its decimal mark is still to be settled
    unit: str
    written_in: str  # the greatest unit of the cell, or "clock"


def span_of(cell: Cell) -> Span | None:
    if isinstance(cell, timedelta):
        return Span(cell.total_seconds(), "seconds", "clock")
    text = narrow(cell) if isinstance(cell, str) and len(cell) < 50 else ""
    if re.fullmatch(r"P(?=.*\d)(\d+D)?T(\d+H)?(\d+M)?(\d+S)?", text):  # ISO 8601
        text = text[1:].replace("T", "")
    if not text[:1].isdigit() and not text.startswith(("-", "+", ".", ",")):
        return None
    if match := _AMOUNT.fullmatch(text):
        unit = _UNIT_OF.get(match[2].lower())
        return Span(match[1], unit, unit) if unit else None
    seconds, units, position = 0.0, [], 0
    while (match := _PART.match(text, position)) and (unit := _UNIT_OF.get(match[2].lower())):
        units.append(unit)
        seconds += int(match[1]) * UNITS[unit].total_seconds()
        position = match.end()
    if position == len(text):
        return Span(seconds, "seconds", units[0])
    # pandas writes "1 days 02:30:00".
    has_days = units == ["days"]
    if not (match := _CLOCK.fullmatch(text, position if has_days else 0)):
        return None
    hours = int(match[1])
    if match[4]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + 12 * (match[4].lower() == "p")
    clock = 3600 * hours + 60 * int(match[2]) + float(match[3] or 0)
    return Span(seconds * has_days + clock, "seconds", "clock")


def is_span(cell: Cell) -> bool:
    return span_of(cell) is not None


def spans_in(cells: Sequence[Cell]) -> dict[int, Span]:
    """By index. A column of bare numbers costs one scan."""
    if not text_in(cells).translate(_NO_NUMERALS) and timedelta not in set(map(type, cells)):
        return {}
    return {index: span for index, cell in enumerate(cells) if (span := span_of(cell))}
