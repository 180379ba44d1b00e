"""What is asked of a release as it is recorded, and of every later commit as it is tested.

This runs under old releases too, so it asks only what the installed pyaco says that it has.
"""

import argparse
import inspect
import re
from datetime import datetime

import pyaco
from pyaco._cli import make_parser

DATED = pyaco.Instance(
    [4, 2.5, 1],
    [0, 1, 7],
    [8, 3, 7.5],
    ["007", "=b", "ñ"],
    origin=datetime(2026, 4, 13, 8),
    time_unit="hours",
)
PLAIN = pyaco.generate(15, seed=2)
TUNE = {"instances": PLAIN, "method": pyaco.ACO(ants=3), "max_iterations": 3, "confirmations": 4}
STUDY = {"seeds": 1, "sizes": [50], "max_iterations": 1}


def _parameters(function):
    try:
        found = inspect.signature(function).parameters.values()
    except ValueError:  # an exception with the built-in constructor
        return []
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in found
    ]


def signatures():
    """The parameters of each public callable, and None for each other public attribute."""
    found = {}

    def visit(path, value):
        found[path] = _parameters(value) if callable(value) else None
        if inspect.ismodule(value):
            for name in value.__all__:
                visit(f"{path}.{name}", getattr(value, name))
        elif inspect.isclass(value):
            names = {*dir(value), *getattr(value, "__dataclass_fields__", ())} - {*dir(Exception)}
            for name in sorted(name for name in names if not name.startswith("_")):
                member = getattr(value, name, None)
                found[f"{path}.{name}"] = _parameters(member) if callable(member) else None

    visit("pyaco", pyaco)
    return found


def _commands():
    (commands,) = (a for a in make_parser()._actions if isinstance(a, argparse._SubParsersAction))
    return commands.choices


def flags():
    """For each command and flag: how many values it takes, its default and its choices."""
    return {
        f"{command} {flag}": [action.nargs, repr(action.default), sorted(action.choices or [])]
        for command, parser in _commands().items()
        for action in parser._actions
        for flag in action.option_strings or [action.metavar]
    }


def method_names():
    (action,) = (each for each in _commands()["solve"]._actions if each.dest == "method")
    return re.split(r", ", action.help.partition(" (")[0])


def seeded_instances():
    whole = pyaco.generate(40, tf=0.6, rdd=0.6, seed=5)
    even = [2 * (7 * k % 19 + 1) for k in range(14)]
    middle = sum(even) // 2 | 1
    return {
        "small": PLAIN,
        "whole": whole,
        "due rule": pyaco.generate(120, tf=0.2, rdd=0.2, seed=6, release_rule="due"),
        "thirds": pyaco.Instance(whole.processing / 3, whole.release / 3, whole.due / 3 - 400),
        "parity": pyaco.Instance(
            [*even, 1], [0] * 14 + [middle], [sum(even) + 1] * 14 + [middle + 1]
        ),
    }


def seeded(method):
    """A line for each run. `exact` and `best` may come to find another optimal sequence."""
    lines = {}
    for name, jobs in seeded_instances().items():
        if method in ("exact", "best"):
            lines[name] = f"{pyaco.solve(jobs, method, seed=1).lmax:.9f}"
            continue
        for seed in (1, 2):
            result = pyaco.solve(jobs, method, seed=seed, max_iterations=12)
            sequence = " ".join(map(str, result.sequence))
            lines[f"{name}, seed {seed}"] = f"{result.lmax!r} {result.stop_reason}: {sequence}"
    return lines


def stored_objects():
    """What is pickled and written. Nothing in them depends on the clock but a runtime."""
    result = pyaco.solve(DATED, pyaco.ACO.variant(4, ants=3), seed=7, max_iterations=3)
    return {
        "plain": PLAIN,
        "instance": DATED,
        "schedule": result.schedule,
        "row": next(iter(result.schedule)),
        "result": result,
        "methods": [
            pyaco.ACO.variant(2, ants=3),
            pyaco.reference.ACO(),
            pyaco.Annealing(moves=5),
            pyaco.Tabu(tenure=3),
            pyaco.Genetic(elite=2),
            pyaco.Hybrid(moves=0),
            pyaco.WSPT(weights=[1, 2, 3]),
        ],
        "functions": [getattr(pyaco, name) for name in ("solve", "evaluate", "read", "tune")],
        "progress": pyaco.Progress(1, 2, 3, 0, 0.5),
        "comparison": pyaco.compare({"plain": PLAIN}, ["edd", "tabu"]),
        "tuning": pyaco.tune(**TUNE),
        "errors": [pyaco.InputError("a"), pyaco.InputNotice("b"), pyaco.Interrupted(result)],
    }
