"""From a grid to the cells of its jobs. Each row and column is either used or reported."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from enum import Enum
from itertools import chain, islice
from operator import itemgetter
from typing import cast

from pyaco._io.source import MAX_JOBS, Source
from pyaco._io.tables import columns, heading, sideways
from pyaco._io.tables.columns import Layout
from pyaco._io.tables.grid import (
    ERROR_TEXT,
    Book,
    Cell,
    Grid,
    Row,
    Unusable,
    filled,
    text_in,
    trimmed,
)
from pyaco._io.tables.names import is_continental
from pyaco._io.tables.values import is_value
from pyaco._util.errors import InputError

_LABEL_COLUMNS = 2  # the unused columns that are kept, since one may say "Total"
_NO_JOB_STARTS = {"", " ", "\t", "\n", "#"}  # of the first cell of an empty row or a comment


class _Kind(Enum):
    JOB = "a job"
    EMPTY = "empty"
    COMMENT = "a comment"
    HEADER = "the header again"


@dataclass
class Table:
    grid: Grid
    layout: Layout
    columns: dict[int, list[Cell]]  # by position
    lines: Sequence[int]  # of each job
    field_lines: Mapping[str, Sequence[int]] | None = None  # where a job is spread over lines
    strays: set[int] = field(default_factory=set)  # the columns with cells but no name
    is_plain: bool = False  # every cell is known to be a number
    book: Book | None = None  # that it is a sheet of
    left_out: frozenset[str] = frozenset()  # the ids of the rows that are no jobs

    @property
    def source(self) -> Source:
        return self.grid.source

    @property
    def doubts_points(self) -> bool:
        return self.grid.doubts_points or any(map(is_continental, self.layout.names))

    def lines_of(self, field: str) -> Sequence[int]:
        return self.field_lines[field] if self.field_lines else self.lines

    def take(self, indices: Sequence[int]) -> "Table":
        """Only these jobs."""
        cells = {k: [column[i] for i in indices] for k, column in self.columns.items()}
        spread = {
            name: [each[i] for i in indices] for name, each in (self.field_lines or {}).items()
        }
        lines = [self.lines[i] for i in indices]
        return replace(self, columns=cells, lines=lines, field_lines=spread)

    def with_positions(self, positions: dict[str, int]) -> "Table":
        """With only these fields, in these columns."""
        joined = {field: its for field, its in self.layout.joined.items() if field in positions}
        return replace(self, layout=self.layout._replace(positions=positions, joined=joined))

    def cells(self, field: str) -> list[Cell]:
        """Those of a field. None holds an error."""
        first, *others = (
            self.usable(position, f"the {field} cell")
            for position in (self.layout.positions[field], *self.layout.joined.get(field, ()))
        )
        for other in others:
            first = [_join(*pair, field) for pair in zip(first, other, strict=True)]
        return first

    def usable(self, position: int, what: str) -> list[Cell]:
        cells = self.columns[position]
        text = "" if self.is_plain else text_in(cells)
        if "#" in text or "Err:" in text:
            for line, cell in zip(self.lines, cells, strict=True):
                if type(cell) is str and ERROR_TEXT.fullmatch(cell):
                    cell = Unusable.error(cell)
                if isinstance(cell, Unusable):
                    raise self.source.error(
                        f"{what}, in {self.layout.label(position)}, {cell[1:]}", line
                    )
        return cells


def _join(one: Cell, other: Cell, field: str) -> Cell:
    if one == "" and field not in ("id", "machine", "release", "due"):
        return ""  # a unit, without an amount
    if one == "" or other == "":
        return one if other == "" else other
    if isinstance(one, date) and isinstance(other, timedelta):
        return datetime(one.year, one.month, one.day) + other
    if isinstance(one, datetime) and field != "id":
        one = one.date()
    mark = {"id": "-", "machine": "; "}.get(field, " ")
    return f"{one}{mark}{other}"


def has_jobs(head: Sequence[Row], source: Source) -> bool:
    """Whether the first rows of a grid name the fields."""
    return bool(heading.find_header(head, source)) or sideways.is_sideways(head, source)


def table_of(grid: Grid) -> Table:
    if grid.source.rows:
        grid = sideways.by_rows(grid)
    source, rows = grid.source, iter(grid.rows)
    head = list(islice(rows, heading.SEARCHED_LINES + 1))
    header = heading.find_header(head, source, grid.header_line)
    if header is None and sideways.is_sideways(head, source):
        return table_of(sideways.upright(grid, head))
    if header is None:
        layout, count, rows = heading.unnamed(chain(head, rows), source)
        table = collect(rows, layout, grid)
        if count:
            heading.check_count(count, len(table.lines), source)
        return table
    layout = columns.layout_of(header.names, source, head[header.first][0])
    heading.check_titles(head[: header.first], layout, source)
    return collect(chain(head[header.last + 1 :], rows), layout, grid, head[header.first][1])


def collect(
    rows: Iterable[Row], layout: Layout, grid: Grid, header: Sequence[Cell] | None = None
) -> Table:
    """The cells of the layout's columns. A row that may have slipped sideways is an error."""
    source, width, reach = grid.source, len(layout.names), max(layout.used, default=0) + 1
    nameless = [k for k in layout.unused if layout.names[k] == ""]
    others_kept = layout.unused if layout.keeps_all else layout.unused[:_LABEL_COLUMNS]
    # The column after the last used one shows whether a short row may have slipped.
    kept = sorted({*layout.used, *others_kept, *nameless, min(reach, width - 1)})
    pick = itemgetter(*kept) if len(kept) > 1 else itemgetter(slice(1))
    padding = [""] * (kept[-1] + 1)
    picked: list[Cell] = []
    lines: list[int] = []
    strays: set[int] = set()
    others: dict[_Kind, list[int]] = {kind: [] for kind in _Kind}
    header_start = header[0] if header else None
    short_row = None
    for line, cells in rows:
        if not cells or cells[0] == header_start or str(cells[0])[:1] in _NO_JOB_STARTS:
            kind = _kind_of_row(cells, layout, header, source, line)
            if kind is not _Kind.JOB:
                others[kind].append(line)
                continue
        if len(cells) != width:
            if grid.may_slip and len(trimmed(cells)) > width:
                raise _misfit(cells, layout, source, line)
            if grid.may_slip and len(cells) < width and len(filled(cells)) > 1:
                if len(cells) < reach:
                    raise _misfit(cells, layout, source, line)
                short_row = short_row or _misfit(cells, layout, source, line)
            strays.update(k for k in range(width, len(cells)) if filled(cells[k : k + 1]))
            cells = [*cells, *padding[len(cells) :]]
        picked += pick(cells)
        lines.append(line)
        if len(lines) > MAX_JOBS:
            break  # to be refused
    found = {position: _stripped(picked[k :: len(kept)]) for k, position in enumerate(kept)}
    # A row may leave out its last, unused cells, unless one could pass for a used one.
    if short_row and any(map(is_value, found.get(reach, ()))):
        raise short_row
    for kind in (_Kind.COMMENT, _Kind.HEADER):
        source.leave_out(others[kind], kind.value)
    strays.update(k for k in nameless if found[k].count("") < len(lines))
    return Table(grid, layout, found, lines, strays=strays)


def _stripped(cells: list[Cell]) -> list[Cell]:
    """A workbook's cells, which are of many kinds, come stripped."""
    if cells and type(cells[0]) is str and set(map(type, cells)) == {str}:
        return list(map(str.strip, cast("list[str]", cells)))
    return cells


def _misfit(cells: Sequence[Cell], layout: Layout, source: Source, line: int) -> InputError:
    count, width = len(trimmed(cells)), len(layout.names)
    fault = "a field is missing" if count < width else "a separator inside a cell needs quotes"
    there = f"; {columns.what_there_is(layout.names)}" if filled(layout.names) else ""
    return source.error(f"found {count} fields where {width} are expected: {fault}{there}", line)


def _kind_of_row(
    cells: Sequence[Cell], layout: Layout, header: Sequence[Cell] | None, source: Source, line: int
) -> _Kind:
    """#1042 is a likely order number, so a # alone does not make a comment."""
    if not trimmed(cells):
        return _Kind.EMPTY
    if header and [str(c).strip() for c in trimmed(cells)] == [
        str(c).strip() for c in trimmed(header)
    ]:
        return _Kind.HEADER
    first = str(cells[0])
    if not first.startswith("#") or isinstance(cells[0], Unusable):
        return _Kind.JOB
    times = [cells[k] for k in layout.positions.values() if 0 < k < len(cells)]
    if not first[1:2].strip("# \t"):
        if any(map(is_value, times)) and not ERROR_TEXT.fullmatch(first):
            raise source.error("a comment or a job? Delete the row, or the space after its #", line)
        return _Kind.JOB if ERROR_TEXT.fullmatch(first) else _Kind.COMMENT
    is_id = " " not in first and (any(map(str.isdigit, first)) or ERROR_TEXT.fullmatch(first))
    is_whole = len(filled(cells)) >= len(layout.positions)
    return (
        _Kind.JOB
        if is_id or any(map(is_value, times)) or (is_whole and " " not in first)
        else _Kind.COMMENT
    )
