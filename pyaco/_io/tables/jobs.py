"""From a table to an instance, with an account of which column became which field."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np

from pyaco._io.source import listing, located
from pyaco._io.tables import columns, names
from pyaco._io.tables.changeovers import Rules
from pyaco._io.tables.labels import labels_of, split_ids
from pyaco._io.tables.selection import select
from pyaco._io.tables.table import Table
from pyaco._io.tables.timing import Moments, Timing, timing_of
from pyaco._model.calendar import Calendar
from pyaco._model.changeovers import Changeovers
from pyaco._model.clock import Clock
from pyaco._model.ids import JobId
from pyaco._model.instance import Instance
from pyaco._model.times import absolute
from pyaco._util.arrays import Times
from pyaco._util.errors import InputError, job_fault, quote


def to_instance(table: Table, changeovers: Changeovers | Rules | None = None) -> Instance:
    table = prepared(table)
    if "machine" in table.layout.positions:
        raise table.source.error(
            "an instance is one machine. Use pyaco plan, or choose one with --where"
        )
    jobs = instance_of(table, timing_of(table), changeovers)
    account_for_columns(table)
    return jobs


def prepared(table: Table) -> Table:
    """The rows that are jobs. From here on, the note says what became of the columns."""
    table.source.check_count(len(table.lines))
    table = select(table)
    if not table.lines:
        gone = [remark for remark in table.source.remarks if remark.startswith("left out")]
        raise table.source.error("; ".join(["there are no jobs in it", *gone]))
    _doubt_loose_ids(table)
    return table


def instance_of(
    table: Table,
    timing: Timing,
    changeovers: Changeovers | Rules | None,
    calendar: Calendar | None = None,
) -> Instance:
    source = table.source
    ids = labels_of(table, "id")
    constraints = _constraints(table, ids or range(1, len(table.lines) + 1), timing, changeovers)
    origin, release, due = _from_origin(table, timing, calendar)
    if np.isnan(due).any():
        # So late that it cannot set Lmax, even as the last job.
        longest = constraints["changeovers"].times.max() if changeovers else 0
        end = release.max() + timing.processing.sum() + len(due) * longest
        due = np.where(np.isnan(due), np.ceil(end + np.nanmax(due, initial=0)), due)
    with located(source, table.lines, table.field_lines):
        try:
            jobs = Instance(
                timing.processing,
                release,
                due,
                ids,
                origin=origin,
                time_unit=timing.unit,
                calendar=calendar,
                **constraints,
            )
        except InputError as error:
            if (fault := job_fault(error)) and fault.cause.endswith("is repeated"):
                fault.cause += _advice_on_ids(table)
            raise
    return jobs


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
            changeovers = changeovers.table(
                [*(found["families"] or ids), *[first] * (first is not None)]
            )
        if changeovers.time_unit is None and timing.bare_unit != timing.unit:
            changeovers = Changeovers(
                changeovers.families, changeovers.times, time_unit=timing.bare_unit
            )
        with located(source):
            found["changeovers"] = changeovers._in_unit(timing.unit)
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


def _advice_on_ids(table: Table) -> str:
    layout = table.layout
    if layout.name_of("id") == "":
        return ". If each line holds one field, use --rows p,r,d" * (len(table.lines) > 1)
    return (
        f"; {columns.what_there_is(layout.names)}. Choose another with --columns id=NAME, join two "
        f"with --columns id={layout.name_of('id')}+NAME, or number the jobs with --columns id=_"
    )


def _from_origin(
    table: Table, timing: Timing, calendar: Calendar | None
) -> tuple[datetime | None, Times, Times]:
    """Time runs from the caller's origin, or else from the earliest release."""
    source, origin = table.source, timing.origin
    release: Moments = np.zeros(len(table.lines)) if timing.release is None else timing.release
    if timing.release is None:
        source.remark("no release column, so every job is released at the start")
    if isinstance(timing.due, np.ndarray):
        assert isinstance(release, np.ndarray)
        if origin and timing.unit is None:
            raise source.error("with --origin, the times need a unit: use --time-unit hours, say")
        return origin, np.where(np.isnan(release), 0, release), timing.due
    assert timing.unit is not None
    releases = release if isinstance(release, list) else [None] * len(release)
    origin = origin or min(filter(None, releases), key=absolute, default=None)
    if origin is None:
        raise source.error(
            "there are no release dates to count time from. Give the start with --origin, "
            "as a date or as now"
        )
    zone = next(filter(None, timing.due), origin).tzinfo
    if zone and not origin.tzinfo and str(source.origin).lower() in ("now", "today"):
        origin = origin.astimezone()
    if (origin.tzinfo is None) != (zone is None):
        raise source.error("--origin and the dates must both have a time zone, or neither")
    clock = Clock(origin, timing.unit, calendar)
    with located(source, table.lines, table.field_lines):
        start, due = clock.numbers(releases, "release"), clock.numbers(timing.due)
    return origin, np.fmax(start, 0), due


def account_for_columns(table: Table) -> None:
    """Silent only if every column has a field's usual name, and nothing else was remarked."""
    source, layout = table.source, table.layout
    is_a_plan = source.is_for_plan and columns.worked_out(layout.names)
    added = range(len(columns.PLAN_COLUMNS) if is_a_plan else 0)
    unused = [k for k in layout.unused if layout.names[k] != "" and k not in added]
    unused += sorted(table.strays)
    remarks = []
    if unused:
        labels = [layout.names[k] if k not in table.strays else f"column {k + 1}" for k in unused]
        fate = "not used" + " in planning" * source.is_for_plan
        remarks.append(f"{fate}: {listing(labels)} ({_how_to_use(table, unused)})")
    claims = (
        names.claim_of(layout.name_of(f)) for f in layout.positions if f not in source.columns
    )
    is_loose = any(claim and claim.is_loose for claim in claims)
    has_more = source.is_for_plan and layout.positions.keys() - columns.FIELDS
    if (remarks or source.remarks or is_loose or has_more) and any(
        name != "" for name in layout.names
    ):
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
        elif field == "machine" and not table.source.is_for_plan:
            advice.append("pyaco plan plans each machine; ")
        elif field in columns.ON_REQUEST and field not in layout.positions:
            found[field] = str(layout.names[position])
    advice = sorted(set(advice))
    if "id" not in layout.positions and "id" not in table.source.columns:
        advice.append("none is known as the id, so the jobs are numbered: ")
        found["id"] = str(layout.names[named[0]] if named else unused[0] + 1)
    choice = ",".join(f"{field}={name}" for field, name in reversed(found.items()))
    return "".join([*advice, f"see --columns {quote(choice, 200)}" if found else "see --columns"])
