"""Tables in Excel workbooks."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import chain, islice
from typing import Any

from pyaco._io.formats.xlsx_parser import Workbook
from pyaco._io.source import Row, Source
from pyaco._io.tables import columns, heading
from pyaco._io.tables.table import collect, to_instance
from pyaco._model.instance import Instance
from pyaco._util.errors import InputError, quote, require

MAX_ROWS = 1_048_576  # Excel's own limits
MAX_TEXT = 32_767

SCHEDULE_SHEET = "schedule"


def read(data: bytes, source: Source) -> Instance:
    book = Workbook(data, source)
    rows, source = _open_sheet(book, _sheet_of_jobs(book, source), source)
    head = list(islice(rows, heading.SEARCHED_LINES))
    for index, (line, names) in enumerate(head):
        if columns.is_header(names, source):
            layout = columns.layout_of(names, source, line)
            heading.check_above_header(head[:index], layout, source)
            rows = chain(head[index + 1 :], rows)
            break
    else:
        first, rows = heading.skip_titles(chain(head, rows), source)
        layout = heading.unnamed_layout(first, source)
    # A cell cannot slip sideways here, so what stands beside the table is left alone.
    width = len(layout.names)
    padding = [""] * width
    cut = (row if len(row[1]) == width else (row[0], [*row[1], *padding][:width]) for row in rows)
    table = collect(cut, layout, source)
    table.doubt_points = True  # of numbers stored as text
    return to_instance(table, source)


def open_schedule(data: bytes, source: Source) -> tuple[Iterator[Row], Source]:
    """The --sheet option is for the jobs' file, so here the name that we write decides."""
    book = Workbook(data, source)
    titles = [title for title in book.sheets if title.casefold() == SCHEDULE_SHEET]
    titles = titles or list(_heads(book, source))
    if len(titles) > 1:
        advice = f"Name the right one {quote(SCHEDULE_SHEET)}"
        raise source.error(f"any of the sheets {quote(titles)} may hold the sequence. {advice}")
    return _open_sheet(book, titles[0], source)


def _open_sheet(book: Workbook, title: str, source: Source) -> tuple[Iterator[Row], Source]:
    """Its rows, and a source that names it."""
    source = replace(source, name=f"{source.name}, sheet {quote(title)}", line_word="row")
    return book.rows(title), source


def _named_sheet(titles: list[str], source: Source) -> str:
    by_number = {str(number): title for number, title in enumerate(titles, 1)}
    by_name = {title.casefold(): title for title in titles}
    title = (by_number | by_name).get(str(source.sheet).casefold())
    if title is None:
        raise source.error(f"there is no sheet {quote(source.sheet)}; it has {quote(titles)}")
    return title


def _heads(book: Workbook, source: Source) -> dict[str, list[Row]]:
    """The first rows of each sheet that has any."""
    heads = {title: list(islice(book.rows(title), heading.SEARCHED_LINES)) for title in book.sheets}
    if not any(heads.values()):
        raise source.error("the workbook is empty")
    return {title: head for title, head in heads.items() if head}


def _sheet_of_jobs(book: Workbook, source: Source) -> str:
    if source.sheet is not None:
        return _named_sheet(list(book.sheets), source)
    heads = _heads(book, source)
    headed = [t for t in heads if any(columns.is_header(names, source) for _, names in heads[t])]
    titles = headed or list(heads)
    if len(titles) > 1:
        raise source.error(f"any of the sheets {quote(titles)} may hold the jobs. Use --sheet")
    return titles[0]


def write(rows: Iterable[Sequence[object]], title: str) -> bytes:
    require("openpyxl", "excel")
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    table = [list(map(_storable, row)) for row in rows]
    if len(table) > MAX_ROWS:
        raise InputError(f"a sheet holds at most {MAX_ROWS:,} rows")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    for letter in "ABCDE":
        sheet.column_dimensions[letter].width = 20  # a narrower date shows as ####

    def exact(value: Any) -> Any:
        """openpyxl would make =1+1 a formula, and round a float to 16 digits."""
        if not isinstance(value, str | float):
            return value
        cell = WriteOnlyCell(sheet, str(value))
        cell.data_type = "s" if isinstance(value, str) else "n"
        return cell

    for row in table:
        sheet.append(list(map(exact, row)))
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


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
