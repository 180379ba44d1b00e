"""What can be told of a query from its text."""

import re
from collections.abc import Collection
from datetime import datetime

# A text, a name in quotes, a comment, or a word.
_TOKEN = re.compile(r"""'(?:[^']|'')*'|"((?:[^"]|"")*)"|--[^\n]*|/\*.*?\*/|(\w+)""", re.S)
_TODAY = r"current_date(?:\s*\(\s*\))?|today\s*\(\s*\)"
_NOW = (
    r"(?:current_timestamp|localtimestamp)(?:\s*\(\s*\))?"
    r"|(?:now|get_current_timestamp|current_localtimestamp|transaction_timestamp)\s*\(\s*\)"
)
_CLOCK = re.compile(
    rf"(?P<today>(?:{_TODAY})(?!\w))|(?P<now>(?:{_NOW})(?!\w))|{_TOKEN.pattern}", re.S | re.I
)
_DIRECTIONS = {"asc", "desc", "nulls", "first", "last"}
_REORDERING = {
    "join",
    "group",
    "distinct",
    "union",
    "intersect",
    "except",
    "over",
    "pivot",
    "exists",
}


def quoted(name: object) -> str:
    """Write the name of a table or a column for a query."""
    return '"' + str(name).replace('"', '""') + '"'


def names_in(query: str) -> list[str]:
    """List its words and its names in quotes, in lower case. A literal or a comment has none."""
    found = (name.replace('""', '"') or word for name, word in _TOKEN.findall(query))
    return [name.casefold() for name in found if name]


def mentions(query: str, name: object) -> bool:
    return str(name).casefold() in names_in(query)


def with_aliases(query: str, names: Collection[str]) -> set[str]:
    """Add the columns that the query renames to one of these names, all in lower case."""
    words, found = names_in(query), {name.casefold() for name in names}
    triples = zip(words, words[1:], words[2:], strict=False)
    return found | {old for old, word, new in triples if word == "as" and new in found}


def at_moment(query: str, start: datetime) -> str:
    """Put the plan's start in place of the computer's clock."""
    today, now = f"(DATE '{start.date()}')", f"(TIMESTAMP '{start.replace(tzinfo=None)}')"
    return _CLOCK.sub(
        lambda each: today if each["today"] else now if each["now"] else each[0], query
    )


def states_order(query: str, tables: int, of_orders: Collection[str]) -> bool:
    """Whether the order of an order's rows is sure: it is stated, or it is that of one table.

    To sort only by the columns `of_orders` says nothing of the rows within one.
    """
    if tables <= 1 and not _REORDERING.intersection(
        word.lower() for _, word in _TOKEN.findall(query)
    ):
        return True
    outer = _TOKEN.sub(lambda each: re.sub(r"[()]", "", each[0]), query)
    while (shorter := re.sub(r"\([^()]*\)", " ", outer)) != outer:
        outer = shorter
    _, *sorting = re.split(r"\border\s+by\b", outer, flags=re.I)
    idle = {name.casefold() for name in of_orders}
    keys = (
        [w for w in names_in(key) if w not in _DIRECTIONS]
        for key in "".join(sorting[-1:]).split(",")
    )
    return any(words and words[-1] not in idle for words in keys)
