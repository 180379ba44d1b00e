"""Tables in text: CSV, TSV, and columns set apart by spaces, the thesis's files among them."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import chain, islice
from typing import NamedTuple

from pyaco._io.formats import legacy
from pyaco._io.source import Source
from pyaco._io.tables import columns, heading, numeric_rows, sideways, splitting
from pyaco._io.tables.grid import ACTIVE, Cell, Grid, Row, trimmed
from pyaco._io.tables.names import field_named
from pyaco._io.tables.table import Table, has_jobs, table_of
from pyaco._io.tables.values import is_value
from pyaco._util.errors import InputError, quote

# A comment that may be a job whose id starts with #.
_JOB_LIKE = re.compile(r"\s*#[^\s#,;|]+(?:[\s,;|]+[^\s,;|]+)?(?:[\s,;|]+-?\d[^\s,;|]*){2}")


class HeaderLine(NamedTuple):
    start: int  # the indices of its first line, and of the line after its last
    end: int
    names: Sequence[str]
    separator: str | None  # of the rows below


def read(text: str, source: Source) -> Table:
    lines = text.split("\n")
    declared = splitting.take_separator_line(lines)
    splitting.blank_rules(lines, heading.SEARCHED_LINES)
    header = None if source.rows else _find_header(lines, declared, source)
    if header:
        return _named(lines, header, source)
    for separator in [declared] if declared else splitting.SEPARATORS:
        if separator != " " and not source.rows and _holds_table(lines, separator, source):
            return table_of(_grid(lines, separator, source))
    return _unnamed(lines, declared or splitting.separator_of(lines), source)


def any_grid(text: str, source: Source) -> Grid:
    """Of a table other than the jobs, split by the separator that most of its lines have."""
    lines = text.split("\n")
    separator = splitting.take_separator_line(lines)
    splitting.blank_rules(lines, heading.SEARCHED_LINES)
    head = list(filter(str.strip, lines[: heading.SEARCHED_LINES]))
    counts = {each: sum(each in line for line in head) for each in splitting.SEPARATORS}
    common = max(counts, key=counts.__getitem__)
    return _grid(lines, separator or (common if counts[common] > len(head) / 2 else None), source)


def has_header(text: str, source: Source) -> bool:
    """Whether any separator shows a row that names the columns."""
    lines = text.split("\n", heading.SEARCHED_LINES + 50)[:-1] or [text]
    return _find_header(lines, splitting.take_separator_line(lines), source) is not None


def _grid(lines: list[str], separator: str | None, source: Source, start: int = 0) -> Grid:
    rows = splitting.rows_of(lines, start, separator, source)
    return Grid(rows, source, may_slip=True, doubts_points=separator == ";")


def _holds_table(lines: list[str], separator: str, source: Source) -> bool:
    """Whether that separator shows a header of two rows, a sideways table or unknown names."""
    records = splitting.whole_records(lines[: heading.SEARCHED_LINES])
    head = [
        (k + 1, splitting.sample(text, separator)) for k, _, text in records if _has_content(text)
    ]
    if not any(len(cells) > 1 for _, cells in head):
        return False
    if separator == "\t" and len(head) > 1:
        # Without a header, tabs are white space like any other.
        (_, names), (_, cells) = head[:2]
        if (
            len(names) == len(cells) > 1
            and heading.is_wording(names)
            and " " in "".join([*names, *cells])
        ):
            return True
    return has_jobs(head, source)


def _named(lines: list[str], header: HeaderLine, source: Source) -> Table:
    separator = None if header.separator == " " else header.separator
    above = splitting.whole_records(lines[: header.start])
    titles: list[Row] = [
        (k + 1, splitting.sample(text if separator else splitting.uncommented(text), separator))
        for k, _, text in above
    ]
    grid = _grid(lines, separator, source, header.end)
    if separator is None:
        _report_comments(lines, header.end, source)
    if not any(cells for _, cells in titles) or separator is None:
        layout = columns.layout_of(header.names, source, header.start + 1)
        is_legacy = separator is None and layout.is_legacy and not layout.filters
        count = (
            titles.pop()
            if is_legacy and titles and re.fullmatch("[0-9]+", " ".join(map(str, titles[-1][1])))
            else None
        )
        table = numeric_rows.collect(lines, header.end, separator, layout, grid)
        if table or is_legacy:
            heading.check_titles(titles, layout, source)
            table = table or legacy.collect(grid.rows, layout, grid)
            if count:
                heading.check_count(count, len(table.lines), source)
            return table
    rows = chain(titles, [(header.start + 1, header.names)], grid.rows)
    return table_of(replace(grid, rows=rows, header_line=header.start + 1))


def _unnamed(lines: list[str], separator: str | None, source: Source) -> Table:
    separator = None if separator == " " else separator
    is_legacy = not (source.columns or source.rows or source.where)
    grid = _grid(lines, separator, source)
    if is_legacy and len(lines) > legacy.FEW_LINES:
        table = numeric_rows.collect(lines, 0, separator, columns.LEGACY, grid)
        if table:
            return table
    _report_comments(lines, 0, source)
    if separator:
        grid = _grid(list(map(splitting.uncommented, lines)), separator, source)
    rows = iter(grid.rows)
    head = list(islice(rows, heading.SEARCHED_LINES))
    labelled = head if separator else [(line, _with_whole_label(cells)) for line, cells in head]
    if source.rows or sideways.is_sideways(labelled, source):
        if source.rows:
            return table_of(replace(grid, rows=chain(labelled, rows)))
        return table_of(sideways.upright(grid, labelled))
    if not is_legacy:
        return table_of(replace(grid, rows=chain(head, rows)))
    _, rows = heading.skip_titles(chain(head, rows), source)
    if separator:
        rows = ((line, kept) for line, cells in rows if (kept := trimmed(cells)))
    table = legacy.collect(rows, columns.LEGACY, grid, packed=separator is None)
    legacy.suggest_rows(head, table)
    return table


def _with_whole_label(cells: Sequence[Cell]) -> Sequence[Cell]:
    """The words before a row's values as one cell, as in "Due date = 9 4 12"."""
    words = next((k for k, cell in enumerate(cells[:5]) if is_value(cell)), 0)
    return [" ".join(map(str, cells[:words])), *cells[words:]] if words > 1 else cells


def _report_comments(lines: list[str], start: int, source: Source) -> None:
    numbered = enumerate(islice(lines, start, None), start + 1)
    suspects = [number for number, line in numbered if "#" in line and _JOB_LIKE.match(line)]
    source.leave_out(
        suspects, "# starts a comment here; an id with # needs a CSV file with a header"
    )


def _find_header(lines: list[str], declared: str | None, source: Source) -> HeaderLine | None:
    """The first record that names the columns; failing that, a comment that does."""
    in_comment = None
    for start, end, line in splitting.whole_records(lines[: heading.SEARCHED_LINES]):
        for names, own in _readings(line, declared):
            if not columns.is_header(names, source):
                continue
            below = list(filter(_has_content, lines[end : end + 49]))
            separator = _separator_below(own, len(trimmed(names)), below)
            is_comment = not _has_content(line) and not (own and names[0] == "#")
            if is_comment and names[0] in ("#", "%", "//"):
                names = names[1:]
            width = len(splitting.sample(below[0], separator)) if below else 0
            words = splitting.sample(line, None)
            if own is None and len(words) == width and columns.is_header(words, source):
                names = words  # "job name" may be two columns after all
            # A title or a remark may use the same words, so it must look like nothing else.
            all_known, fits = all(map(field_named, names)), width == len(names)
            if not is_comment and (own or all_known or fits):
                return HeaderLine(start, end, names, separator)
            if is_comment and (all_known or (own and fits and field_named(names[0]))):
                in_comment = in_comment or HeaderLine(start, end, names, separator)
    return in_comment


def _has_content(line: str) -> bool:
    return bool(splitting.uncommented(line).strip())


def _separator_below(own: str | None, width: int, below: list[str]) -> str | None:
    """Usually the header's own."""
    if own is None or (below and not any(own in line for line in below)):
        return splitting.separator_of(below)
    if own == "\t":  # tabs may only align the columns, doubled or mixed with spaces
        lines = list(map(splitting.uncommented, below))
        by_tabs = {len(trimmed(splitting.sample(line, own))) for line in lines}
        is_aligned = all(len(line.split()) == width and re.search(r"\d", line) for line in lines)
        if lines and by_tabs != {width} and is_aligned:
            return None
    return own


def _readings(line: str, declared: str | None) -> Iterator[tuple[list[str], str | None]]:
    if re.search(r"[^\W\d]", line):
        for separator in [declared] if declared else splitting.SEPARATORS:
            if separator in line and separator != " ":
                yield splitting.sample(line, separator), separator
        yield columns.join_words(splitting.sample(line, None)[:1000]), None


def write(rows: Iterable[Sequence[object]], title: str = "", separator: str = ",") -> bytes:
    out = io.StringIO()
    writer = csv.writer(out, delimiter=separator, lineterminator="\n")
    writer.writerows(map(_inert, row) for row in rows)
    text = out.getvalue()
    # Without the mark, Excel takes UTF-8 for the local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "backslashreplace")


def _inert(value: object) -> object:
    if isinstance(value, datetime):
        return value.isoformat(" ")
    if not isinstance(value, str):
        return value
    if any(character in value for character in "\0\r\x1a"):
        raise InputError(f"a text table cannot hold {quote(value)}; JSON can")
    return f"'{value}" if value.startswith(ACTIVE) else value
