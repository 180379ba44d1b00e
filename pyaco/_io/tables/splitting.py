"""Lines of text as rows of cells. A separator of None is any run of white space."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from pyaco._io.source import MAX_JOBS, Source
from pyaco._io.tables.grid import Row

SEPARATORS = ("\t", ";", ",", "|")

_COMMENT = re.compile(r"(?:^|\s)#.*|^\s*(?:%|//).*")
_SPECIAL = re.compile('[#%/":,;]')
_WORD = re.compile(r'"((?:[^"]|"")*)"|(\d[-/.\d]{5,9} \d\d?:\d\d\S*|\S+)')
_LONGEST_SAMPLE = 100_000  # less than the longest cell that the csv module takes
_RULE = re.compile(r"[\s|+:]*[-=]{2,}[-=\s|+:]*|\s*(\|\s*:?-:?\s*)+\|?\s*")
_OPEN_QUOTE = re.compile(r'(?:^|[\t;,|]) *"(?:[^"]|"")*\Z')
_QUOTED = re.compile(r'"(?:[^"]|"")*"')
_WRAPPED_LINES = 100


def take_separator_line(lines: list[str]) -> str | None:
    """Excel's "sep=;". The line is left blank, so that the others keep their numbers."""
    match = re.fullmatch(r' *"?sep=(.)"?[\s;,]*', lines[0], re.IGNORECASE)
    if not match or match[1] == '"':
        return None
    lines[0] = ""
    return match[1]


def blank_rules(lines: list[str], count: int) -> None:
    """The ruled lines of a Markdown or a console table, near its ends."""
    for index in {*range(len(lines))[:count], *range(len(lines))[-3:]}:
        if len(lines[index]) < _LONGEST_SAMPLE and _RULE.fullmatch(lines[index]):
            lines[index] = ""


def whole_records(lines: Sequence[str]) -> Iterator[tuple[int, int, str]]:
    """The indices at which each starts and ends, and its text. A quoted cell may wrap."""
    start = 0
    while start < len(lines):
        end = start + 1
        if lines[start].count('"') % 2 and _OPEN_QUOTE.search(lines[start][-_LONGEST_SAMPLE:]):
            following = range(end, min(end + _WRAPPED_LINES, len(lines)))
            end = next((k + 1 for k in following if lines[k].count('"') % 2), end)
        yield start, end, "\n".join(lines[start:end])
        start = end


def uncommented(line: str) -> str:
    return _COMMENT.sub("", line) if "#" in line or "%" in line or "/" in line else line


def sample(line: str, separator: str | None) -> list[str]:
    """One record, split leniently, to see what kind of line it is."""
    if separator is None:
        return _words(line[:_LONGEST_SAMPLE])
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:  # a cell is too long, or a line ends where this separator has no quote open
        cells = line[:_LONGEST_SAMPLE].split(separator)
    return [cell.strip() for cell in cells]


def separator_of(lines: Iterable[str]) -> str | None:
    """For lines without a header. A comma among spaces is a decimal comma."""
    texts = list(islice(filter(str.strip, map(uncommented, lines)), 200))[-20:]
    for separator, least in ((";", 2), ("|", 2), (",", 3)):
        for text in texts:
            cells = list(filter(None, sample(text, separator)))
            is_spaced = re.search(r"\d\s+[-+]?\d+(?![\d:])", _QUOTED.sub("x", text))
            if len(cells) >= least and not is_spaced and sum(c[-1].isdigit() for c in cells) > 1:
                return separator
    return None


def _words(line: str) -> list[str]:
    if '"' in line or ":" in line:
        return [quoted.replace('""', '"') or bare for quoted, bare in _WORD.findall(line)]
    return line.split(None, 4 * MAX_JOBS + 4)


def rows_of(
    lines: Sequence[str], start: int, separator: str | None, source: Source
) -> Iterator[Row]:
    """From the line at index `start`. Only rows split at white space lose their comments."""
    if separator is None:
        for number, line in enumerate(islice(lines, start, None), start + 1):
            is_bare = len(line) < _LONGEST_SAMPLE and not _SPECIAL.search(line)
            if words := line.split() if is_bare else _words(uncommented(line).rstrip(",; \t")):
                yield number, words
        return
    # The strict reader stops a stray quote from swallowing rows, but allows no space after one.
    padding = re.compile(f'" +(?={re.escape(separator)}|$)')
    texts = (
        padding.sub('"', line) + "\n" if '"' in line else line + "\n"
        for line in islice(lines, start, None)
    )
    reader = csv.reader(texts, delimiter=separator, skipinitialspace=True, strict=True)
    number = start + 1
    try:
        for cells in reader:
            yield number, cells
            number = start + reader.line_num + 1
    except csv.Error as error:
        raise source.error(
            f"a quote is out of place, or a cell too long ({error})", number
        ) from None
