"""Saving settings over a file that the user has edited, without losing their comments."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from pyaco._intake.mapping_documents import OPEN
from pyaco._util.errors import require

# Texts are matched too, so that a # in one is passed over.
_COMMENT = re.compile(
    r"""'{3}.*?'{3}|"{3}.*?"{3}|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|(#[^\r\n]*)""", re.S
)


def with_comments(new: str, old: str) -> str:
    """Return a text with the values of `new`, in the layout of `old` where that works."""
    require("tomlkit", "plan")
    import tomlkit

    kept = "".join(line for line in old.splitlines(True) if not line.startswith(OPEN))
    questions = dict.fromkeys(line for line in new.splitlines(True) if line.startswith(OPEN))
    wanted = tomlkit.parse(new).unwrap()
    with suppress(tomlkit.exceptions.TOMLKitError, ValueError):
        document = tomlkit.parse(kept)
        _update(document, wanted)
        text = "".join([*questions, tomlkit.dumps(document)])
        found = tomlkit.parse(text).unwrap()
        is_same = found == wanted and [*found.get("tables", ())] == [*wanted.get("tables", ())]
        if is_same and "\\e" not in text:  # which TOML 1.0 lacks
            return _with_lost_comments(text, kept)
    return _with_lost_comments(new, kept)


def _update(old: Any, new: Mapping[str, Any]) -> None:
    for key in [key for key in old if key not in new]:
        del old[key]
    for key, value in new.items():
        if isinstance(value, dict) and isinstance(old.get(key), dict):
            _update(old[key], value)
        elif old.get(key) != value:
            old[key] = value


def _with_lost_comments(text: str, old: str) -> str:
    """A comment whose entry has gone moves to the top."""
    comments = (match[1] for match in _COMMENT.finditer(old) if match[1])
    return "".join([*(f"{each}\n" for each in dict.fromkeys(comments) if each not in text), text])
