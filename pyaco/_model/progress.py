"""What is left of a step that is under way, and which done steps still hold up other work."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import timedelta

from pyaco._model.ids import JobId
from pyaco._model.lots import count_loads, is_under_way
from pyaco._model.orders import DoneStep, Duration, Step, followed_in, only_on, setup_on
from pyaco._model.shop import Machine, Shop, lots_by_id
from pyaco._model.times import plain


def machine_of(started: Step) -> JobId:
    return next(iter(started.times)) if started.fixed_on is None else started.fixed_on


def whole_time(started: Step, machine: Machine, unit: timedelta) -> timedelta:
    """Return the set-up and the run of a step that has started on a machine."""
    loads = 1 if started.run_done else count_loads(started.size, machine.capacity)
    name = machine_of(started)
    return _span(setup_on(started, name), unit) + loads * _span(started.times[name], unit)


def with_time_left(started: Step, machine: Machine, left: timedelta, unit: timedelta) -> Step:
    """Return a step that has started with so much left to do, of which the run comes last."""
    name, whole = machine_of(started), whole_time(started, machine, unit)
    setup = _span(setup_on(started, name), unit)
    whole_run = whole - setup + _span(started.run_done, unit)
    setup = max(setup - (whole - left), timedelta()) if left <= whole else setup
    rest = with_run_left(started, machine, (left - setup) / unit, whole_run / unit)
    return replace(
        rest,
        own_times=started.own_times and dict.fromkeys(started.own_times, rest.times[name]),
        setup=plain(setup / unit),
        work_done=plain(max((whole - left) / unit, 0)),
    )


def with_run_left(step: Step, machine: Machine, left: float, whole: float) -> Step:
    """Return a step on one machine, with so much left of the `whole` run of all its loads."""
    name = next(each for each in step.times if str(each) == str(machine.name))
    done = plain(float(f"{whole - left:.14g}")) if left < whole else 0
    time = left if done else left / count_loads(step.size, machine.capacity)
    return replace(only_on(step, name), times={name: plain(time)}, run_done=done)


def _span(time: Duration, unit: timedelta) -> timedelta:
    return time if isinstance(time, timedelta) else time * unit


def waits_on_done_steps(shop: Shop) -> Iterator[tuple[int, int, DoneStep]]:
    """Yield an order's index, the place of a step in it, and a done step whose wait it sits out."""
    for index, place, done in _behind_done_steps(shop, lambda each: bool(each.wait)):
        if done.ended is not None and shop.orders[index].steps[place].status != "started":
            yield index, place, done


def longest_waits_on_done_steps(shop: Shop) -> Iterator[tuple[int, int, DoneStep]]:
    """The same of each step that directly follows a done one with a longest wait."""
    ids = {str(order.id) for order in shop.orders} if shop.done else set()
    for index, place, done in _behind_done_steps(shop, lambda each: each.longest_wait is not None):
        order = shop.orders[index]
        is_own = str(done.order) == str(order.id)
        is_named = is_own and order.steps[place].after is not None
        if is_named or ((is_own or str(done.order) not in ids) and not followed_in(order)[place]):
            yield index, place, done


def _behind_done_steps(
    shop: Shop, matters: Callable[[DoneStep], bool]
) -> Iterator[tuple[int, int, DoneStep]]:
    by_lot: dict[tuple[str, int, int], list[DoneStep]] = {}
    for done in shop.done:
        by_lot.setdefault((str(done.order), done.lot, done.step_lot), []).append(done)
    lots = lots_by_id(shop.orders) if by_lot else {}
    followers: dict[str, list[int]] = {}
    for index, order in enumerate(shop.orders if by_lot else ()):
        for name in order.predecessors:
            followers.setdefault(str(name), []).append(index)

    for (name, lot, _), steps in by_lot.items():
        own = [index for index in lots.get(name, ()) if shop.orders[index].lot == lot]
        has_fork = any(shop.orders[index].steps[0].after is not None for index in own)
        for done in filter(matters, steps if has_fork else _latest(steps)):
            later = [
                (index, place)
                for index in own
                for place, step in enumerate(shop.orders[index].steps)
                if _follows(step, done)
            ]
            for index in followers.get(name, ()):
                later += [(index, place) for place in range(len(shop.orders[index].steps))]
            for index, place in later:
                if not is_under_way(shop.orders[index].steps[place]):
                    yield index, place, done


def _follows(step: Step, done: DoneStep) -> bool:
    if step.lot and done.step_lot not in (0, step.lot):
        return False
    if step.after is not None:
        return bool({str(done.step), str(done.number)} & set(map(str, step.after)))
    return done.number is None or step.number is None or step.number > done.number


def _latest(steps: list[DoneStep]) -> list[DoneStep]:
    """Return those of an order's last done stage."""
    numbers = [step.number for step in steps if step.number is not None]
    return [step for step in steps if step.number == max(numbers)] if numbers else steps[-1:]
