"""What stands above the jobs: titles, and a header or none."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice

from pyaco._io.source import Cell, Row, Source
from pyaco._io.tables import columns
from pyaco._io.tables.columns import Layout, trimmed
from pyaco._io.tables.dates import is_date
from pyaco._io.tables.numbers import is_number
from pyaco._util.errors import InputError, quote

SEARCHED_LINES = 200
_SIDEWAYS_ROWS = 8  # too few for ids a, b, c, ... to reach p


def _is_value(cell: Cell) -> bool:
    return is_number(cell) or is_date(str(cell).strip())


def check_above_header(above: Sequence[Row], layout: Layout, source: Source) -> None:
    """A job above the header would be lost as a title."""
    positions = [k for field, k in layout.positions.items() if field != "id"]
    for line, cells in above:
        if len(cells) > max(positions) and all(_is_value(cells[k]) for k in positions):
            raise source.error("this looks like a job, but the header comes after it", line)


def is_title(cells: Sequence[Cell]) -> bool:
    """Not if it might be a job, even a mistyped one."""
    filled = [cell for cell in cells if cell != ""]
    values = sum(map(_is_value, filled))
    return not is_number(filled[0]) and (values < 2 or len(filled) - values > 2)


def skip_titles(rows: Iterator[Row], source: Source) -> tuple[Row, Iterator[Row]]:
    """For rows without a header that we know: the first job's row, and all rows from there."""
    titles: list[Row] = []
    for line, cells in rows:
        cells = trimmed(cells)
        if cells and not is_title(cells):
            head = [(line, cells), *islice(rows, _SIDEWAYS_ROWS - 1)]
            _check_upright([*titles, *head], source)
            _check_titles(titles, len(cells), source)
            return head[0], chain(head, rows)
        if cells:
            titles.append((line, cells))
        if len(titles) > SEARCHED_LINES:
            break
    _check_upright(titles, source)
    _check_titles(titles, 0, source)
    raise source.error("there are no jobs in it", titles[0][0] if titles else 1)


def _check_upright(head: Sequence[Row], source: Source) -> None:
    """Textbooks give each job a column. With three jobs, that has the shape of our rows."""
    labelled = [(line, cells[0]) for line, cells in head if len(cells) > 1 and _is_value(cells[1])]
    if columns.is_header([label for _, label in labelled], source):
        cause = (
            "the fields seem to be rows, and the jobs columns. Transpose the table, "
            "or if these are ids, use --columns id,p,r,d"
        )
        raise source.error(cause, labelled[0][0])


def _check_titles(titles: Sequence[Row], width: int, source: Source) -> None:
    if titles and not columns.is_positional(source) and source.format not in ("legacy", "rpq"):
        line, names = titles[-1]
        is_plain = not any(map(_is_value, names))
        if source.columns or (is_plain and len(names) > 1 and (len(names) == width or not width)):
            columns.layout_of(names, source, line)  # says what the header lacks
        for line, names in titles:
            if len(columns.matches(names, {})) > 1:
                columns.layout_of(names, source, line)
    for line, cells in titles:
        if any(map(is_number, cells)):
            title = quote(" ".join(map(str, cells)).strip())
            source.notice(f"{source.line_word} {line} was taken as a title: {title}")


def unnamed_layout(first: Row, source: Source) -> Layout:
    """By the caller's column numbers, or else in the thesis's order."""
    line, cells = first
    if columns.is_positional(source):
        positions = {field: int(number) - 1 for field, number in source.columns.items()}
        return Layout(positions, [""] * max(len(cells), max(positions.values()) + 1))
    if source.columns:
        raise source.error("--columns gives names, but no header has them", line)
    if len(cells) != len(columns.FIELDS):
        raise unnamed_error(first, source)
    return columns.LEGACY


def unnamed_error(first: Row, source: Source) -> InputError:
    line, cells = first
    return source.error(
        f"{len(cells)} unnamed columns are ambiguous, or a field of id, processing, release and "
        "due is missing. Name them in order with --columns, as in --columns p,r,d, "
        "or use --format rpq for r p q",
        line,
    )
