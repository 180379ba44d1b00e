"""Excel workbooks, through openpyxl."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, time, timedelta
from itertools import chain, islice
from typing import Any

from pyaco._errors import InputError, quote, require
from pyaco._files import MAX_BYTES
from pyaco._formats import columns, heading
from pyaco._formats.source import Cell, Row, Source
from pyaco._formats.table import collect, to_instance
from pyaco._instance import Instance
from pyaco._times import plain

MAX_ROWS = 1_048_576  # Excel's own limits
MAX_TEXT = 32_767
MAX_CELLS = 50_000_000  # the gaps between filled cells count too


def read(data: bytes, source: Source) -> Instance:
    rows, source = open_sheet(data, source)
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
    table = collect(((line, [*cells, *padding][:width]) for line, cells in rows), layout, source)
    table.doubt_points = True  # of numbers stored as text
    return to_instance(table, source)


def open_sheet(data: bytes, source: Source) -> tuple[Iterator[Row], Source]:
    """The rows of the chosen sheet, and a source that names it."""
    require("openpyxl", "excel")
    import openpyxl

    with _guard(source):
        _check_archive(data, source)
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    sheet = _choose(book.worksheets, source)
    source = replace(source, name=f"{source.name}, sheet {quote(sheet.title)}", line_word="row")
    return _rows(sheet, source), source


@contextmanager
def _guard(source: Source) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged workbook fails in any of openpyxl's layers
        raise source.error(f"not a readable xlsx workbook ({quote(str(error))})") from None


def _check_archive(data: bytes, source: Source) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never unpacks more than the size that an entry declares.
        if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
            raise source.error(f"it unpacks to more than the limit of {MAX_BYTES // 10**6} MB")
        for entry in archive.infolist():
            with archive.open(entry) as part:
                text = part.read().replace(b"\0", b"")
            if b"<!ENTITY" in text:
                raise source.error("it declares XML entities, which are refused")


def _choose(sheets: Sequence[Any], source: Source) -> Any:
    titles = [sheet.title for sheet in sheets]
    if source.sheet is not None:
        wanted = str(source.sheet).casefold()
        for names in (map(str.casefold, titles), map(str, range(1, len(titles) + 1))):
            if sheet := dict(zip(names, sheets, strict=True)).get(wanted):
                return sheet
        raise source.error(f"there is no sheet {quote(source.sheet)}; it has {quote(titles)}")
    heads = {sheet: list(islice(_rows(sheet, source), heading.SEARCHED_LINES)) for sheet in sheets}
    filled = [sheet for sheet, head in heads.items() if head]
    headed = [s for s in filled if any(columns.is_header(names, source) for _, names in heads[s])]
    candidates = headed or filled
    if not candidates:
        raise source.error("the workbook is empty")
    if len(candidates) > 1:
        rivals = quote([sheet.title for sheet in candidates])
        raise source.error(f"any of the sheets {rivals} may hold the jobs. Choose with --sheet")
    return candidates[0]


def _rows(sheet: Any, source: Source) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs record them wrongly
    rows = enumerate(sheet.iter_rows(), 1)
    seen = 0
    while True:
        # In batches, since the guard must not stay open while the caller runs.
        with _guard(source):
            batch = [(line, list(map(_value, cells))) for line, cells in islice(rows, 200)]
        if not batch:
            return
        seen += sum(len(cells) for _, cells in batch)
        if batch[-1][0] > MAX_ROWS or seen > MAX_CELLS:
            raise source.error(f"more than the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")
        yield from (row for row in batch if columns.trimmed(row[1]))


def _value(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if type(value) in (int, float):
        # An order number may be stored as 7 and shown as 007.
        if type(value) is int and value >= 0 and re.fullmatch("00+", cell.number_format):
            return str(value).zfill(len(cell.number_format))
        return plain(value) if abs(value) < 1e18 else float(value)
    if isinstance(value, time):
        return datetime.combine(datetime.min, value) - datetime.min
    return value if isinstance(value, datetime | timedelta) else str(value).strip()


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
        len(value) > MAX_TEXT or re.search("[\0-\x08\x0b-\x1f\ufffe\uffff]", value)
    ):
        raise InputError(f"a workbook cannot hold {quote(value)}; JSON can")
    # The reader drops the apostrophe that guards a formula in CSV.
    return f"'{value}" if isinstance(value, str) and value.startswith(("'", "# ")) else value
