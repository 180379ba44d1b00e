"""The core's shops, and the team that searches one."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from time import perf_counter
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from pyaco._model.uniform_tables import is_uniform, numbers_in
from pyaco._solver.native import CoreSearch, check, doubles, ints, random_of
from pyaco._solver.native._core import ffi, lib
from pyaco._solver.search import COMPLETED, RUNNING, Standing
from pyaco._util.arrays import Indices, Times

Objective: TypeAlias = Literal["lateness", "tardiness", "late", "makespan"]
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)  # in the order of pyaco_objective

Records = NDArray[np.void]


def _struct(**fields: str) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


# The structs of pyaco.h.
MACHINE = _struct(calendar="i", table="i", set_up_for="i", busy_until="d")
MODE = _struct(step="i", machine="i", family="i", time="d")
LINK = _struct(before="i", after="i", wait="d")
ORDER = _struct(last_step="i", calendar="i", due="d", weight="d")
TIMING = _struct(ready="d", changeover="d", start="d", end="d")
UNIT = _struct(calendar="i", kind="i")
CANDIDATE = _struct(unit="i", extra="d")
NEED = _struct(during="i", count="i", first_candidate="i", candidates="i")
DEMAND = _struct(setup="d", first_need="i", needs="i")
PHASE_TIMES = _struct(changeover_start="d", start="d", setup_end="d", run_start="d", work="d")
HELD = _struct(unit="i", during="i")
LOT_MODE = _struct(
    breaks="i", kind="i", is_awaited="i", fill="d", load_time="d", done="d", idle="d"
)
LOT_LINK = _struct(send_ahead="d", longest_wait="d")
LOT_STEP = _struct(latest_run="d", is_running="i")
AMOUNT = _struct(step="i", material="i", amount="d")
RECEIPT = _struct(material="i", time="d", amount="d")

_SPARE_SHARE = 0.01  # of a time limit, by which a search is told to end early


class CrewData(NamedTuple):
    """As pyaco_crew_data."""

    units: Records
    candidates: Records
    needs: Records
    demands: Records
    fixed_starts: Times
    is_shared: Indices  # by need, as in pyaco_lot_data


class LotData(NamedTuple):
    """As pyaco_lot_data."""

    modes: Records
    links: Records
    steps: Records
    grain: Times  # one number


class MaterialData(NamedTuple):
    """As pyaco_material_data."""

    uses: Records
    makes: Records
    receipts: Records
    leads: Times


class ShopData(NamedTuple):
    """As pyaco_shop_data. A calendar is a row of begins and a row of ends."""

    release: Times
    modes: Records
    links: Records
    orders: Records
    machines: Records
    calendars: Sequence[Times]
    tables: Sequence[Times]
    front: Indices
    crew: CrewData | None = None
    lots: LotData | None = None
    materials: MaterialData | None = None


def nobody_for(data: ShopData) -> CrewData:
    """Return a crew without units, for the calls that need one."""
    empty = (np.zeros(0, kind) for kind in (UNIT, CANDIDATE, NEED))
    unpinned = np.full(len(data.release), np.inf)
    return CrewData._make(
        (*empty, np.zeros(len(data.modes), DEMAND), unpinned, np.zeros(0, np.intc))
    )


def _records(name: str, records: Records) -> Any:
    assert records.dtype.itemsize == ffi.sizeof(name)
    return ffi.from_buffer(f"{name}[]", records.data)


def _crew_fields(crew: CrewData) -> dict[str, Any]:
    lists = {"unit": crew.units, "candidate": crew.candidates, "need": crew.needs}
    return {
        **{f"{name}s": _records(f"pyaco_{name}", items) for name, items in lists.items()},
        **{f"{name}_count": len(items) for name, items in lists.items()},
        "demands": _records("pyaco_demand", crew.demands),
        "fixed_starts": doubles(crew.fixed_starts),
    }


def _lot_fields(lots: LotData, crew: CrewData) -> dict[str, Any]:
    lists = {"mode": lots.modes, "link": lots.links, "step": lots.steps}
    return {
        **{f"{name}s": _records(f"pyaco_lot_{name}", items) for name, items in lists.items()},
        "is_shared": ints(crew.is_shared, len(crew.needs)),
        "grain": float(lots.grain[0]),
    }


def _material_fields(materials: MaterialData) -> dict[str, Any]:
    lists = {"use": materials.uses, "make": materials.makes, "receipt": materials.receipts}
    return {
        **{f"{name}_count": len(items) for name, items in lists.items()},
        "uses": _records("pyaco_amount", materials.uses),
        "makes": _records("pyaco_amount", materials.makes),
        "receipts": _records("pyaco_receipt", materials.receipts),
        "material_count": len(materials.leads),
        "leads": doubles(materials.leads),
    }


def _rules_of(data: ShopData) -> dict[str, Any]:
    """Return the fields of pyaco_shop_rules, which must be kept until the core has copied them."""
    rules = {}
    if data.crew:
        rules["crew"] = ffi.new("pyaco_crew_data *", _crew_fields(data.crew))
    if data.crew and data.lots:
        rules["lots"] = ffi.new("pyaco_lot_data *", _lot_fields(data.lots, data.crew))
    if data.materials:
        rules["materials"] = ffi.new("pyaco_material_data *", _material_fields(data.materials))
    return rules


class CoreShop:
    def __init__(self, data: ShopData, objective: Objective) -> None:
        self.data, self.steps = data, len(data.release)
        calendars = [(each.shape[1], *map(doubles, each)) for each in data.calendars]
        self._numbers = list(map(numbers_in, data.tables))  # the core points into these
        tables = [
            (-len(each) if is_uniform(each) else len(each), doubles(numbers))
            for each, numbers in zip(data.tables, self._numbers, strict=True)
        ]
        fields = {
            "release": doubles(data.release),
            "front": ints(data.front, len(data.front)),
            "modes": _records("pyaco_mode", data.modes),
            "links": _records("pyaco_link", data.links),
            "orders": _records("pyaco_order", data.orders),
            "machines": _records("pyaco_machine", data.machines),
            "calendars": ffi.new("pyaco_calendar[]", calendars),
            "tables": ffi.new("pyaco_table[]", tables),
        }
        counts = {
            "step_count" if name == "release" else f"{name.removesuffix('s')}_count": len(items)
            for name, items in fields.items()
        }
        given: Any = ffi.new("pyaco_shop_data *", fields | counts)
        given.objective = OBJECTIVES.index(objective)
        created = ffi.new("pyaco_shop **")
        rules = _rules_of(data)
        check(
            lib.pyaco_shop_create_with_rules(given, ffi.new("pyaco_shop_rules *", rules), created)
        )
        self.handle = ffi.gc(created[0], lib.pyaco_shop_free)

    def evaluate(self, sequence: Indices) -> tuple[Records, tuple[float, float]]:
        """The steps' timings, and the objective's two aims."""
        timings, aims = np.zeros(self.steps, TIMING), ffi.new("double[2]")
        modes, rows = ints(sequence, self.steps), _records("pyaco_timing", timings)
        check(lib.pyaco_shop_evaluate(self.handle, modes, rows, aims))
        return timings, (aims[0], aims[1])

    def times_and_penalty(self, sequence: Indices) -> tuple[Records, float]:
        """For the makespan: the steps' timings, and what the rules that they break add to it."""
        timings, aims = self.evaluate(sequence)
        return timings, float(aims[0] - timings["end"].max())

    def staff(self, sequence: Indices, room: int) -> tuple[Records, Records]:
        """The phases of each step, and a row of `room` units that it holds, padded with -1."""
        phases, held = np.zeros(self.steps, PHASE_TIMES), np.zeros(self.steps * room, HELD)
        rows = _records("pyaco_phases", phases), _records("pyaco_held", held)
        check(lib.pyaco_shop_staff(self.handle, ints(sequence, self.steps), *rows, room))
        return phases, held.reshape(-1, room)

    def earliest(self) -> tuple[Times, Times]:
        """Before which each step cannot start, and cannot end."""
        starts, ends = np.empty((2, self.steps))
        check(lib.pyaco_shop_earliest(self.handle, doubles(starts), doubles(ends)))
        return starts, ends

    def latest(self, sequence: Indices, deadlines: Times) -> Times:
        """The latest start of each step, if none may end after its deadline."""
        starts, modes = np.empty(self.steps), ints(sequence, self.steps)
        check(lib.pyaco_shop_latest(self.handle, modes, doubles(deadlines), doubles(starts)))
        return starts


class SteadyTerms(NamedTuple):
    """The terms of a steady search: what a change of the `previous` sequence must gain."""

    previous: Indices
    shares: Times  # of the price, by step
    price: float
    aim: int = 0  # 0 for the objective's first aim, and 1 for its second
    lower_bound: float = 0  # of the first aim, at which the search stops
    prefers_first: bool = False  # It then only brings the new steps to their first machines.


def steady_search(
    shop: CoreShop,
    initial: Indices,
    terms: SteadyTerms,
    effort: float,
    generator: np.random.Generator,
) -> CoreSearch:
    """Create a search in which each step that leaves its previous place has a price."""
    count, shares = len(terms.previous), doubles(terms.shares)
    modes = ints(terms.previous, count)
    options = ffi.new("pyaco_steadiness *", (effort, terms.lower_bound, terms.price, count, modes))
    more = ffi.new("pyaco_steady_terms *", (terms.aim, shares, terms.prefers_first))
    arguments = [shop.handle, options, more, ints(initial, shop.steps), random_of(generator)]
    create = lib.pyaco_shop_steady_create_with_terms
    return CoreSearch(create, arguments, shop.steps, shop, generator)


class Team:
    """Searches of one shop, a thread each, which confer after every iteration.

    They stop at the `deadline`, a time of `perf_counter`, even within an iteration. With `use_time`
    they pace themselves to end then. Without it they do as much work as `effort` says.
    """

    def __init__(
        self,
        shop: CoreShop,
        generators: Sequence[np.random.Generator],
        effort: float,
        deadline: float = math.inf,
        use_time: bool = False,
        initial: Indices | None = None,
        lower_bound: float = -math.inf,
    ) -> None:
        start = ffi.NULL if initial is None else ints(initial, shop.steps)

        def create(place: int, generator: np.random.Generator) -> CoreSearch:
            options = ffi.new("pyaco_shop_options *", (effort, lower_bound, place, len(generators)))
            arguments = [shop.handle, options, start, random_of(generator)]
            return CoreSearch(lib.pyaco_shop_search_create, arguments, shop.steps, shop, generator)

        began = perf_counter()
        self._threads = ThreadPoolExecutor(len(generators))
        self._members = list(self._threads.map(create, range(len(generators)), generators))
        self._handles = ffi.new("pyaco_search *[]", [each.handle for each in self._members])
        self._began, self._uses_time, self._has_used_time = perf_counter(), use_time, False
        # A piece of work cannot be cut short, and may take as long as the first plan did.
        self.first_plan_seconds = self._began - began
        self.deadline = deadline - self.first_plan_seconds

    def advance(self) -> None:
        leader, *others = self._members
        rounds = [self._threads.submit(self._end_iteration, member) for member in others]
        have_ended = [self._end_iteration(leader), *(each.result() for each in rounds)]
        if not all(have_ended):
            self._has_used_time = self._uses_time and leader.standing().iterations > 0
            return
        if self._uses_time:
            seconds = (self.deadline - self._began) * (1 - _SPARE_SHARE)
            check(lib.pyaco_shop_pace(leader.handle, (perf_counter() - self._began) / seconds))
        if others:
            check(lib.pyaco_shop_confer(self._handles, len(self._members)))

    def _end_iteration(self, member: CoreSearch) -> bool:
        """Return False if the deadline came first."""
        done = member.standing().iterations
        while (now := member.standing()).iterations == done and now.state == RUNNING:
            if perf_counter() >= self.deadline:
                return False
            member.advance()
        return True

    def standing(self) -> Standing:
        now = self._members[0].standing()
        return (
            now._replace(state=COMPLETED) if self._has_used_time and now.state == RUNNING else now
        )

    def best_order(self) -> Indices:
        return self._members[0].best_order()

    def close(self) -> None:
        self._threads.shutdown()
        for member in self._members:
            member.close()
