"""The modules that pickles of earlier releases name, and where their contents are now."""

import sys
from importlib import import_module
from types import ModuleType

_METHODS = ("aco", "annealing", "base", "exact", "genetic", "hybrid", "rules", "tabu")
_MOVED = {
    "_errors": "_util.errors",
    "_instance": "_model.instance",
    "_schedule": "_model.schedule",
    "_result": "_model.result",
    "_solve": "_solver.loop",
    "_methods": "_solver.methods",
    **{f"_methods.{name}": f"_solver.methods.{name}" for name in _METHODS},
    "_formats": "_io",
    **{f"_formats.{name}": f"_io.{name}" for name in ("parameters", "reading", "writing")},
    "_planning.machines": "_shop_api.machine_plan",
    "_planning.plans": "_shop_api.plan",
    **{f"_plans.{name}": f"_shop_api.{name}" for name in ("plan", "machine_plan")},
    "_plans": "_shop_api",
    "_planning.search": "_planning.search.searcher",
    "_planning.comparison": "_planning.explaining.comparison",
    "_planning.differences": "_planning.explaining.differences",
    "_planning.outcome": "_planning.solution",
    "_planning.replanning": "_planning.progress.changes",
    "_planning.report": "_report",
    "_planning.report.description": "_report.description",
    "_experiments.tune": "_experiments.tuning.procedure",
    "_experiments.tuning": "_experiments.tuning.findings",
    "_experiments.study": "_experiments.study.procedure",
}


_RENAMED = {"_planning.outcome": {"Outcome": "restored_without_progress"}}


def install() -> None:
    """An old module has the public names, and the others of its successor."""
    package = sys.modules["pyaco"]
    public = {name: getattr(package, name) for name in package.__all__}
    for old, new in _MOVED.items():
        names = vars(import_module(f"pyaco.{new}")) | public
        names |= {was: names[now] for was, now in _RENAMED.get(old, {}).items()}
        module = sys.modules.setdefault(f"pyaco.{old}", ModuleType(f"pyaco.{old}"))
        for name, value in names.items():
            if callable(value):
                vars(module).setdefault(name, value)
