"""What a stated mapping leaves open, and what --columns lays over it."""

from dataclasses import replace

from pyaco._intake.building.columns import laid_out
from pyaco._intake.guess.drafts import columns_of
from pyaco._intake.guess.fields import by_choice
from pyaco._intake.mapping import TableMapping
from pyaco._io.source import Source
from pyaco._io.tables.columns import IGNORE, Layout
from pyaco._io.tables.table import Table


def with_units(mapped: TableMapping, table: Table) -> TableMapping:
    """Give a column without a unit the one in its header. "Setup (min)" is never in hours.

    The header also says what a yes and a no mean in a column of breaks.
    """
    guessed, columns = columns_of(laid_out(mapped, table)), dict(mapped.columns)
    for field, column in columns.items() if not table.source.time_unit else ():
        columns[field] = replace(column, unit=column.unit or guessed[field].unit)
    if (breaks := columns.get("breaks")) and not (breaks.yes or breaks.no):
        columns["breaks"] = replace(breaks, yes=guessed["breaks"].yes, no=guessed["breaks"].no)
    return replace(mapped, columns=columns)


def with_choices(
    mapped: TableMapping, table: Table, source: Source, is_first: bool
) -> TableMapping:
    """Use the columns that --columns names, where this table has them."""
    positions, joined, _ = by_choice(table.layout.names, source, is_first)
    chosen = columns_of(replace(table, layout=Layout(positions, table.layout.names, joined)))
    columns, unused = dict(mapped.columns), mapped.unused
    for field, name in source.columns.items():
        old, new = columns.get(field), chosen.get(field)
        if old and (name == IGNORE or (new and new.names != old.names)):
            unused += columns.pop(field).names
        if new and field not in columns:
            columns[field] = replace(new, per=old.per if old else None)
    return replace(mapped, columns=columns, unused=unused)
