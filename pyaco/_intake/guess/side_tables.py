"""Which field each column of a table of shifts, closures, resources or changeovers holds."""

import re
from collections.abc import Sequence
from dataclasses import replace

from pyaco._intake.building import sheets
from pyaco._intake.building.closure_cells import clock_of, is_when
from pyaco._intake.building.columns import name_for, positions_of
from pyaco._intake.building.resource_tables import header_and_rows
from pyaco._intake.guess.vocabulary import is_harmless, words_of
from pyaco._intake.mapping import CALENDAR_ROLES, FIELDS_BY_ROLE, Column, TableMapping
from pyaco._io.tables import changeovers, names
from pyaco._io.tables.dates import is_date
from pyaco._io.tables.grid import Cell, Grid
from pyaco._io.tables.numbers import is_number, readings_of
from pyaco._io.tables.values import is_value
from pyaco._model.shifts import speaks_of_shifts

_OF_RESOURCES = {
    "resource": "resource resources name person worker employee tool mould mold machine recurso "
    "nombre maquina ressource maschine",
    "count": "count copies headcount cantidad anzahl nombrede",
    "shifts": "shifts shift turnos turno horario schichten horaires",
    "skills": "skills skill habilidades qualifikationen competences",
    "setter": "setter",
    "operator": "operator",
}

_BREAK = r"break|lunch|pause|descanso|comida|almuerzo|dejeuner|almoco|intervalo"
_FROM = r"\b(from|start|starts|begin|first|in|desde|inicio|entrada|von|beginn|anfang|debut|du|de)\b"
_TO = r"\b(to|until|till|through|end|ends|finish|last|out|hasta|fin|salida|bis|ende|au|ate|fim)\b"
# When a row was written, which is not when it holds.
_STAMP = r"entered|created|modified|updated|changed|requested|approved|booked|printed|erfasst|cread"
_WHO = (
    r"(employee|person|worker|operator|setter|staff|crew|vendor|supplier|subcontractor|tool|mou?ld"
    r"|line|who|empleado|operario|trabajador|proveedor|mitarbeiter|lieferant|employe|fournisseur"
    r"|funcionario|fornecedor)( (name|id|no|code))?"
)
_AVAILABLE_HOURS = (
    r"(?=.*(avail|disponib|verfugbar|working|shift)).*(hours|horas|stunden|heures)|^capacit"
)
_SHIFTS_OWN = (
    r"(shift|turno|schicht|equipe|type|kind|holiday|event|occasion)( (name|id|no|number))?"
)


def _is_a_time(cell: Cell) -> bool:
    return clock_of(cell) is not None or is_date(cell) or is_number(cell)


def _has_hours(cell: Cell) -> bool:
    return speaks_of_shifts(str(cell)) and any(map(str.isdigit, str(cell)))


def _is_hours(cell: Cell) -> bool:
    return _is_a_time(cell) or _has_hours(cell)


def _is_dates(cell: Cell) -> bool:
    return is_when(cell) and not readings_of(cell)


def _is_days(cell: Cell) -> bool:
    return sheets.is_days(cell) and not _has_hours(cell)


# A field, the words of its header, and what most of its cells are. The first that fits holds.
_OF_CALENDARS = (
    ("break_from", rf"(?=.*({_BREAK})).*({_FROM}|beginn)", _is_a_time),
    ("break_to", rf"(?=.*({_BREAK})).*({_TO}|ende)", _is_a_time),
    ("break", _BREAK, _has_hours),
    ("from", _FROM, _is_a_time),
    ("to", _TO, _is_a_time),
    ("date", r"\b(dates?|days?|fechas?|dia|datum|tag|data|jour)\b", _is_dates),
    ("days", r"days?\b|\bdias?\b|tage?\b|jours?", _is_days),
    ("hours", r"hours|hrs|horas|stunden|heures|capacit|kapaz|avail", _is_hours),
)


def is_remark(header: Cell) -> bool:
    """Whether a side table's column is known to have no bearing on a plan."""
    return is_harmless(header) or bool(re.fullmatch(_SHIFTS_OWN, words_of(header)))


def with_columns(mapped: TableMapping, grid: Grid) -> TableMapping:
    """Give a side table the columns that its mapping lacks."""
    if mapped.role in CALENDAR_ROLES:
        return _with_calendar_columns(mapped, grid)
    if mapped.columns:
        return mapped
    header: Sequence[Cell]
    if mapped.role == "resources":
        header, unit = header_and_rows(grid)[0], None
        positions = resource_columns(header)
    else:
        positions, unit = changeovers.shape_in_header(grid)
        header = changeovers.body_of(grid)[1][0][1]
        header = [] if positions and is_value(header[positions["time"]]) else header
    columns = {
        field: Column((name_for(header, position),), unit if field == "time" else None)
        for field, position in positions.items()
    }
    return replace(mapped, columns=columns)


def _with_calendar_columns(mapped: TableMapping, grid: Grid) -> TableMapping:
    header, rows = sheets.split_header(grid)
    said = [*mapped.unused, *(column.names[0] for column in mapped.columns.values())]
    taken = {position for name in said for position in positions_of(header, name)}
    claims: dict[str, list[int]] = {}
    for position in (k for k in range(len(header)) if k not in taken and "*" not in said):
        cells = [row[position] for _, row in rows if row[position:] and row[position] != ""]
        if field := _field_of(header[position], cells, mapped.role):
            claims.setdefault(field, []).append(position)
    stamps = [name_for(header, position) for position in claims.pop("stamp", ())]
    if any(len(own) > 1 for field, own in claims.items() if field in ("from", "to", "date")):
        # As with a date and a time for each end, or with several shifts in a row.
        claims = {f: own for f, own in claims.items() if f not in ("from", "to", "date", "hours")}
    columns = {field: Column((name_for(header, own[0]),)) for field, own in claims.items()}
    return replace(mapped, columns=columns | mapped.columns, unused=(*mapped.unused, *stamps))


def _field_of(header: Cell, cells: Sequence[Cell], role: str) -> str | None:
    words = words_of(header)
    if re.search(_STAMP, words):
        return "stamp"
    if names.names_machine(header) or re.fullmatch(_WHO, words):
        return "machine"
    for field, pattern, fits in _OF_CALENDARS:
        is_like = re.search(pattern, words) and 2 * sum(map(fits, cells)) > len(cells)
        if is_like and field in FIELDS_BY_ROLE[role]:
            return field
    return None


def lists_hours_by_date(header: Sequence[Cell]) -> bool:
    """Whether a header has a date and the hours that are to be had then."""
    words = list(map(words_of, header))
    has_hours = any(re.search(_AVAILABLE_HOURS, each) for each in words)
    return has_hours and any(re.fullmatch(r"date|day|fecha|datum|data", each) for each in words)


def resource_columns(header: Sequence[Cell]) -> dict[str, int]:
    keys = [names.key(name) for name in header]
    found = (
        (field, k)
        for field, known in _OF_RESOURCES.items()
        for k, key in enumerate(keys)
        if key in known.split()
    )
    return dict(reversed(list(found)))
