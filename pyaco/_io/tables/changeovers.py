"""Changeover times from a grid: a matrix, or rows of from, to and time with * for any family."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pyaco._io.source import Source, listing, located
from pyaco._io.tables import columns, names
from pyaco._io.tables.columns import Layout
from pyaco._io.tables.grid import Cell, Grid, Row, filled, trimmed
from pyaco._io.tables.labels import parse_ids
from pyaco._io.tables.numbers import parse_numbers
from pyaco._io.tables.spans import spans_in
from pyaco._io.tables.table import Table, collect
from pyaco._io.tables.values import is_value
from pyaco._model.changeovers import Changeovers, any_change, check_family_count
from pyaco._model.ids import JobId, index_of
from pyaco._model.times import UNITS
from pyaco._util.arrays import Ticks, Times
from pyaco._util.errors import quote

ANY = "*"
SHEET_NAMES = "changeovers changeover setups cambios rustzeiten umrustzeiten changements trocas"

_STARTS = {
    "from": ("from", "previous", "desde", "origen", "anterior", "von", "depuis", "origem"),
    "to": ("to", "next", "hacia", "hasta", "destino", "siguiente", "nach", "vers", "para"),
}
_SHORT = {"de": "from", "a": "to"}
_NOTHING = ("", "-", "–", "—", "x", "X")


class Rules(NamedTuple):
    """As a file gives them: pairs of indices into its families, with -1 for ANY, and their
    times."""

    families: list[JobId]
    firsts: Ticks
    seconds: Ticks
    times: Times
    unit: str | None
    source: Source

    def table(self, needed: Iterable[JobId] | None = None) -> Changeovers:
        """For the families that are needed, and the file's others unless they leave a pair open."""
        named = index_of(self.families)
        wanted = {str(family): family for family in needed or ()}
        families = self.families
        if self._has_wildcard:
            families = families + [wanted[key] for key in wanted if key not in named]
        with located(self.source):
            check_family_count(len(families))
        times, clashes = self._resolved(families)
        kept = [family for family in families if str(family) in wanted]
        has_gaps = (np.isnan(times) | clashes).any()
        return self.table_of(kept if kept and has_gaps else families, wanted)

    def table_of(
        self, families: Sequence[JobId], met: Iterable[JobId] = (), fallback: "Rules | None" = None
    ) -> Changeovers:
        """For just these families. The `fallback` fills in the pairs that it leaves open."""
        with located(self.source):
            check_family_count(len(families))
            if not self.families and len(self.times) == 1:  # the one rule is from * to *
                self._doubt_spellings([*families, *met], has_gaps=False)
                return any_change(families, self.times[0], self.unit)
        times, clashes = self._resolved(families)
        if fallback:
            others, its_clashes = fallback._resolved(families)
            clashes |= its_clashes & np.isnan(times)
            times = np.where(np.isnan(times), others, times)
        self._doubt_spellings([*self.families, *families, *met], bool(np.isnan(times).any()))
        for first, second in np.argwhere(clashes)[:1]:
            one, other = quote(families[first]), quote(families[second])
            raise self.source.error(
                f"from {one} to {other}, the rules '{one} to *' and '* to {other}' differ. "
                "Give that pair its own time".replace("''", "'")
            )
        with located(self.source):
            return Changeovers(families, times, time_unit=self.unit)

    @property
    def _has_wildcard(self) -> bool:
        return bool(((self.firsts < 0) | (self.seconds < 0)).any())

    def _doubt_spellings(self, families: Iterable[JobId], has_gaps: bool) -> None:
        """Red and red may be two families, but a * would hide it if they are one."""
        first: dict[str, str] = {}
        named = index_of(self.families)
        for name in map(str, families):
            if (other := first.setdefault(names.fold(name), name)) != name:
                pair = f"{quote(other)} and {quote(name)}"
                if has_gaps:
                    raise self.source.error(f"are {pair} one family? Spell it one way")
                if name not in named:
                    self.source.remark(f"{pair} count as two families")

    def _resolved(self, families: Sequence[JobId]) -> tuple[Times, np.ndarray]:
        """A pair outranks a rule for one family, and that the rule for all. A * is for a change."""
        places, count = index_of(families), len(families)
        place = np.array([*(places.get(str(each), -1) for each in self.families), count])
        firsts, seconds = place[self.firsts], place[self.seconds]
        is_met = (firsts >= 0) & (seconds >= 0)
        given = np.full((count + 1,) * 2, np.nan)
        given[firsts[is_met], seconds[is_met]] = self.times[is_met]
        times, leaving, entering = given[:-1, :-1], given[:-1, -1:], given[-1, :-1]
        np.fill_diagonal(times, np.nan_to_num(times.diagonal()))
        clashes = np.isnan(times) & (abs(leaving - entering) > 0)
        for rule in (leaving, entering, given[-1, -1]):
            np.copyto(times, rule, where=np.isnan(times))
        return times, clashes


def one_time(time: Cell, source: Source) -> Rules:
    """For any change of family."""
    values, unit = _times([time], [0], None, source, False)
    return Rules([], np.array([-1]), np.array([-1]), values, unit, source)


def rules_of(grid: Grid) -> Rules:
    """For one machine."""
    found = rules_by_machine(grid)
    if len(found) > 1:
        raise grid.source.error(f"it has changeovers for each of {listing(found)}. Use pyaco plan")
    return found.popitem()[1]


def names_ends(header: Sequence[Cell]) -> bool:
    """Whether it has a From and a To."""
    return {"from", "to"} <= set(map(_end_named, header))


class Shape(NamedTuple):
    """How a table of changeovers is laid out."""

    positions: dict[str, int]  # of from, to, time and perhaps machine. A matrix has none
    unit: str | None


def body_of(grid: Grid) -> tuple[list[Row], list[Row]]:
    """Return the titles of a table of changeovers, and its rows without their empty margin."""
    rows = [(line, cells) for line, cells in grid.rows if filled(cells)]
    titles = next((k for k, (_, cells) in enumerate(rows) if len(trimmed(cells)) > 1), len(rows))
    if titles == len(rows):
        raise grid.source.error("expected changeovers: a matrix, or rows of from, to and time", 1)
    body = rows[titles:]
    margin = min(next(k for k, cell in enumerate(cells) if filled([cell])) for _, cells in body)
    return rows[:titles], [(line, cells[margin:]) for line, cells in body]


def shape_in_header(grid: Grid) -> Shape:
    """Tell a table's shape from the words in its titles and its header."""
    titles, rows = body_of(grid)
    positions = _positions_of_pairs(rows, grid.source)
    places = [rows[0][1][positions.get("time", 0)], *(c for _, cells in titles for c in cells)]
    units = (names.unit_of(cell) for cell in places if not is_value(cell))
    return Shape(positions, next(filter(None, units), None))


def rules_by_machine(grid: Grid, shape: Shape | None = None) -> dict[str, Rules]:
    """Read the changeovers of each machine. Those for every machine are under ""."""
    grid = replace(grid, rows=list(grid.rows))
    positions, unit = shape or shape_in_header(grid)
    titles, rows = body_of(grid)
    grid.source.leave_out([line for line, _ in titles], "above the changeovers")
    if not positions:
        return {"": _from_matrix(rows, unit, grid)}
    header = trimmed(rows[0][1])
    if is_value(header[positions["time"]]):
        layout = Layout(positions, [""] * len(header))
    else:
        layout, rows = Layout(positions, header), rows[1:]
    table = collect(rows, layout, grid)
    if unused := [layout.names[k] for k in layout.unused]:
        grid.source.remark(f"not used for changeovers: {listing(unused)}")
    if "machine" not in positions or not table.lines:
        return {"": _from_pairs(table, unit)}
    rows_of: dict[str, list[int]] = {}
    for row, cell in enumerate(table.cells("machine")):
        rows_of.setdefault("" if cell == ANY else names.fold(cell), []).append(row)
    return {machine: _from_pairs(table.take(own), unit) for machine, own in rows_of.items()}


def _end_named(name: Cell) -> str | None:
    words = names.spaced(name).split() or [""]
    ends = [end for end, starts in _STARTS.items() if {words[0], words[-1]} & set(starts)]
    return ends[0] if len(ends) == 1 else _SHORT.get(words[0])


def _positions_of_pairs(rows: Sequence[Row], source: Source) -> dict[str, int]:
    """Empty for a matrix, whose first row and first column name the same families."""
    line, header = rows[0][0], trimmed(rows[0][1])
    across = {str(cell).strip() for cell in header[1:]}
    down = {str(cells[0]).strip() for _, cells in rows[1:]}
    ends = {end: k for k, name in reversed(list(enumerate(header))) if (end := _end_named(name))}
    if across == down or (across & down and header[0] == ""):
        return {}
    if len(ends) < 2:
        is_matrix = len(header) != 3 or (across >= down and not is_value(header[2]))
        return {} if is_matrix else {"from": 0, "to": 1, "time": 2}
    for position, name in enumerate(header):
        if names.names_machine(name) and position not in ends.values():
            ends.setdefault("machine", position)
    others = [k for k in range(len(header)) if k not in ends.values()]
    first = rows[1][1] if len(rows) > 1 else []
    times = [k for k in others if k < len(first) and is_value(first[k])] or others
    if len(times) > 1:
        times = [k for k in times if names.speaks_of_time(header[k])]
    if len(times) != 1:
        raise source.error(f"one column must hold the times; {columns.what_there_is(header)}", line)
    return {**ends, "time": times[0]}


def _from_pairs(table: Table, unit: str | None) -> Rules:
    source = table.source
    starts, ends, cells = (table.cells(field) for field in ("from", "to", "time"))
    for line, *row in zip(table.lines, starts, ends, cells, strict=True):
        if "" in row:
            raise source.error("a changeover needs a family or * at each end, and a time", line)
    values, unit = _times(cells, table.lines, unit, source, table.doubts_points)
    families, (firsts, seconds) = _numbered(starts, ends, source)
    seen: dict[tuple[int, int], float] = {}
    for k, (first, second, value) in enumerate(zip(firsts, seconds, values.tolist(), strict=True)):
        if value < 0 or seen.setdefault((first, second), value) != value:
            fault = "negative" if value < 0 else "given twice, with different times"
            cause = f"the changeover from {quote(starts[k])} to {quote(ends[k])} is {fault}"
            raise source.error(cause, table.lines[k])
    return Rules(
        families, np.array(firsts, np.int64), np.array(seconds, np.int64), values, unit, source
    )


def _from_matrix(rows: Sequence[Row], unit: str | None, grid: Grid) -> Rules:
    source, (line, header) = grid.source, rows[0]
    header = [str(cell).strip() for cell in trimmed(header)]
    if len(rows) > 1 and len(trimmed(rows[1][1])) == len(header) + 1:  # it has no corner
        header.insert(0, "")
    positions = {str(k): k for k in range(len(header))}
    table = collect(rows[1:], Layout(positions, header), grid)
    starts, ends = table.usable(0, "the family"), header[1:]
    for labels, lines in ((starts, table.lines), (ends, [line] * len(ends))):
        seen = {""}
        for label, its_line in zip(map(str, labels), lines, strict=True):
            if label in seen:
                raise source.error(f"the family {quote(label)} is empty or repeated", its_line)
            seen.add(label)
    if table.strays:
        raise source.error(
            f"column {min(table.strays) + 1} has times, but no family above them", line
        )
    families, (firsts, seconds) = _numbered(starts, ends, source)
    cells = [cell for k in range(1, len(header)) for cell in table.usable(k, "the changeover")]
    is_given = np.array([cell not in _NOTHING for cell in cells], bool).reshape(
        len(ends), len(starts)
    )
    values, unit = _times(
        [0 if cell in _NOTHING else cell for cell in cells],
        list(table.lines) * len(ends),
        unit,
        source,
        table.doubts_points,
    )
    given = np.where(is_given, values.reshape(is_given.shape), np.nan).T
    for first, second in np.argwhere(given < 0)[:1]:
        cause = f"the changeover from {quote(starts[first])} to {quote(ends[second])} is negative"
        raise source.error(cause, table.lines[first])
    down, across = np.nonzero(is_given.T)
    pairs = np.array(firsts, np.int64)[down], np.array(seconds, np.int64)[across]
    return Rules(families, *pairs, given[down, across], unit, source)


def _numbered(
    starts: Sequence[Cell], ends: Sequence[Cell], source: Source
) -> tuple[list[JobId], list[list[int]]]:
    """The families, and the index of each start and each end among them: -1 for ANY."""
    texts = [text for text in dict.fromkeys(map(str, [*starts, *ends])) if text != ANY]
    with located(source):
        check_family_count(len(texts) or 1)
    index = index_of(texts) | {ANY: -1}
    return parse_ids(texts), [[index[str(cell)] for cell in cells] for cells in (starts, ends)]


def _times(
    cells: list[Cell], lines: Sequence[int], unit: str | None, source: Source, doubts_points: bool
) -> tuple[Times, str | None]:
    spans = spans_in(cells)
    bare: list[Cell] = (
        [spans[k].amount if k in spans else c for k, c in enumerate(cells)] if spans else cells
    )
    values = parse_numbers({"changeover": bare}, lambda _: lines, source, doubts_points)[
        "changeover"
    ]
    if spans and unit is None:
        if unitless := [k for k in np.flatnonzero(values).tolist() if k not in spans]:
            cause = f"the changeover {quote(cells[unitless[0]])} has no unit, where others have"
            raise source.error(cause, lines[unitless[0]])
        # Days stay days, since beside shifts they are refused.
        in_days = any(span.written_in in ("days", "weeks") for span in spans.values())
        unit = "days" if in_days else "seconds"
    for index, span in spans.items():
        values[index] *= UNITS[span.unit] / UNITS[str(unit)]
    return values, unit
