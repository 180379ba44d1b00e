"""Reading a plan again: its rows, and the state that our JSON and workbooks hold beside them."""

import base64
import json
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from pyaco._intake.building.joins import key_of
from pyaco._intake.guess.own_plans import added_columns
from pyaco._intake.guess.roles import planned_sheets
from pyaco._intake.opening import OpenFile, open_file, stacked
from pyaco._io.formats import json_documents, shop_documents
from pyaco._io.opening import source_of
from pyaco._io.source import Source, located
from pyaco._io.tables import names
from pyaco._io.tables.dates import has_clock, is_date, parse_dates
from pyaco._io.tables.grid import Cell
from pyaco._io.tables.labels import unguarded
from pyaco._io.tables.numbers import readings_of
from pyaco._io.tables.table import Table
from pyaco._model.orders import label_of
from pyaco._model.plan_columns import CREW_COLUMNS, PLAN_COLUMNS, STATE_SHEET, STEP_COLUMN
from pyaco._model.shop import Shop, with_record
from pyaco._model.times import from_instant, instant_of
from pyaco._util.errors import quote
from pyaco._util.files import MAX_BYTES

RECORD_SHEET = "Record"
DONE_LABEL = "done before"
SHOWN_ROUNDING = 0.001  # of the amounts in a workbook
_NEEDED = ("id", "start", "completion")
# What a plan that was made elsewhere may call them.
_OTHER_NAMES = {"order": "id", "job": "id", "operation": STEP_COLUMN, "resource": "machine"}
_OTHER_NAMES |= {"end": "completion", "finish": "completion", "begin": "start"}
_CELL_TYPES: dict[str, Any] = {
    "d": date.fromisoformat,
    "t": datetime.fromisoformat,
    "s": lambda seconds: timedelta(seconds=seconds),
    "f": float,
}


class Row(NamedTuple):
    """What a plan says of one step. Its amounts are None if it does not say."""

    machine: str
    id: str
    start: Any
    completion: Any
    due: Any
    lateness: float | None
    work: float | None
    changeover: float | None
    step: str | None
    place: tuple[int, int] | None = None  # of its order in the plan's shop, and of it in that order
    changeover_start: Any = None  # these three, where its shop has needs
    run_start: Any = None
    resources: str | None = None
    turn: int | None = None  # its place in the plan's one sequence


@dataclass
class StoredPlan:
    """A released plan, a CSV and a plan from elsewhere have no `shop` and no `state`."""

    name: str
    rows: list[Row]
    shop: Shop | None = None
    state: dict[str, Any] = field(default_factory=dict)
    planned_rows: list[Row] = field(default_factory=list)  # by its state
    is_edited: bool = False  # its rows are not those
    objective: str | None = None
    # The orders and steps that a released plan knew to be over. None if it cannot know.
    done: list[tuple[str, str]] | None = None

    @property
    def start(self) -> datetime | None:
        """Return its own, or else that of its first row. A plan in plain numbers has none."""
        start = self.shop.origin if self.shop else min(row.start for row in self.rows)
        return start if isinstance(start, datetime) else None


def read_stored_plan(file: Any, date_order: str | None = None) -> StoredPlan:
    return stored_plan(
        open_file(file, source_of(file, date_order=date_order), None, is_alone=False)
    )


def has_state(file: OpenFile) -> bool:
    return "state" in file.document or any(raw.sheet == STATE_SHEET for raw in file.tables)


def stored_plan(file: OpenFile) -> StoredPlan:
    source = file.source
    raws = planned_sheets(file) or [raw for raw in file.tables if raw.has_header(_names_a_plan)]
    if not raws:
        wanted = f"machine, {', '.join(_NEEDED)} and perhaps step"
        raise source.error(f"it is not a plan, which has the columns {wanted}")
    table = stacked([raw.table(_names_a_plan) for raw in raws], source)
    if not table.lines:
        raise table.source.error("the plan has no rows")
    found = StoredPlan(source.name, _rows_of(table))
    if has_state(file):
        with json_documents.unpacking(source):
            return _with_state(found, file.document.get("state") or _state_in_book(file), source)
    is_ours = added_columns(table.layout.names) and (file.book or file.document)
    objective = file.document.get("objective")
    found.objective = objective if isinstance(objective, str) else None
    return replace(found, done=list(_done_before(file)) if is_ours else None)


def _positions_in(header: Sequence[Cell]) -> dict[str, int]:
    """Where it is one of ours, a later column of the same name is the list's own."""
    keys = [names.key(name) for name in header[: added_columns(header) or None]]
    found = {key: k for k, key in reversed(list(enumerate(keys)))}
    return {_OTHER_NAMES[key]: k for key, k in found.items() if key in _OTHER_NAMES} | found


def _names_a_plan(header: Sequence[Cell], _: Source) -> bool:
    return _positions_in(header).keys() >= set(_NEEDED)


def _rows_of(table: Table) -> list[Row]:
    positions = _positions_in(table.layout.names)
    readers = (
        _labels,
        _labels,
        _moments,
        _moments,
        _moments,
        _numbers,
        _numbers,
        _numbers,
        _labels,
    )
    columns = [
        read(table, positions[name]) if name in positions else [None] * len(table.lines)
        for name, read in zip((*PLAN_COLUMNS, STEP_COLUMN), readers, strict=True)
    ]
    columns[0] = [machine or "" for machine in columns[0]]
    columns.append([None] * len(table.lines))
    for name, read in zip(CREW_COLUMNS, (_moments, _moments, _labels), strict=True):
        position = positions.get(names.key(name)) if "resources" in positions else None
        columns.append([None] * len(table.lines) if position is None else read(table, position))
    rows = list(map(Row, *columns))
    for line, row in zip(table.lines, rows, strict=True):
        if None in (row.start, row.completion) or row.id == "":
            raise table.source.error("its id, start or completion is empty", line)
        if type(row.start) is not type(row.completion) or type(row.start) is not type(
            rows[0].start
        ):
            raise table.source.error("some of its times are dates, and some are not", line)
    return rows


def _labels(table: Table, position: int) -> list[Any]:
    return [unguarded(str(cell)) for cell in table.usable(position, "a cell")]


def _numbers(table: Table, position: int) -> list[Any]:
    cells = table.usable(position, "a cell")
    readings = {cell: readings_of(cell) for cell in set(cells)}
    for line, cell in zip(table.lines, cells, strict=True):
        if cell != "" and not (readings[cell] and abs(readings[cell][0]) < 2**53):
            cause = f"{quote(cell)}, in {table.layout.label(position)}, is not a number"
            raise table.source.error(cause, line)
    return [float(min(readings[cell], key=abs)) if cell != "" else None for cell in cells]


def _moments(table: Table, position: int) -> list[Any]:
    """A workbook shows a due time at midnight as the day before."""
    cells = table.usable(position, "a cell")
    filled = [k for k, cell in enumerate(cells) if cell != ""]
    if not filled or not is_date(cells[filled[0]]):
        return _numbers(table, position)
    with located(table.source, [table.lines[k] for k in filled]):
        dates = parse_dates([cells[k] for k in filled], table.source.date_order)
    found: list[datetime | None] = [None] * len(cells)
    is_due = names.key(table.layout.names[position]) == "due"
    for index, moment in zip(filled, dates, strict=True):
        is_day = is_due and not has_clock(cells[index]) and moment.year < 9999
        found[index] = moment + timedelta(days=1) if is_day else moment
    return found


def _done_before(file: OpenFile) -> Iterable[tuple[str, str]]:
    entries = file.document.get("done")
    entries = entries if isinstance(entries, list) else []
    for raw in (raw for raw in file.tables if str(raw.sheet).startswith(RECORD_SHEET)):
        entries += [[*cells[1:3], ""] for _, cells in raw.grid.rows if cells[0] == DONE_LABEL]
    return ((str(each[0]), str(each[1])) for each in entries if isinstance(each, list) and each[1:])


def packed(state: dict[str, Any]) -> str:
    """Write a state as text that a workbook's cells keep as it is."""
    text = json.dumps(state, default=json_documents.plain_value, separators=(",", ":"))
    return base64.b32encode(zlib.compress(text.encode(), 1)).decode().replace("=", "_")


def _state_in_book(file: OpenFile) -> Any:
    (raw,) = (raw for raw in file.tables if raw.sheet == STATE_SHEET)
    text = "".join(str(cells[0]) for _, cells in list(raw.grid.rows)[1:] if cells)
    try:
        data = zlib.decompressobj().decompress(base64.b32decode(text.replace("_", "=")), MAX_BYTES)
        return json.loads(data)
    except (ValueError, zlib.error):
        raise raw.source.error(
            "it is damaged. Delete this hidden sheet to use the rows alone"
        ) from None


def stored_cell(cell: object) -> object:
    """Write one of the list's own cells for JSON, with its type if JSON lacks that."""
    if isinstance(cell, timedelta):
        return ["s", cell.total_seconds()]
    if isinstance(cell, date):
        return ["t" if isinstance(cell, datetime) else "d", cell.isoformat()]
    return ["f", str(cell)] if isinstance(cell, float) and cell - cell else cell


def _with_state(plan: StoredPlan, state: dict[str, Any], source: Source) -> StoredPlan:
    """Give each row its place in the shop, and its exact times unless they were edited."""
    shop = shop_documents.read(state, source)
    record = replace(shop._record, headers=tuple(state["headers"]), has_steps=state["has_steps"])
    shop = with_record(shop, replace(record, remarks=tuple(state["remarks"])))
    zone = shop.origin.tzinfo if isinstance(shop.origin, datetime) else None
    exact: dict[tuple[str, str | None], list[Row]] = {}
    planned = []
    for number, (index, place, machine, *times, cells) in enumerate(state["steps"]):
        order = shop.orders[index]
        step, label = order.steps[place], str(label_of(order, place))
        own = [_CELL_TYPES[cell[0]](cell[1]) if type(cell) is list else cell for cell in cells]
        object.__setattr__(step, "_cells", [own] * len(step.times))
        object.__setattr__(step, "_row", number)
        start, end = (from_instant(each, zone) for each in times[:2]) if shop.origin else times[:2]
        row = Row(
            str(machine),
            str(order.id),
            start,
            end,
            None,
            None,
            times[2],
            times[3],
            label,
            (index, place),
        )
        row = row._replace(turn=state["turns"][number])
        if state["staffing"]:
            *moments, resources = state["staffing"][number]
            begin, run = (from_instant(each, zone) for each in moments) if shop.origin else moments
            row = row._replace(changeover_start=begin, run_start=run, resources=str(resources))
        planned.append(row)
        exact.setdefault((row.id, key_of(label) if state["has_steps"] else None), []).append(row)

    rows, is_edited = [], len(plan.rows) != len(state["steps"])
    for row in plan.rows:
        twins = exact.get((row.id, row.step and key_of(row.step)), [])
        twin = next((each for each in twins if _is_shown_as(each, row)), None)
        is_edited |= twin is None
        if twin is not None:
            row = twin._replace(due=row.due, lateness=row.lateness)
        elif twins:
            twin, row = twins[0], row._replace(place=twins[0].place, step=twins[0].step)
        if twin is not None:
            twins.remove(twin)
        rows.append(row)
    rows = [row._replace(turn=None) for row in rows] if is_edited else rows
    return StoredPlan(plan.name, rows, shop, state, planned, is_edited, state["objective"], done=[])


def _is_shown_as(exact: Row, shown: Row) -> bool:
    """A spreadsheet knows only the wall clock, and may drop the milliseconds."""

    def is_near(one: Any, other: Any) -> bool:
        if isinstance(one, datetime) and isinstance(other, datetime):
            one = one if other.tzinfo else one.replace(tzinfo=None)
            return abs(instant_of(one, None) - instant_of(other, None)) < 1000
        return bool(one == other)

    is_timed_alike = is_near(exact.start, shown.start) and is_near(
        exact.completion, shown.completion
    )
    is_staffed_alike = (exact.resources or "") == (shown.resources or "")
    return is_timed_alike and is_staffed_alike and exact.machine == shown.machine
