"""Which of the steps that are over still hold up the work that is left."""

from collections.abc import Iterator

from pyaco._model.orders import DoneStep
from pyaco._model.shop import Shop, lots_by_id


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
        for done in _latest(steps):
            own = [index for index in lots.get(name, ()) if shop.orders[index].lot == lot]
            later = [
                (index, place)
                for index in own
                for place, step in enumerate(shop.orders[index].steps)
                if done.number is None or step.number is None or step.number > done.number
            ]
            for index in followers.get(name, ()):
                later += [(index, place) for place in range(len(shop.orders[index].steps))]
            for index, place in later:
                if shop.orders[index].steps[place].status != "started":
                    yield index, place, done


def _latest(steps: list[DoneStep]) -> list[DoneStep]:
    """Return those of an order's last done stage that have a wait and a known end."""
    numbers = [step.number for step in steps if step.number is not None]
    last = [step for step in steps if step.number == max(numbers)] if numbers else steps[-1:]
    return [step for step in last if step.wait and step.ended is not None]
