"""What each file and sheet is for: work, a calendar, changeovers, material, or nothing known."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath

from pyaco._intake.guess import material_tables, side_tables
from pyaco._intake.guess.fields import names_fields
from pyaco._intake.guess.own_plans import added_columns
from pyaco._intake.guess.vocabulary import IF_THERE_ARE_LOADS, claim_of
from pyaco._intake.mapping import TableMapping
from pyaco._intake.opening import OpenFile, RawTable, stacked
from pyaco._io.formats import books
from pyaco._io.source import listing
from pyaco._io.tables import changeovers, names
from pyaco._io.tables.grid import Grid, filled
from pyaco._io.tables.table import Table
from pyaco._model.plan_columns import STATE_SHEET

# The sheets, or files, that go by their names.
_TITLES = {
    "shifts": "shifts workinghours turnos horario horarios schichten arbeitszeiten horaires "
    "roster rota",
    "closed": "closed closeddays closures holidays festivos cierres cerrado diascerrados feiertage "
    "geschlossen fermetures joursferies feriados",
    "open": "open overtime extrahours horasextra horasextras abierto uberstunden mehrarbeit "
    "heuressup",
    "changeovers": f"{changeovers.SHEET_NAMES} changeovermatrix changeovertable setupmatrix",
}


@dataclass
class Roles:
    """The tables of some files, sorted. Each has a mapping with only its name and its place."""

    work: list[tuple[TableMapping, Table]] = field(default_factory=list)
    side: list[tuple[TableMapping, Grid]] = field(default_factory=list)
    material: list[tuple[TableMapping, Table]] = field(default_factory=list)
    unread: list[TableMapping] = field(default_factory=list)
    taken: set[str] = field(default_factory=set)

    def free_name(self, wanted: str) -> str:
        """Return a name for a table that needs no quotes in TOML, and that no other has."""
        stem = re.sub(r"[^a-z0-9]+", "_", names.fold(wanted)).strip("_")[:30] or "table"
        name = next(n for k in range(1, 10**6) if (n := stem + f"_{k}" * (k > 1)) not in self.taken)
        self.taken.add(name)
        return name

    def _mapped(self, raws: Sequence[RawTable], role: str = "work") -> TableMapping:
        sheet_titles = tuple(raw.sheet for raw in raws if raw.sheet is not None)
        name = self.free_name(sheet_titles[0] if len(sheet_titles) == 1 else _stem_of(raws[0]))
        return TableMapping(name, role, raws[0].file, sheet_titles)

    def add_work(self, raws: Sequence[RawTable], file: OpenFile) -> None:
        table = stacked([raw.table(names_fields) for raw in raws], file.source)
        self.work.append((self._mapped(raws), table))

    def add_side(self, raw: RawTable, role: str) -> None:
        for other, grid in self.side:
            if other.role == role == "changeovers":
                raise raw.source.error(
                    f"it and {grid.source.name} are for the same purpose. Keep one"
                )
        self.side.append((side_tables.with_columns(self._mapped([raw], role), raw.grid), raw.grid))

    def add_material(self, raw: RawTable, role: str) -> None:
        table = raw.table(lambda header, _: material_tables.fits(header, role))
        self.material.append((self._mapped([raw], role), table))

    def add_unread(self, raw: RawTable) -> None:
        self.unread.append(self._mapped([raw], "source"))


def _stem_of(raw: RawTable) -> str:
    return PurePath(str(raw.file)).stem if isinstance(raw.file, str | PurePath) else "table"


def roles_of(files: Sequence[OpenFile]) -> Roles:
    """--sheet speaks of the first workbook."""
    found = Roles()
    first_book = next((file for file in files if file.book), None)
    of_material = _tables_of_material(files)
    for each in of_material:
        found.add_material(*each)
    for file in files:
        raws = [raw for raw in file.tables if not any(raw is other for other, _ in of_material)]
        if file.tables and not raws:
            continue
        if file.book:
            _add_book(found, file, raws, file.source.heed("sheet") if file is first_book else None)
        elif len(files) > 1 and (role := _role_of(file.tables[0])):
            found.add_side(file.tables[0], role)
        else:
            found.add_work(file.tables, file)
    source = files[0].source
    if source.sheet is not None and first_book is None:
        raise source.error("--sheet does not apply to a file of this format")
    if not found.work:
        raise source.error("there are no orders in it")
    return found


def _tables_of_material(files: Sequence[OpenFile]) -> list[tuple[RawTable, str]]:
    """Stock and receipts mean something only beside a bill of materials."""
    raws = [raw for file in files for raw in file.tables if not raw.is_hidden]
    roles = (
        material_tables.role_of(raw.sheet or _stem_of(raw), [cells for _, cells in raw.head[:5]])
        for raw in raws
    )
    found = [(raw, role) for raw, role in zip(raws, roles, strict=True) if role]
    return found if len(found) < len(raws) and any(role == "uses" for _, role in found) else []


def _role_by_title(raw: RawTable) -> str | None:
    """A file's name may have other words before it, as plant_2_shifts.csv has."""
    stem = _stem_of(raw)
    titles = [raw.sheet] if raw.sheet is not None else [stem, re.split(r"[\W_]+", stem)[-1]]
    roles = (
        role for t in titles for role, known in _TITLES.items() if names.key(t) in known.split()
    )
    return next(roles, None)


def _role_of(raw: RawTable) -> str | None:
    """None for a table of work. A sheet called Open or Closed may just as well hold orders."""
    top = [cells for _, cells in raw.head[:3]]
    fields = {claim.field for cells in top for name in cells if (claim := claim_of(name))}
    if {"id", "due"} <= fields or ({"id", "processing"} <= fields and raw.has_header(names_fields)):
        return None
    if (
        not _role_by_title(raw)
        and "id" not in fields
        and any(map(side_tables.lists_hours_by_date, top))
    ):
        return "shifts"
    if not _role_by_title(raw) and _lists_resources(raw):
        return "resources"
    has_pairs = any(map(changeovers.names_ends, top)) and fields & {"processing", "setup"}
    return _role_by_title(raw) or ("changeovers" if has_pairs else None)


def _lists_resources(raw: RawTable) -> bool:
    """It says more of them than their names, and nothing of groups or of times."""
    header = next((cells for _, cells in raw.head if filled(cells)[1:]), ())
    found = side_tables.resource_columns(header)
    others = (claim_of(name) for k, name in enumerate(header) if k not in found.values())
    return (
        "resource" in found
        and len(found) > 1
        and not any(
            each and each.field != "id" and each.rank < IF_THERE_ARE_LOADS for each in others
        )
    )


def planned_sheets(file: OpenFile) -> list[RawTable]:
    """List the sheets with the rows of one of our own plans."""
    return [raw for raw in file.tables if raw.head and added_columns(raw.head[0][1])]


def _add_book(
    found: Roles, file: OpenFile, raws: Sequence[RawTable], sheet: str | int | None
) -> None:
    assert file.book
    source = file.source
    if sheet is not None:
        title = books.named_sheet(file.book, sheet, source)
        if not (chosen := [raw for raw in raws if raw.sheet == title]):
            raise source.on_sheet(title).error("there are no jobs in it")
        found.add_work(chosen, file)
    else:
        books.visible_heads(file.book, source)  # which refuses a workbook without any
        if chosen := [raw for raw in planned_sheets(file) if not raw.is_hidden]:
            found.add_work(chosen, file)
    is_a_plan = bool(chosen) and sheet is None
    unknown = []
    for raw in raws:
        if raw in chosen or str(source.changeovers).casefold() == str(raw.sheet).casefold():
            continue
        if raw.is_hidden or (is_a_plan and not _role_by_title(raw)):
            unknown.append(raw)
        elif role := _role_of(raw):
            found.add_side(raw, role)
        elif source.rows or raw.has_header(names_fields) or any(_claims_in_plain_header(raw)):
            found.add_work([raw], file)
        else:
            unknown.append(raw)
    visible = [raw for raw in unknown if not raw.is_hidden]
    if not found.work and len(visible) > 1:
        titles = listing(raw.sheet for raw in visible)
        raise source.error(f"any of the sheets [{titles}] may hold the jobs. Use --sheet")
    for raw in unknown:
        if not found.work and raw in visible:
            found.add_work([raw], file)
        elif raw.sheet != STATE_SHEET and (not is_a_plan or _may_list_orders(raw)):
            found.add_unread(raw)


def _may_list_orders(raw: RawTable) -> bool:
    """A plan's other sheets only report on its rows, and none of them has an order's work."""
    top = (name for _, cells in raw.head[:1] for name in cells)
    fields = {claim.field for name in top if (claim := claim_of(name))}
    return "id" in fields and bool(fields & {"quantity", "machine", "product", "rate"})


def _claims_in_plain_header(raw: RawTable) -> Iterator[object]:
    return map(claim_of, raw.plain_header[1] if raw.plain_header else ())
