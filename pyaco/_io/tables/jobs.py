"""From a table to an instance, with an account of which column became which field."""

import re
from collections.abc import Sequence
from datetime import datetime

import numpy as np

from pyaco._io.source import listing, located
from pyaco._io.tables import columns, names
from pyaco._io.tables.grid import ACTIVE, Cell
from pyaco._io.tables.selection import select
from pyaco._io.tables.table import Table
from pyaco._io.tables.timing import Moments, Timing, timing_of
from pyaco._model.instance import Instance, JobId
from pyaco._model.times import absolute, to_numbers
from pyaco._util.arrays import Times
from pyaco._util.errors import InputError, job_fault, quote

_WHOLE_ID = re.compile(r"0|-?[1-9][0-9]{0,17}")


def to_instance(table: Table) -> Instance:
    table = prepared(table)
    return instance_of(table, timing_of(table))


def prepared(table: Table) -> Table:
    """The rows that are jobs. From here on, the note says what became of the columns."""
    table.source.check_count(len(table.lines))
    table = select(table)
    if not table.lines:
        gone = [remark for remark in table.source.remarks if remark.startswith("left out")]
        raise table.source.error("; ".join(["there are no jobs in it", *gone]))
    _doubt_loose_ids(table)
    return table


def instance_of(table: Table, timing: Timing) -> Instance:
    source = table.source
    ids = ids_of(table)
    origin, release, due = _from_origin(table, timing)
    if np.isnan(due).any():
        # So late that it cannot set Lmax, even as the last job.
        end = release.max() + timing.processing.sum()
        due = np.where(np.isnan(due), np.ceil(end + max(np.nanmax(due), 0)), due)
    with located(source, table.lines, table.field_lines):
        try:
            jobs = Instance(
                timing.processing, release, due, ids, origin=origin, time_unit=timing.unit
            )
        except InputError as error:
            if (fault := job_fault(error)) and fault.cause.endswith("is repeated"):
                fault.cause += _advice_on_ids(table)
            raise
    account_for_columns(table)
    return jobs


def ids_of(table: Table) -> list[JobId] | None:
    if "id" not in table.layout.positions:
        return None
    cells = table.cells("id")
    if "" in cells:
        cause = "the id cell is empty. Fill it in, or number the jobs with --columns id=_"
        raise table.source.error(cause, table.lines[cells.index("")])
    return parse_ids(cells)


def parse_ids(cells: Sequence[Cell]) -> list[JobId]:
    """Whole numbers if all are written as such, and else text: 007 stays 007."""
    texts = list(map(str.strip, map(str, cells)))
    if all(map(_WHOLE_ID.fullmatch, texts)):
        return list(map(int, texts))
    return list(map(unguarded, texts))


def unguarded(text: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running it."""
    return text[1:] if text[:1] == "'" and text[1:].startswith(ACTIVE) else text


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


def _from_origin(table: Table, timing: Timing) -> tuple[datetime | None, Times, Times]:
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
    zone = next(filter(None, timing.due)).tzinfo
    if zone and not origin.tzinfo and str(source.origin).lower() in ("now", "today"):
        origin = origin.astimezone()
    if (origin.tzinfo is None) != (zone is None):
        raise source.error("--origin and the dates must both have a time zone, or neither")
    start, due = (to_numbers(each, origin, timing.unit) for each in (releases, timing.due))
    return origin, np.fmax(start, 0), due


def account_for_columns(table: Table) -> None:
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
    for position in reversed(named):
        field = names.field_named(layout.names[position])
        if field in columns.ON_REQUEST and field not in layout.positions:
            found[field] = str(layout.names[position])
    advice = []
    if "id" not in layout.positions and "id" not in table.source.columns:
        advice.append("none is known as the id, so the jobs are numbered: ")
        found["id"] = str(layout.names[named[0]] if named else unused[0] + 1)
    if not found:
        return "see --columns"
    choice = ",".join(f"{field}={name}" for field, name in reversed(found.items()))
    return "".join([*advice, f"see --columns {quote(choice, 200)}"])
