"""From files and options to a Shop: through a stated mapping, or else through a guessed one."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import fields, replace
from datetime import datetime
from typing import Any, get_args

from pyaco._intake import instructions, whole_shops
from pyaco._intake.building import columns, priorities
from pyaco._intake.building.calendars import Calendars
from pyaco._intake.building.levels import Levels
from pyaco._intake.building.machine_groups import doubt_near_twins, doubt_slips
from pyaco._intake.building.quoted_product import request_in, with_request
from pyaco._intake.building.resource_tables import header_and_rows
from pyaco._intake.building.setups import EarlierFamilies, Setups
from pyaco._intake.building.sheets import CalendarSheet
from pyaco._intake.building.shop import Builder, Context, hours_of, names_of, tables_of
from pyaco._intake.doubts import OF_A_GUESS, Inquiry, progress_doubts
from pyaco._intake.guess import completion, material_tables, roles, side_tables
from pyaco._intake.guess.proposal import Proposal
from pyaco._intake.guess.vocabulary import is_harmless, may_hold_work_back
from pyaco._intake.mapped_files import MappedFiles
from pyaco._intake.mapping import (
    CALENDAR_ROLES,
    FIELDS,
    MATERIAL_ROLES,
    SIDE_ROLES,
    Mapping,
    TableMapping,
)
from pyaco._intake.opening import OpenFile, Whole, open_file
from pyaco._intake.options import ReadingOptions, Repeats
from pyaco._intake.pins import with_operators
from pyaco._intake.settings import Settings
from pyaco._intake.stored_plans import StoredPlan, has_state, stored_plan
from pyaco._io.formats import job_shops
from pyaco._io.opening import name_of, source_of
from pyaco._io.reading import only_instance
from pyaco._io.source import Options, listing
from pyaco._io.tables import changeovers
from pyaco._io.tables.columns import IGNORE
from pyaco._io.tables.grid import Book, Cell, Grid
from pyaco._io.tables.names import fold
from pyaco._io.tables.table import Table
from pyaco._io.tables.timing import given_origin
from pyaco._model.calendar import ever_closes, zone_named
from pyaco._model.instance import Instance
from pyaco._model.instructions import Instruction
from pyaco._model.record import ColumnUse, Doubt
from pyaco._model.shop import Shop, with_record
from pyaco._model.times import in_zone, instant_of
from pyaco._util import checks
from pyaco._util.errors import InputError, quote

_OF_TABLES = (
    "changeovers",
    "changeover_time",
    "set_up_for",
    "sheet",
    "columns",
    "where",
    "weights",
    "repeats",
)
_MAY_HOLD_BACK = (
    "the column {} may hold work back. Leave those rows out with where, or list it under unused"
)
_USE_OR_SETTLE = "Use one with --columns FIELD=NAME. If none matters, --save-settings keeps that."


class Reader:
    """Reads one shop. After an error, `mapping`, `uses` and `inquiry` have what was found so
    far."""

    def __init__(self, files: Sequence[Any], options: ReadingOptions, settings: Settings) -> None:
        """It checks the options at once, before any file is read. They include the `settings`."""
        self._files, self.options, self._settings = files, options, settings
        self._stated = mapping = settings.mapping
        self.instructions: list[Instruction] = []  # for the next plan, once the shop is read
        self.mapping: Mapping | None = None
        self.inquiry, self.uses = Inquiry(), list[ColumnUse]()
        self.quoted = options.quote  # the id of the order to quote, once the shop is read
        self.needs_dues = True  # whether a list without due times is worth a question
        self.earlier_families: EarlierFamilies = {}
        self.takes_plans_whole = True  # or else one of our plans is read as a list of its rows

        named = [*files, *(table.file for table in (mapping.tables if mapping else ()))]
        first = next((file for file in named if file is not None), None)
        if first is None:
            raise InputError("there is nothing to read. Give a file, or settings that name one")
        self._is_in_memory = isinstance(first, Shop | Instance)
        own = {each.name: getattr(options, each.name) for each in fields(Options)}
        own["format"] = None if options.format in job_shops.FORMATS else options.format
        self.source = source_of([] if self._is_in_memory else first, FIELDS, **own)
        if self._is_in_memory:
            self.source = replace(self.source, name=f"the {type(first).__name__.lower()}")
        if options.repeats is not None:
            checks.one_of("repeats", options.repeats, get_args(Repeats))
        self._weights = priorities.parse_weights(options.weights)
        self._calendars = Calendars.of(options, self.source)

        self._starts_now = str(options.origin or "now").strip().lower() == "now"
        zone = zone_named(self._calendars.timezone) if self._calendars.timezone else None
        start = given_origin(
            replace(self.source, origin="now") if self._starts_now else self.source, zone
        )
        assert start
        self._start = in_zone(start.replace(microsecond=start.microsecond // 1000 * 1000), zone)

    @property
    def doubts(self) -> list[Doubt]:
        """Those that the mapping has not accepted."""
        accepted = self._stated.accepted if self._stated else ()
        return [doubt for doubt in self.inquiry.doubts if doubt.text not in accepted]

    @property
    def paths(self) -> list[str]:
        """The files that are read, and that a plan must not be written over."""
        mapped = [table.file for table in (self.mapping or self._stated or Mapping(())).tables]
        given = [*self._files, *mapped, self.options.changeovers]
        return [os.path.realpath(each) for each in given if isinstance(each, str | os.PathLike)]

    def read(self, carried: Sequence[Instruction] = ()) -> Shop:
        """What is `carried` on from a previous plan holds beside the options."""
        for each in (each for each in carried if each.flag in instructions.HOURS):
            self._calendars.carry(each.flag, each.name, instructions.closure_of(each))
        listed = with_operators(self._shop(), self.options.operators)
        given = instructions.instructions_in(self.options, listed, self.source)
        standing = instructions.still_standing(carried, given, listed, self.source)
        shop = instructions.with_instructions(listed, [*standing, *given], self.source)
        # What a settings file says is said again each day, and must end when it is taken out.
        unsaved = self._settings.unsaved(self.options)
        self.instructions = [*standing, *instructions.instructions_in(unsaved, listed, self.source)]
        self.inquiry.add(progress_doubts(shop))
        record = shop._record
        if self.mapping:
            told = tuple(self.uses), tuple(self.inquiry.joins), tuple(self.inquiry.remarks)
            record = replace(record, uses=told[0], joins=told[1], remarks=told[2])
        doubts = (*record.doubts, *(each for each in self.doubts if str(each) not in shop.doubts))
        return with_record(shop, replace(record, paths=(*record.paths, *self.paths), doubts=doubts))

    def to_save(self) -> tuple[Mapping | None, list[str]]:
        """Return the mapping, and what it leaves open. Doubts that its cells raise are accepted.

        A column is not written off while it may be the answer to a question, or may hold work back.
        """
        questions = self.inquiry.questions.copy()
        if self.mapping is None:
            return None, questions
        kinds = {doubt.kind for doubt in self.inquiry.doubts}
        is_open = bool(questions) or "no due column" in kinds
        stated = {table.name: table.unused for table in (self._stated or Mapping(())).tables}
        tables = []
        for table in self.mapping.tables:
            new = [name for name in table.unused if name not in stated.get(table.name, ())]
            holding = [name for name in new if may_hold_work_back(name)]
            questions += [_MAY_HOLD_BACK.format(quote(name)) for name in holding]
            unsettled = [name for name in new if is_open and not is_harmless(name)] + holding
            tables.append(
                replace(table, unused=tuple(n for n in table.unused if n not in unsettled))
            )
        settled = (doubt.text for doubt in self.inquiry.doubts if doubt.kind not in OF_A_GUESS)
        return Mapping(tuple(tables), tuple(settled)), questions

    def refuse_if_strict(self, doubts: Sequence[str]) -> None:
        if self.options.strict and doubts:
            raise self.source.error(f"--strict allows no doubt. {' '.join(doubts)}")

    def remark_on_columns(self) -> None:
        if used := [f"{use.field} = {quote(use.header)}" for use in self.uses if use.field]:
            self.source.remark(f"read {', '.join(used)}")
        if unused := [use.header for use in self.uses if not use.field]:
            self.source.remark(f"not used in planning: {listing(unused)} (see --columns)")

    def _shop(self) -> Shop:
        if self._is_in_memory:
            if len(self._files) > 1:
                raise InputError(f"{self.source.name} stands alone, and joins no other table")
            return self._from_whole(self._files[0])
        if self._stated:
            return self._by_mapping(self._stated)
        is_alone = len(self._files) == 1
        opened = [open_file(f, self.source, self.options.format, is_alone) for f in self._files]
        if is_alone and has_state(opened[0]):
            opened[0].whole = self._shop_of_plan(stored_plan(opened[0]))
        for file in opened:
            if file.whole is not None and not is_alone:
                raise file.source.error("a file of this format stands alone, and joins no other")
        return (
            self._by_guess(opened) if opened[0].whole is None else self._from_whole(opened[0].whole)
        )

    def _shop_of_plan(self, plan: StoredPlan) -> Shop | None:
        """Return the shop that a plan holds, unless its rows or the options ask for a new one."""
        options, shop = self.options, plan.shop
        assert shop
        is_for_tables = any(getattr(options, name) is not None for name in _OF_TABLES)
        if not self.takes_plans_whole or plan.is_edited or is_for_tables:
            has_hours = any(ever_closes(machine.calendar) for machine in shop.machines)
            if has_hours and not self._calendars.is_stated:
                self.inquiry.doubt("plan without its shop")
            return None
        if options.origin is not None and isinstance(shop.origin, datetime):
            start = instant_of(self._start, shop.origin.tzinfo)
            if any(instant_of(row.start, shop.origin.tzinfo) < start for row in plan.rows):
                self.inquiry.doubt("plan as a list")
        return shop

    def _from_whole(self, whole: Whole) -> Shop:
        source, calendars = self.source, self._calendars
        if source.sheet is not None:
            raise source.error("--sheet does not apply to a file of this format")
        found = whole_shops.only_one(whole, source, self.options.instance)
        if not isinstance(found, Shop):
            found = whole_shops.shop_of(
                only_instance(found, source, self.options.instance), source, calendars
            )
        elif source.changeovers is not None or source.changeover_time is not None:
            raise source.error("its changeovers are its own, and no option can give it others")
        doubt_near_twins((machine.name for machine in found.machines), "machines", self.inquiry)
        steps = (step for order in found.orders for step in order.steps)
        doubt_slips(Counter(name for step in steps for name in step.times), (), self.inquiry)
        if found._record.unlisted:
            self.inquiry.doubt("undeclared machine", *found._record.unlisted)
        shop = whole_shops.with_start(found, source, calendars, self._start)
        hours, groups = hours_of(shop.machines, shop.resources), names_of(shop.machines)
        calendars.doubt(hours, map(str, groups), source, self.inquiry)
        return shop

    def _context(self, book: Book | None) -> Context:
        if self.options.instance is not None:
            raise self.source.error("--instance does not apply to a file of this format")
        return Context(
            self.source,
            self.inquiry,
            self._calendars,
            Setups(self.source, book, self.earlier_families),
            self._start,
            self._starts_now,
            self.options.repeats,
            self._weights,
            {},
        )

    def _by_guess(self, opened: Sequence[OpenFile]) -> Shop:
        found = roles.roles_of(opened)
        context = self._context(next((file.book for file in opened if file.book), None))
        side, doubtful = [], []
        for mapped, grid in found.side:
            context.read_side_table(mapped, grid)
            header, idle = _idle_columns(mapped, grid)
            unused = tuple(columns.name_for(header, position) for position in idle)
            side.append(replace(mapped, unused=unused))
            doubtful += [
                (grid.source.title, name) for name in unused if not side_tables.is_remark(name)
            ]
        of_material = []
        for mapped, table in found.material:
            mapped, names = material_tables.with_columns(mapped, table, self.inquiry)
            of_material.append(mapped)
            doubtful += [(table.source.title, name) for name in names]
        proposal = Proposal(found, context, self.needs_dues)
        unread = [*proposal.unread, *found.unread]
        self._doubt_unused([*proposal.doubtful, *doubtful], _USE_OR_SETTLE)
        self._doubt_unread(
            unread,
            "No key leads to it, or it brings no missing field. When a machine works is read "
            "from a "
            "table called Shifts, Closed or Open.",
        )
        with_rows = Mapping((*proposal.mapping.tables, *of_material))
        self.mapping = mapping = Mapping((*with_rows.tables, *side, *unread))
        loaded = proposal.tables | {mapped.name: table for mapped, table in found.material}
        _, tables = tables_of(with_rows, lambda each: loaded[each.name], self.source, self._start)
        return self._built(mapping, tables, context)

    def _by_mapping(self, stated: Mapping) -> Shop:
        files = MappedFiles(stated, self._files, replace(self.source, columns={}))
        orders = stated.with_role("work")[0].name

        def completed(mapped: TableMapping, table: Table) -> TableMapping:
            if mapped.role == "source":
                return mapped
            if mapped.role in MATERIAL_ROLES:
                own = mapped.columns.items()
                return replace(
                    mapped,
                    columns={f: material_tables.with_unit(c) if f == "lead" else c for f, c in own},
                )
            chosen = completion.with_choices(mapped, table, self.source, mapped.name == orders)
            return completion.with_units(chosen, table)

        mapping, tables = tables_of(files.mapping, files.load, self.source, self._start, completed)
        self.mapping = mapping
        for field, name in self.source.columns.items():
            if name != IGNORE and not any(field in each.columns for each in mapping.tables):
                raise self.source.error(f"--columns: no table has the column {quote(name)}")
        context = self._context(next((f.book for f in files.opened.values() if f.book), None))
        new, whole = [], {each.name: each for each in mapping.tables}
        for mapped in (each for each in mapping.tables if each.name in tables):
            table = tables[mapped.name]
            if isinstance(table, Grid):
                mapped = side_tables.with_columns(mapped, table)
                context.read_side_table(mapped, table)
                header, idle = _idle_columns(mapped, table)
            else:
                header, idle = table.layout.names, columns.free_columns(table)
            unnamed = columns.unnamed_columns(mapping, mapped, header, idle)
            names = tuple(columns.name_for(header, position) for position in unnamed)
            new += [(table.source.title, name) for name in names]
            whole[mapped.name] = replace(mapped, unused=(*mapped.unused, *names))
        self._doubt_unused(new, "Give each a field in the mapping, or list it under unused.")
        chosen = str(self.source.changeovers).casefold()
        others = roles.Roles(taken=set(whole))
        for raw in (each for each in files.unread() if str(each.sheet).casefold() != chosen):
            others.add_unread(raw)
        self.mapping = Mapping((*whole.values(), *others.unread))
        self._doubt_unread(
            others.unread, 'Give each a table in the mapping, if only with role = "source".'
        )
        return self._built(mapping, tables, context)

    def _built(self, mapping: Mapping, loaded: dict[str, Table | Grid], context: Context) -> Shop:
        tables = {name: table for name, table in loaded.items() if isinstance(table, Table)}
        for mapped in (each for each in mapping.tables if each.name in tables):
            self.uses += columns.uses_of(mapping, mapped, tables[mapped.name])
        orders = mapping.with_role("work")[0].name
        request = request_in(self.quoted, tables[orders])
        if request is None:
            return Builder(mapping, tables, context).shop()
        tables[orders], self.quoted = with_request(mapping, tables, request), request.id
        shop = Builder(mapping, tables, context).shop()
        made = [replace(each, due=None) if each.id == request.id else each for each in shop.orders]
        return replace(shop, orders=made)

    def _doubt_unused(self, places: Iterable[tuple[str, str]], remedy: str) -> None:
        """Raise one doubt that names every column in full, with the title of its table."""
        by_table: dict[str, list[str]] = {}
        text = self.source.changeover_time
        levels = Levels(text, self.source).columns if isinstance(text, str) and "=" in text else []
        for title, name in (each for each in places if fold(each[1]) not in map(fold, levels)):
            by_table.setdefault(title, []).append(repr(name))
        if names := "; ".join(f"{', '.join(its)} in {title}" for title, its in by_table.items()):
            self.inquiry.doubt("unused columns", names=names, remedy=remedy)

    def _doubt_unread(self, tables: Iterable[TableMapping], remedy: str) -> None:
        named = (
            f"the sheet {table.sheets[0]!r}" if table.sheets else name_of(table.file)
            for table in tables
        )
        if names := ", ".join(named):
            self.inquiry.doubt("unread tables", names=names, remedy=remedy)


def _idle_columns(mapped: TableMapping, grid: Grid) -> tuple[Sequence[Cell], list[int]]:
    """Return the header of a side table, and the columns that are not read."""
    assert mapped.role in SIDE_ROLES
    if mapped.role in CALENDAR_ROLES:
        sheet = CalendarSheet(mapped, grid)
        return sheet.header, sheet.idle
    is_resources = mapped.role == "resources"
    header = header_and_rows(grid)[0] if is_resources else changeovers.body_of(grid)[1][0][1]
    used = {
        k for each in mapped.columns.values() for k in columns.positions_of(header, each.names[0])
    }
    return header, [k for k, name in enumerate(header) if used and k not in used and name != ""]
