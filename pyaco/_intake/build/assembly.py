"""From all of a shop's tables to one join of the rows that are still to be planned."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pyaco._intake.build import statuses
from pyaco._intake.build.joins import PROGRESS, STEPS, TIMES, Join, bridged, joined, key_of
from pyaco._intake.build.machine_groups import Park
from pyaco._intake.build.statuses import State
from pyaco._intake.doubts import Inquiry
from pyaco._intake.guess.fields import with_fields
from pyaco._intake.guess.machine_tables import lists_machines, with_machines_and_groups
from pyaco._intake.guess.overlaps import yielding_to_steps
from pyaco._io.source import Source, listing
from pyaco._io.tables import columns
from pyaco._io.tables.grid import Cell
from pyaco._io.tables.selection import select
from pyaco._io.tables.table import Table
from pyaco._util.arrays import Ticks
from pyaco._util.errors import quote


class Assembly:
    def __init__(
        self,
        tables: Sequence[Table],
        source: Source,
        park: Park,
        inquiry: Inquiry,
        repeats: str | None,
    ) -> None:
        self._source, self._park, self._inquiry = source, park, inquiry
        self.tables = [with_fields(table, k == 0, inquiry) for k, table in enumerate(tables)]
        self.tables = with_machines_and_groups(self.tables)
        self.tables.insert(0, self.tables.pop(self._orders_index()))
        self._check_choices()
        self._select_rows()
        orders, *others = self.tables
        self.tables = [yielding_to_steps(orders, others, inquiry), *map(_as_lists, others)]
        self.parks = [table for table in self.tables[1:] if lists_machines(table)]
        for table in self.parks:
            park.add_groups(table)
            inquiry.joins.append(f"{table.source.name}, for the machines of each group")
        self.gone = set(self.tables[0].left_out)
        self.join = Join.of(self.tables[0])
        self._states: list[Ticks] = []  # by member, and by row of its table
        self._take_in_member()
        self.unjoined = self._join_all(self.tables[1:], repeats is not None)
        if not len(self.join):
            reasons = [*source.omissions, *inquiry.remarks]
            raise self.tables[0].source.error("; ".join(["there are no jobs in it", *reasons]))

    @property
    def states(self) -> Ticks:
        """Of each row of the join. That an order has started says nothing of a step which has a
        status of its own."""
        found = np.zeros(len(self.join), np.int64)
        for states, member in zip(self._states, self.join.members, strict=True):
            if member.fields & set(PROGRESS) and member.table.layout.positions.keys() & STEPS:
                found[found == State.STARTED] = State.UNSAID
            found = np.maximum(found, states[member.rows])
        return found

    def _orders_index(self) -> int:
        """The table with the due times, or else the first. Of several, one without steps."""
        fields = [table.layout.positions.keys() for table in self.tables]
        if self._source.sheet is not None:
            return 0
        dated = [k for k, its in enumerate(fields) if "due" in its]
        whole = [self.tables[k].source for k in dated if fields[k] & set(TIMES)]
        if len(whole) > 1 and all(", sheet " in each.name for each in whole):
            titles = ", ".join(each.name.rpartition(", sheet ")[2] for each in whole)
            raise self._source.error(f"any of the sheets [{titles}] may hold the jobs. Use --sheet")
        candidates = dated or [k for k, its in enumerate(fields) if "id" in its] or [0]
        return min(candidates, key=lambda k: bool(dated and fields[k] & STEPS))

    def _check_choices(self) -> None:
        header = [name for table in self.tables for name in table.layout.names]
        for field, column in self._source.columns.items():
            is_found = any(field in table.layout.positions for table in self.tables)
            if column != columns.IGNORE and not is_found:
                question = f"there is no column {quote(column)}; {columns.what_there_is(header)}"
                self._inquiry.ask(self.tables[0].source, question)

    def _select_rows(self) -> None:
        """A condition holds for the first table that has its column."""
        left = list(self._source.heed("where"))
        for index, table in enumerate(self.tables):
            own = [each for each in left if columns.columns_for(each, table.layout)]
            left = [each for each in left if each not in own]
            if index == len(self.tables) - 1 and left:
                table, own = self.tables[0], left  # which has to say that it lacks them
            table.source.check_count(len(table.lines))
            layout = columns.with_filters(
                table.layout, replace(table.source, where=tuple(own)), None
            )
            self.tables[index] = select(replace(table, layout=layout))

    def _join_all(self, tables: list[Table], has_repeats: bool) -> list[Table]:
        """Returns those that brought nothing."""
        if self._source.sheet is not None:  # another list of orders is not a part of this one
            rivals = [t for t in tables if {"due", "processing"} <= t.layout.positions.keys()]
        else:
            rivals = []
        waiting = [table for table in tables if not any(table is each for each in rivals)]
        # Steps first, since the others may need them as a key.
        waiting.sort(key=lambda table: not table.layout.positions.keys() & STEPS)
        while len(self.join):
            if self.join.machines is None and "machine" in self.join.fields:
                self.join = self._park.spread(self.join)
            for table in waiting:
                if any(table is each for each in self.parks) and self.join.machines is None:
                    continue
                others = [each for each in waiting if each is not table]
                grown = bridged(self.join, table, others, self._inquiry)
                if grown := grown or joined(self.join, table, self._inquiry, has_repeats):
                    self.join = grown
                    waiting = [each for each in waiting if each is not grown.members[-1].table]
                    self._take_in_member()
                    break
            else:
                if self.join.machines is not None or "group" not in self.join.fields:
                    break
                self.join = self._park.spread(self.join)
        serving = [] if self.join.machines is None else self.parks
        return [t for t in (*waiting, *rivals) if not any(t is each for each in serving)]

    def _take_in_member(self) -> None:
        """Leaves out the rows that the newest table says are over."""
        join, member = self.join, self.join.members[-1]
        states = np.zeros(len(member.table.lines) + 1, np.int64)
        self._states.append(states)
        if not member.fields & set(PROGRESS):
            return
        rows = np.unique(member.rows[member.rows >= 0])
        states[rows] = statuses.states_of(member.table, rows, self._inquiry)
        is_over = (states[member.rows] >= State.DONE) | _is_done_elsewhere(
            join, states[member.rows]
        )
        if is_over.any():
            self.gone |= set(map(str, join.take(np.flatnonzero(is_over)).cells("id")))
            first, *others = join.take(np.flatnonzero(~is_over)).members
            first = first._replace(table=replace(first.table, left_out=frozenset(self.gone)))
            self.join = replace(join.take(np.flatnonzero(~is_over)), members=(first, *others))


def _is_done_elsewhere(join: Join, states: Ticks) -> np.ndarray:
    """A step that is done on one of its machines is done."""
    if not (join.fields & STEPS and "machine" in join.fields):
        return np.zeros(len(join), bool)
    keys = list(
        zip(*(map(key_of, join.cells(f)) for f in ("id", "step", "operation")), strict=True)
    )
    machines = join.cells("machine")
    done = {keys[row]: machines[row] for row in np.flatnonzero(states == State.DONE).tolist()}
    return np.array([done.get(key, on) != on for key, on in zip(keys, machines, strict=True)], bool)


def _as_lists(table: Table) -> Table:
    """A table with a row for each predecessor, with all of an order's in each of its rows."""
    if table.layout.positions.keys() != {"id", "predecessors"}:
        return table
    ids, lists = table.cells("id"), dict[object, list[str]]()
    for order, cell in zip(ids, table.cells("predecessors"), strict=True):
        lists.setdefault(order, []).extend([str(cell)] if cell != "" else [])
    texts = {order: "; ".join(named) for order, named in lists.items()}
    merged: list[Cell] = [texts[order] for order in ids]
    return replace(table, columns={**table.columns, table.layout.positions["predecessors"]: merged})


def account_for_unjoined(tables: Sequence[Table], join: Join, inquiry: Inquiry) -> None:
    """A file was named for a reason. A sheet is a doubt only if it has something to bring."""
    for table in tables:
        source, fields = table.source, table.layout.positions.keys()
        missing = (fields - join.fields) & {"step", "machine", "status", "priority", *TIMES}
        if "id" not in fields:
            missing -= {"status"}
        is_of_machines = fields <= {"machine", "group", "status"} and fields & {"machine", "group"}
        if is_of_machines and join.machines is not None:
            source.remark(f"{source.name} brings nothing that is missing, and is not used")
        elif ", sheet " in source.name and (not missing or "due" in fields):
            source.remark(f"not used: the {source.name.rpartition(', ')[2]} (see --sheet)")
        else:
            lacks = (
                "shares no key with the orders" if missing else "brings no field that is missing"
            )
            named = listing(name for name in table.layout.names if name != "")
            if missing & set(TIMES) and not join.fields & set(TIMES):
                inquiry.ask(source, f"it has the times, but {lacks}. Its columns are {named}")
            else:
                inquiry.doubt(f"{source.name} is not used: it {lacks}. Its columns are {named}.")
