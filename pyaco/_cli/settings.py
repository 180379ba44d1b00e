"""A command's flags in a TOML file. Its paths are relative to it."""

import argparse
import json
import os
import re
import sys
from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from pyaco._util import files
from pyaco._util.errors import InputError, quote, require

_PATHS = ("files", "output", "plot", "previous", "changeovers")
_NOT_KEPT = ("help", "file", "more", "example", "check", "settings", "save_settings")


def _actions(parser: argparse.ArgumentParser) -> dict[str, argparse.Action]:
    """By key, which is the long flag without its dashes."""
    return {
        next(flag for flag in action.option_strings if flag.startswith("--"))[2:]: action
        for action in parser._actions
        if action.dest not in _NOT_KEPT
    }


def _is_given(value: object) -> bool:
    return value is not None and value is not False and value != []


def _moved(name: str, value: Any, move: Any, folder: Path) -> Any:
    """--changeovers may name a sheet, which is no path."""
    if name not in _PATHS or value == "-":
        return value
    if isinstance(value, list):
        return [_moved(name, each, move, folder) for each in value]
    is_file = os.path.isfile(folder / value)  # noqa: PTH113 (Path raises on a long name)
    return move(value) if is_file or name != "changeovers" else value


def save(
    path: str, parser: argparse.ArgumentParser, args: argparse.Namespace, given: Sequence[str]
) -> None:
    """`given` are the files of this run."""
    folder = Path(path).absolute().parent
    values = {"files": list(given)} | {
        key: getattr(args, a.dest) for key, a in _actions(parser).items()
    }
    lines = []
    for key, value in values.items():
        if _is_given(value):
            value = _moved(
                key, value, lambda each: Path(os.path.relpath(each, folder)).as_posix(), Path()
            )
            text = "inf" if value == float("inf") else json.dumps(value, ensure_ascii=False)
            lines.append(f"{key} = {text}\n".replace("\x7f", "\\u007f"))
    files.save(path, "".join(lines).encode(errors="replace"))


def load(path: str, parser: argparse.ArgumentParser, args: argparse.Namespace) -> list[str]:
    """Fills in the flags that were not given, and returns the files that it names."""
    actions = _actions(parser)
    known = actions | {flag[2:]: a for a in actions.values() for flag in a.option_strings}
    text, document = _parsed(path)
    folder, named = Path(path).parent, []
    for key, value in document.items():
        match = re.search(rf"^[ \t\[\"']*{re.escape(key)}\b", text, re.M)
        place = f"{path}, line {text.count(chr(10), 0, match.start()) + 1}" if match else path
        action = known.get(key.replace("_", "-"))
        if key != "files" and action is None:
            near = "".join(f" Is it {each!r}?" for each in get_close_matches(key[:50], actions, 1))
            raise InputError(f"{place}: the key {quote(key)} is unknown.{near}")
        try:
            value = _checked(value, action)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"{place}: {quote(key)} cannot be {quote(value)}") from None
        value = _moved(
            action.dest if action else key, value, lambda each: str(folder / each), folder
        )
        if action is None:
            named = value
        elif not _is_given(getattr(args, action.dest)):
            setattr(args, action.dest, value)
    return named


def _parsed(path: str) -> tuple[str, dict[str, Any]]:
    if sys.version_info >= (3, 11):
        import tomllib
    else:
        require("tomli", "plan")
        import tomli as tomllib

    try:
        text = files.load(path).decode("utf-8-sig")
        return text, tomllib.loads(text)
    except UnicodeDecodeError:
        raise InputError(f"{path}: not text in UTF-8") from None
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{path}: not valid TOML: {error}") from None


def _checked(value: Any, action: argparse.Action | None) -> Any:
    """As the flag would have given it. Without an action, it is the list of files."""
    if action and action.nargs == 0:
        if not isinstance(value, bool):
            raise TypeError
        return value
    is_list = action is None or isinstance(action, argparse._AppendAction)
    if isinstance(value, dict):
        value = [f"{name}={each}" for name, each in value.items()]
        value = value if is_list else ",".join(value)
    values = value if is_list and isinstance(value, list) else [value]
    if any(isinstance(each, list | dict | bool) or "\0" in str(each) for each in values):
        raise TypeError
    convert: Any = (action and action.type) or str
    values = [convert(str(each)) for each in values]
    if action and action.choices and not set(values) <= set(action.choices):
        raise ValueError
    return values if is_list else values[0]
