"""Which field each column of one table could give, and where that is an open question."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from string import digits

from pyaco._intake.building import statuses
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
    words_of,
)
from pyaco._io.source import Source
from pyaco._io.tables import columns, heading, names
from pyaco._io.tables.columns import IGNORE, Layout
from pyaco._io.tables.grid import Cell, filled
from pyaco._io.tables.table import Table
from pyaco._io.tables.timing import DURATIONS
from pyaco._util.errors import quote

# Of two columns with the same claim to one of these, the first will do.
_ANY_WILL_DO = ("id", "operation", "product", "family", "group", "started", "finished", "status")
_MOST_WORDS = 6  # of a header. A title or a remark may have a field's word in it too


def names_fields(header: Sequence[Cell], source: Source) -> bool:
    """Whether a row is a header: a row of words that names at least two fields."""
    if columns.is_positional(source) or not heading.is_wording(header, 1):
        return columns.names_jobs(header, source)
    wanted = (name for name in source.columns.values() if name != IGNORE and type(name) is str)
    chosen = {position for name in wanted for position in columns.called(header, name)}
    short = (name for name in header if len(str(name).split()) <= _MOST_WORDS)
    claims = {claim.field for name in short if (claim := claim_of(name))}
    return len(claims) + len(chosen) > 1 and len(filled(header)) > 1


def with_fields(table: Table, is_first: bool) -> tuple[Table, dict[str, str]]:
    """Return the table with its fields, and a question for each field that has rival columns.

    A column number in --columns speaks of the first table.
    """
    layout, source = table.layout, table.source
    if not layout.keeps_all:  # it has no header, so its columns went by their places
        return table, {}
    header = own_plans.own_header(layout.names)
    positions, joined, questions = by_choice(header, source, is_first)
    taken = {*positions.values(), *(k for further in joined.values() for k in further)}
    kinds = {k: kind_of(table.columns[k]) for k in range(len(header)) if k not in taken}
    claims = {k: claim for k, kind in kinds.items() if (claim := claim_of(header[k], kind))}
    for reconsider in (
        _tell_ids_from_steps,
        _tell_machines_from_groups,
        _tell_statuses,
        _drop_lags,
        _drop_idle_vendors,
    ):
        reconsider(claims, table, positions)

    machines = _claimants(claims, "machine")
    spares = sorted(k for k in machines if is_spare(header[k]))
    if 0 < len(spares) < len(machines) and "machine" not in source.columns:
        joined["machine"] = spares
        claims = {k: claim for k, claim in claims.items() if k not in spares}

    for field in dict.fromkeys(claim.field for claim in claims.values()):
        if field not in source.columns:
            rivals = _claimants(claims, field)
            best = [k for k in rivals if claims[k].rank == claims[rivals[0]].rank]
            best = [k for k in best if kinds[k] is not Kind.EMPTY] or best
            positions[field] = best[0]
            if len(best) > 1 and not _any_will_do(table, best, field):
                questions[field] = _rivalry(layout.names, best, field)
    joined |= _unit_columns(table, positions, kinds)
    table = replace(table, layout=Layout(positions, layout.names, joined, keeps_all=True))
    return own_plans.with_machines_settled(table), questions


def by_choice(
    header: Sequence[Cell], source: Source, is_first: bool
) -> tuple[dict[str, int], dict[str, Sequence[int]], dict[str, str]]:
    """Return the columns that --columns chooses, the further ones of id=A+B, and the questions."""
    positions: dict[str, int] = {}
    joined: dict[str, Sequence[int]] = {}
    questions: dict[str, str] = {}
    for field, column in source.heed("columns").items():
        if parts := columns.joined_columns(header, field, column):
            positions[field], joined[field] = parts[0], parts[1:]
        elif column != IGNORE and (is_first or not isinstance(column, int)):
            found = columns.called(header, column)
            if len(found) > 1:
                questions[field] = _rivalry(header, found, field)
            if found:
                positions[field] = found[0]
    return positions, joined, questions


def _claimants(claims: Mapping[int, Claim], field: str) -> list[int]:
    """List the columns that claim a field, the best first."""
    return sorted((k for k in claims if claims[k].field == field), key=lambda k: claims[k].rank)


def _tell_ids_from_steps(claims: dict[int, Claim], table: Table, chosen: Mapping[str, int]) -> None:
    """ "Op" and "Task" are ids only where there is no better one."""
    header, ids = table.layout.names, _claimants(claims, "id")
    is_routing = _claimants(claims, "product") and not _claimants(claims, "due")
    are_no_ids = is_routing and all(_has_repeats(table, k) for k in ids)
    if "id" in chosen or are_no_ids or not all(may_be_step(header[k]) for k in ids):
        for k in (k for k in ids if may_be_step(header[k])):
            is_number = kind_of(table.columns[k]) is Kind.NUMBER and "id" not in names.key(
                header[k]
            )
            claims[k] = Claim("step" if is_number else "operation", BY_WORDS + 2)
    ids = _claimants(claims, "id")
    if _claimants(claims, "step") or _claimants(claims, "operation"):
        if len(ids) > 1 and names.key(header[ids[0]]) == "id" and _has_repeats(table, ids[1]):
            del claims[ids[0]]  # it numbers the rows, and the other names their orders
        return
    for k in ids:
        if (whole := names.claim_of(header[k])) and whole.is_loose and _has_repeats(table, k):
            del claims[k]  # "code" is the id only if it tells the orders apart


def _tell_machines_from_groups(
    claims: dict[int, Claim], table: Table, chosen: Mapping[str, int]
) -> None:
    """Beside a column of machines, a work centre is their group."""
    header = table.layout.names
    machines = [k for k in _claimants(claims, "machine") if not is_spare(header[k])]
    centres = [k for k in machines if is_work_centre(header[k])]
    if "machine" in chosen or len(centres) < len(machines):
        claims |= dict.fromkeys(centres, Claim("group", 0))


def _tell_statuses(claims: dict[int, Claim], table: Table, _: Mapping[str, int]) -> None:
    """A column with known words outranks one without, and a step's status its order's."""
    header = table.layout.names
    for k in _claimants(claims, "status"):
        knows_words = any(map(statuses.state_of, set(table.columns[k])))
        if not knows_words and "stat" not in names.key(header[k]).replace("state", ""):
            del claims[k]  # as the state of an address
        elif not knows_words:
            claims[k] = Claim("status", BY_WORDS + 2)
        elif may_be_step(header[k]):
            claims[k] = Claim("status", 0)


def _drop_lags(claims: dict[int, Claim], table: Table, chosen: Mapping[str, int]) -> None:
    """Beside predecessors a lag comes before its row, and so is not the wait after it."""
    if "predecessors" in chosen or _claimants(claims, "predecessors"):
        for k in _claimants(claims, "wait"):
            if "lag" in words_of(table.layout.names[k]).split():
                del claims[k]


def _drop_idle_vendors(claims: dict[int, Claim], table: Table, chosen: Mapping[str, int]) -> None:
    """A vendor is that of a step only if some row has one in place of its machine or its time."""

    def column_of(field: str) -> Sequence[Cell] | None:
        at = chosen.get(field, next(iter(_claimants(claims, field)), None))
        return None if at is None else table.columns[at]

    vendors, own = (
        column_of("vendor") or (),
        filter(None, map(column_of, ("machine", "processing"))),
    )
    is_sent = any(
        vendor != "" and cell in ("", vendor)
        for cells in own
        for vendor, cell in zip(vendors, cells, strict=False)
    )
    if not is_sent and "vendor" not in chosen:
        for k in (*_claimants(claims, "vendor"), *_claimants(claims, "lead")):
            del claims[k]


def _has_repeats(table: Table, position: int) -> bool:
    cells = table.columns[position]
    return "" in cells or len(set(cells)) < len(cells)


def _unit_columns(
    table: Table, positions: Mapping[str, int], kinds: Mapping[int, Kind]
) -> dict[str, Sequence[int]]:
    """Give each duration that states no unit the column of units beside it, or the only one."""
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


def _any_will_do(table: Table, rivals: Sequence[int], field: str) -> bool:
    """Whether it matters little which of two columns is taken, as of a machine's code and name."""
    keys = [names.key(table.layout.names[k]) for k in rivals[:2]]
    if field == "machine":  # "Machine 1" and "Machine 2" may be steps or choices
        keys = [key.rstrip(digits) for key in keys]
    one, other = (table.columns[k] for k in rivals[:2])
    is_paired = len(set(zip(one, other, strict=True))) == len(set(one)) == len(set(other))
    go_together = one == other or (field == "machine" and is_paired)
    return keys[0] != keys[1] and (field in _ANY_WILL_DO or go_together)


def _rivalry(header: Sequence[Cell], positions: Sequence[int], field: str) -> str:
    one, other = (quote(header[k]) for k in positions[:2])
    join = f", or {field}=NAME+NAME to join them" if field in ("id", "release", "due") else ""
    return (
        f"both {one} and {other} could be the {field} column; {columns.what_there_is(header)}. "
        f"Use --columns {field}=NAME or NUMBER{join}"
    )
