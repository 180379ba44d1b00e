"""Finding the changeovers that the caller means: a table, one time, a file or a sheet."""

import os
from collections.abc import Iterable
from typing import Any

from pyaco._io import opening
from pyaco._io.formats import books
from pyaco._io.source import Source, reporting
from pyaco._io.tables.changeovers import SHEET_NAMES, Rules, one_time, rules_of
from pyaco._io.tables.grid import Book, Grid, cell_of
from pyaco._model.changeovers import Changeovers
from pyaco._model.ids import JobId, names_of
from pyaco._util.errors import public_errors
from pyaco._util.files import FilePath
from pyaco._util.shell import with_keywords


def read_changeovers(
    path: FilePath | Any,
    *,
    families: Iterable[JobId] | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Changeovers:
    """Read a matrix of changeovers, or rows of from, to and time with * for any family.

    `path`, `sheet`, `decimal` and `encoding` are as in `read`. A * also covers those of `families`
    that the file does not name.
    """
    source = opening.source_of(path, sheet=sheet, decimal=decimal, encoding=encoding)
    with public_errors():
        needed = None if families is None else names_of(families, "family")
    with public_errors(), reporting(source, with_keywords):
        return rules_of(opening.grid_of(path, source, SHEET_NAMES)).table(needed)


def changeovers_for(source: Source, book: Book | None) -> Changeovers | Rules | None:
    """Of one machine."""
    found = given_changeovers(source, book)
    return rules_of(found) if isinstance(found, Grid) else found


def given_changeovers(source: Source, book: Book | None) -> Changeovers | Rules | Grid | None:
    """By the options of `read`. `book` is the workbook that holds the jobs."""
    if source.changeover_time is not None:
        time = cell_of(source.heed("changeover_time"))
        its = Source(name="--changeover-time", decimal=source.decimal, remarks=source.remarks)
        return one_time(time, its)
    given = source.heed("changeovers")
    if given is None or isinstance(given, Changeovers):
        return given
    # False for a name that is too long, where Path would raise.
    if book and isinstance(given, str | int) and not os.path.isfile(str(given)):  # noqa: PTH113
        titles = [title.casefold() for title in book.titles]
        if str(given).casefold() in titles or "." not in str(given):
            title = books.named_sheet(book, given, source)
            return book.grid(title, source.on_sheet(title))
    its = Source(
        name=opening.name_of(given),
        decimal=source.decimal,
        encoding=source.encoding,
        remarks=source.remarks,
        heeded=source.heeded,
    )
    return opening.grid_of(given, its, SHEET_NAMES)
