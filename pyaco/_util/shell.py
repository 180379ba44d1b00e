"""The commands that we print, written so that the user's shell reads back the same words.

On Windows that may be cmd.exe or PowerShell. Both take double quotes, but within them each expands
other characters, and they have no escape in common. So those characters are spelled out, as in
{U+0024} for the dollar sign, and the command reads that back.
"""

import re
import shlex
import sys
from collections.abc import Iterable

IS_WINDOWS = sys.platform == "win32"

# A flag with its quoted value, as `flag_text` writes it. A line must not break inside one.
QUOTED_FLAG = re.compile(r"""--[a-z-]+[ =](?:\$'(?:[^'\\]|\\.)*'|'[^']*'|"[^"]*")+""")

_SPELLED = re.compile(r"\{U\+([0-9A-F]{4,5}|10[0-9A-F]{4})\}")
# PowerShell takes curly quotes for straight ones, and a last backslash would escape the quote.
_ACTIVE_ON_WINDOWS = re.compile(r'["$`%!\u201c-\u201e]|\\\Z|\{(?=U\+)')
_PLAIN_ON_WINDOWS = re.compile(r"[A-Za-z.][\w./\\:-]*(?<!\\)", re.ASCII)


def shell_word(value: object) -> str:
    """Quote the value if it needs that. Control characters are spelled out."""
    text = str(value)
    if IS_WINDOWS:
        return text if _PLAIN_ON_WINDOWS.fullmatch(text) else _double_quoted(text)
    if text.isprintable():
        return shlex.quote(text)
    return f"$'{''.join(map(_escaped, text))}'"


def _spelled(character: str) -> str:
    return f"{{U+{ord(character):04X}}}"


def _double_quoted(text: str) -> str:
    inert = _ACTIVE_ON_WINDOWS.sub(lambda found: _spelled(found[0]), text)
    return '"' + "".join(each if each.isprintable() else _spelled(each) for each in inert) + '"'


def as_meant(argument: str) -> str:
    """Return an argument of the command, with what `shell_word` has spelled out put back."""
    if not IS_WINDOWS:
        return argument
    return _SPELLED.sub(lambda found: chr(int(found[1], 16)), argument)


def _escaped(character: str) -> str:
    if character in "'\\":
        return f"\\{character}"
    if character.isprintable():
        return character
    return "".join(f"\\{byte:03o}" for byte in character.encode(errors="replace"))


def _is_attached(value: str) -> bool:
    """Alone, such a value would look like a flag, or Windows PowerShell would drop it."""
    return value.startswith("-") or (IS_WINDOWS and not value)


def flag_words(flag: str, value: str) -> tuple[str, ...]:
    """Return a flag and its value as arguments."""
    return (f"{flag}={value}",) if _is_attached(value) else (flag, value)


def flag_text(flag: str, value: object) -> str:
    """Write a flag for a sentence. Its value is always quoted, so that its end can be seen."""
    word, mark = shell_word(value), '"' if IS_WINDOWS else "'"
    word = word if word.endswith(mark) else f"{mark}{word}{mark}"
    return f"{flag}={word}" if _is_attached(str(value)) else f"{flag} {word}"


def flags_text(words: Iterable[str]) -> str:
    """Write what `flag_words` returned as `flag_text` would."""
    rest, texts = iter(words), []
    for word in rest:
        flag, is_attached, value = word.partition("=")
        texts.append(flag_text(flag, value if is_attached else next(rest, "")))
    return " ".join(texts)


def path_word(path: object) -> str:
    """Quote a file's name. One that looks like a flag gets its folder in front."""
    return shell_word(f"./{path}" if str(path).startswith("-") else path)


_CHOICES = "hours|minutes|dmy|mdy|ymd|skip|last|rpq|tardiness|separate\\S*|steps|choices|[.,](?= )"
# Quoted text is matched too, so that it is passed over.
_FLAG_IN_PROSE = re.compile(
    r"""(?<!\w)'(?:[^'\\]|\\.)*'|(?<!\w)"[^"]*"|(?<![\w-])--([a-z][a-z-]+)"""
    rf"""(?:[ =]((?:'[^']*'|"[^"]*")+|\w+(?:!?=|,\w)[\w=+,]*\w|(?:{_CHOICES})(?!\w)))?"""
)


def with_keywords(message: str) -> str:
    """Rewrite the flags in a message as the keywords that a caller in Python would give."""

    def keyword(found: re.Match[str]) -> str:
        flag, value = found.groups()
        if flag is None:
            return found[0]
        name = "origin" if flag == "from" else flag.replace("-", "_")
        if name in ("save_settings", "check"):  # which only the command has
            return f"pyaco plan {found[0]}"
        if value and value.startswith('"') and IS_WINDOWS:
            return f"{name}={as_meant(value[1:-1])!r}"
        if value:
            return f"{name}={shlex.split(value)[0]!r}"
        return name if message[found.end() :].startswith(":") else f"{name}="

    return _FLAG_IN_PROSE.sub(keyword, message)
