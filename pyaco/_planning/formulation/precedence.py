"""The links between steps, as a topological sort needs them."""

from collections.abc import Iterable


def links_into(
    steps: Iterable[int], pairs: Iterable[tuple[int, int]]
) -> tuple[dict[int, int], dict[int, list[int]]]:
    """Return how many links each of the steps waits for, and which of them follow any step."""
    waiting = dict.fromkeys(steps, 0)
    followers: dict[int, list[int]] = {}
    for before, after in pairs:
        if after in waiting:
            waiting[after] += 1
            followers.setdefault(before, []).append(after)
    return waiting, followers
