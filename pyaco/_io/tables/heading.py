"""What stands above the jobs: titles, and a header of one row, of two, or none."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice, pairwise, zip_longest
from typing import NamedTuple

from pyaco._io.source import Source
from pyaco._io.tables import columns
from pyaco._io.tables.columns import Layout
from pyaco._io.tables.grid import Cell, Row, filled, trimmed
from pyaco._io.tables.names import field_named, fold, remarked, unit_in
from pyaco._io.tables.values import is_number, is_value
from pyaco._util.errors import InputError, quote

SEARCHED_LINES = 200

# What a row under the header may say of a column, other than a unit.
_FORM = re.compile(r"[-#]|date|fecha|datum|data|text|no\.?|nr\.?|([dmyhsajt]{1,4}[-/.: ]?){2,6}")


class Header(NamedTuple):
    names: Sequence[Cell]
    first: int  # the indices of its rows
    last: int


def find_header(head: Sequence[Row], source: Source, line: int | None = None) -> Header | None:
    """The first row that names the columns, alone or with a neighbour. `line` may say which."""
    for index, (number, names) in enumerate(head):
        if number == line if line is not None else columns.is_header(names, source):
            return _with_neighbour(head, index, source)
    for index in range(len(head) - 1):
        upper, lower = head[index][1], head[index + 1][1]
        if is_wording(upper) and is_wording(lower, 1):
            names = _stacked(upper, lower)
            if columns.is_header(names, source):
                return Header(names, index, index + 1)
    return None


def is_wording(cells: Sequence[Cell], least: int = 2) -> bool:
    """Whether a row has that many cells, and no values."""
    words = filled(cells)
    return len(words) >= least and not any(map(is_value, words))


def _with_neighbour(head: Sequence[Row], index: int, source: Source) -> Header:
    line, names = head[index]
    first = last = index
    if index and head[index - 1][0] == line - 1 and is_wording(upper := head[index - 1][1]):
        fills_gaps = any(a != "" == b for a, b in zip_longest(upper, names, fillvalue=""))
        known = [name for name in names if field_named(name)]
        if (fills_gaps or len(set(known)) < len(known)) and not str(upper[0]).startswith("#"):
            stacked = _stacked(upper, names)
            if columns.is_header(stacked, source):
                names, first = stacked, index - 1
    body = head[index + 2 :]
    if body and _continues(names, head[index + 1][1], source) and _has_values(body):
        names, last = _stacked(names, head[index + 1][1]), index + 1
    return Header(names, first, last)


def _has_values(body: Sequence[Row]) -> bool:
    """In a table of names alone, such as machines and their groups, any row looks like a header."""
    rows = [cells for _, cells in body if filled(cells)]
    return 2 * sum(not is_wording(cells, 1) for cells in rows) >= max(len(rows), 1)


def _continues(names: Sequence[Cell], below: Sequence[Cell], source: Source) -> bool:
    """Whether a row has units, or the rest of the names, rather than a job with bad cells."""
    if not is_wording(below, 1) or str(filled(below)[0]).startswith("# "):
        return False
    stacked = _stacked(names, below)
    if list(trimmed(below)) == list(trimmed(names)) or not columns.is_header(stacked, source):
        return False
    for field, (position, *_) in columns.matches(names, source.columns).items():
        word = str(below[position]).strip("()[] ") if position < len(below) else ""
        is_name = field_named(f"{names[position]} {word}") or field_named(word)
        is_unit = field != "id" and unit_in(word)
        if word and not (is_name or is_unit or _FORM.fullmatch(fold(word))):
            return False
    return True


def _stacked(upper: Sequence[Cell], lower: Sequence[Cell]) -> list[Cell]:
    """Two rows as one. A name above a group of columns stands in the first of them."""
    names: list[Cell] = []
    group = ""
    for above, below in zip_longest(
        *(map(str.strip, map(str, row)) for row in (upper, lower)), fillvalue=""
    ):
        group = (above or group) if below else ""
        both = f"{group} {below}"
        if not group:
            names.append(above or below)
        elif unit_in(below) and (field_named(above) or not field_named(below)):
            names.append(remarked(above, below) if above else "")
        elif field_named(both):
            names.append(both)
        elif field_named(below):
            names.append(remarked(below, group))
        else:
            names.append(remarked(above, below) if field_named(above) else both)
    return names


def check_titles(above: Sequence[Row], layout: Layout, source: Source) -> None:
    """A job above the header would be lost as a title."""
    positions = [k for field, k in layout.positions.items() if field in columns.FIELDS[1:]]
    for line, cells in above:
        if (
            len(positions) > 1
            and len(cells) > max(positions)
            and all(is_value(cells[k]) for k in positions)
        ):
            raise source.error("this looks like a job, but the header comes after it", line)
    source.leave_out([line for line, cells in above if filled(cells)], "above the header")


def is_title(cells: Sequence[Cell]) -> bool:
    """Not if it might be a job, even a mistyped one."""
    words = filled(cells)
    values = sum(map(is_value, words))
    return not is_number(words[0]) and (values < 2 or len(words) - values > 2)


def _is_chosen_job(cells: Sequence[Cell], source: Source) -> bool:
    """Whether it has times in the columns that the caller numbered, however much text it has."""
    chosen = (source.columns.get(field) for field in columns.REQUIRED)
    return all(isinstance(k, int) and k <= len(cells) and is_value(cells[k - 1]) for k in chosen)


def split_titles(
    rows: Iterator[Row], source: Source
) -> tuple[list[Row], Row | None, Iterator[Row]]:
    """For rows without a header that we know: the titles, the next row, and all from that one."""
    titles: list[Row] = []
    for line, cells in rows:
        if cells := trimmed(cells):
            if not is_title(cells) or _is_chosen_job(cells, source):
                return titles, (line, cells), chain([(line, cells)], rows)
            titles.append((line, cells))
            if len(titles) > SEARCHED_LINES:
                break
    return titles, None, rows


def skip_titles(rows: Iterator[Row], source: Source) -> tuple[Row, Iterator[Row]]:
    """The first job's row, and all rows from there. Refuses a title that is a header of sorts."""
    titles, first, rows = split_titles(rows, source)
    if titles and not columns.is_positional(source) and source.format not in ("legacy", "rpq"):
        for (line, names), (_, below) in pairwise([*titles, first or (0, [])]):
            fits = len(names) == len(below) or len(below) > len(columns.FIELDS) or not below
            if is_wording(names, 1 if source.columns else 2) and fits and not is_wording(below, 1):
                columns.layout_of(names, source, line)  # says what the header lacks
        for line, names in titles:
            if len(columns.matches(names, {})) > 1:
                columns.layout_of(names, source, line)
    if first is None:
        raise source.error("there are no jobs in it", titles[0][0] if titles else 1)
    for line, cells in titles[:3]:
        title = quote(" ".join(map(str, cells)).strip())
        source.remark(f"{source.line_word} {line} was taken as a title: {title}")
    source.leave_out([line for line, _ in titles[3:]], "more titles")
    return first, rows


def unnamed(rows: Iterator[Row], source: Source) -> tuple[Layout, Row | None, Iterator[Row]]:
    """By the caller's column numbers, or else in the thesis's order. Also the job count's row."""
    names: Sequence[Cell] = []
    head = list(islice(rows, SEARCHED_LINES))
    if columns.is_positional(source):
        titles, first, _ = split_titles(iter(head), source)
        if titles and first and len(titles[-1][1]) >= max(map(int, source.columns.values())):
            names = titles[-1][1] if is_wording(titles[-1][1]) else []
            head = [row for row in head if not (names and row[0] == titles[-1][0])]
    first, rows = skip_titles(chain(head, rows), source)
    count = None
    if len(first[1]) == 1:
        count = next(rows)
        first, rows = skip_titles(rows, source)
    line, cells = first
    if columns.is_positional(source):
        positions = {field: int(number) - 1 for field, number in source.heed("columns").items()}
        width = max(len(cells), len(names), max(positions.values()) + 1)
        layout = Layout(positions, [*names, *[""] * (width - len(names))])
    elif source.columns:
        raise source.error("--columns gives names, but no header has them", line)
    elif len(cells) == len(columns.FIELDS):
        layout = columns.LEGACY
    else:
        raise unnamed_error(first, source)
    return columns.with_filters(layout, source, line), count, rows


def unnamed_error(first: Row, source: Source) -> InputError:
    line, cells = first
    return source.error(
        f"{len(cells)} unnamed columns are ambiguous, or a field of id, processing, release and "
        "due is missing. Name them in order, as in --columns p,r,d; or use --rows p,r,d if each "
        "line holds one field, or --format rpq for r p q",
        line,
    )


def check_count(row: Row, jobs: int, source: Source) -> None:
    line, (count, *_) = row
    if str(count).strip().lstrip("0") != str(jobs).lstrip("0"):
        raise source.error(f"the job count is {quote(count)}, but {jobs} jobs follow", line)
