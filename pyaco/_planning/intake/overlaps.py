"""Where the orders and their steps are in two tables, and either could answer for a field."""

from collections.abc import Sequence
from dataclasses import replace

from pyaco._io.tables.table import Table
from pyaco._planning.intake.inquiry import Inquiry
from pyaco._planning.intake.joining import STEPS, TIMES, Join, key_of, picked
from pyaco._planning.intake.routing import step_field
from pyaco._util.errors import quote

_OF_A_STEP = {"setup", "wait", "batch", *TIMES}


def yielding_to_steps(orders: Table, others: Sequence[Table], inquiry: Inquiry) -> Table:
    """The orders, without the fields that another table has for each of their steps."""
    positions = dict(orders.layout.positions)
    keys = positions.keys() & {"id", "product"}
    linked = (table for table in others if table.layout.positions.keys() & keys)
    routings = [table for table in linked if table.layout.positions.keys() & STEPS]
    for table in () if positions.keys() & STEPS else routings:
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
    joined = {field: its for field, its in orders.layout.joined.items() if field in positions}
    return replace(orders, layout=orders.layout._replace(positions=positions, joined=joined))


def _has_whole_routes_by_machine(table: Table) -> bool:
    """Then an order's own machine chooses among them, and loses no step by that."""
    positions = table.layout.positions
    owners = next((table.cells(f) for f in ("id", "product") if f in positions), None)
    steps = table.cells("step" if "step" in positions else "operation")
    routes: dict[object, set[object]] = {}
    on_machine: dict[tuple[object, object], set[object]] = {}
    for row, (step, machine) in enumerate(zip(steps, table.cells("machine"), strict=True)):
        owner = owners[row] if owners else None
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
        for field in ("release", "quantity"):
            if (
                field not in member.table.layout.positions
                or field not in join.fields - member.fields
            ):
                continue
            pairs = set(
                zip(join.cells(field), picked(member.table.cells(field), member.rows), strict=True)
            )
            if any(own != "" and key_of(own) not in ("1", key_of(used)) for used, own in pairs):
                inquiry.doubt(
                    f"{quote(member.table.layout.name_of(field))} in {member.table.source.name} is "
                    f"not used, though it differs from {quote(join.header(field))}, which is."
                )
