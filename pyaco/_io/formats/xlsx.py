"""Writing tables as an Excel workbook."""

import io
import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from pyaco._io.formats.xlsx_pages import (
    LEAST_SCALE,
    MARGIN_INCHES,
    PAGE_POINTS,
    PAGE_WIDTH,
    height_of,
    narrowed,
)
from pyaco._util.errors import InputError, quote, require

MAX_ROWS = 1_048_576  # Excel's own limits
MAX_TEXT, MAX_TITLE = 32_767, 31  # in UTF-16 units, of which an emoji takes two
_PIECE = 5000  # characters. A lone surrogate is written as six

_WIDEST = 45  # characters
_MEASURED_ROWS = 500
_HEADING_POINTS = 24
_CHART_WIDTH, _ROW_PIXELS = 480, 20
_CHART_ROWS = 10
_MOST_BREAKS = 1023  # of a sheet's pages, in Excel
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
    lead: Sequence[tuple[str, str]] = ()  # the same, above it
    widest: int = _WIDEST  # of a column
    is_hidden: bool = False
    wrapped: int | None = None  # the column of sentences
    hidden_columns: Collection[int] = ()
    charts: Sequence[range] = ()  # the rows of each. Their columns are its title, its x and its y


class Handouts(NamedTuple):
    """A sheet of tables that each print on pages of their own."""

    title: str
    tables: Sequence[tuple[str, Sequence[Sequence[str]]]]  # a heading, and rows with their header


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


def write_book(sheets: Iterable[Sheet | Handouts]) -> bytes:
    """All in memory, so that it needs no temporary files and can be interrupted at any point."""
    require("xlsxwriter", "excel")
    import xlsxwriter

    out = io.BytesIO()
    book = xlsxwriter.Workbook(out, {"in_memory": True})
    formats: dict[tuple[Any, ...], Any] = {}
    taken = {"history"}
    sheets = list(sheets)
    # A hidden sheet is found again by its title, so it has the first choice.
    in_turn = sorted(range(len(sheets)), key=lambda k: not getattr(sheets[k], "is_hidden", False))
    titles = {index: _free_title(sheets[index].title, taken) for index in in_turn}
    for index, sheet in enumerate(sheets):
        page = book.add_worksheet(titles[index])
        page.set_landscape()
        page.set_margins(MARGIN_INCHES, MARGIN_INCHES)
        if isinstance(sheet, Handouts):
            _write_handouts(book, page, sheet)
        else:
            _Writer(book, page, sheet, formats).write()
    book.close()
    return out.getvalue()


def _write_handouts(book: Any, page: Any, sheet: Handouts) -> None:
    """All the tables have the same columns."""
    cell = {
        "text_wrap": True,
        "valign": "top",
        "bottom": 1,
        "bottom_color": "#B0B0B0",
        "num_format": "@",
    }
    looks = [book.add_format(cell | _LOOKS[look]) for look in ("header", "")]
    heading_look = book.add_format({"bold": True, "font_size": 14})
    every_row = [row for _, rows in sheet.tables for row in rows]
    widths = [max(map(len, column)) + 2 for column in zip(*every_row, strict=True)]
    widths = narrowed(widths)
    widths = [width + max(PAGE_WIDTH - sum(widths), 0) // len(widths) for width in widths]
    for column, width in enumerate(widths):
        page.set_column(column, column, width)
    line, breaks = 0, []
    for heading, rows in _paginated(sheet.tables, widths):
        page.set_row(line, _HEADING_POINTS)
        page.write_string(line, 0, _prose(heading), heading_look)
        for index, row in enumerate(rows):
            page.set_row(line + 1 + index, height_of(row, widths))
            for column, text in enumerate(row):
                page.write_string(line + 1 + index, column, _prose(text), looks[index > 0])
        line += len(rows) + 1
        breaks.append(line)
    page.set_h_pagebreaks(breaks[:-1][:_MOST_BREAKS])
    page.set_print_scale(LEAST_SCALE)  # Fitting it to the page would override the breaks.
    page.hide_gridlines(2)


def _paginated(
    tables: Sequence[tuple[str, Sequence[Sequence[str]]]], widths: Sequence[int]
) -> Iterator[tuple[str, list[Sequence[str]]]]:
    """Cut each table into pages, which repeat its heading and its header."""
    for heading, (header, *rows) in tables:
        room = PAGE_POINTS - _HEADING_POINTS - height_of(header, widths)
        pages: list[list[Sequence[str]]] = [[]]
        used = 0
        for row in rows:
            used += (height := height_of(row, widths))
            if used > room and pages[-1]:
                pages.append([])
                used = height
            pages[-1].append(row)
        for number, its_rows in enumerate(pages, 1):
            count = f" (page {number} of {len(pages)})" if pages[1:] else ""
            yield heading + count, [header, *its_rows] if its_rows else []


class _Writer:
    def __init__(self, book: Any, page: Any, sheet: Sheet, formats: dict[Any, Any]) -> None:
        self._book, self._page, self._sheet, self._formats = book, page, sheet, formats

    def write(self) -> None:
        header, *rows = self._sheet.rows
        lead = [(label, piece) for label, text in self._sheet.lead for piece in in_pieces(text)]
        notes = [(label, piece) for label, text in self._sheet.notes for piece in in_pieces(text)]
        top = len(lead) + 1 if lead else 0  # the header's line
        if top + len(rows) + len(notes) + 2 > MAX_ROWS:
            raise InputError(f"a sheet holds at most {MAX_ROWS:,} rows")
        widths = self._lay_out(header, rows, top)
        if self._sheet.is_hidden:
            self._page.hide()
        for column, name in enumerate(header):
            first = next((row[column] for row in rows if row[column] is not None), "")
            style = self._format("header", str if isinstance(first, str) else int)
            self._page.write_string(top, column, _text(str(name)), style)
        looks = [_Styles(self._format, look) for look in ("", "marked")]
        for line, row in enumerate(rows, top + 1):
            self._write_row(line, row, looks[line - top - 1 in self._sheet.marked])
            if (wrapped := self._sheet.wrapped) is not None and isinstance(row[wrapped], str):
                self._page.set_row(line, height_of([str(row[wrapped])], [widths[wrapped]]))
        for place, own in enumerate(self._sheet.charts):
            lines = range(top + 1 + own.start, top + 1 + own.stop)
            self._add_chart(place, lines, [rows[k][1] for k in own])
        for line, (label, text) in (*enumerate(lead), *enumerate(notes, top + len(rows) + 2)):
            self._page.set_row(line, height_of([text], [sum(widths[1:])]))
            self._page.merge_range(line, 1, line, len(header) - 1, "", self._format("note", str))
            self._page.write_string(line, 0, _text(label), self._format("label", str))
            self._page.write_string(line, 1, _prose(text), self._format("note", str))

    def _add_chart(self, place: int, lines: range, xs: Sequence[Any]) -> None:
        """Its title is a cell, since a text that looks like a formula would be taken for one."""
        name, first, last = self._page.get_name(), lines[0], lines[-1]
        chart = self._book.add_chart({"type": "scatter", "subtype": "straight"})
        x, y = ([name, first, column, last, column] for column in (1, 2))
        chart.add_series({"categories": x, "values": y, "line": {"color": "#0072B2", "width": 1.5}})
        chart.set_title({"name": [name, first, 0], "name_font": {"size": 11}})
        pattern = "mm-dd" if isinstance(xs[0], date) else "General"
        chart.set_x_axis({"min": _storable(xs[0]), "max": _storable(xs[-1]), "num_format": pattern})
        chart.set_y_axis({"min": 0, "major_gridlines": {"visible": False}})
        chart.set_legend({"none": True})
        chart.set_size({"width": _CHART_WIDTH, "height": _CHART_ROWS * _ROW_PIXELS})
        self._page.insert_chart(1 + place * (_CHART_ROWS + 1), 4, chart, {"object_position": 3})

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
        key = look, kind, self._sheet.is_for_people, self._sheet.wrapped is None
        if key not in self._formats:
            # The indent keeps text clear of a number to its left.
            side = {"align": "left", "indent": 1} if kind is str else {"align": "right"}
            pattern = (_FOR_PEOPLE if self._sheet.is_for_people else _EXACT).get(kind, "General")
            wraps = look == "header" or (kind is str and self._sheet.wrapped is not None)
            settings = side | {"num_format": pattern, "valign": "top", "text_wrap": wraps}
            settings |= _LOOKS[look]
            self._formats[key] = self._book.add_format(settings)
        return self._formats[key]

    def _lay_out(
        self, header: Sequence[object], rows: list[Sequence[object]], top: int
    ) -> list[int]:
        """Fit the columns. A sheet that one page's width cannot hold legibly prints across
        several."""
        page, sheet, sample = self._page, self._sheet, rows[:: len(rows) // _MEASURED_ROWS + 1]
        words = [max(str(name).split() or [""], key=len) for name in header]
        titles = words if sheet.is_for_people else header
        widths = [max(map(_width, column)) + 3 for column in zip(titles, *sample, strict=True)]
        widths[0] = max([widths[0], *(len(label) + 3 for label, _ in (*sheet.lead, *sheet.notes))])
        widths = [
            0 if k in sheet.hidden_columns else min(width, sheet.widest)
            for k, width in enumerate(widths)
        ]
        for column, width in enumerate(widths):
            page.set_column(column, column, width or None, None, {"hidden": not width})
        shown = [k for k, width in enumerate(widths) if width]
        page.set_row(top, height_of([str(header[k]) for k in shown], [widths[k] for k in shown]))
        if sheet.is_for_people and rows:
            page.autofilter(top, 0, top + len(rows), len(header) - 1)
        if not top:
            page.freeze_panes(1, 0)
        page.repeat_rows(top)
        if sum(widths) <= PAGE_WIDTH:
            page.fit_to_pages(1, 0)
        else:
            page.set_print_scale(LEAST_SCALE)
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


def _prose(text: str) -> str:
    """Text that is never read again needs no apostrophe to guard its own."""
    return _text(text)[1:] if text.startswith(("'", "# ")) else _text(text)


def in_pieces(text: str) -> list[str]:
    """Cut a text of ours into pieces that each fit a cell, whatever its characters."""
    return [text[start : start + _PIECE] for start in range(0, len(text) or 1, _PIECE)]
