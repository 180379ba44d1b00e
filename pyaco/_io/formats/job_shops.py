"""The standard formats of job shops and of flexible job shops: a line of counts, then a line a job.

A job shop's line has pairs of a machine and a time. A flexible one's has the number of steps, and
for each step the number of its machines and as many such pairs. With workers, each machine
has a count and as many pairs of a worker and a time. Taillard's files have a matrix of
times and then one of machines. The OR-Library's have several shops, each under a title.
"""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, dropwhile, takewhile
from typing import Any

from pyaco._io.content import Content
from pyaco._io.source import Source, located
from pyaco._model.orders import Order, Step
from pyaco._model.record import Record
from pyaco._model.shop import MAX_STEPS, Shop
from pyaco._util.errors import quote

FORMATS = ("jobshop", "fjs", "fjsw")
SUFFIXES = {".jsp": "jobshop", ".jss": "jobshop", ".fjs": "fjs", ".fjsw": "fjsw"}

_NUMBER = re.compile(r"-?[0-9]{1,18}(\.[0-9]*)?")
_TITLE = re.compile(r"^ *instance \S+ *$", re.M)  # of a block in the OR-Library's files
_MATRIX_TITLES = re.compile(r"^ *times *\n[\d\s]+^ *machines *$", re.M | re.I)
_Line = tuple[int, list[str]]
_Times = dict[Any, float]


def _lines(text: str) -> Iterator[_Line]:
    numbered = enumerate(text.split("\n"), 1)
    return ((line, words) for line, each in numbered if (words := each.partition("#")[0].split()))


def format_of(content: Content) -> str | None:
    """Return None unless it starts as one of these does, and as no list of jobs does."""
    text, suffix = content.text[:100_000], content.suffix
    if _TITLE.search(text) or _MATRIX_TITLES.search(text):
        return "jobshop"
    lines = _lines(text)
    (_, counts), (_, job) = next(lines, (0, [])), next(lines, (0, []))
    if len(counts) == 3 and _fits(job, "fjsw") and not _fits(job, "fjs"):
        return "fjsw"
    if suffix in SUFFIXES:
        return SUFFIXES[suffix]
    if not (len(counts) in (2, 3) and re.fullmatch(r"\d+ \d+( [\d.]+)?", " ".join(counts))):
        return None
    if not all(re.fullmatch(r"-?\d+(\.\d*)?", word) for word in job):
        return None
    if len(counts) == 3:
        return "fjs" if len(job) > 3 else None
    is_matrix = len(job) == int(counts[1]) and len([*lines]) + 1 == 2 * int(counts[0])
    return "jobshop" if job and (len(job) % 2 == 0 or is_matrix) else None


def _fits(job: list[str], format: str) -> bool:
    try:
        return bool(_STEP_READERS[format](list(map(int, job))))
    except (ValueError, TypeError, StopIteration):
        return False


def read(text: str, source: Source, format: str) -> Shop | list[Shop]:
    """Read a shop, or all those of a file of titled blocks. Each has its title as its name."""
    lines = list(_lines(text))
    if _MATRIX_TITLES.search(text):
        tops = [k for k, (_, words) in enumerate(lines) if words[0].lower() == "times"]
        blocks = {
            str(k): [(lines[top - 1][0], lines[top - 1][1][:2]), *lines[top:]]
            for k, top in enumerate(tops, 1)
        }
    else:
        tops = [k for k, (_, words) in enumerate(lines) if _TITLE.match(" ".join(words))]
        blocks = {lines[top][1][1]: lines[top:] for top in tops}
    if not blocks:
        return _shop(lines, source, format, source.name)
    return [_shop(_block(rest), source, format, title) for title, rest in blocks.items()]


def _block(lines: list[_Line]) -> list[_Line]:
    """Return the first run of lines of numbers. Taillard's titles may stand within it."""
    kept = (line for line in lines if line[1][0].lower() not in ("times", "machines"))

    def is_numbers(line: _Line) -> bool:
        return all(map(_NUMBER.fullmatch, line[1]))

    return list(takewhile(is_numbers, dropwhile(lambda line: not is_numbers(line), kept)))


def _as_pairs(lines: list[_Line], source: Source) -> list[_Line]:
    """Merge Taillard's matrix of times with the matrix of machines below it."""
    times, machines = lines[: len(lines) // 2], lines[len(lines) // 2 :]
    merged = []
    for (line, its_times), (other, its_machines) in zip(times, machines, strict=True):
        if not len(its_times) == len(its_machines) == len(set(its_machines)):
            raise source.error(f"expected another machine for each time of line {line}", other)
        merged.append((line, list(chain.from_iterable(zip(its_machines, its_times, strict=True)))))
    return merged


def _shop(all_lines: list[_Line], source: Source, format: str, name: str) -> Shop:
    (top, counts), *lines = all_lines or [(1, [])]
    if not (len(counts) in (2, 3) and re.fullmatch("[0-9]{1,9} [0-9]{1,9}", " ".join(counts[:2]))):
        raise source.error("expected the numbers of jobs and of machines", top)
    if format == "fjsw" and not re.fullmatch("[0-9]{1,9}", "".join(counts[2:])):
        raise source.error("expected the numbers of jobs, of machines and of workers", top)
    if format == "jobshop" and 2 * int(counts[0]) == len(lines):
        lines = _as_pairs(lines, source)
    if int(counts[0]) != len(lines):
        raise source.error(f"the job count is {counts[0]}, but {len(lines)} lines follow", top)
    if format == "jobshop" and sum(len(words) for _, words in lines) > 2 * MAX_STEPS:
        raise source.error(f"more than the limit of {MAX_STEPS:,} steps")
    orders, machines = [], set[Any]()
    for job, (line, words) in enumerate(lines, 1):
        numbers = [_number(word, source, line) for word in words]
        try:
            steps = _STEP_READERS[format](numbers)
        except (ValueError, TypeError, StopIteration):
            shape = (
                "a number is missing"
                if format == "jobshop"
                else "its counts do not fit its numbers"
            )
            raise source.error(f"not the steps of a job: {shape}", line) from None
        machines |= {key[0] if format == "fjsw" else key for step in steps for key in step}
        if format == "fjsw":
            steps = [_with_named_workers(step, int(counts[2]), source, line) for step in steps]
        span = range(int(counts[1]) + (0 not in machines))
        if strangers := [each for each in machines if each not in span]:
            raise source.error(f"there is no machine {strangers[0]} among {counts[1]}", line)
        with located(source, line=line):
            orders.append(Order(job, [Step(times) for times in steps]))
    with located(source):
        record = Record(name=name, has_steps=True)
        return Shop(orders, time_unit=source.heed("time_unit"), _record=record)


def _number(word: str, source: Source, line: int) -> float:
    if not _NUMBER.fullmatch(word):
        raise source.error(f"{quote(word)} is not a number", line)
    return float(word) if "." in word else int(word)


def _steps(numbers: list[float]) -> list[_Times]:
    if numbers[-2:] == [-1, -1]:
        numbers = numbers[:-2]
    return [{machine: time} for machine, time in zip(numbers[::2], numbers[1::2], strict=True)]


def _counted(rest: Iterator[Any]) -> range:
    """Read a count, which must be a whole number from 1 on."""
    if (count := next(rest)) < 1:
        raise ValueError
    return range(count)


def _flexible_steps(numbers: list[float], has_workers: bool = False) -> list[_Times]:
    """With workers, the key of a time is a pair of a machine and a worker."""
    rest, steps = iter(numbers), []
    for _ in _counted(rest):
        times: _Times = {}
        for _ in _counted(rest):
            machine = next(rest)
            for _ in _counted(rest) if has_workers else [0]:
                key = (machine, next(rest)) if has_workers else machine
                time = next(rest)
                times[key] = min(time, times.get(key, time))
        steps.append(times)
    if next(rest, None) is not None:
        raise ValueError
    return steps


def _with_named_workers(times: _Times, workers: int, source: Source, line: int) -> _Times:
    """A worker's number alone would be the name of a machine too."""
    for _, worker in times:
        if worker not in range(1, workers + 1):
            raise source.error(f"there is no worker {worker} among {workers}", line)
    return {(machine, f"Worker {worker:.0f}"): time for (machine, worker), time in times.items()}


_STEP_READERS: dict[str, Callable[[list[float]], list[_Times]]] = {
    "jobshop": _steps,
    "fjs": _flexible_steps,
    "fjsw": partial(_flexible_steps, has_workers=True),
}
