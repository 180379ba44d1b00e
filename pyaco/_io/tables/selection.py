"""Which rows of a table are jobs: not totals or remarks, nor those that the caller leaves out."""

import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, time

from pyaco._io.source import Condition, listing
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
PLACEHOLDERS = frozenset({*"-–—", "--", "---", "NULL", "null", "(null)", "\\N", "N/A", "n/a"})
_AMOUNTS = ("processing", "quantity", "setup", "remaining_time", "remaining_quantity")
_TOTAL_STEMS = ("tota", "sum", "som", "gesamt", "ergebnis")


def parse_where(where: Where | None) -> tuple[Condition, ...]:
    """The `where` option. Values for one column are alternatives."""
    given: list[tuple[str, Iterable[object]]] = []
    if isinstance(where, Mapping):
        given = [(str(name), _several(value)) for name, value in where.items()]
    elif where is not None:
        given = [_parse_condition(str(each)) for each in _several(where)]
    wanted: dict[tuple[str, bool], list[object]] = {}
    for name, values in given:
        column = name.strip().removesuffix("=").removesuffix("!").strip()
        wanted.setdefault((column, name.strip().endswith(("!", "!="))), []).extend(values)
    return tuple(Condition(name, tuple(values), no) for (name, no), values in wanted.items())


def _several(value: object) -> Iterable[object]:
    return value if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _parse_condition(text: str) -> tuple[str, list[object]]:
    name, equals, value = text.partition("=")
    has_other_operator = re.search(r"[<>~^*$]\s*!?$|!!$", name) or re.match("[=<>~!]", value)
    if has_other_operator or not (equals and name.strip(" !")):
        cause = "where takes COLUMN=VALUE or COLUMN!=VALUE, as Status=Open"
        raise InputError(f"{cause}, and no other operator; not {quote(text)}")
    return name, [value]


def select(table: Table) -> Table:
    source = table.source
    _fill_merges(table)
    if not table.is_plain:
        table = without(table, _totals(table), "a total")
        table = without(table, _remarks(table), "not a job")
    unseen = table.grid.hidden
    hidden = [k for k, line in enumerate(table.lines) if line in unseen] if unseen else []
    if hidden and source.heed("skip_hidden"):
        table = without(table, hidden, "hidden")
    for position, condition in _merged(table.layout.filters):
        table = _filtered(table, position, condition)
    if hidden and (still_hidden := [line for line in table.lines if line in unseen]):
        source.remark(
            f"hidden {source.span(still_hidden)} counted (--skip-hidden leaves those out)"
        )
    return table


def without_placeholders(table: Table) -> Table:
    """Empty the cells that only say that there is nothing, as a dash or NULL does."""
    columns = {
        position: cells if PLACEHOLDERS.isdisjoint(cells) else list(map(unless_placeholder, cells))
        for position, cells in table.columns.items()
    }
    return replace(table, columns=columns)


def unless_placeholder(cell: Cell) -> Cell:
    return "" if cell in PLACEHOLDERS else cell


def says_total(text: str) -> bool:
    return bool(_TOTAL.search(text.lower()))


def empty_in(cells: Sequence[Cell]) -> list[int]:
    return [index for index, cell in enumerate(cells) if cell == ""] if "" in cells else []


def without(table: Table, indices: Collection[int], why: str) -> Table:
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
    amounts = {positions.get(field) for field in _AMOUNTS}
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
    ids, processing, due = (
        table.columns.get(positions.get(field, -1)) for field in ("id", "processing", "due")
    )
    processing = processing or table.columns.get(positions.get("quantity", -1))
    if not processing:
        return []
    suspects = {
        k for k, at in labelled.items() if ids is None or at == positions["id"] or ids[k] == ""
    }
    keys = [table.columns[k] for field, k in positions.items() if field not in _AMOUNTS]
    if due and all(column[-1] == "" for column in keys):
        suspects.add(len(due) - 1)
    totals: list[int] = []
    whole, part, terms = [0.0, 0.0], [0.0, 0.0], 0  # since the top, and since the last total
    for index, cell in enumerate(processing[: max(suspects, default=-1) + 1]):
        amounts = _amounts(cell)
        if index in suspects:
            label = str(table.columns[labelled[index]][index]) if index in labelled else ""
            is_word = bool(_ONLY_TOTAL.fullmatch(label.lower())) or _sums_a_group(
                table, index, label
            )
            sums = (pair for each in (whole, part) for pair in zip(amounts, each, strict=False))
            is_sum = any(math.isclose(*pair, rel_tol=1e-6) for pair in sums)
            is_sum = is_sum and (terms > 1 or (is_word and ids is not None))
            if is_word + is_sum + (not due or due[index] in ("", label)) >= 2:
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


def _sums_a_group(table: Table, index: int, label: str) -> bool:
    """Whether a label is as "Saw Total", with a cell of the row above."""
    group = _TOTAL.sub("", label.lower()).strip(" :-")
    above = (str(cells[index - 1]).lower() for cells in table.columns.values())
    return bool(index and label and group) and group in above


def _remarks(table: Table) -> list[int]:
    """Rows with nothing in any field, and sentences under the last job."""
    positions = table.layout.positions
    times = [table.columns[k] for field, k in positions.items() if field != "id"]
    if not times or (len(times) == 1 and "due" not in positions and "processing" not in positions):
        return []
    ids = table.columns.get(positions.get("id", -1), [""] * len(table.lines))
    timeless = [k for k in empty_in(times[0]) if all(column[k] == "" for column in times)]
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


def _merged(filters: Sequence[tuple[int, Condition]]) -> Iterable[tuple[int, Condition]]:
    """One column may be named in several ways."""
    values: dict[tuple[int, bool], list[object]] = {}
    for position, condition in filters:
        values.setdefault((position, condition.is_negated), []).extend(condition.values)
    return [(at, Condition("", tuple(own), no)) for (at, no), own in values.items()]


def _filtered(table: Table, position: int, condition: Condition) -> Table:
    cells = table.usable(position, "the cell for --where")
    named = set(map(_as_text, condition.values))
    fits = {cell: _as_text(cell) in named for cell in cells}
    if cells and not any(fits.values()):
        cause = (
            f"--where: no row has {listing(condition.values)} in {table.layout.label(position)}, "
            f"which holds {listing(fits)}"
        )
        if not condition.is_negated:
            raise table.source.error(cause)
        table.source.remark(cause)
    unwanted = [k for k, cell in enumerate(cells) if fits[cell] == condition.is_negated]
    return without(table, unwanted, "--where")
