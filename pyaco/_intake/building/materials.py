"""The tables of material: what is in stock, what arrives, and the bill of materials."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

from pyaco._intake.building.joins import Join, key_of
from pyaco._intake.doubts import Inquiry
from pyaco._intake.mapping import MATERIAL_ROLES, PROGRESS, Mapping, TableMapping
from pyaco._io.source import located
from pyaco._io.tables.dates import is_date, needs_order, parse_dates
from pyaco._io.tables.grid import Cell
from pyaco._io.tables.labels import unguarded
from pyaco._io.tables.numbers import parse_numbers
from pyaco._io.tables.spans import spans_in
from pyaco._io.tables.table import Table
from pyaco._model.materials import Material, tidy
from pyaco._model.orders import MAX_AMOUNT, DoneStep, Order, Step
from pyaco._model.shop import circle_text
from pyaco._model.times import UNITS
from pyaco._util.errors import quote

# Of each role, the sets of fields of which it needs one.
_NEEDED: dict[str, list[tuple[str, ...]]] = {
    "materials": [("material",)],
    "uses": [("material",), ("product", "id"), ("amount", "quantity")],
    "receipts": [("material",), ("quantity",), ("arrives",)],
}


class _Use(NamedTuple):
    """A row of a bill of materials."""

    material: str  # as a key
    each: float
    whole: float  # for the order, whatever its quantity
    step: Cell
    table: Table
    line: int


class Stockroom:
    """Materials are matched as keys are, and keep the spelling of their first row."""

    def __init__(
        self, mapping: Mapping, tables: dict[str, Table], join: Join, inquiry: Inquiry
    ) -> None:
        self._join, self._inquiry = join, inquiry
        self._tables = [
            (each, tables[each.name]) for role in MATERIAL_ROLES for each in mapping.with_role(role)
        ]
        self._names: dict[str, str] = {}
        self._bills: dict[tuple[str, str], list[_Use]] = {}  # by "id" or "product", and its key
        for mapped, table in self._tables:
            for fields in _NEEDED[mapped.role]:
                if mapped.columns.keys().isdisjoint(fields):
                    inquiry.ask(
                        table.source, f"no column is known as the {' or the '.join(fields)}"
                    )
            if mapped.role == "uses" and join.fields.isdisjoint(
                mapped.columns.keys() & {"id", "product"}
            ):
                inquiry.ask(
                    table.source,
                    "it goes by a product or an id, which the orders lack. Use --columns "
                    "product=NAME",
                )
            if "amount" in mapped.columns and not join.fields & {"quantity", "remaining_quantity"}:
                inquiry.ask(
                    table.source, "its amounts are for one piece, so the orders need a quantity"
                )

    def _with_role(self, role: str) -> Iterator[tuple[TableMapping, Table]]:
        return ((mapped, table) for mapped, table in self._tables if mapped.role == role)

    def _keys(self, table: Table) -> list[str]:
        cells = table.cells("material")
        if "" in cells:
            raise table.source.error("the material cell is empty", table.lines[cells.index("")])
        for cell in dict.fromkeys(cells):
            self._names.setdefault(key_of(unguarded(str(cell))), unguarded(str(cell)))
        return [key_of(unguarded(str(cell))) for cell in cells]

    def materials(self, origin: datetime | None, unit: str | None) -> list[Material]:
        """Several rows for a material are its places, whose stocks add up."""
        found: dict[str, dict[str, Any]] = {}
        for mapped, table in self._with_role("materials"):
            leads = self._leads(mapped, table, unit)
            for key, stock, lead in zip(
                self._keys(table), _numbers(table, "stock"), leads, strict=True
            ):
                own = found.setdefault(key, {})
                if stock is not None:
                    own["stock"] = tidy(own.get("stock", 0) + stock)
                if lead is not None:
                    own["lead"] = max(own.get("lead", 0), lead)
        for _, table in self._with_role("receipts"):
            columns = (
                self._keys(table),
                self._arrivals(table, origin),
                _numbers(table, "quantity", is_needed=True),
            )
            for key, *receipt in zip(*columns, strict=True):
                found.setdefault(key, {}).setdefault("receipts", []).append(receipt)
        return [Material(self._names[key], **own) for key, own in found.items()]

    def _leads(self, mapped: TableMapping, table: Table, unit: str | None) -> list[float | None]:
        cells = _cells(table, "lead")
        spans, found = spans_in(cells), list[float | None]()
        amounts = [spans[k].amount if k in spans else cell for k, cell in enumerate(cells)]
        for row, lead in enumerate(_numbers(table, "lead", amounts)):
            own = spans[row].unit if row in spans else lead and mapped.columns["lead"].unit
            if lead and bool(own) != bool(unit):
                header = quote(table.layout.name_of("lead"))
                cause = f"{header} needs a unit. Put one in its header, as 'Lead time (days)'"
                cause = (
                    cause
                    if unit
                    else f"{header} has a unit, so the orders need one too: use --time-unit"
                )
                raise table.source.error(cause, table.lines[row])
            found.append(tidy(lead * (UNITS[str(own)] / UNITS[unit])) if lead and unit else lead)
        return found

    def _arrivals(self, table: Table, origin: datetime | None) -> list[Any]:
        cells = table.cells("arrives")
        if origin is None and not any(map(is_date, cells)):
            return _numbers(table, "arrives", is_needed=True)
        for line, cell in zip(table.lines, cells, strict=True):
            if origin is None or not is_date(cell):
                cause = "is not a date" if origin else "is not a number, as the orders' times are"
                raise table.source.error(f"the arrival {quote(cell)} {cause}", line)
        # The due dates may settle the order of day and month.
        dues = dict.fromkeys(self._join.cells("due")) if any(map(needs_order, cells)) else ()
        dates = [*cells, *filter(is_date, dues)]
        with located(table.source, [*table.lines, *[table.lines[0]] * len(dates)]):
            return parse_dates(dates, table.source.date_order)[: len(cells)]

    def _read_bills(self) -> None:
        for mapped, table in self._with_role("uses"):
            per = mapped.columns["amount"].per or 1 if "amount" in mapped.columns else 1
            owners = (
                _cells(table, field) if field in self._join.fields else [""] * len(table.lines)
                for field in ("id", "product")
            )
            columns = (
                self._keys(table),
                _numbers(table, "amount"),
                _numbers(table, "quantity"),
                _cells(table, "step"),
            )
            for line, order, product, key, each, whole, step in zip(
                table.lines, *owners, *columns, strict=True
            ):
                if order == product == "" or (each is None and whole is None):
                    lacking = "the amount" if order != "" or product != "" else "what it goes into"
                    raise table.source.error(f"the cell for {lacking} is empty", line)
                owner = ("id", key_of(order)) if order != "" else ("product", key_of(product))
                each, whole = (0, whole) if each is None else (each / per, 0)
                self._bills.setdefault(owner, []).append(_Use(key, each, whole, step, table, line))
        self._check_for_cycles()

    def _check_for_cycles(self) -> None:
        parts = {key: uses for (kind, key), uses in self._bills.items() if kind == "product"}
        try:
            TopologicalSorter(
                {key: [use.material for use in uses] for key, uses in parts.items()}
            ).prepare()
        except CycleError as error:
            circle = error.args[1]
            use = next(use for use in parts[circle[1]] if use.material == circle[0])
            text = circle_text(quote(self._names[key]) for key in circle).replace(
                " before ", " goes into "
            )
            raise use.table.source.error(
                f"the bill of materials contains itself: {text}", use.line
            ) from None

    def supplied(
        self, orders: Sequence[Order], quantities: Sequence[float], done: Sequence[DoneStep]
    ) -> list[Order]:
        """Give the orders what they use and make. `quantities` has one for each row of the join."""
        if not self._tables:
            return list(orders)
        self._read_bills()
        self._quantities = quantities
        self._done: dict[str, set[str]] = {}
        for each in done:
            self._done.setdefault(str(each.order), set()).update(_keys_of(each.step, each.number))
        products, self._operations = self._join.cells("product"), self._join.cells("operation")
        found, is_used = [], False
        for order in orders:
            product = next(
                (key_of(products[s._row]) for s in order.steps if products[s._row] != ""), ""
            )
            uses = self._bills.get(("id", key_of(order.id))) or self._bills.get(
                ("product", product), []
            )
            is_used |= bool(uses)
            makes = (
                {self._names[product]: self._quantity_at(order.steps[-1])}
                if product in self._names
                else None
            )
            found.append(
                replace(order, steps=self._steps_with(order, uses), makes=makes)
                if uses or makes
                else order
            )
        for _, table in () if is_used else self._with_role("uses"):
            self._inquiry.doubt("idle bill", place=table.source.name)
        return found

    def _quantity_at(self, step: Step) -> float:
        if math.isnan(quantity := self._quantities[step._row]):
            raise self._join.refusal(
                step._row, "quantity", "its material goes by the piece, but it has no quantity"
            )
        return quantity

    def _steps_with(self, order: Order, uses: Sequence[_Use]) -> list[Step]:
        places: dict[str, int] = {}
        for place, step in enumerate(order.steps):
            is_bare = step.name is None and step.number is None
            for key in _keys_of(
                step.name,
                step.number,
                self._operations[step._row] or None,
                place + 1 if is_bare else None,
            ):
                places.setdefault(key, place)
        done = self._done.get(str(order.id), set())
        amounts: dict[int, dict[str, float]] = {}
        for use in uses:
            at = (None if done else 0) if use.step == "" else places.get(key_of(use.step))
            if at is not None:
                own, name = amounts.setdefault(at, {}), self._names[use.material]
                pieces = self._quantity_at(order.steps[at]) if use.each else 0
                own[name] = tidy(own.get(name, 0) + use.whole + use.each * pieces)
            elif use.step != "" and key_of(use.step) not in done:
                self._lack_step(order, use)
        steps = list(order.steps)
        for place, own in amounts.items():
            firsts = [self._names[use.material] for use in uses if use.step == "" and place == 0]
            steps[place] = replace(steps[place], uses=own, _used_as_first=firsts)
        return steps

    def _lack_step(self, order: Order, use: _Use) -> None:
        """A list that tells of progress may well have dropped the steps that are done."""
        first, key = order.steps[0].number, key_of(use.step)
        if (
            self._join.fields & PROGRESS
            and first is not None
            and key.isdecimal()
            and int(key) < first
        ):
            self._inquiry.doubt("issued material", order.id)
        else:
            cause = f"the routing of order {quote(order.id)} has no step {quote(use.step)}"
            raise use.table.source.error(cause, use.line)


def _keys_of(*names: Any) -> set[str]:
    return {key_of(name) for name in names if name is not None}


def _cells(table: Table, field: str) -> list[Cell]:
    return table.cells(field) if field in table.layout.positions else [""] * len(table.lines)


def _numbers(
    table: Table, field: str, cells: Sequence[Cell] | None = None, is_needed: bool = False
) -> list[float | None]:
    """Return None for an empty cell."""
    cells = _cells(table, field) if cells is None else cells
    if is_needed and "" in cells:
        raise table.source.error(f"the {field} cell is empty", table.lines[cells.index("")])
    rows = [row for row, cell in enumerate(cells) if cell != ""]
    lines, found = [table.lines[row] for row in rows], list[float | None]([None] * len(cells))
    if rows:
        column = {field: [cells[row] for row in rows]}
        values = parse_numbers(column, lambda _: lines, table.source, table.doubts_points)[field]
        for row, line, value in zip(rows, lines, values.tolist(), strict=True):
            if not 0 <= value < MAX_AMOUNT:
                fault = "negative" if value < 0 else "too large"
                raise table.source.error(f"the {field} {quote(cells[row])} is {fault}", line)
            found[row] = value
    return found
