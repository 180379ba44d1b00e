"""Joining a table to the orders, by the keys that a mapping declares."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pyaco._intake.building.columns import cells_called, positions_of
from pyaco._intake.mapping import Column, Reference, TableMapping
from pyaco._io.tables import names
from pyaco._io.tables.grid import Cell
from pyaco._io.tables.table import Table
from pyaco._util.arrays import Ticks
from pyaco._util.display import first_few
from pyaco._util.errors import InputError, quote

_NAMED_KEYS = 100


class Member(NamedTuple):
    """A table in a join."""

    mapped: TableMapping
    table: Table
    rows: Ticks  # its row for each of the join's, or -1
    fields: frozenset[str]  # that it answers for

    def fields_at(self, name: str) -> set[str]:
        """Return the fields that the column of this name holds."""
        at = positions_of(self.table.layout.names, name)
        return {field for field, position in self.table.layout.positions.items() if position in at}


@dataclass(frozen=True)
class Join:
    """The rows of all the tables of work, side by side. No cell is copied."""

    members: tuple[Member, ...]
    machines: list[Cell] | None = None  # one for each row, once lists and groups are spread out

    def __len__(self) -> int:
        return len(self.members[0].rows)

    @property
    def fields(self) -> set[str]:
        return {field for member in self.members for field in member.fields}

    def member_with(self, field: str) -> Member | None:
        return next((member for member in self.members if field in member.fields), None)

    def member_called(self, name: str) -> Member:
        return next(member for member in self.members if member.mapped.name == name)

    def column(self, field: str) -> Column:
        """Return what the mapping says of a field, which is nothing if no table has it."""
        member = self.member_with(field)
        return member.mapped.columns[field] if member else Column(())

    def cells(self, field: str) -> list[Cell]:
        """Return a field's cell for each row. All are empty if no table has the field."""
        if field == "machine" and self.machines is not None:
            return self.machines
        member = self.member_with(field)
        return picked(member.table.cells(field), member.rows) if member else [""] * len(self)

    def header(self, field: str) -> Cell:
        member = self.member_with(field)
        return member.table.layout.name_of(field) if member else ""

    def take(self, rows: Ticks) -> "Join":
        members = tuple(member._replace(rows=member.rows[rows]) for member in self.members)
        return Join(members, self.machines and picked(self.machines, rows))

    def place(self, row: int, field: str = "id") -> tuple[Table, int]:
        """Return the table and the line that a field of a row comes from."""
        member = self.member_with(field) or self.members[0]
        member = member if member.rows[row] >= 0 else self.members[0]
        return member.table, member.table.lines[member.rows[row]]

    def refusal(self, row: int, field: str, cause: str) -> InputError:
        table, line = self.place(row, field)
        return table.source.error(cause, line)


def picked(cells: Sequence[Cell], rows: Ticks) -> list[Cell]:
    """Return the cells of these rows, with an empty one for -1."""
    return list(map([*cells, ""].__getitem__, rows.tolist()))


@lru_cache(200_000)
def key_of(cell: Cell) -> str:
    """Return a cell as a key, which is the same in any letter case and with any leading zeros."""
    text = str(cell)
    text = " ".join(text.lower().split()) if text.isascii() else names.fold(text[:200]) + text[200:]
    number = re.fullmatch(r"0*(\d+)(?:[.,]0+)?", text)
    return number[1] if number else text


class Key(NamedTuple):
    """A pair of columns that must agree."""

    own: str  # the column of the table that joins
    other: Reference
    written: list[Cell]  # for each row of the join
    left: list[str]  # the same, as keys
    right_written: list[Cell]  # for each row of the table
    right: list[str]


def key_between(join: Join, other: Reference, table: Table, own: str) -> Key:
    """A column of machines matches by each machine that a cell stands for, or else as written."""
    member = join.member_called(other.table)
    written = picked(cells_called(member.table, other.column), member.rows)
    cells = cells_called(table, own)
    right = list(map(key_of, cells))
    is_group = table.layout.positions.get("group") in positions_of(table.layout.names, own)
    names_machines = member.fields_at(other.column) & {"machine", "group"}
    if join.machines is not None and names_machines and not is_group:
        known = set(right)
        pairs = zip(join.machines, written, strict=True)
        written = [machine if key_of(machine) in known else cell for machine, cell in pairs]
    return Key(own, other, written, list(map(key_of, written)), cells, right)


class Match:
    """Which rows of a table are the partners of each row of a join."""

    def __init__(self, join: Join, table: Table, keys: Sequence[Key]) -> None:
        self.join, self.table, self.keys = join, table, keys
        self.left = list(zip(*(key.left for key in keys), strict=True))
        self.partners: dict[tuple[str, ...], list[int]] = {}
        for row, key in enumerate(zip(*(key.right for key in keys), strict=True)):
            self.partners.setdefault(key, []).append(row)
        self.partners.pop(("",) * len(keys), None)
        self.by = " and ".join(quote(key.other.column) for key in keys)

    @property
    def matched(self) -> int:
        """The number of the join's rows that have a partner."""
        return sum(map(self.partners.__contains__, self.left))

    def grown(self, mapped: TableMapping, fields: frozenset[str]) -> Join:
        """Return the join with a row for each pair of partners."""
        found = [self.partners.get(key, (-1,)) for key in self.left]
        rows = np.array([row for its_rows in found for row in its_rows], np.int64)
        grown = self.join.take(np.repeat(np.arange(len(found)), list(map(len, found))))
        return replace(grown, members=(*grown.members, Member(mapped, self.table, rows, fields)))

    def strangers(self, gone: Iterable[str]) -> list[str]:
        """Name the table's keys that no row of the join has, unless they are of `gone` orders."""
        wanted, left_out = set(self.left), set(map(key_of, gone))
        written, word = self.keys[0].right_written, self.table.source.line_word
        return [
            f"{quote(written[rows[0]])} ({word} {self.table.lines[rows[0]]})"
            for key, rows in self.partners.items()
            if key not in wanted and key[0] not in left_out
        ]

    def lonely(self) -> str:
        """Name the keys that have no partner, with their lines. Empty if there are none."""
        members = [self.join.member_called(key.other.table) for key in self.keys]
        firsts: dict[tuple[str, ...], int] = {}
        for row, key in enumerate(self.left):
            # A row that found no partner in the table with the key has been named for that.
            if key not in self.partners and all(member.rows[row] >= 0 for member in members):
                firsts.setdefault(key, row)
        table, rows = members[-1].table, members[-1].rows
        named = (
            f"{' '.join(quote(key.written[row]) for key in self.keys)} "
            f"({table.source.line_word} {table.lines[rows[row]]})"
            for row in firsts.values()
        )
        return f"{self.by} {first_few(named, _NAMED_KEYS)}" if firsts else ""
