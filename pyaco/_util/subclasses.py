"""Looking into a user's subclass: which of its methods are called, and whether it has changed."""

import hashlib
import inspect
from collections.abc import Iterator
from contextlib import suppress
from types import CodeType, FunctionType

_CONSTANTS = (bool, int, float, str, bytes, tuple, type(None))


def _function_in(member: object) -> FunctionType | None:
    """Return the function behind a method, a property or a decorator."""
    inner = getattr(member, "fget", None) or getattr(member, "func", None) or member
    inner = inspect.unwrap(inner) if callable(inner) else inner
    return inner if isinstance(inner, FunctionType) else None


def _code_in(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _code_in(constant)


def _parts_of(member: object, seen: set[FunctionType]) -> Iterator[object]:
    """Yield a member's code and the constants that it uses, and those of the functions it calls."""
    function = _function_in(member)
    if function is None:
        if isinstance(member, _CONSTANTS):
            yield member
        return
    if function in seen:
        return
    seen.add(function)
    used = list(function.__defaults__ or ())
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # the variable has no value yet
            used.append(cell.cell_contents)
    for code in _code_in(function.__code__):
        yield code
        used += [function.__globals__.get(name) for name in code.co_names]
    for value in used:
        called = _function_in(value)
        if called is None or called.__module__ == function.__module__:
            yield from _parts_of(value, seen)


def _names_in(member: object) -> set[object]:
    codes = (part for part in _parts_of(member, set()) if isinstance(part, CodeType))
    return {name for code in codes for name in (*code.co_names, *code.co_consts)}


def _own_members(subclass: type, base: type) -> Iterator[tuple[str, object]]:
    for each in subclass.__mro__:
        if each not in base.__mro__:
            yield from vars(each).items()


def methods_never_called(subclass: type, base: type, entries: list[str]) -> list[str]:
    """List the subclass's public methods that no code reached from the `entries` even names."""
    reached: set[str] = set()
    waiting = list(entries)
    while waiting:
        name = waiting.pop()
        reached.add(name)
        for member in (vars(each)[name] for each in subclass.__mro__ if name in vars(each)):
            named = {each for each in _names_in(member) if isinstance(each, str)}
            waiting += named - reached
            if name not in named:  # so it does not call the method that it replaces
                break
    return [
        name
        for name, member in _own_members(subclass, base)
        if name not in reached and not name.startswith("_") and _function_in(member)
    ]


def fingerprint_of(subclass: type, base: type) -> str:
    """Return a digest of the subclass's code, and of the numbers and texts that it refers to."""
    digest = hashlib.sha256()
    for name, member in _own_members(subclass, base):
        if name.startswith("__") and not _function_in(member):
            continue
        for part in (name, *_parts_of(member, set())):
            if isinstance(part, CodeType):
                constants = [each for each in part.co_consts if isinstance(each, _CONSTANTS)]
                part = part.co_code, part.co_names, constants
            digest.update(repr(part).encode(errors="replace"))
    return digest.hexdigest()[:12]
