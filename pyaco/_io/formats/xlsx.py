"""Writing tables as an Excel workbook."""

import io
import math
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from pyaco._util.errors import InputError, quote, require

MAX_ROWS = 1_048_576  # Excel's own limits
MAX_TEXT, MAX_TITLE = 32_767, 31  # in UTF-16 units, of which an emoji takes two
_PIECE = 5000  # characters. A lone surrogate is written as six

_WIDEST = 45  # characters
_MEASURED_ROWS = 500
_LINE_POINTS = 15
_LOOKS: dict[str, dict[str, Any]] = {
    "": {},
    "header": {"bold": True, "bg_color": "#DDE6F0"},
    "marked": {"font_color": "#9C2A00", "bg_color": "#FDE3D3"},
    "label": {"bold": True},
    "note": {"text_wrap": True},
}
_EXACT = {datetime: "yyyy-mm-dd h:mm:ss", date: "yyyy-mm-dd", timedelta: "[h]:mm:ss"}
_FOR_PEOPLE = {datetime: "ddd yyyy-mm-dd hh:mm", date: "ddd yyyy-mm-dd", timedelta: "[h]:mm"}
_EPOCH, _DAY = datetime(1899, 12, 30), timedelta(days=1)


class Sheet(NamedTuple):
    title: str
    rows: Iterable[Sequence[object]]  # the first is the header
    is_for_people: bool = False  # with weekdays and filters, and without seconds
    marked: Collection[int] = ()  # rows, where the one below the header is 0
    notes: Sequence[tuple[str, str]] = ()  # a label and a paragraph, below the table
    widest: int = _WIDEST  # of a column. In a sheet that asks for more, the last one's text wraps
    is_hidden: bool = False


class _Exact(float):
    """XlsxWriter would round it to 16 digits."""

    def __format__(self, _: str) -> str:
        return repr(self)


class _Styles(dict[type, Any]):
    """The formats of one look, by the kind of value."""

    def __init__(self, make: Callable[[str, type], Any], look: str) -> None:
        self._make, self.look = make, look

    def __missing__(self, kind: type) -> Any:
        return self.setdefault(kind, self._make(self.look, kind))


def write(rows: Iterable[Sequence[object]], title: str) -> bytes:
    return write_book([Sheet(title, rows)])


def write_book(sheets: Iterable[Sheet]) -> bytes:
    """All in memory, so that it needs no temporary files and can be interrupted at any point."""
    require("xlsxwriter", "excel")
    import xlsxwriter

    out = io.BytesIO()
    book = xlsxwriter.Workbook(out, {"in_memory": True})
    formats: dict[tuple[Any, ...], Any] = {}
    taken = {"history"}
    for sheet in sheets:
        _Writer(book, book.add_worksheet(_free_title(sheet.title, taken)), sheet, formats).write()
    book.close()
    return out.getvalue()


class _Writer:
    def __init__(self, book: Any, page: Any, sheet: Sheet, formats: dict[Any, Any]) -> None:
        self._book, self._page, self._sheet, self._formats = book, page, sheet, formats

    def write(self) -> None:
        header, *rows = self._sheet.rows
        if len(rows) + len(self._sheet.notes) + 2 > MAX_ROWS:
            raise InputError(f"a sheet holds at most {MAX_ROWS:,} rows")
        widths = self._lay_out(header, rows)
        if self._sheet.is_hidden:
            self._page.hide()
        for column, name in enumerate(header):
            first = next((row[column] for row in rows if row[column] is not None), "")
            style = self._format("header", str if isinstance(first, str) else int)
            self._page.write_string(0, column, _text(str(name)), style)
        looks = [_Styles(self._format, look) for look in ("", "marked")]
        for index, row in enumerate(rows):
            self._write_row(index + 1, row, looks[index in self._sheet.marked])
            if self._sheet.widest > _WIDEST and isinstance(row[-1], str):
                self._fit_row(index + 1, row[-1], widths[-1])
        notes = [(label, piece) for label, text in self._sheet.notes for piece in in_pieces(text)]
        for line, (label, text) in enumerate(notes, len(rows) + 2):
            self._fit_row(line, text, sum(widths[1:]))
            self._page.merge_range(line, 1, line, len(header) - 1, "", self._format("note", str))
            self._page.write_string(line, 0, _text(label), self._format("label", str))
            self._page.write_string(line, 1, _text(text), self._format("note", str))

    def _fit_row(self, line: int, text: str, width: int) -> None:
        """Not every spreadsheet makes room for wrapped text by itself."""
        lines = math.ceil(len(text) / width + 0.1)
        self._page.set_row(line, min(_LINE_POINTS * lines, 400))

    def _write_row(self, line: int, row: Sequence[Any], styles: _Styles) -> None:
        write_number = self._page.write_number
        for column, value in enumerate(row):
            stored = _storable(value)
            if type(stored) is str:
                self._page.write_string(line, column, stored, styles[str])
            elif stored is not None:
                write_number(line, column, stored, styles[type(value)])
            elif styles.look:
                self._page.write_blank(line, column, None, styles[int])

    def _format(self, look: str, kind: type) -> Any:
        key = look, kind, self._sheet.is_for_people, self._sheet.widest
        if key not in self._formats:
            # The indent keeps text clear of a number to its left.
            side = {"align": "left", "indent": 1} if kind is str else {"align": "right"}
            pattern = (_FOR_PEOPLE if self._sheet.is_for_people else _EXACT).get(kind, "General")
            wraps = kind is str and self._sheet.widest > _WIDEST
            settings = side | {"num_format": pattern, "valign": "top", "text_wrap": wraps}
            settings |= _LOOKS[look]
            self._formats[key] = self._book.add_format(settings)
        return self._formats[key]

    def _lay_out(self, header: Sequence[object], rows: list[Sequence[object]]) -> list[int]:
        """Fits the columns, and the sheet to the width of a page."""
        page, sheet, sample = self._page, self._sheet, rows[:: len(rows) // _MEASURED_ROWS + 1]
        widths = [max(map(_width, column)) + 4 for column in zip(header, *sample, strict=True)]
        widths[0] = max([widths[0], *(len(label) + 3 for label, _ in sheet.notes)])
        widths = [min(width, sheet.widest) for width in widths]
        for column, width in enumerate(widths):
            page.set_column(column, column, width)
        if sheet.is_for_people and rows:
            page.autofilter(0, 0, len(rows), len(header) - 1)
        page.freeze_panes(1, 0)
        page.repeat_rows(0)
        page.set_landscape()
        page.fit_to_pages(1, 0)
        page.set_margins(0.4, 0.4)
        return widths


def _width(value: object) -> int:
    if isinstance(value, date):
        return len(_FOR_PEOPLE[datetime if isinstance(value, datetime) else date])
    return min(len(str(value)), 11) if isinstance(value, float) else len(str(value or ""))


def _within(text: str, units: int) -> str:
    return text.encode("utf-16-le", "replace")[: 2 * units].decode("utf-16-le", "ignore")


def _free_title(wanted: str, taken: set[str]) -> str:
    """As near as Excel allows. It is added to those that are taken."""
    stem = _within(re.sub(r"[][:*?/\\\x00-\x1f\ufffe\uffff]", "_", wanted), MAX_TITLE)
    title = stem = stem.strip("'") or "_"
    number = 1
    while title.casefold() in taken:
        number += 1
        title = f"{_within(stem, MAX_TITLE - 8)} ({number})"
    taken.add(title.casefold())
    return title


def _storable(value: Any) -> str | float | None:
    kind = type(value)
    if kind is int:
        return int(value) if abs(value) < 10**15 else str(value)  # Excel keeps 15 digits
    if isinstance(value, float):
        return _Exact(value) if math.isfinite(value) else str(value)
    if isinstance(value, date):
        if value.year <= 1900 or getattr(value, "tzinfo", None):
            return str(value)
        value = value - (_EPOCH if kind is datetime else _EPOCH.date())
    if isinstance(value, timedelta):
        return value / _DAY
    return None if value is None or value == "" else _text(str(value))


def _text(text: str) -> str:
    stored = text if text.isascii() else text.encode(errors="backslashreplace").decode()
    # The reader drops the apostrophe that guards a formula in CSV. XlsxWriter would take the third
    # for markup.
    if stored.startswith(("'", "# ", "<r>")):
        stored = f"'{stored}"
    if len(stored) > MAX_TEXT // 2 and _within(stored, MAX_TEXT) != stored:
        raise InputError(f"a workbook cannot hold {quote(text)}, which is too long; JSON can")
    return stored


def in_pieces(text: str) -> list[str]:
    """Cut a text of ours into pieces that each fit a cell, whatever its characters."""
    return [text[start : start + _PIECE] for start in range(0, len(text) or 1, _PIECE)]
