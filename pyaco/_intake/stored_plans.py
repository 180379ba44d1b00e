"""Reading a plan again: its rows, and the state that our JSON and workbooks hold beside them."""

import base64
import json
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from typing import Any, get_args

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
from pyaco._model.bookings import Booking
from pyaco._model.closures import closures_of
from pyaco._model.ids import name_of
from pyaco._model.instructions import Flag, Instruction
from pyaco._model.materials import Shortage
from pyaco._model.orders import MAX_AMOUNT, checked_amount, label_of
from pyaco._model.plan_columns import PLAN_COLUMNS, STATE_SHEET, STEP_COLUMN
from pyaco._model.record import Count
from pyaco._model.shop import Shop, with_record
from pyaco._model.staff import holds_in
from pyaco._model.times import from_instant, instant_of
from pyaco._solver.native.shops import OBJECTIVES
from pyaco._util import checks
from pyaco._util.errors import InputError, quote
from pyaco._util.files import MAX_BYTES

RECORD_SHEET = "Record"
DONE_LABEL = "done before"
SHOWN_ROUNDING = 0.001  # of the amounts in a workbook
FILE_ROUNDING = 1000  # in milliseconds: a file may have dropped the fractions of a second
_MINUTE = 60_000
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


@dataclass
class StoredPlan:
    """A released plan, a CSV and a plan from elsewhere have no `shop` and no `state`."""

    name: str
    rows: list[Booking]
    shop: Shop | None = None
    state: dict[str, Any] = field(default_factory=dict)
    planned_rows: list[Booking] = field(default_factory=list)  # by its state
    is_edited: bool = False  # its rows are not those
    objective: str | None = None
    # The orders and steps that a released plan knew to be over. None if it cannot know.
    done: list[tuple[str, str]] | None = None
    instructions: Sequence[Instruction] = ()
    margin: float | None = None  # in its shop's unit, if it is just in time
    rounding: float = FILE_ROUNDING  # by which its dates may be off

    @property
    def has_needs(self) -> bool:
        return self.rows[0].run_start is not None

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
    found = StoredPlan(source.name, _rows_of(table), rounding=_rounding_in(table))
    if has_state(file):
        with json_documents.unpacking(source):
            return _with_state(found, file.document.get("state") or _state_in_book(file), source)
    is_ours = added_columns(table.layout.names) and (file.book or file.document)
    objective = file.document.get("objective")
    found.objective = objective if isinstance(objective, str) else None
    return replace(found, done=list(_done_before(file)) if is_ours else None)


def _rounding_in(table: Table) -> float:
    """A spreadsheet that saves one of our plans as text may drop the seconds."""
    if not added_columns(table.layout.names):
        return FILE_ROUNDING
    ends = table.columns[PLAN_COLUMNS.index("completion")]
    has_seconds = any(not isinstance(cell, str) or cell.count(":") > 1 for cell in ends)
    return FILE_ROUNDING if has_seconds else _MINUTE - 1


def _positions_in(header: Sequence[Cell]) -> dict[str, int]:
    """Where it is one of ours, a later column of the same name is the list's own."""
    keys = [names.key(name) for name in header[: added_columns(header) or None]]
    found = {key: k for k, key in reversed(list(enumerate(keys)))}
    return {_OTHER_NAMES[key]: k for key, k in found.items() if key in _OTHER_NAMES} | found


def _names_a_plan(header: Sequence[Cell], _: Source) -> bool:
    return _positions_in(header).keys() >= set(_NEEDED)


def _rows_of(table: Table) -> list[Booking]:
    positions = _positions_in(table.layout.names)

    def column(name: str, read: Callable[[Table, int], list[Any]], absent: Any = None) -> list[Any]:
        position = positions.get(names.key(name))
        return [absent] * len(table.lines) if position is None else read(table, position)

    columns = [column("machine", _labels, ""), column("id", _labels), column(STEP_COLUMN, _labels)]
    columns += [column("start", _moments), column("completion", _moments)]
    columns += [column("work", _numbers), column("changeover", _numbers)]
    columns += [column("due", _moments), column("lateness", _numbers)]
    starts = columns[3]
    if "resources" in positions:
        for name in "changeover_start", "run_start":
            pairs = zip(column(name, _moments), starts, strict=True)
            columns.append([start if own is None else own for own, start in pairs])
        columns.append(list(map(holds_in, column("resources", _labels))))
    rows = list(map(Booking, *columns))
    if "lot" in positions and STEP_COLUMN in positions:
        lots = (
            int(lot) if lot.isdecimal() and len(lot) < 9 else 0 for lot in column("lot", _labels)
        )
        rows = [row._replace(lot=lot) for row, lot in zip(rows, lots, strict=True)]
    for line, row in zip(table.lines, rows, strict=True):
        if None in (row.start, row.end) or row.id == "":
            raise table.source.error("its id, start or completion is empty", line)
        times = row.start, row.end, row.due, row.changeover_start, row.run_start
        if {type(each) for each in times if each is not None} != {type(starts[0])}:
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


def _cell_from(stored: Any) -> object:
    return _CELL_TYPES[stored[0]](stored[1]) if isinstance(stored, list | dict) else stored


def _bookings_in(state: dict[str, Any], shop: Shop) -> Iterator[Booking]:
    """Yield the plan's exact rows, and give each step of its shop the list's own cells."""

    def moment(stored: object) -> Any:
        number = checks.real("a time of a step", stored, -MAX_AMOUNT, MAX_AMOUNT)
        is_dated = isinstance(shop.origin, datetime)
        return from_instant(int(number), shop.origin.tzinfo) if is_dated else number  # type: ignore[union-attr]

    places = [
        (k, place) for k, order in enumerate(shop.orders) for place in range(len(order.steps))
    ]
    if sorted(tuple(each[:2]) for each in state["steps"]) != places:
        raise InputError("its steps do not fit its shop")
    for number, (index, place, machine, start, end, *amounts, cells) in enumerate(state["steps"]):
        order, step = shop.orders[index], shop.orders[index].steps[place]
        own = list(map(_cell_from, cells))
        if len(own) != len(state["headers"]) or str(machine) not in map(str, step.times):
            raise InputError("its steps do not fit its shop")
        object.__setattr__(step, "_cells", [own] * len(step.times))
        object.__setattr__(step, "_row", number)
        work, changeover = (checks.real("an amount of work", a, 0, MAX_AMOUNT) for a in amounts)
        names = str(machine), str(order.id), str(label_of(order, place))
        row = Booking(*names, moment(start), moment(end), work, changeover)
        row = row._replace(place=(index, place), lot=step.lot)
        if state["staffing"]:
            begin, run, held = state["staffing"][number]
            row = row._replace(
                changeover_start=moment(begin), run_start=moment(run), holds=holds_in(str(held))
            )
        yield row._replace(turn=checks.whole("a turn", state["turns"][number], 0))


def _with_state(plan: StoredPlan, state: dict[str, Any], source: Source) -> StoredPlan:
    """Give each row its place in the shop, and its exact times unless they were edited."""
    shop = shop_documents.read(state, source)
    record = replace(
        shop._record,
        headers=tuple(map(str, state["headers"])),
        short=tuple(_shortage(*each) for each in state.get("short", ())),
        counted=tuple(_count(*each) for each in state.get("counted", ())),
    )
    shop = with_record(
        shop,
        replace(
            record, has_steps=bool(state["has_steps"]), remarks=tuple(map(str, state["remarks"]))
        ),
    )
    planned = list(_bookings_in(state, shop))
    has_lots = any(row.lot for row in planned)
    exact: dict[tuple[str, str | None, int], list[Booking]] = {}
    for row in planned:
        label = key_of(str(row.step)) if state["has_steps"] else None
        exact.setdefault((row.id, label, row.lot), []).append(row)

    rows, is_edited = [], len(plan.rows) != len(state["steps"])
    for row in plan.rows:
        row = row if has_lots else row._replace(lot=0)
        twins = exact.get((row.id, row.step and key_of(row.step), row.lot), [])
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
    objective = checks.one_of("objective", state["objective"], OBJECTIVES)
    said = [_instruction(*each) for each in state.get("instructions", ())]
    margin = checked_amount("the margin", state["margin"]) if "margin" in state else None
    return StoredPlan(plan.name, rows, shop, state, planned, is_edited, objective, [], said, margin)


def _count(material: Any, stock: Any, bought: Any) -> Count:
    return Count(
        str(material), checked_amount("a stock", stock), checks.whole("a count", bought, 0)
    )


def _shortage(order: Any, material: Any, quantity: Any) -> Shortage:
    names = name_of(order, "order's id"), name_of(material, "material")
    return Shortage(*names, checked_amount("a quantity", quantity))


def _instruction(flag: Any, name: str, value: str, listed: str, is_carried: bool) -> Instruction:
    checks.one_of("a flag", flag, get_args(Flag))
    if flag in ("closed", "open") and len(closures_of(value.rpartition("=")[2])) != 1:
        raise InputError(f"{quote(value)} is not one closure")
    return Instruction(flag, str(name), checks.text(flag, value), str(listed), bool(is_carried))


def _is_shown_as(exact: Booking, shown: Booking) -> bool:
    """A spreadsheet knows only the wall clock, and may drop the milliseconds."""

    def is_near(one: Any, other: Any) -> bool:
        if isinstance(one, datetime) and isinstance(other, datetime):
            one = one if other.tzinfo else one.replace(tzinfo=None)
            return abs(instant_of(one, None) - instant_of(other, None)) < 1000
        return bool(one == other)

    is_timed_alike = is_near(exact.start, shown.start) and is_near(exact.end, shown.end)
    return is_timed_alike and (exact.machine, exact.holds) == (shown.machine, shown.holds)
