"""The methods, by name."""

from collections.abc import Mapping
from dataclasses import replace

from pyaco import _checks
from pyaco._errors import InputError, quote
from pyaco._methods import rules
from pyaco._methods.aco import ACO, VARIANTS
from pyaco._methods.annealing import Annealing
from pyaco._methods.base import Method
from pyaco._methods.exact import Exact
from pyaco._methods.genetic import Genetic
from pyaco._methods.hybrid import Hybrid
from pyaco._methods.rules import WSPT
from pyaco._methods.tabu import Tabu

__all__ = ["ACO", "WSPT", "Annealing", "Genetic", "Hybrid", "Method", "Tabu"]

METHODS: dict[str, Method] = {"aco": ACO()} | {
    method.name: method
    for method in (
        *map(ACO.variant, VARIANTS),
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


def method_named(method: str | Method) -> Method:
    if isinstance(method, Method):
        return method
    return METHODS[_checks.one_of("method", method, METHODS)]


def with_parameters(method: Method, parameters: Mapping[str, object]) -> Method:
    known = method._parameters()
    for name in parameters:
        if name not in known:
            others = f"it has {', '.join(known)}" if known else "it has none"
            raise InputError(f"{method.name} has no parameter {quote(name)}: {others}")
    return replace(method, **parameters)


def changed_parameters(method: Method) -> dict[str, object]:
    """Those that its name does not imply."""
    usual = METHODS[method.name]._parameters()
    return {name: value for name, value in method._parameters().items() if value != usual[name]}
