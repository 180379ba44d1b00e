"""What a plan says of one step. Files, planning again and the verifier all go by this record."""

from typing import Any, NamedTuple

from pyaco._model.staff import Hold


class Booking(NamedTuple):
    """A step's machine, the times of its phases, and its units. What a plan does not say is None.

    The times are dates, or numbers in a shop without dates. The amounts are in the plan's unit.
    """

    machine: str
    id: str
    step: str | None
    start: Any  # of its set-up, or else of its run
    end: Any
    work: float | None = None
    changeover: float | None = None
    due: Any = None  # of its order
    lateness: float | None = None
    changeover_start: Any = None  # only a plan with needs has this, the run's start and the holds
    run_start: Any = None
    holds: tuple[Hold, ...] = ()
    place: tuple[int, int] | None = None  # of its order in the plan's shop, and of it in that order
    lot: int = 0  # in an order that is cut
    turn: int | None = None  # its place in the plan's one sequence
