"""--quote PRODUCT=QUANTITY: one more order in the list, which takes its steps from the routing."""

from dataclasses import replace
from typing import NamedTuple

from pyaco._intake.building.columns import positions_of
from pyaco._intake.building.joins import key_of
from pyaco._intake.mapping import Mapping, TableMapping
from pyaco._io.tables.grid import Cell
from pyaco._io.tables.numbers import readings_of
from pyaco._io.tables.table import Table
from pyaco._util.errors import InputError, quote

# What the new order takes from one of the same product. Its due time only keeps the row readable.
_COPIED = (
    *("step", "operation", "machine", "group", "processing", "rate", "batch", "setup", "wait"),
    *("family", "tool", "setter", "operator", "crew", "vendor", "lead", "product"),
)


class Request(NamedTuple):
    product: str
    quantity: float

    @property
    def id(self) -> str:
        return f"{self.quantity:.12g} x {self.product}"


def request_in(text: str | None, orders: Table) -> Request | None:
    """Return None if the text names an order, whose id may have an equals sign of its own."""
    ids = orders.cells("id") if "id" in orders.layout.positions else []
    if text is None or "=" not in text or text in map(str, ids):
        return None
    product, _, amount = (part.strip() for part in text.rpartition("="))
    readings = set(readings_of(amount))
    if not product or len(readings) != 1 or not 0 < min(readings) < 1e12:
        raise InputError(
            f"--quote takes an order's id, or PRODUCT=QUANTITY with a plain number above 0; not "
            f"{quote(text)}"
        )
    quantity = float(min(readings))
    return Request(product, quantity if quantity % 1 else int(quantity))


def with_request(mapping: Mapping, tables: dict[str, Table], request: Request) -> Table:
    """Return the table of the orders, with the rows of one more."""
    mapped = mapping.with_role("work")[0]
    table = tables[mapped.name]
    keys = _keys_to_routings(mapping, mapped, table)
    product = _product_column(mapping, table, keys)
    fields, wanted = table.layout.positions, key_of(request.product)
    alike = [row for row, cell in enumerate(table.columns[product]) if key_of(cell) == wanted]
    routed = (cell for other, own in keys.get(product, ()) for cell in _cells(tables[other], own))
    if not alike and (wanted not in map(key_of, routed) or fields.keys() & {"processing", "rate"}):
        raise table.source.error(
            f"--quote: no order and no routing has the product {quote(request.product)}"
        )

    ids = table.cells("id")
    has_steps = bool(fields.keys() & {"step", "operation"})
    rows = [row for row in alike if ids[row] == ids[alike[0]]] if has_steps else alike[:1]
    found = table.take([*range(len(ids)), *(rows or [0])])
    kept = {*_columns_of(table, ("due",)), *(_columns_of(table, _COPIED) if alike else ())}
    kept |= keys.keys() if alike else set()
    units = (column.unit_column for column in mapped.columns.values() if column.unit_column)
    kept |= {position for name in units for position in positions_of(table.layout.names, name)}
    stated: dict[int, Cell] = {fields["id"]: request.id, product: request.product}
    stated |= {
        fields[name]: request.quantity
        for name in ("quantity", "remaining_quantity")
        if name in fields
    }
    for position, cells in found.columns.items():
        if position in stated or position not in kept:
            cells[len(ids) :] = [stated.get(position, "")] * (len(cells) - len(ids))
    return replace(found, is_plain=False)


def _cells(table: Table, name: str) -> list[Cell]:
    return [
        cell
        for position in positions_of(table.layout.names, name)
        for cell in table.columns[position]
    ]


def _columns_of(table: Table, fields: tuple[str, ...]) -> set[int]:
    layout = table.layout
    return {
        k
        for name in fields
        if name in layout.positions
        for k in (layout.positions[name], *layout.joined.get(name, ()))
    }


def _keys_to_routings(
    mapping: Mapping, orders: TableMapping, table: Table
) -> dict[int, list[tuple[str, str]]]:
    """Return, for each column of the orders that is a key, the tables and columns that match it."""
    found: dict[int, list[tuple[str, str]]] = {}
    for mapped in mapping.with_role("work"):
        for own, other in mapped.join.items():
            if other.table == orders.name:
                for position in positions_of(table.layout.names, other.column):
                    if position == table.layout.positions.get("id") and not mapped.optional:
                        raise table.source.error(
                            _refusal(f"each order has its own rows in {quote(mapped.name)}")
                        )
                    found.setdefault(position, []).append((mapped.name, own))
    return found


def _product_column(mapping: Mapping, table: Table, keys: dict[int, list[tuple[str, str]]]) -> int:
    fields, work = table.layout.positions, mapping.with_role("work", "machines")
    others = sorted(keys.keys() - {fields.get("id")})
    product = fields.get("product", others[0] if len(others) == 1 else fields.get("family"))
    is_by_piece = any(
        name in ("rate", "batch") or column.per is not None
        for each in work
        for name, column in each.columns.items()
    )
    if product is None or "id" not in fields:
        raise table.source.error(_refusal("the orders lack an id or a product"))
    if not (is_by_piece and fields.keys() & {"quantity", "remaining_quantity"}):
        raise table.source.error(_refusal("the times do not depend on a quantity"))
    return product


def _refusal(cause: str) -> str:
    return (
        f"--quote cannot make an order from a product, since {cause}. Add it to the list, "
        f"and quote its id"
    )
