"""Reading a file within a size limit, and writing one all at once or not at all."""

import errno
import itertools
import os
import re
import secrets
import shutil
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import IO, Any, TypeAlias

from pyaco._util.errors import InputError, quote

FilePath: TypeAlias = str | os.PathLike[str]

MAX_BYTES = 400_000_000


class FileInUse(InputError):
    """Another program has the file open, as Excel does, and lets no other write it."""


def _in_use(path: FilePath) -> FileInUse:
    return FileInUse(f"{path}: cannot write it: another program has it open. Close it there")


def path_text(path: object) -> str:
    if not isinstance(path, str | os.PathLike) or "\0" in os.fsdecode(path) or path == "":
        raise InputError(f"expected the path of a file, not {quote(path)}")
    return os.fsdecode(path)


def display_name(path: object) -> str:
    return "standard input" if path == "-" else path_text(path)


def load(path: FilePath) -> bytes:
    """The bytes of a file, or of standard input for "-"."""
    name = display_name(path)
    try:
        if path != "-" and Path(path).stat().st_size > MAX_BYTES:
            raise _too_large(name)
        with nullcontext(sys.stdin.buffer) if path == "-" else Path(path).open("rb") as file:
            return bytes(drain(file, name))
    except OSError as error:
        raise InputError(f"{name}: cannot read it: {error.strerror}") from None


def drain(file: IO[Any], name: str) -> Any:
    """The rest of an open file, as bytes or as text. In pieces, since a pipe has no size."""
    pieces, size = [], 0
    try:
        while piece := file.read(1 << 20):
            pieces.append(piece)
            size += len(piece)
            if size > MAX_BYTES:
                break
    except (OSError, ValueError) as error:
        raise InputError(
            f"{name}: cannot read it: {getattr(error, 'strerror', None) or error}"
        ) from None
    if size > MAX_BYTES:
        raise _too_large(name)
    return piece.join(pieces)


def _too_large(name: str) -> InputError:
    return InputError(f"{name}: larger than the limit of {MAX_BYTES // 10**6} MB")


def check_writable(path: FilePath) -> None:
    """For use before long work whose result goes there."""
    target = Path(path_text(path))
    if os.path.isdir(target):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
        raise InputError(f"{target}: cannot write it: it is a folder")
    if not os.path.isdir(target.parent):  # noqa: PTH112
        raise InputError(f"{target}: cannot write it: there is no folder {target.parent}")
    if os.path.isfile(target):  # noqa: PTH113
        try:
            os.close(os.open(target, os.O_WRONLY))
        except OSError as error:
            if _is_a_lock(error, target):
                raise _in_use(target) from None


def _is_a_lock(error: OSError, target: Path) -> bool:
    """If a file that we may write is refused all the same, another program has locked it."""
    is_refusal = isinstance(error, PermissionError) or error.errno == errno.EBUSY
    return is_refusal and os.access(target, os.W_OK)


def free_name_beside(path: FilePath) -> Path:
    """Return plan-2.xlsx for plan.xlsx, or else plan-3.xlsx, and so on."""
    taken = Path(path)
    names = (taken.with_stem(f"{taken.stem}-{number}") for number in itertools.count(2))
    return next(name for name in names if not os.path.lexists(name))


def save(path: FilePath, data: bytes) -> None:
    """A failure leaves the old file whole."""
    check_writable(path)
    try:
        if (descriptor := _descriptor_of(Path(path))) is not None:
            sys.stdout.flush()
            with os.fdopen(os.dup(descriptor), "wb") as stream:
                stream.write(data)
        elif Path(path).exists() and not Path(path).is_file():  # a device or a pipe
            Path(path).write_bytes(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror}") from None


def _descriptor_of(path: Path) -> int | None:
    """The open file that a name such as /dev/stdout stands for. It is not ours to replace."""
    for _ in range(40):  # links, which may run in a circle
        folder = os.path.realpath(path.parent)
        is_ours = re.fullmatch(rf"/dev/fd|/proc/{os.getpid()}(/task/\d+)?/fd", folder)
        if is_ours and re.fullmatch("[0-9]{1,9}", path.name):
            return int(path.name)
        if not path.is_symlink():
            break
        path = Path(folder, path.readlink())
    return None


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".pyaco-{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        try:
            draft.replace(target)
        except OSError as error:
            raise _in_use(target) if _is_a_lock(error, target) else error from None
    finally:
        draft.unlink(missing_ok=True)


def make_folder(path: FilePath) -> Path:
    folder = Path(path_text(path))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot make this folder: {error.strerror}") from None
    return folder
