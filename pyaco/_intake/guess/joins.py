"""Guessing how a shop's tables are joined, by one rule.

A table joins the orders if it brings a field that is still missing. It does so through the keys
that they share, by field or by header, or else through a third table.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from pyaco._intake.building.assembly import Assembly
from pyaco._intake.building.columns import laid_out, name_for, positions_of
from pyaco._intake.building.joins import Join, Key, Match, Member, key_between
from pyaco._intake.doubts import Inquiry
from pyaco._intake.guess.drafts import Draft
from pyaco._intake.guess.vocabulary import stem_of
from pyaco._intake.mapping import KEYS, MACHINE_AMOUNTS, PROGRESS, STEPS, TIMES, Reference
from pyaco._io.tables import names
from pyaco._util.display import first_few

ESSENTIAL = {"machine", *STEPS, *TIMES}  # an order cannot do without its partner for these
_OF_AN_ORDER = {
    *PROGRESS,
    "due",
    "release",
    "predecessors",
    "quantity",
    "done_quantity",
    "weight",
    "parent",
}
_MAY_BE_KEYS = {*KEYS, "family", "tool"}  # as a mould is, between the items and the moulds
_NAMED_KEYS = 100


class Joiner:
    """Tries the tables on the builder's own join, and notes in each draft how it joined."""

    def __init__(self, assembly: Assembly, has_repeats: bool, inquiry: Inquiry) -> None:
        self._assembly, self._has_repeats, self._inquiry = assembly, has_repeats, inquiry

    def join_all(self, drafts: Sequence[Draft]) -> list[Draft]:
        """Return those that joined, in their order."""
        # Steps first, since the others may need them as a key.
        waiting = sorted(drafts, key=lambda draft: not draft.fields & STEPS)
        joined: list[Draft] = []
        while len(join := self._assembly.join):
            if found := next(filter(None, (self._next(each, waiting) for each in waiting)), None):
                self._add(*found)
                joined.append(found[0])
                waiting.remove(found[0])
                continue
            self._assembly.spread_groups()
            if self._assembly.join is join:
                break
        return joined

    def _next(self, draft: Draft, waiting: Sequence[Draft]) -> tuple[Draft, list[Key]] | None:
        """Return this table with its keys if it can join, or else a table that leads to it."""
        join = self._assembly.join
        if not _brought_by(draft, join) or (draft.base.role == "machines" and not join.machines):
            return None
        keys = _shared_keys(join, draft)
        if not _matched(join, draft, keys) and _brought_by(draft, join) & {
            *ESSENTIAL,
            *MACHINE_AMOUNTS,
        }:
            for bridge in (each for each in waiting if each is not draft):
                if its_keys := _keys_of_bridge(join, bridge, draft):
                    return bridge, its_keys
        brought = _brought_by(draft, join, _key_fields(join, keys)) if keys else set()
        return (draft, keys) if brought - set(KEYS) or brought & ESSENTIAL else None

    def _add(self, draft: Draft, keys: Sequence[Key]) -> None:
        join = self._assembly.join
        draft.used = _brought_by(draft, join, _key_fields(join, keys))
        draft.join = {key.own: key.other for key in keys}
        draft.base = replace(draft.base, optional=not draft.used & ESSENTIAL)
        keyed = {f for f in draft.fields & set(KEYS) if draft.join.keys() & {f, draft.header(f)}}
        draft.used |= keyed & {*join.fields, "machine", "group"}
        if draft.base.role == "machines":
            draft.used |= {"machine", "group"}
        mapped = draft.mapped()
        match = self._assembly.add(mapped, laid_out(mapped, draft.table), self._has_repeats)
        if mapped.optional and (lonely := match.lonely()):
            self._inquiry.doubt("no partner", place=draft.table.source.name, rows=lonely)
        self._doubt_keys(match, _key_fields(join, keys))

    def _doubt_keys(self, match: Match, key_fields: Sequence[str]) -> None:
        """Doubt a key that only counts rows, and rows whose id is that of no order."""
        source, key = match.table.source, match.keys[0]
        is_counting = key.right[1:] and key.right == [str(k + 1) for k in range(len(key.right))]
        is_bare = not (stem_of(key.own) or stem_of(key.other.column) or "id" in source.columns)
        if key_fields == ["id"] and is_counting and is_bare:
            self._inquiry.doubt("row numbers as key", key.other.column, place=source.name)
        strangers = match.strangers(self._assembly.gone)
        if strangers and key_fields[0] == "id":
            rows = first_few(strangers, _NAMED_KEYS)
            self._inquiry.doubt("no order", place=source.name, rows=rows)


def _brought_by(draft: Draft, join: Join, key_fields: Collection[str] = ("id",)) -> set[str]:
    """What a product or a machine says of its own status or quantity is not an order's."""
    missing = draft.fields - join.fields - {"id"}
    if "id" in key_fields or "operation" in key_fields:
        return missing | (draft.fields & PROGRESS)
    if set(key_fields) <= {"machine", "group"}:
        return missing & MACHINE_AMOUNTS
    return missing - _OF_AN_ORDER


def _key_fields(join: Join, keys: Sequence[Key]) -> list[str]:
    """Return the field that each key is in the join, or "" for a column without one."""
    members = (join.member_called(key.other.table) for key in keys)
    fields = (
        m.fields_at(key.other.column) or {key.other.column}
        for m, key in zip(members, keys, strict=True)
    )
    return [next((field for field in KEYS if field in its), "") for its in fields]


def _matched(join: Join, draft: Draft, keys: Sequence[Key]) -> int:
    return Match(join, draft.table, keys).matched if keys else 0


def _keys_of_bridge(join: Join, bridge: Draft, target: Draft) -> list[Key]:
    """Return its keys, if it has one row for each and leads on, as products name their routings."""
    keys = _shared_keys(join, bridge)
    match = Match(join, bridge.table, keys)
    if not keys or len(match.partners) < len(bridge.table.lines):
        return []
    brought = frozenset(_brought_by(bridge, join, _key_fields(join, keys)))
    grown = match.grown(bridge.mapped(brought), brought)
    return keys if _matched(grown, target, _shared_keys(grown, target)) else []


def _name_of(field: str, mapped_names: Sequence[str]) -> str:
    """A key of several columns goes by its field."""
    return field if len(mapped_names) > 1 else mapped_names[0]


def _keys_by_field(join: Join, draft: Draft) -> Iterator[tuple[str, Key]]:
    fields = [field for field in KEYS if field in draft.fields]
    if "machine" in fields and "machine" not in join.fields:
        fields.sort(key=lambda field: field != "machine")
    for field in fields:
        other = field
        if field == "group" and "group" not in join.fields and "machine" not in fields:
            other = "machine"
        elif field == "machine" and "machine" not in join.fields and join.machines is not None:
            other = "group"
        if member := join.member_with(other):
            reference = Reference(member.mapped.name, _name_of(other, join.column(other).names))
            own = _name_of(field, draft.claims[field].names)
            yield field, key_between(join, reference, draft.table, own)


def _free_columns(member: Member) -> Iterator[str]:
    layout = member.table.layout
    amounts = {k for field, k in layout.positions.items() if field not in _MAY_BE_KEYS}
    return (
        name_for(layout.names, k)
        for k in sorted(member.table.columns.keys() - amounts)
        if layout.names[k] != ""
    )


def _shared_keys(join: Join, draft: Draft) -> list[Key]:
    """Return the likeliest key, with any others that lose no row or that name a step."""
    table = draft.table
    positions, header = table.layout.positions, table.layout.names
    has_bare_id = "id" in positions and not stem_of(header[positions["id"]])
    by_field, last_resorts = list[Key](), list[Key]()
    for field, key in _keys_by_field(join, draft):
        (last_resorts if field == "id" and has_bare_id else by_field).append(key)

    settled = {k for field, k in positions.items() if field not in _MAY_BE_KEYS}
    settled |= {
        k for key in by_field if _matched(join, draft, [key]) for k in positions_of(header, key.own)
    }
    if draft.fields & STEPS and "machine" in positions:  # as a key it would drop steps
        settled.add(positions["machine"])
    by_header: list[Key] = []
    for position in sorted(table.columns.keys() - settled):
        for member in join.members:
            for name in _free_columns(member):
                stem = stem_of(name)
                is_named = stem and stem == stem_of(header[position])
                # As "Product ID" is of the table Products, whose own column is just "ID".
                is_its_id = has_bare_id and position == positions["id"] and len(stem) > 2
                if is_named or (is_its_id and stem in names.fold(table.source.title)):
                    reference = Reference(member.mapped.name, name)
                    key = key_between(join, reference, table, name_for(header, position))
                    (by_header if is_named else by_field).append(key)

    keys: list[Key] = []
    for key in sorted(by_field + by_header, key=lambda key: not _key_fields(join, [key])[0]):
        if key.own not in (each.own for each in keys) and (
            matched := _matched(join, draft, [*keys, key])
        ):
            names_a_step = _key_fields(join, [key])[0] in STEPS
            if not keys or names_a_step or matched == _matched(join, draft, keys):
                keys.append(key)
    return keys or [key for key in last_resorts if _matched(join, draft, [key])] or by_field[:1]
