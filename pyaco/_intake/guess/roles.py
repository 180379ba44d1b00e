"""Opening a shop's files, and sorting their tables: orders and the like, calendars, changeovers."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from pathlib import PurePath
from typing import Any

from pyaco._intake.build import sheets
from pyaco._intake.guess.own_plans import added_columns
from pyaco._intake.guess.vocabulary import claim_of
from pyaco._io import opening
from pyaco._io.content import Content
from pyaco._io.formats import (
    books,
    delimited,
    format_of,
    job_shops,
    json_documents,
    records,
    shop_documents,
)
from pyaco._io.source import Source, listing
from pyaco._io.tables import changeovers, heading, names
from pyaco._io.tables.grid import Book, Grid, Row, trimmed
from pyaco._io.tables.table import Table, has_jobs, table_of
from pyaco._model.instance import Instance
from pyaco._model.shop import Shop
from pyaco._util.errors import InputError

# The sheets, or files, that go by their names.
PURPOSES = {
    "shifts": sheets.SHIFT_SHEETS,
    "closed": sheets.CLOSED_SHEETS,
    "open": sheets.OPEN_SHEETS,
    "changeovers": f"{changeovers.SHEET_NAMES} changeovermatrix changeovertable setupmatrix",
}


@dataclass
class Gathered:
    tables: list[Table] = field(default_factory=list)
    named: dict[str, Grid] = field(default_factory=dict)  # by purpose
    whole: Shop | Instance | dict[str, Instance] | None = None  # of a format that is no table
    book: Book | None = None  # the first
    documents: list[dict[str, Any]] = field(default_factory=list)  # of plans in JSON
    plan_books: list[Book] = field(default_factory=list)

    def add_named(self, purpose: str, grid: Grid) -> None:
        if purpose in self.named:
            other = self.named[purpose].source.name
            raise grid.source.error(f"it and {other} are for the same purpose. Keep one")
        self.named[purpose] = grid


def gather(paths: Sequence[Any], source: Source, format: str | None) -> Gathered:
    """`format` may be one of the job shops', which `source` does not know."""
    found = Gathered()
    for path in paths:
        its = replace(source, name=opening.name_of(path))
        if grid := records.grid_of(path, its):
            found.tables.append(table_of(grid))
        else:
            _add_file(found, opening.content_of(path, its), its, format, len(paths) > 1)
        if found.whole is not None and len(paths) > 1:
            raise its.error("a file of this format stands alone, and joins no other")
    if source.sheet is not None and found.book is None:
        raise source.error("--sheet does not apply to a file of this format")
    if found.whole is None and not found.tables:
        raise source.error("there are no orders in it")
    return found


def _purpose_of(title: str) -> str | None:
    return next((use for use, all in PURPOSES.items() if names.key(title) in all.split()), None)


def _add_file(
    found: Gathered, content: Content, source: Source, asked: str | None, has_company: bool
) -> None:
    format = format_of(content, source)
    if format.open_book:
        _add_book(found, format.open_book(content.data, source), source)
        return
    guessed = None if asked or has_company else job_shops.format_of(content.text, content.suffix)
    if asked in job_shops.FORMATS or (guessed and not (source.columns or source.rows)):
        found.whole = _job_shop(content, source, asked)
        return
    if format.name == "json":
        document = json_documents.parsed(content.text, source)
        if isinstance(document, dict) and "format_version" in document:
            if "shop" in json_documents.decode(content.text, source):
                found.whole = shop_documents.read(document, source)
                return
            found.documents.append(document)
    elif format.read is delimited.read and has_company:
        grid = delimited.any_grid(content.text, source)
        head = _head_of(grid.rows)
        stem = PurePath(source.name).stem
        last_word = re.split(r"[\W_]+", stem)[-1]
        if purpose := _purpose_for(stem if _purpose_of(stem) else last_word, head, source):
            found.add_named(purpose, delimited.any_grid(content.text, source))
            return
    assert format.read
    unknown = _read_text(content, source) if format.read is delimited.read else None
    read = unknown or format.read(content.text, source)
    if isinstance(read, Table):
        found.tables.append(read)
    else:
        found.whole = read


def _job_shop(content: Content, source: Source, asked: str | None) -> Shop:
    format = asked or job_shops.format_of(content.text, content.suffix)
    try:
        return job_shops.read(content.text, source, str(format))
    except InputError as error:
        if asked or content.suffix == ".fjs":
            raise
        raise InputError(f"{error}. If it is no job shop, name its format with --format") from None


def _head_of(rows: Iterable[Row]) -> list[Row]:
    return [row for row in islice(rows, heading.SEARCHED_LINES) if trimmed(row[1])]


def _read_text(content: Content, source: Source) -> Table | None:
    """By its first full row of words, if no row names two fields. None if one does."""
    if delimited.has_header(content.text, source):
        return None
    grid = delimited.any_grid(content.text, source)
    try:
        head = _head_of(grid.rows)
    except InputError:
        return None
    if source.rows or has_jobs(head, source) or (line := _plain_header(head)) is None:
        return None
    if not any(mark in content.text for mark in ",;\t|"):
        return None
    return table_of(replace(delimited.any_grid(content.text, source), header_line=line))


def _plain_header(head: Sequence[Row]) -> int | None:
    widest = max((len(trimmed(cells)) for _, cells in head), default=0)
    first = next((row for row in head if len(trimmed(row[1])) == widest), None)
    is_header = first and heading.is_wording(first[1]) and first is not head[-1]
    return first[0] if first and is_header else None


def _names_a_field(head: Sequence[Row]) -> bool:
    return any(map(claim_of, dict(head).get(_plain_header(head) or -1, ())))


def _purpose_for(title: str, head: Sequence[Row], source: Source) -> str | None:
    """A sheet called Open or Closed may just as well hold orders."""
    fields = {claim.field for _, cells in head[:3] for name in cells if (claim := claim_of(name))}
    if {"id", "due"} <= fields or ({"id", "processing"} <= fields and has_jobs(head, source)):
        return None
    has_ends = any(changeovers.names_ends(cells) for _, cells in head[:3])
    if has_ends and fields & {"processing", "setup"}:
        return _purpose_of(title) or "changeovers"
    return _purpose_of(title)


def _add_book(found: Gathered, book: Book, source: Source) -> None:
    found.book = found.book or book
    chosen = None
    if source.sheet is not None and found.book is book:
        chosen = books.named_sheet(book, source.heed("sheet"), source)
        heads = {t: head for t in book.titles if t not in book.hidden and (head := book.head(t))}
        heads = {chosen: book.head(chosen)} | heads
    else:
        heads = books.visible_heads(book, source)
    planned = [title for title, head in heads.items() if head and added_columns(head[0][1])]
    if planned and chosen is None:
        found.plan_books.append(book)
        found.tables.append(_stacked([_table(book, title, source) for title in planned]))
        heads = {title: head for title, head in heads.items() if _purpose_of(title)}
    source.unread_sheets.update(dict.fromkeys([*heads, *(t for t in book.hidden if book.head(t))]))
    for title, head in heads.items():
        is_asked_for = str(source.changeovers).casefold() == title.casefold()
        if title != chosen and (is_asked_for or title in planned):
            source.unread_sheets.pop(title)
        elif title != chosen and (purpose := _purpose_for(title, head, source)):
            found.add_named(purpose, book.grid(title, source.on_sheet(title)))
        elif title == chosen or has_jobs(head, source) or _names_a_field(head) or source.rows:
            found.tables.append(_table(book, title, source))
    if not found.tables:
        others = [title for title in heads if title in source.unread_sheets]
        if len(others) > 1:
            raise source.error(
                f"any of the sheets [{listing(others)}] may hold the jobs. Use --sheet"
            )
        found.tables += [_table(book, title, source) for title in others]


def _table(book: Book, title: str, source: Source) -> Table:
    grid, head = book.grid(title, source.on_sheet(title)), book.head(title)
    if not (source.rows or has_jobs(head, source)):
        grid = replace(grid, header_line=_plain_header(head))
    return table_of(grid)


def _stacked(tables: Sequence[Table]) -> Table:
    """The sheets of a plan's machines, as one table. Its rows are counted through them all."""
    first = tables[0]
    for table in tables:
        if list(table.layout.names) != list(first.layout.names):
            raise table.source.error("its columns are not those of the first machine's sheet")
    if len(tables) == 1:
        return first
    columns = {k: list(chain.from_iterable(t.columns[k] for t in tables)) for k in first.columns}
    name = first.source.name.rpartition(", sheet ")[0]
    source = replace(first.source, name=f"{name}, counting through the machines' sheets")
    lines = range(2, 2 + sum(len(table.lines) for table in tables))
    return replace(first, grid=replace(first.grid, source=source), columns=columns, lines=lines)
