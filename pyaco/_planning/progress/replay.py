"""Playing a previous plan as far as the new start.

It happened as written, except in time that is now known to have been closed, and except for the
steps that the list says are not over, or releases later than before.
All times are in ticks from the new start.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from pyaco._intake.doubts import Inquiry
from pyaco._intake.stored_plans import SHOWN_ROUNDING, StoredPlan
from pyaco._io.tables.names import fold
from pyaco._model.lots import breaks_on, run_on
from pyaco._model.orders import DoneStep, Order, Step, run_time, setup_on
from pyaco._model.shop import Machine
from pyaco._model.times import UNITS
from pyaco._planning.formulation.problem import Problem, family_of
from pyaco._planning.progress.past_hours import PastHours
from pyaco._planning.progress.runs import RunRule
from pyaco._planning.progress.slots import Phase, Slot, StepProgress, slots_of

_PAUSING = RunRule()


class SetUp(NamedTuple):
    """What a machine is set up for at the new start, or is being changed over to."""

    family: Any
    is_changed_over: bool = False
    left: float = 0  # of that changeover


class _Work(NamedTuple):
    """What a step that has started has come to, since the previous plan began."""

    worked: float
    end: float  # infinite unless it has ended
    in_setup: float  # of what it has worked
    setup_left: float
    is_on_time: bool = True  # it has made all that it was to have made by now


class Replay:
    """`slots` has one for each row, and `set_ups` the state of each machine that did anything."""

    def __init__(
        self, problem: Problem, plan: StoredPlan, matches: Sequence[object], inquiry: Inquiry
    ) -> None:
        self._problem, self._plan, self._inquiry = problem, plan, inquiry
        timeline, slots = problem.timeline, slots_of(problem, plan, matches)
        its_unit = plan.shop.time_unit if plan.shop else None
        self._factor = UNITS[its_unit] / UNITS[timeline.unit] if its_unit and timeline.unit else 1
        self.began = min(slot.changeover_start for slot in slots)
        self.began = timeline.ticks([plan.shop.origin])[0] if plan.shop else self.began
        self.old_machines = {fold(m.name): m for m in (plan.shop.machines if plan.shop else ())}
        machines = (*self.old_machines.values(), *problem.shop.machines)
        self._run_machines = {str(m.name): m for m in (plan.shop or problem.shop).machines}
        self._vendors = {str(machine.name) for machine in machines if machine.outside}
        self.set_ups: dict[str, SetUp] = {}
        self._hours = PastHours(problem, plan.shop, self.began)
        self._machines_free: dict[str, float] = {}
        self._units_free: dict[str, float] = {}
        self._loads: dict[int, tuple[Slot, float, _Work | None]] = {}  # by leader: ready, and work
        self._lasts: dict[str, int] = {}  # the rank of the slot that each machine last worked for
        self._old_orders = {(str(o.id), o.lot): o for o in (plan.shop.orders if plan.shop else ())}
        in_turn = sorted(slots, key=lambda slot: slot.rank)
        self._firsts = {slot.row.machine: slot for slot in reversed(in_turn)}
        works = self._play(in_turn) if timeline.origin else {}
        self.slots = [s._replace(progress=self._progress(s, works.get(s.rank))) for s in slots]

    def ticks_of(self, amount: Any) -> float:
        """Convert an amount of the previous plan."""
        is_number = isinstance(amount, int | float)
        return self._problem.timeline.length(amount * self._factor if is_number else amount)

    def first_free(self, name: str) -> float:
        """Return when the previous plan first had a machine at its disposal."""
        machine = self.old_machines.get(fold(name))
        return max(float(self.began), self._old_moment(machine and machine.busy_until))

    def first_on(self, machine: str) -> SetUp | None:
        """Return the first changeover that the plan has for a machine, if it says."""
        slot = self._firsts.get(machine)
        if slot is None or slot.row.changeover is None:
            return None
        return SetUp(self._family_of(slot), True, self.ticks_of(slot.row.changeover))

    def people_in(self, slot: Slot) -> set[str]:
        """Return the names and the skills of those who run a step."""
        if self._problem.staffing is None:
            return set()
        staff = self._problem.staffing.staff
        places = (staff.index.get(unit) for unit, during in slot.row.holds if during != "setup")
        return {name for k in places if k is not None for name in staff.units[k].answers_to}

    def _play(self, slots: Sequence[Slot]) -> dict[int, _Work]:
        """A step that was held up holds up those behind it, on its machine and in its order."""
        problem, works = self._problem, dict[int, _Work]()
        links: dict[int | None, list[tuple[int, float, bool]]] = {}
        shares = problem.lots.links["send_ahead"] if problem.lots else [1] * len(problem.links)
        for (before, after, wait), share in zip(problem.links.tolist(), shares, strict=True):
            links.setdefault(after, []).append((before, wait, share < 1))
        flowing: set[int] = set()  # the steps whose batches have moved on as planned
        ends: dict[int, float] = {}  # the real end of each step of the list
        for slot in slots:
            if slot.row.machine in self._vendors:
                self._machines_free.pop(slot.row.machine, None)
            status = None if slot.step is None else problem.steps[slot.step].status
            awaited = (
                ends[k] + wait
                for k, wait, is_sent_ahead in links.get(slot.step, ())
                if k in ends and not (is_sent_ahead and k in flowing)
            )
            ready = max(awaited, default=-math.inf)
            release = self._later_release(slot)
            is_reached = self._machines_free.get(slot.row.machine, 0) <= 0
            # What is open or not yet released did not happen, so its machine was free for the next.
            is_passed_over = (status == "open" or release >= 0) and slot.start < 0
            work = None
            if self._was_in_time_for_load(slot, max(ready, release)) and not is_passed_over:
                work = self._share_of_load(slot)
            elif is_reached and not is_passed_over:
                work = self._play_slot(slot, max(ready, release))
                self._loads[slot.rank] = slot, max(ready, release), work
            if work:
                works[slot.rank] = work
                flowing |= {slot.step} if work.is_on_time and slot.step is not None else set()
            end = works[slot.rank].end if slot.rank in works and not status else math.inf
            if slot.step is not None and end != slot.end:
                ends[slot.step] = end
        return works

    def _was_in_time_for_load(self, slot: Slot, ready: float) -> bool:
        return slot.leader in self._loads and ready <= max(slot.start, self._loads[slot.leader][1])

    def _share_of_load(self, slot: Slot) -> _Work | None:
        """A step has come as far as the load that it joined, which is the last of its leader's."""
        leader, _, work = self._loads[slot.leader]
        if work is None:
            return None
        if leader.start == slot.start:
            return work
        lead, own = (self.ticks_of(each.row.work or 0) for each in (leader, slot))
        worked = work.worked - (lead - own)
        return _Work(worked, work.end, 0, 0) if worked > 0 else None

    def _rule_of(self, slot: Slot, running: Sequence[str]) -> RunRule:
        """Return the rule that a step's run had in the previous plan, or else that of the list."""
        shop, name = self._plan.shop or self._problem.shop, slot.row.machine
        step = (
            slot.was[1]
            if slot.was
            else None
            if slot.step is None
            else self._problem.steps[slot.step]
        )
        machine = self._run_machines.get(name)
        if step is None or machine is None or name not in map(str, step.times):
            return RunRule()
        if not (step.breaks or machine.breaks or machine.capacity):
            return RunRule()
        times = run_time(step, name, self.people_in(slot)), step.run_done
        run = run_on(step, machine, *map(self.ticks_of, times))
        is_running = run.is_running
        if shop is not self._plan.shop:  # Rows alone do not say what was under way.
            is_running = self._may_have_been_under_way(slot) and slot.run_start == self.began
        rule = RunRule(
            breaks_on(step, machine),
            is_running=is_running,
            planned=self._hours.as_planned.of(name, running),
        )
        if not run.more:
            return rule
        return rule._replace(
            load_time=run.each or math.inf, between=self._between_loads(slot, machine)
        )

    def _between_loads(self, slot: Slot, machine: Machine) -> float:
        table, family = machine.changeovers, str(self._family_of(slot))
        if table is None or family not in (names := list(map(str, table.families))):
            return 0
        time = float(table.times[names.index(family), names.index(family)])
        return self.ticks_of(time * UNITS[table.time_unit] if table.time_unit else time)

    def _later_release(self, slot: Slot) -> float:
        """Return a step's release if the list has put that off, and else minus infinity."""
        if slot.step is None or self._problem.steps[slot.step].status == "started":
            return -math.inf
        release = self._release_of(
            self._problem.order_at(slot.step), self._problem.steps[slot.step]
        )
        is_later = release > (self._old_release(*slot.was) if slot.was else slot.start)
        return release if is_later else -math.inf

    def _release_of(self, order: Order, step: Step) -> float:
        """A release of 0 says only that there is none."""
        given = [each for each in (order.release, step.release) if each]
        return max(self._problem.timeline.ticks(given).tolist(), default=-math.inf)

    def _old_release(self, order: Order, step: Step) -> float:
        return max(self._old_moment(order.release), self._old_moment(step.release))

    def _old_moment(self, moment: Any) -> float:
        if isinstance(moment, int | float):  # which counts from the previous start
            return float(self.began + self.ticks_of(moment))
        return float(self._problem.timeline.ticks([moment], -math.inf)[0])

    def _play_slot(self, slot: Slot, ready: float) -> _Work | None:
        """Go through a step's changeover, its set-up and its run, each in its own working time."""
        machine, holds = slot.row.machine, slot.row.holds
        setting = [unit for unit, during in holds if during != "run"]
        running = [unit for unit, during in holds if during != "setup"]

        def advance(
            units: list[str], earliest: float, amount: float, rule: RunRule = _PAUSING
        ) -> tuple[float, float]:
            start = max([earliest, *(self._units_free.get(unit, earliest) for unit in units)])
            return rule.play(self._hours.of(machine, units), start, amount)

        changeover = self.ticks_of(slot.row.changeover or 0)
        changed, setup_end = advance(setting, self._begin_of(slot, changeover), changeover)
        rule = self._rule_of(slot, running)
        setup, run, unknown = self._amounts_of(slot, running, rule)
        worked = 0.0
        if setup:
            worked, setup_end = advance(setting, max(setup_end, slot.start, ready), setup)
        ran, end = advance(running, max(setup_end, slot.run_start, ready), run + unknown, rule)
        has_started = worked + ran > 0 if setup + run else end < 0
        end = end if has_started and end <= 0 else math.inf

        self._machines_free[machine] = end
        if has_started or changed:
            self.set_ups[machine] = SetUp(
                self._family_of(slot), not has_started, changeover - changed
            )
            self._lasts[machine] = slot.rank
            self._units_free |= dict.fromkeys(setting, setup_end)
            self._units_free |= {u: end for u, during in holds if during == "all"}
        if ran:
            self._units_free |= dict.fromkeys(running, end)
        if not has_started:
            return None
        found = _Work(worked + max(ran - unknown, 0), end, worked, setup - worked)
        if slot.step is None or not self._problem.steps[slot.step].send_ahead:
            return found
        planned = rule.play(
            self._hours.as_planned.of(machine, running), slot.run_start, run + unknown
        )
        return found._replace(is_on_time=(ran, end) == planned)

    def _begin_of(self, slot: Slot, changeover: float) -> float:
        """Return when a changeover can begin. Without needs, that is once the machine is free."""
        machine = slot.row.machine
        free = self._machines_free.get(machine)
        if self._plan.has_needs:
            return max(slot.changeover_start, -math.inf if free is None else free)
        if free is not None or self._plan.shop:
            return self.first_free(machine) if free is None else free
        hours = self._hours.of(machine)
        return min(hours.instant(hours.worked_by(slot.start) - changeover), slot.start)

    def _amounts_of(
        self, slot: Slot, running: Sequence[str], rule: RunRule
    ) -> tuple[float, float, float]:
        """Return a row's set-up, its run, and the time that its run lost to unknown closures.

        A plan without its shop may have had closures of its own, which show only in its times.
        """
        step = None if slot.step is None else self._problem.steps[slot.step]
        step = slot.was[1] if slot.was else step
        has_setup = step and slot.run_start > slot.start
        setup = self.ticks_of(setup_on(step, slot.row.machine)) if step and has_setup else 0
        hours = self._hours.of(slot.row.machine, running)
        span = hours.worked_by(slot.end) - hours.worked_by(slot.run_start)
        if slot.row.work is None:
            return setup, slot.end - slot.run_start if rule.breaks == "ignore" else span, 0
        work = self.ticks_of(slot.row.work)
        if self._plan.shop:
            return min(setup, work), max(work - setup, 0), 0
        if setup and self._may_have_been_under_way(slot):
            assert step
            whole_run = self.ticks_of(run_time(step, slot.row.machine, self.people_in(slot)))
            setup = min(max(work - whole_run, 0), setup)
        run = max(work - setup, 0)
        if rule.breaks != "pause" or rule.between:
            return setup, run, 0
        if abs(span - run) <= self.ticks_of(SHOWN_ROUNDING):
            return setup, span, 0
        return setup, run, max(span - run, 0)

    def _may_have_been_under_way(self, slot: Slot) -> bool:
        first = self._firsts[slot.row.machine]
        is_first = first.rank == slot.leader and first.start == slot.start
        return is_first or slot.row.machine in self._vendors

    def _family_of(self, slot: Slot) -> Any:
        if slot.step is not None:
            return family_of(self._problem.order_at(slot.step), self._problem.steps[slot.step])
        return family_of(*slot.was) if slot.was else None

    def _progress(self, slot: Slot, work: _Work | None) -> StepProgress:
        is_put_off = self._later_release(slot) > self.began
        was_started = bool(slot.was and slot.was[1].status == "started") and not is_put_off
        phase = Phase.RUN if work or was_started else Phase.WAITING
        ended = work.end if work and work.end <= 0 else None
        step = None if slot.step is None else self._problem.steps[slot.step]
        machine = (
            next((m for m in step.times if str(m) == slot.row.machine), None) if step else None
        )
        if step is None or machine is None:
            return StepProgress(phase if ended is None else Phase.DONE, ended=ended)

        length = self._problem.timeline.length
        setup = length(setup_on(step, machine))
        on = self._problem.shop.machines[self._problem.machine_index[str(machine)]]
        times = run_time(step, machine, self.people_in(slot)), step.run_done
        whole = setup + run_on(step, on, *map(length, times)).left
        before, worked = (
            0 if is_put_off else self._done_before(slot, whole),
            work.worked if work else 0,
        )
        if work and on.capacity:  # The set-up of its load may be longer than its own.
            worked -= max(work.in_setup - max(setup - before, 0), 0)
        done = min(before + worked, whole)
        setup_left = (
            self.ticks_of(setup_on(slot.was[1], machine)) if slot.was and before else setup - before
        )
        setup_left = min(max(setup_left - worked, 0), whole - done)
        planned = math.inf if slot.row.work is None else before + self.ticks_of(slot.row.work)
        has_grown = whole > planned + self.ticks_of(SHOWN_ROUNDING)
        if ended is not None and not has_grown:
            phase = Phase.DONE
        elif ended is not None and self._lasts[slot.row.machine] not in (slot.rank, slot.leader):
            # Its machine has gone on to another step, so it must be set up again.
            phase, done, setup_left = Phase.WAITING, max(done - setup, 0), setup
        elif phase is Phase.RUN or (before and not slot.was):
            phase = Phase.SETUP if setup_left else Phase.RUN
        units, run_left = tuple(hold.unit for hold in slot.row.holds), whole - done - setup_left
        if work and on.capacity and ended is None:
            setup_left, run_left = work.setup_left, whole - max(done, setup)
            phase = Phase.SETUP if setup_left else Phase.RUN
        return StepProgress(phase, machine, units, done, setup_left, run_left, ended, has_grown)

    def progress_since(self, done: DoneStep, order: Order, step: Step) -> StepProgress:
        """Return how far a step has come that was over before the previous plan began."""
        release, old = (
            self._release_of(order, step),
            self._old_orders.get((str(order.id), done.lot)),
        )
        ended = self._old_moment(done.ended) if done.ended is not None else self.began
        if release > max(ended, self._old_moment(old and old.release)):
            return StepProgress(Phase.WAITING)
        machine = next((m for m in step.times if str(m) == str(done.machine)), None)
        if machine is not None and done.work is not None and not step.own_times:
            length, made = self._problem.timeline.length, self.ticks_of(done.work)
            left, setup = length(step.times[machine]) - made, length(setup_on(step, machine))
            if left > self.ticks_of(SHOWN_ROUNDING):
                return StepProgress(Phase.WAITING, machine, (), made, setup, left, ended, True)
        return StepProgress(Phase.DONE, ended=ended)

    def _done_before(self, slot: Slot, whole: float) -> float:
        """Return how much of a step was done when the previous plan began."""
        if slot.was:
            return self.ticks_of(slot.was[1].work_done or 0)
        if slot.row.work is None or not self._may_have_been_under_way(slot):
            return 0
        rest = whole - self.ticks_of(slot.row.work)
        if rest <= self.ticks_of(SHOWN_ROUNDING):
            return 0
        self._inquiry.doubt("inferred progress", slot.row.id)
        return rest
