"""A sequence of ids from a file: a schedule that we wrote, or a bare list."""

from collections.abc import Iterator

from pyaco._io.formats import books, format_of, json_documents
from pyaco._io.opening import content_of, source_of
from pyaco._io.source import Source, listing, located
from pyaco._io.tables import columns, heading, splitting
from pyaco._io.tables.grid import Book, Row, trimmed
from pyaco._io.tables.labels import parse_ids
from pyaco._model.instance import Instance
from pyaco._model.schedule import Schedule
from pyaco._solver.evaluation import evaluate
from pyaco._util.errors import quote
from pyaco._util.files import FilePath

SCHEDULE_SHEET = "schedule"


def read_schedule(path: FilePath, instance: Instance) -> Schedule:
    """The jobs of `instance` in the order of the file's rows. Its times are not looked at."""
    source = source_of(path)
    content = content_of(path, source)
    format = format_of(content, source)
    if format.open_book:
        book = format.open_book(content.data, source)
        title = _sheet_of_sequence(book, source)
        grid = book.grid(title, source.on_sheet(title))
        return _from_rows(iter(grid.rows), grid.source, instance)
    if format.name == "json":
        document = json_documents.decode(content.text, source)
        with json_documents.unpacking(source):
            return evaluate(instance, document["sequence"])
    lines = content.text.split("\n")
    separator = splitting.take_separator_line(lines)
    separator = separator or _header_separator(lines)
    separator = separator or next(
        (each for each in splitting.SEPARATORS if each in content.text), None
    )
    return _from_rows(splitting.rows_of(lines, 0, separator, source), source, instance)


def _sheet_of_sequence(book: Book, source: Source) -> str:
    """The --sheet option is for the jobs' file, so here the name that we write decides."""
    titles = [title for title in book.titles if title.casefold() == SCHEDULE_SHEET]
    titles = titles or list(books.visible_heads(book, source))
    if len(titles) > 1:
        advice = f"Name the right one {quote(SCHEDULE_SHEET)}"
        raise source.error(f"any of the sheets {listing(titles)} may hold the sequence. {advice}")
    return titles[0]


def _header_separator(lines: list[str]) -> str | None:
    for line in lines[: heading.SEARCHED_LINES]:
        for separator in splitting.SEPARATORS:
            if separator in line and "id" in columns.matches(splitting.sample(line, separator), {}):
                return separator
    return None


def _from_rows(found: Iterator[Row], source: Source, instance: Instance) -> Schedule:
    rows = [(line, kept) for line, cells in found if (kept := trimmed(cells))]
    known = set(map(str, instance.ids))
    for index, (_, names) in enumerate(rows[: heading.SEARCHED_LINES]):
        claims = columns.matches(names, {}).get("id")
        if claims and not known.issuperset(map(str, names)):  # a job may be called "j"
            rows = [(line, cells[claims[0] :][:1] or [""]) for line, cells in rows[index + 1 :]]
            break
    with located(source, [line for line, cells in rows for _ in cells]):
        return evaluate(instance, parse_ids([cell for _, cells in rows for cell in cells]))
