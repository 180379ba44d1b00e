"""A figure that a notebook shows once. Importing this module imports matplotlib."""

from matplotlib import get_backend, pyplot
from matplotlib.figure import Figure


class ShownOnce(Figure):
    """A notebook shows the value of a cell, and then every figure that pyplot still holds."""

    def _repr_mimebundle_(self, **_: object) -> None:
        """Leave pyplot as it is shown. Returning nothing lets the notebook draw it as usual."""
        if "inline" in get_backend():
            pyplot.close(self)
