"""What the rows of a join say of lots: batches, loads, breaks, longest waits and lot sizes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np

from pyaco._intake.building.amounts import Amounts
from pyaco._intake.building.joins import Join
from pyaco._intake.doubts import Inquiry
from pyaco._intake.mapping import LOT_FIELDS, STEPS, TIMES
from pyaco._io.tables.names import fold
from pyaco._model.cutting import check_count, cut, full_lots
from pyaco._model.ids import JobId
from pyaco._model.lots import count_loads
from pyaco._model.orders import BREAKS, LEAST_BATCH, Order, Step
from pyaco._model.shop import MAX_STEPS, Machine
from pyaco._model.times import plain
from pyaco._model.wording import amount_text
from pyaco._util.errors import InputError, quote

_YES = {"yes", "y", "true", "1", "x", "si", "s", "ja", "j", "oui", "sim", "wahr", "verdadero"}
_NO = {"no", "n", "false", "0", "nein", "non", "nao", "falsch", "falso"}
_ZEROS = {
    "send_ahead": "no piece would move on",
    "capacity": "no step would fit",
    "max_lot": "no lot would hold a piece",
}


class Lots:
    """`capacities` and `machine_breaks` have what holds for a machine, by its name."""

    def __init__(
        self, join: Join, amounts: Amounts, machines: Sequence[JobId], inquiry: Inquiry
    ) -> None:
        self._join, self._amounts, self._machines, self._inquiry = join, amounts, machines, inquiry
        self.is_stated = not join.fields.isdisjoint(LOT_FIELDS)
        self.capacities: dict[JobId, float] = {}
        self.machine_breaks: dict[JobId, Any] = {}
        if not self.is_stated:
            return
        self._check()
        self._quantity = np.fmax(amounts.given("quantity"), amounts.quantity)
        self._breaks = self._read_breaks()
        self._find_capacities()

    def _refusal(self, row: int, field: str, cause: str) -> InputError:
        return self._join.refusal(row, field, f"{quote(self._join.header(field))} {cause}")

    def _refuse(self, is_wrong: Any, field: str, cause: str) -> None:
        for row in np.flatnonzero(is_wrong)[:1].tolist():
            raise self._refusal(row, field, cause)

    def _check(self) -> None:
        given, unit = self._amounts.given, self._amounts.unit
        for field, outcome in _ZEROS.items():
            self._refuse(given(field) == 0, field, f"is 0, so {outcome}. Leave it empty for none")
        for field in "send_ahead", "max_lot":
            is_uncounted = (given(field) > 0) & np.isnan(self._amounts.quantity)
            self._refuse(is_uncounted, field, "counts pieces, but the order has no quantity")
        is_tiny = given("send_ahead") < LEAST_BATCH * self._amounts.quantity
        self._refuse(is_tiny, "send_ahead", "is too small a part of the quantity")
        for row in np.flatnonzero(given("longest_wait") < self._amounts.wait)[:1].tolist():
            most, least = (
                amount_text(float(t[row]), unit)
                for t in (given("longest_wait"), self._amounts.wait)
            )
            raise self._refusal(
                row, "longest_wait", f"is {most}, which is below the wait of {least}"
            )

    def _read_breaks(self) -> list[Any]:
        """Return each row's rule. Those of a table by machine become the machines' own."""
        cells, column = self._join.cells("breaks"), self._join.column("breaks")
        meanings: dict[str, str | None] = {"": None} | {rule: rule for rule in BREAKS}
        meanings |= dict.fromkeys(_YES if column.yes else (), column.yes)
        meanings |= dict.fromkeys(_NO if column.no else (), column.no)
        for cell in dict.fromkeys(cells):
            if fold(cell) not in meanings:
                others = "yes or no" if column.yes and column.no else "say what yes and no mean"
                cause = f"has {quote(cell)}. Write pause, avoid or ignore, or else {others}"
                raise self._refusal(cells.index(cell), "breaks", cause)
        known = {cell: meanings[fold(cell)] for cell in set(cells)}
        rules = [None if known[cell] == "pause" else known[cell] for cell in cells]
        member = self._join.member_with("breaks")
        if member and not member.mapped.columns.keys() & {"id", "product", *STEPS, *TIMES}:
            self.machine_breaks = dict(zip(self._machines, rules, strict=True))
            return [None] * len(rules)
        return rules

    def _find_capacities(self) -> None:
        capacities = self._amounts.given("capacity")
        for row in np.flatnonzero(~np.isnan(capacities) & ~self._amounts.is_outside).tolist():
            name, capacity = self._machines[row], plain(float(capacities[row]))
            if self.capacities.setdefault(name, capacity) != capacity:
                cause = f"gives {quote(name)} both {self.capacities[name]:g} and {capacity:g}"
                raise self._refusal(row, "capacity", cause)

    def with_rules(self, step: Step, rows: Sequence[int]) -> Step:
        """Give the step of these rows its rules. Where its machines differ, the strictest holds."""
        given, first = self._amounts.given, rows[0]
        batches = _said(given("send_ahead")[rows] / self._quantity[rows], max)
        rules = {self._breaks[row] for row in rows}
        if len(rules) > 1:
            self._inquiry.doubt("unlike breaks", self._join.cells("id")[first])
        changes: dict[str, Any] = {
            "send_ahead": batches if batches and batches < 1 else None,
            "longest_wait": _said(given("longest_wait")[rows], min),
            "breaks": "avoid" if "avoid" in rules else None if len(rules) > 1 else rules.pop(),
            "run_done": plain(float(self._amounts.run_done[first])) if step.work_done else 0,
        }
        if any(self._machines[row] in self.capacities for row in rows):
            changes |= self._in_loads(step, rows)
        return replace(step, **changes)

    def _in_loads(self, step: Step, rows: Sequence[int]) -> dict[str, Any]:
        """A step's time on such a machine is for one load."""
        amounts, first = self._amounts, rows[0]
        left = amounts.quantity[first] / self._quantity[first] if self._quantity[first] else 1
        size = _said(amounts.given("size")[rows] * np.nan_to_num(left, nan=1), max)
        size = _said(amounts.quantity[rows], max) if size is None else size
        times, done = dict(step.times), 0.0
        for row in (row for row in rows if self._machines[row] in self.capacities):
            name, each = self._machines[row], amounts.given("processing")[row]
            if (size or 0) / self.capacities[name] > MAX_STEPS:
                raise self._refusal(row, "capacity", "is far too small for this step")
            loads = count_loads(size, self.capacities[name])
            if not math.isnan(amounts.given("remaining_time")[row]):
                whole = (
                    each * loads
                    if not amounts.is_by_piece[row]
                    else amounts.run_done[row] + amounts.work[row]
                )
                done = max(np.nan_to_num(whole - amounts.work[row]), 0)
                times[name] = plain(float(amounts.work[row] / (1 if done else loads)))
            elif amounts.is_by_piece[row]:
                times[name] = plain(float(amounts.work[row] - amounts.setup[row]) / loads)
            else:
                times[name] = plain(float(each))
        return {"size": size, "times": times, "run_done": plain(float(done))}

    def cut_orders(
        self, orders: Sequence[Order], machines: Sequence[Machine], unit: timedelta
    ) -> Iterator[Order]:
        """Cut each order by the least `max_lot` of its steps."""
        most, by_name = self._amounts.given("max_lot"), {str(m.name): m for m in machines}
        steps, cuts = sum(len(order.steps) for order in orders), {}
        for index, order in enumerate(orders):
            rows = [
                step._row for step in order.steps if most[step._row] < self._quantity[step._row]
            ]
            if rows:
                cuts[index] = row = min(rows, key=lambda k: most[k] / self._quantity[k])
                lots = np.ceil(self._quantity[row] / most[row])
                try:
                    check_count(order, lots, steps)
                except InputError as error:
                    raise self._join.refusal(row, "max_lot", str(error)) from None
                steps += (int(lots) - 1) * len(order.steps)
        for index, order in enumerate(orders):
            if (at := cuts.get(index)) is not None:
                shares = full_lots(float(self._quantity[at]), float(most[at]))
                order = cut(order, shares, by_name, unit)
            yield order


def _said(values: Any, choose: Any) -> float | None:
    known = [value for value in values.tolist() if not math.isnan(value)]
    return plain(choose(known)) if known else None
