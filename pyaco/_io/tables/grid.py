"""Rows of cells, which is all that a table's format has to give."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import zip_longest
from numbers import Integral, Real
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np

from pyaco._io.source import Source
from pyaco._model.times import plain_time

Cell: TypeAlias = str | float | date | timedelta  # text files have only the first
Row: TypeAlias = tuple[int, Sequence[Cell]]  # with its line number

MAX_CELLS = 50_000_000  # the gaps between filled cells count too
EXCEL_EPOCH = datetime(1899, 12, 30)

# A spreadsheet takes text that starts so for a formula; # starts a comment here.
ACTIVE = ("=", "+", "-", "@", "\t", "\r", "#", "'", "<r>")

# As spreadsheets in our five languages export them.
ERROR_TEXT = re.compile(
    r"#(?:N/[AD]|NV|[¡¿]?(?:REF|BEZUG|DIV/0|VALUE|VALOR|VALEUR|WERT|NAME|NOMBRE|NOME?|N[UÚ]M|ZAHL"
    r"|NULL|NULO?|SPILL|CALC|ERROR)[!?]|####+)|Err:5\d\d"
)

_WIDE = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x3000: ord(" ")}


class Unusable(str):
    """A cell that holds no value, as an error or a formula does. Its text is a # and the reason."""

    @classmethod
    def error(cls, text: str) -> "Unusable":
        return cls(f"#holds the error {text}. Mend it in the spreadsheet")

    @classmethod
    def formula(cls, fault: str = "that was never calculated") -> "Unusable":
        return cls(f"#holds a formula {fault}. Recalculate and save it in a spreadsheet")


class Merge(NamedTuple):
    """Lines, and columns counted from 0, with both ends included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Grid:
    rows: Iterable[Row]
    source: Source
    header_line: int | None = None  # if the format knows it
    has_order: bool = field(default=True, kw_only=True)  # or else its rows stand as they happen to
    may_slip: bool = False  # a missing separator shifts the cells after it
    doubts_points: bool = False  # 1.234 may be a thousand and more
    hidden: Collection[int] = ()  # lines
    merges: Sequence[Merge] = ()
    epoch: datetime = EXCEL_EPOCH

    def transposed(self, rows: Sequence[Row]) -> "Grid":
        """These rows of it as columns."""
        if len(rows) * max(len(cells) for _, cells in rows) > MAX_CELLS:
            raise self.source.error(f"more than the limit of {MAX_CELLS:,} cells")
        position = {line: k for k, (line, _) in enumerate(rows)}
        merges = [
            Merge(left + 1, position[top], right + 1, position.get(bottom, position[top]))
            for top, left, bottom, right in self.merges
            if top in position
        ]
        columns = zip_longest(*(cells for _, cells in rows), fillvalue="")
        source = replace(self.source, line_word="column")
        turned = list(enumerate(columns, 1))
        return Grid(turned, source, None, False, self.doubts_points, (), merges, self.epoch)


class Book(Protocol):
    @property
    def titles(self) -> Sequence[str]: ...

    @property
    def hidden(self) -> Collection[str]: ...

    def head(self, title: str) -> list[Row]:
        """The first rows of a sheet that are not empty."""

    def grid(self, title: str, source: Source) -> Grid: ...


def trimmed(cells: Sequence[Cell]) -> Sequence[Cell]:
    """Without the empty cells at its end."""
    end = len(cells)
    while end and isinstance(last := cells[end - 1], str) and not last.strip():
        end -= 1
    return cells[:end]


def filled(cells: Iterable[Cell]) -> list[Cell]:
    return [cell for cell in cells if not isinstance(cell, str) or cell.strip()]


def text_in(cells: Sequence[Cell]) -> str:
    """All the text of a column, so that one scan can tell whether its cells need a closer look."""
    try:
        return "".join(cells)  # type: ignore[arg-type]
    except TypeError:
        return "".join([c for c in cells if isinstance(c, str)]) if _has_text(cells) else ""


def _has_text(cells: Sequence[Cell]) -> bool:
    return any(issubclass(kind, str) for kind in set(map(type, cells)))


def narrow(text: str) -> str:
    """With full-width digits and signs as ASCII."""
    return text if text.isascii() else text.translate(_WIDE)


def cell_of(value: Any) -> Cell:
    """From a value of Python, NumPy, pandas or Polars. What is missing is empty."""
    if type(value) is int and abs(value) < 10**18:
        return value
    if isinstance(value, str):
        return value.strip().strip("\0")
    if (value := plain_time(value)) is None:
        return ""
    if isinstance(value, bool | np.bool_):
        return str(value).upper()
    if isinstance(value, Integral):
        return str(value) if abs(int(value)) >= 10**18 else int(value)
    if isinstance(value, Real | Decimal):
        number = float(str(value) if isinstance(value, np.float32) else value)
        is_whole = number.is_integer() and abs(number) < 1e18
        return "" if number != number else int(number) if is_whole else number
    if isinstance(value, time):
        return datetime.combine(date.min, value, None) - datetime.min
    if isinstance(value, list | tuple | np.ndarray):
        return ", ".join(map(str, value))
    return value if isinstance(value, date | timedelta) else str(value)
