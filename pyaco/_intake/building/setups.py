"""Each machine's changeovers, for just the families that it can meet."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeAlias

from pyaco._intake.building.closure_cells import EVERY_MACHINE
from pyaco._intake.building.columns import position_of
from pyaco._intake.building.joins import Join
from pyaco._intake.building.levels import Levels
from pyaco._intake.doubts import Inquiry
from pyaco._intake.mapping import TableMapping
from pyaco._io.changeovers import given_changeovers
from pyaco._io.source import Source, listing, located
from pyaco._io.tables import names
from pyaco._io.tables.changeovers import Rules, Shape, body_of, rules_by_machine
from pyaco._io.tables.grid import Book, Grid
from pyaco._io.tables.labels import parse_ids
from pyaco._model.changeovers import Changeovers, in_unit
from pyaco._model.ids import JobId
from pyaco._util.errors import InputError

# By folded machine, the families that a previous plan had there, each under its text.
EarlierFamilies: TypeAlias = Mapping[str, Mapping[str, JobId]]


class Setups:
    """The changeovers that the options give, or else those of a table."""

    def __init__(self, source: Source, book: Book | None, earlier: EarlierFamilies) -> None:
        self._source, self.earlier = source, earlier
        text = source.changeover_time
        has_levels = isinstance(text, str) and "=" in text
        self.levels = Levels(source.heed("changeover_time"), source) if has_levels else None
        given = self.levels or given_changeovers(source, book)
        self._rules: dict[str, Any] = {} if given is None else {EVERY_MACHINE: given}
        if isinstance(given, Grid):
            self._rules = rules_by_machine(given)
        self._tables: dict[object, Changeovers] = {}

    def read(self, mapped: TableMapping, grid: Grid) -> None:
        """Take in a table, unless the options outrank it. Without columns it may be a matrix."""
        if self:
            grid.source.remark(f"the options outrank the changeovers of {grid.source.name}")
            return
        shape = None
        if mapped.columns:
            if not mapped.columns.keys() >= {"from", "to", "time"}:
                raise grid.source.error("the mapping must name its from, to and time, or no column")
            header = body_of(grid)[1][0][1]
            columns = mapped.columns.items()
            positions = {f: position_of(header, each.names[0], grid.source) for f, each in columns}
            shape = Shape(positions, mapped.columns["time"].unit)
        self._rules = rules_by_machine(grid, shape)

    def __bool__(self) -> bool:
        return bool(self._rules)

    @property
    def names(self) -> set[str]:
        return self._rules.keys() - {EVERY_MACHINE}

    @property
    def units(self) -> set[str]:
        return {
            unit for each in self._rules.values() if not self.levels and (unit := _unit_of(each))
        }

    @property
    def families(self) -> set[str]:
        """The folded names of the families that the changeovers speak of."""
        if self.levels:
            return set()
        return {names.fold(family) for each in self._rules.values() for family in each.families}

    def families_of(self, join: Join) -> list[JobId | None]:
        """Return each row's family. Without a column for it, each order is its own."""
        if self.levels:
            return self.levels.families_of(join)
        if "family" in join.fields:
            cells = join.cells("family")
            distinct = [cell for cell in dict.fromkeys(cells) if cell != ""]
            return list(map(dict(zip(distinct, parse_ids(distinct), strict=True)).get, cells))
        if not self:
            return [None] * len(join)
        advice = "see --columns family=NAME"
        self._source.remark(f"no family column, so each job is its own family ({advice})")
        numbers = (join.members[0].rows + 1).tolist()
        return list(parse_ids(join.cells("id")) if "id" in join.fields else numbers)

    def for_machine(
        self,
        keys: Sequence[JobId],
        met: Sequence[JobId | None],
        first: JobId | None,
        units: tuple[str | None, str | None],
        inquiry: Inquiry,
    ) -> Changeovers | None:
        """`keys` are its name and its group's. `units` are the shop's, and that of a bare time."""
        own = next((self._rules[k] for k in map(names.fold, keys) if k in self.names), None)
        general = self._rules.get(EVERY_MACHINE)
        families = {str(each): each for each in (*met, first) if each is not None}
        if not (own or general) or not any(each is not None for each in met):
            return None
        if None in met:
            inquiry.doubt("no family", keys[0])
        if earlier := self.earlier.get(names.fold(keys[0]), {}).keys() - families.keys():
            # It may still be set up for one of these, unless the changeovers no longer know it.
            with suppress(InputError):
                more = {name: self.earlier[names.fold(keys[0])][name] for name in sorted(earlier)}
                return self._table_for(families | more, own, general, units)
        return self._table_for(families, own, general, units)

    def _table_for(
        self,
        families: dict[str, JobId],
        own: Any,
        general: Any,
        units: tuple[str | None, str | None],
    ) -> Changeovers:
        key = id(own), frozenset(families)
        if key not in self._tables:
            rules: Any = own or general
            if self.levels:
                rules = self.levels.table_of(
                    list(families.values()), lambda each: self._in_unit(each, *units)
                )
                self._tables[key] = rules
                return self._tables[key]
            if isinstance(rules, Rules):
                fallback = general if own and general and own.unit == general.unit else None
                rules = rules.table_of(list(families.values()), fallback=fallback)
            self._tables[key] = self._in_unit(rules, *units)
        return self._tables[key]

    def _in_unit(self, table: Changeovers, unit: str | None, bare_unit: str | None) -> Changeovers:
        if table.time_unit is None and bare_unit != unit:
            table = Changeovers(table.families, table.times, time_unit=bare_unit)
        with located(self._source):
            return in_unit(table, unit)

    def remark_on_strangers(self, machines: Sequence[JobId]) -> None:
        if strangers := self.names - set(map(names.fold, machines)):
            named = listing(sorted(strangers))
            self._source.remark(f"the changeovers name machines without orders: {named}")

    def first_families(self, machines: Sequence[JobId], inquiry: Inquiry) -> dict[str, Any]:
        """One family for every machine, or MACHINE=FAMILY for some."""
        given: Any = self._source.heed("set_up_for") if self else None
        if isinstance(given, str) and "=" in given:
            pairs = (each.partition("=") for each in given.split(","))
            given = {name: family.strip() for name, _, family in pairs}
        if not isinstance(given, Mapping):
            return dict.fromkeys(map(names.fold, machines), given)
        known = set(map(names.fold, machines))
        if strangers := [name for name in given if names.fold(name) not in known]:
            inquiry.doubt("machine without orders", *strangers, option="--set-up-for")
        return {names.fold(name): family for name, family in given.items()}


def _unit_of(given: Changeovers | Rules) -> str | None:
    return given.unit if isinstance(given, Rules) else given.time_unit
