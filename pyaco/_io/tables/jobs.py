"""From a table to an instance, with an account of which column became which field."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np

from pyaco._io.source import listing, located
from pyaco._io.tables import columns, names
from pyaco._io.tables.changeovers import Rules
from pyaco._io.tables.forms import forms_in_header
from pyaco._io.tables.labels import labels_of, split_ids
from pyaco._io.tables.selection import empty_in, select, without
from pyaco._io.tables.table import Table
from pyaco._io.tables.timing import NO_UNIT, Timing, given_origin, timing_of
from pyaco._model.changeovers import Changeovers, in_unit
from pyaco._model.clock import Clock
from pyaco._model.ids import JobId
from pyaco._model.instance import Instance, due_last, horizon
from pyaco._model.times import absolute
from pyaco._util.arrays import Times
from pyaco._util.errors import quote
from pyaco._util.shell import flag_text


def to_instance(table: Table, changeovers: Changeovers | Rules | None = None) -> Instance:
    source = table.source
    table = _prepared(table)
    _check_empty_cells(table)
    timing = _timing_of(table)
    if timing.has_dates and timing.unit is None:
        raise source.error(NO_UNIT)
    amounts = timing.amounts
    with np.errstate(all="ignore"):  # the instance refuses what is not finite
        setup = np.nan_to_num(amounts.get("setup", 0), posinf=np.inf)
        processing = amounts.get("quantity", 1) * amounts["processing"] + setup
    ids = labels_of(table, "id")
    _check_ids(table, ids or [])
    constraints = _constraints(table, ids or range(1, len(table.lines) + 1), timing, changeovers)
    origin, release, due = _from_origin(table, timing)
    if np.isnan(due).any():
        due = due_last(due, horizon(release, processing, constraints.get("changeovers")))
    with located(source, table.lines, table.field_lines):
        jobs = Instance(
            processing, release, due, ids, origin=origin, time_unit=timing.unit, **constraints
        )
    _account_for_columns(table)
    return jobs


def _timing_of(table: Table) -> Timing:
    """With --columns p=Hours and plain numbers, Hours is only a name, and no unit."""
    source = table.source
    forms = forms_in_header(table, bool(source.time_unit))
    timing = timing_of(table, forms)
    units = {form.unit for form in forms.values()} - {None}
    if source.time_unit or source.origin or timing.has_dates or timing.has_spans or len(units) > 1:
        return timing
    headers = {field: str(table.layout.name_of(field)) for field in forms}
    named = [field for field, header in headers.items() if names.unit_of(header)]
    is_only_a_name = all(f in source.columns and not set("([") & set(headers[f]) for f in named)
    return timing._replace(unit=None) if is_only_a_name else timing


def _prepared(table: Table) -> Table:
    """The rows that are jobs. From here on, the note says what became of the columns."""
    source = table.source
    source.check_count(len(table.lines))
    table = select(table)
    if source.empty_due == "skip" and (empty := empty_in(table.cells("due"))):
        source.heed("empty_due")
        table = without(table, empty, "no due time")
    if not table.lines:
        raise source.error("; ".join(["there are no jobs in it", *source.omissions]))
    if "machine" in table.layout.positions:
        raise source.error("an instance is one machine. Use pyaco plan, or choose one with --where")
    _doubt_loose_ids(table)
    return table


def _check_empty_cells(table: Table) -> None:
    source = table.source
    for field in ("processing", "quantity", "release", "due"):
        if table.is_plain or field not in table.layout.positions:
            continue
        if not (lines := [table.lines[k] for k in empty_in(table.cells(field))]):
            continue
        may_be_left = field == "due" and len(lines) < len(table.lines)
        if field == "release":
            source.remark(f"no release time on {source.span(lines)}, so released at once")
        elif may_be_left and source.heed("empty_due") == "last":
            source.remark(f"no due time on {source.span(lines)}, so due after all the others")
        else:
            advice = ", or use --empty-due skip or --empty-due last" if may_be_left else ""
            column = table.layout.label(table.layout.positions[field])
            cause = f"the {field} cell is empty, in {column}. Fill it in{advice}"
            raise source.error(cause, lines[0])


def _constraints(
    table: Table, ids: Sequence[JobId], timing: Timing, changeovers: Changeovers | Rules | None
) -> dict[str, Any]:
    """The keywords of Instance."""
    source = table.source
    found: dict[str, Any] = {}
    if changeovers or "family" in source.columns:
        found["families"] = labels_of(table, "family")
    if changeovers:
        if found["families"] is None:
            source.remark(
                "no family column, so each job is its own family (see --columns family=NAME)"
            )
        found["set_up_for"] = first = source.heed("set_up_for")
        if isinstance(changeovers, Rules):
            needed = [*(found["families"] or ids), *([] if first is None else [first])]
            changeovers = changeovers.table(needed)
        bare_unit = timing.unit and timing.units["processing"]
        if changeovers.time_unit is None and bare_unit not in (None, timing.unit):
            changeovers = Changeovers(changeovers.families, changeovers.times, time_unit=bare_unit)
        with located(source):
            found["changeovers"] = in_unit(changeovers, timing.unit)
    if "predecessors" in table.layout.positions:
        present = set(map(str, ids))
        gone, known = table.left_out - present, (present | table.left_out) - {""}
        listed = [split_ids(cell, known) for cell in table.cells("predecessors")]
        if dropped := sorted(gone.intersection(job for jobs in listed for job in jobs)):
            source.remark(f"predecessors that were left out count as done: {listing(dropped)}")
        found["predecessors"] = {
            job: [other for other in others if other not in gone]
            for job, others in zip(ids, listed, strict=True)
        }
    return found


def _doubt_loose_ids(table: Table) -> None:
    """A column called "code" is the id only if it tells the jobs apart."""
    claim = names.claim_of(table.layout.name_of("id"))
    if claim and claim.is_loose and "id" not in table.source.columns:
        cells = table.columns[table.layout.positions["id"]]
        if "" in cells or len(set(cells)) < len(cells):
            positions = {field: k for field, k in table.layout.positions.items() if field != "id"}
            table.layout = table.layout._replace(positions=positions)


def _check_ids(table: Table, ids: Sequence[JobId]) -> None:
    if len(set(ids)) == len(ids):
        return
    first: dict[JobId, int] = {}
    index = next(k for k, job in enumerate(ids) if first.setdefault(job, k) != k)
    advice = ". If each line holds one field, use --rows p,r,d"
    if (name := table.layout.name_of("id")) != "":
        advice = (
            f"; {columns.what_there_is(table.layout.names)}. Choose another with --columns id=NAME,"
            f" join two with {flag_text('--columns', f'id={name}+NAME')}, or number the jobs with "
            "--columns id=_"
        )
    cause = f"the id {quote(ids[index])} is repeated{advice}"
    raise table.source.error(cause, table.lines_of("id")[index])


def _from_origin(table: Table, timing: Timing) -> tuple[datetime | None, Times, Times]:
    """Time runs from the caller's origin, or else from the earliest release."""
    source, origin, dues = table.source, given_origin(table.source), timing.moments["due"]
    release = timing.moments.get("release", np.zeros(len(table.lines)))
    if "release" not in timing.moments:
        source.remark("no release column, so every job is released at the start")
    if isinstance(dues, np.ndarray):
        assert isinstance(release, np.ndarray)
        if origin and timing.unit is None:
            raise source.error("with --origin, the times need a unit: use --time-unit hours, say")
        return origin, np.where(np.isnan(release), 0, release), dues
    assert timing.unit is not None
    releases = release if isinstance(release, list) else [None] * len(release)
    origin = origin or min(filter(None, releases), key=absolute, default=None)
    if origin is None:
        raise source.error(
            "there are no release dates to count time from. Give the start with --origin, "
            "as a date or as now"
        )
    zone = next(filter(None, dues), origin).tzinfo
    if zone and not origin.tzinfo and str(source.origin).lower() in ("now", "today"):
        origin = origin.astimezone()
    if (origin.tzinfo is None) != (zone is None):
        raise source.error("--origin and the dates must both have a time zone, or neither")
    clock = Clock(origin, timing.unit, None)
    with located(source, table.lines, table.field_lines):
        start, due = clock.numbers(releases, "release"), clock.numbers(dues)
    return origin, np.fmax(start, 0), due


def _account_for_columns(table: Table) -> None:
    """Silent only if every column has a field's usual name, and nothing else was remarked."""
    source, layout = table.source, table.layout
    unused = [k for k in layout.unused if layout.names[k] != ""]
    unused += sorted(table.strays)
    remarks = []
    if unused:
        labels = [layout.names[k] if k not in table.strays else f"column {k + 1}" for k in unused]
        remarks.append(f"not used: {listing(labels)} ({_how_to_use(table, unused)})")
    claims = (
        names.claim_of(layout.name_of(f)) for f in layout.positions if f not in source.columns
    )
    is_loose = any(claim and claim.is_loose for claim in claims)
    if (remarks or source.remarks or is_loose) and any(name != "" for name in layout.names):
        taken = sorted(layout.positions.items(), key=lambda item: item[1])
        parts = (
            f"{field} = {' + '.join(map(layout.label, (k, *layout.joined.get(field, ()))))}"
            for field, k in taken
        )
        remarks.insert(0, f"read {', '.join(parts)}")
    for remark in remarks:
        source.remark(remark)


def _how_to_use(table: Table, unused: Sequence[int]) -> str:
    layout = table.layout
    named = [k for k in unused if k not in table.strays]
    found = {}
    advice = []
    for position in reversed(named):
        field = names.field_named(layout.names[position])
        if field == "family":
            advice.append("families count with --changeovers; ")
        elif field == "machine":
            advice.append("pyaco plan plans each machine; ")
        elif field in columns.ON_REQUEST and field not in layout.positions:
            found[field] = str(layout.names[position])
    advice = sorted(set(advice))
    if "id" not in layout.positions and "id" not in table.source.columns:
        advice.append("none is known as the id, so the jobs are numbered: ")
        found["id"] = str(layout.names[named[0]] if named else unused[0] + 1)
    choice = ",".join(f"{field}={name}" for field, name in reversed(found.items()))
    return "".join([*advice, f"see {flag_text('--columns', choice)}" if found else "see --columns"])
