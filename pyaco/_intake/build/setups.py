"""Each machine's changeovers, for just the families that it can meet."""

from collections.abc import Mapping, Sequence
from typing import Any

from pyaco._intake.build.joins import Join, picked
from pyaco._intake.build.sheets import EVERY_MACHINE
from pyaco._intake.doubts import Inquiry
from pyaco._intake.guess.vocabulary import claim_of
from pyaco._io.changeovers import given_changeovers
from pyaco._io.source import Source, listing, located
from pyaco._io.tables import names
from pyaco._io.tables.changeovers import Rules, rules_by_machine
from pyaco._io.tables.grid import Book, Grid
from pyaco._io.tables.labels import parse_ids
from pyaco._model.changeovers import Changeovers, in_unit
from pyaco._model.ids import JobId
from pyaco._util.errors import quote


class Setups:
    def __init__(self, source: Source, book: Book | None, sheet: Grid | None) -> None:
        self._source = source
        given = given_changeovers(source, book)
        if given is not None and sheet:
            sheet.source.remark(f"the options outrank the changeovers of {sheet.source.name}")
        given = sheet if given is None else given
        self._rules: dict[str, Any] = {} if given is None else {EVERY_MACHINE: given}
        if isinstance(given, Grid):
            self._rules = rules_by_machine(given)
        self._tables: dict[object, Changeovers] = {}

    def __bool__(self) -> bool:
        return bool(self._rules)

    @property
    def names(self) -> set[str]:
        return self._rules.keys() - {EVERY_MACHINE}

    @property
    def units(self) -> set[str]:
        return {unit for each in self._rules.values() if (unit := _unit_of(each))}

    def family_column(self, join: Join) -> tuple[Any, int] | None:
        """A member and a position: of the columns that may be the family, the one whose cells the
        changeovers name most."""
        if "family" in self._source.columns or not self:
            member = join.member_with("family") if "family" in self._source.columns else None
            return (member, member.table.layout.positions["family"]) if member else None
        named = {names.fold(family) for each in self._rules.values() for family in each.families}
        found: list[tuple[Any, ...]] = []
        for member in join.members:
            for position, header in enumerate(member.table.layout.names):
                claim = claim_of(header)
                cells = set(map(names.fold, set(member.table.columns.get(position, ())))) - {""}
                share = len(cells & named) / (len(cells) or 1)
                is_likely = claim and claim.field in ("family", "product")
                if cells and (is_likely or (share == 1 and not claim)):
                    rank = (claim.field != "family", claim.rank) if claim else (True, 100)
                    found.append((-share, rank, len(found), member, position))
        return min(found)[3:] if found else None

    def families_of(self, join: Join, column: tuple[Any, int] | None) -> list[JobId | None]:
        if column is None:
            if not self:
                return [None] * len(join)
            advice = "see --columns family=NAME"
            self._source.remark(f"no family column, so each job is its own family ({advice})")
            numbers = (join.members[0].rows + 1).tolist()
            return list(parse_ids(join.cells("id")) if "id" in join.fields else numbers)
        member, position = column
        cells = picked(member.table.usable(position, "the family cell"), member.rows)
        distinct = [cell for cell in dict.fromkeys(cells) if cell != ""]
        return list(map(dict(zip(distinct, parse_ids(distinct), strict=True)).get, cells))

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
            inquiry.doubt(
                f"Some steps on {quote(keys[0])} have no family, so no changeover is planned "
                "before or after them."
            )
        key = id(own), frozenset(families)
        if key not in self._tables:
            rules: Any = own or general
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

    def doubt_strangers(self, machines: Sequence[JobId]) -> None:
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
            inquiry.doubt(f"--set-up-for names a machine without orders: {listing(strangers)}.")
        return {names.fold(name): family for name, family in given.items()}


def _unit_of(given: Changeovers | Rules) -> str | None:
    return given.unit if isinstance(given, Rules) else given.time_unit
