"""What a table's headers say of how its times are written."""

from pyaco._io.tables import names
from pyaco._io.tables.dates import is_date
from pyaco._io.tables.table import Table
from pyaco._io.tables.timing import DURATIONS, MOMENTS, Form


def forms_in_header(table: Table, has_unit: bool) -> dict[str, Form]:
    """Return the form of each field of time. `has_unit` says that the jobs have a unit anyway."""
    layout = table.layout
    fields = [field for field in (*DURATIONS, *MOMENTS) if field in layout.positions]
    moments = (table.columns[layout.positions[field]] for field in fields if field in MOMENTS)
    has_dates = any(is_date(next(filter(None, cells), "")) for cells in moments)
    # In "due day" the day is a unit only if the cells count days.
    may_count = not has_dates and (has_unit or names.unit_of(layout.name_of("processing")))
    forms = {}
    for field in fields:
        header = layout.name_of(field)
        is_moment = field in MOMENTS
        unit_of = names.counting_unit_of if is_moment and may_count else names.unit_of
        clock = next((each for each in ("hh:mm", "mm:ss") if each[1:] in names.fold(header)), None)
        forms[field] = Form(unit_of(header), clock, is_moment and names.says_date(header))
    return forms
