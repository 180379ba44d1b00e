"""Where the orders and their steps are in two tables, and either could answer for a field."""

from collections.abc import Sequence

from pyaco._intake.build.joins import STEPS, TIMES, Join, Member, key_of, picked
from pyaco._intake.build.orders import step_field
from pyaco._intake.doubts import Inquiry
from pyaco._io.tables.table import Table
from pyaco._util.errors import quote

_OF_A_STEP = {"setup", "wait", "batch", *TIMES}


def yielding_to_steps(orders: Table, others: Sequence[Table], inquiry: Inquiry) -> Table:
    """The orders, without the fields that another table has for each of their steps."""
    positions = dict(orders.layout.positions)
    if positions.keys() & STEPS:
        return orders
    keys = positions.keys() & {"id", "product"}
    linked = (table for table in others if table.layout.positions.keys() & keys)
    routings = [table for table in linked if table.layout.positions.keys() & STEPS]
    for table in routings:
        theirs = table.layout.positions.keys()
        outranked = theirs & _OF_A_STEP
        if "id" in theirs:  # beside a product, a quantity is more likely that of a part
            outranked |= theirs & {"quantity", "remaining_quantity"}
        if "machine" in theirs and not _has_whole_routes_by_machine(table):
            outranked.add("machine")
        for field in sorted(outranked & positions.keys()):
            header = quote(orders.layout.name_of(field))
            say = inquiry.doubt if field == "machine" else inquiry.tell
            say(f"{header} is not used, since {table.source.name} has it for each step.")
            del positions[field]
    return orders.with_positions(positions)


def _has_whole_routes_by_machine(table: Table) -> bool:
    """Then an order's own machine chooses among them, and loses no step by that."""
    positions = table.layout.positions
    owners = table.cells("id" if "id" in positions else "product")
    steps = table.cells("step" if "step" in positions else "operation")
    routes: dict[object, set[object]] = {}
    on_machine: dict[tuple[object, object], set[object]] = {}
    for owner, step, machine in zip(owners, steps, table.cells("machine"), strict=True):
        routes.setdefault(owner, set()).add(step)
        on_machine.setdefault((owner, machine), set()).add(step)
    return all(its == routes[owner] for (owner, _), its in on_machine.items())


def doubt_overlaps(join: Join, inquiry: Inquiry) -> None:
    orders, steps = join.members[0], step_field(join)
    if steps and steps not in orders.fields and len(set(orders.rows.tolist())) < len(join):
        for field in sorted(orders.fields & {"processing", "remaining_time", "setup"}):
            inquiry.doubt(
                f"{quote(join.header(field))} is given once for an order, and counts in full for "
                f"each of its steps. To do without it, use --columns {field}=_."
            )
    for member in join.members[1:]:
        unused = (join.fields - member.fields) & member.table.layout.positions.keys()
        for field in ("release", "quantity"):
            if field in unused and _differs(member, field, join):
                inquiry.doubt(
                    f"{quote(member.table.layout.name_of(field))} in {member.table.source.name} is "
                    f"not used, though it differs from {quote(join.header(field))}, which is."
                )


def _differs(member: Member, field: str, join: Join) -> bool:
    its_cells = picked(member.table.cells(field), member.rows)
    pairs = set(zip(join.cells(field), its_cells, strict=True))
    return any(own != "" and key_of(own) not in ("1", key_of(used)) for used, own in pairs)
