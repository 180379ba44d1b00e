"""From the tables of work to one join of the rows that are still to be planned."""

from dataclasses import replace
from datetime import datetime

import numpy as np

from pyaco._intake.building import statuses
from pyaco._intake.building.joins import Join, Key, Match, Member, key_between, key_of
from pyaco._intake.building.machine_groups import MachineGroups
from pyaco._intake.building.statuses import State
from pyaco._intake.doubts import Inquiry
from pyaco._intake.mapping import PROGRESS, STEPS, Reference, TableMapping
from pyaco._io.tables import columns
from pyaco._io.tables.table import Table
from pyaco._model.shop import MAX_MODES, MAX_STEPS
from pyaco._util.arrays import Ticks
from pyaco._util.display import counted, first_few
from pyaco._util.errors import quote

_MAY_MULTIPLY = {"machine", *STEPS}  # only these make several partners of one row mean something


class Assembly:
    """Joins one table at a time. What a table says is over needs no partner in the later ones."""

    def __init__(
        self,
        mapped: TableMapping,
        orders: Table,
        groups: MachineGroups,
        start: datetime,
        inquiry: Inquiry,
    ) -> None:
        self._groups, self._start, self._inquiry = groups, start, inquiry
        self._states: list[Ticks] = []  # by member, and by row of its table
        self.gone = set(orders.left_out)  # the ids of the rows that were left out
        self.done: list[Join] = []  # the rows that were left out as done
        rows = np.arange(len(orders.lines))
        self.join = Join((Member(mapped, orders, rows, frozenset(mapped.columns)),))
        self._take(self.join)

    @property
    def states(self) -> Ticks:
        """The state of each row. That an order has started says nothing of a step with a status."""
        found = np.zeros(len(self.join), np.int64)
        for states, member in zip(self._states, self.join.members, strict=True):
            if member.fields & PROGRESS:
                found[found == State.STARTED] = State.UNSAID
            found = np.maximum(found, states[member.rows])
        return found

    def spread_groups(self) -> None:
        """Where the work names only groups, take their machines."""
        if self.join.machines is None and "group" in self.join.fields:
            self.join = self._groups.spread(self.join)

    def add(self, mapped: TableMapping, table: Table, has_repeats: bool) -> Match:
        """Join a table. `has_repeats` says that the user has told what several partners mean."""
        if mapped.role == "machines" or self._is_by_machine(mapped):
            self.spread_groups()
        match = Match(self.join, table, self._keys(self.join, mapped, table))
        fields = self._fields_brought(mapped, match)
        if fields == {"predecessors"}:
            match.table = _with_lists_of_predecessors(match)
        if not fields & _MAY_MULTIPLY:
            self._keep_one_partner(match, fields, has_repeats)
        count = sum(len(match.partners.get(key, ())) for key in match.left)
        if count > MAX_MODES:
            cause = f"joined by {match.by} it would give {count:,} rows; the limit is {MAX_MODES:,}"
            raise table.source.error(cause)
        if not mapped.optional and (lonely := match.lonely()):
            source = self.join.member_called(match.keys[-1].other.table).table.source
            remedy = "Add them there, or leave them out with --where"
            self._inquiry.ask(source, f"{table.source.name} has no row for the {lonely}. {remedy}")
        if strangers := match.strangers(self.gone):
            named = f"{counted(len(strangers), 'key')} of {table.source.name}"
            table.source.remark(f"no order uses {named}: {first_few(strangers, 5)}")
        purpose = ", ".join(sorted(fields)) or "a key to another table"
        self._inquiry.joins.append(f"{table.source.name} by {match.by}, for {purpose}")
        if fields & {"wait", "longest_wait"}:  # which count after a step that is done, too
            self.done = [
                Match(done, table, self._keys(done, mapped, table)).grown(mapped, fields)
                for done in self.done
                if self._reaches(done, mapped)
            ]
        self._take(match.grown(mapped, fields))
        return match

    def _reaches(self, join: Join, mapped: TableMapping) -> bool:
        names = {member.mapped.name for member in join.members}
        return bool(mapped.join) and all(other.table in names for other in mapped.join.values())

    def _is_by_machine(self, mapped: TableMapping) -> bool:
        """Whether a table's column of machines is matched with a column of groups."""
        own = mapped.columns["machine"].names[0] if "machine" in mapped.columns else ""
        return own in mapped.join

    def _keys(self, join: Join, mapped: TableMapping, table: Table) -> list[Key]:
        """A table of machines that declares no join is matched by machine."""
        pairs = mapped.join
        if not pairs:
            field = "machine" if "machine" in self.join.fields else "group"
            if not (member := self.join.member_with(field)):
                raise table.source.error("it has times by machine, but no step names a machine")
            own = mapped.columns.get("machine") or mapped.columns["group"]
            pairs = {own.names[0]: Reference(member.mapped.name, self.join.column(field).names[0])}
        return [key_between(join, other, table, own) for own, other in pairs.items()]

    def _fields_brought(self, mapped: TableMapping, match: Match) -> frozenset[str]:
        fields = set(mapped.columns) - (
            {"machine", "group"} if mapped.role == "machines" else set()
        )
        keys = {key.own for key in match.keys}
        for field in sorted((fields & self.join.fields) - PROGRESS):
            if not keys & {field, *mapped.columns[field].names}:
                other = self.join.member_with(field)
                assert other
                both = f"both {quote(other.mapped.name)} and {quote(mapped.name)}"
                raise match.table.source.error(f"the mapping takes {field} from {both}. Keep one")
            fields.remove(field)
        return frozenset(fields)

    def _keep_one_partner(self, match: Match, fields: frozenset[str], has_repeats: bool) -> None:
        """Partners that differ only in unused columns count once. Others multiply the work."""
        table, wanted = match.table, set(match.left)
        cells = [table.cells(field) for field in sorted(fields)]
        has_asked = False
        for key, rows in match.partners.items():
            if len(rows) > 1:
                distinct = {tuple(column[row] for column in cells): row for row in rows[::-1]}
                rows[:] = sorted(distinct.values())
            if len(rows) > 1 and not has_repeats:
                if key in wanted and not has_asked:
                    has_asked = True
                    self._inquiry.ask(
                        table.source,
                        f"{table.source.span([table.lines[row] for row in rows])} have the same "
                        f"{match.by}, so a join would multiply the work. If they are steps, name "
                        "their column with --columns step=NAME, or use --repeats steps; else keep "
                        f"one with --where ({columns.what_there_is(table.layout.names)})",
                    )
                del rows[1:]

    def _take(self, join: Join) -> None:
        """Go on with this join, without the rows that its newest table says are over."""
        member = join.members[-1]
        states = np.zeros(len(member.table.lines) + 1, np.int64)
        self._states.append(states)
        if member.fields & PROGRESS:
            rows = np.unique(member.rows[member.rows >= 0])
            states[rows] = statuses.states_of(
                member.mapped, member.table, rows, self._start, self._inquiry
            )
            own = states[member.rows]
            is_over = (own >= State.DONE) | _is_done_elsewhere(join, own)
            self.gone |= set(map(str, join.take(np.flatnonzero(is_over)).cells("id"))) - {""}
            self.done.append(join.take(np.flatnonzero(own == State.DONE)))
            join = join.take(np.flatnonzero(~is_over))
        _check_count_of_steps(join)
        is_unspread = join.machines is None and "machine" in join.fields
        self.join = self._groups.spread(join) if is_unspread else join


def _check_count_of_steps(join: Join) -> None:
    """Refuse a list that is surely too long, before the slow work of making its orders."""
    if len(join) > MAX_STEPS:
        orders = join.cells("id") if "id" in join.fields else join.members[0].rows.tolist()
        labels = (map(key_of, join.cells(field)) for field in STEPS & join.fields)
        if len(set(zip(orders, *labels, strict=True))) > MAX_STEPS:
            raise join.members[0].table.source.error(f"more than the limit of {MAX_STEPS:,} steps")


def _is_done_elsewhere(join: Join, states: Ticks) -> np.ndarray:
    """A step that is done on one of its machines is done."""
    if not (join.fields & STEPS and "machine" in join.fields):
        return np.zeros(len(join), bool)
    labels = (map(key_of, join.cells(field)) for field in ("id", "step", "operation"))
    steps, machines = list(zip(*labels, strict=True)), join.cells("machine")
    done_on = {steps[row]: machines[row] for row in np.flatnonzero(states == State.DONE).tolist()}
    pairs = zip(steps, machines, strict=True)
    return np.array([done_on.get(step, machine) != machine for step, machine in pairs], bool)


def _with_lists_of_predecessors(match: Match) -> Table:
    """In a table with a row for each predecessor, put all of an order's into each of its rows."""
    table = match.table
    cells = list(table.cells("predecessors"))
    for rows in match.partners.values():
        merged = "; ".join(str(cells[row]) for row in rows if cells[row] != "")
        for row in rows:
            cells[row] = merged
    return replace(table, columns={**table.columns, table.layout.positions["predecessors"]: cells})
