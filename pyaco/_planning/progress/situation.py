"""Moving a shop's progress on to a new start, and laying the new list over it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from graphlib import TopologicalSorter
from typing import Any

import numpy as np

from pyaco._intake.building.joins import key_of
from pyaco._intake.doubts import OF_PROGRESS, Inquiry, progress_doubts
from pyaco._intake.matching import match_steps, respelled
from pyaco._intake.stored_plans import SHOWN_ROUNDING, StoredPlan
from pyaco._io.tables.names import fold
from pyaco._model.calendar import working_day
from pyaco._model.ids import JobId
from pyaco._model.lots import run_on
from pyaco._model.materials import without_first_uses
from pyaco._model.orders import (
    DoneStep,
    Order,
    Step,
    followed_in,
    is_cut,
    label_of,
    only_on,
    run_time,
)
from pyaco._model.progress import with_run_left, with_time_left
from pyaco._model.shop import Machine, Shop, with_record
from pyaco._model.times import UNITS
from pyaco._planning.formulation.problem import Problem
from pyaco._planning.progress.replay import Replay, SetUp
from pyaco._planning.progress.slots import Phase, Slot, StepProgress, precedences
from pyaco._planning.progress.stock import Stocktaking
from pyaco._planning.shortages import without_short
from pyaco._util.errors import InputError

_NO_LOT = -1  # of a done step whose order has left the list


class Situation:
    """The `shop` as it stands at its start, with a slot in `slots` for each step that has one.

    The list outranks the previous plan. Where the list says nothing, the plan happened as written.
    """

    def __init__(self, shop: Shop, previous: StoredPlan, freeze: float) -> None:
        """`freeze` is in seconds."""
        if isinstance(previous.rows[0].start, datetime) != (shop.origin is not None):
            raise InputError(
                f"{previous.name}: one of it and the orders has dates, and one has not"
            )
        previous = respelled(previous, shop)
        self._problem, self._previous, self._freeze = Problem(shop), previous, freeze * 1000
        self._timeline, self._inquiry = self._problem.timeline, Inquiry()
        self._matches = match_steps(shop, previous)
        self._replay = Replay(self._problem, previous, self._matches, self._inquiry)
        self._frozen = self._frozen_ranks()
        self._done: list[DoneStep] = []
        self._moved_on = self._orders_that_lost_steps()
        self.planned: list[Slot] = (
            self._replay.slots
        )  # with those that are over, or have left the list
        self.rounding: float = previous.rounding if shop.origin else 0.5  # of their times
        self.slots: list[Slot | None] = []
        self.turns: dict[int, int] = {}  # by step, in the previous sequence
        self.running = 0
        self.frozen = 0  # the steps that are held, though the list does not fix them
        self.objective: str | None = previous.objective  # of the previous plan, if it says
        self.newly_done = sum(
            slot.progress.phase is Phase.DONE and slot.step is None for slot in self._replay.slots
        )

        orders = [each for index in range(len(shop.orders)) for each in self._order_now(index)]
        if not orders:
            raise InputError(f"by {previous.name}, all the work is done before the start")
        done = self._all_done(shop)
        machines = list(map(self._machine_now, shop.machines))
        self._doubt_strangers(shop)
        self._doubt_other_cuts(shop)
        left = replace(shop, orders=orders, machines=machines, done=done)
        if previous.shop and previous.shop.materials:
            stock = Stocktaking(left, previous.shop, self.planned, self.slots, self._timeline)
            left = stock.shop(self._inquiry)
        self.shop = without_short(self._with_doubts(shop, left))
        if len(self.shop.orders) < len(orders):
            self._keep_slots_of(self.shop.orders, orders)

    def _keep_slots_of(self, kept: Sequence[Order], orders: Sequence[Order]) -> None:
        ids = set(map(id, kept))
        is_kept = [id(order) in ids for order in orders for _ in order.steps]
        steps = np.flatnonzero(is_kept).tolist()
        self.slots = [self.slots[step] for step in steps]
        self.turns = {k: self.turns[step] for k, step in enumerate(steps) if step in self.turns}

    def _with_doubts(self, listed: Shop, shop: Shop) -> Shop:
        """The previous plan may have settled some of the list's doubts."""
        record, open_before = shop._record, set(map(str, progress_doubts(listed)))
        still_open = {doubt.kind: doubt for doubt in progress_doubts(shop)}
        was_raised = {getattr(doubt, "kind", None) for doubt in record.doubts} & set(OF_PROGRESS)
        doubts = [doubt for doubt in record.doubts if str(doubt) not in open_before]
        # Only the plan may have shown that two steps are on one machine.
        doubts += [d for kind, d in still_open.items() if kind in {*was_raised, "two running"}]
        has_steps = record.has_steps or any(len(order.steps) > 1 for order in listed.orders)
        return with_record(
            shop, replace(record, has_steps=has_steps, doubts=(*doubts, *self._inquiry.doubts))
        )

    def _orders_that_lost_steps(self) -> set[str]:
        """Name those with a step that has begun and is no longer in the list."""
        matched, before = set(map(id, self._matches)), self._previous.shop
        found = {
            str(each.order) for each in (before.done if before else ()) if id(each) not in matched
        }
        gone = (slot for slot in self._replay.slots if slot.step is None)
        return found | {slot.row.id for slot in gone if slot.progress.phase is not Phase.WAITING}

    def _frozen_ranks(self) -> set[int]:
        """Return the slots that are held. With needs, so are those whose units they wait for."""
        slots = [s for s in self._replay.slots if s.progress.phase is not Phase.DONE]
        held = {k for k, slot in enumerate(slots) if slot.start < self._freeze and self._freeze}
        is_pinned = any(
            s.fixed_on is not None and s.status != "started" for s in self._problem.steps
        )
        if (self._previous.has_needs or self._problem.lots) and (held or is_pinned):
            # A step that is being set up then stands among the held ones too.
            held |= {k for k, slot in enumerate(slots) if slot.progress.phase is Phase.SETUP}
            pairs = sorted(precedences(self._problem, slots), key=lambda pair: -slots[pair[1]].rank)
            for before, after in pairs:
                held |= {before} if after in held else set()
        return {slots[index].rank for index in held}

    def _order_now(self, index: int) -> Iterator[Order]:
        """Yield what is left of an order, if anything is."""
        order, offset = self._problem.shop.orders[index], int(self._problem.first_step[index])
        found = self._matches[offset : offset + len(order.steps)]
        slots = [self._replay.slots[each] if isinstance(each, int) else None for each in found]
        states = _behind_any_growth(order, list(self._progress_of(order, found)))
        has_begun = order.has_begun and all(not s or s.phase is Phase.WAITING for s in states)
        listed = list(order.steps)
        if order.has_begun and not has_begun:  # the plan knows better where it stands
            listed[0] = replace(listed[0], status=None, fixed_on=None)
        if listed[0]._used_as_first and str(order.id) in self._moved_on:
            listed[0] = without_first_uses(listed[0])
        ends = [
            self._end_of(order, place, found[place], slots) if _may_be_over(step, state) else None
            for place, (step, state) in enumerate(zip(listed, states, strict=True))
        ]
        if order.has_begun and all(ends):  # the list says that it is not over
            listed[-1], ends[-1] = replace(listed[-1], status="started"), None
        steps = []
        for place, (slot, state, end) in enumerate(zip(slots, states, ends, strict=True)):
            step = listed[place]
            if end:
                self._done.append(self._with_batches_sent(order, place, end, slots, listed))
                self.newly_done += slot is not None
                continue
            if step.number is None and step.name is None and len(listed) > 1:
                step = replace(step, name=place + 1)  # so that it keeps its name as others end
            steps.append(self._step_now(order, step, state, slot) if state else step)
            self.slots.append(slot)
            if slot and _keeps_its_turn(step, slot):
                self.turns[len(self.slots) - 1] = slot.rank
        if steps:
            is_same = steps == list(order.steps) and has_begun == order.has_begun
            yield order if is_same else replace(order, steps=steps, has_begun=has_begun)

    def _progress_of(self, order: Order, found: Sequence[object]) -> Iterator[StepProgress | None]:
        for step, match in zip(order.steps, found, strict=True):
            if isinstance(match, DoneStep):
                yield self._replay.progress_since(match, order, step)
            else:
                yield self._replay.slots[match].progress if isinstance(match, int) else None

    def _end_of(
        self, order: Order, place: int, found: object, slots: list[Slot | None]
    ) -> DoneStep | None:
        """Return a step as done. One that the plan does not know is done only if it left it out."""
        step, slot, name = order.steps[place], slots[place], label_of(order, place)
        facts = {"wait": step.wait, **_facts_of(order, step), "longest_wait": step.longest_wait}
        if isinstance(found, DoneStep):
            ended = found.ended
            if self._previous.shop is None and step.wait:
                ended = self._inferred_end(order, step, slots[place:])
            work = found.work and self._timeline.amount(self._replay.ticks_of(found.work))
            return replace(found, order=order.id, step=name, ended=ended, work=work, **facts)
        if slot:
            machine, people = slot.progress.machine, self._replay.people_in(slot)
            work = None if machine is None else run_time(step, machine, people)
            ended = self._timeline.moment(slot.progress.ended or 0)
            return DoneStep(order.id, name, ended=ended, machine=machine, work=work, **facts)
        if self._previous.done is None and any(slots) and _was_left_out(order, place, slots):
            ended = self._inferred_end(order, step, slots[place:])
            return DoneStep(order.id, name, ended=ended, **facts)
        return None

    def _with_batches_sent(
        self, order: Order, place: int, done: DoneStep, slots: list[Slot | None], steps: list[Step]
    ) -> DoneStep:
        """After a step that sent ahead, the next need not sit out the wait of its last batch.

        It may start as planned, on the machine that it had, to which this holds it in `steps`.
        """
        if not (steps[place].send_ahead and done.wait and done.ended is not None):
            return done
        ended, own = self._timeline.ticks([done.ended])[0], slots[place]
        if own and ended > own.end:
            return done
        wait = self._timeline.length(done.wait)
        for after, (befores, slot) in enumerate(zip(followed_in(order), slots, strict=True)):
            if place not in befores or not slot or slot.progress.machine is None:
                continue
            if slot.progress.phase is Phase.WAITING and 0 <= slot.start < ended + wait:
                wait = slot.start - ended
                steps[after] = only_on(steps[after], slot.progress.machine)
        return replace(done, wait=self._timeline.amount(wait))

    def _inferred_end(self, order: Order, step: Step, later: list[Slot | None]) -> Any:
        """Return the latest end that fits the rows of a plan which does not hold its progress."""
        self._inquiry.doubt("inferred progress", order.id)
        starts = [slot.start - self._timeline.length(step.wait) for slot in later if slot]
        return self._timeline.moment(min([self._replay.began, 0, *starts]))

    def _step_now(
        self, order: Order, step: Step, progress: StepProgress, slot: Slot | None
    ) -> Step:
        machine, is_said = progress.machine, step.work_done is not None or step.status == "open"
        is_overrun = progress.phase is Phase.DONE or (step.status and progress.ended is not None)
        if is_overrun and step.status == "started" and not is_said and self._is_away(step):
            return self._overdue(order, step)
        if is_overrun and step.work_done is None:
            self._inquiry.doubt("reopened", order.id)
        if machine is None and progress.is_under_way:
            self._inquiry.doubt("lost machine", order.id)
        if machine is None or (step.status == "started" and step.fixed_on not in (None, machine)):
            return step
        if (progress.done or progress.phase is Phase.SETUP) and not (is_said or is_overrun):
            step = self._rest_of(step, progress, self._replay.people_in(slot) if slot else set())
        if step.status == "started" or (progress.is_under_way and step.status is None):
            self.running += 1
            step = only_on(step, machine) if step.setup else step
            return replace(step, status="started", fixed_on=machine, holds=progress.units)
        return self._held_in_place(step, slot, machine) if slot else step

    def _is_away(self, step: Step) -> bool:
        return len(step.times) == 1 and self._machine_called(*step.times).outside

    def _machine_called(self, name: JobId) -> Machine:
        return self._problem.shop.machines[self._problem.machine_index[str(name)]]

    def _overdue(self, order: Order, step: Step) -> Step:
        self._inquiry.doubt("overdue at a vendor", order.id)
        self.running += 1
        vendor = self._machine_called(*step.times)
        day = working_day(vendor.calendar)
        return with_time_left(step, vendor, day, UNITS[str(self._timeline.unit)])

    def _rest_of(self, step: Step, progress: StepProgress, people: set[str]) -> Step:
        """Return what is left of a step, which can then go on only where it was begun."""
        machine, amount = progress.machine, self._timeline.amount
        assert machine is not None
        on, length = self._machine_called(machine), self._timeline.length
        run = run_on(step, on, length(run_time(step, machine, people)), length(step.run_done))
        whole = run.left + length(step.run_done)
        rest = with_run_left(step, on, amount(progress.run_left), amount(whole))
        pairs = [(m, who) for m, who in step.own_times or () if m == machine and str(who) in people]
        return replace(
            rest,
            own_times=dict.fromkeys(pairs, rest.times[machine]) or None,
            setup=amount(progress.setup_left),
            work_done=amount(progress.done),
        )

    def _held_in_place(self, step: Step, slot: Slot, machine: JobId) -> Step:
        """A frozen step starts no sooner than it was to, in this plan and in the next."""
        is_frozen, held = slot.rank in self._frozen, step
        was_frozen = slot.was and slot.was[1].fixed_on is not None and slot.was[1].release
        is_sooner = slot.start > max(self._timeline.ticks([step.release])[0], 0)
        if (is_frozen or was_frozen) and is_sooner:
            held = replace(held, release=self._timeline.moment(slot.start))
        if is_frozen and step.fixed_on in (None, machine):
            held = replace(held, fixed_on=machine, holds=slot.progress.units)
        self.frozen += held != step and step.fixed_on is None
        return held

    def _all_done(self, shop: Shop) -> list[DoneStep]:
        """Add the steps that have left the list. The list's own end outranks the plan's."""
        listed = {(str(each.order), key_of(each.step)): each for each in shop.done}
        matched = {id(each) for each in self._matches}
        earlier = self._previous.shop.done if self._previous.shop else ()
        gone = [
            replace(each, **self._waits_after(each)) for each in earlier if id(each) not in matched
        ]
        gone += filter(
            None,
            (self._gone_step(slot, listed) for slot in self._replay.slots if slot.step is None),
        )
        lots: dict[str, set[int]] = {}
        for order in shop.orders:
            lots.setdefault(str(order.id), set()).add(order.lot)
        followed = {str(name) for order in shop.orders for name in order.predecessors}
        found = []
        for step in gone:
            own = listed.pop((str(step.order), key_of(step.step)), None)
            if own and (own.ended is not None or own.wait):
                step = replace(step, ended=own.ended or step.ended, wait=own.wait or step.wait)
            if str(step.order) in lots or str(step.order) in followed:
                found.append(
                    step
                    if step.lot in lots.get(str(step.order), ())
                    else replace(step, lot=_NO_LOT)
                )
        every = [*found, *listed.values(), *self._done]
        # Steps without numbers ran in turn, so the last to end is the one that may hold others up.
        ends = self._timeline.ticks([each.ended for each in every], -np.inf)
        return [every[index] for index in ends.argsort(kind="stable").tolist()]

    def _gone_step(self, slot: Slot, listed: dict[tuple[str, str], DoneStep]) -> DoneStep | None:
        """A step that has left the list is done if it had started, or if the list says so."""
        name = slot.row.step or "1"
        if slot.progress.phase is Phase.WAITING and (slot.row.id, key_of(name)) not in listed:
            return None
        done = DoneStep(
            slot.row.id,
            name,
            ended=self._timeline.moment(slot.progress.ended or 0),
            machine=slot.row.machine,
            step_lot=slot.row.lot,
        )
        if slot.was is None:
            own = listed.get((slot.row.id, key_of(name)))
            return replace(done, number=own.number) if own else done
        order, step = slot.was
        return replace(done, **self._waits_after(step), **_facts_of(order, step))

    def _waits_after(self, step: Step | DoneStep) -> dict[str, Any]:
        """Convert those of a step of the previous plan."""
        waits = {"wait": step.wait, "longest_wait": step.longest_wait}
        return {k: t and self._timeline.amount(self._replay.ticks_of(t)) for k, t in waits.items()}

    def _machine_now(self, machine: Machine) -> Machine:
        """Each is set up for what it ran last, or is on its way to what it was to run next."""
        if machine.changeovers is None:
            return machine
        now, old = self._replay.set_ups.get(str(machine.name)), self._replay.old_machines
        until = 0.0
        if not now and (was := old.get(fold(machine.name))) and was.set_up_for is not None:
            left = self._replay.ticks_of(was.changeover_left)
            now = SetUp(was.set_up_for, was.is_changed_over, left)
            until = self._replay.first_free(str(machine.name))
        elif not now:
            return machine if self._previous.shop else self._as_rows_say(machine)
        elif now.left and not self._previous.has_needs:  # with needs, the rest is planned anew
            calendar = self._problem.time.number_of([machine.calendar])
            until = self._problem.time.instants(calendar, np.array([now.left]))[0]
            now = now._replace(left=0)
        family, is_changed_over, left = now
        if until > max(self._timeline.ticks([machine.busy_until])[0], 0):
            machine = replace(machine, busy_until=self._timeline.moment(until))
        assert machine.changeovers
        if str(family) in map(str, machine.changeovers.families):
            return replace(
                machine,
                set_up_for=family,
                is_changed_over=is_changed_over,
                changeover_left=self._timeline.amount(left),
            )
        if family is not None:
            self._inquiry.doubt("unknown set-up", machine.name)
        return replace(machine, set_up_for=None)

    def _as_rows_say(self, machine: Machine) -> Machine:
        """Rows do not say what an idle machine is set up for, but only its first changeover."""
        first, table = self._replay.first_on(str(machine.name)), machine.changeovers
        assert table
        if self._replay.began >= 0 and machine.set_up_for is None and not (first and first.left):
            return machine
        rows = {str(family): row for row, family in enumerate(table.families)}
        is_known = first and str(first.family) in rows
        if first and is_known and machine.set_up_for is not None:
            listed = table.times[rows[str(machine.set_up_for)], rows[str(first.family)]]
            listed = self._timeline.length(listed * self._timeline.factor_of(table.time_unit))
            if abs(listed - first.left) <= self._timeline.length(SHOWN_ROUNDING):
                return machine
        if is_known or machine.set_up_for is None:
            self._inquiry.doubt("unknown set-up", machine.name)
        if not (first and is_known):
            return machine
        left = self._timeline.amount(first.left)
        return replace(machine, set_up_for=first.family, is_changed_over=True, changeover_left=left)

    def _doubt_other_cuts(self, shop: Shop) -> None:
        """Of an order that was cut otherwise, it is not sure which pieces have come how far."""
        was_cut = {slot.row.id: bool(slot.row.lot) for slot in self.planned}
        under_way = {
            slot.row.id for slot in self.planned if slot.progress.phase is not Phase.WAITING
        }
        for order in shop.orders:
            if str(order.id) in under_way and was_cut[str(order.id)] != is_cut(order):
                self._inquiry.doubt("cut anew", order.id)

    def _doubt_strangers(self, shop: Shop) -> None:
        if all(each is None for each in self._matches):
            self._inquiry.doubt("other orders")
        elif self._previous.done is None and shop.origin:
            planned = {row.id for row in self._previous.rows}
            for order in shop.orders:
                if (
                    str(order.id) not in planned
                    and not order.steps[0].status
                    and self._timeline.ticks([order.release], -np.inf)[0] < 0
                ):
                    self._inquiry.doubt("perhaps done", order.id)


def _facts_of(order: Order, step: Step) -> dict[str, Any]:
    """Return what tells a done step's place in its order."""
    return {"number": step.number, "lot": order.lot, "step_lot": step.lot}


def _may_be_over(step: Step, progress: StepProgress | None) -> bool:
    is_said = step.status is not None or step.work_done is not None
    return not is_said and (progress is None or progress.phase is Phase.DONE)


def _was_left_out(order: Order, place: int, slots: Sequence[Slot | None]) -> bool:
    """A plan leaves out what was done before it. A step is new only if it follows a planned one,
    and none of those follows it."""
    followed = followed_in(order)
    earlier: dict[int, set[int]] = {}
    for step in TopologicalSorter(dict(enumerate(followed))).static_order():
        earlier[step] = set(followed[step]).union(*(earlier[each] for each in followed[step]))
    planned = {step for step, slot in enumerate(slots) if slot}
    is_awaited = any(place in earlier[step] for step in planned)
    return is_awaited or not planned & earlier[place]


def _behind_any_growth(
    order: Order, states: list[StepProgress | None]
) -> list[StepProgress | None]:
    """A step that had ended and must go on is waited for again by the steps that follow it.

    Those keep their pieces if they have grown too, and else have their whole time to do.
    """
    reopened: dict[int, Step] = {}  # the first of each lot
    for place, (step, state) in enumerate(zip(order.steps, states, strict=True)):
        if state and step.lot not in reopened and state.has_grown and state.ended is not None:
            reopened[step.lot] = step
        elif (
            state
            and step.lot in reopened
            and (step.number is None or step.number != reopened[step.lot].number)
        ):
            kept = state._replace(phase=Phase.WAITING)
            states[place] = kept if state.has_grown else StepProgress(Phase.WAITING, state.machine)
    return states


def _keeps_its_turn(step: Step, slot: Slot) -> bool:
    """A step that the list has newly started or pinned goes before those planned first."""
    if step.status == "started":
        return slot.progress.phase is not Phase.WAITING
    return step.fixed_on is None or bool(slot.was and slot.was[1].fixed_on is not None)
