"""Sequence jobs with release times on one machine, to minimise the maximum lateness.

>>> import pyaco
>>> jobs = pyaco.Instance(processing=[4, 2], release=[0, 1], due=[8, 3], ids=["a", "b"])
>>> pyaco.solve(jobs, "exact")
<Result of exact: lmax 0, lower bound 0, optimal, sequence ['b', 'a']>
"""

from pyaco import plot, reference
from pyaco._errors import InputError, InputNotice
from pyaco._experiments.compare import Comparison, compare
from pyaco._experiments.generator import generate
from pyaco._experiments.study import study
from pyaco._experiments.tune import tune
from pyaco._experiments.tuning import Tuning
from pyaco._formats.parameters import read_parameters
from pyaco._formats.reading import read, read_result
from pyaco._formats.writing import write
from pyaco._instance import Instance
from pyaco._methods import ACO, WSPT, Annealing, Genetic, Hybrid, Tabu
from pyaco._result import Interrupted, Progress, Result
from pyaco._schedule import Schedule, evaluate, lower_bound
from pyaco._solve import solve
from pyaco._version import __version__ as __version__

__all__ = [
    "ACO",
    "WSPT",
    "Annealing",
    "Comparison",
    "Genetic",
    "Hybrid",
    "InputError",
    "InputNotice",
    "Instance",
    "Interrupted",
    "Progress",
    "Result",
    "Schedule",
    "Tabu",
    "Tuning",
    "compare",
    "evaluate",
    "generate",
    "lower_bound",
    "plot",
    "read",
    "read_parameters",
    "read_result",
    "reference",
    "solve",
    "study",
    "tune",
    "write",
]
