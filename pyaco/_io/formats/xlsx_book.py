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
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cache, lru_cache
from itertools import islice
from string import digits
from urllib.parse import unquote
from xml.parsers import expat

from pyaco._io.source import Source
from pyaco._io.tables.grid import EXCEL_EPOCH, MAX_CELLS, Cell, Grid, Merge, Row, Unusable
from pyaco._io.tables.heading import SEARCHED_LINES
from pyaco._util.errors import InputError, quote, require
from pyaco._util.files import MAX_BYTES

_Attributes = dict[str, str]

# The built-in formats of East Asia and Thailand, which openpyxl does not list.
_LOCAL_FORMATS = {
    **dict.fromkeys([*range(27, 32), 36, *range(50, 59), *range(71, 75), 81], "yyyy-mm-dd"),
    **dict.fromkeys([32, 33, 34, 35, 75, 76, 78, 79, 80], "h:mm:ss"),
    77: "yyyy-mm-dd h:mm",
}
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|am/pm|a/p|e[-+]')
_WITHIN_A_CELL = {"f", "is", "r", "t", "rPr", "rPh", "phoneticPr"}
_LONGEST_DURATION = 10_000  # days. A greater number in a clock's format is a date


@dataclass
class _Findings:
    """What a sheet holds besides its values."""

    hidden: set[int] = field(default_factory=set)
    merges: list[Merge] = field(default_factory=list)
    zero_formulas: dict[int, list[int]] = field(default_factory=dict)  # the columns, by line
    has_results: bool = False  # some formula has a value other than 0


class XlsxBook:
    def __init__(self, data: bytes, source: Source) -> None:
        require("openpyxl", "excel")
        self._source = source
        with self._guard():
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            # zipfile never unpacks more than the size that an entry declares.
            if sum(entry.file_size for entry in self._archive.infolist()) > MAX_BYTES:
                raise source.error(f"it unpacks to more than the limit of {MAX_BYTES // 10**6} MB")
            self._parts = {_part_key(name): name for name in self._archive.namelist()}
            (main,) = self._links("", "officeDocument").values()
            book, parts = self._elements(main), self._links(main, "worksheet")
            self._sheets = {
                sheet["name"]: parts[value]
                for tag, sheet in book
                for key, value in sheet.items()
                if tag == "sheet" and key.endswith(":id") and value in parts
            }
            self.titles = list(self._sheets)
            states = {each["name"]: each.get("state") for tag, each in book if tag == "sheet"}
            self.hidden = [title for title in self.titles if states[title] not in (None, "visible")]
            switches = {key for _, each in book for key in each if each[key] in ("1", "true")}
            self._epoch = datetime(1904, 1, 1) if "date1904" in switches else EXCEL_EPOCH
            self._awaits_calculation = "fullCalcOnLoad" in switches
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

    def head(self, title: str) -> list[Row]:
        return list(islice(self._rows(title, _Findings()), SEARCHED_LINES))

    def grid(self, title: str, source: Source) -> Grid:
        found = _Findings()
        rows = list(self._rows(title, found))  # the merged cells are listed after the last row
        if not found.has_results:
            self._doubt_zeros(rows, found)
        return Grid(rows, source, None, False, True, found.hidden, found.merges, self._epoch)

    def _doubt_zeros(self, rows: list[Row], found: _Findings) -> None:
        """Some libraries save every formula as 0, and leave the calculation to the spreadsheet."""
        columns = {column for each in found.zero_formulas.values() for column in each}
        for _, cells in rows if columns and not self._awaits_calculation else []:
            columns -= {
                k for k in columns if k < len(cells) and cells[k] and not isinstance(cells[k], str)
            }
        fault = Unusable.formula("that was saved as 0, like all the others")
        for index, (line, cells) in enumerate(rows if columns else []):
            if zeros := columns.intersection(found.zero_formulas.get(line, ())):
                rows[index] = line, [fault if k in zeros else cell for k, cell in enumerate(cells)]

    def _rows(self, title: str, found: _Findings) -> Iterator[Row]:
        """Those of a sheet that are not empty."""
        rows: list[tuple[int, list[Cell]]] = []
        cell: _Attributes = {}
        text = _Text()
        pieces, readers = text.pieces, self._readers
        number = seen = 0
        has_formula = False

        def end_cell() -> None:
            cells, value = rows[-1][1], "".join(pieces).strip()
            pieces.clear()
            if "r" in cell and (gap := _column(cell["r"].rstrip(digits)) - len(cells)):
                if gap < 0:
                    raise ValueError(f"the cell {cell['r']} is out of order")
                cells += [""] * gap
            if has_formula:
                if value == "0":
                    found.zero_formulas.setdefault(number, []).append(len(cells))
                elif value:
                    found.has_results = True
                elif cell.get("t") != "str":  # which is how an empty result is saved
                    cells.append(Unusable.formula())
                    return
            is_plain = cell.get("t", "n") == "n" and cell.get("s", "0") not in readers
            is_whole = is_plain and value.isdigit() and len(value) < 19
            cells.append(int(value) if is_whole else self._value(value, cell))

        def start(name: str, attributes: _Attributes) -> None:
            nonlocal cell, number, has_formula
            tag = _local(name)
            if tag == "v":
                text.is_wanted = not pieces or cell.get("t") != "inlineStr"
            elif tag == "c" or tag == "row":
                if cell:
                    end_cell()
                text.is_wanted = has_formula = False
                cell = (attributes or {"t": "n"}) if tag == "c" else {}
                if tag == "row":
                    number = int(attributes.get("r", number + 1))
                    rows.append((number, []))
                    if attributes.get("hidden") in ("1", "true"):
                        found.hidden.add(number)
            elif cell and (tag in _WITHIN_A_CELL or text.is_in_run):
                text.enter(tag)
                has_formula = has_formula or tag == "f"
            else:  # the cells are over
                if cell:
                    end_cell()
                cell, text.is_wanted = {}, False
                if tag == "mergeCell":
                    found.merges.append(_merge(attributes["ref"]))

        with self._guard():
            for is_last in self._parse(self._sheets[title], start, text):
                if is_last:
                    start("row", {})
                ended, rows[:] = rows[:-1], rows[-1:]
                seen += sum(len(cells) for _, cells in ended)
                if seen > MAX_CELLS:
                    raise self._source.error(f"more than the limit of {MAX_CELLS:,} cells")
                # As tuples, which the garbage collector soon stops visiting.
                yield from ((line, tuple(c)) for line, c in ended if c.count("") < len(c))

    def _value(self, text: str, cell: _Attributes) -> Cell:
        kind = cell.get("t", "n")
        if kind == "e":
            return Unusable.error(text)
        if kind == "n" and text:
            number = int(text) if text.isdigit() and len(text) < 19 else _number(text)
            reader = self._readers.get(cell.get("s", "0"))
            return reader(number) if reader else number
        if kind == "s" and text:
            return self._strings[int(text)]
        return {"0": "FALSE", "1": "TRUE"}[text] if kind == "b" and text else _unescaped(text)

    def _reader_for(self, format: str) -> Callable[[float], Cell] | None:
        codes = _LITERALS.sub("", format.lower().partition(";")[0])
        has_clock = bool(re.search(r"[hs]|\[m", codes))
        has_day = bool(re.search("[dy]", codes)) or ("m" in codes and not has_clock)

        counts_days = "d" in codes and "y" not in codes and "m" not in codes.partition("h")[0]
        is_span = not has_day or (has_clock and counts_days)

        def span(days: float) -> timedelta:
            return timedelta(milliseconds=round(days * 86_400_000))

        def moment(days: float) -> Cell:
            if not -1 < days < 2_900_000:  # the calendar ends before that
                return f"day {days}"
            # A time of day alone is a duration.
            if days < 1 or "[" in codes or (is_span and days < _LONGEST_DURATION):
                return span(days)
            moment = self._epoch + span(days)
            return moment if has_clock or days % 1 else moment.date()

        if has_clock or has_day:
            return moment
        if re.fullmatch("00+", format):  # an order number may be stored as 7 and shown as 007
            return lambda n: str(n).zfill(len(format)) if isinstance(n, int) else n
        return None

    def _formats(self, part: str) -> Iterator[str]:
        """The number format of each cell style."""
        from openpyxl.styles.numbers import BUILTIN_FORMATS

        codes = {str(key): code for key, code in (_LOCAL_FORMATS | BUILTIN_FORMATS).items()}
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
            link["Id"]: _part_key(posixpath.join("/", folder, link["Target"].replace("\\", "/")))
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
        text.parser = parser
        with self._archive.open(self._parts[_part_key(part)]) as file:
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
    """Gathers the text of a cell: not its formula, its indentation, nor a phonetic guide to it."""

    def __init__(self) -> None:
        self.pieces: list[str] = []
        self.is_wanted = self.is_in_run = False
        self.parser: expat.XMLParserType | None = None
        self._last = ""

    def enter(self, tag: str) -> None:
        if tag == "is":
            self.pieces.clear()  # some programs give the text as a value too
        self.is_wanted = tag == "t" and self._last != "rPh"
        self.is_in_run = tag == "rPr" or (self.is_in_run and tag != "t")
        if tag == "t" and self._last != "is" and self.parser:
            # Watching every end tag would be slow, and only runs have space between them.
            self.parser.EndElementHandler = self._leave
        self._last = tag

    def _leave(self, _: str) -> None:
        assert self.parser
        self.is_wanted, self.parser.EndElementHandler = False, None

    def add(self, text: str) -> None:
        if self.is_wanted:
            self.pieces.append(text)

    def take(self) -> str:
        text = "".join(self.pieces).strip()
        self.pieces.clear()
        return text


def _part_key(name: str) -> str:
    """The names of parts are URLs, and the same in any letter case."""
    return (
        posixpath.normpath("/" + unquote(name).replace("\\", "/").lstrip("/")).lstrip("/").lower()
    )


def _merge(reference: str) -> Merge:
    first, _, last = reference.partition(":")
    corners = (
        (int(re.sub(r"\D", "", c)), _column(c.rstrip(digits))) for c in (first, last or first)
    )
    return Merge(*(number for corner in corners for number in corner))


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
    return re.sub("_x([0-9A-Fa-f]{4})_", lambda code: chr(int(code[1], 16)), text).strip("\0")
