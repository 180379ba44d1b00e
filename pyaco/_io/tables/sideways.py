"""Tables with a field on each line and a job in each column, as in textbooks."""

from collections.abc import Sequence
from dataclasses import replace

from pyaco._io.source import Source
from pyaco._io.tables import columns, heading
from pyaco._io.tables.grid import Cell, Grid, Row, filled, trimmed
from pyaco._io.tables.names import field_named
from pyaco._io.tables.values import is_value

_FEW_ROWS = 8  # too few for the ids a, b, c, ... to reach p


def _label(cells: Sequence[Cell]) -> Cell:
    return filled(cells)[0]


def is_sideways(head: Sequence[Row], source: Source) -> bool:
    """Whether the rows start with the names of the fields."""
    rows = [(line, words) for line, cells in head if len(words := filled(cells)) > 1]
    labels = [words[0] for _, words in rows if any(map(is_value, words[1:3]))]
    if len(head) >= heading.SEARCHED_LINES or not columns.is_header(labels, source):
        return False
    # With three jobs it has the shape of the thesis's rows, whose ids may be letters.
    strangers = [label for label in labels if len(str(label)) == 1 and not field_named(label)]
    if any(len(words) != len(columns.FIELDS) for _, words in rows) or len(strangers) < 2:
        return True
    if len(labels) > _FEW_ROWS:
        return False
    raise source.error(
        "the fields may be rows and the jobs columns, or these may be ids. "
        "Use --rows p,r,d with _ for other lines, or --columns id,p,r,d",
        rows[0][0],
    )


def upright(grid: Grid, head: Sequence[Row]) -> Grid:
    """Of a table whose rows are labelled."""
    rows = [(line, trimmed(cells)) for line, cells in head if filled(cells)]
    kept = [row for row in rows if len(filled(row[1])) > 1 or field_named(_label(row[1]))]
    grid.source.leave_out([row[0] for row in rows if row not in kept], "beside the table")
    if grid.may_slip:
        _check_lengths([row for row in head if row[0] in dict(kept)], grid.source, exact=False)
    grid.source.remark("the table runs sideways, so each column is a job")
    return grid.transposed(kept)


def by_rows(grid: Grid) -> Grid:
    """As --rows says, with a header of its fields on top."""
    source = grid.source
    fields = source.heed("rows")
    rows = [(line, trimmed(cells)) for line, cells in grid.rows if filled(cells)]
    titles = 0
    while len(rows) - titles > len(fields) and heading.is_title(rows[titles][1]):
        titles += 1
    source.leave_out([line for line, _ in rows[:titles]], "above the table")
    rows = rows[titles:]
    count = rows.pop(0) if len(rows) == len(fields) + 1 and len(rows[0][1]) == 1 else None
    if len(rows) != len(fields):
        cause = f"--rows names {len(fields)} lines, but there are {len(rows)}. Skip a line with _"
        raise source.error(cause, rows[-1][0] if rows else 1)
    source.leave_out(
        [row[0] for f, row in zip(fields, rows, strict=True) if f == columns.IGNORE], "--rows"
    )
    used = {field: row for field, row in zip(fields, rows, strict=True) if field != columns.IGNORE}
    _check_lengths(list(used.values()), source, exact=True)
    has_labels = not any(is_value(used[field][1][0]) for field in columns.REQUIRED)
    if count:
        heading.check_count(count, len(used["due"][1]) - has_labels, source)
    turned = grid.transposed(list(used.values()))
    chosen: dict[str, str | int] = {field: field for field in used}
    return replace(
        turned,
        rows=[(0, list(used)), *list(turned.rows)[has_labels:]],
        source=replace(turned.source, columns=chosen, rows=()),
        header_line=0,
    )


def _check_lengths(rows: Sequence[Row], source: Source, exact: bool) -> None:
    """Unless `exact`, a line may end in empty cells."""
    longest = max(len(trimmed(cells)) for _, cells in rows)
    for line, cells in rows:
        if len(trimmed(cells) if exact else cells) < longest:
            cause = f"found {len(cells)} cells where another line has {longest}: one is missing"
            raise source.error(cause, line)
