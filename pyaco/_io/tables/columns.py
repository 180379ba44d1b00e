"""Which column holds what: by the names in a header, or by the caller's word."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from pyaco._io.source import Condition, Source, listing
from pyaco._io.tables.grid import Cell, trimmed
from pyaco._io.tables.names import claim_of, field_named, fold, key
from pyaco._util.errors import InputError, quote

ColumnChoice: TypeAlias = str | Mapping[str, str | int] | Sequence[str]

FIELDS = ("id", "processing", "release", "due")
ON_REQUEST = ("quantity", "setup", "family", "predecessors", "machine")  # which `read` leaves alone
ALL: tuple[str, ...] = (*FIELDS, *ON_REQUEST)
REQUIRED = ("processing", "due")
IGNORE = "_"

_JOINABLE = ("id", "release", "due")
_COLUMNS_IN_A_REFUSAL = 40


class Layout(NamedTuple):
    positions: dict[str, int]  # by field
    names: Sequence[Cell]  # of all the columns; "" where there is no header
    joined: Mapping[str, Sequence[int]] = {}  # the further columns of a field, as in id=Order+Line
    filters: Sequence[tuple[int, Condition]] = ()  # what --where asks, and of which column
    keeps_all: bool = False  # the cells of the columns without a field too

    @property
    def is_legacy(self) -> bool:
        return self.positions == LEGACY.positions and len(self.names) == len(FIELDS)

    @property
    def used(self) -> set[int]:
        further = (k for columns in self.joined.values() for k in columns)
        return {*self.positions.values(), *further, *(k for k, _ in self.filters)}

    @property
    def unused(self) -> list[int]:
        used = self.used
        return [k for k in range(len(self.names)) if k not in used]

    def name_of(self, field: str) -> Cell:
        return self.names[self.positions[field]] if field in self.positions else ""

    def label(self, position: int) -> str:
        """For a message."""
        name = self.names[position] if position < len(self.names) else ""
        return quote(name) if name != "" else f"column {position + 1}"


LEGACY = Layout({field: k for k, field in enumerate(FIELDS)}, [""] * len(FIELDS))


def join_words(words: Sequence[str]) -> list[str]:
    """The names in a header that is split at spaces, where "due date" is two words."""
    names: list[str] = []
    for word in words:
        names.append(word)
        for run in (names[-3:], names[-2:]):
            is_phrase = key(run[0]) and (any(map(str.isalnum, word)))
            # Single letters are columns of their own: "p j" is not p_j.
            if is_phrase and len(word) > 1 and field_named(" ".join(run)):
                names[-len(run) :] = [" ".join(run)]
                break
    return names


def _field(name: object, option: str, taken: Iterable[str], fields: Sequence[str] = ALL) -> str:
    field = name if name in fields else field_named(str(name))
    if not isinstance(field, str) or field in taken:
        example = (
            "processing=Hours,due=Limit or id,r,p,_,d" if option == "columns" else "id,r,p,_,d"
        )
        raise InputError(
            f"{option}: {quote(name)} is {'repeated' if field else 'not a field'}. The fields are "
            f"{', '.join(fields)}, as in {example}"
        )
    return field


def _parts(choice: object, option: str) -> list[str]:
    if isinstance(choice, str):
        return [part.strip() for part in choice.split(",")]
    if not isinstance(choice, Sequence):
        raise InputError(f"{option} must be a list or text, not {quote(choice)}")
    return list(map(str, choice))


def _rejoined(choice: object, fields: Sequence[str]) -> list[str]:
    """Split the option at its commas, except those inside a name, as in due=Date, promised."""
    if not isinstance(choice, str):
        return _parts(choice, "columns")
    parts: list[str] = []
    for part in choice.split(","):
        name = part.strip()
        stands_alone = name in ("", "-", IGNORE, *fields) or "=" in name or field_named(name)
        if parts and "=" in parts[-1] and not stands_alone:
            parts[-1] += f",{part}"
        else:
            parts.append(part)
    return [part.strip() for part in parts]


def parse_choice(choice: ColumnChoice | None, fields: Sequence[str] = ALL) -> dict[str, str | int]:
    """The `columns` option, as a name or a number (from 1) for each field that it gives."""
    pairs: Iterable[tuple[object, object]]
    if choice is None or isinstance(choice, Mapping):
        pairs = (choice or {}).items()
    else:
        parts = [part.partition("=") for part in _rejoined(choice, fields)]
        pairs = [
            (name, column.strip() if equals else k)
            for k, (name, equals, column) in enumerate(parts, 1)
            if equals or name not in ("", "-", IGNORE)
        ]
    chosen: dict[str, str | int] = {}
    for name, column in pairs:
        chosen[_field(name, "columns", chosen, fields)] = name_or_number(str(column))
    used = [column for column in chosen.values() if column != IGNORE]
    if len(set(used)) < len(used):
        raise InputError("columns: one column is given for two fields")
    return chosen


def parse_rows(choice: str | Sequence[str] | None) -> tuple[str, ...]:
    """The `rows` option, as a field or IGNORE for each line."""
    fields: list[str] = []
    for name in [] if choice is None else _parts(choice, "rows"):
        fields.append(IGNORE if name in ("", "-", IGNORE) else _field(name, "rows", fields))
    if choice is not None and not set(fields) >= set(REQUIRED):
        raise InputError("rows must name the processing and the due times, as in p,r,d")
    return tuple(fields)


def name_or_number(text: str) -> str | int:
    return int(text) if re.fullmatch(r"[1-9][0-9]{0,4}", text) else text


def called(names: Sequence[Cell], column: str | int) -> list[int]:
    """The columns with that number or that name, or failing those that name and a remark."""
    if isinstance(column, int):
        return [column - 1] if column <= len(names) else []
    exact = [k for k, name in enumerate(names) if fold(name) == fold(column)]
    stem = key(column)
    return exact or [k for k, name in enumerate(names) if stem and key(name) == stem]


def joined_columns(names: Sequence[Cell], field: str, column: str | int) -> list[int]:
    """The columns of id=Order+Line."""
    if field not in _JOINABLE or "+" not in str(column) or fold(column) in map(fold, names):
        return []
    parts = [called(names, name_or_number(part.strip())) for part in str(column).split("+")]
    return [part[0] for part in parts] if all(len(part) == 1 for part in parts) else []


def matches(
    names: Sequence[Cell], chosen: Mapping[str, str | int], wanted: Sequence[str] = FIELDS
) -> dict[str, list[int]]:
    """For each field that a row of names has, the columns with the best claim to it."""
    joined = {field: joined_columns(names, field, column) for field, column in chosen.items()}
    found = {field: joined[field][:1] or called(names, column) for field, column in chosen.items()}
    taken = {k for claims in (*found.values(), *joined.values()) for k in claims}
    known = {
        k: claim for k, name in enumerate(names) if k not in taken and (claim := claim_of(name))
    }
    for best in sorted({claim for claim in known.values() if claim.field in wanted}):
        found.setdefault(best.field, [k for k, claim in known.items() if claim == best])
    return {field: claims for field, claims in found.items() if claims}


def is_header(names: Sequence[Cell], source: Source) -> bool:
    return (source.is_header or names_jobs)(names, source)


def names_jobs(names: Sequence[Cell], source: Source) -> bool:
    return not is_positional(source) and matches(names, source.columns).keys() >= set(REQUIRED)


def is_positional(source: Source) -> bool:
    """Whether the caller's choice of columns needs no header."""
    numbered = {field for field, column in source.columns.items() if isinstance(column, int)}
    return numbered == source.columns.keys() >= set(REQUIRED)


def what_there_is(names: Sequence[Cell]) -> str:
    named = [name for name in names if name != ""]
    return (
        f"the columns are {listing(named, _COLUMNS_IN_A_REFUSAL)}" if named else "it has no header"
    )


def layout_of(names: Sequence[Cell], source: Source, line: int) -> Layout:
    names = trimmed(names)
    if source.is_header:
        # The usual names help to tell rows from comments. The fields are given later.
        usual = {field: claims[0] for field, claims in matches(names, {}).items()}
        return Layout(usual, names, keeps_all=True)
    has_changeovers = source.changeovers is not None or source.changeover_time is not None
    found = matches(
        names, source.heed("columns"), (*FIELDS, "family") if has_changeovers else FIELDS
    )
    there = what_there_is(names)
    for field, column in source.columns.items():
        if field not in found and column != IGNORE:
            raise source.error(f"there is no column {quote(column)}; {there}", line)
    if missing := [field for field in REQUIRED if field not in found]:
        choice = ",".join(f"{field}=NAME" for field in missing)
        advice = "--format rpq" if "q" in map(key, names) else f"--columns {choice}"
        cause = f"no column is known as the {' time or the '.join(missing)} time; {there}"
        raise source.error(f"{cause}. Use {advice}", line)
    for field, claims in found.items():
        if len(claims) > 1 and not (
            field == "id" and key(names[claims[0]]) != key(names[claims[1]])
        ):
            one, other = (names[k] for k in claims[:2])
            join = f", or {field}=NAME+NAME to join them" if field in _JOINABLE else ""
            raise source.error(
                f"both {quote(one)} and {quote(other)} could be the {field} column; {there}. "
                f"Use --columns {field}=NAME or NUMBER{join}",
                line,
            )
    joined = {
        field: joined_columns(names, field, column)[1:] for field, column in source.columns.items()
    }
    layout = Layout({field: claims[0] for field, claims in found.items()}, names, joined)
    return with_filters(layout, source, line)


def columns_for(condition: Condition, layout: Layout) -> list[int]:
    """Those that it may speak of."""
    field = condition.column.casefold()
    named = called(layout.names, name_or_number(condition.column))
    return named or [k for its, k in layout.positions.items() if its == field]


def with_filters(layout: Layout, source: Source, line: int | None) -> Layout:
    filters = []
    for condition in source.heed("where"):
        if len(claims := columns_for(condition, layout)) != 1:
            fault = "more than one column is" if claims else "no column is"
            cause = f"{fault} called {quote(condition.column)}; {what_there_is(layout.names)}"
            raise source.error(f"--where: {cause}", line)
        filters.append((claims[0], condition))
    return layout._replace(filters=filters)
