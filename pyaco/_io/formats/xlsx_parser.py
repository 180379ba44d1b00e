"""The cells of an xlsx workbook.

openpyxl takes over twice as long, since it builds a tree and an object for each cell. This takes
the values straight from the XML parser, and leaves only the date formats to openpyxl.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import cache, lru_cache
from string import digits
from xml.parsers import expat

from pyaco._io.source import Cell, Row, Source
from pyaco._util.errors import InputError, quote, require
from pyaco._util.files import MAX_BYTES

MAX_CELLS = 50_000_000  # the gaps between filled cells count too

_Attributes = dict[str, str]


class Workbook:
    def __init__(self, data: bytes, source: Source) -> None:
        require("openpyxl", "excel")
        self._source = source
        with self._guard():
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            # zipfile never unpacks more than the size that an entry declares.
            if sum(entry.file_size for entry in self._archive.infolist()) > MAX_BYTES:
                raise source.error(f"it unpacks to more than the limit of {MAX_BYTES // 10**6} MB")
            (main,) = self._links("", "officeDocument").values()
            book, parts = self._elements(main), self._links(main, "worksheet")
            self.sheets = {
                sheet["name"]: parts[value]
                for tag, sheet in book
                for key, value in sheet.items()
                if tag == "sheet" and key.endswith(":id") and value in parts
            }
            is_1904 = any(each.get("date1904") in ("1", "true") for _, each in book)
            self._epoch = datetime(1904, 1, 1) if is_1904 else datetime(1899, 12, 30)
            self._strings = [
                text
                for part in self._links(main, "sharedStrings").values()
                for text in self._texts(part)
            ]
            self._readers = {
                str(style): reader
                for part in self._links(main, "styles").values()
                for style, format in enumerate(self._formats(part))
                if (reader := self._reader_for(format))
            }

    def rows(self, title: str) -> Iterator[Row]:
        """Those of a sheet that are not empty."""
        rows: list[tuple[int, list[Cell]]] = []
        cell: _Attributes = {}
        text = _Text()
        number = seen = 0

        def end_cell() -> None:
            cells = rows[-1][1]
            if "r" in cell and (gap := _column(cell["r"].rstrip(digits)) - len(cells)):
                if gap < 0:
                    raise ValueError(f"the cell {cell['r']} is out of order")
                cells += [""] * gap
            cells.append(self._value(text.take(), cell))

        def start(name: str, attributes: _Attributes) -> None:
            nonlocal cell, number
            tag = _local(name)
            text.enter(tag)
            if tag in ("c", "row"):
                if cell:
                    end_cell()
                cell = (attributes or {"t": "n"}) if tag == "c" else {}
                if tag == "row":
                    number = int(attributes.get("r", number + 1))
                    rows.append((number, []))

        with self._guard():
            for is_last in self._parse(self.sheets[title], start, text):
                if is_last:
                    start("row", {})
                ended, rows[:] = rows[:-1], rows[-1:]
                seen += sum(len(cells) for _, cells in ended)
                if seen > MAX_CELLS:
                    raise self._source.error(f"more than the limit of {MAX_CELLS:,} cells")
                yield from (row for row in ended if row[1].count("") < len(row[1]))

    def _value(self, text: str, cell: _Attributes) -> Cell:
        kind = cell.get("t", "n")
        if kind == "n" and text:
            number = int(text) if text.isdigit() and len(text) < 19 else _number(text)
            reader = self._readers.get(cell.get("s", "0"))
            return reader(number) if reader else number
        if kind == "s" and text:
            return self._strings[int(text)]
        return {"0": "FALSE", "1": "TRUE"}[text] if kind == "b" and text else _unescaped(text)

    def _reader_for(self, format: str) -> Callable[[float], Cell] | None:
        from openpyxl.styles.numbers import is_date_format, is_timedelta_format

        def span(days: float) -> timedelta:
            return timedelta(milliseconds=round(days * 86_400_000))

        def moment(days: float) -> Cell:
            if not -1 < days < 2_900_000:  # the calendar ends before that
                return f"day {days}"
            # A time of day alone is a duration.
            return span(days) if days < 1 or is_duration else self._epoch + span(days)

        is_duration = is_timedelta_format(format)
        if is_date_format(format):
            return moment
        if re.fullmatch("00+", format):  # an order number may be stored as 7 and shown as 007
            return lambda n: str(n).zfill(len(format)) if isinstance(n, int) else n
        return None

    def _formats(self, part: str) -> Iterator[str]:
        """The number format of each cell style."""
        from openpyxl.styles.numbers import BUILTIN_FORMATS

        codes = {str(key): code for key, code in BUILTIN_FORMATS.items()}
        section = ""
        for tag, attributes in self._elements(part):
            if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
                section = tag
            elif (section, tag) == ("numFmts", "numFmt"):
                codes[attributes["numFmtId"]] = attributes["formatCode"]
            elif (section, tag) == ("cellXfs", "xf"):
                yield codes.get(attributes.get("numFmtId", ""), "")

    def _texts(self, part: str) -> list[str]:
        texts: list[str] = []
        text = _Text()

        def start(name: str, _: _Attributes) -> None:
            text.enter(_local(name))
            if _local(name) == "si":
                texts.append(_unescaped(text.take()))

        list(self._parse(part, start, text))
        return [*texts, _unescaped(text.take())][1:]

    def _links(self, part: str, kind: str) -> dict[str, str]:
        """The parts of a kind that a part refers to, by their ids."""
        folder, name = posixpath.split(part)
        return {
            link["Id"]: posixpath.normpath(posixpath.join("/", folder, link["Target"])).lstrip("/")
            for _, link in self._elements(posixpath.join(folder, "_rels", f"{name}.rels"))
            if link.get("Type", "").endswith(f"/{kind}")
        }

    def _elements(self, part: str) -> list[tuple[str, _Attributes]]:
        found: list[tuple[str, _Attributes]] = []
        list(self._parse(part, lambda name, each: found.append((_local(name), each)), _Text()))
        return found

    def _parse(
        self, part: str, start: Callable[[str, _Attributes], None], text: "_Text"
    ) -> Iterator[bool]:
        """Yields after each piece of the part, whether that was the last."""

        def refuse(*_: object) -> None:
            raise self._source.error("it declares XML entities, which are refused")

        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.CharacterDataHandler = start, text.add
        parser.EntityDeclHandler = refuse
        with self._archive.open(part) as file:
            while piece := file.read(1 << 15):
                parser.Parse(piece)
                yield False
        parser.Parse(b"", True)
        yield True

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except (InputError, MemoryError):
            raise
        except Exception as error:  # damage shows in the archive, the XML or the values
            cause = f"not a readable xlsx workbook ({quote(str(error))}). Save it as xlsx or CSV"
            raise self._source.error(cause) from None


class _Text:
    """Gathers the text of a cell: not its formula, nor a phonetic guide to it."""

    def __init__(self) -> None:
        self._pieces: list[str] = []
        self._last, self._wanted = "", False

    def enter(self, tag: str) -> None:
        self._wanted = tag == "v" or (tag == "t" and self._last != "rPh")
        self._last = tag

    def add(self, text: str) -> None:
        if self._wanted:
            self._pieces.append(text)

    def take(self) -> str:
        text = "".join(self._pieces).strip()
        self._pieces.clear()
        return text


@lru_cache(100)
def _local(name: str) -> str:
    return name.rpartition(":")[2]


@cache
def _column(letters: str) -> int:
    from openpyxl.utils import column_index_from_string

    return column_index_from_string(letters) - 1


def _number(text: str) -> float:
    number = float(text)
    return int(number) if number.is_integer() and abs(number) < 1e18 else number


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    return re.sub("_x([0-9A-Fa-f]{4})_", lambda code: chr(int(code[1], 16)), text)
