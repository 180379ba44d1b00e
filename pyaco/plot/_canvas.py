"""What all plots share: colours, and saving without a screen."""

import io
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from pyaco._util import files
from pyaco._util.arrays import Times
from pyaco._util.display import printable
from pyaco._util.errors import InputError, quote, require
from pyaco._util.files import FilePath

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, SKY, ORANGE, VERMILION, GREEN = "#0072B2", "#56B4E9", "#E69F00", "#D55E00", "#009E73"

PICTURE_FORMATS = ("png", "svg", "pdf", "jpg")


_LONGEST_LABEL = 24


def label_of(name: object) -> str:
    text = printable(name)
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"


def boxes(
    ax: "Axes", left: Times, right: Times, top: Any, bottom: Any, label: str, **style: Any
) -> None:
    from matplotlib.collections import PolyCollection

    if len(left):
        corners = np.broadcast_arrays(left, top, right, top, right, bottom, left, bottom)
        shapes = np.stack(corners, axis=1).reshape(-1, 4, 2)
        ax.add_collection(PolyCollection(list(shapes), label=label, **style))


def picture_format(path: FilePath) -> str:
    """Also checks all that can be known before there is anything to draw."""
    require("matplotlib", "plot")
    files.check_writable(path)
    extension = Path(path).suffix[1:].lower()
    if extension not in PICTURE_FORMATS:
        raise InputError(f"{path}: the name must end in one of .{', .'.join(PICTURE_FORMATS)}")
    return extension


def _import_matplotlib() -> None:
    """It refuses to load if MPLBACKEND names a backend that it lacks. We need none."""
    require("matplotlib", "plot")
    if "matplotlib" in sys.modules or "MPLBACKEND" not in os.environ:
        return
    backend = os.environ.pop("MPLBACKEND")
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = backend


@contextmanager
def fonts_for(names: Iterable[object]) -> Iterator[None]:
    """Text that is made within it falls back on installed fonts that have these names' letters."""
    _import_matplotlib()
    import matplotlib
    from matplotlib import font_manager

    missing = {ord(letter) for name in names for letter in printable(name) if not letter.isascii()}
    families = list(matplotlib.rcParams["font.family"])
    if missing:
        usual = font_manager.findfont(font_manager.FontProperties())
        missing -= font_manager.get_font(usual).get_charmap().keys()
    # The system's own list, since matplotlib's cache may be older than a font.
    paths = sorted(font_manager.findSystemFonts() if missing else (), key=_font_rank)
    for path in paths:
        with suppress(OSError, RuntimeError, ValueError):
            font = font_manager.get_font(path)
            if font.scalable and (has := missing & font.get_charmap().keys()):
                font_manager.fontManager.addfont(path)
                families.append(font.family_name)
                missing -= has
        if not missing:
            break
    # Not rc_context, which would also undo what a notebook sets up at its first figure.
    before = matplotlib.rcParams["font.family"]
    matplotlib.rcParams["font.family"] = families
    try:
        yield
    finally:
        matplotlib.rcParams["font.family"] = before


def _font_rank(path: str) -> tuple[bool, bool, str]:
    return "sans" not in path.lower(), "regular" not in path.lower(), path


def axes_for(given: "Axes | None", size: tuple[float, float]) -> "Axes":
    """The caller's, or new ones that pyplot will show if it can."""
    _import_matplotlib()
    from matplotlib.axes import Axes

    if given is None:
        return shown_figure(*size).add_subplot()
    if not isinstance(given, Axes):
        raise InputError(f"ax must be matplotlib's Axes, not {quote(given)}")
    return given


def shown_figure(width: float, height: float) -> "Figure":
    _import_matplotlib()
    try:
        from matplotlib import pyplot

        from pyaco.plot._shown_once import ShownOnce

        return pyplot.figure(figsize=(width, height), layout="constrained", FigureClass=ShownOnce)
    except Exception:  # its backend is missing or broken, and each toolkit has errors of its own
        return new_figure(width, height)


def new_figure(width: float, height: float) -> "Figure":
    _import_matplotlib()
    from matplotlib.figure import Figure

    return Figure((width, height), layout="constrained")


def save_figure(figure: "Figure", path: FilePath) -> None:
    out = io.BytesIO()
    figure.savefig(out, format=picture_format(path), dpi=130)
    files.save(path, out.getvalue())
