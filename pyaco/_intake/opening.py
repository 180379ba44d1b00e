"""Opening a shop's files as far as their tables, before it is known what each is for."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice
from typing import Any, TypeAlias

from pyaco._io import opening
from pyaco._io.content import Content
from pyaco._io.formats import (
    delimited,
    format_of,
    job_shops,
    json_documents,
    records,
    shop_documents,
)
from pyaco._io.source import Source
from pyaco._io.tables import heading
from pyaco._io.tables.grid import Book, Cell, Grid, Row, trimmed
from pyaco._io.tables.selection import without_placeholders
from pyaco._io.tables.table import Table, has_jobs, table_of
from pyaco._model.instance import Instance
from pyaco._model.shop import Shop
from pyaco._util.errors import InputError

HeaderTest: TypeAlias = Callable[[Sequence[Cell], Source], bool]
Whole: TypeAlias = (
    Shop | list[Shop] | Instance | dict[str, Instance]
)  # of a format that is no table


@dataclass(eq=False)
class RawTable:
    """A text file, a sheet or a table in memory, of which nothing has been read yet."""

    file: Any
    source: Source
    content: str | Book | Grid
    sheet: str | None = None
    is_hidden: bool = False

    def _grid(self, source: Source) -> Grid:
        if isinstance(self.content, str):
            return delimited.any_grid(self.content, source)
        if isinstance(self.content, Grid):
            source = replace(source, line_word=self.content.source.line_word)
            return replace(self.content, source=source)
        return self.content.grid(str(self.sheet), source)

    @cached_property
    def grid(self) -> Grid:
        grid = self._grid(self.source)
        return replace(grid, rows=list(grid.rows))

    @cached_property
    def head(self) -> list[Row]:
        """Its first rows that are not empty."""
        if not isinstance(self.content, str | Grid):
            return self.content.head(str(self.sheet))
        with suppress(InputError):  # which reading it will tell
            rows = islice(self._grid(self.source).rows, heading.SEARCHED_LINES)
            return [row for row in rows if trimmed(row[1])]
        return []

    @property
    def plain_header(self) -> Row | None:
        """The first of its widest rows, if that has only words and is not the last."""
        widest = max((len(trimmed(cells)) for _, cells in self.head), default=0)
        first = next((row for row in self.head if len(trimmed(row[1])) == widest), None)
        is_header = first and heading.is_wording(first[1]) and first is not self.head[-1]
        return first if is_header else None

    def has_header(self, test: HeaderTest) -> bool:
        source = replace(self.source, is_header=test)
        if isinstance(self.content, str) and delimited.has_header(self.content, source):
            return True
        return has_jobs(self.head, source)

    def table(self, test: HeaderTest) -> Table:
        """Read it below the first row that passes the test, or else below its plain header."""
        return without_placeholders(self._as_written(test))

    def _as_written(self, test: HeaderTest) -> Table:
        source = replace(self.source, is_header=test)
        if isinstance(self.content, Grid):
            return table_of(self._grid(source))
        header = None if source.rows or self.has_header(test) else self.plain_header
        text = self.content if isinstance(self.content, str) else None
        if text is not None and not (header and any(mark in text for mark in ",;\t|")):
            return delimited.read(text, source)
        return table_of(replace(self._grid(source), header_line=header and header[0]))


@dataclass
class OpenFile:
    """A file holds tables, or else a whole shop or instance."""

    source: Source
    tables: list[RawTable] = field(default_factory=list)
    whole: Whole | None = None
    book: Book | None = None
    document: dict[str, Any] = field(default_factory=dict)  # of one of our own files in JSON


def open_file(file: Any, source: Source, format: str | None, is_alone: bool) -> OpenFile:
    """Open a path or a table in memory. Only a file that `is_alone` may be taken for a job shop."""
    source = opening.for_file(source, file)
    if grid := records.grid_of(file, source):
        return _of_grid(file, source, grid)
    content = opening.content_of(file, source)
    found = format_of(content, source)
    if found.open_book:
        book = found.open_book(content.data, source)
        tables = [
            RawTable(file, source.on_sheet(title), book, title, title in book.hidden)
            for title in book.titles
            if book.head(title)
        ]
        return OpenFile(source, tables, book=book)
    may_be_job_shop = is_alone and not (format or source.columns or source.rows)
    if format in job_shops.FORMATS or (may_be_job_shop and job_shops.format_of(content)):
        return OpenFile(source, whole=_job_shop(content, source, format))
    if found.name == "json":
        return _of_json(file, content, source)
    if found.read is delimited.read:
        return OpenFile(source, [RawTable(file, source, content.text)])
    assert found.read
    read = found.read(content.text, source)
    assert not isinstance(read, Table)
    return OpenFile(source, whole=read)


def _of_grid(file: Any, source: Source, grid: Grid) -> OpenFile:
    return OpenFile(source, [RawTable(file, source, replace(grid, rows=list(grid.rows)))])


def _of_json(file: Any, content: Content, source: Source) -> OpenFile:
    rows = document = json_documents.parsed(content.text, source)
    if not (isinstance(document, dict) and "format_version" in document):
        document = {}
    elif "orders" in json_documents.checked(document, source):
        rows = document["orders"]
    elif "shop" in document:
        return OpenFile(source, whole=shop_documents.read(document, source))
    else:
        return OpenFile(source, whole=json_documents.instance_of(document, source))
    grid = records.of_records(json_documents.records_of(rows, source), source)
    return replace(_of_grid(file, source, grid), document=document)


def _job_shop(content: Content, source: Source, asked: str | None) -> Whole:
    try:
        return job_shops.read(content.text, source, str(asked or job_shops.format_of(content)))
    except InputError as error:
        if asked or content.suffix in job_shops.SUFFIXES:
            raise
        raise InputError(f"{error}. If it is no job shop, name its format with --format") from None


def stacked(tables: Sequence[Table], file: Source) -> Table:
    """Put sheets with the same columns one below the other. Rows are counted through them all."""
    first = tables[0]
    for table in tables:
        if list(table.layout.names) != list(first.layout.names):
            raise table.source.error(f"its columns are not those of the sheet {first.source.title}")
    if len(tables) == 1:
        return first
    columns = {k: list(chain.from_iterable(t.columns[k] for t in tables)) for k in first.columns}
    source = replace(
        first.source, name=f"{file.name}, counting through its sheets", title=file.title
    )
    lines = range(2, 2 + sum(len(table.lines) for table in tables))
    return replace(first, grid=replace(first.grid, source=source), columns=columns, lines=lines)
