"""What all workbooks share: which of their sheets to read."""

from pyaco._io.source import Source, listing
from pyaco._io.tables.grid import Book, Grid, Row
from pyaco._io.tables.names import key
from pyaco._io.tables.table import has_jobs
from pyaco._util.errors import quote


def visible_heads(book: Book, source: Source) -> dict[str, list[Row]]:
    """Of the sheets that hold anything. A hidden sheet never stands in for a visible one."""
    heads = {t: head for t in book.titles if t not in book.hidden and (head := book.head(t))}
    if not heads and book.hidden:
        cause = f"only hidden sheets hold anything: {listing(book.hidden)}. Name one with --sheet"
        raise source.error(cause)
    if not heads:
        raise source.error("the workbook is empty")
    return heads


def named_sheet(book: Book, name: str | int, source: Source) -> str:
    by_number = {str(number): title for number, title in enumerate(book.titles, 1)}
    by_name = {title.casefold(): title for title in book.titles}
    title = (by_number | by_name).get(str(name).casefold())
    if title is None:
        raise source.error(f"there is no sheet {quote(name)}; it has {listing(book.titles)}")
    return title


def sheets_called(book: Book, names: str) -> list[str]:
    """The visible ones with any of these names, which spaces set apart."""
    return [t for t in book.titles if key(t) in names.split() and t not in book.hidden]


def sheet_of_jobs(book: Book, source: Source) -> Grid:
    if source.heed("sheet") is not None:
        title = named_sheet(book, str(source.sheet), source)
        return book.grid(title, source.on_sheet(title))
    heads = visible_heads(book, source)
    titles = [t for t, head in heads.items() if has_jobs(head, source.on_sheet(t))] or list(heads)
    if len(titles) > 1:
        raise source.error(f"any of the sheets [{listing(titles)}] may hold the jobs. Use --sheet")
    source.unread_sheets.update(
        dict.fromkeys(t for t in book.titles if t in heads or t in book.hidden)
    )
    return book.grid(titles[0], source.on_sheet(titles[0]))
