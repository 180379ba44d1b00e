"""A mapping as the `tables` of a settings file: checked as it is read, and written with
comments."""

import json
import re
import textwrap
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import fields
from difflib import get_close_matches
from typing import Any

from pyaco._intake.mapping import (
    FIELDS_BY_ROLE,
    Column,
    Mapping,
    Reference,
    TableMapping,
)
from pyaco._io.tables.timing import DURATIONS, MOMENTS
from pyaco._model.closures import time_of_day
from pyaco._model.orders import BREAKS
from pyaco._model.times import UNIT_OF
from pyaco._util.display import printable
from pyaco._util.errors import InputError, quote

OPEN = "# OPEN: "  # starts each line of a question, so that the next saving can take it out
_COMMENT_WIDTH = 100
_STATUS_LISTS = ("open", "started", "done", "other")
_TABLE_KEYS = ("role", "file", "sheet", "query", "join", "optional", "columns", "unused", "dropped")
# The fields for which each of a column's keys has a meaning.
_COLUMN_KEYS = {
    "unit": (*DURATIONS, *MOMENTS, "rate", "time"),
    "unit_column": DURATIONS,
    "per": ("processing", "setup", "wait", "amount"),
    "clock": (*DURATIONS, *MOMENTS),
    "dates": MOMENTS,
    "at": MOMENTS,
    "separator": ("machine", "predecessors"),
    "greatest_first": ("priority",),
    "yes": ("breaks",),
    "no": ("breaks",),
    **dict.fromkeys(_STATUS_LISTS, ("status",)),
}
_MAY_HAVE_SEVERAL_COLUMNS = ("id", "release", "due", "machine")


class Fault(InputError):
    """A fault in a settings file. `keys` lead to it, from which its line can be found."""

    def __init__(self, keys: Sequence[str], cause: str) -> None:
        super().__init__(cause)
        self.keys = keys


def check_key(keys: Sequence[str], known: Collection[str], what: str = "key") -> None:
    """Refuse the last of the keys unless it is known."""
    if keys[-1] not in known:
        near = "".join(f" Is it {each!r}?" for each in get_close_matches(keys[-1][:50], known, 1))
        others = f" It may be one of {', '.join(known)}." if known else ""
        raise Fault(keys, f"the {what} {quote(keys[-1])} is unknown.{near or others}")


def typed(keys: Sequence[str], value: Any, kind: type, wanted: str) -> Any:
    """Return the value, if it is of this kind."""
    if not isinstance(value, kind):
        raise Fault(keys, f"{quote(keys[-1])} must be {wanted}, not {quote(value)}")
    return value


def texts_of(keys: Sequence[str], value: Any) -> tuple[str, ...]:
    """Take one text or number, or a list of them."""
    values = value if isinstance(value, list | tuple) else [value]
    if not all(type(each) in (str, int, float) for each in values):
        raise Fault(keys, f"{quote(keys[-1])} must be text or a list of texts, not {quote(value)}")
    return tuple(map(str, values))


def _column_names(keys: Sequence[str], value: Any) -> tuple[str, ...]:
    values = value if isinstance(value, list | tuple) else [value]
    return texts_of(keys, [f"#{each}" if type(each) is int else each for each in values])


def tables_of(document: Any, locate: Callable[[Any], Any]) -> tuple[TableMapping, ...]:
    """Read the `tables` of a settings file. `locate` gives the path of a file that they name."""
    tables: list[TableMapping] = []
    for name, entries in typed(["tables"], document, dict, "a section for each table").items():
        keys = ["tables", str(name)]
        table = _table(keys, typed(keys, entries, dict, "a section"), tables, locate)
        _check_place(keys, table, tables)
        tables.append(table)
    if not any(table.role == "work" for table in tables):
        raise Fault(["tables"], "no table has the role work, so there are no orders")
    return tuple(tables)


def _table(
    keys: list[str], entries: dict[str, Any], earlier: list[TableMapping], locate: Any
) -> TableMapping:
    for key in entries:
        check_key([*keys, str(key)], _TABLE_KEYS)

    def entry(key: str, kind: type, wanted: str, default: Any = None) -> Any:
        return typed([*keys, key], entries[key], kind, wanted) if key in entries else default

    role = entry("role", str, "text", "work")
    check_key([*keys, role], FIELDS_BY_ROLE, "role")
    columns = {}
    for field, stated in entry("columns", dict, "a column for each field", {}).items():
        check_key([*keys, str(field)], FIELDS_BY_ROLE[role], "field")
        columns[field] = _column([*keys, field], stated)
    join = entry("join", dict, 'pairs such as { Part = "orders.Item" }', {})
    if "query" in entries and entries.keys() & {"file", "sheet"}:
        raise Fault([*keys, "query"], "a table has either a file or a query")
    return TableMapping(
        keys[-1],
        role,
        file=locate(entries["file"]) if "file" in entries else None,
        sheets=texts_of([*keys, "sheet"], entries.get("sheet", [])),
        query=entry("query", str, "text"),
        join={str(own): _reference([*keys, "join"], to, earlier) for own, to in join.items()},
        optional=entry("optional", bool, "true or false", False),
        columns=columns,
        unused=_column_names([*keys, "unused"], entries.get("unused", [])),
        dropped=_column_names([*keys, "dropped"], entries.get("dropped", [])),
    )


def _check_place(keys: list[str], table: TableMapping, earlier: list[TableMapping]) -> None:
    """Check a table against its role and the tables before it."""
    roles = [each.role for each in earlier]
    if table.role == "changeovers" and table.role in roles:
        raise Fault(keys, f"only one table may have the role {table.role}")
    if table.role == "work" and "work" in roles and not table.join:
        cause = 'needs a join, such as join = { Part = "orders.Item" }, or else role = "source"'
        raise Fault(keys, f"the table {quote(table.name)} {cause}")
    if table.join and table.role not in ("work", "machines"):
        raise Fault([*keys, "join"], f"a table with the role {table.role} has no join")
    if table.name.casefold() in (each.name.casefold() for each in earlier):
        raise Fault(keys, "the names of two tables differ only in case")


def _reference(keys: list[str], text: Any, earlier: list[TableMapping]) -> Reference:
    joined = [each.name for each in earlier if each.role == "work" or each.join]
    for name in sorted(joined, key=len, reverse=True):
        if isinstance(text, str) and text.startswith(f"{name}."):
            return Reference(name, text.removeprefix(f"{name}."))
    there = f"those are {', '.join(joined)}" if joined else "there is none"
    raise Fault(keys, f"{quote(text)} must be TABLE.COLUMN, of an earlier table of work; {there}")


def _column(keys: list[str], stated: Any) -> Column:
    entries = dict(stated) if isinstance(stated, dict) else {"column": stated}
    field, names = keys[-1], _column_names(keys, entries.pop("column", []))
    allowed = [key for key, its_fields in _COLUMN_KEYS.items() if field in its_fields]
    for key in entries:
        check_key([*keys, str(key)], ["column", *allowed], f"{field}'s key")
    if not names or (len(names) > 1 and field not in _MAY_HAVE_SEVERAL_COLUMNS):
        raise Fault(keys, f'{field} needs one column, as in {field} = {{ column = "NAME" }}')
    return Column(names, **{key: _detail([*keys, key], value) for key, value in entries.items()})


def _detail(keys: list[str], value: Any) -> Any:
    """Check one of a column's keys other than `column`."""
    key = keys[-1]
    if key in _STATUS_LISTS:
        return texts_of(keys, value)
    if key in ("dates", "greatest_first"):
        return typed(keys, value, bool, "true or false")
    if key == "per":
        if type(value) not in (int, float) or not 0 < value < 1e15:
            raise Fault(keys, f"'per' must be a number of pieces above 0, not {quote(value)}")
        return value
    text = typed(keys, value, str, "text in quotes")
    if key == "unit":
        units = sorted(set(UNIT_OF.values()))
        check_key([*keys, UNIT_OF.get(text.lower(), text)], units, "unit")
        return UNIT_OF[text.lower()]
    if key in ("yes", "no"):
        check_key([*keys, text], BREAKS, "rule for breaks")
    if key == "clock":
        check_key([*keys, text], ("hh:mm", "mm:ss"), "clock")
    if key == "at" and time_of_day(text) is None:
        raise Fault(keys, f"'at' must be a time of day such as 14:00, not {quote(text)}")
    return text


def toml_line(key: str, value: Any, prefix: str = "") -> str:
    """Write one entry on one line. Only a query keeps its lines."""
    if key == "query" and "\n" in value and _fits_a_literal(value):
        return f"{key} = '''\n{value}'''"
    return f"{prefix}{_toml_key(key)} = {toml_value(value)}"


def _toml_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else toml_value(key)


def toml_value(value: Any) -> str:
    """TOML 1.0 reads JSON's texts, numbers and lists. tomlkit writes escapes that it lacks."""
    if isinstance(value, dict):
        return f"{{{', '.join(f'{_toml_key(k)} = {toml_value(v)}' for k, v in value.items())}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    if isinstance(value, float):
        return repr(value)
    return json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")


def _fits_a_literal(text: str) -> bool:
    return "'''" not in text and text.replace("\n", "").isprintable()


def comment(text: str, mark: str = "# ") -> list[str]:
    return textwrap.wrap(
        printable(text), _COMMENT_WIDTH, initial_indent=mark, subsequent_indent=mark
    )


def toml_lines(mapping: Mapping, locate: Callable[[Any], str | None]) -> Iterator[str]:
    """Write the tables. `locate` gives a file's path as the settings will name it."""
    for table in mapping.tables:
        yield from ["", f"[tables.{_toml_key(table.name)}]"]
        if table.role == "source" and not any(each.query for each in mapping.tables):
            yield "# It is not read. To use it, give it another role, or a join and columns."
        entries = {
            "role": table.role if table.role != "work" else None,
            "file": locate(table.file),
            "sheet": _one_or_list(table.sheets),
            "query": table.query,
            "join": {own: ".".join(other) for own, other in table.join.items()},
            "optional": table.optional,
        }
        yield from (toml_line(key, value) for key, value in entries.items() if value)
        for field, column in table.columns.items():
            line = toml_line(field, _stated(column), "columns.")
            if field in table.questions:
                yield from [*comment(table.questions[field], OPEN), f"# {line}"]
            else:
                yield line
        if table.unused:
            yield (
                "# These columns have no effect on the plan. A column that is new will be a doubt."
            )
            yield toml_line("unused", list(table.unused))
        if table.dropped:
            yield toml_line("dropped", list(table.dropped))


def _one_or_list(names: tuple[str, ...]) -> str | list[str]:
    return names[0] if len(names) == 1 else list(names)


def _stated(column: Column) -> Any:
    """A column with nothing more to say is just its name."""
    values = ((each, getattr(column, each.name)) for each in fields(Column)[1:])
    details = {each.name: value for each, value in values if value != each.default}
    name = _one_or_list(column.names)
    return {"column": name, **details} if details else name
