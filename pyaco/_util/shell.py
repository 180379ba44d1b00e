"""The commands that we print, written so that a POSIX shell reads back the same words."""

import re
import shlex
from collections.abc import Iterable

# A flag with its quoted value, as `flag_text` writes it. A line must not break inside one.
QUOTED_FLAG = re.compile(r"""--[a-z-]+[ =](?:\$'(?:[^'\\]|\\.)*'|'[^']*'|"'")+""")


def shell_word(value: object) -> str:
    """Quote the value if it needs that. Control characters are spelled out, inside $'...'."""
    text = str(value)
    if text.isprintable():
        return shlex.quote(text)
    return f"$'{''.join(map(_escaped, text))}'"


def _escaped(character: str) -> str:
    if character in "'\\":
        return f"\\{character}"
    if character.isprintable():
        return character
    return "".join(f"\\{byte:03o}" for byte in character.encode(errors="replace"))


def flag_words(flag: str, value: str) -> tuple[str, ...]:
    """Return a flag and its value as arguments. A value that looks like a flag is attached."""
    return (f"{flag}={value}",) if value.startswith("-") else (flag, value)


def flag_text(flag: str, value: object) -> str:
    """Write a flag for a sentence. Its value is always quoted, so that its end can be seen."""
    word = shell_word(value)
    word = word if word.endswith("'") else f"'{word}'"
    return f"{flag}={word}" if str(value).startswith("-") else f"{flag} {word}"


def flags_text(words: Iterable[str]) -> str:
    """Write what `flag_words` returned as `flag_text` would."""
    flag, *value = words
    return flag_text(flag, *value) if value else flag_text(*flag.split("=", 1))


def path_word(path: object) -> str:
    """Quote a file's name. One that looks like a flag gets its folder in front."""
    return shell_word(f"./{path}" if str(path).startswith("-") else path)
