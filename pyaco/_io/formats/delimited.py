"""Tables in text: CSV, TSV, and columns set apart by spaces, the thesis's files among them."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from pyaco._io.formats import legacy
from pyaco._io.source import Source
from pyaco._io.tables import columns, heading, numeric_rows, splitting
from pyaco._io.tables.table import ACTIVE, Table, collect, to_instance
from pyaco._model.instance import Instance
from pyaco._util.errors import InputError, quote


class Header(NamedTuple):
    line: int
    names: Sequence[str]
    separator: str | None


def read(text: str, source: Source) -> Instance:
    lines = text.split("\n")
    declared = splitting.take_separator_line(lines)
    header = _find_header(lines, declared, source)
    separator = header.separator if header else declared or splitting.separator_of(lines)
    separator = None if separator == " " else separator
    table = _named(lines, header, source) if header else _unnamed(lines, separator, source)
    table.doubt_points = table.layout.doubts_points(separator)
    return to_instance(table, source)


def _named(lines: list[str], header: Header, source: Source) -> Table:
    layout = columns.layout_of(header.names, source, header.line)
    above = enumerate(map(splitting.uncommented, lines[: header.line - 1]), 1)
    titles = [(line, splitting.sample(text, header.separator)) for line, text in above]
    heading.check_above_header(titles, layout, source)
    table = numeric_rows.collect(lines, header.line, header.separator, layout, source)
    rows = splitting.rows_of(lines, header.line, header.separator, source)
    if header.separator is not None or not layout.is_legacy:
        return table or collect(rows, layout, source)
    table = table or legacy.collect(rows, layout, source)
    if titles and re.fullmatch("[0-9]+", " ".join(titles[-1][1])):
        legacy.check_count(titles[-1], len(table.lines), source)
    return table


def _unnamed(lines: list[str], separator: str | None, source: Source) -> Table:
    if not source.columns and (
        table := numeric_rows.collect(lines, 0, separator, columns.LEGACY, source)
    ):
        return table
    if separator:
        lines = list(map(splitting.uncommented, lines))
    first, rows = heading.skip_titles(splitting.rows_of(lines, 0, separator, source), source)
    if source.columns:
        return collect(rows, heading.unnamed_layout(first, source), source)
    if separator:
        rows = ((line, kept) for line, cells in rows if (kept := columns.trimmed(cells)))
    return legacy.collect(rows, columns.LEGACY, source, packed=separator is None)


def _find_header(lines: list[str], declared: str | None, source: Source) -> Header | None:
    """The first line that names the columns; failing that, a comment that does."""
    in_comment = None
    for index, line in enumerate(lines[: heading.SEARCHED_LINES]):
        for names, own in _readings(line, declared):
            if not columns.is_header(names, source):
                continue
            below = list(filter(_has_content, lines[index + 1 : index + 50]))
            separator = _separator_below(own, len(columns.trimmed(names)), below)
            is_comment = not _has_content(line) and not (own and names[0] == "#")
            if is_comment and names[0] in ("#", "%", "//"):
                names = names[1:]
            # A title or a remark may use the same words, so it must look like nothing else.
            all_known = all(map(columns.field_named, names))
            fits = bool(below) and len(splitting.sample(below[0], separator)) == len(names)
            if not is_comment and (own or all_known or fits):
                return Header(index + 1, names, separator)
            if is_comment and (all_known or (own and fits and columns.field_named(names[0]))):
                in_comment = in_comment or Header(index + 1, names, separator)
    return in_comment


def _has_content(line: str) -> bool:
    return bool(splitting.uncommented(line).strip())


def _separator_below(own: str | None, width: int, below: list[str]) -> str | None:
    """Usually the header's own."""
    if own is None or (below and not any(own in line for line in below)):
        return splitting.separator_of(below)
    if own == "\t":  # tabs may only align the columns, doubled or mixed with spaces
        lines = list(map(splitting.uncommented, below))
        by_tabs = {len(columns.trimmed(splitting.sample(line, own))) for line in lines}
        if by_tabs != {width} and all(len(line.split()) == width for line in lines):
            return None
    return own


def _readings(line: str, declared: str | None) -> Iterator[tuple[list[str], str | None]]:
    if any(map(str.isalpha, line[:1000])):
        for separator in [declared] if declared else splitting.SEPARATORS:
            if separator in line and separator != " ":
                yield splitting.sample(line, separator), separator
        yield columns.join_words(splitting.sample(line, None)[:1000]), None


def write(rows: Iterable[Sequence[object]], separator: str) -> bytes:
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
