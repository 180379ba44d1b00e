"""The machines that a cell names: one, a list, or a work centre's."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from pyaco._intake.build.joins import Join
from pyaco._intake.doubts import Inquiry
from pyaco._intake.guess.vocabulary import is_work_centre
from pyaco._io.source import listing
from pyaco._io.tables import names
from pyaco._io.tables.grid import Cell
from pyaco._io.tables.labels import parse_ids, unguarded
from pyaco._io.tables.table import Table
from pyaco._model.ids import JobId
from pyaco._model.shop import MAX_MODES
from pyaco._util.arrays import Ticks
from pyaco._util.errors import quote

_BRACKETED = re.compile(r"[\[({](.*)[\])}]", re.S)
_ARROW = re.compile(r"\w\s*(?:[-=]*>|[→⇒])\s*\w")
_JOINING_MARK = re.compile(r"\s*[/+&-]\s*|\s+(?:(?:or|o|oder|ou|and|y|und|et|e)\s+)?")
_NO_MACHINE = re.compile(
    r"[-–—?]+|any|all|tb[acd]|n/?a|none|null|nan|unassigned|unknown|cualquiera|sin asignar|beliebig"
    r"|alle|toutes|qualquer|todas"
)
_QUOTED = re.compile(r"""'([^']*)'|"([^"]*)\"""")


class Park:
    """A shop's machines and groups. Names that differ only in case are one, spelled as first
    met."""

    def __init__(self, inquiry: Inquiry) -> None:
        self._inquiry = inquiry
        self._spellings: dict[str, str] = {}
        self._declared: set[str] = set()  # by a table other than the orders'
        self.members: dict[str, list[str]] = {}  # by folded group
        self.group_of: dict[str, str] = {}  # by folded machine

    def declare(self, machines: Iterable[str]) -> None:
        self._declared.update(map(names.fold, machines))

    def spelled(self, name: Cell) -> str:
        text = unicodedata.normalize("NFC", unguarded(str(name).strip()))
        return self._spellings.setdefault(names.fold(text), text)

    def add_groups(self, table: Table) -> None:
        """From a table with a machine, or several, and a group in each row."""
        cells = table.cells("machine")
        groups = table.cells("group")
        is_one_each = len(set(groups)) < len(groups)
        if is_one_each:
            self.declare(map(str, cells))
        self._doubt_near_twins(
            {names.fold(each): each for each in groups if each != ""}.values(), "groups"
        )
        lists = self._lists_in(cells)
        for cell, group in zip(cells, groups, strict=True):
            self.declare(lists[cell])
            for machine in map(self.spelled, lists[cell] if group != "" else []):
                self.group_of.setdefault(names.fold(machine), str(group))
                self.members.setdefault(names.fold(group), []).append(machine)

    def spread(self, join: Join) -> Join:
        """With a row for each machine that a row may use."""
        cells, groups = join.cells("machine"), join.cells("group")
        if "machine" not in join.fields:
            cells = groups
        elif self.members:
            cells = [
                cell if cell != "" else group for cell, group in zip(cells, groups, strict=True)
            ]
        if "machine" in join.fields and not is_work_centre(join.header("machine")):
            self._forget_groups_named_as_machines()
        machines = {
            cell: list(dict.fromkeys(each for name in listed for each in self._resolved(name)))
            for cell, listed in self._lists_in(cells).items()
        }
        counts = np.array([len(machines[cell]) or 1 for cell in cells], int)
        if counts.sum() > MAX_MODES:
            raise join.refusal(0, "machine", f"more than the limit of {MAX_MODES:,} choices")
        self._doubt_lists_of_times(join, counts)
        for cell, group in dict.fromkeys(zip(cells, groups, strict=True)):
            for machine in machines[cell] if group != "" else []:
                self.group_of.setdefault(names.fold(machine), str(group))
        spread: list[Cell] = [machine for cell in cells for machine in machines[cell] or [""]]
        return replace(join.take(np.repeat(np.arange(len(cells)), counts)), machines=spread)

    def _forget_groups_named_as_machines(self) -> None:
        """Machine 1 may be of type 2, and machine 2 of type 1."""
        strangers = {key for key, group in self.group_of.items() if names.fold(group) != key}
        if strangers & self.members.keys():
            self.members = {k: its for k, its in self.members.items() if k not in self.group_of}

    def _doubt_lists_of_times(self, join: Join, counts: Ticks) -> None:
        """Beside "M1,M2", "3,5" may be a time for each."""
        if counts.max(initial=0) == 2:
            times = join.cells("processing")
            if counts.tolist() == [str(time).count(",") + 1 for time in times]:
                self._inquiry.doubt(
                    f"{quote(times[int(counts.argmax())])} is taken as one time with decimals. If "
                    "it is a time for each of two machines, give each a row of its own."
                )

    def _resolved(self, name: str) -> list[str]:
        key = names.fold(name)
        if self.members and key not in self.members and key not in self._declared:
            self._inquiry.doubt(
                f"{quote(name)} is neither a machine nor a group in the machines' table. It is "
                "planned as one machine."
            )
        return self.members.get(key) or [self.spelled(name)]

    def _lists_in(self, cells: Iterable[Cell]) -> dict[Cell, list[str]]:
        """First by the marks that cannot be part of a name, and then by commas."""
        known = self._declared | self.members.keys()
        pieces = {cell: _pieces(str(cell), known) for cell in dict.fromkeys(cells)}
        for listed in pieces.values():
            known |= {names.fold(each) for each in listed if "," not in each or len(listed) > 1}
        unclear = dict.fromkeys(
            each for listed in pieces.values() for each in listed if names.fold(each) not in known
        )
        parts = {text: [p.strip() for p in text.split(",") if p.strip()] for text in unclear}
        lists: dict[str, int] = {}  # in how many each name stands
        for part in (part for each in parts.values() for part in set(each)):
            lists[names.fold(part)] = lists.get(names.fold(part), 0) + 1
        for text, its_parts in parts.items():
            shapes = {re.sub(r"\d+|\b[a-z]\b", "#", names.fold(part)) for part in its_parts}
            are_met = (names.fold(p) in known or lists[names.fold(p)] > 1 for p in its_parts)
            if len(shapes) > 1 and not all(are_met):
                parts[text] = self._guessed(text, its_parts)
        return {
            cell: [name for each in listed for name in parts.get(each, [each])]
            for cell, listed in pieces.items()
        }

    def _guessed(self, text: str, parts: list[str]) -> list[str]:
        is_one = not parts[0][0].islower() and any(
            p[0].islower() or p[0].isdigit() for p in parts[1:]
        )
        reading = "one machine" if is_one else f"a choice of {len(parts)} machines"
        self._inquiry.doubt(
            f"{quote(text)} is taken as {reading}. Set machines apart with semicolons, and name "
            "one that has a comma in a table of machines or of shifts."
        )
        return [text] if is_one else parts

    def ids_of(self, machines: Iterable[Cell]) -> dict[Cell, JobId]:
        """Whole numbers if all are. It doubts names that differ only in their punctuation."""
        distinct = list(dict.fromkeys(machines))
        folded = set(map(names.fold, distinct))
        if several := [name for name in distinct if self._seems_several(str(name), folded)]:
            self._inquiry.doubt(
                f"Each of these is planned as one machine: {listing(several)}. Set a choice of "
                "machines apart with semicolons, and give each step of a route a row of its own."
            )
        if blanks := [name for name in distinct if _NO_MACHINE.fullmatch(names.fold(name))]:
            self._inquiry.doubt(
                f"Each of these is planned as a machine of its own: {listing(blanks)}. Name the "
                "machines that may do the work, with semicolons between them."
            )
        self._doubt_near_twins(distinct, "machines")
        return dict(zip(distinct, parse_ids(distinct), strict=True))

    def _doubt_near_twins(self, distinct: Iterable[Cell], what: str) -> None:
        first: dict[str, Cell] = {}
        for name in distinct:
            bare = tuple(re.findall(r"[^\W\d_]+|[1-9]\d*", names.fold(name)))
            key = "".join(part if part.isalpha() else f" {part} " for part in bare)
            if (other := first.setdefault(key, name)) != name:
                pair = f"{quote(other)} and {quote(name)}"
                self._inquiry.doubt(
                    f"{pair} are planned as two {what}. If they are one, spell it one way."
                )

    def _seems_several(self, name: str, machines: set[str]) -> bool:
        """As "Saw -> Mill" and "M1/M2" do."""
        if names.fold(name) in self._declared:
            return False
        parts = [part for part in _JOINING_MARK.split(names.fold(name)) if part]
        are_alike = len({re.sub(r"\d+", "#", part) for part in parts}) == 1
        are_alike = are_alike and not parts[0].isdigit()
        return bool(_ARROW.search(name)) or (len(parts) > 1 and (are_alike or machines >= {*parts}))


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
        parts = re.split(r"[;|\n]", text)
    return [part.strip() for part in parts if part.strip()]
