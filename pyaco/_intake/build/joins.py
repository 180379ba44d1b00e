"""Joining a shop's tables, by one rule.

A table joins the orders if it brings a field that is still missing. It does so through the keys
that they share, by field or by header. It may have several rows for a key only if those are steps
or machines to choose from.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pyaco._intake.doubts import Inquiry
from pyaco._intake.guess.vocabulary import stem_of
from pyaco._io.source import listing
from pyaco._io.tables import columns, names
from pyaco._io.tables.grid import Cell
from pyaco._io.tables.table import Table
from pyaco._model.shop import MAX_MODES
from pyaco._util.arrays import Ticks
from pyaco._util.display import counted, first_few
from pyaco._util.errors import quote

KEYS = ("id", "product", "operation", "step", "machine", "group")
STEPS = frozenset({"step", "operation"})
PROGRESS = ("status", "started", "finished")
TIMES = ("processing", "rate", "remaining_time")

_ESSENTIAL = {"machine", *STEPS, *TIMES}
_OF_MACHINES = {"rate", "batch", "setup", "processing", "wait"}  # all that a machine can bring
_NAMED_KEYS = 100


class Member(NamedTuple):
    """A table in a join."""

    table: Table
    rows: Ticks  # its row for each of the join's, or -1
    fields: frozenset[str]  # that it answers for
    keys: frozenset[int] = frozenset()  # its columns that only repeat another table's


@dataclass(frozen=True)
class Join:
    members: tuple[Member, ...]
    machines: list[Cell] | None = None  # one for each row, once lists and groups are spread out

    @classmethod
    def of(cls, table: Table) -> "Join":
        return cls((Member(table, np.arange(len(table.lines)), frozenset(table.layout.positions)),))

    def __len__(self) -> int:
        return len(self.members[0].rows)

    @property
    def fields(self) -> set[str]:
        return {field for member in self.members for field in member.fields}

    def member_with(self, field: str) -> Member | None:
        return next((member for member in self.members if field in member.fields), None)

    def cells(self, field: str) -> list[Cell]:
        """All empty, if no table has the field."""
        if field == "machine" and self.machines is not None:
            return self.machines
        member = self.member_with(field)
        return picked(member.table.cells(field), member.rows) if member else [""] * len(self)

    def header(self, field: str) -> Cell:
        member = self.member_with(field)
        return member.table.layout.name_of(field) if member else ""

    def take(self, rows: Ticks | Sequence[int]) -> "Join":
        members = tuple(member._replace(rows=member.rows[rows]) for member in self.members)
        return Join(members, self.machines and picked(self.machines, np.asarray(rows, int)))

    def without_field(self, field: str) -> "Join":
        members = (member._replace(fields=member.fields - {field}) for member in self.members)
        return replace(self, members=tuple(members))

    def place(self, row: int, field: str = "id") -> tuple[Table, int]:
        """The table and the line that a field of a row comes from."""
        member = self.member_with(field) or self.members[0]
        member = member if member.rows[row] >= 0 else self.members[0]
        return member.table, member.table.lines[member.rows[row]]

    def refusal(self, row: int, field: str, cause: str) -> Exception:
        table, line = self.place(row, field)
        return table.source.error(cause, line)


def picked(cells: Sequence[Cell], rows: Ticks) -> list[Cell]:
    """With an empty one for -1."""
    return list(map([*cells, ""].__getitem__, rows.tolist()))


@lru_cache(200_000)
def key_of(cell: Cell) -> str:
    """The same in any letter case, and with or without leading zeros."""
    text = str(cell)
    text = " ".join(text.lower().split()) if text.isascii() else names.fold(text[:200]) + text[200:]
    number = re.fullmatch(r"0*(\d+)(?:[.,]0+)?", text)
    return number[1] if number else text


class _Key(NamedTuple):
    left: list[str]  # for each row of the join
    right: list[str]
    position: int  # of its column in the table that joins
    label: str
    field: str
    member: Member


def _key(join: Join, member: Member, at: int, table: Table, position: int) -> _Key:
    field = next((f for f, k in member.table.layout.positions.items() if k == at), "")
    if field in KEYS and field in member.fields:
        left = join.cells(field)
    else:
        left = picked(member.table.columns[at], member.rows)
    its_field = next((f for f, k in table.layout.positions.items() if k == position), "")
    right = table.cells(its_field) if its_field in KEYS else table.columns[position]
    label = quote(member.table.layout.names[at])
    return _Key(list(map(key_of, left)), list(map(key_of, right)), position, label, field, member)


def _key_of_spread_machines(join: Join, table: Table) -> _Key:
    """Where the work names only groups, no column of the join has its machines."""
    member = join.member_with("group")
    assert member
    key = _key(
        join,
        member,
        member.table.layout.positions["group"],
        table,
        table.layout.positions["machine"],
    )
    return key._replace(left=list(map(key_of, join.cells("machine"))), field="machine")


def _shared_keys(join: Join, table: Table) -> list[_Key]:
    """The likeliest first. The others count only if they lose no row."""
    positions, header = table.layout.positions, table.layout.names
    is_generic = "id" in positions and not stem_of(header[positions["id"]])
    by_field, by_header, by_content = list[_Key](), list[_Key](), list[_Key]()
    for field in KEYS:
        other = "machine" if field == "group" and "group" not in join.fields else field
        if field in positions and (member := join.member_with(other)):
            at = member.table.layout.positions[other]
            key = _key(join, member, at, table, positions[field])
            (by_content if field == "id" and is_generic else by_field).append(key)
    if "machine" in positions and "machine" not in join.fields and join.machines is not None:
        by_field.insert(0, _key_of_spread_machines(join, table))
    amounts = {k for field, k in positions.items() if field not in KEYS}
    settled = {key.position for key in by_field if _matched([key])}
    if positions.keys() & STEPS and "machine" in positions:  # as a key it would drop steps
        settled.add(positions["machine"])
    for position in set(range(len(header))) - amounts - settled:
        for member in join.members:
            layout = member.table.layout
            for at, name in enumerate(layout.names):
                is_free = at not in {k for f, k in layout.positions.items() if f not in KEYS}
                is_named = stem_of(name) and stem_of(name) == stem_of(header[position])
                is_likely = is_generic and position == positions["id"] and _is_table_of(name, table)
                if is_free and at in member.table.columns and (is_named or is_likely):
                    (by_header if is_named else by_field).append(
                        _key(join, member, at, table, position)
                    )
    keys: list[_Key] = []
    for key in sorted(by_field + by_header, key=lambda key: key.field not in KEYS) + by_content:
        if not keys and _matched([key]) > 0:
            keys.append(key)
        elif keys and key not in by_content and key.position not in {k.position for k in keys}:
            is_needed = key.field in STEPS and _matched([*keys, key]) > 0
            if is_needed or _matched([*keys, key]) == _matched(keys):
                keys.append(key)
    return keys or by_field[:1]


def _is_table_of(name: Cell, table: Table) -> bool:
    """As "Product ID" is of the table Products, whose own column is just "ID"."""
    title = re.split(r"[/\\]|, sheet ", table.source.name)[-1]
    return len(stem_of(name)) > 2 and stem_of(name) in names.fold(title)


def _sides(keys: Sequence[_Key]) -> tuple[list[tuple[str, ...]], list[tuple[str, ...]]]:
    left = list(zip(*(key.left for key in keys), strict=True))
    return left, list(zip(*(key.right for key in keys), strict=True))


def _matched(keys: Sequence[_Key]) -> int:
    left, right = _sides(keys)
    return sum(map((set(right) - {("",) * len(keys)}).__contains__, left))


def brought_by(table: Table, join: Join, key_fields: Collection[str] = ("id",)) -> set[str]:
    """What a product or a machine says of its own status is not an order's."""
    fields = set(table.layout.positions)
    missing = fields - join.fields - {"id"}
    if "id" in key_fields or "operation" in key_fields:
        return missing | (fields & set(PROGRESS))
    if set(key_fields) <= {"machine", "group"}:
        return missing & _OF_MACHINES
    return missing - {*PROGRESS, "due", "release", "predecessors", "quantity", "weight"}


def joined(join: Join, table: Table, inquiry: Inquiry, has_repeats: bool) -> Join | None:
    """None if it has nothing to bring, or no key to do so by."""
    keys = _shared_keys(join, table) if brought_by(table, join) else []
    brought = brought_by(table, join, [key.field for key in keys]) if keys else set()
    if not brought - set(KEYS) and not brought & _ESSENTIAL:
        return None
    return _grown(join, table, keys, brought, inquiry, has_repeats)


def bridged(join: Join, target: Table, tables: Sequence[Table], inquiry: Inquiry) -> Join | None:
    """With a table that leads to the target, if no key does: as products name their routings."""

    def reaches(join: Join) -> bool:
        keys = _shared_keys(join, target)
        return bool(keys) and _matched(keys) > 0

    if not tables or not brought_by(target, join) & _ESSENTIAL or reaches(join):
        return None
    for table in tables:
        keys = _shared_keys(join, table)
        if not keys or len(set(_sides(keys)[1])) < len(table.lines):
            continue
        brought = brought_by(table, join, [key.field for key in keys])
        if reaches(_grown(join, table, keys, brought, Inquiry(), False)):
            return _grown(join, table, keys, brought, inquiry, False)
    return None


def _grown(
    join: Join,
    table: Table,
    keys: Sequence[_Key],
    brought: set[str],
    inquiry: Inquiry,
    has_repeats: bool,
) -> Join:
    left, right = _sides(keys)
    partners: dict[tuple[str, ...], list[int]] = {}
    for row in _distinct_rows(table, right, brought):
        partners.setdefault(right[row], []).append(row)
    partners.pop(("",) * len(keys), None)
    by = " and ".join(key.label for key in keys)
    counts = np.array([len(partners.get(key, ())) for key in left], int)
    if not _may_multiply(table, partners, set(left), brought, has_repeats, by, inquiry):
        partners = {key: rows[:1] for key, rows in partners.items()}
        counts = counts.clip(max=1)
    if counts.sum() > MAX_MODES:
        cause = f"joined by {by} it would give {counts.sum():,} rows; the limit is {MAX_MODES:,}"
        raise table.source.error(cause)
    _account_for_lonely(join, table, keys, partners, bool(brought & _ESSENTIAL), inquiry)
    if [key.field for key in keys] == ["id"]:
        _doubt_row_numbers(join, table, keys[0], inquiry)
    purpose = ", ".join(sorted(brought)) or "a key to another table"
    inquiry.joins.append(f"{table.source.name} by {by}, for {purpose}")
    rows = np.array([row for key in left for row in partners.get(key, (-1,))], int)
    grown = join.take(np.repeat(np.arange(len(join)), counts.clip(1)))
    member = Member(table, rows, frozenset(brought), frozenset(key.position for key in keys))
    return replace(grown, members=(*grown.members, member))


def _doubt_row_numbers(join: Join, table: Table, key: _Key, inquiry: Inquiry) -> None:
    """Two tables may each count their rows under "ID", and have nothing to do with each other."""
    headers = join.header("id"), table.layout.names[key.position]
    is_counting = key.right[1:] and key.right == [str(k + 1) for k in range(len(key.right))]
    if is_counting and not any(map(stem_of, headers)) and "id" not in table.source.columns:
        inquiry.doubt(
            f"{table.source.name} is joined by {key.label}, which may only count its rows. If "
            "another column is the key, give it the same header in both tables."
        )


def _distinct_rows(table: Table, keys: Sequence[object], brought: set[str]) -> list[int]:
    """Where a table numbers no steps, rows that differ only in unused columns count once here."""
    if brought & {"machine", *STEPS}:
        return list(range(len(keys)))
    cells = zip(keys, *(table.cells(field) for field in sorted(brought)), strict=True)
    return sorted({row: k for k, row in reversed(list(enumerate(cells)))}.values())


def _may_multiply(
    table: Table,
    partners: dict[tuple[str, ...], list[int]],
    wanted: set[tuple[str, ...]],
    brought: set[str],
    has_repeats: bool,
    by: str,
    inquiry: Inquiry,
) -> bool:
    several = next((rows for key, rows in partners.items() if rows[1:] and key in wanted), None)
    if not several or has_repeats or brought & {"machine", *STEPS}:
        return True
    inquiry.ask(
        table.source,
        f"{table.source.span([table.lines[row] for row in several])} have the same {by}, so a join "
        "would multiply the work. If they are steps, name their column with "
        "--columns step=NAME, or "
        "use --repeats steps; else keep one with --where "
        f"({columns.what_there_is(table.layout.names)})",
    )
    return False


def _account_for_lonely(
    join: Join,
    table: Table,
    keys: Sequence[_Key],
    partners: dict[tuple[str, ...], list[int]],
    is_essential: bool,
    inquiry: Inquiry,
) -> None:
    left, _ = _sides(keys)
    member, by = keys[-1].member, " and ".join(key.label for key in keys)
    lonely = {key: row for row, key in reversed(list(enumerate(left))) if key not in partners}
    # A row that found no partner in the table with the key has been named for that.
    lonely = {key: row for key, row in lonely.items() if all(k.member.rows[row] >= 0 for k in keys)}
    if lonely:
        source, named = member.table.source, []
        for row in sorted(lonely.values())[:_NAMED_KEYS]:
            at = member.rows[row]
            cells = (_written(key, join, row) for key in keys)
            named.append(f"{' '.join(cells)} ({source.line_word} {member.table.lines[at]})")
        rest = f" and {len(lonely) - len(named):,} more" if len(lonely) > len(named) else ""
        text = f"{table.source.name} has no row for the {by} {', '.join(named)}{rest}"
        if is_essential:
            inquiry.ask(source, f"{text}. Add them there, or leave them out with --where")
        else:
            inquiry.doubt(f"{source.name}: {text}.")
    wanted = set(left)
    unused = [rows[0] for key, rows in partners.items() if key not in wanted]
    if unused:
        column = table.columns[keys[0].position]
        word = table.source.line_word
        named = [f"{quote(column[row])} ({word} {table.lines[row]})" for row in unused]
        gone = set(map(key_of, member.table.left_out))
        strangers = [
            n for n, row in zip(named, unused, strict=True) if key_of(column[row]) not in gone
        ]
        if strangers and keys[0].field == "id":
            text = (
                f"{table.source.name} has rows for no order: {first_few(strangers, _NAMED_KEYS)}."
            )
            inquiry.doubt(text)
        elif strangers:
            count = counted(len(strangers), "key")
            table.source.remark(
                f"no order uses {count} of {table.source.name}: {first_few(strangers, 5)}"
            )


def _written(key: _Key, join: Join, row: int) -> str:
    if key.field == "machine" and join.machines:
        return quote(join.machines[row])
    layout = key.member.table.layout
    at = next(k for k, name in enumerate(layout.names) if quote(name) == key.label)
    return listing([key.member.table.columns[at][key.member.rows[row]]])
