"""A shop's orders and their steps."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import groupby, pairwise
from numbers import Real
from operator import attrgetter
from typing import Any, Literal, NoReturn, TypeAlias, cast, get_args

from pyaco._model.ids import JobId, name_of
from pyaco._model.resources import Need, checked_needs
from pyaco._model.times import as_datetime, from_iso, plain, plain_time
from pyaco._util import checks
from pyaco._util.errors import InputError, quote

Duration: TypeAlias = float | timedelta
Moment: TypeAlias = float | datetime
Breaks: TypeAlias = Literal["pause", "avoid", "ignore"]
BREAKS: tuple[Breaks, ...] = get_args(Breaks)  # in the order of pyaco_breaks

MAX_AMOUNT = 2.0**53
LEAST_BATCH = 1e-9  # of a lot
NEVER_DUE_FROM = 2999  # order systems write such a year, most often 9999, for no date at all


class _FrozenDict(dict[JobId, Duration]):
    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("a step or an order cannot be changed")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[object, ...]:
        return dict, (dict(self),)


@dataclass(frozen=True, slots=True)
class Step:
    """A piece of work, which runs whole on one machine. Immutable. Its order checks it.

    `times` has its time on each machine that can do it, as a number or a timedelta. `family` is
    what the machine must be set up for; it defaults to the order's id, if the changeovers have
    that. Steps run by rising `number`, side by side if they share one, or else as listed. `name` is
    for people. What follows the step waits for `wait` more, in clock time. It starts no sooner than
    its `release`.

    A `status` of "started" puts it first on its machine, with no changeover; "open" says that it
    is not done, whatever a previous plan says. `fixed_on` keeps it at the front of that machine.
    If `work_done` is given, so much of the step is known to be done, and `times` has what is left.

    A `setup` comes before those times: one for all its machines, or a dict by machine. `needs` are
    the tools and the people that it holds. A key of `times` may be a pair of a machine and a
    person. Such times are kept as `own_times`, and `times` then has the least on each machine. A
    step that is under way `holds` some units, which it keeps. It starts at its `fixed_start` if it
    can. `after` names the steps of its order that it follows, in place of those before it.

    With `send_ahead`, its lot moves on in batches of that share. The next step's run starts within
    `longest_wait` of its end. At closed time its run does what `breaks` says: it may "pause", or
    "avoid" such time, or "ignore" it once started. On a machine with a capacity it fills `size` of
    that, by default 1, and its time is for one load. If so much `run_done` of its run is done,
    `times` has what is left of all its loads. In an order that is cut, it is of a `lot`, counted
    from 1, which has this `share` of the order's pieces.

    It takes the amounts in `uses`, by material, as it starts. One that has started has taken them.
    """

    times: Mapping[Any, Duration]
    family: JobId | None = None
    _: KW_ONLY
    number: float | None = None
    name: JobId | None = None
    wait: Duration = 0
    release: Moment | date | str | None = None
    status: Literal["open", "started"] | None = None
    fixed_on: JobId | None = None
    work_done: Duration | None = None
    setup: Duration | Mapping[Any, Duration] = 0
    needs: Sequence[Need] = ()
    own_times: Mapping[Any, Duration] | None = None
    holds: Sequence[str] = ()
    fixed_start: Moment | date | str | None = None
    after: Sequence[JobId | float] | None = None
    send_ahead: float | None = None
    longest_wait: Duration | None = None
    breaks: Breaks | None = None
    size: float | None = None
    run_done: Duration = 0
    lot: int = 0
    share: float = 1
    uses: Mapping[Any, float] | None = None
    # The materials that it uses only for being the first step that its list has.
    _used_as_first: Sequence[JobId] = field(default=(), compare=False, repr=False)
    # By machine, how its list arrived at its time, as a Sizing. Only cutting it into lots asks.
    _sizings: Mapping[Any, Any] | None = field(default=None, compare=False, repr=False)
    # The list's own cells, from the row of each machine in `times`.
    _cells: Sequence[Sequence[Any]] = field(default=(), compare=False, repr=False)
    _row: int = field(default=0, compare=False, repr=False)  # its place among all the list's rows

    def __post_init__(self) -> None:
        if type(self.times) is not _FrozenDict and isinstance(self.times, dict | Mapping):
            object.__setattr__(self, "times", _FrozenDict(self.times))

    def __reduce__(self) -> tuple[object, ...]:
        return rebuilt, (Step, {name: getattr(self, name) for name in Step.__slots__})


@dataclass(frozen=True, slots=True)
class Order:
    """Something to be made. Immutable.

    `id` is a whole number or text, and `steps` are what it takes. It starts no sooner than its
    `release`, and once the orders whose ids are its `predecessors` have ended. It should end by
    `due`; a date without a time means the end of that day. Its `weight` is how much it matters,
    from 0 up. `lot` tells apart orders that share an id. `has_begun` says that it is under way,
    though it is not known at which step. It adds the amounts in `makes`, by material, as it ends.
    """

    id: JobId
    steps: Sequence[Step]
    _: KW_ONLY
    release: Moment | date | str | None = None
    due: Moment | date | str | None = None
    weight: float = 1
    predecessors: Sequence[JobId] = ()
    lot: int = 0
    has_begun: bool = False
    makes: Mapping[Any, float] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "id", name_of(self.id, "order's id"))
        try:
            checked = {
                "steps": _checked_steps(self.steps),
                "release": moment_of("the release", self.release),
                "due": _due_of(self.due),
                "weight": checked_amount("the weight", self.weight),
                "predecessors": _predecessors(self.predecessors),
                "lot": self.lot if type(self.lot) is int else checks.whole("the lot", self.lot, 0),
                "makes": None if self.makes is None else _checked_amounts("makes", self.makes),
            }
        except InputError as error:
            raise InputError(f"order {quote(self.id)}: {error}") from None
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def __reduce__(self) -> tuple[object, ...]:
        return rebuilt, (Order, {name: getattr(self, name) for name in Order.__slots__})


@dataclass(frozen=True)
class DoneStep:
    """A step that is over, and so is no longer among its order's steps. Immutable.

    It was the `step` of that name or number, in the `order` of that id and `lot`. It took so much
    `work` on a `machine`, and `ended` then, if these are known. The order's steps with a greater
    `number` wait until `wait` after that end, and so do the orders that follow it. The next
    of them runs within its `longest_wait`. In an order that is cut, it was of the lot `step_lot`.
    """

    order: JobId
    step: JobId | float
    _: KW_ONLY
    ended: Moment | None = None
    wait: Duration = 0
    number: float | None = None
    lot: int = 0
    machine: JobId | None = None
    work: Duration | None = None
    longest_wait: Duration | None = None
    step_lot: int = 0

    def __post_init__(self) -> None:
        checked: dict[str, Any] = {
            "order": name_of(self.order, "order's id"),
            "ended": moment_of("a done step's end", self.ended, -MAX_AMOUNT),
            "wait": duration_of("a done step's wait", self.wait),
        }
        if not isinstance(self.step, float):
            checked["step"] = name_of(self.step, "step's name")
        if self.machine is not None:
            checked["machine"] = machine_name(self.machine)
        checked["lot"] = checks.whole("a lot", self.lot, -1)
        checked["step_lot"] = checks.whole("a step's lot", self.step_lot, 0)
        if self.longest_wait is not None:
            checked["longest_wait"] = duration_of("the longest wait", self.longest_wait)
        if self.number is not None:
            checked["number"] = checked_amount("a step's number", self.number, -MAX_AMOUNT)
        if self.work is not None:
            checked["work"] = duration_of("a done step's work", self.work)
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def __reduce__(self) -> tuple[object, ...]:
        return rebuilt, (DoneStep, vars(self).copy())


def rebuilt(kind: Any, fields: dict[str, Any]) -> Any:
    """Pickles name this, and go by the names of fields, so that more can be added."""
    return kind(**fields)


def label_of(order: Order, index: int) -> JobId | float:
    """What a step goes by in a plan."""
    step = order.steps[index]
    if step.name is not None:
        return step.name
    return index + 1 if step.number is None else step.number


def stages_of(order: Order) -> list[list[int]]:
    """The indices of its steps, with those together that may run side by side."""
    steps = order.steps
    if steps[0].number is None:
        return [[index] for index in range(len(steps))]
    stages = groupby(range(len(steps)), lambda k: (steps[k].lot, steps[k].number))
    return [list(stage) for _, stage in stages]


def is_cut(order: Order) -> bool:
    return order.steps[-1].lot > 0


def forks(order: Order) -> bool:
    """Whether its stages do not say all that its steps follow, as they do in a simple routing."""
    return order.steps[0].after is not None or is_cut(order)


def followed_in(order: Order) -> list[list[int]]:
    """Return, for each step of an order, the places of the steps that it directly follows."""
    steps, found = order.steps, list[list[int]]()
    if steps[0].number is None and not forks(order):
        return [[], *([place] for place in range(len(steps) - 1))]
    for before, stage in pairwise([[], *stages_of(order)]):
        found += [before if before and steps[before[0]].lot == steps[k].lot else [] for k in stage]
    places: dict[tuple[int, str], list[int]] = {}
    named = [(place, step) for place, step in enumerate(steps) if step.after is not None]
    for place, step in named:
        for name in {str(each) for each in (step.name, step.number) if each is not None}:
            places.setdefault((step.lot, name), []).append(place)
    for place, step in named:
        found[place] = [
            k for name in step.after or () for k in places.get((step.lot, str(name)), ())
        ]
    return found


def setup_on(step: Step, machine: JobId) -> Duration:
    if not isinstance(step.setup, dict):
        return step.setup  # type: ignore[return-value]
    return next((time for name, time in step.setup.items() if str(name) == str(machine)), 0)


def run_time(step: Step, machine: JobId, names: Collection[str] = ()) -> Duration:
    """Return its time on a machine, with people who answer to these names."""
    if not step.own_times and machine in step.times:
        return step.times[machine]
    own: list[Any] = [
        t
        for (m, person), t in (step.own_times or {}).items()
        if str(m) == str(machine) and str(person) in names
    ]
    return (
        cast(Duration, min(own))
        if own
        else next(t for m, t in step.times.items() if str(m) == str(machine))
    )


def only_on(step: Step, machine: JobId) -> Step:
    """Return a step without its other choices of machine."""
    place = list(step.times).index(machine)
    return replace(
        step, times={machine: step.times[machine]}, _cells=step._cells[place : place + 1]
    )


def checked_amount(what: str, value: Any, least: float = 0) -> float:
    if type(value) not in (int, float):
        if not isinstance(value, Real | Decimal) or isinstance(value, bool):
            raise InputError(f"{what} must be a number, not {quote(value)}")
        value = float(value)
    if not least <= value < MAX_AMOUNT:
        fault = "negative" if value < least == 0 else "too large: the limit is 2^53"
        raise InputError(f"{what} {quote(value)} is {fault if value == value else 'not a number'}")
    return plain(value)


def duration_of(what: str, value: Any) -> Duration:
    if type(value) in (int, float) or not isinstance(span := plain_time(value), timedelta):
        return checked_amount(what, value)
    if span < timedelta(0):
        raise InputError(f"{what} is negative")
    return span


def in_units(time: Duration, unit: timedelta) -> float:
    return time / unit if isinstance(time, timedelta) else time


def moment_of(what: str, value: Any, least: float = 0) -> Moment | None:
    if value is None or type(value) is datetime:
        return value
    moment = as_datetime(value)
    if isinstance(moment, str):
        raise InputError(f"{what} must be a number or a date, as '2027-03-08', not {quote(value)}")
    return moment if isinstance(moment, datetime | None) else checked_amount(what, value, least)


def _due_of(value: Any) -> Moment | None:
    due = None if value == float("inf") else moment_of("the due time", value, -MAX_AMOUNT)
    if not isinstance(due, datetime):
        return due
    if due.year >= NEVER_DUE_FROM:
        return None
    return due + timedelta(days=1) if type(plain_time(from_iso(value))) is date else due


def _predecessors(given: Any) -> tuple[JobId, ...]:
    ids = [given] if isinstance(given, str) or not isinstance(given, Iterable) else given
    return tuple(dict.fromkeys(name_of(each, "predecessor") for each in ids))


def _checked_steps(given: Any) -> tuple[Step, ...]:
    steps = tuple(given) if isinstance(given, Iterable) else ()
    if not steps or not all(isinstance(step, Step) for step in steps):
        raise InputError(f"its steps must be a list of at least one Step, not {quote(given)}")
    for step in steps:
        _check_step(step)
    numbered = sum(step.number is not None for step in steps)
    if 0 < numbered < len(steps):
        raise InputError("some of its steps have a number, and some do not")
    if any(step.lot for step in steps):
        lots = groupby(sorted(steps, key=lambda step: step.lot), lambda step: step.lot)
        return tuple(step for _, own in lots for step in _in_order(_named(own)))
    return _in_order(steps)


def _in_order(steps: tuple[Step, ...]) -> tuple[Step, ...]:
    if steps[0].number is not None:
        steps = tuple(sorted(steps, key=lambda step: step.number or 0))
    return _with_every_after(steps) if any(step.after is not None for step in steps) else steps


def _named(steps: Iterable[Step]) -> tuple[Step, ...]:
    """Give a step that has neither a name nor a number its place for a name."""
    return tuple(
        replace(step, name=place) if step.name is None and step.number is None else step
        for place, step in enumerate(steps, 1)
    )


def _check_step(step: Step) -> None:
    """It also puts the values in their plain types, which changes nothing that they mean."""
    if type(step.times) is not _FrozenDict or not step.times:
        raise InputError(f"a step has no machine: its times are {quote(step.times)}")
    if not all(map(_is_plain, step.times.items())) or step.own_times:
        _check_times(step)
    if (
        step.setup
        or step.needs
        or step.holds
        or step.fixed_start is not None
        or step.after is not None
    ):
        _check_demands(step)
    if type(step.wait) is not int or step.wait:
        object.__setattr__(step, "wait", duration_of("the wait", step.wait))
    if _lot_fields(step) != _USUAL_LOT_FIELDS:
        _check_lot(step)
    if step.uses is not None:
        object.__setattr__(step, "uses", _checked_amounts("uses", step.uses))
    if step.work_done is not None:
        object.__setattr__(step, "work_done", duration_of("the work done", step.work_done))
    if step.release is not None:
        object.__setattr__(step, "release", moment_of("a step's release", step.release))
    if step.number is not None:
        object.__setattr__(
            step, "number", checked_amount("a step's number", step.number, -MAX_AMOUNT)
        )
    if step.family is not None:
        object.__setattr__(step, "family", name_of(step.family, "family"))
    if step.name is not None:
        object.__setattr__(step, "name", name_of(step.name, "step's name"))
    if step.status not in (None, "open", "started"):
        raise InputError(f"a step's status must be open or started, not {quote(step.status)}")
    if step.fixed_on is not None and str(step.fixed_on) not in map(str, step.times):
        raise InputError(f"a step is fixed on {quote(step.fixed_on)}, which cannot do it")


def _checked_amounts(what: str, given: Any) -> Mapping[JobId, Any] | None:
    if not isinstance(given, Mapping):
        raise InputError(f"{what} must be a dict of amounts by material, not {quote(given)}")
    amounts = _FrozenDict(
        (name_of(name, "material"), checked_amount("the amount", amount))
        for name, amount in given.items()
    )
    if len(set(map(str, amounts))) < len(given):
        raise InputError(f"{what} names a material twice")
    return amounts or None


def _check_times(step: Step) -> None:
    times: dict[JobId, Any] = {}
    own: dict[Any, Any] = {}
    for key, given in (*step.times.items(), *(step.own_times or {}).items()):
        time = duration_of("the time", given)
        if not (isinstance(key, tuple) and len(key) == 2):
            times[machine_name(key)] = time
        elif key in step.times or key[0] in step.times:
            times.setdefault(machine_name(key[0]), time)  # which keeps the machines in their order
            own[machine_name(key[0]), name_of(key[1], "person")] = time
    least: dict[JobId, Any] = {}
    for (machine, _), time in own.items():
        if isinstance(time, timedelta) != isinstance(least.setdefault(machine, time), timedelta):
            raise InputError("some of a step's times are numbers, and some are timedeltas")
        least[machine] = min(least[machine], time)
    object.__setattr__(step, "times", _FrozenDict(times | least))
    object.__setattr__(step, "own_times", _FrozenDict(own) if own else None)


def _check_demands(step: Step) -> None:
    checked: dict[str, Any] = {
        "needs": checked_needs(step.needs),
        "holds": tuple(map(str, step.holds)),
        "fixed_start": moment_of("a step's fixed start", step.fixed_start),
    }
    if isinstance(step.setup, Mapping):
        setups = step.setup.items()
        checked["setup"] = _FrozenDict(
            (machine_name(m), duration_of("the set-up", t)) for m, t in setups
        )
    else:
        checked["setup"] = duration_of("the set-up", step.setup)
    if step.after is not None:
        is_one = isinstance(step.after, str) or not isinstance(step.after, Iterable)
        names: Any = [step.after] if is_one else step.after
        checked["after"] = tuple(
            plain(n) if isinstance(n, float) else name_of(n, "step's name") for n in names
        )
    for name, value in checked.items():
        object.__setattr__(step, name, value)


_lot_fields = attrgetter("send_ahead", "longest_wait", "breaks", "size", "run_done", "lot", "share")
_USUAL_LOT_FIELDS = _lot_fields(Step({}))


def _check_lot(step: Step) -> None:
    checked: dict[str, Any] = {
        "run_done": duration_of("the run that is done", step.run_done),
        "lot": checks.whole("a step's lot", step.lot, 0),
        "share": checked_amount("a lot's share", step.share),
    }
    if step.send_ahead is not None:
        checked["send_ahead"] = share = checked_amount("send_ahead", step.send_ahead)
        if not LEAST_BATCH <= share <= 1:
            raise InputError(f"send_ahead is a share of the lot, above 0 and up to 1; not {share}")
    if step.longest_wait is not None:
        checked["longest_wait"] = duration_of("the longest wait", step.longest_wait)
    if step.breaks is not None:
        checks.one_of("breaks", step.breaks, BREAKS)
    if step.size is not None:
        checked["size"] = checked_amount("the size", step.size)
    for name, value in checked.items():
        object.__setattr__(step, name, value)


def _with_every_after(steps: tuple[Step, ...]) -> tuple[Step, ...]:
    """Say of each step what it follows, so that this still holds once some of them are done."""
    named = _named(steps)
    found, before = [], tuple[Any, ...]()
    for _, group in groupby(
        enumerate(named), lambda each: each[0] if each[1].number is None else each[1].number
    ):
        stage = [step for _, step in group]
        found += [replace(step, after=before) if step.after is None else step for step in stage]
        before = tuple(
            dict.fromkeys(step.number if step.name is None else step.name for step in stage)
        )
    return tuple(found)


def _is_plain(choice: tuple[Any, Any]) -> bool:
    """Whether a machine and its time need no closer look, as most do not."""
    machine, time = choice
    is_name = type(machine) is str and machine.isascii() and not machine.isspace()
    return is_name and type(time) is int and 0 <= time < MAX_AMOUNT


def machine_name(name: Any) -> JobId:
    """It is empty for the one machine of a list that names none."""
    return "" if isinstance(name, str) and not name else name_of(name, "machine")
