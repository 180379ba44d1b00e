"""Giving each table's columns their fields, and asking where that is open."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from string import digits

from pyaco._intake.build import statuses
from pyaco._intake.doubts import Inquiry
from pyaco._intake.guess import own_plans
from pyaco._intake.guess.vocabulary import (
    BY_WORDS,
    Claim,
    Kind,
    claim_of,
    holds_time_units,
    is_spare,
    is_work_centre,
    kind_of,
    may_be_step,
)
from pyaco._io.source import Source
from pyaco._io.tables import columns, heading, names
from pyaco._io.tables.columns import IGNORE, Layout
from pyaco._io.tables.grid import Cell, filled
from pyaco._io.tables.numbers import readings_of
from pyaco._io.tables.table import Table
from pyaco._io.tables.timing import DURATIONS
from pyaco._util.errors import quote

# Of two columns with the same claim to one of these, the first will do.
_ANY_WILL_DO = ("id", "operation", "product", "family", "group", "started", "finished", "status")
_LIKELY_MASS = 100  # a weight beyond this is more likely kilograms than importance


def names_fields(header: Sequence[Cell], source: Source) -> bool:
    """Whether a row is a header: a row of words that names at least two fields."""
    if columns.is_positional(source) or not heading.is_wording(header, 1):
        return columns.names_jobs(header, source)
    chosen = {k for name in source.columns.values() for k in _chosen(header, name)}
    claims = {claim.field for name in header if _is_short(name) and (claim := claim_of(name))}
    return len(claims) + len(chosen) > 1 and len(filled(header)) > 1


def _is_short(name: Cell) -> bool:
    """A title or a remark may have a field's word in it too."""
    return len(str(name).split()) <= 6


def _chosen(header: Sequence[Cell], column: str | int) -> list[int]:
    return [] if column == IGNORE or isinstance(column, int) else columns.called(header, column)


def with_fields(table: Table, is_first: bool, inquiry: Inquiry) -> Table:
    """Column numbers in --columns speak of the first table."""
    layout, source = table.layout, table.source
    if not layout.keeps_all:  # it has no header, so its columns went by their places
        return table
    header = own_plans.own_header(layout.names)
    positions, joined = _by_choice(header, source, is_first, inquiry)
    taken = {*positions.values(), *(k for further in joined.values() for k in further)}
    kinds = {k: kind_of(table.columns[k]) for k in range(len(header)) if k not in taken}
    claims = {k: claim for k, kind in kinds.items() if (claim := claim_of(header[k], kind))}
    _reconsider(claims, table, kinds, positions, inquiry)
    machines = [k for k, claim in claims.items() if claim.field == "machine"]
    spares = [k for k in machines if is_spare(header[k])]
    if 0 < len(spares) < len(machines) and "machine" not in source.columns:
        joined["machine"] = spares
        claims = {k: claim for k, claim in claims.items() if k not in spares}
    for field in dict.fromkeys(claim.field for claim in claims.values()):
        if field not in source.columns:
            rivals = {k: claim.rank for k, claim in claims.items() if claim.field == field}
            best = [k for k, rank in rivals.items() if rank == min(rivals.values())]
            positions[field] = _one_of(best, field, table, kinds, inquiry)
    joined |= _unit_columns(table, positions, kinds)
    table = replace(table, layout=Layout(positions, layout.names, joined, keeps_all=True))
    return own_plans.settled(table)


def _unit_columns(
    table: Table, positions: Mapping[str, int], kinds: Mapping[int, Kind]
) -> dict[str, Sequence[int]]:
    """For each duration that states no unit: the column of units beside it, or the only one."""
    header, found = table.layout.names, dict[str, Sequence[int]]()
    free = [k for k, kind in kinds.items() if kind is Kind.TEXT and k not in positions.values()]
    units = [k for k in free if holds_time_units(header[k], table.columns[k])]
    for field in DURATIONS if units else ():
        at = positions.get(field)
        if at is None or names.unit_of(header[at]) or kind_of(table.columns[at]) is not Kind.NUMBER:
            continue
        if at + 1 in units or len(units) == 1:
            found[field] = [at + 1] if at + 1 in units else units
    return found


def _by_choice(
    header: Sequence[Cell], source: Source, is_first: bool, inquiry: Inquiry
) -> tuple[dict[str, int], dict[str, Sequence[int]]]:
    positions: dict[str, int] = {}
    joined: dict[str, Sequence[int]] = {}
    for field, column in source.heed("columns").items():
        if parts := columns.joined_columns(header, field, column):
            positions[field], joined[field] = parts[0], parts[1:]
        elif column != IGNORE and (is_first or not isinstance(column, int)):
            found = columns.called(header, column)
            if len(found) > 1:
                inquiry.ask(source, _rivalry(header, found, field))
            if found:
                positions[field] = found[0]
    return positions, joined


def _reconsider(
    claims: dict[int, Claim],
    table: Table,
    kinds: Mapping[int, Kind],
    chosen: Mapping[str, int],
    inquiry: Inquiry,
) -> None:
    """What a column is also depends on its cells, and on the columns beside it."""
    header = table.layout.names

    def claimants(field: str) -> list[int]:
        return sorted((k for k in claims if claims[k].field == field), key=lambda k: claims[k].rank)

    ids = claimants("id")
    if "id" in chosen or not all(may_be_step(header[k]) for k in ids):
        for k in filter(lambda k: may_be_step(header[k]), ids):
            is_number = kinds[k] is Kind.NUMBER and "id" not in names.key(header[k])
            claims[k] = Claim("step" if is_number else "operation", BY_WORDS + 2)
    ids = claimants("id")
    if claimants("step") or claimants("operation"):
        if len(ids) > 1 and names.key(header[ids[0]]) == "id" and _has_repeats(table, ids[1]):
            del claims[ids[0]]  # it numbers the rows, and the other names their orders
    else:
        for k in ids:
            if (whole := names.claim_of(header[k])) and whole.is_loose and _has_repeats(table, k):
                del claims[k]  # "code" is the id only if it tells the orders apart
    machines = claimants("machine")
    machines = [k for k in machines if not is_spare(header[k])]
    if "machine" in chosen or not all(is_work_centre(header[k]) for k in machines):
        for k in filter(lambda k: is_work_centre(header[k]), machines):
            claims[k] = Claim("group", 0)
    for k in claimants("status"):
        knows_words = statuses.knows_any(table.columns[k])
        if not knows_words and "stat" not in names.key(header[k]).replace("state", ""):
            del claims[k]  # as the state of an address
        elif not knows_words:
            claims[k] = Claim("status", BY_WORDS + 2)
        elif may_be_step(header[k]):  # a step's own says more than its order's
            claims[k] = Claim("status", 0)
    for k in claimants("weight")[:1]:
        _doubt_mass(table, k, inquiry)


def _has_repeats(table: Table, position: int) -> bool:
    cells = table.columns[position]
    return "" in cells or len(set(cells)) < len(cells)


def _doubt_mass(table: Table, position: int, inquiry: Inquiry) -> None:
    name = table.layout.names[position]
    most = max((min(readings_of(c), default=0) for c in set(table.columns[position])), default=0)
    is_bare = names.key(name) in ("weight", "peso", "gewicht", "poids")
    if is_bare and most > _LIKELY_MASS and "weight" not in table.source.columns:
        inquiry.doubt(
            f"{quote(name)} counts as how much each order matters, but reaches {most:g}. "
            "If it is a mass, use --columns weight=_."
        )


def _one_of(
    best: list[int], field: str, table: Table, kinds: Mapping[int, Kind], inquiry: Inquiry
) -> int:
    best = [k for k in best if kinds[k] is not Kind.EMPTY] or best
    header = table.layout.names
    if len(best) > 1:
        one, other = (names.key(header[k]) for k in best[:2])
        # "Machine 1" and "Machine 2" may be steps or choices, and are never a code and its name.
        are_twins = one == other or (
            field == "machine" and one.rstrip(digits) == other.rstrip(digits)
        )
        if are_twins or not (field in _ANY_WILL_DO or _go_together(table, best, field)):
            inquiry.ask(table.source, _rivalry(header, best, field))
    return best[0]


def _go_together(table: Table, positions: Sequence[int], field: str) -> bool:
    """As a machine's code and its name do."""
    one, other = (table.columns[k] for k in positions[:2])
    is_paired = len(set(zip(one, other, strict=True))) == len(set(one)) == len(set(other))
    return one == other or (field == "machine" and is_paired)


def _rivalry(header: Sequence[Cell], positions: Sequence[int], field: str) -> str:
    one, other = (quote(header[k]) for k in positions[:2])
    join = f", or {field}=NAME+NAME to join them" if field in ("id", "release", "due") else ""
    return (
        f"both {one} and {other} could be the {field} column; {columns.what_there_is(header)}. "
        f"Use --columns {field}=NAME or NUMBER{join}"
    )
