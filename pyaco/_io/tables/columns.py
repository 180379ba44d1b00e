"""Which column holds what: by the names in a header, or by the caller's word."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from pyaco._io.source import Cell, Source
from pyaco._model.times import UNIT_OF
from pyaco._util.errors import InputError, quote

ColumnChoice: TypeAlias = str | Mapping[str, str | int] | Sequence[str]

FIELDS = ("id", "processing", "release", "due")
REQUIRED = ("processing", "due")
IGNORE = "_"

# Names as `_key` gives them. A name of an earlier group outranks one of a later group.
_NAMES = {
    "id": (
        "id",
        "njob jobid jobno jobnumber idtrabajo ntrabajo notrabajo numerotrabajo",
        "j job jobs trabajo trabajos",
        "order orderid orderno ordernumber pedido npedido nopedido orden task taskid tarea",
        "jobname name nombre",
    ),
    "processing": (
        "p pj pi pt proc proctime processing processingtime processingtimes processtime duration "
        "tiempoproceso tiemposproceso tiempoprocesamiento duracion",
        "proceso runtime",
    ),
    "release": (
        "r rj ri rd rel rele release releasedate releasedates releasetime releasetimes "
        "liberacion fechaliberacion tiempoliberacion tiemposliberacion",
        "released ready readydate readytime available arrival arrivaldate arrivaltime "
        "llegada fechallegada disponible",
    ),
    "due": (
        "d dj di dd due duedate duedates duetime entrega fechaentrega tiempoentrega tiemposentrega",
        "deadline deliverydate vencimiento fechavencimiento fechalimite",
    ),
}
_KNOWN = {
    name: (field, rank)
    for field, groups in _NAMES.items()
    for rank, group in enumerate(groups)
    for name in group.split()
}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


class Layout(NamedTuple):
    positions: dict[str, int]  # by field
    names: Sequence[Cell]  # of all the columns; "" where there is no header

    @property
    def is_legacy(self) -> bool:
        return self.positions == LEGACY.positions and len(self.names) == len(FIELDS)

    def doubts_points(self, separator: str | None) -> bool:
        """Semicolons and Spanish names come from places where 1.234 is a thousand and more."""
        is_spanish = re.search("entrega|vencimiento|fecha", " ".join(map(_key, self.names)))
        return separator == ";" or bool(is_spanish)

    @property
    def unused(self) -> list[Cell]:
        return [n for k, n in enumerate(self.names) if n and k not in self.positions.values()]

    @property
    def units(self) -> set[str]:
        """Those that the time columns name, as in "duration (min)"."""
        names = (self.names[k] for field, k in self.positions.items() if field != "id")
        remarks = (remark for name in names for remark in _BRACKETS.findall(_fold(name)))
        return {UNIT_OF[remark] for remark in remarks if remark in UNIT_OF}


LEGACY = Layout({field: k for k, field in enumerate(FIELDS)}, [""] * len(FIELDS))


def _fold(name: Cell) -> str:
    letters = unicodedata.normalize("NFKD", str(name)[:200]).casefold()
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def _key(name: Cell) -> str:
    words = re.findall(r"[^\W_]+", _BRACKETS.sub(" ", _fold(name)))
    return "".join(word for word in words if word not in ("de", "del"))


def field_named(name: Cell) -> str | None:
    return _KNOWN.get(_key(name), (None,))[0]


def join_words(words: Sequence[str]) -> list[str]:
    """The names in a header that is split at spaces, where "due date" is two words."""
    names: list[str] = []
    for word in words:
        names.append(word)
        for run in (names[-3:], names[-2:]):
            is_phrase = _key(run[0]) and (_key(word) or _BRACKETS.fullmatch(word))
            # Single letters are columns of their own: "p j" is not p_j.
            if is_phrase and len(word) > 1 and field_named(" ".join(run)):
                names[-len(run) :] = [" ".join(run)]
                break
    return names


def parse_choice(choice: ColumnChoice | None) -> dict[str, str | int]:
    """The `columns` option, as a name or a number (from 1) for each field that it gives."""
    pairs: Iterable[tuple[object, object]]
    if isinstance(choice, str):
        choice = [part.strip() for part in choice.split(",")]
    if choice is None:
        pairs = []
    elif isinstance(choice, Mapping):
        pairs = choice.items()
    elif isinstance(choice, Sequence):
        parts = [str(part).partition("=") for part in choice]
        pairs = [
            (name, column.strip() if equals else k)
            for k, (name, equals, column) in enumerate(parts, 1)
            if equals or name not in ("", "-", IGNORE)
        ]
    else:
        raise InputError(f"columns must be a mapping, a list or text, not {quote(choice)}")
    chosen: dict[str, str | int] = {}
    for name, column in pairs:
        field = field_named(str(name))
        if field is None or field in chosen:
            raise InputError(
                f"columns: {quote(name)} is {'repeated' if field else 'not a field'}. The fields "
                f"are {', '.join(FIELDS)}, as in processing=Hours,due=Limit or id,r,p,_,d"
            )
        is_number = re.fullmatch(r"[1-9][0-9]{0,4}", str(column))
        chosen[field] = int(str(column)) if is_number else str(column)
    used = [column for column in chosen.values() if column != IGNORE]
    if len(set(used)) < len(used):
        raise InputError("columns: one column is given for two fields")
    return chosen


def matches(names: Sequence[Cell], chosen: Mapping[str, str | int]) -> dict[str, list[int]]:
    """For each field that a row of names has, the columns with the best claim to it."""
    found: dict[str, list[int]] = {}
    for field, column in chosen.items():
        if isinstance(column, int):
            found[field] = [column - 1] if column <= len(names) else []
        else:
            found[field] = [k for k, name in enumerate(names) if _fold(name) == _fold(column)]
    taken = {k for claims in found.values() for k in claims}
    known = {k: _KNOWN.get(_key(name)) for k, name in enumerate(names) if name and k not in taken}
    for field, rank in sorted({claim for claim in known.values() if claim}):
        found.setdefault(field, [k for k, claim in known.items() if claim == (field, rank)])
    return {field: claims for field, claims in found.items() if claims}


def is_header(names: Sequence[Cell], source: Source) -> bool:
    return not is_positional(source) and matches(names, source.columns).keys() >= set(REQUIRED)


def is_positional(source: Source) -> bool:
    """Whether the caller's choice of columns needs no header."""
    numbered = {field for field, column in source.columns.items() if isinstance(column, int)}
    return numbered == source.columns.keys() >= set(REQUIRED)


def layout_of(names: Sequence[Cell], source: Source, line: int) -> Layout:
    names = trimmed(names)
    found = matches(names, source.columns)
    listing = f"the columns are {quote(list(names))}"
    for field, column in source.columns.items():
        if field not in found and column != IGNORE:
            raise source.error(f"there is no column {quote(column)}; {listing}", line)
    for field in REQUIRED:
        if field not in found:
            advice = "--format rpq" if "q" in map(_key, names) else f"--columns {field}=NAME"
            raise source.error(
                f"no column is known as the {field} time; {listing}. Use {advice}", line
            )
    for field, claims in found.items():
        if len(claims) > 1:
            rivals = " and ".join(quote(names[k]) for k in claims[:2])
            cause = (
                f"both {rivals} could be the {field} column. Use --columns {field}=NAME or NUMBER"
            )
            raise source.error(cause, line)
    return Layout({field: claims[0] for field, claims in found.items()}, names)


def trimmed(cells: Sequence[Cell]) -> Sequence[Cell]:
    """Without the empty cells at its end."""
    end = len(cells)
    while end and isinstance(last := cells[end - 1], str) and not last.strip():
        end -= 1
    return cells[:end]
