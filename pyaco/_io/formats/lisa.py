"""The two formats of LiSA, the Library of Scheduling Algorithms: .lsa and .xml."""

import re
from typing import NamedTuple
from xml.parsers import expat

from pyaco._io.content import line_at
from pyaco._io.source import Source
from pyaco._io.tables import columns
from pyaco._io.tables.grid import Cell, Grid
from pyaco._io.tables.heading import check_count
from pyaco._io.tables.jobs import to_instance
from pyaco._io.tables.table import Table
from pyaco._model.instance import Instance
from pyaco._model.times import plain_list
from pyaco._util.errors import quote

LSA_START: re.Pattern[str] = re.compile(r"^\s*<(?:PROBLEMTYPE|VALUES|CONTROLPARAMETERS)>", re.M)

_LSA_KEYS = {"PT": "processing", "RD": "release", "DD": "due", "SIJ": "present"}
_XML_TAGS = {
    "processing_times": "processing",
    "release_times": "release",
    "due_dates": "due",
    "operation_set": "present",
}


_XML_TRAITS = {"release_times": "r_i", "due_dates": "d_i"}


class Entry(NamedTuple):
    line: int
    text: str


def read(text: str, source: Source) -> Instance:
    return (read_lsa if LSA_START.search(text) else read_xml)(text, source)


def _section(text: str, tag: str) -> tuple[int, int]:
    """Where its content starts and ends. All that stands outside the tags is comment."""
    end = text.find(f"</{tag}>")
    return text.rfind(f"<{tag}>", 0, max(end, 0)), end


def read_lsa(text: str, source: Source) -> Instance:
    first, last = _section(text, "PROBLEMTYPE")
    kind = re.compile(r"Lisa_ProblemType\s*=\s*\{([^{}]*)\}")
    problem = kind.search(text, first, last) if first >= 0 else kind.search(text)
    start, end = _section(text, "VALUES")
    if not problem or not 0 <= start < end:
        raise source.error("a LiSA file needs a Lisa_ProblemType and a whole <VALUES> section")
    entries = {"problem": Entry(line_at(text, problem.start()), problem[1])}
    for key, name in (*_LSA_KEYS.items(), ("m", "m"), ("n", "n")):
        # A value runs to the next key.
        found = re.compile(rf"\b{key}\s*=([^=]*?)(?:\b[A-Za-z_]+\s*=|\Z)").search(text, start, end)
        if found:
            entries[name] = Entry(line_at(text, found.start()), found[1])
    return _instance(entries, source)


def read_xml(text: str, source: Source) -> Instance:
    parser = expat.ParserCreate()
    entries: dict[str, Entry] = {}
    traits: dict[str, dict[str, str]] = {}
    pieces: list[str] = []
    opened: list[int] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        line = parser.CurrentLineNumber
        opened.append(line)
        pieces.clear()
        if tag in ("alpha", "beta", "gamma"):
            traits[tag] = attributes
            entries.setdefault("problem", Entry(line, ""))
        elif tag == "values":
            if "n" in entries:
                raise source.error("a second instance; give each its own file", line)
            entries.update({key: Entry(line, attributes.get(key, "")) for key in "mn"})

    def end(tag: str) -> None:
        line = opened.pop()
        if tag in _XML_TAGS:
            entries[_XML_TAGS[tag]] = Entry(line, "".join(pieces))

    def refuse_entity(name: str, *_: object) -> None:
        raise source.error(
            f"XML entities such as {quote(name)} are refused", parser.CurrentLineNumber
        )

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = pieces.append
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    try:
        parser.Parse(text, True)
    except (expat.ExpatError, UnicodeError) as error:
        raise source.error(f"not valid XML: {error}", parser.ErrorLineNumber) from None
    if len(traits) < 2:
        raise source.error("not a LiSA file: it has no <problem> with <alpha> and <gamma>")
    entries["problem"] = entries["problem"]._replace(text=_three_fields(traits))
    return _instance(entries, source)


def _three_fields(traits: dict[str, dict[str, str]]) -> str:
    constraints = [
        _XML_TRAITS.get(name, name if value == "yes" else f"{name}={value}")
        for name, value in traits.get("beta", {}).items()
        if value not in ("no", "arbitrary")
    ]
    machines = traits.get("alpha", {}).get("env", "?")
    return (
        f"{machines} / {'; '.join(constraints)} / {traits.get('gamma', {}).get('objective', '?')}"
    )


def _instance(entries: dict[str, Entry], source: Source) -> Instance:
    line, problem = entries["problem"]
    kind = "".join(problem.split())
    if not re.fullmatch(r"1/(?:[rd]_i[;,]?)*/Lmax", kind):
        cause = f"the problem type is {quote(' '.join(problem.split()))}, not '1 / r_i / Lmax'"
        raise source.error(cause, line)
    fields = ["processing", "due", "release"] if "r_i" in kind else ["processing", "due"]
    for name in ("m", "n", *fields):
        if name not in entries:
            raise source.error(f"its values lack {name if len(name) == 1 else f'the {name} times'}")
    if entries["m"].text.strip() != "1":
        cause = f"it has {quote(entries['m'].text.strip())} machines, not 1"
        raise source.error(cause, entries["m"].line)
    if "present" in entries and set(_numbers(entries["present"])[0]) != {"1"}:
        raise source.error("some jobs have no operation", entries["present"].line)

    cells, lines = {}, {}
    for field in fields:
        cells[field], lines[field] = _numbers(entries[field])
        count = (entries[field].line, [entries["n"].text.strip()])
        check_count(count, len(cells[field]), source)
    layout = columns.Layout({field: k for k, field in enumerate(fields)}, [""] * len(fields))
    by_position = dict(enumerate(cells.values()))
    return to_instance(Table(Grid((), source), layout, by_position, lines["processing"], lines))


def _numbers(entry: Entry) -> tuple[list[Cell], list[int]]:
    cells: list[Cell] = []
    lines: list[int] = []
    for line, text in enumerate(re.sub("[{}]", " ", entry.text).split("\n"), entry.line):
        words = text.split()
        cells += words
        lines += [line] * len(words)
    return cells, lines


def _blocks(instance: Instance) -> dict[str, str]:
    def matrix(values: list[float]) -> str:
        return "{\n" + "".join(f" {{ {value} }}\n" for value in values) + "}"

    return {
        "processing": matrix(plain_list(instance.processing)),
        "present": matrix([1] * len(instance)),
        "release": f"{{ {' '.join(map(str, plain_list(instance.release)))} }}",
        "due": f"{{ {' '.join(map(str, plain_list(instance.due)))} }}",
    }


def write_lsa(instance: Instance) -> bytes:
    keys = {name: key for key, name in _LSA_KEYS.items()}
    values = "".join(f"{keys[name]}= {block}\n" for name, block in _blocks(instance).items())
    return (
        "<PROBLEMTYPE>\nLisa_ProblemType= { 1 / r_i / Lmax }\n</PROBLEMTYPE>\n"
        f"<VALUES>\nm= 1\nn= {len(instance)}\n{values}</VALUES>\n"
    ).encode()


def write_xml(instance: Instance) -> bytes:
    tags = {name: tag for tag, name in _XML_TAGS.items()}
    models = dict.fromkeys(tags, ' model="lisa_native"') | {"due": ""}
    values = "".join(
        f"<{tags[name]}{models[name]}>{block}</{tags[name]}>\n"
        for name, block in _blocks(instance).items()
    )
    return (
        '<?xml version="1.0" encoding="ISO-8859-1"?>\n'
        '<!DOCTYPE instance PUBLIC "" "LiSA.dtd">\n<instance>\n<problem>\n'
        '<alpha env="1"/>\n<beta release_times="yes"/>\n<gamma objective="Lmax"/>\n</problem>\n'
        f'<values m="1" n="{len(instance)}">\n{values}</values>\n</instance>\n'
    ).encode()
