"""What is left of a step that is under way, and which done steps still hold up other work."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta

from pyaco._model.ids import JobId
from pyaco._model.orders import DoneStep, Duration, Step, forks, only_on, setup_on
from pyaco._model.shop import Shop, lots_by_id
from pyaco._model.times import plain


def machine_of(started: Step) -> JobId:
    return next(iter(started.times)) if started.fixed_on is None else started.fixed_on


def whole_time(started: Step, unit: timedelta) -> timedelta:
    """Return the set-up and the run of a step that has started."""
    machine = machine_of(started)
    return _span(setup_on(started, machine), unit) + _span(started.times[machine], unit)


def with_time_left(started: Step, left: timedelta, unit: timedelta) -> Step:
    """Return a step that has started with so much left to do, of which the run comes last."""
    machine, whole = machine_of(started), whole_time(started, unit)
    setup = _span(setup_on(started, machine), unit)
    setup = max(setup - (whole - left), timedelta()) if left <= whole else setup
    return replace(
        only_on(started, machine),
        times={machine: plain((left - setup) / unit)},
        own_times=started.own_times and dict.fromkeys(started.own_times, (left - setup) / unit),
        setup=plain(setup / unit),
        work_done=plain(max((whole - left) / unit, 0)),
    )


def _span(time: Duration, unit: timedelta) -> timedelta:
    return time if isinstance(time, timedelta) else time * unit


def waits_on_done_steps(shop: Shop) -> Iterator[tuple[int, int, DoneStep]]:
    """Yield an order's index, the place of a step in it, and a done step whose wait it sits out."""
    by_order: dict[tuple[str, int], list[DoneStep]] = {}
    for done in shop.done:
        by_order.setdefault((str(done.order), done.lot), []).append(done)
    lots = lots_by_id(shop.orders) if by_order else {}
    followers: dict[str, list[int]] = {}
    for index, order in enumerate(shop.orders if by_order else ()):
        for name in order.predecessors:
            followers.setdefault(str(name), []).append(index)

    for (name, lot), steps in by_order.items():
        own = [index for index in lots.get(name, ()) if shop.orders[index].lot == lot]
        has_fork = any(forks(shop.orders[index]) for index in own)
        for done in filter(_holds_up, steps if has_fork else _latest(steps)):
            later = [
                (index, place)
                for index in own
                for place, step in enumerate(shop.orders[index].steps)
                if _follows(step, done)
            ]
            for index in followers.get(name, ()):
                later += [(index, place) for place in range(len(shop.orders[index].steps))]
            for index, place in later:
                if shop.orders[index].steps[place].status != "started":
                    yield index, place, done


def _holds_up(done: DoneStep) -> bool:
    return bool(done.wait) and done.ended is not None


def _follows(step: Step, done: DoneStep) -> bool:
    if step.after is not None:
        return bool({str(done.step), str(done.number)} & set(map(str, step.after)))
    return done.number is None or step.number is None or step.number > done.number


def _latest(steps: list[DoneStep]) -> list[DoneStep]:
    """Return those of an order's last done stage."""
    numbers = [step.number for step in steps if step.number is not None]
    return [step for step in steps if step.number == max(numbers)] if numbers else steps[-1:]
