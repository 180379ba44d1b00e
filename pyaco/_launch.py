"""Ctrl-C while the command is still importing, which takes a noticeable part of a second.

The package imports this module first. It does nothing to a program that only imports pyaco.
"""

import os
import signal
import sys


def _is_the_command() -> bool:
    program = getattr(sys, "argv", [""])[0]
    if program == "-m":  # as it is while `python -m NAME` imports the package
        return sys.orig_argv[-len(sys.argv)] in ("pyaco", "-mpyaco")
    return os.path.basename(program) in ("pyaco", "pyaco.exe")  # noqa: PTH119 (a slow import)


def _leave(*_: object) -> None:
    os._exit(128 + signal.SIGINT)


if _is_the_command() and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    signal.signal(signal.SIGINT, _leave)


def take_over() -> None:
    """Let Ctrl-C raise KeyboardInterrupt again, once the command can answer that."""
    if signal.getsignal(signal.SIGINT) is _leave:
        signal.signal(signal.SIGINT, signal.default_int_handler)
