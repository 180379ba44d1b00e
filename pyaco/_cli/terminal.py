"""Standard error: complaints, and a line of progress."""

import argparse
import shutil
import sys
from time import perf_counter
from typing import Any, NoReturn

from pyaco._util.display import printable

BAD_INPUT = 2
INTERRUPTED = 130


def complain(message: object, kind: str = "error") -> None:
    print(f"pyaco: {kind}: {printable(message)}", file=sys.stderr)


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        layout = argparse.RawDescriptionHelpFormatter
        super().__init__(allow_abbrev=False, formatter_class=layout, **settings)

    def error(self, message: str) -> NoReturn:
        complain(f"{message} (see {self.prog} --help)")
        sys.exit(BAD_INPUT)


class ProgressLine:
    """A line that is redrawn a few times a second, on a terminal only, and then wiped."""

    def __init__(self) -> None:
        self._active = sys.stderr.isatty()
        self._began = self._drawn = perf_counter()
        self._width = 0
        self._has_hinted = False

    def __enter__(self) -> "ProgressLine":
        return self

    def __exit__(self, *_: object) -> None:
        self._wipe()

    def hint(self, after_seconds: float, text: str) -> None:
        """Once, on a line of its own."""
        if self._active and not self._has_hinted and perf_counter() - self._began >= after_seconds:
            self._has_hinted = True
            self._wipe()
            complain(text, "note")

    def _wipe(self) -> None:
        if self._width:
            # Two more, for the ^C that the terminal may have echoed.
            print("\r" + " " * (self._width + 2), end="\r", file=sys.stderr, flush=True)

    def is_due(self) -> bool:
        return self._active and perf_counter() - self._drawn >= 0.1

    def show(self, text: str) -> None:
        if self.is_due():
            now = perf_counter()
            line = f"{text}  {now - self._began:.1f} s"[: shutil.get_terminal_size().columns - 3]
            self._drawn, self._width = now, max(self._width, len(line))
            print("\r" + line.ljust(self._width), end="", file=sys.stderr, flush=True)

    def bar(self, done: int, total: int) -> None:
        filled = 30 * done // max(total, 1)
        self.show(f"[{'#' * filled:.<30}] {done}/{total} runs")
