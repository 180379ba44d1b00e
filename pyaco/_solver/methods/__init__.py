"""The methods, by name."""

from collections.abc import Mapping
from dataclasses import fields, replace

from pyaco._model.instance import Instance, constraints_of
from pyaco._solver.methods import rules
from pyaco._solver.methods.aco import ACO, LISTING, VARIANTS
from pyaco._solver.methods.annealing import Annealing
from pyaco._solver.methods.base import Method
from pyaco._solver.methods.best import Best
from pyaco._solver.methods.exact import Exact
from pyaco._solver.methods.genetic import Genetic
from pyaco._solver.methods.hybrid import Hybrid
from pyaco._solver.methods.rules import WSPT
from pyaco._solver.methods.tabu import Tabu
from pyaco._util import checks
from pyaco._util.errors import InputError, quote

__all__ = ["ACO", "WSPT", "Annealing", "Best", "Genetic", "Hybrid", "Method", "Tabu"]

METHODS: dict[str, Method] = {"aco": ACO()} | {
    method.name: method
    for method in (
        *map(ACO.variant, VARIANTS),
        ACO(**LISTING),
        Best(),
        Hybrid(),
        Exact(),
        Annealing(),
        Tabu(),
        Genetic(),
        rules.Schrage(),
        rules.EDD(),
        rules.ERD(),
        rules.Slack(),
        WSPT(),
        rules.LPT(),
    )
}


class _Unchosen(str):
    """The default of `solve`, as against the same name given by the caller."""


DEFAULT_METHOD: str = _Unchosen("aco")


def method_for(method: str | Method, instance: Instance) -> Method:
    is_unchosen = isinstance(method, _Unchosen)
    return method_named("best" if is_unchosen and constraints_of(instance) else method)


def method_named(method: object) -> Method:
    if isinstance(method, Method) and hasattr(method, "_kind"):
        return method
    return METHODS[checks.one_of("method", method, METHODS)]


def with_parameters(method: Method, parameters: Mapping[str, object]) -> Method:
    known = [each.name for each in fields(method)]
    for name in parameters:
        if name not in known:
            others = f"it has {', '.join(known)}" if known else "it has none"
            raise InputError(f"{method.name} has no parameter {quote(name)}: {others}")
    return replace(method, **parameters)


def changed_parameters(name: str, parameters: Mapping[str, object]) -> dict[str, object]:
    """Return those of a method's parameters that its name does not imply."""
    # A colony of the user's own has the name of its class.
    usual = METHODS["aco"] if "colony" in parameters else METHODS.get(name)
    return {
        key: value
        for key, value in parameters.items()
        if key != "colony" and value != getattr(usual, key, None)
    }


def label_of(name: str, parameters: Mapping[str, object]) -> str:
    """Return a method's name, with the parameters that the name does not imply."""
    changes = changed_parameters(name, parameters)
    listed = ", ".join(f"{key}={value}" for key, value in changes.items())
    return f"{name}({listed})" if changes else name
