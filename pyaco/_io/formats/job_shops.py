"""The standard formats of job shops and of flexible job shops: a line of counts, then a line a job.

A job shop's line has pairs of a machine and a time. A flexible one's has the number of steps, and
for each step the number of its machines and as many such pairs.
"""

import re
from collections.abc import Iterator

from pyaco._io.source import Source, located
from pyaco._model.orders import Order, Step
from pyaco._model.shop import MAX_STEPS, Record, Shop
from pyaco._util.errors import quote

FORMATS = ("jobshop", "fjs")

_Line = tuple[int, list[str]]


def _lines(text: str) -> Iterator[_Line]:
    numbered = enumerate(text.split("\n"), 1)
    return ((line, words) for line, each in numbered if (words := each.partition("#")[0].split()))


def format_of(text: str, suffix: str) -> str | None:
    """None unless it starts as one of these does, and no list of jobs."""
    lines = _lines(text[:100_000])
    (_, counts), (_, job) = next(lines, (0, [])), next(lines, (0, []))
    if suffix in (".fjs", ".jsp", ".jss"):
        return "fjs" if suffix == ".fjs" else "jobshop"
    if not (len(counts) in (2, 3) and re.fullmatch(r"\d+ \d+( [\d.]+)?", " ".join(counts))):
        return None
    if not all(re.fullmatch(r"-?\d+(\.\d*)?", word) for word in job):
        return None
    if len(counts) == 3:
        return "fjs" if len(job) > 3 else None
    return "jobshop" if job and len(job) % 2 == 0 else None


def read(text: str, source: Source, format: str) -> Shop:
    (top, counts), *lines = [*_lines(text)] or [(1, [])]
    if not (len(counts) in (2, 3) and re.fullmatch("[0-9]{1,9} [0-9]{1,9}", " ".join(counts[:2]))):
        raise source.error("expected the numbers of jobs and of machines", top)
    if int(counts[0]) != len(lines):
        raise source.error(f"the job count is {counts[0]}, but {len(lines)} lines follow", top)
    if format == "jobshop" and sum(len(words) for _, words in lines) > 2 * MAX_STEPS:
        raise source.error(f"more than the limit of {MAX_STEPS:,} steps")
    orders, machines = [], set()
    for job, (line, words) in enumerate(lines, 1):
        numbers = [_number(word, source, line) for word in words]
        try:
            steps = _flexible_steps(numbers) if format == "fjs" else _steps(numbers)
        except (ValueError, TypeError, StopIteration):
            shape = (
                "its counts do not fit its numbers" if format == "fjs" else "a number is missing"
            )
            raise source.error(f"not the steps of a job: {shape}", line) from None
        machines |= {machine for step in steps for machine in step}
        span = range(int(counts[1]) + (0 not in machines))
        if strangers := [each for each in machines if each not in span]:
            raise source.error(f"there is no machine {strangers[0]} among {counts[1]}", line)
        with located(source, line=line):
            orders.append(Order(job, [Step(times) for times in steps]))
    with located(source):
        record = Record(name=source.name, has_steps=True)
        return Shop(orders, time_unit=source.heed("time_unit"), _record=record)


def _number(word: str, source: Source, line: int) -> float:
    if not re.fullmatch(r"-?[0-9]{1,18}(\.[0-9]*)?", word):
        raise source.error(f"{quote(word)} is not a number", line)
    return float(word) if "." in word else int(word)


def _steps(numbers: list[float]) -> list[dict[float, float]]:
    if numbers[-2:] == [-1, -1]:
        numbers = numbers[:-2]
    return [{machine: time} for machine, time in zip(numbers[::2], numbers[1::2], strict=True)]


def _flexible_steps(numbers: list[float]) -> list[dict[float, float]]:
    rest, steps = iter(numbers), []
    for _ in range(next(rest)):  # type: ignore[call-overload]
        times: dict[float, float] = {}
        for _ in range(next(rest)):  # type: ignore[call-overload]
            machine, time = next(rest), next(rest)
            times[machine] = min(time, times.get(machine, time))
        steps.append(times)
    if next(rest, None) is not None:
        raise ValueError
    return steps
