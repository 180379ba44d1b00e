"""The machines that a cell names: one, a list, or a work centre's."""

import re
import unicodedata
from collections import Counter
from collections.abc import Container, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from pyaco._intake.building.joins import Join
from pyaco._intake.doubts import Inquiry
from pyaco._intake.mapping import Column
from pyaco._io.tables import names
from pyaco._io.tables.grid import Cell
from pyaco._io.tables.labels import parse_ids, split_at, unguarded
from pyaco._io.tables.table import Table
from pyaco._model.ids import JobId
from pyaco._model.shop import MAX_MODES
from pyaco._model.staff import copies_of
from pyaco._util.arrays import Ticks
from pyaco._util.errors import quote

_BRACKETED = re.compile(r"[\[({](.*)[\])}]", re.S)
_ARROW = re.compile(r"\w\s*(?:[-=]*>|[→⇒])\s*\w")
_JOINING_MARK = re.compile(r"\s*[/+&-]\s*|\s+(?:(?:or|o|oder|ou|and|y|und|et|e)\s+)?")
_NO_MACHINE = re.compile(
    r"[-–—?]+|any|all|tb[acd]|n/?a|none|null|nan|unassigned|unknown|cualquiera|sin asignar|beliebig"
    r"|alle|toutes|qualquer|todas"
)
_COMMA = re.compile("[,\uff0c\u3001]")  # also as Chinese and Japanese write it
_LONG_WORD = re.compile(r"[^\W\d_]{3,}")  # A shorter one tells like machines apart, as in Saw B.
_LONGEST_NAME = 60
_RARITY = 3  # A slip is at least so many times rarer than the name that was meant.
_QUOTED = re.compile(r"""'([^']*)'|"([^"]*)\"""")


class MachineGroups:
    """A shop's machines and their groups. Names that differ only in case are one machine."""

    def __init__(
        self, declared: Iterable[str], counts: Mapping[str, int], inquiry: Inquiry
    ) -> None:
        """`declared` has the machines that the calendars and the changeovers name. `counts` has how
        many there are of some, by folded name."""
        self._inquiry, self._counts = inquiry, counts
        self._spellings: dict[str, str] = {}
        self._declared = set(map(names.fold, declared))
        self._listed: set[str] = set()  # in a table of machines
        self._members: dict[str, list[str]] = {}  # by folded group
        self.group_of: dict[str, str] = {}  # by folded machine

    @property
    def known(self) -> set[str]:
        """The folded names of all the machines and groups that were met."""
        return {*self._spellings, *self._members, *self._listed}

    def _spelled(self, name: Cell) -> str:
        """Return a machine's name as it was first met."""
        text = unicodedata.normalize("NFC", unguarded(str(name).strip()))
        return self._spellings.setdefault(names.fold(text), text)

    def add_table(self, table: Table, columns: Mapping[str, Column]) -> None:
        """Take in a table of machines, each row of which has a machine or several."""
        if "machine" not in columns:
            return
        cells = table.cells("machine")
        groups = table.cells("group") if "group" in columns else [""] * len(cells)
        if len(set(groups)) < len(groups):  # then each row is one machine
            self._declared.update(map(names.fold, cells))
        spellings = {names.fold(each): each for each in groups if each != ""}
        doubt_near_twins(spellings.values(), "groups", self._inquiry)
        lists = self._lists_in(cells, columns["machine"].separator)
        for cell, group in zip(cells, groups, strict=True):
            self._declared.update(map(names.fold, lists[cell]))
            self._listed.update(map(names.fold, lists[cell]))
            for machine in map(self._spelled, lists[cell] if group != "" else []):
                self.group_of.setdefault(names.fold(machine), str(group))
                self._members.setdefault(names.fold(group), []).append(machine)

    def spread(self, join: Join) -> Join:
        """Return the join with a row for each machine that a row may use."""
        cells, groups = join.cells("machine"), join.cells("group")
        vendors = join.cells("vendor")
        is_out = sent_out(join)
        cells = ["" if out else cell for cell, out in zip(cells, is_out, strict=True)]
        wanted = list(zip(cells, groups, strict=True))
        has_machines = "machine" in join.fields
        lists = self._lists_in(cells if has_machines else groups, join.column("machine").separator)
        machines: dict[tuple[Cell, Cell], list[str]] = {}
        for cell, group in dict.fromkeys(wanted):
            if has_machines and (cell != "" or not self._members):
                found = [each for name in lists[cell] for each in self._machines_called(name)]
            else:
                listed = lists.get(group, [str(group)] if group != "" else [])
                found = [each for name in listed for each in self._members_of(name)]
            found = [copy for machine in dict.fromkeys(found) for copy in self._copies_of(machine)]
            machines[cell, group] = found or [""]
            for machine in found if group != "" else []:
                self.group_of.setdefault(names.fold(machine), str(group))
        chosen = list(map(machines.__getitem__, wanted))
        for row in (row for row, out in enumerate(is_out) if out):
            chosen[row] = [self._spelled(vendors[row])]
        counts = np.array(list(map(len, chosen)), np.int64)
        if counts.sum() > MAX_MODES:
            raise join.refusal(0, "machine", f"more than the limit of {MAX_MODES:,} choices")
        self._doubt_lists_of_times(join, counts)
        spread: list[Cell] = list(chain.from_iterable(chosen))
        return replace(join.take(np.repeat(np.arange(len(cells)), counts)), machines=spread)

    def _copies_of(self, machine: str) -> list[str]:
        """Like machines are numbered, and their name is their group."""
        count = self._counts.get(names.fold(machine), 1)
        if count == 1:
            return [machine]
        copies = copies_of(machine, count, lambda name: names.fold(name) in self._counts)
        self.group_of |= dict.fromkeys(map(names.fold, copies), machine)
        return copies

    @cached_property
    def names_clash(self) -> bool:
        """Whether a machine has the name of a group that it is not in, as 1 may be of type 2."""
        pairs = self.group_of.items()
        return any(key in self._members and names.fold(group) != key for key, group in pairs)

    def _machines_called(self, name: str) -> list[str]:
        """Where names clash, one in a column of machines is the machine's."""
        if self.names_clash and names.fold(name) in self.group_of:
            return [self._spelled(name)]
        return self._members_of(name)

    def _members_of(self, name: str) -> list[str]:
        key = names.fold(name)
        if self._listed and not any(
            key in each for each in (self._members, self._declared, self._counts)
        ):
            self._inquiry.doubt("undeclared machine", name)
        return self._members.get(key) or [self._spelled(name)]

    def _doubt_lists_of_times(self, join: Join, counts: Ticks) -> None:
        """Beside "M1,M2", "3,5" may be a time for each."""
        if counts.max(initial=0) == 2:
            times = join.cells("processing")
            if counts.tolist() == [str(time).count(",") + 1 for time in times]:
                self._inquiry.doubt("list of times", times[int(counts.argmax())])

    def _lists_in(self, cells: Iterable[Cell], separator: str | None) -> dict[Cell, list[str]]:
        """Split each cell at the separator. Without one, split first at the marks that cannot be
        part of a name, and then at the commas that stand between machines."""
        if separator is not None:
            return {cell: split_at(cell, separator) for cell in dict.fromkeys(cells)}
        known = self._declared | self._members.keys()
        pieces = {cell: _pieces(str(cell), known) for cell in dict.fromkeys(cells)}
        for listed in pieces.values():
            known |= {names.fold(each) for each in listed if not _COMMA.search(each) or listed[1:]}
        unclear = (each for listed in pieces.values() for each in listed)
        parts = {
            text: [part.strip() for part in _COMMA.split(text) if part.strip()]
            for text in unclear
            if names.fold(text) not in known
        }
        lists_with = Counter(names.fold(part) for each in parts.values() for part in set(each))
        for text, its_parts in parts.items():
            folded = list(map(names.fold, its_parts))
            shapes = {re.sub(r"\d+|\b[a-z]\b", "#", part) for part in folded}
            if len(shapes) > 1 and not all(
                part in known or lists_with[part] > 1 for part in folded
            ):
                parts[text] = self._guessed(text, its_parts)
        return {
            cell: [name for each in listed for name in parts.get(each, [each])]
            for cell, listed in pieces.items()
        }

    def _guessed(self, text: str, parts: list[str]) -> list[str]:
        """Decide whether a text such as "Press, large" is one machine, and doubt that."""
        goes_on = any(part[0].islower() or part[0].isdigit() for part in parts[1:])
        is_one = goes_on and not parts[0][0].islower()
        reading = "one machine" if is_one else f"a choice of {len(parts)} machines"
        self._inquiry.doubt("comma in a machine", text, reading=reading)
        return [text] if is_one else parts

    def ids_of(self, machines: Iterable[Cell]) -> dict[Cell, JobId]:
        """Whole numbers if all are. It doubts names that differ only in their punctuation."""
        counts = Counter(machines)
        distinct = list(counts)
        doubt_slips(counts, self._declared, self._inquiry)
        folded = set(map(names.fold, distinct))
        for name in distinct:
            if self._seems_several(str(name), folded):
                self._inquiry.doubt("several in one name", name)
            if _NO_MACHINE.fullmatch(names.fold(name)):
                self._inquiry.doubt("no real machine", name)
        doubt_near_twins([*distinct, *sorted(self._declared - folded)], "machines", self._inquiry)
        return dict(zip(distinct, parse_ids(distinct), strict=True))

    def _seems_several(self, name: str, machines: set[str]) -> bool:
        """As "Saw -> Mill" and "M1/M2" do."""
        if names.fold(name) in self._declared:
            return False
        parts = [part for part in _JOINING_MARK.split(names.fold(name)) if part]
        are_alike = len({re.sub(r"\d+", "#", part) for part in parts}) == 1
        are_alike = are_alike and not parts[0].isdigit()
        return bool(_ARROW.search(name)) or (len(parts) > 1 and (are_alike or machines >= {*parts}))


def sent_out(join: Join) -> list[bool]:
    """Say of each row whether it goes to its vendor. One with a machine and a time does not."""
    if "vendor" not in join.fields:
        return [False] * len(join)
    own = replace(join, machines=None)
    rows = zip(*map(own.cells, ("vendor", "machine", "processing")), strict=True)
    return [
        vendor != "" and (time == "" or names.fold(machine) in ("", names.fold(vendor)))
        for vendor, machine, time in rows
    ]


def _pieces(text: str, known: set[str]) -> list[str]:
    text = text.strip()
    if names.fold(text) in known:
        return [text]
    if inside := _BRACKETED.fullmatch(text):
        quoted = ["".join(each) for each in _QUOTED.findall(inside[1])]
        marks = "[,;|]" if re.search("[,;|]", inside[1]) else r"\s"
        parts = quoted or (
            [inside[1]] if names.fold(inside[1]) in known else re.split(marks, inside[1])
        )
    else:
        parts = re.split("[;\uff1b|\n]", text)
    return [part.strip() for part in parts if part.strip()]


def doubt_near_twins(distinct: Iterable[Cell], what: str, inquiry: Inquiry) -> None:
    """Doubt names that differ only in case, spaces or punctuation."""
    first: dict[str, Cell] = {}
    for name in distinct:
        parts = re.findall(r"[^\W\d_]+|[1-9]\d*|0(?!\d)", names.fold(name))
        key = "".join(part if part.isalpha() else f" {part} " for part in parts)
        if (other := first.setdefault(key, name)) != name:
            inquiry.doubt("two spellings", pair=f"{quote(other)} and {quote(name)}", what=what)


def doubt_slips(counts: Mapping[Any, int], declared: Container[str], inquiry: Inquiry) -> None:
    """Doubt a rare name that is one slip of a letter away from a common one.

    Two names are that near if they are the same once at most one letter is left out of each.
    """
    common: dict[str, Any] = {}
    for name in sorted(counts, key=lambda each: -counts[each]):
        text = names.fold(name)
        words = (word for word in _LONG_WORD.finditer(text) if len(text) < _LONGEST_NAME)
        keys = [text, *(text[:k] + text[k + 1 :] for word in words for k in range(*word.span()))]
        near = next((common[key] for key in keys if key in common), None)
        if near is not None and counts[near] >= _RARITY * counts[name] and text not in declared:
            inquiry.doubt("two spellings", pair=f"{quote(near)} and {quote(name)}", what="machines")
        for key in keys:
            common.setdefault(key, name)
