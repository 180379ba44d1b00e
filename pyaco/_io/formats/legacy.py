"""The thesis's format: records of `njob proc rele due`, set apart by any white space."""

import re
from collections.abc import Iterable, Sequence

from pyaco._io.source import MAX_JOBS, Source
from pyaco._io.tables.columns import FIELDS, Layout
from pyaco._io.tables.grid import Cell, Grid, Row, trimmed
from pyaco._io.tables.heading import check_count, unnamed_error
from pyaco._io.tables.numbers import readings_of
from pyaco._io.tables.table import Table
from pyaco._model.instance import Instance
from pyaco._model.times import plain_list
from pyaco._util.errors import InputError, quote

WIDTH = len(FIELDS)
FEW_LINES = 6  # a longer file does not have a field on each line


def collect(rows: Iterable[Row], layout: Layout, grid: Grid, packed: bool = True) -> Table:
    """Every line holds whole records (just one, unless `packed`), or every line one number.

    Records that wrap in any other way cannot be told from a line that lacks a field.
    """
    source = grid.source
    cells: list[Cell] = []
    lines: list[int] = []  # of each record
    singles: list[Row] = []
    for line, row in rows:
        if len(row) == WIDTH and len(singles) < 2:
            cells += row
            lines.append(line)
        elif len(row) == 1 and not cells:
            singles.append((line, row))
        elif len(singles) > 1:
            raise source.error(f"found {len(row)} fields after lines of one number each", line)
        elif len(row) > WIDTH * MAX_JOBS or (packed and len(row) % WIDTH == 0):
            cells += row
            lines += [line] * (len(row) // WIDTH)
        else:
            raise _incomplete((line, row), not (cells or layout.names[0]), source)
        if len(lines) > MAX_JOBS:
            source.check_count(len(lines))
    field_lines = None
    if cells:
        count = singles
    else:
        count, singles = _split_count(singles, source)
        cells = [row[0] for _, row in singles]
        field_lines = {
            name: [line for line, _ in singles[k::WIDTH]] for k, name in enumerate(FIELDS)
        }
        lines = field_lines["id"]
    if count:
        check_count(count[0], len(lines), source)
    cells = [cell.strip() for cell in map(str, cells)] if not packed else cells
    table = Table(grid, layout, {k: cells[k::WIDTH] for k in range(WIDTH)}, lines, field_lines)
    if not layout.names[0]:
        _tidy_ids(table, source)
    return table


def suggest_rows(head: Sequence[Row], table: Table) -> None:
    """Lines of p, r and d for four jobs, or eight, are also records of four fields."""
    rows = [kept for _, cells in head if (kept := trimmed(cells))]
    if len({len(row) for row in rows}) > 1 or not (
        len(rows) == 3 or (len(rows) in (2, 4) and len(rows[0]) > WIDTH)
    ):
        return
    is_counted = [str(job) for job in table.columns[0]] == [
        str(k + 1) for k in range(len(table.lines))
    ]
    if not is_counted and all(
        min(readings_of(cell), default=-1) >= 0 for row in rows[:-1] for cell in row
    ):
        table.source.remark(
            "read as records of id, processing, release and due; if each line holds one field, "
            "use --rows p,r,d"
        )


def _incomplete(row: Row, is_first: bool, source: Source) -> InputError:
    line, cells = row
    if is_first and len(cells) == 2:
        cause = "found 2 fields where 4 are expected. If r p q rows follow, use --format rpq"
        return source.error(cause, line)
    if is_first and source.format != "legacy":
        return unnamed_error(row, source)
    fault = "a field is missing" if len(cells) < WIDTH else "a field is missing or extra"
    return source.error(f"found {len(cells)} fields, not 4 for each job: {fault}", line)


def _split_count(singles: list[Row], source: Source) -> tuple[list[Row], list[Row]]:
    """With one number a line, only the total shows whether the first is a count."""
    jobs, extra = divmod(len(singles), WIDTH)
    if extra == 1 and str(singles[0][1][0]) == str(jobs):
        return singles[:1], singles[1:]
    if extra:
        cause = f"{len(singles)} numbers, one a line, are not whole jobs of 4: a field is missing"
        raise source.error(cause, singles[-1][0])
    ids = [str(row[0]) for _, row in singles[::WIDTH]]
    if ids[:1] == [str(jobs)] and set(ids) != {str(k + 1) for k in range(jobs)}:
        cause = (
            f"{jobs} may be the first id, or the job count of a file with a field missing. "
            "If it is an id, put the count on a line above it"
        )
        raise source.error(cause, singles[0][0])
    return [], singles


def _tidy_ids(table: Table, source: Source) -> None:
    """Programs write the id 1 as 1.000000. One of 2.5 shows that the columns are not ours."""
    ids = table.columns[0]
    if not re.search("[.,]", "".join(map(str, ids))):
        return
    for index, text in enumerate(map(str, ids)):
        if re.fullmatch(r"\d+[.,]\d*(?:[eE][-+]?\d+)?", text):
            number = float(text.replace(",", "."))
            if not number.is_integer():
                cause = f"the id {text[:30]} is not whole. For another order, use --columns"
                raise source.error(cause, table.lines[index])
            ids[index] = str(int(number))


def write(instance: Instance) -> bytes:
    for job in instance.ids:
        if not re.fullmatch(r"-?[0-9]+", str(job)):
            raise InputError(f"the legacy format holds whole numbers as ids, not {quote(job)}")
    times = map(plain_list, (instance.processing, instance.release, instance.due))
    return "".join(map("{} {} {} {}\n".format, instance.ids, *times)).encode()
