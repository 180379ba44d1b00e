"""What became of each column: asking for those that are missing, and doubting those left over."""

import re
from collections.abc import Iterator, Sequence

from pyaco._intake.build.joins import KEYS, TIMES, Join
from pyaco._intake.doubts import Inquiry
from pyaco._intake.guess.leftovers import doubt_leftover
from pyaco._intake.guess.own_plans import added_columns
from pyaco._intake.guess.vocabulary import (
    Kind,
    claim_of,
    kind_of,
    look_of,
    may_be_a_time,
    rate_unit,
)
from pyaco._io.source import listing
from pyaco._io.tables import columns, names
from pyaco._io.tables.table import Table
from pyaco._io.tables.timing import DURATIONS, MOMENTS
from pyaco._model.shop import ColumnUse
from pyaco._util.display import printable
from pyaco._util.errors import quote
from pyaco._util.shell import flag_text

_LONGEST_SAMPLE = 24


def uses_of(
    join: Join, parks: Sequence[Table], others: Sequence[Table], family: object
) -> list[ColumnUse]:
    """`family` is the member and the position of the column that gave the families."""
    found: list[ColumnUse] = []
    for member in join.members:
        layout = member.table.layout
        fields = {k: field for field, k in layout.positions.items() if field in member.fields}
        fields = {k: field for k, field in fields.items() if field != "family"}
        if len(join.members) == 1:
            fields = {k: field for k, field in fields.items() if field != "product"}
        fields |= {k: field for field, further in layout.joined.items() for k in further}
        keys = {k: field for field, k in layout.positions.items() if field in KEYS}
        fields |= {k: keys.get(k, "key") for k in member.keys}
        fields = {k: "where" for k, _ in layout.filters} | fields
        if isinstance(family, tuple) and family[0].table.columns is member.table.columns:
            fields[family[1]] = "family"
        found += _uses(member.table, fields)
    joined = [member.table.source.name for member in join.members]
    for table in (table for table in parks if table.source.name not in joined):
        found += _uses(table, {table.layout.positions[f]: f for f in ("machine", "group")})
    return found + [use for table in others for use in _uses(table, {})]


def _uses(table: Table, fields: dict[int, str]) -> Iterator[ColumnUse]:
    header = table.layout.names
    for position, cells in sorted(table.columns.items()):
        field = fields.get(position, "")
        sample = next((printable(cell) for cell in cells if cell != ""), "")
        if not field and (position < added_columns(header) or not (header[position] or sample)):
            continue
        unit = None
        if field == "rate":
            unit = (per := rate_unit(header[position])) and f"per {per[:-1]}"
        elif field in (*DURATIONS, *MOMENTS):
            unit = "date" if kind_of(cells) is Kind.DATE else names.unit_of(header[position])
            unit = unit or table.source.time_unit
        name = str(header[position]) or f"column {position + 1}"
        yield ColumnUse(table.source.name, name, field, unit or "", sample[:_LONGEST_SAMPLE])


def _unused(join: Join) -> Iterator[tuple[Table, int, Kind]]:
    for member in join.members:
        layout = member.table.layout
        used = {
            k for field, k in layout.positions.items() if field in member.fields or field in KEYS
        }
        if len(join.members) == 1:  # a product only leads to other tables
            used.discard(layout.positions.get("product", -1))
        used |= {*member.keys, *(k for k, _ in layout.filters), *range(added_columns(layout.names))}
        used |= {k for further in layout.joined.values() for k in further}
        for position in sorted(member.table.columns.keys() - used):
            yield member.table, position, kind_of(member.table.columns[position])


def ask_for_missing(join: Join, needs_dues: bool, inquiry: Inquiry) -> None:
    """It suggests only a column that no other field may claim, and whose cells fit."""
    source = join.members[0].table.source
    free = [
        (table.layout.names[position], kind)
        for table, position, kind in _unused(join)
        if table.layout.names[position] != "" and not claim_of(table.layout.names[position], kind)
    ]
    wanted = {}
    if not join.fields & set(TIMES):
        wanted["processing"] = [
            name for name, kind in free if kind in Kind.AMOUNT and may_be_a_time(name)
        ]
    dates = [name for name, kind in free if kind is Kind.DATE]
    if "due" not in join.fields and "due" not in source.columns and needs_dues:
        numbers = [name for name, kind in free if kind in Kind.AMOUNT]
        if dates or (wanted and len(numbers) > 1):
            wanted["due"] = dates or numbers
        elif numbers and not wanted:
            inquiry.doubt(
                f"No column is known as the due time, so all is just ended as soon as can be. If "
                f"it is one of {listing(numbers)}, use --columns due=NAME."
            )
    if not wanted:
        return
    choice = ",".join(
        f"{field}={its[0] if len(its) == 1 else 'NAME'}" for field, its in wanted.items()
    )
    header = [name for member in join.members for name in member.table.layout.names]
    question = (
        f"no column is known as the {' time or the '.join(wanted)} time; "
        f"{columns.what_there_is(header)}. Use {flag_text('--columns', choice)}"
    )
    if "due" in wanted:
        question += " (due=_ if there are no due times)"
    inquiry.ask(source, question)


def doubt_unused(join: Join, has_changeovers: bool, inquiry: Inquiry) -> None:
    orders = join.members[0]
    source = orders.table.source
    has_repeats = len(set(join.cells("id"))) < len(join) or "id" not in join.fields
    for table, position, kind in _unused(join):
        header = table.layout.names[position]
        if doubt_leftover(table, position, inquiry):
            continue
        field = look_of(header, kind)
        claim = claim_of(header, kind)
        if claim and claim.field in ("status", "priority", "finished", "weight", "predecessors"):
            field = field or (claim.field if kind is not Kind.EMPTY else None)
        if field is None or source.columns.get(field) == columns.IGNORE:
            continue
        is_master = "id" not in table.layout.positions and table is not orders.table
        has_its_field = field in join.fields or (field == "step" and "operation" in join.fields)
        if field == "step" and (has_its_field or not has_repeats):
            continue
        if field == "machine" and has_its_field:
            # That a routing outranks the orders' machine is a doubt of its own.
            is_outranked = claim and table is orders.table and "machine" not in orders.fields
            if is_outranked or _follows(join, table, position):
                continue
        if field == "priority" and "weight" in join.fields:
            continue
        if field == "weight" and (is_master or has_its_field):
            continue
        if field == "progress":
            if not join.fields & {"remaining_quantity", "remaining_time"}:
                _doubt_progress(table, position, inquiry)
        elif field == "changeover":
            if not has_changeovers and kind in Kind.AMOUNT:
                inquiry.doubt(
                    f"{quote(header)} is not used. See --changeovers, or --columns setup=NAME."
                )
        elif not (is_master and field == "status" and len(set(table.columns[position])) < 2):
            inquiry.doubt(
                f"{quote(header)} looks like a {field} column, but is not used. If it is one, use "
                f"{flag_text('--columns', f'{field}={header}')}."
            )


def _doubt_progress(table: Table, position: int, inquiry: Inquiry) -> None:
    if any(
        cell != "" and not re.fullmatch(r"[0.,% ]*", str(cell)) for cell in table.columns[position]
    ):
        inquiry.doubt(
            f"{table.layout.label(position)} says that some work is done, but all of it is "
            "planned. Give what is left in a column such as 'Remaining quantity'."
        )


def _follows(join: Join, table: Table, position: int) -> bool:
    """Whether a column says no more than the machine does, as its name or its hall would."""
    if "machine" not in table.layout.positions:
        return False
    machines = table.cells("machine")
    return len(set(zip(machines, table.columns[position], strict=True))) == len(set(machines))
