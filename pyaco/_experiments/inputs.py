"""The instances of an experiment, by name."""

import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

from pyaco._io.opening import source_of
from pyaco._io.reading import read_all
from pyaco._model.instance import Instance, check_instance
from pyaco._util.errors import InputError, MissingExtra, quote
from pyaco._util.files import FilePath, display_name
from pyaco._util.shell import with_keywords

Instances: TypeAlias = FilePath | Instance | Iterable[FilePath | Instance] | Mapping[str, Instance]


def gather(
    given: Instances,
    reword: Callable[[str], str] = with_keywords,
    instance: str | None = None,
    **options: Any,
) -> tuple[dict[str, Instance], dict[str, str]]:
    """The instances that could be read, and the message of each file that could not.

    `reword` is applied to the messages, which are written for the command.
    """
    if isinstance(given, Mapping):
        for jobs in given.values():
            check_instance(jobs)
        named = {str(name): jobs for name, jobs in given.items()}
        if len(named) < len(given):
            raise InputError(f"two instances have the same name, among {quote(list(given))}")
        return named, {}
    items = [given] if isinstance(given, str | os.PathLike | Instance) else given
    if not isinstance(items, Iterable):
        raise InputError(f"expected files or instances, not {quote(given)}")
    found: dict[str, Instance] = {}
    errors: dict[str, str] = {}
    for number, item in enumerate(items, 1):
        if isinstance(item, Instance):
            found[f"instance {number}"] = item
            continue
        file, source = display_name(item), source_of(item, **options)
        try:
            for name, jobs in read_all(item, source, instance, reword).items():
                found[f"{file}:{name}" if name else file] = jobs
        except (InputError, MissingExtra) as error:
            message = str(error) if isinstance(error, InputError) else f"{file}: {error}"
            errors[file] = reword(message)
    return found, errors
