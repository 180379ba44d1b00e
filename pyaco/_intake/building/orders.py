"""From a join's rows to orders: which rows are one order, which one step, and in what order."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np

from pyaco._intake.building.amounts import Amounts
from pyaco._intake.building.carried_columns import carried_columns
from pyaco._intake.building.crews import Crews
from pyaco._intake.building.joins import Join, key_of
from pyaco._intake.building.lots import Lots
from pyaco._intake.building.statuses import State
from pyaco._intake.doubts import Inquiry
from pyaco._intake.mapping import STEPS
from pyaco._io.source import Source, listing
from pyaco._io.tables import names
from pyaco._io.tables.grid import Cell
from pyaco._io.tables.labels import parse_ids, split_at, split_ids
from pyaco._io.tables.numbers import readings_of
from pyaco._io.tables.selection import says_total
from pyaco._model.ids import JobId
from pyaco._model.orders import DoneStep, Order, Step, forks, stages_of
from pyaco._model.plan_columns import STEP_COLUMN
from pyaco._model.shop import MAX_STEPS
from pyaco._model.times import plain_list
from pyaco._util.display import counted, printable
from pyaco._util.errors import InputError, quote
from pyaco._util.garbage import collector_paused

_CODED_STEP = re.compile(  # as OP10, or J1_O2
    r"(?:[a-z]*\d+[-_. ]?)?(?:op|oper|operation|step|stage|seq|s|o|pass?o|etap[ae]|fase|phase"
    r"|schritt|avo|ag)[-_. ]?(\d{1,9})"
)
_NUMBER = re.compile(r"\d{1,9}")
_SPARE = re.compile(r"\balt(ern\w*)?\b|back ?up|ausweich|optional")
_STATUSES: dict[int, Any] = {State.UNSAID: None, State.OPEN: "open", State.STARTED: "started"}


class Rows(NamedTuple):
    """What is known of each row of a join."""

    join: Join
    amounts: Amounts
    machines: Sequence[JobId]
    families: Sequence[JobId | None]
    weights: Sequence[float]
    states: Sequence[int]
    crews: Crews
    lots: Lots
    fixed_starts: Sequence[Any]


class Routed(NamedTuple):
    orders: list[Order]
    first_rows: list[int]  # of each order
    headers: tuple[str, ...]
    has_steps: bool
    started_rows: dict[
        int, int
    ]  # by the first row of a step that has started: the row that says so


def step_field(join: Join) -> str | None:
    return next((field for field in ("step", "operation") if field in join.fields), None)


class Router:
    """Makes the orders."""

    def __init__(
        self,
        rows: Rows,
        repeats: str | None,
        gone: Collection[str],
        done: Sequence[DoneStep],
        inquiry: Inquiry,
    ) -> None:
        """`gone` has the ids of the rows that were left out. An order that is `done`, but still to
        be waited for, stays among the predecessors."""
        self._rows, self._join, self._inquiry = rows, rows.join, inquiry
        self._repeats, self._gone = repeats, set(gone)
        self._waited_for = {
            str(step.order) for step in done if step.wait or step.longest_wait is not None
        }
        self._done_steps = {(str(each.order), key_of(each.step)): each.step for each in done}
        self._source: Source = rows.join.members[0].table.source
        self._work, self._wait = plain_list(rows.amounts.work), plain_list(rows.amounts.wait)
        self._work_done = rows.amounts.work_done.tolist()
        self._origins = self._join.members[0].rows.tolist()  # the orders' row that each came from
        self._ids = self._read_ids()
        self._known = set(map(str, self._ids))
        self._field = step_field(self._join)
        self._labels = self._join.cells(self._field) if self._field else None
        self._numbers = self._read_numbers()
        self._quantities = self._join.cells("quantity")
        self._details = self._join.cells("operation")
        self._predecessors = self._join.cells("predecessors")
        self._is_a_plan = "planned_start" in self._join.fields
        self._starts = self._join.cells("planned_start")
        self._after: dict[int, list[Any]] = {}  # where steps fork: what each first row follows
        self._parts = self._read_parts()
        self._started_rows: dict[int, int] = {}
        self._told: dict[str, list[JobId]] = defaultdict(list)  # by the key of a remark

    @collector_paused()
    def route(self) -> Routed:
        lots = self._lots()
        routes = [self._steps_of(rows) for rows in lots]
        if sum(map(len, routes)) > MAX_STEPS:
            raise self._source.error(f"more than the limit of {MAX_STEPS:,} steps")
        has_steps = any(len(route) > 1 for route in routes) or self._lists_steps(lots)
        columns = carried_columns(self._join, has_steps)
        self._cells = (
            list(zip(*columns.values(), strict=True)) if columns else [()] * len(self._join)
        )
        self._are_parts = {part for parts in self._parts.values() for part in parts}
        counts: dict[JobId, int] = {}
        orders, first_rows = [], []
        for route in routes:
            first = route[0][0]
            counts[self._ids[first]] = lot = counts.get(self._ids[first], -1) + 1
            if order := self._order(route, lot):
                orders.append(order)
                first_rows.append(first)
        for kind, ids in self._told.items():
            facts = {"ids": listing(dict.fromkeys(ids)), "rows": counted(len(ids), "row")}
            self._inquiry.tell(_REMARKS[kind].format(**facts))
        self._inquiry.sums += map(self._sum_behind, chain.from_iterable(routes[0]))
        return Routed(orders, first_rows, tuple(columns), has_steps, self._started_rows)

    def _sum_behind(self, row: int) -> str:
        step = f", step {printable(self._labels[row])}" if self._labels else ""
        machine = f", on {printable(name)}" if (name := self._rows.machines[row]) != "" else ""
        return f"{printable(self._ids[row])}{step}{machine}: {self._rows.amounts.sum_behind(row)}"

    def _lists_steps(self, lots: list[list[int]]) -> bool:
        """A plain list may well have a column called Operation, and has no steps for that."""
        if self._field is None:
            return False
        return (
            len(self._join.members) > 1
            or "step" in self._source.columns
            or len(set(self._origins)) > len(lots)
            or bool(self._gone & set(map(str, self._ids)))
            or (self._is_a_plan and STEP_COLUMN in self._join.members[0].table.layout.names)
        )

    def _doubt(self, kind: str, row: int) -> None:
        self._inquiry.doubt(kind, self._ids[row])

    def _read_ids(self) -> list[JobId]:
        """Without ids, the orders are numbered through the whole list."""
        if "id" not in self._join.fields:
            return list((np.unique(self._origins, return_inverse=True)[1] + 1).tolist())
        cells = self._join.cells("id")
        if "" in cells:
            cause = "the id cell is empty. Fill it in"
            if self._join.fields & STEPS:
                cause += ": each step must name its order"
            else:
                cause += ", or do without the column: --columns id=_"
            raise self._join.refusal(cells.index(""), "id", cause)
        return parse_ids(cells)

    def _read_parts(self) -> dict[str, list[JobId]]:
        """Return, for each order that is a parent, the orders that it waits for."""
        if "parent" not in self._join.fields:
            return {}
        known = {key_of(each): str(each) for each in self._ids}
        parts: dict[str, list[JobId]] = {}
        for part, parent in dict.fromkeys(zip(self._ids, self._join.cells("parent"), strict=True)):
            if key_of(parent) in known and known[key_of(parent)] != str(part):
                parts.setdefault(known[key_of(parent)], []).append(part)
            elif parent != "" and key_of(parent) not in known:
                self._inquiry.doubt("no parent", parent)
        return parts

    def _read_numbers(self) -> dict[Cell, float] | None:
        """None if the steps go by name. In "OP10" and "OP20" the number counts."""
        if self._labels is None:
            return None
        distinct = [cell for cell in dict.fromkeys(self._labels) if cell != ""]
        readings = {cell: readings_of(cell) for cell in distinct}
        if all(readings.values()):
            return {cell: min(each) for cell, each in readings.items()}
        coded = {cell: _CODED_STEP.fullmatch(names.fold(cell)) for cell in distinct}
        numbers = {cell: float(match[1]) for cell, match in coded.items() if match}
        return numbers if len(numbers) == len(distinct) else None

    def _lots(self) -> list[list[int]]:
        """The rows of each order. Those of the orders' table are apart, unless they are steps."""
        has_steps = self._field is not None and self._field in self._join.members[0].fields
        is_by_id = has_steps or self._repeats in ("steps", "choices")
        if self._field and not has_steps:  # each row of the orders got a whole routing
            is_by_id = False
        lots: dict[object, list[int]] = {}
        for row, key in enumerate(self._ids if is_by_id else self._origins):
            lots.setdefault(key, []).append(row)
        ids = [self._ids[rows[0]] for rows in lots.values()]
        if len(set(ids)) < len(ids) and self._repeats is None:
            seen: dict[JobId, int] = {}
            repeated = [each for k, each in enumerate(ids) if seen.setdefault(each, k) != k]
            self._inquiry.doubt("repeated ids", *repeated)
        if totals := [each for each in ids if type(each) is str and says_total(each)]:
            self._inquiry.doubt("total as an order", *totals)
        first: dict[str, JobId] = {}
        for each in ids:
            if (other := first.setdefault(str(each).casefold(), each)) != each:
                self._inquiry.doubt("case of ids", other, each)
        return list(lots.values())

    def _steps_of(self, rows: list[int]) -> list[list[int]]:
        """The rows of each step, one for each of its machines, in running order."""
        if len(rows) == 1:
            return [rows]
        if self._labels is None:
            return self._unlabelled_steps(rows)
        if self._is_a_plan:
            return self._planned_steps(rows)
        steps: dict[object, list[int]] = {}
        last, visit = None, 0
        for row in rows:
            label = self._labels[row]
            if label == "":
                header = quote(self._join.header(str(self._field)))
                raise self._join.refusal(
                    row, str(self._field), f"the step cell is empty, in {header}"
                )
            if self._numbers is not None:
                key: object = self._numbers[label], key_of(self._details[row])
            else:
                # A name that comes again after another is a second visit, if the machine is the
                # same.
                key = key_of(label), visit
                on = {self._rows.machines[other] for other in steps.get(key, ())}
                if key_of(label) != last and self._rows.machines[row] in on:
                    visit += 1
                    key = key_of(label), visit
                last = key_of(label)
            steps.setdefault(key, []).append(row)
        found = [each for its_rows in steps.values() for each in self._without_twins(its_rows)]
        if self._numbers is not None:
            found.sort(key=lambda step: self._number_of(step[0]))
            if any(self._may_be_choices(one[0], other[0]) for one, other in pairwise(found)):
                self._doubt("both or choice", rows[0])
        has_predecessors = any(self._predecessors[row] != "" for row in rows)
        if self._numbers is not None or not has_predecessors:
            self._check_labels([str(self._labels[row]) for row in rows], rows[0])
        if self._numbers is None and not has_predecessors and len(found) > 1:
            self._check_order_of_rows(str(self._field))
        return self._by_predecessors(found) if has_predecessors else found

    def _may_be_choices(self, row: int, other: int) -> bool:
        """Whether two steps side by side are named alike, or run on machines that are."""
        if self._number_of(row) != self._number_of(other):
            return False
        short, long = sorted((key_of(self._details[k]) for k in (row, other)), key=len)
        machines = {str(self._rows.machines[k]) for k in (row, other)}
        are_alike = len(machines) > len({_NUMBER.sub("", name) or name for name in machines})
        return short != long and (
            short in long or bool(_SPARE.search(f"{short} {long}")) or are_alike
        )

    def _check_order_of_rows(self, field: str) -> None:
        """Steps without numbers run as they are listed, so that order must be sure."""
        table = (self._join.member_with(field) or self._join.members[-1]).table
        if not table.grid.has_order:
            raise table.source.error(
                "its steps have no numbers, and the order of its rows is not sure. Give each a "
                "step, or end it with an ORDER BY that sorts the steps, as by their table's rowid"
            )

    def _check_labels(self, labels: list[str], row: int) -> None:
        """Of an order's steps as listed. 1.1 and 1.10 are one number, and 10A is a name."""
        if self._numbers is None:
            numbers = [list(map(int, _NUMBER.findall(label))) for label in labels]
            stems = {_NUMBER.split(label)[0] for label in labels}
            if all(numbers) and len(stems) == 1 and numbers != sorted(numbers):
                self._doubt("steps as listed", row)
        elif {f"{label}0" for label in labels if "." in label} & set(labels):
            self._doubt("steps as one number", row)

    def _names_of(self, rows: Sequence[int]) -> set[str]:
        columns = [each for each in (self._labels, self._details) if each]
        return {str(column[row]) for row in rows for column in columns if column[row] != ""}

    def _by_predecessors(self, route: list[list[int]]) -> list[list[int]]:
        """Steps may name the steps of their own order that they follow. That sets the order of
        named steps, whose routing may fork."""
        written = {name: k for k, step in enumerate(route) for name in self._names_of(step)}
        places = {key_of(name): k for name, k in written.items()}
        named = [self._split(self._predecessors[step[0]], written) for step in route]
        follows = {
            k: {places[key] for key in map(key_of, its) if key in places}
            for k, its in enumerate(named)
        }
        over = [self._done_among(its, route[0][0]) for its in named]
        if not any(follows.values()) and not any(over[1:]):
            return route
        order = list(range(len(route)))
        if self._numbers is None:
            with suppress(CycleError):
                order = list(TopologicalSorter(follows).static_order())
        is_chain = all(before in follows[after] for before, after in pairwise(order))
        if any(follows[k] & {*order[place:]} for place, k in enumerate(order)):
            self._doubt("own predecessors", route[0][0])
        elif not is_chain:
            labels = [self._label_of(step[0]) for step in route]
            after = [
                [*over[k], *(labels[other] for other in sorted(follows[k]))]
                for k in range(len(route))
            ]
            if self._numbers is not None and not all(after[1:]):
                self._doubt("own predecessors", route[0][0])
                after[1:] = [own or [labels[k]] for k, own in enumerate(after[1:])]
            self._after |= {step[0]: own for step, own in zip(route, after, strict=True)}
        return [route[k] for k in order]

    def _done_among(self, named: Sequence[str], row: int) -> list[Any]:
        """Return those of these names that are done steps of a row's own order."""
        keys = ((str(self._ids[row]), key_of(name)) for name in named if name not in self._known)
        return [self._done_steps[key] for key in keys if key in self._done_steps]

    def _number_of(self, row: int) -> Any:
        if self._numbers is None or self._labels is None:
            return None
        return self._numbers.get(self._labels[row])

    def _planned_steps(self, rows: list[int]) -> list[list[int]]:
        """A plan has a row for each step, by machine. Their starts give the order back."""
        starts = self._starts

        def start_of(row: int) -> Any:
            cell = starts[row]
            return self._number_of(row) or 0, readings_of(cell) or str(cell)

        steps: dict[int, list[int]] = {}
        for row in sorted(rows, key=start_of):
            steps.setdefault(self._origins[row], []).append(row)
        return list(steps.values())

    def _unlabelled_steps(self, rows: list[int]) -> list[list[int]]:
        by_source: dict[tuple[int, ...], list[int]] = {}
        deciding = self._join.member_with("machine") or self._join.members[-1]
        for row in rows:
            by_source.setdefault((self._origins[row], deciding.rows[row]), []).append(row)
        is_open = len(by_source) > 1 and self._repeats is None
        if is_open and self._are_rates_by_machine(rows):
            self._doubt("rates as choices", rows[0])
        elif is_open:
            table, line = self._join.place(rows[-1], "machine")
            question = (
                f"the order {quote(self._ids[rows[0]])} has several rows here, and no column is "
                "known as the step. Use --columns step=NAME, or --repeats steps if they run one "
                "after another, or --repeats choices if any one will do"
            )
            raise table.source.error(question, line)
        if self._repeats == "steps":
            self._check_order_of_rows("machine")
            return list(by_source.values())
        return self._without_twins(rows)

    def _are_rates_by_machine(self, rows: list[int]) -> bool:
        machines = {self._rows.machines[row] for row in rows}
        return "rate" in self._join.fields and len(machines) == len(rows)

    def _without_twins(self, rows: list[int]) -> list[list[int]]:
        """Rows that differ only in unused columns count once. Those of one machine and one
        operator that differ in more are steps of their own, side by side."""
        if len(rows) == 1:
            return [rows]
        steps: list[dict[object, int]] = []
        for row in rows:
            machine = self._rows.machines[row], self._rows.crews.operators[row]
            twins = [step[machine] for step in steps if machine in step]
            if any(self._facts(twin) == self._facts(row) for twin in twins):
                self._told["twins"].append(self._ids[row])
                continue
            if twins:
                self._doubt("step twice", row)
            if len(twins) == len(steps):
                steps.append({})
            steps[len(twins)][machine] = row
        return [list(step.values()) for step in steps]

    def _facts(self, row: int) -> tuple[object, ...]:
        amounts = self._rows.amounts
        own = self._work[row], self._wait[row], self._rows.families[row]
        return (*own, amounts.release[row], amounts.due[row])

    def _order(self, route: list[list[int]], lot: int) -> Order | None:
        amounts, rows = self._rows.amounts, [row for step in route for row in step]
        first = rows[0]
        due = next(
            (amounts.due[row] for row in reversed(rows) if amounts.due[row] is not None), None
        )
        is_undated = due is None and not any(amounts.is_never_due[row] for row in rows)
        is_undated = is_undated and self._ids[first] not in self._are_parts
        if is_undated and "due" in self._join.fields and not self._keeps_undated(first):
            return None
        releases = [amounts.release[step[0]] for step in route]
        is_shared = all(each is None or each == releases[0] for each in releases)
        weights = {self._rows.weights[row] for row in rows if self._rows.weights[row] >= 0}
        if len(weights) > 1:
            self._doubt("unlike weights", first)
        states = [max(self._rows.states[row] for row in step) for step in route]
        has_begun = len(route) > 1 and all(state == State.STARTED for state in states)
        if has_begun:
            states = [State.STARTED, *[State.UNSAID] * (len(route) - 1)]
        steps = [
            self._step(its_rows, state, None if is_shared else release)
            for its_rows, state, release in zip(route, states, releases, strict=True)
        ]
        try:
            order = Order(
                self._ids[first],
                steps,
                release=releases[0] if is_shared else None,
                due=due,
                weight=max(weights, default=1),
                predecessors=[
                    *self._predecessors_of(rows),
                    *self._parts.get(str(self._ids[first]), ()),
                ],
                lot=lot,
                has_begun=has_begun,
            )
        except InputError as error:
            raise self._join.refusal(first, "processing", str(error)) from None
        if forks(order):
            return order
        if len(steps) > 1 and len(stages_of(order)) == 1:
            self._doubt("all side by side", first)
        if State.STARTED in states and _has_started_out_of_turn(order):
            self._doubt("started out of turn", first)
        return order

    def _keeps_undated(self, row: int) -> bool:
        choice = self._source.heed("empty_due")
        if choice is None:
            cause = (
                f"the due cell is empty, in {quote(self._join.header('due'))}. Fill it in, or use "
                "--empty-due skip or --empty-due last"
            )
            raise self._join.refusal(row, "due", cause)
        self._told[choice].append(self._ids[row])
        if choice == "skip":
            self._gone.add(str(self._ids[row]))
        return bool(choice != "skip")

    def _step(self, rows: list[int], state: int, release: Any) -> Step:
        first, machines, sizings = rows[0], self._rows.machines, self._rows.amounts.sizings
        fixed_on = None
        if state == State.STARTED:
            started = [row for row in rows if self._rows.states[row] == State.STARTED]
            fixed_on = machines[started[0]] if len(started) == 1 < len(rows) else None
            self._started_rows[first] = started[0]
        if len(rows) > 1 and len({(self._rows.families[k], self._wait[k]) for k in rows}) > 1:
            self._doubt("unlike choices", first)
        if len({self._quantities[row] for row in rows}) > 1 and self._repeats is None:
            self._doubt("choice or both", first)
        if len(rows) > 1 and len({self._work[row] == 0 for row in rows}) > 1:
            self._doubt("choice of no time", first)
        number, label = self._number_of(first), self._labels and self._labels[first]
        is_plain = not label or (number is not None and str(label) == f"{number:.15g}")
        step = Step(
            {machines[row]: self._work[row] for row in rows},
            next(
                (self._rows.families[k] for k in rows if self._rows.families[k] is not None), None
            ),
            number=number,
            name=None if is_plain else str(label),
            wait=max(self._wait[row] for row in rows) or 0,
            release=release,
            status=_STATUSES[state],
            fixed_on=fixed_on,
            work_done=None if math.isnan(done := self._work_done[first]) else done,
            fixed_start=self._rows.fixed_starts[first],
            after=self._after.get(first),
            _sizings=sizings and {machines[row]: sizings[row] for row in rows},  # type: ignore[arg-type]
            _cells=[self._cells[row] for row in rows],
            _row=first,
        )
        crews, lots = self._rows.crews, self._rows.lots
        if crews.is_needed or lots.is_stated:
            step = crews.staffed(step, rows, self._rows.amounts)
        return lots.with_rules(step, rows) if lots.is_stated else step

    def _label_of(self, row: int) -> Any:
        assert self._labels
        number, label = self._number_of(row), str(self._labels[row])
        return number if number is not None and label == f"{number:.15g}" else label

    def _split(self, cell: Cell, known: Collection[str]) -> list[str]:
        separator = self._join.column("predecessors").separator
        return split_ids(cell, known) if separator is None else split_at(cell, separator)

    def _predecessors_of(self, rows: Sequence[int]) -> list[JobId]:
        cells = {self._predecessors[row]: None for row in rows if self._predecessors[row] != ""}
        if not cells:
            return []
        known = self._known | self._gone if self._gone else self._known
        written = self._names_of(rows) if len(rows) > 1 else set()
        named = [
            n for cell in cells for n in self._split(cell, written if cell in written else known)
        ]
        own = set(map(key_of, written))
        found: list[JobId] = []
        for name in (name for name in named if not self._done_among([name], rows[0])):
            if name in self._waited_for and name not in self._known:
                found.append(name)
            elif name in self._gone and name not in self._known:
                self._told["gone"].append(name)
            elif key_of(name) not in own:
                found.append(int(name) if type(self._ids[0]) is int and name in known else name)
            elif name in known:
                self._doubt("step or order", rows[0])
        return found


def _has_started_out_of_turn(order: Order) -> bool:
    is_waiting = bool(order.predecessors)
    for stage in stages_of(order):
        started = [order.steps[index].status == "started" for index in stage]
        if is_waiting and any(started):
            return True
        is_waiting = is_waiting or not all(started)
    return False


# What is worth telling, and is no doubt.
_REMARKS = {
    "twins": "Rows that differ only in unused columns count once: {rows} fewer, of {ids}.",
    "gone": "Predecessors that were left out count as done: {ids}.",
    "skip": "Left out for having no due time: {ids}.",
    "last": "These have no due time, and so are never late: {ids}.",
}
