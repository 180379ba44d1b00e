"""The times of a join's rows: how long each takes, and when it is released and due."""

import math
import re
from dataclasses import replace
from datetime import datetime, time, timedelta
from typing import Any, NamedTuple

import numpy as np

from pyaco._intake.build.joins import TIMES, Join, Member
from pyaco._intake.doubts import Inquiry
from pyaco._intake.guess.vocabulary import measure_of, pieces_of, rate_unit, says_per_piece
from pyaco._io.tables import names
from pyaco._io.tables.forms import forms_in_header
from pyaco._io.tables.numbers import readings_of
from pyaco._io.tables.table import Table
from pyaco._io.tables.timing import COUNTS, DURATIONS, MOMENTS, Timing, timing_of
from pyaco._model.orders import NEVER_DUE_FROM
from pyaco._model.times import UNITS
from pyaco._util.arrays import Times
from pyaco._util.errors import quote
from pyaco._util.shell import flag_text

_SINGLE_DIGITS = 12  # a float32 with more was a shorter decimal before it was stored
_LEAST_DECIMALS = 3  # with fewer, a number near a whole minute is too likely to be meant


class Amounts(NamedTuple):
    """By row of the join."""

    work: Times
    wait: Times
    weight: Times  # NaN where none is given
    release: list[Any]  # None where none is given
    due: list[Any]
    has_no_due: list[bool]  # its date says that there is none
    unit: str | None
    bare_unit: str | None  # that of a processing time which states none
    written_in: set[str]
    has_dates: bool


def settle_quantity(join: Join, inquiry: Inquiry) -> Join:
    """A time may be for one piece or for the whole order, and only its header can tell."""
    member = join.member_with("processing")
    counts = [field for field in ("remaining_quantity", "quantity") if field in join.fields]
    if "rate" in join.fields and not counts and not member:
        source = join.members[0].table.source
        inquiry.ask(
            source,
            f"{quote(join.header('rate'))} is a rate, so a quantity is needed. Use "
            "--columns quantity=NAME",
        )
    if not member:
        if counts:
            _doubt_measures(join, counts[0], inquiry)
        return join
    source, time_header = member.table.source, join.header("processing")
    is_for_order = names.says_per_order(time_header) and "batch" not in join.fields
    is_for_piece = says_per_piece(time_header) and not is_for_order
    if not counts:
        if is_for_piece and "quantity" not in source.columns:
            inquiry.doubt(
                f"{quote(time_header)} counts for a whole order, since no column is known as the "
                "quantity (see --columns quantity=NAME)."
            )
        return join.without_field("batch").without_field("rate")
    if not rate_unit(join.header("rate")) and "rate" not in source.columns:
        join = join.without_field("rate")
    is_for_cycle = re.search("cycle|batch|shot|lot|ciclo|zyklus|charge", names.fold(time_header))
    if "batch" in join.fields and is_for_piece and not (is_for_cycle or "batch" in source.columns):
        inquiry.doubt(
            f"{quote(join.header('batch'))} is not used, since {quote(time_header)} is for one "
            "piece. If that is the time of a whole cycle, use --columns batch=NAME."
        )
        join = join.without_field("batch")
    if set(counts) & source.columns.keys() or is_for_piece or "batch" in join.fields:
        return join
    if is_for_order:
        if len(counts) > 1 and "remaining_time" not in join.fields:
            inquiry.doubt(
                f"All of {quote(time_header)} is planned, whatever "
                f"{quote(join.header('remaining_quantity'))} says. Give a time for each piece, or "
                "the time that is left in a column such as 'Remaining hours'."
            )
        return join.without_field("quantity").without_field("remaining_quantity")
    if any(readings_of(cell)[:1] != [1] for cell in set(join.cells(counts[-1]))):
        choice = flag_text("--columns", f"{counts[-1]}={join.header(counts[-1])}")
        inquiry.ask(
            source,
            f"is {quote(time_header)} for one piece, or for the whole order? For one piece, use "
            f"{choice}; for the whole order, --columns {counts[-1]}=_",
        )
    return join


def _doubt_measures(join: Join, count: str, inquiry: Inquiry) -> None:
    rate, quantity = join.header("rate"), join.header(count)
    made, ordered = measure_of(rate), measure_of(quantity)
    others = [name for name in join.members[0].table.layout.names if name not in (rate, quantity)]
    has_rival = made is not None and made in map(measure_of, others)
    if made != ordered and ((made and ordered) or ordered == "thousands" or has_rival):
        inquiry.doubt(
            f"{quote(quantity)} is divided by {quote(rate)} as it stands, though they seem to "
            "count different things. See --columns quantity=NAME."
        )


def amounts_of(join: Join, start: datetime, inquiry: Inquiry) -> Amounts:
    """The table with the work sets the unit for the others."""
    members = sorted(join.members, key=lambda member: not member.fields & set(TIMES))
    unit = members[0].table.source.time_unit
    if not join.fields & {"processing", "remaining_time"}:
        unit = unit or rate_unit(join.header("rate"))
    found: dict[str, Any] = {}
    first: Timing | None = None
    written_in: set[str] = set()
    for member in members:
        table, places = _typed_part(member, unit, start)
        timing = timing_of(table, forms_in_header(table, bool(unit)))
        first = first or timing
        unit = unit or timing.unit
        for field in set(DURATIONS) & timing.amounts.keys():
            written_in |= set() if field == "wait" else timing.written_in[field]
            _mend_rounding(timing, field, table)
        _doubt_clock_times(table, timing, inquiry)
        for field, values in timing.amounts.items():
            found[field] = np.append(values, np.nan)[places]
        for field in timing.moments:
            moments = [*_moments(table, timing, field, inquiry), None]
            found[field] = [moments[place] for place in places.tolist()]
    assert first
    nothing = [None] * len(join)
    release, due = found.get("release", nothing), found.get("due", nothing)
    has_no_due = [isinstance(each, datetime) and each.year >= NEVER_DUE_FROM for each in due]
    return Amounts(
        _work(join, found, unit),
        np.nan_to_num(found.get("wait", np.zeros(len(join)))),
        found.get("weight", np.full(len(join), np.nan)),
        release,
        [None if is_never else each for each, is_never in zip(due, has_no_due, strict=True)],
        has_no_due,
        unit,
        unit and (first.units.get("processing") or unit),
        written_in,
        datetime in set(map(type, [*release, *due])),
    )


def _typed_part(member: Member, unit: str | None, start: datetime) -> tuple[Table, Any]:
    """Only the rows and fields that the join uses, and where each of the join's rows is in them."""
    rows = np.unique(member.rows[member.rows >= 0])
    table = member.table
    wanted = member.fields & {*DURATIONS, *COUNTS, *MOMENTS}
    positions = {f: k for f, k in table.layout.positions.items() if f in wanted and len(rows)}
    layout = table.layout._replace(positions=positions)
    source = replace(table.source, time_unit=unit, origin=start)
    columns = {k: cells for k, cells in table.columns.items() if k in layout.used}
    part = replace(table, grid=replace(table.grid, source=source), layout=layout, columns=columns)
    return part.take(rows.tolist()), np.where(member.rows < 0, -1, rows.searchsorted(member.rows))


def _mend_rounding(timing: Timing, field: str, table: Table) -> None:
    """Hours such as 0.6667 are 40 minutes, if all the column's numbers are rounded minutes."""
    values = timing.amounts[field]
    distinct = np.unique(values[np.isfinite(values)])
    is_single = (distinct < 2**24).all() and (distinct.astype(np.float32) == distinct).all()
    if is_single and any(len(repr(value)) > _SINGLE_DIGITS for value in distinct.tolist()):
        values[:] = values.astype(np.float32).astype(str).astype(np.float64)
        distinct = np.unique(values[np.isfinite(values)])
    if timing.unit != "hours" or timing.units[field] != "hours":
        return
    decimals = next((n for n in range(10) if (distinct.round(n) == distinct).all()), 0)
    minutes = (distinct * 60).round()
    is_rounded = (abs(minutes / 60 - distinct) <= 0.5001 * 10.0**-decimals).all()
    is_exact = np.allclose(minutes / 60, distinct, rtol=1e-12, atol=0)
    if decimals >= _LEAST_DECIMALS and is_rounded and not is_exact and minutes[distinct > 0].all():
        values[:] = (values * 60).round() / 60
        header = quote(table.layout.name_of(field))
        table.source.remark(f"the hours in {header} are taken as whole minutes that were rounded")


def _doubt_clock_times(table: Table, timing: Timing, inquiry: Inquiry) -> None:
    if timing.unit not in ("minutes", "seconds"):
        return
    for field in DURATIONS:
        header = table.layout.name_of(field)
        if "clock" in timing.written_in.get(field, ()) and ":" not in str(header):
            short = [c for c in table.cells(field) if isinstance(c, str) and c.count(":") == 1]
            for cell in short[:1]:
                inquiry.doubt(
                    f"{quote(cell)} in {quote(header)} counts as hours and minutes, "
                    "though the unit "
                    f"is {timing.unit}. If it is minutes and seconds, put (mm:ss) in the header."
                )


def _moments(table: Table, timing: Timing, field: str, inquiry: Inquiry) -> list[Any]:
    """To a planner, an order that is due on a day has all of that day."""
    given = timing.moments[field]
    if not isinstance(given, list):
        return [None if math.isnan(each) else each for each in given.tolist()]
    if field != "due" or field not in timing.whole_days:
        return given
    cells, days = table.cells(field), set(timing.whole_days[field])
    timed = {k: due for k, due in enumerate(given) if due and due.year < NEVER_DUE_FROM}
    midnights = [k for k, due in timed.items() if due.time() == time() and k not in days]
    header = quote(table.layout.name_of(field))
    if len(midnights) + len(days & timed.keys()) == len(timed):
        # A data frame, and many a workbook, has no other way to hold a date.
        days.update(k for k in midnights if isinstance(cells[k], datetime))
        if set(midnights) - days:
            inquiry.doubt(
                f"Every due time in {header} is 00:00, which is the start of its day. If the whole "
                "day is meant, give the dates without a time."
            )
    elif midnights:
        inquiry.doubt(
            f"Some due times in {header} are at midnight, among others with a time "
            f"({table.source.span([table.lines[k] for k in midnights])}). 00:00 counts as the "
            "start of its day. If the whole day is meant, give that date without a time."
        )
    if days:
        table.source.remark("a due date without a time is the end of that day")
    return [
        due + timedelta(days=1) if k in days and k in timed and due else due
        for k, due in enumerate(given)
    ]


def _work(join: Join, found: dict[str, Times], unit: str | None) -> Times:
    """What remains outranks the total, and a time outranks a rate."""
    absent = np.full(len(join), np.nan)

    def either(field: str, otherwise: Times) -> Times:
        values = found.get(field, absent)
        return np.where(np.isnan(values), otherwise, values)

    has_count = found.keys() & {"quantity", "remaining_quantity"}
    quantity = either(
        "remaining_quantity", found.get("quantity", absent if has_count else np.ones(len(join)))
    )
    for field in found.keys() & {"rate", "batch"}:
        is_needed = np.isnan(found.get("processing", absent)) | (field == "batch")
        for row in np.flatnonzero((found[field] == 0) & is_needed)[:1].tolist():
            raise join.refusal(row, field, f"the {field} is 0, so the work would never end")
    with np.errstate(all="ignore"):
        cycles = np.ceil(quantity / found.get("batch", absent) * (1 - 1e-12))
        work = found.get("processing", absent) * np.where(np.isnan(cycles), quantity, cycles)
        if has_count:
            work = work / pieces_of(join.header("processing"))
        if "rate" in found:
            its_unit = rate_unit(join.header("rate"))
            factor = UNITS[its_unit] / UNITS[unit] if its_unit and unit else 1
            work = np.where(np.isnan(work), quantity * factor / found["rate"], work)
        setup = either("setup", np.zeros(len(join)))
        is_over = found.get("remaining_quantity", absent) == 0
        work = either("remaining_time", work + np.where(is_over, 0, setup))
    for row in np.flatnonzero(np.isnan(work))[:1].tolist():
        wanted = ("quantity", "remaining_quantity") if np.isnan(quantity[row]) else TIMES
        field = next(field for field in (*wanted, *TIMES) if field in join.fields)
        cause = f"the {field} cell is empty, in {quote(join.header(field))}. Fill it in"
        raise join.refusal(row, field, cause)
    return work
