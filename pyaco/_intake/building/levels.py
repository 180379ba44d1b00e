"""Changeovers that add up over several columns, as in --changeover-time
"Die=90min,Colour=20min"."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from pyaco._intake.building.columns import position_of, positions_of
from pyaco._intake.building.joins import Join, picked
from pyaco._io.source import Source
from pyaco._io.tables.changeovers import one_time
from pyaco._io.tables.names import fold
from pyaco._model.changeovers import MAX_FAMILIES, Changeovers
from pyaco._model.ids import JobId
from pyaco._util.errors import quote

_BETWEEN = " / "  # the cells of a family's name


class Levels:
    """A family is a row's cells in these `columns`, put together."""

    def __init__(self, text: str, source: Source) -> None:
        self._source = Source(
            name="--changeover-time", decimal=source.decimal, remarks=source.remarks
        )
        pieces = [
            each.rpartition("=") for each in re.split(r"[,;](?=[^,;=]*[^\d\s,;=][^,;=]*=)", text)
        ]
        self.columns = [name.strip() for name, _, _ in pieces]
        if "" in self.columns:
            raise self._source.error(f"expected COLUMN=TIME,COLUMN=TIME; not {quote(text)}")
        self._times = [
            one_time(time.strip(), self._source).table_of([0, 1]) for _, _, time in pieces
        ]

    def families_of(self, join: Join) -> list[JobId | None]:
        cells = []
        for name in self.columns:
            members = (m for m in join.members if positions_of(m.table.layout.names, name))
            if (member := next(members, None)) is None:
                raise self._source.error(f"no table has the column {quote(name)}")
            position = position_of(member.table.layout.names, name, member.table.source)
            own = picked(member.table.usable(position, quote(name)), member.rows)
            cells.append([str(cell).replace(_BETWEEN, "/") or "-" for cell in own])
        return [_BETWEEN.join(row) for row in zip(*cells, strict=True)]

    def table_of(
        self, families: Sequence[JobId], in_unit: Callable[[Changeovers], Changeovers]
    ) -> Changeovers:
        if len(families) > MAX_FAMILIES:
            raise self._source.error(f"its columns make more than {MAX_FAMILIES:,} families")
        rows = [[fold(cell) for cell in str(family).split(_BETWEEN)] for family in families]
        for family, row in zip(families, rows, strict=True):
            if len(row) != len(self.columns):
                raise self._source.error(
                    f"write the family {quote(family)} as {quote(_BETWEEN.join(self.columns))}"
                )
        levels, total = list(map(in_unit, self._times)), np.zeros((len(rows), len(rows)))
        for level, cells in zip(levels, np.array(rows).T, strict=True):
            total += level.times[0, 1] * (cells[:, None] != cells)
        return Changeovers(families, total, time_unit=levels[0].time_unit)
