"""Pictures of a schedule and of a run. They need matplotlib, the `plot` extra."""

from pyaco.plot._convergence import convergence
from pyaco.plot._gantt import gantt
from pyaco.plot._trail import trail

__all__ = ["convergence", "gantt", "trail"]

convergence.__module__ = gantt.__module__ = trail.__module__ = __name__
