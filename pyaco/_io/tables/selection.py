"""Which rows of a table are jobs: not totals or remarks, nor those that the caller leaves out."""

import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, time

from pyaco._io.source import listing
from pyaco._io.tables.grid import Cell, Unusable, cell_of, text_in
from pyaco._io.tables.numbers import readings_of
from pyaco._io.tables.spans import span_of
from pyaco._io.tables.table import Table
from pyaco._model.times import UNITS
from pyaco._util.errors import InputError, quote

Where = str | Iterable[str] | Mapping[str, object]

_TOTAL = re.compile(
    r"\b(?:(?:sub-?|sous-)?tota(?:l|ls|les|is|ux)|sum|suma|somme|soma|gesamt|insgesamt"
    r"|(?:gesamt|zwischen)?summe|(?:gesamt)?ergebnis)\b"
)
_ONLY_TOTAL = re.compile(rf"\W*(?:grand |gran )?{_TOTAL.pattern}(?: g[eé]n[eé]ral| geral)?\W*")
_TOTAL_STEMS = ("tota", "sum", "som", "gesamt", "ergebnis")


def parse_where(where: Where | None) -> dict[str, list[object]]:
    """The `where` option, as the values that each column may have."""
    wanted: dict[str, list[object]] = {}
    if isinstance(where, Mapping):
        for name, value in where.items():
            many = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
            wanted[str(name)] = list(many)
    elif where is not None:
        for each in (
            where if isinstance(where, Iterable) and not isinstance(where, str) else [where]
        ):
            name, equals, value = str(each).partition("=")
            if not (equals and name.strip()):
                raise InputError(f"where takes COLUMN=VALUE, as Status=Open, not {quote(each)}")
            wanted.setdefault(name.strip(), []).append(value)
    return wanted


def select(table: Table) -> Table:
    source = table.source
    _fill_merges(table)
    if not table.is_plain:
        table = _without(table, _totals(table), "a total")
        table = _without(table, _remarks(table), "not a job")
    unseen = table.grid.hidden
    hidden = [k for k, line in enumerate(table.lines) if line in unseen] if unseen else []
    if hidden and source.heed("skip_hidden"):
        table = _without(table, hidden, "hidden")
    for position, values in table.layout.filters.items():
        table = _filtered(table, position, values)
    if hidden and (still_hidden := [line for line in table.lines if line in unseen]):
        source.remark(
            f"hidden {source.span(still_hidden)} counted (--skip-hidden leaves those out)"
        )
    if source.empty_due == "skip" and (empty := _empty(table.cells("due"))):
        source.heed("empty_due")
        table = _without(table, empty, "no due time")
    return table


def _empty(cells: Sequence[Cell]) -> list[int]:
    return [index for index, cell in enumerate(cells) if cell == ""] if "" in cells else []


def _without(table: Table, indices: Collection[int], why: str) -> Table:
    if not indices:
        return table
    table.source.leave_out([table.lines[index] for index in sorted(indices)], why)
    gone = set(indices)
    ids = table.columns.get(table.layout.positions.get("id", -1))
    table = replace(table, left_out=table.left_out | {str(ids[k]) for k in gone if ids})
    return table.take([index for index in range(len(table.lines)) if index not in gone])


def _fill_merges(table: Table) -> None:
    """A merged cell holds for each of its rows, unless it could be their sum."""
    lines, positions = table.lines, table.layout.positions
    amounts = {positions.get(field) for field in ("processing", "quantity", "setup")}
    for top, left, bottom, right in table.grid.merges:
        first, end = bisect_left(lines, top), bisect_right(lines, bottom)
        if first == end or lines[first] != top or left not in table.columns:
            continue
        column = table.columns[left]
        cell = column[first]
        if left in amounts and cell != "":
            cell = Unusable("#is merged with the one above. Is it for each, or for all? Unmerge it")
        column[first + 1 : end] = [cell] * (end - first - 1)
        if left == positions.get("due") and left < positions.get("release", 0) <= right:
            table.columns[positions["release"]][first] = Unusable("#is merged with another column")


def _amounts(cell: Cell) -> list[float]:
    """What it may stand for, by each decimal mark."""
    if span := span_of(cell):
        return [each * UNITS[span.unit].total_seconds() for each in readings_of(span.amount)]
    return readings_of(cell)


def _labelled(table: Table) -> dict[int, int]:
    """For each row with a word such as "Total", the column that has it."""
    found: dict[int, int] = {}
    for position, cells in table.columns.items():
        text = text_in(cells).lower()
        if any(stem in text for stem in _TOTAL_STEMS):
            for index, cell in enumerate(cells):
                if type(cell) is str and len(cell) < 60 and _TOTAL.search(cell.lower()):
                    found.setdefault(index, position)
    return found


def _totals(table: Table) -> list[int]:
    """A total has no id of its own, and two of three signs: the word alone, the sum of the rows
    above, and no due time. That a customer is called Total is not enough."""
    positions, labelled = table.layout.positions, _labelled(table)
    ids, release, processing, due = (
        table.columns.get(positions.get(field, -1))
        for field in ("id", "release", "processing", "due")
    )
    assert processing is not None and due is not None
    suspects = {
        k for k, at in labelled.items() if ids is None or at == positions["id"] or ids[k] == ""
    }
    if due and all(column is None or column[-1] == "" for column in (ids, release, due)):
        suspects.add(len(due) - 1)
    totals: list[int] = []
    whole, part, terms = [0.0, 0.0], [0.0, 0.0], 0  # since the top, and since the last total
    for index, cell in enumerate(processing[: max(suspects, default=-1) + 1]):
        amounts = _amounts(cell)
        if index in suspects:
            label = str(table.columns[labelled[index]][index]) if index in labelled else ""
            is_word = bool(_ONLY_TOTAL.fullmatch(label.lower()))
            sums = (pair for each in (whole, part) for pair in zip(amounts, each, strict=False))
            is_sum = any(math.isclose(*pair, rel_tol=1e-6) for pair in sums)
            is_sum = is_sum and (terms > 1 or (is_word and ids is not None))
            if is_word + is_sum + (due[index] in ("", label)) >= 2:
                totals.append(index)
                part = [0.0, 0.0]
                continue
            if label and (is_word or is_sum):
                where = table.source.span([table.lines[index]])
                table.source.remark(f"{where} says {quote(label)}, but counts as a job")
        terms += 1
        for mark, amount in enumerate(amounts):
            whole[mark] += amount
            part[mark] += amount
    return totals


def _remarks(table: Table) -> list[int]:
    """Rows with nothing in any field, and sentences under the last job."""
    positions = table.layout.positions
    times = [table.columns[k] for field, k in positions.items() if field != "id"]
    ids = table.columns.get(positions.get("id", -1), [""] * len(table.lines))
    timeless = [k for k in _empty(times[0]) if all(column[k] == "" for column in times)]
    footer = len(table.lines)
    for index in reversed(timeless):
        footer -= index == footer - 1
    if "id" not in positions:  # an unused column may hold the id of a job that lacks its times
        ids = table.columns.get(next(iter(table.layout.unused), -1), ids)
    return [k for k in timeless if ids[k] == "" or (k >= footer and len(str(ids[k]).split()) > 2)]


def _as_text(value: object) -> str:
    cell = cell_of(value)
    if isinstance(cell, datetime) and cell.time() == time():
        cell = cell.date()
    return " ".join(str(cell).casefold().split())


def _filtered(table: Table, position: int, values: Sequence[object]) -> Table:
    cells = table.usable(position, "the cell for --where")
    wanted = set(map(_as_text, values))
    fits = {cell: _as_text(cell) in wanted for cell in cells}
    if cells and not any(fits.values()):
        raise table.source.error(
            f"--where: no row has {listing(values)} in {table.layout.label(position)}, "
            f"which holds {listing(fits)}"
        )
    return _without(table, [k for k, cell in enumerate(cells) if not fits[cell]], "--where")
