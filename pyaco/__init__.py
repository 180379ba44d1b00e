"""Sequence jobs with release times on one machine, to minimise the maximum lateness; and plan
whole shops.

>>> import pyaco
>>> jobs = pyaco.Instance(processing=[4, 2], release=[0, 1], due=[8, 3], ids=["a", "b"])
>>> pyaco.solve(jobs, "exact")
<Result of exact: lmax 0, lower bound 0, optimal, sequence ['b', 'a']>
"""

import typing as _typing

from pyaco import _launch as _launch


# The exceptions are defined here, so that a traceback shows their public names.
class InputError(ValueError):
    """A file, an instance, a sequence or a parameter that cannot be used."""


class InputNotice(UserWarning):
    """What was assumed or left out as a file was read or written."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `solve` or `plan`. `result` holds the best Result, or Plan, so far."""

    def __init__(self, result: _typing.Any) -> None:
        super().__init__(result)
        self.result: _typing.Any = result


from pyaco import _aliases, plot, reference
from pyaco._experiments.compare import Comparison, compare
from pyaco._experiments.generator import generate
from pyaco._experiments.study.procedure import study
from pyaco._experiments.tuning.findings import Tuning
from pyaco._experiments.tuning.procedure import tune
from pyaco._io.changeovers import read_changeovers
from pyaco._io.parameters import read_parameters
from pyaco._io.reading import read, read_result
from pyaco._io.writing import write
from pyaco._model.calendar import Calendar
from pyaco._model.changeovers import Changeovers
from pyaco._model.instance import Instance
from pyaco._model.materials import Material, Shortage
from pyaco._model.orders import DoneStep, Order, Step
from pyaco._model.resources import Need, Resource
from pyaco._model.result import Progress, Result
from pyaco._model.schedule import Schedule
from pyaco._model.shop import Machine, Shop
from pyaco._planning.checking.verifier import Verification
from pyaco._planning.progress.changes import Changes
from pyaco._planning.search.supervisor import PlanProgress
from pyaco._report.entries import PlannedOrder, PlannedStep, Purchase
from pyaco._shop_api.diff import Diff, diff
from pyaco._shop_api.functions import plan, read_plan, read_shop, verify
from pyaco._shop_api.machine_plan import MachinePlan
from pyaco._shop_api.plan import Plan
from pyaco._shop_api.quoting import Quote, quote
from pyaco._solver.evaluation import evaluate, lower_bound
from pyaco._solver.loop import solve
from pyaco._solver.methods import ACO, WSPT, Annealing, Best, Genetic, Hybrid, Method, Tabu
from pyaco._solver.watching import Snapshot, iterations
from pyaco._util.version import __version__ as __version__

__all__ = [
    "ACO",
    "WSPT",
    "Annealing",
    "Best",
    "Calendar",
    "Changeovers",
    "Changes",
    "Comparison",
    "Diff",
    "DoneStep",
    "Genetic",
    "Hybrid",
    "InputError",
    "InputNotice",
    "Instance",
    "Interrupted",
    "Machine",
    "MachinePlan",
    "Material",
    "Method",
    "Need",
    "Order",
    "Plan",
    "PlanProgress",
    "PlannedOrder",
    "PlannedStep",
    "Progress",
    "Purchase",
    "Quote",
    "Resource",
    "Result",
    "Schedule",
    "Shop",
    "Shortage",
    "Snapshot",
    "Step",
    "Tabu",
    "Tuning",
    "Verification",
    "compare",
    "diff",
    "evaluate",
    "generate",
    "iterations",
    "lower_bound",
    "plan",
    "plot",
    "quote",
    "read",
    "read_changeovers",
    "read_parameters",
    "read_plan",
    "read_result",
    "read_shop",
    "reference",
    "solve",
    "study",
    "tune",
    "verify",
    "write",
]

# A pickle of a function then names what will not move. A class keeps its own module, since that is
# where `inspect` looks for its source.
for _name in __all__:
    if callable(globals()[_name]) and not isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__

_aliases.install()
