"""What all plots share: colours, and saving without a screen."""

import io
from pathlib import Path
from typing import TYPE_CHECKING

from pyaco._util import files
from pyaco._util.errors import InputError, require
from pyaco._util.files import FilePath

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, SKY, ORANGE, VERMILION = "#0072B2", "#56B4E9", "#E69F00", "#D55E00"

PICTURE_FORMATS = ("png", "svg", "pdf", "jpg")


def picture_format(path: FilePath) -> str:
    """Also checks all that can be known before there is anything to draw."""
    require("matplotlib", "plot")
    files.check_writable(path)
    extension = Path(path).suffix[1:].lower()
    if extension not in PICTURE_FORMATS:
        raise InputError(f"{path}: the name must end in one of .{', .'.join(PICTURE_FORMATS)}")
    return extension


def new_figure(width: float, height: float) -> "Figure":
    require("matplotlib", "plot")
    from matplotlib.figure import Figure

    return Figure((width, height), layout="constrained")


def save_figure(figure: "Figure", path: FilePath) -> None:
    out = io.BytesIO()
    figure.savefig(out, format=picture_format(path), dpi=130)
    files.save(path, out.getvalue())
