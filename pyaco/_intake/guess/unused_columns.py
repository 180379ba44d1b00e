"""What a guess says of the columns that it does not use, and of those that it lacks."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pyaco._intake.building.columns import free_columns, name_for, positions_of
from pyaco._intake.building.joins import Join, picked
from pyaco._intake.doubts import Inquiry
from pyaco._intake.guess.drafts import Draft
from pyaco._intake.guess.vocabulary import (
    IF_THERE_ARE_LOADS,
    Kind,
    claim_of,
    column_about,
    is_harmless,
    kind_of,
    may_be_a_time,
)
from pyaco._intake.mapping import STEPS, TIMES, Column, Mapping, TableMapping
from pyaco._io.tables import columns, names
from pyaco._io.tables.grid import Cell
from pyaco._io.tables.table import Table
from pyaco._util.shell import flag_text


def choose_family(drafts: Sequence[Draft], join: Join, families: set[str]) -> None:
    """Of the columns that may be the family, take the one whose cells the changeovers name most."""
    found: list[tuple[Any, ...]] = []
    for draft in (
        each for each in drafts if each.base.name in {m.mapped.name for m in join.members}
    ):
        for position, cells in draft.table.columns.items():
            claim = claim_of(draft.table.layout.names[position])
            written = set(map(names.fold, set(cells))) - {""}
            share = len(written & families) / (len(written) or 1)
            is_likely = claim and claim.field in ("family", "tool", "product")
            if written and (is_likely or (share == 1 and not claim)):
                rank = (claim.field == "product", claim.rank) if claim else (True, 100)
                found.append((-share, rank, len(found), draft, position))
    is_by_order = set(map(names.fold, set(join.cells("id")))) <= families
    if found and not (is_by_order and min(found)[0] > -1):
        *_, draft, position = min(found)
        draft.claims["family"] = Column((name_for(draft.table.layout.names, position),))
        draft.used.add("family")


def with_unlike_choices(join: Join) -> list[Cell]:
    """List the orders in which the rows of one step describe different work."""
    member = join.member_with("step")
    header = [str(name) for name in member.table.layout.names] if member else []
    at = column_about("description", header)
    if (
        member is None
        or at is None
        or at not in member.table.columns
        or names.names_machine(header[at])
    ):
        return []
    steps = zip(*map(join.cells, ("id", "step", "operation")), strict=True)
    texts = picked(member.table.columns[at], member.rows)
    firsts: dict[object, Cell] = {}
    pairs = ((step, text) for step, text in zip(steps, texts, strict=True) if text != "")
    return [step[0] for step, text in pairs if firsts.setdefault(step, text) != text]


def unused_in(mapping: Mapping, mapped: TableMapping, table: Table) -> list[int]:
    """List the columns that no field, join or --where uses."""
    layout = table.layout._replace(positions={}, joined={})
    named = [*mapping.names_in(mapped), *mapped.dropped]
    used = {position for name in named for position in positions_of(layout.names, name)}
    return [k for k in free_columns(replace(table, layout=layout)) if k not in used]


def may_matter(table: Table, position: int, join: Join) -> bool:
    """Whether an unused column is neither empty nor known to be harmless."""
    header, cells = table.layout.names[position], table.columns.get(position, ["?"])
    claim = claim_of(header, kind_of(cells))
    if cells.count("") == len(cells):
        return False
    if claim and claim.field == "product" and "rout" not in names.fold(header):
        # Where it differs within an order, it may be all that tells whose steps these are.
        return bool(join.fields & STEPS) and not _is_one_for_each_order(table, position, join)
    return bool(claim and claim.field not in ("id", "operation", "machine")) or not is_harmless(
        header
    )


def _is_one_for_each_order(table: Table, position: int, join: Join) -> bool:
    member = next((each for each in join.members if each.table.lines is table.lines), None)
    if member is None or "id" not in join.fields:
        return False
    ids, cells = join.cells("id"), picked(table.columns[position], member.rows)
    return len(set(zip(ids, cells, strict=True))) == len(set(ids))


def _is_known(header: Cell, kind: Kind) -> bool:
    claim = claim_of(header, kind)
    return claim is not None and claim.rank < IF_THERE_ARE_LOADS


def ask_for_missing(
    free: Sequence[tuple[Table, int]], join: Join, needs_dues: bool, inquiry: Inquiry
) -> None:
    """Ask for the processing and due times. Suggest only a column whose cells would fit."""
    source = join.members[0].table.source
    kinds = {table.layout.names[k]: kind_of(table.columns.get(k, [])) for table, k in free}
    kinds = {name: kind for name, kind in kinds.items() if name != "" and not _is_known(name, kind)}
    dates = [name for name, kind in kinds.items() if kind is Kind.DATE]
    numbers = [name for name, kind in kinds.items() if kind in Kind.AMOUNT and may_be_a_time(name)]
    numbers = [name for name in numbers if not is_harmless(name)]
    wanted = {} if join.fields & set(TIMES) else {"processing": numbers}
    if needs_dues and "due" not in join.fields and "due" not in source.columns:
        if dates or (wanted and len(numbers) > 1):
            wanted["due"] = dates or numbers
        elif numbers and not wanted:
            inquiry.doubt("no due column", *numbers)
    if wanted:
        choices = (
            f"{field}={its[0] if len(its) == 1 else 'NAME'}" for field, its in wanted.items()
        )
        header = [name for member in join.members for name in member.table.layout.names]
        inquiry.ask(
            source,
            f"no column is known as the {' time or the '.join(wanted)} time; "
            f"{columns.what_there_is(header)}. Use {flag_text('--columns', ','.join(choices))}"
            + (" (due=_ if there are no due times)" if "due" in wanted else ""),
        )
