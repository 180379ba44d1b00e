"""Proposing a whole mapping: which table holds the orders, what joins it, and what is left."""

from collections.abc import Sequence
from dataclasses import replace

from pyaco._intake.building import queries
from pyaco._intake.building.assembly import Assembly
from pyaco._intake.building.columns import RowFilter, laid_out, name_for
from pyaco._intake.building.joins import Join
from pyaco._intake.building.shop import Context
from pyaco._intake.doubts import Inquiry
from pyaco._intake.guess import loads, own_plans, unused_columns, wide_tables
from pyaco._intake.guess.drafts import Draft, columns_of
from pyaco._intake.guess.fields import with_fields
from pyaco._intake.guess.joins import Joiner
from pyaco._intake.guess.machine_tables import with_machines_and_groups
from pyaco._intake.guess.roles import Roles
from pyaco._intake.guess.times import settle_basis
from pyaco._intake.guess.vocabulary import claim_of, is_work_centre, kind_of
from pyaco._intake.mapping import STEPS, TIMES, Column, Mapping, TableMapping
from pyaco._io.source import listing
from pyaco._io.tables import columns, names
from pyaco._io.tables.grid import Cell
from pyaco._io.tables.numbers import readings_of
from pyaco._io.tables.table import Table, table_of
from pyaco._util.errors import quote

_OF_A_STEP = {"setup", "wait", "batch", "send_ahead", "longest_wait", "breaks", *TIMES}
_LIKELY_MASS = 100  # a weight beyond this is more likely kilograms than importance


class Proposal:
    """`mapping` has the tables of work and of machines, and `tables` each of them by name.

    `doubtful` has the tables and headers of the unused columns that may matter.
    """

    def __init__(self, roles: Roles, context: Context, needs_dues: bool) -> None:
        self._context, self._source, self._inquiry = context, context.source, context.inquiry
        self._roles = roles
        # By the name of a wide table's query: that table, and its columns of machines.
        self._sources: dict[str, tuple[TableMapping, list[Cell]]] = {}
        self.tables = {mapped.name: table for mapped, table in roles.work}
        orders, *others = drafts = self._drafts()
        join, joined = self._join(orders, others)
        serving = [
            d for d in others if d.base.role == "machines" and d not in joined and join.machines
        ]
        used = [orders, *joined, *serving]

        settle_basis(used, join, self._inquiry)
        self._drop_idle_fields(used, join)
        if roles.material:
            _keep_for_material(used, join)
        if context.setups and "family" not in self._source.columns:
            unused_columns.choose_family(used, join, context.setups.families)
        self._doubt_fields(join)
        unread = [draft for draft in drafts if draft not in used]
        self._ask(drafts, used, unread, join)

        self.unread = [
            replace(self._sources.pop(draft.base.name, [draft.base])[0], role="source")
            for draft in unread
        ]
        for _, headers in self._sources.values() if context.repeats is None else ():
            self._inquiry.doubt("column for each machine", *headers)
        self.doubtful: list[tuple[str, str]] = []
        self.mapping = self._with_unused(used, join, needs_dues and bool(len(join)))

    def _drafts(self) -> list[Draft]:
        """Give each table its fields, and keep only its rows of work. The orders come first."""
        bases = [mapped for mapped, _ in self._roles.work]
        found = [with_fields(table, k == 0) for k, (_, table) in enumerate(self._roles.work)]
        tables = loads.without_unsure_loads(with_machines_and_groups([table for table, _ in found]))
        questions = (its for _, its in found)
        drafts = [
            Draft(*each[:2], questions=each[2])
            for each in zip(bases, tables, questions, strict=True)
        ]
        drafts.insert(0, drafts.pop(self._place_of_orders(drafts)))
        declared = self._declared_machines(drafts)
        rows = RowFilter(self._source)
        for draft in drafts:
            draft.table = rows.apply(draft.table)
            if machines := wide_tables.machine_columns(draft.table, declared):
                self._unpivot(draft, machines, draft is drafts[0])
            draft.claims = columns_of(draft.table)
            draft.base, draft.claims = own_plans.ready_mapping(
                draft.base, draft.table, draft.claims
            )
        for draft in drafts[1:]:
            if draft.fields >= {"machine", "group"} and not draft.fields & {
                "due",
                "product",
                *STEPS,
            }:
                draft.base, draft.used = replace(draft.base, role="machines"), {"machine", "group"}
        return drafts

    def _declared_machines(self, drafts: Sequence[Draft]) -> set[str]:
        tables = [draft.table for draft in drafts[1:] if "machine" in draft.table.layout.positions]
        named = {
            cell for table in tables for cell in table.columns[table.layout.positions["machine"]]
        }
        return self._context.calendars.names | set(map(names.fold, named))

    def _place_of_orders(self, drafts: Sequence[Draft]) -> int:
        """Choose the table with the due times, or else the first. Of several, one without steps."""
        if self._source.sheet is not None:
            return 0
        fields = [draft.table.layout.positions.keys() for draft in drafts]
        dated = [k for k, its in enumerate(fields) if "due" in its]
        whole = [drafts[k].base.sheets for k in dated if fields[k] & set(TIMES)]
        if len(whole) > 1 and all(whole):
            titles = listing(sheets[0] for sheets in whole)
            raise self._source.error(f"any of the sheets [{titles}] may hold the jobs. Use --sheet")
        lists = [
            drafts[k] for k in dated if {"id", "quantity"} <= fields[k] and not fields[k] & STEPS
        ]
        ids = [set(map(str, each.table.cells("id"))) for each in lists]
        if len(lists) > 1 and not set.intersection(*ids):
            titles = listing(each.table.source.title for each in lists)
            raise self._source.error(
                f"any of [{titles}] may hold the orders. Use --sheet, or give only one"
            )
        candidates = dated or [k for k, its in enumerate(fields) if "id" in its] or [0]
        return min(candidates, key=lambda k: bool(dated and fields[k] & STEPS))

    def _unpivot(self, draft: Draft, machines: dict[int, str], holds_orders: bool) -> None:
        """Make the table a source, and go on with what a query makes of it."""
        table, are_choices = draft.table, self._context.repeats == "choices"
        source = replace(draft.base, role="source")
        query = wide_tables.query_for(source.name, table, machines, are_choices, holds_orders)
        draft.base = TableMapping(self._roles.free_name("steps"), query=query)
        headers = [table.layout.names[position] for position in machines]
        self._sources[draft.base.name] = source, headers
        grid = queries.run_query(
            draft.base, {source.name: table}, self._source, self._context.start
        )
        draft.table, draft.questions = with_fields(table_of(grid), is_first=False)

    def _join(self, orders: Draft, others: Sequence[Draft]) -> tuple[Join, list[Draft]]:
        """What the builder will say of these tables is left for it to say."""
        unheard = Inquiry()
        groups = self._context.machine_groups(unheard)
        for draft in (each for each in others if each.base.role == "machines"):
            groups.add_table(draft.table, draft.claims)
        for draft in (orders, *others) if groups.names_clash else ():
            if "group" not in draft.fields and is_work_centre(draft.header("machine")):
                draft.claims["group"] = draft.claims.pop("machine")
        orders.used = orders.fields - _given_for_each_step(orders, others)
        mapped = orders.mapped()
        assembly = Assembly(
            mapped, laid_out(mapped, orders.table), groups, self._context.start, unheard
        )
        if self._source.sheet is not None:  # another list of orders is not a part of this one
            others = [draft for draft in others if not {"due", "processing"} <= draft.fields]
        joined = Joiner(assembly, self._context.repeats is not None, self._inquiry).join_all(others)
        return assembly.join, joined

    def _drop_idle_fields(self, drafts: Sequence[Draft], join: Join) -> None:
        """A product only leads to other tables, a weight outranks a priority, the family is
        chosen by the changeovers unless there are loads, and people
        count only beside a table of resources."""
        keys = {each for draft in drafts for each in draft.join.values()}
        for draft in drafts:
            idle = {"priority"} if "weight" in join.fields else set()
            idle |= set() if "capacity" in join.fields else {"family", "size"}
            idle |= set() if self._context.resources else {"setter", "operator", "crew"}
            product = draft.header("product")
            if product not in draft.join and (draft.base.name, product) not in keys:
                idle.add("product")
            draft.used -= idle - self._source.columns.keys()

    def _doubt_fields(self, join: Join) -> None:
        orders, header = join.members[0], join.header("weight")
        most = max(
            (min(readings_of(cell), default=0) for cell in set(join.cells("weight"))), default=0
        )
        is_bare = names.key(header) in ("weight", "peso", "gewicht", "poids")
        if is_bare and most > _LIKELY_MASS and "weight" not in self._source.columns:
            self._inquiry.doubt("mass as weight", header, most=most)
        loads.doubt_sizes(join, self._inquiry)
        if self._context.repeats is None and (unlike := unused_columns.with_unlike_choices(join)):
            self._inquiry.doubt("choice or both", *unlike)
        has_routings = join.fields & STEPS and not orders.fields & STEPS
        if has_routings and len(set(orders.rows.tolist())) < len(join):
            for field in sorted(orders.fields & {"processing", "remaining_time", "setup"}):
                self._inquiry.doubt("order's time for each step", join.header(field), field=field)

    def _ask(
        self, drafts: Sequence[Draft], used: Sequence[Draft], unread: Sequence[Draft], join: Join
    ) -> None:
        """A table's rival columns are a question only if it gives that field."""
        for field, column in self._source.columns.items():
            if column != columns.IGNORE and not any(field in draft.fields for draft in drafts):
                there = columns.what_there_is([n for d in drafts for n in d.table.layout.names])
                self._inquiry.ask(
                    drafts[0].table.source, f"there is no column {quote(column)}; {there}"
                )
        for draft in used:
            for question in draft.mapped().questions.values():
                self._inquiry.ask(draft.table.source, question)
        for draft in unread if len(join) and not join.fields & set(TIMES) else ():
            if draft.fields & set(TIMES):
                there = columns.what_there_is(draft.table.layout.names)
                cause = f"it has the times, but shares no key with the orders; {there}"
                self._inquiry.ask(draft.table.source, cause)

    def _with_unused(self, drafts: Sequence[Draft], join: Join, needs_dues: bool) -> Mapping:
        mapping = Mapping(tuple(draft.mapped() for draft in drafts))
        free: list[tuple[Table, int]] = []
        tables = []
        for mapped, draft in zip(mapping.tables, drafts, strict=True):
            table, header = draft.table, draft.table.layout.names
            unused = unused_columns.unused_in(mapping, mapped, table)
            free += [(table, position) for position in unused if position < len(header)]
            self.doubtful += [
                (table.source.title, name_for(header, position))
                for position in unused
                if position >= len(header) or unused_columns.may_matter(table, position, join)
            ]
            # Where a question is open, its rival column must not be settled as unused.
            names_unused = () if mapped.questions else tuple(name_for(header, k) for k in unused)
            tables.append(replace(mapped, unused=names_unused))
        if len(join):
            unused_columns.ask_for_missing(free, join, needs_dues, self._inquiry)
        return Mapping((*(source for source, _ in self._sources.values()), *tables))


def _keep_for_material(drafts: Sequence[Draft], join: Join) -> None:
    """A bill of materials needs the product and the quantity, even if the times do not."""
    for field in "product", "quantity":
        member = join.member_with(field)
        for draft in (each for each in drafts if member and each.base.name == member.mapped.name):
            draft.used.add(field)
    orders, header = drafts[0], drafts[0].table.layout.names
    if (
        "quantity" not in join.fields
        and orders.table.source.columns.get("quantity") == columns.IGNORE
    ):
        claims = {
            k: claim_of(header[k], kind_of(cells)) for k, cells in orders.table.columns.items()
        }
        for position in [k for k, claim in claims.items() if claim and claim.field == "quantity"][
            :1
        ]:
            orders.claims["quantity"] = Column((name_for(header, position),))
            orders.used.add("quantity")


def _given_for_each_step(orders: Draft, others: Sequence[Draft]) -> set[str]:
    """Return the fields in which a routing outranks the orders' own column."""
    outranked: set[str] = set()
    keys = orders.fields & {"id", "product"}
    for routing in () if orders.fields & STEPS else others:
        if routing.fields & keys and routing.fields & STEPS:
            outranked |= routing.fields & _OF_A_STEP
            if "id" in routing.fields:  # beside a product, a quantity is more likely that of a part
                outranked |= routing.fields & {"quantity", "remaining_quantity", "done_quantity"}
            if "machine" in routing.fields and not _has_whole_routes_by_machine(routing.table):
                outranked.add("machine")
    return outranked


def _has_whole_routes_by_machine(table: Table) -> bool:
    """If so, an order's own machine chooses among them, and loses no step by that."""
    positions = table.layout.positions
    owners = table.cells("id" if "id" in positions else "product")
    steps = table.cells("step" if "step" in positions else "operation")
    routes: dict[object, set[object]] = {}
    on_machine: dict[tuple[object, object], set[object]] = {}
    for owner, step, machine in zip(owners, steps, table.cells("machine"), strict=True):
        routes.setdefault(owner, set()).add(step)
        on_machine.setdefault((owner, machine), set()).add(step)
    return all(its == routes[owner] for (owner, _), its in on_machine.items())
