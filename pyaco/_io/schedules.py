"""A sequence of ids from a file: a schedule that we wrote, or a bare list."""

from collections.abc import Iterator

from pyaco._io.formats import json_documents, xlsx
from pyaco._io.reading import format_of, is_workbook, source_of
from pyaco._io.source import Row, Source
from pyaco._io.tables import columns, heading, splitting
from pyaco._io.tables.table import located, parse_ids
from pyaco._model.instance import Instance
from pyaco._model.schedule import Schedule
from pyaco._solver.evaluation import evaluate
from pyaco._util import files
from pyaco._util.files import FilePath


def read_schedule(path: FilePath, instance: Instance) -> Schedule:
    """The jobs of `instance` in the order of the file's rows. Its times are not looked at."""
    source, data = source_of(path), files.load(path)
    if is_workbook(data, source):
        return _from_rows(*xlsx.open_schedule(data, source), instance)
    content = source.decode(data)
    if format_of(content, source) == "json":
        document = json_documents.decode(content, source)
        with json_documents.unpacking(source):
            return evaluate(instance, document["sequence"])
    lines = content.split("\n")
    separator = splitting.take_separator_line(lines)
    separator = separator or _header_separator(lines)
    separator = separator or next((each for each in splitting.SEPARATORS if each in content), None)
    return _from_rows(splitting.rows_of(lines, 0, separator, source), source, instance)


def _header_separator(lines: list[str]) -> str | None:
    for line in lines[: heading.SEARCHED_LINES]:
        for separator in splitting.SEPARATORS:
            if separator in line and "id" in columns.matches(splitting.sample(line, separator), {}):
                return separator
    return None


def _from_rows(found: Iterator[Row], source: Source, instance: Instance) -> Schedule:
    rows = [(line, kept) for line, cells in found if (kept := columns.trimmed(cells))]
    known = set(map(str, instance.ids))
    for index, (_, names) in enumerate(rows[: heading.SEARCHED_LINES]):
        claims = columns.matches(names, {}).get("id")
        if claims and not known.issuperset(map(str, names)):  # a job may be called "j"
            rows = [(line, cells[claims[0] :][:1] or [""]) for line, cells in rows[index + 1 :]]
            break
    with located(source, [line for line, cells in rows for _ in cells]):
        return evaluate(instance, parse_ids([cell for _, cells in rows for cell in cells]))
