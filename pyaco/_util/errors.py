"""What goes wrong with input, and how it is told."""

import importlib.util
import reprlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta

from pyaco import InputError as InputError
from pyaco import InputNotice as InputNotice
from pyaco import Interrupted as Interrupted
from pyaco._util.shell import with_keywords


class JobError(InputError):
    """A fault in one job. A reader turns its index into a line number."""

    def __init__(self, index: int, cause: str, field: str = "id") -> None:
        super().__init__(index, cause, field)
        self.index = index
        self.cause = cause
        self.field = field

    def __str__(self) -> str:
        return f"job at index {self.index}: {self.cause}"


@contextmanager
def public_errors() -> Iterator[None]:
    """Surround a public call, so that its errors name no private class and no flag.

    Messages are written for the command, and a caller in Python needs the keywords instead.
    """
    try:
        yield
    except JobError as error:
        public = InputError(str(error))
        vars(public)["_fault"] = error
        raise public from None
    except InputError as error:
        message = for_command(error)
        if with_keywords(message) == str(error):
            raise
        public = InputError(with_keywords(message))
        vars(public)["_for_command"] = message
        raise public from None


def for_command(error: Exception) -> str:
    """Return the message of an error with its flags, even if it came through a public call."""
    return str(vars(error).get("_for_command", error))


def job_fault(error: InputError) -> JobError | None:
    """The fault in one job that an error is, or was before it was made public."""
    return error if isinstance(error, JobError) else vars(error).get("_fault")


class MissingExtra(ImportError):
    pass


def require(package: str, extra: str) -> None:
    """Say how to install an optional dependency, if it is absent."""
    if importlib.util.find_spec(package) is None:
        raise MissingExtra(
            f'this needs {package}: run "pip install {package.replace("_", "-")}", '
            f"or \"pip install '.[{extra}]'\" in pyaco's source folder"
        )


_SHORT = reprlib.Repr()
_SHORT.maxstring = _SHORT.maxother = 60


def quote(value: object, longest: int = 60) -> str:
    """A value for a message: short, and free of control characters."""
    if isinstance(value, int) and value.bit_length() > 256:
        return "a huge number"
    if isinstance(value, str) and len(value) < longest:
        return repr(str(value))
    return _SHORT.repr(str(value) if isinstance(value, date | timedelta) else value)
