"""Unused columns that fit no field, but say something without which the plan may be wrong."""

import re
from collections.abc import Callable
from typing import NamedTuple

from pyaco._intake.build.joins import STEPS
from pyaco._intake.doubts import Inquiry
from pyaco._intake.guess.vocabulary import BASE_QUANTITY, EXCLUDED, STEP_REACHED, words_of
from pyaco._io.tables import names
from pyaco._io.tables.dates import is_date
from pyaco._io.tables.table import Table
from pyaco._util.errors import quote

_NOTHING = re.compile(r"[0.,% ]*|no?|nein|non|nao|false")
_ROUTE = re.compile(r"\w\s*(?:[-=]*>|[→⇒,;|])\s*\w")


def _says_something(table: Table, cells: list[str]) -> bool:
    return not all(map(_NOTHING.fullmatch, set(cells)))


def _ever_says_no(table: Table, cells: list[str]) -> bool:
    return any(map(_NOTHING.fullmatch, set(cells) - {""}))


def _dates_only_some(table: Table, cells: list[str]) -> bool:
    has_progress = table.layout.positions.keys() & {"status", "finished"}
    return not has_progress and "" in cells and is_date(next(filter(None, cells), ""))


def _is_not_one(table: Table, cells: list[str]) -> bool:
    return not set(cells) <= {"", "1", "1.0"}


def _lists_a_route(table: Table, cells: list[str]) -> bool:
    has_steps = table.layout.positions.keys() & STEPS
    return not has_steps and any(map(_ROUTE.search, set(cells)))


def _names_orders(table: Table, cells: list[str]) -> bool:
    if "id" not in table.layout.positions:
        return False
    ids = list(map(names.fold, table.cells("id")))
    return not {cell for cell, own in zip(cells, ids, strict=True) if cell != own}.isdisjoint(ids)


def _spans_machines(table: Table, cells: list[str]) -> bool:
    fields = table.layout.positions.keys()
    if "machine" not in fields or fields & {"predecessors", *STEPS}:
        return False
    pairs = {pair for pair in zip(cells, table.cells("machine"), strict=True) if pair[0]}
    return len(pairs) > len(dict(pairs))


def _varies_within(*choices: tuple[str, ...]) -> Callable[[Table, list[str]], bool]:
    """Among rows that agree in the first choice of fields that the table has."""

    def varies(table: Table, cells: list[str]) -> bool:
        fields = next((each for each in choices if set(each) <= table.layout.positions.keys()), ())
        keys = [table.cells(field) for field in fields]
        count = len(set(zip(*keys, strict=True)))
        return bool(keys) and len(set(zip(*keys, cells, strict=True))) > count

    return varies


def _tells_progress(table: Table, cells: list[str]) -> bool:
    """Not where the row is that step, nor where "Next step" only repeats the routing."""
    fields = table.layout.positions.keys()
    is_whole_step = "processing" in fields and not fields & STEPS
    return (
        any(cells) and not is_whole_step and not _varies_within(("id",), ("product",))(table, cells)
    )


class _Leftover(NamedTuple):
    pattern: str  # in the header's words
    matters: Callable[[Table, list[str]], bool]  # by its folded cells
    consequence: str


_LEFTOVERS = (
    _Leftover(
        STEP_REACHED,
        _tells_progress,
        "every step of an order is planned. Mark the steps that are done, in a table with the "
        "order, the step and a status",
    ),
    _Leftover(
        BASE_QUANTITY,
        _is_not_one,
        "a time counts for each piece. If it is for that many, use --columns batch=NAME",
    ),
    _Leftover(
        r"outsourc|subcontra|sous trait|fremd(bearb|fert|verg)|terceiriz",
        _says_something,
        "work that is sent out takes only its time here. Give the time away as a 'Wait'",
    ),
    _Leftover(
        r"tear ?down|\babrue?st|clean\w* ?(up )?(time|min|h\b|hours)|limpieza|nettoyage|limpeza",
        _says_something,
        "it takes no time. Add it to the set-up, or give it as a changeover",
    ),
    _Leftover(
        r"\b(rev|revision|version|versao|variante?|group counter|(in)?a[ck]ti[vf][eoa]?|obsolete)\b"
        r"|(rout\w+|plan) altern|altern\w* rout",
        _varies_within(("id",), ("product",)),
        "the rows of all its values are planned together. Keep one with --where",
    ),
    _Leftover(
        r"\b(lote?|los|batch|split|serial|item|part|product|artikel|pos|position|order line)\b",
        _varies_within(("id", "step"), ("id", "operation")),
        "rows of one step that differ in it are one piece of work. If each is its own, make it "
        "a part of the id with --columns id=NAME+NAME",
    ),
    _Leftover(
        r"\b(rout(e|ing)|ruta|roteiro|gamme|sequence|flow|operations|steps)\b|arbeitsplan",
        _lists_a_route,
        "each row is one step. Give each step of a route a row of its own",
    ),
    _Leftover(
        r"^(work |production )?(order|job|wo|pedido|orden|auftrag)( id| no| nr| number)?$",
        _spans_machines,
        "its rows on several machines may run at once. If they are steps, use --columns id=NAME "
        "with --repeats steps",
    ),
    _Leftover(
        EXCLUDED, _says_something, "it rules nothing out. Name only the machines that may be used"
    ),
    _Leftover(
        r"^(is )?(eligible|allowed|capable|qualified|compatible|feasible|can run)$",
        _ever_says_no,
        "every row counts. Keep only those that may be used, with --where",
    ),
    _Leftover(
        r"\b(revised|new|updated|rescheduled)\b.*(due|deliver|deadline)",
        _says_something,
        "the other due times hold. To use it, give --columns due=NAME",
    ),
    _Leftover(
        r"^(date (of )?)?(completion|finish|end)( date| time)?$",
        _dates_only_some,
        "rows with a date in it are planned. If they are done, use --columns finished=NAME",
    ),
    _Leftover(
        r"parent|success|sucesor|nachfolg|\b(next|feeds|padre)\b",
        _names_orders,
        "no order waits for another. Name what an order waits for in a column 'Predecessors'",
    ),
)


def doubt_leftover(table: Table, position: int, inquiry: Inquiry) -> bool:
    """Returns whether it did."""
    header = table.layout.names[position]
    text = words_of(header)
    if leftover := next((each for each in _LEFTOVERS if re.search(each.pattern, text)), None):
        column = table.columns[position]
        folded = {cell: names.fold(cell) for cell in set(column)}
        if leftover.matters(table, [folded[cell] for cell in column]):
            inquiry.doubt(f"{quote(header)} is not used, so {leftover.consequence}.")
            return True
    return False
