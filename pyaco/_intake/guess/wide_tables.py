"""A table with a column of times for each machine, which a query turns into a row for each."""

from pyaco._intake.building.columns import name_for
from pyaco._intake.building.query_text import quoted
from pyaco._intake.guess.vocabulary import Kind, kind_of, machine_in
from pyaco._intake.mapping import STEPS
from pyaco._io.tables import names
from pyaco._io.tables.table import Table


def machine_columns(table: Table, declared: set[str]) -> dict[int, str]:
    """Return the machine of each such column, if there are several. `declared` are folded."""
    layout = table.layout
    if layout.positions.keys() & {"machine", *STEPS} or "processing" in table.source.columns:
        return {}
    taken = table.with_positions({f: k for f, k in layout.positions.items() if f != "processing"})
    found = {}
    for position in (k for k in taken.layout.unused if k in table.columns):
        header = name_for(layout.names, position)
        bare = header.partition("(")[0].strip()
        machine = bare if names.fold(bare) in declared else machine_in(header)
        if machine and kind_of(table.columns[position]) in (Kind.NUMBER, Kind.SPAN, Kind.EMPTY):
            found[position] = machine
    units = {names.unit_of(layout.names[position]) for position in found}
    is_wide = len(found) > 1 and len(set(found.values())) == len(found) and len(units) == 1
    return found if is_wide else {}


def query_for(
    name: str, table: Table, machines: dict[int, str], are_choices: bool, holds_orders: bool
) -> str:
    """Write the query. Its own headers are words that the guess knows."""
    header = [str(each) for each in table.layout.names]
    unit = names.unit_of(header[min(machines)])
    basis = " each" if names.says_per_piece(header[min(machines)]) else ""
    time = quoted(f"Processing time{basis}" + (f" ({unit})" if unit else ""))
    listed = ", ".join(
        f"{quoted(header[k])} AS {quoted(machine)}" for k, machine in machines.items()
    )
    order = ", ".join("'" + machine.replace("'", "''") + "'" for machine in machines.values())
    step = "1" if are_choices else f"list_position([{order}], Machine)"
    ids = _ids_for(table) if holds_orders and "id" not in table.layout.positions else ""
    return (
        f"SELECT {ids}* EXCLUDE (line), {step} AS Step\n"
        f"FROM (SELECT rowid AS line, * FROM {quoted(name)})\n"
        f"UNPIVOT ({time} FOR Machine IN ({listed}))\n"
        "ORDER BY line, Step\n"
    )


def _ids_for(table: Table) -> str:
    """Its only column of text gives them, if that tells the rows apart. Else they are counted."""
    texts = [k for k, cells in table.columns.items() if kind_of(cells) is Kind.TEXT]
    if len(texts) == 1 and len(set(table.columns[texts[0]]) - {""}) == len(table.lines):
        return f"{quoted(table.layout.names[texts[0]] or f'column{texts[0] + 1}')} AS id, "
    return "line + 1 AS id, "
