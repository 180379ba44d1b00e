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
    rf"""(?:[ =]((?:'[^']*'|"'")+|\w+(?:!?=|,\w)[\w=+,]*\w|(?:{_CHOICES})(?!\w)))?"""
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
        if value:
            return f"{name}={shlex.split(value)[0]!r}"
        return name if message[found.end() :].startswith(":") else f"{name}="

    return _FLAG_IN_PROSE.sub(keyword, message)
