"""A settings file: flags, and perhaps a mapping, in TOML. Its paths are relative to it."""

import os
import re
import sys
from collections import abc
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeAlias, get_args

from pyaco._intake import mapping_documents
from pyaco._intake.building.closure_cells import names_a_machine
from pyaco._intake.mapping import Mapping
from pyaco._intake.mapping_documents import (
    OPEN,
    Fault,
    check_key,
    comment,
    texts_of,
    toml_line,
    toml_value,
)
from pyaco._intake.options import AnyOptions, Repeats
from pyaco._intake.settings_comments import with_comments
from pyaco._io.opening import EMPTY_DUE
from pyaco._io.tables.dates import ORDERS
from pyaco._solver.native.shops import OBJECTIVES
from pyaco._util import files
from pyaco._util.errors import InputError, quote, require
from pyaco._util.files import FilePath

GivenSettings: TypeAlias = FilePath | abc.Mapping[str, Any]

# Each flag by its keyword, with the type of its value or else its choices.
_FLAGS: dict[str, Any] = {
    "objective": OBJECTIVES,
    "repeats": get_args(Repeats),
    "empty_due": EMPTY_DUE,
    "date_order": ORDERS,
    "time_limit": float,
    **dict.fromkeys(("seed", "workers", "operators", "list_days"), int),
    **dict.fromkeys(("keep_order", "advise", "json", "table", "skip_hidden", "strict"), bool),
    "reshuffle": bool,
    "list_columns": str,
    "just_in_time": str,
    "prefer": ("first",),
    **dict.fromkeys(
        (
            "files",
            "shifts",
            "closed",
            "open",
            "due",
            "pin",
            "extra",
            "split",
            "expedite",
            "forget",
            "where",
            "output",
        ),
        list,
    ),
    **dict.fromkeys(("origin", "previous", "freeze", "holidays", "timezone", "weights"), str),
    **dict.fromkeys(("plot", "format", "columns", "rows", "sheet", "instance", "time_unit"), str),
    **dict.fromkeys(("changeovers", "changeover_time", "set_up_for", "decimal", "encoding"), str),
}
_PATHS = ("files", "output", "plot", "previous", "changeovers")
_WITHIN_A_MAPPING = ("files", "columns", "sheet")
FOR_ONE_DAY = ("origin", "previous", "forget")


@dataclass(frozen=True)
class Settings:
    flags: dict[str, Any] = field(default_factory=dict)  # by keyword
    mapping: Mapping | None = None

    def under(self, given: abc.Mapping[str, Any]) -> dict[str, Any]:
        """Return the saved flags that still count beside those that were given."""
        found = {k: v for k, v in self.flags.items() if k in given and not _is_given(given[k])}
        closed = given.get("closed")
        if "closed" in self.flags and _is_given(closed) and names_a_machine(closed):
            # That a machine is down today does not cancel the shop's holidays.
            own = closed if type(closed) is list else [closed]
            found["closed"] = [*self.flags["closed"], *own]
        return found

    def unsaved(self, options: AnyOptions) -> AnyOptions:
        """Take the saved values out of those options that are lists."""
        lists = {k: value for k, value in vars(options).items() if type(value) is list}
        own = {
            k: [v for v in value if v not in self.flags.get(k, ())] for k, value in lists.items()
        }
        return replace(options, **own)  # type: ignore[type-var]

    def applied_to(self, options: AnyOptions) -> AnyOptions:
        """Fill in the fields of a dataclass of options that the caller left out."""
        return replace(options, **self.under(vars(options)))  # type: ignore[type-var]


def _is_given(value: object) -> bool:
    return value is not None and value is not False and not (type(value) is list and not value)


def key_for(keyword: str) -> str:
    """Return a flag's name without its dashes."""
    return "from" if keyword == "origin" else keyword.replace("_", "-")


def _folder_of(path: FilePath) -> Path:
    """A link to a settings file finds the paths that the file itself would."""
    return Path(os.path.realpath(path) if Path(path).is_symlink() else path).parent


def read_settings(given: GivenSettings | None) -> Settings:
    """Read a file, or take a dict of the same shape, whose paths are then used as they are."""
    if given is None:
        return Settings()
    if isinstance(given, abc.Mapping):
        name, text, document, folder = "the settings", "", given, Path()
    else:
        name = files.path_text(given)
        text, document = _parsed(name)
        folder = _folder_of(given)
    try:
        return _settings(document, folder)
    except Fault as fault:
        raise InputError(f"{name}{_place_of(fault.keys, text)}: {fault}") from None


def _parsed(path: str) -> tuple[str, dict[str, Any]]:
    if sys.version_info >= (3, 11):
        import tomllib
    else:
        require("tomli", "plan")
        import tomli as tomllib
    data = files.load(path)
    try:
        text = data.decode("utf-8-sig")
        return text, tomllib.loads(text)
    except UnicodeDecodeError:
        raise InputError(f"{path}: not text in UTF-8") from None
    except (RecursionError, ValueError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None


def _place_of(keys: abc.Sequence[str], text: str) -> str:
    """Find the line by looking for each key in turn, outside the comments."""
    if not text:
        return f", at {'.'.join(keys)}"
    position = 0
    bare = re.sub(r"^[ \t]*#.*", "", text, flags=re.M)
    for key in keys:
        if match := re.compile(rf"(?<![\w-]){re.escape(key)}(?![\w-])").search(bare, position):
            position = match.start()
    return f", line {bare.count(chr(10), 0, position) + 1}"


def _settings(document: abc.Mapping[str, Any], folder: Path) -> Settings:
    def locate(path: Any) -> Any:
        if isinstance(path, bool | int | float | dict):
            raise Fault(["tables", "file"], f"'file' must be a path, not {quote(path)}")
        return str(folder / path) if isinstance(path, str | os.PathLike) and path != "-" else path

    flags = {}
    for key, value in document.items():
        if key not in ("tables", "accepted"):
            keyword = "origin" if key == "from" else str(key).replace("-", "_")
            if keyword not in _FLAGS:
                check_key([str(key)], [*map(key_for, _FLAGS), "tables", "accepted"])
            flags[keyword] = _moved(keyword, _checked(key, value, _FLAGS[keyword]), locate)
    accepted = texts_of(["accepted"], document.get("accepted", []))
    if "tables" not in document:
        return Settings(flags)
    return Settings(
        flags, Mapping(mapping_documents.tables_of(document["tables"], locate), accepted)
    )


def _checked(key: str, value: Any, kind: Any) -> Any:
    """Return the value as the flag would have given it."""
    fault = Fault([key], f"{quote(key)} cannot be {quote(value)}")
    if kind is bool:
        if not isinstance(value, bool):
            raise fault
        return value
    if isinstance(value, dict):
        lists = {name: each if isinstance(each, list) else [each] for name, each in value.items()}
        pairs = [f"{name}={item}" for name, items in lists.items() for item in items]
        value = pairs if kind is list else ",".join(pairs)
    if key == "list-columns" and isinstance(value, list):
        value = ",".join(map(str, value))
    values = value if kind is list and isinstance(value, list) else [value]
    if any(isinstance(each, list | dict | bool) or "\0" in str(each) for each in values):
        raise fault
    if kind is list:
        return list(map(str, values))
    if isinstance(kind, tuple) and value not in kind:
        raise fault
    try:
        return value if isinstance(kind, tuple) else kind(str(value))
    except ValueError:
        raise fault from None


def _moved(keyword: str, value: Any, move: abc.Callable[[Any], Any]) -> Any:
    """Apply `move` to the paths in a flag's value."""
    if keyword not in _PATHS or value == "-":
        return value
    if isinstance(value, list):
        return [_moved(keyword, each, move) for each in value]
    # --changeovers may name a sheet, which is no path.
    is_file = os.path.isfile(move(value)) or os.path.isfile(value)  # noqa: PTH113 (a long name)
    return move(value) if is_file or keyword != "changeovers" else value


def save_settings(
    path: str, given: abc.Mapping[str, Any], mapping: Mapping | None, questions: abc.Sequence[str]
) -> None:
    """Write the flags that were `given`, the mapping, and the open questions as comments."""
    folder = os.path.realpath(_folder_of(path))

    def locate(file: Any) -> str | None:
        if not isinstance(file, str) or file == "-":
            return None
        real = Path(os.path.realpath(Path(file).parent), Path(file).name)
        try:
            return Path(os.path.relpath(real, folder)).as_posix()
        except ValueError:  # it is on another drive
            return real.as_posix()

    lines = comment("Settings for pyaco plan. A flag on the command line replaces the one here.")
    lines += [line for question in questions for line in comment(question, OPEN)]
    for keyword in _FLAGS:
        if _is_given(given.get(keyword)) and not (mapping and keyword in _WITHIN_A_MAPPING):
            lines.append(toml_line(key_for(keyword), _moved(keyword, given[keyword], locate)))
    if mapping and mapping.accepted:
        lines += ["", "# These doubts are not raised again. Delete those that you still have."]
        quoted = map(toml_value, mapping.accepted)
        lines += ["accepted = [", *(f"    {each}," for each in quoted), "]"]
    lines += mapping_documents.toml_lines(mapping, locate) if mapping else []
    text = "\n".join([*lines, ""]).encode(errors="replace").decode()
    if Path(path).is_file():
        text = with_comments(text, files.load(path).decode("utf-8-sig", errors="replace"))
    files.save(path, text.encode())
