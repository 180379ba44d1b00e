"""Ctrl-C at moments when a KeyboardInterrupt would lose finished work."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def deferring_interrupts(note: Callable[[], object]) -> Iterator[None]:
    """Call `note` in place of the first KeyboardInterrupt. A second one is raised as usual.

    A program that has a handler of its own keeps that.
    """
    is_usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not (is_usual and threading.current_thread() is threading.main_thread()):
        yield
        return

    def defer(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        note()

    signal.signal(signal.SIGINT, defer)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
