"""A flag for each parameter of each method, made from the parameter classes."""

import argparse
from collections.abc import Collection
from dataclasses import Field, fields
from numbers import Real
from typing import Any

from pyaco._cli.options import listed
from pyaco._io.parameters import read_parameters
from pyaco._io.source import flag
from pyaco._solver.methods import (
    ACO,
    METHODS,
    Method,
    changed_parameters,
    method_named,
    with_parameters,
)
from pyaco._util.errors import InputError


def count_or_share(text: str) -> float:
    """Read a number, as an int if it is written as one."""
    return int(text) if text.strip().lstrip("+-").isdecimal() else float(text)


def _fields() -> dict[str, dict[str, Field[Any]]]:
    """By parameter, then by the method that has it."""
    found: dict[str, dict[str, Field[Any]]] = {}
    for name, method in METHODS.items():
        if name == "aco" or not isinstance(method, ACO):
            for field in fields(method):
                found.setdefault(field.name, {})[name] = field
    return found


def add_parameters(parser: argparse.ArgumentParser, only: Collection[str] | None = None) -> None:
    group = parser.add_argument_group(
        "parameters, with the methods that have them and their defaults"
    )
    for name, owners in _fields().items():
        if only is not None:
            if name not in only:
                continue
            owners = {"aco": owners["aco"]}
        meanings: dict[str, list[str]] = {}
        for owner, field in owners.items():
            parameter = field.metadata["parameter"]
            default = "" if field.default is None else f" {field.default}"
            meanings.setdefault(parameter.help, []).append(owner + default)
        help = "; ".join(f"{text} ({', '.join(each)})" for text, each in meanings.items())
        settings: dict[str, Any] = {
            bool: {"action": argparse.BooleanOptionalAction},
            str: {"choices": parameter.choices},
            int: {"type": int, "metavar": "N"},
            float: {"type": float, "metavar": "X"},
            Real: {"type": count_or_share, "metavar": "N"},
            tuple: {"type": listed(float), "metavar": "X,X,..."},
        }[parameter.kind]
        group.add_argument(flag(name), help=help.replace("%", "%%"), **settings)


def chosen_method(
    args: argparse.Namespace, saved_path: str | None = None, default: str = "aco"
) -> Method:
    """The flags outrank the saved parameters, which outrank the method's defaults."""
    method = method_named(args.method or default)
    if saved_path is not None:
        saved = read_parameters(saved_path)
        if args.method is None:
            method = saved
        elif type(saved) is type(method):
            method = with_parameters(method, changed_parameters(saved.name, saved._parameters()))
        else:
            raise InputError(
                f"{saved_path}: its parameters are for {saved.name}, not {method.name}"
            )
    flags = {name: getattr(args, name, None) for name in _fields()}
    return with_parameters(method, {name: v for name, v in flags.items() if v is not None})
