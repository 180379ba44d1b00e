"""Writing tables as an Excel workbook."""

import io
import math
import re
from collections.abc import Collection, Iterable, Sequence
from copy import copy
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from pyaco._util.errors import InputError, quote, require

MAX_ROWS = 1_048_576  # Excel's own limits
MAX_TEXT = 32_767
MAX_TITLE = 31

_WIDEST = 45  # characters
_MEASURED_ROWS = 5000
_LINE_POINTS = 15
_HEADER_FILL, _MARK_FILL, _MARK_INK = "DDE6F0", "FDE3D3", "9C2A00"
_FOR_PEOPLE = {datetime: "ddd yyyy-mm-dd hh:mm", date: "ddd yyyy-mm-dd", timedelta: "[h]:mm"}


class Sheet(NamedTuple):
    title: str
    rows: Iterable[Sequence[object]]  # the first is the header
    is_for_people: bool = False  # with weekdays, and without seconds
    marked: Collection[int] = ()  # rows, where the one below the header is 0
    notes: Sequence[tuple[str, str]] = ()  # a label and a paragraph, below the table


def write(rows: Iterable[Sequence[object]], title: str) -> bytes:
    return write_book([Sheet(title, rows)])


def write_book(sheets: Iterable[Sheet]) -> bytes:
    require("openpyxl", "excel")
    import openpyxl

    # All is checked first, since a sheet that is half written cannot be closed.
    ready = [each._replace(rows=_storable_rows(each.rows)) for each in sheets]
    ready = [each._replace(notes=_storable_rows(each.notes)) for each in ready]
    book = openpyxl.Workbook(write_only=True)
    for sheet in ready:
        _Writer(book.create_sheet(_free_title(sheet.title, book.sheetnames)), sheet).write()
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


class _Writer:
    def __init__(self, page: Any, sheet: Sheet) -> None:
        self._page, self._sheet = page, sheet
        self._styles: dict[tuple[str, str | None, bool], Any] = {}

    def write(self) -> None:
        header, *rows = self._sheet.rows
        widths = self._lay_out(header, rows)
        firsts = (
            next((row[k] for row in rows if row[k] is not None), "") for k in range(len(header))
        )
        headed = zip(header, firsts, strict=True)
        self._page.append(
            [self._cell(name, "header", isinstance(first, str)) for name, first in headed]
        )
        for index, row in enumerate(rows):
            look = "marked" if index in self._sheet.marked else ""
            self._page.append([self._cell(value, look) for value in row])
        if self._sheet.notes:
            self._page.append([])
        for line, (label, text) in enumerate(self._sheet.notes, len(rows) + 3):
            lines = math.ceil(len(text) / sum(widths[1:]) + 0.05)
            self._page.row_dimensions[line].height = _LINE_POINTS * lines
            self._page.merged_cells.add(f"B{line}:{_letter(len(header))}{line}")
            self._page.append([self._cell(label, "label"), self._cell(text, "note")])

    def _lay_out(self, header: Sequence[object], rows: list[Sequence[object]]) -> list[int]:
        """Fits the columns, and the sheet to the width of a page."""
        page, sample = self._page, rows[:: len(rows) // _MEASURED_ROWS + 1]
        widths = [
            min(max(map(_width, column)) + 3, _WIDEST)
            for column in zip(header, *sample, strict=True)
        ]
        widths[0] = max(
            [widths[0], *(min(len(label) + 3, _WIDEST) for label, _ in self._sheet.notes)]
        )
        for number, width in enumerate(widths, 1):
            page.column_dimensions[_letter(number)].width = width
        page.freeze_panes = "A2"
        page.print_title_rows = "1:1"
        page.sheet_properties.pageSetUpPr.fitToPage = True
        page.page_setup.orientation = "landscape"
        page.page_setup.fitToWidth, page.page_setup.fitToHeight = 1, 0
        page.page_margins.left = page.page_margins.right = 0.4
        return widths

    def _cell(self, value: Any, look: str, is_text: bool | None = None) -> Any:
        """openpyxl would make =1+1 a formula, and round a float to 16 digits."""
        from openpyxl.cell import WriteOnlyCell

        is_styled = look or self._sheet.is_for_people
        if not (is_styled or isinstance(value, str | float)):
            return value
        cell: Any = WriteOnlyCell(self._page, str(value) if isinstance(value, float) else value)
        if isinstance(value, str | float):
            cell.data_type = "s" if isinstance(value, str) else "n"
        if is_styled:
            is_text = isinstance(value, str) if is_text is None else is_text
            style = look, _FOR_PEOPLE.get(type(value)), is_text
            if style not in self._styles:  # looking it up for each cell would double the time
                self._styles[style] = _styled(cell, *style)
            cell._style = copy(self._styles[style])
        return cell


def _styled(cell: Any, look: str, pattern: str | None, is_text: bool) -> Any:
    from openpyxl.styles import Alignment, Font, PatternFill

    if look in ("header", "label", "marked"):
        is_marked = look == "marked"
        cell.font = Font("Calibri", 11, b=not is_marked, color=_MARK_INK if is_marked else None)
    if look in ("header", "marked"):
        cell.fill = PatternFill("solid", _HEADER_FILL if look == "header" else _MARK_FILL)
    # The indent keeps text clear of a number to its left.
    side = "left" if is_text else "right"
    cell.alignment = Alignment(side, "top", wrap_text=look == "note", indent=int(is_text))
    if pattern:
        cell.number_format = pattern
    return cell._style


def _letter(number: int) -> str:
    from openpyxl.utils import get_column_letter

    return get_column_letter(number)


def _width(value: object) -> int:
    if isinstance(value, date):
        return len(_FOR_PEOPLE[datetime if isinstance(value, datetime) else date])
    return min(len(str(value)), 11) if isinstance(value, float) else len(str(value or ""))


def _free_title(wanted: str, taken: Sequence[str]) -> str:
    """As near as Excel allows."""
    stem = re.sub(r"[][:*?/\\\x00-\x1f]", "_", wanted)[:MAX_TITLE].strip("'") or "_"
    title, number = stem, 1
    while title.casefold() in ("history", *map(str.casefold, taken)):
        number += 1
        title = f"{stem[: MAX_TITLE - 7]} ({number})"
    return title


def _storable_rows(rows: Iterable[Sequence[object]]) -> list[Any]:
    table = [list(map(_storable, row)) for row in rows]
    if len(table) > MAX_ROWS:
        raise InputError(f"a sheet holds at most {MAX_ROWS:,} rows")
    return table


def _storable(value: object) -> object:
    if isinstance(value, datetime) and (value.tzinfo or value.year <= 1900):
        return value.isoformat(" ")
    if isinstance(value, int) and abs(value) >= 10**15:  # Excel keeps 15 digits
        return str(value)
    if isinstance(value, str) and (
        len(value) > MAX_TEXT
        or re.search("[\0-\x08\x0b-\x1f\ufffe\uffff]|_x[0-9A-Fa-f]{4}_", value)
    ):
        raise InputError(f"a workbook cannot hold {quote(value)}; JSON can")
    # The reader drops the apostrophe that guards a formula in CSV.
    return f"'{value}" if isinstance(value, str) and value.startswith(("'", "# ")) else value
