"""The times of a join's rows: how long each takes, and when it is released and due."""

import math
from dataclasses import replace
from datetime import datetime, time, timedelta
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyaco._intake.building.joins import Join, Member
from pyaco._intake.building.machine_groups import sent_out
from pyaco._intake.doubts import Inquiry
from pyaco._intake.mapping import TIMES, Column
from pyaco._io.tables.table import Table
from pyaco._io.tables.timing import COUNTS, DURATIONS, MOMENTS, Timing, timing_of
from pyaco._model.closures import time_of_day
from pyaco._model.orders import NEVER_DUE_FROM
from pyaco._model.times import UNITS
from pyaco._model.wording import amount_text
from pyaco._util.arrays import Ticks, Times
from pyaco._util.errors import quote

_SINGLE_DIGITS = 12  # a float32 with more was a shorter decimal before it was stored
_LEAST_DECIMALS = 3  # with fewer, a number near a whole minute is too likely to be meant
_CYCLE_ROUNDING = 1 - 1e-12  # so that 0.3 / 0.1 is three cycles, and not four


class Amounts:
    """Each array and list has an entry for each row of the join, with NaN or None for none."""

    def __init__(
        self, join: Join, start: datetime, inquiry: Inquiry, unit: str | None = None
    ) -> None:
        self._join, self._inquiry = join, inquiry
        self._numbers: dict[str, Times] = {}
        self._moments: dict[str, list[Any]] = {field: [None] * len(join) for field in MOMENTS}
        self.written_in: set[str] = set()  # the units in which work was given

        # The table with the work sets the unit for the others.
        members = sorted(join.members, key=lambda member: not member.fields & set(TIMES))
        self.unit = unit or members[0].table.source.time_unit
        if not join.fields & {"processing", "remaining_time"}:
            self.unit = self.unit or join.column("rate").unit
        timings = [self._read(member, start) for member in members]
        # That of a processing time which states none.
        self.bare_unit = self.unit and (timings[0].units.get("processing") or self.unit)

        dues = self._moments["due"]
        self.is_never_due = [type(due) is datetime and due.year >= NEVER_DUE_FROM for due in dues]
        self.has_dates = datetime in set(map(type, [*self._moments["release"], *dues]))
        self.release = self._moments["release"]
        self.due = [
            None if never else due for due, never in zip(dues, self.is_never_due, strict=True)
        ]
        self.weight = self.given("weight")
        self._pieces_left = self._either(
            "remaining_quantity", (self.given("quantity") - self.given("done_quantity")).clip(0)
        )
        self.quantity = np.where(
            np.isnan(self._pieces_left), self.given("quantity"), self._pieces_left
        )
        self.wait = np.nan_to_num(self._for("wait", self.quantity), posinf=np.inf)

    def _read(self, member: Member, start: datetime) -> Timing:
        table, places = _part_in_use(member, self.unit, start)
        columns = member.mapped.columns
        timing = timing_of(table, {field: column.form for field, column in columns.items()})
        self.unit = self.unit or timing.unit
        for field in (field for field in DURATIONS if field in timing.amounts):
            self.written_in |= (
                set() if field in ("wait", "lead", "longest_wait") else timing.written_in[field]
            )
            _mend_rounding(timing, field, table)
            _doubt_clock_times(table, timing, field, columns[field], self._inquiry)
        for field, values in timing.amounts.items():
            self._numbers[field] = np.append(values, np.nan)[places]
        for field in timing.moments:
            moments = [*_moments(table, timing, field, columns[field], self._inquiry), None]
            self._moments[field] = [moments[place] for place in places.tolist()]
        return timing

    def given(self, field: str) -> Times:
        return self._numbers.get(field, np.full(len(self._join), np.nan))

    @cached_property
    def sizings(self) -> list[tuple[Any, ...]] | None:
        """For each row, the fields of a Sizing. None if the list has no quantities or set-ups."""
        if not self._numbers.keys() & {"quantity", "remaining_quantity", "setup"}:
            return None
        whole = self._either("quantity", self.quantity)
        setup, batch = self._setup_for(whole), self.given("batch")
        columns = whole, self.quantity, setup, batch, self.is_by_piece
        return list(zip(*(each.tolist() for each in columns), strict=True))

    @property
    def is_by_piece(self) -> NDArray[np.bool_]:
        has_per = self._join.column("processing").per is not None
        return np.isnan(self.given("processing")) | ~np.isnan(self.given("batch")) | has_per

    @cached_property
    def run_done(self) -> Times:
        """What is done of each row's run, where the list says what is left."""
        return np.nan_to_num(self._run_for(self.given("quantity")) - (self.work - self.setup)).clip(
            0
        )

    def _either(self, field: str, otherwise: Times) -> Times:
        return np.where(np.isnan(self.given(field)), otherwise, self.given(field))

    def _for(self, field: str, quantity: Times) -> Times:
        """Return a time for that quantity, where the mapping gives it for so many pieces."""
        per = self._join.column(field).per
        return self.given(field) if per is None else self.given(field) * quantity / per

    def _cycles(self, quantity: Times) -> Times:
        return np.ceil(quantity / self.given("batch") * _CYCLE_ROUNDING)

    @np.errstate(all="ignore")
    def _run_for(self, quantity: Times) -> Times:
        """Return the run of so many pieces. A time outranks a rate."""
        run, per = self._for("processing", quantity), self._join.column("processing").per
        if per is None:  # of a time for the whole step, the share of these pieces
            share = quantity / self.given("quantity")
            run = run * np.where(np.isfinite(share), share, 1)
        by_cycles = self.given("processing") * self._cycles(quantity) / (per or 1)
        run = np.where(np.isnan(self.given("batch")), run, by_cycles)
        rate_unit = self._join.column("rate").unit
        factor = UNITS[rate_unit] / UNITS[self.unit] if rate_unit and self.unit else 1
        return np.where(np.isnan(run), quantity * factor / self.given("rate"), run)

    def _setup_for(self, quantity: Times) -> Times:
        return np.nan_to_num(self._for("setup", quantity), posinf=np.inf)

    @cached_property
    def _setup_left(self) -> Times:
        """Pieces that are made mean that the set-up is done."""
        is_done = (self._pieces_left == 0) | (self._pieces_left < self.given("quantity"))
        return np.where(is_done, 0, self._setup_for(self.quantity))

    @cached_property
    def setup(self) -> Times:
        """The part of each row's work that is its set-up."""
        setup = np.minimum(self._setup_left, self.work)
        return np.where(np.isnan(self.given("remaining_time")), setup, 0)

    @cached_property
    def is_outside(self) -> NDArray[np.bool_]:
        return np.array(sent_out(self._join), bool)

    @cached_property
    def work_done(self) -> Times:
        """NaN where the list does not say what is left."""
        is_said = ~np.isnan(self._pieces_left) | ~np.isnan(self.given("remaining_time"))
        if not is_said.any():
            return self.given("remaining_time")
        whole = self._run_for(self.given("quantity")) + self._setup_for(self.given("quantity"))
        done = np.nan_to_num(whole - self.work).clip(0)
        return np.where(is_said, done, np.nan)

    @cached_property
    def work(self) -> Times:
        """What remains outranks the total."""
        join, processing = self._join, self.given("processing")
        for field, is_needed in ("rate", np.isnan(processing)), ("batch", True):
            for row in np.flatnonzero((self.given(field) == 0) & is_needed)[:1].tolist():
                raise join.refusal(row, field, f"the {field} is 0, so the work would never end")
        is_away = self.is_outside & ~np.isnan(self.given("lead"))
        here = self._run_for(self.quantity) + self._setup_left
        whole = np.where(is_away, self.given("lead"), here)
        work = self._either("remaining_time", whole)
        for row in np.flatnonzero(np.isnan(work) & self.is_outside)[:1].tolist():
            raise join.refusal(row, "vendor", "it goes to a vendor, but has no lead time")
        for row in np.flatnonzero(np.isnan(work))[:1].tolist():
            has_time = not (np.isnan(processing[row]) and np.isnan(self.given("rate")[row]))
            wanted = ("quantity", "remaining_quantity") if has_time else ()
            field = next(field for field in (*wanted, *TIMES) if field in join.fields)
            cause = f"the {field} cell is empty, in {quote(join.header(field))}. Fill it in"
            raise join.refusal(row, field, cause)
        return work

    def sum_behind(self, row: int) -> str:
        """Write out how a row's time comes about."""
        given = {field: values[row] for field, values in self._numbers.items()}
        given = {field: value for field, value in given.items() if not math.isnan(value)}
        quantity, total = self.quantity[row], amount_text(self.work[row], self.unit)

        def term(field: str) -> str:
            text, per = amount_text(given[field], self.unit), self._join.column(field).per
            return text if per is None else f"{quantity:g} x {text}" + f" / {per:g}" * (per != 1)

        if self.is_outside[row]:
            return f"{amount_text(float(self.work[row]), self.unit)} at the vendor"
        if "remaining_time" in given:
            return f"{total} remaining"
        if "processing" not in given:
            run = (
                f"{quantity:g} at {given['rate']:g} per "
                f"{(self._join.column('rate').unit or self.unit or 'units')[:-1]}"
            )
        elif "batch" in given:
            cycle = amount_text(given["processing"], self.unit)
            run = f"{self._cycles(self.quantity)[row]:g} cycles of {given['batch']:g} x {cycle}"
        else:
            run = term("processing")
        run += f" + {term('setup')} of set-up" if self._setup_left[row] else ""
        return f"{total} for the whole step" if run == total else f"{run} = {total}"


def _part_in_use(member: Member, unit: str | None, start: datetime) -> tuple[Table, Ticks]:
    """Return the rows and fields that the join uses, and where each of its rows is among them."""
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


def _doubt_clock_times(
    table: Table, timing: Timing, field: str, column: Column, inquiry: Inquiry
) -> None:
    is_short_unit = timing.unit in ("minutes", "seconds")
    if is_short_unit and "clock" in timing.written_in[field] and not column.clock:
        short = [cell for cell in table.cells(field) if type(cell) is str and cell.count(":") == 1]
        for cell in short[:1]:
            header = quote(table.layout.name_of(field))
            inquiry.doubt("hours or minutes", cell, header=header, unit=timing.unit)


def _moments(
    table: Table, timing: Timing, field: str, column: Column, inquiry: Inquiry
) -> list[Any]:
    """A bare date is at the time of day that the mapping gives. Else a due day lasts to its end."""
    given = timing.moments[field]
    if not isinstance(given, list):
        return [None if math.isnan(each) else each for each in given.tolist()]
    if field not in timing.whole_days or not (field == "due" or column.at):
        return given
    cells, header = table.cells(field), table.layout.name_of(field)
    dated = {k: moment for k, moment in enumerate(given) if moment and moment.year < NEVER_DUE_FROM}
    days = dated.keys() & timing.whole_days[field]
    midnights = [k for k, moment in dated.items() if moment.time() == time() and k not in days]
    if len(midnights) + len(days) == len(dated):
        # A data frame, and many a workbook, has no other way to hold a date.
        days.update(k for k in midnights if column.at or isinstance(cells[k], datetime))
        if set(midnights) - days:
            inquiry.doubt("all at midnight", header)
    elif midnights:
        rows = table.source.span([table.lines[k] for k in midnights])
        inquiry.doubt("some at midnight", header, rows=rows)
    if days and not column.at:
        table.source.remark("a due date without a time is the end of that day")
    offset = time_of_day(column.at or "24:00") or timedelta()
    return [dated[k] + offset if k in days else moment for k, moment in enumerate(given)]
