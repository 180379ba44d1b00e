"""The schedule of a given sequence, and the bound on all sequences."""

from collections.abc import Iterable

from pyaco._model.ids import JobId
from pyaco._model.instance import Instance, check_instance, order_of
from pyaco._model.schedule import Schedule
from pyaco._model.times import plain
from pyaco._solver import native


def evaluate(instance: Instance, sequence: Iterable[JobId]) -> Schedule:
    """The schedule that runs the jobs of `instance` in the order of the ids in `sequence`."""
    check_instance(instance)
    order = order_of(instance, sequence)
    return Schedule(instance, order, plain(native.evaluate(instance, order)[0]))


def lower_bound(instance: Instance) -> float:
    """A value that no Lmax of `instance` is below: the optimum if jobs could be interrupted."""
    check_instance(instance)
    return plain(native.lower_bound(instance))
