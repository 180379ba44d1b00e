"""The cells of an .xls or .ods workbook, through python-calamine.

It gives an error cell as an empty one, and does not say which rows are hidden. So the file itself
is searched for those two things.
"""

import io
import struct
import zipfile
from collections import defaultdict
from dataclasses import dataclass, field
from xml.parsers import expat

from pyaco._io.source import Source
from pyaco._io.tables.grid import Cell, Grid, Merge, Row, Unusable, cell_of, trimmed
from pyaco._io.tables.heading import SEARCHED_LINES
from pyaco._util.errors import InputError, quote, require
from pyaco._util.files import MAX_BYTES

OLE_START = b"\xd0\xcf\x11\xe0"
ODS_TYPE = b"application/vnd.oasis.opendocument.spreadsheet"

_BIFF_START = b"\x09\x08\x10\x00\x00\x06\x05\x00"
_BOF, _EOF, _ROW, _BOOLERR, _FORMULA = 0x809, 0x0A, 0x208, 0x205, 0x06
_BIFF_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_MOST_REPEATS = 100_000  # a sheet may end in a million hidden rows that hold nothing


@dataclass
class _Marks:
    hidden: set[int] = field(default_factory=set)
    faults: dict[tuple[int, int], Unusable] = field(default_factory=dict)  # by line and column
    merges: list[Merge] = field(default_factory=list)


class CalamineBook:
    def __init__(self, data: bytes, source: Source) -> None:
        require("python_calamine", "excel")
        from python_calamine import CalamineWorkbook, SheetVisibleEnum

        try:
            marks = _xls_marks(data) if data.startswith(OLE_START) else _ods_marks(data, source)
            book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            self.titles = book.sheet_names
            self.hidden = [
                s.name for s in book.sheets_metadata if s.visible != SheetVisibleEnum.Visible
            ]
            self._marks = dict(
                zip(self.titles, [*marks, *(_Marks() for _ in self.titles)], strict=False)
            )
            self._rows: dict[str, list[Row]] = {}
            for title in self.titles:
                sheet, marked = book.get_sheet_by_name(title), self._marks[title]
                values = sheet.to_python(skip_empty_area=False) if sheet.height else []
                rows = {line: list(map(cell_of, row)) for line, row in enumerate(values, 1)}
                self._rows[title] = _with_faults(rows, marked)
                for (top, left), (bottom, right) in sheet.merged_cell_ranges or []:
                    marked.merges.append(Merge(top + 1, left, bottom + 1, right))
        except (InputError, MemoryError, KeyboardInterrupt):
            raise
        except BaseException as error:  # a panic in its Rust code is no Exception
            cause = f"damaged or encrypted ({quote(str(error))}). Save it as plain xlsx, or as CSV"
            raise source.error(cause) from None
        if len(marks) < len(self.titles):
            source.remark(
                "error cells and hidden rows cannot be told in this file; in xlsx they can"
            )

    def head(self, title: str) -> list[Row]:
        return self._rows[title][:SEARCHED_LINES]

    def grid(self, title: str, source: Source) -> Grid:
        marks = self._marks[title]
        return Grid(
            self._rows[title], source, doubts_points=True, hidden=marks.hidden, merges=marks.merges
        )


def _with_faults(rows: dict[int, list[Cell]], marks: _Marks) -> list[Row]:
    for (line, column), fault in marks.faults.items():
        cells = rows.setdefault(line, [])
        cells += [""] * (column + 1 - len(cells))
        cells[column] = fault
    return [(line, kept) for line in sorted(rows) if (kept := trimmed(rows[line]))]


def _xls_marks(data: bytes) -> list[_Marks]:
    """For each sheet that can be followed to its end, as all can unless the stream is scattered."""
    sheets: list[_Marks] = []
    marks, depth, at = _Marks(), 0, data.find(_BIFF_START)
    while 0 <= at <= len(data) - 4:
        kind, size = struct.unpack_from("<HH", data, at)
        body, at = data[at + 4 : at + 4 + size], at + 4 + size
        if len(body) < size or size > 8224 or (depth == 0 and kind != _BOF):
            break
        depth += (kind == _BOF) - (kind == _EOF)
        row, column = struct.unpack_from("<HH", body) if size >= 4 else (0, 0)
        if depth == 0:
            sheets.append(marks)
            marks = _Marks()
        elif kind == _ROW and size == 16 and body[12] & 0x20:
            marks.hidden.add(row + 1)
        elif kind == _BOOLERR and body[7:8] == b"\1":
            marks.faults[row + 1, column] = Unusable.error(_BIFF_ERRORS.get(body[6], "#N/A"))
        elif kind == _FORMULA and body[12:14] == b"\xff\xff" and body[6] == 2:
            marks.faults[row + 1, column] = Unusable.error(_BIFF_ERRORS.get(body[8], "#N/A"))
    return sheets[1:]  # the first part describes the workbook


def _ods_marks(data: bytes, source: Source) -> list[_Marks]:
    sheets: list[_Marks] = []
    lines = columns = range(0)
    errors: dict[tuple[int, int, int], str] = defaultdict(str)
    in_error = False

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal lines, columns, in_error

        def number(name: str) -> int:
            return min(int(attributes.get(f"table:number-{name}", 1)), _MOST_REPEATS)

        if tag == "table:table":
            sheets.append(_Marks())
            lines = range(1, 1)
        elif tag == "table:table-row":
            lines, columns = range(lines.stop, lines.stop + number("rows-repeated")), range(0)
            if attributes.get("table:visibility") in ("collapse", "filter"):
                sheets[-1].hidden.update(lines)
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            columns = range(columns.stop, columns.stop + number("columns-repeated"))
            top, left = lines.start, columns.start
            in_error = attributes.get("calcext:value-type") == "error"
            if "table:formula" in attributes and "office:value-type" not in attributes:
                sheets[-1].faults[top, left] = Unusable.formula()
            if (size := (number("rows-spanned"), number("columns-spanned"))) != (1, 1):
                sheets[-1].merges.append(Merge(top, left, top + size[0] - 1, left + size[1] - 1))

    def text(piece: str) -> None:
        if in_error and piece.strip():
            errors[len(sheets) - 1, lines.start, columns.start] += piece

    def refuse(*_: object) -> None:
        raise source.error("it declares XML entities, which are refused")

    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
        raise source.error(f"it unpacks to more than the limit of {MAX_BYTES // 10**6} MB")
    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.CharacterDataHandler = start, text
    parser.EntityDeclHandler = refuse
    with archive.open("content.xml") as file:
        parser.ParseFile(file)
    for (sheet, line, column), message in errors.items():
        sheets[sheet].faults[line, column] = Unusable.error(message)
    return sheets
