"""All that reading a shop may doubt, in one table, and the inquiry that gathers it.

A doubt is something that was read, or not read, and that could make the plan wrong. A question is
worse: no plan can be made until it is answered.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from pyaco._io.source import Source, listing
from pyaco._model.materials import unlisted_in
from pyaco._model.progress import longest_waits_on_done_steps, machine_of
from pyaco._model.record import Doubt
from pyaco._model.shop import Shop
from pyaco._model.times import instant_of
from pyaco._util.errors import InputError

# For each kind, what was found and what the user can do. {them} lists the things concerned.
# These first ones cannot arise again once the mapping is saved.
OF_A_GUESS = {
    "unused columns": ("These columns are not used: {names}.", "{remedy}"),
    "unread tables": ("Not read: {names}.", "{remedy}"),
    "no due column": (
        "No column is known as the due time, so all is just ended as soon as can be.",
        "If it is one of {them}, use --columns due=NAME.",
    ),
    "column for each machine": (
        "The columns {them} are taken as an order's times on those machines, one after another.",
        "If any one will do, use --repeats choices. For anything else, edit the query that "
        "--save-settings writes.",
    ),
    "amount for the order": (
        "{them} is taken as what a whole order uses, and not one piece.",
        "If it is for one piece, make it the amount in the mapping that --save-settings writes.",
    ),
    "time without quantity": (
        "{them} counts for a whole order, since no column is known as the quantity.",
        "Name one with --columns quantity=NAME.",
    ),
    "total times quantity": (
        "{them} is multiplied by the quantity, though it seems to be for a whole order.",
        "If it is, use --columns quantity=_.",
    ),
    "unlike measures": (
        "{quantity} is divided by {rate} as it stands, though they seem to count different things.",
        "See --columns quantity=NAME.",
    ),
    "unlike sizes": (
        "Loads are filled by {quantity}, though {capacity} seems to count something else.",
        "See --columns size=NAME.",
    ),
    "order's time for each step": (
        "{them} is given once for an order, and counts in full for each of its steps.",
        "To do without it, use --columns {field}=_.",
    ),
    "mass as weight": (
        "{them} counts as how much each order matters, but reaches {most:g}.",
        "If it is a mass, use --columns weight=_.",
    ),
    "row numbers as key": (
        "{place} is joined by {them}, which may only count its rows.",
        "If another column is the key, give it the same header in both tables.",
    ),
    "no partner": ("{place} has no row for the {rows}.", ""),
    "no order": ("{place} has rows for no order: {rows}.", ""),
}
RULES = OF_A_GUESS | {
    # Cells.
    "unknown status": (
        "Rows with an unknown status in {header} are planned: {them}.",
        "Say what each means in the mapping's status{remedy}.",
    ),
    "unlisted status": (
        "The mapping does not list these statuses in {header}, so they have their usual meaning: "
        "{them}.",
        "Add them to it.",
    ),
    "unknown priority": (
        "The priorities {them} in {header} are not known, and count {usual}.",
        "Say what they count with {remedy}.",
    ),
    "priority without weight": ("--weights does not name the priorities {them}.", ""),
    "idle weights": ("--weights had no effect, since no priority column is used.", ""),
    "future date": (
        "{header} has dates after the plan's start, which count as not having happened: {them}.",
        "If they are only planned, leave that column out.",
    ),
    "total as an order": (
        "These look like totals, and are planned as orders: {them}.",
        "Leave them out with --where.",
    ),
    "hours or minutes": (
        "{them} in {header} counts as hours and minutes, though the unit is {unit}.",
        "If it is minutes and seconds, put (mm:ss) in the header.",
    ),
    "all at midnight": (
        "Every due time in {them} is 00:00, which is the start of its day.",
        "If the whole day is meant, give the dates without a time.",
    ),
    "some at midnight": (
        "Some due times in {them} are at midnight, among others with a time ({rows}). 00:00 counts "
        "as the start of its day.",
        "If the whole day is meant, give that date without a time.",
    ),
    "list of times": (
        "{them} is taken as one time with decimals.",
        "If it is a time for each of two machines, give each a row of its own.",
    ),
    # Machines.
    "comma in a machine": (
        "{them} is taken as {reading}.",
        "Set machines apart with semicolons, and name one that has a comma in a table of machines "
        "or of shifts.",
    ),
    "undeclared machine": (
        "Neither a machine nor a group in the list of machines, and so planned as one machine: "
        "{them}.",
        "",
    ),
    "several in one name": (
        "Each of these is planned as one machine: {them}.",
        "Set a choice of machines apart with semicolons, and give each step of a route a row of "
        "its own.",
    ),
    "no real machine": (
        "Each of these is planned as a machine of its own: {them}.",
        "Name the machines that may do the work, with semicolons between them.",
    ),
    "two spellings": ("{pair} are planned as two {what}.", "If they are one, spell it one way."),
    "machine without orders": ("{option} names a machine without orders: {them}.", ""),
    "no family": (
        "Some steps on {them} have no family, so no changeover is planned before or after them.",
        "",
    ),
    # Tables of shifts, closures and resources.
    "stranger in a calendar": (
        "{place} names what is no machine, group, resource or vendor of this shop: {them}.",
        "If it is one, spell it as the orders do.",
    ),
    "names in a remark": (
        "The column {header} of {place} names {them}, but its rows hold for all machines.",
        "If each is for that one alone, head the column Machine.",
    ),
    "closed until midnight": (
        "In {place}, among rows with a time, a date at midnight counts as a whole day: {rows}.",
        "If the time ends at that midnight, write 23:59 of the day before.",
    ),
    "twelve-hour clock": (
        "These shifts are taken to end on the next morning: {them}.",
        "Write an afternoon's hours as 17:00.",
    ),
    "open without shifts": (
        "Extra hours add nothing to a machine that has no shifts, and so works round the clock: "
        "{them}.",
        "If it works only then, call that table Shifts.",
    ),
    "row for each skill": (
        "Rows of one name that differ only in their skills count once: {them}.",
        "If they are different people, give each row its own name.",
    ),
    # Orders and their steps.
    "repeated ids": (
        "Rows with the same id are planned as separate orders: {them}.",
        "Say what they are with --repeats separate|steps|choices, or name a step column with "
        "--columns step=NAME.",
    ),
    "case of ids": ("Ids that differ only in case are planned as separate orders: {them}.", ""),
    "step twice": (
        "Rows of one step on one machine differ in their times, so each is planned: {them}.",
        "",
    ),
    "unlike weights": ("An order's rows differ in priority, so the highest counts: {them}.", ""),
    "unlike choices": (
        "A step's choices differ in family or wait. The first family and the longest wait count: "
        "{them}.",
        "",
    ),
    "choice or both": (
        "Rows of one step differ in what they make, and are taken as a choice, of which any one "
        "will do: {them}.",
        "If all are needed, side by side, give each its own operation. Else use --repeats choices.",
    ),
    "both or choice": (
        "Steps of one number look like alternatives, but all are planned, side by side: {them}.",
        "If any one will do, use --columns operation=_.",
    ),
    "rates as choices": (
        "Machines that each have a rate for an order are taken as its choices: {them}.",
        "Say so with --repeats choices, or use --repeats steps if it passes through them all.",
    ),
    "choice of no time": (
        "A step takes no time on one of its machines, and so may be planned there: {them}.",
        "If 0 means that it cannot run there, leave that row out.",
    ),
    "steps as listed": (
        "Not every step is a plain number, so the steps of these orders run as listed, against the "
        "numbers in their names: {them}.",
        "",
    ),
    "steps as one number": (
        "Steps such as 1.1 and 1.10 are taken as one number: {them}.",
        "Use whole numbers.",
    ),
    "all side by side": (
        "All the steps of these orders have one number, so they may run side by side: {them}.",
        "If they run as listed, use --columns step=_.",
    ),
    "own predecessors": (
        "The steps of these orders run one after another, or by their numbers, which is not what "
        "their predecessors say: {them}.",
        "",
    ),
    "step or order": (
        "A predecessor could be a step or another order, and is taken as the step: {them}.",
        "",
    ),
    # What has happened.
    "all started": (
        "Every step of these orders is marked as started, so only the first is taken to be, and "
        "none as done: {them}.",
        "Give each step its own status, or use --previous.",
    ),
    "started out of turn": (
        "A step of these orders has started, though what it follows is not done. It goes on "
        "without waiting: {them}.",
        "Mark what is done.",
    ),
    "done out of turn": (
        "A step of these orders is done, though an earlier one is not, which is planned: {them}.",
        "Mark all that is done.",
    ),
    "started where": (
        "These have started on one of several machines, and are taken to be on the first: {them}.",
        "",
    ),
    "two running": (
        "Several steps have started on each of these machines, and are planned one after another: "
        "{them}.",
        "Mark what is done, or waiting.",
    ),
    "overrun": (
        "A step of these orders should have ended by now, and is taken to end at once: {them}.",
        "Say when it will end in a column such as 'Expected end', or how much is left.",
    ),
    "overdue at a vendor": (
        "These are overdue at a vendor, and are taken to come back after one more working day: "
        "{them}.",
        "Say when in a column such as 'Expected back'.",
    ),
    "unknown end": (
        "A step of these orders is done, but not when, so the wait after it counts as over: "
        "{them}.",
        "Give the date in a column such as 'Finished', or use --previous.",
    ),
    "no parent": (
        "These are named as parents, but are not among the orders: {them}.",
        "If the column means something else, use --columns parent=_.",
    ),
    "idle resources": (
        "No step needs any of these resources, so they limit nothing: {them}.",
        "Name the column that asks for them, as in --columns operator=NAME.",
    ),
    "unlike breaks": (
        "The machines of one step differ in what its run does at closed time, and the strictest "
        "rule holds for all: {them}.",
        "Give each machine's rule in a table of machines.",
    ),
    "overlong waits": ("Not every longest wait is kept. These wait too long: {orders}.", ""),
    "cut anew": (
        "These are cut into other lots than in the previous plan, though work on them has begun. "
        "Only steps that were over, and the first lot, keep their progress: {them}.",
        "Say in the list how many pieces each step has made.",
    ),
    "unknown wait": (
        "A step of these orders is done, but not when, so its longest wait counts from the plan's "
        "start: {them}.",
        "Give the date in a column such as 'Finished', or use --previous.",
    ),
    "unlisted material": (
        "These materials are used but not listed, and are taken to be always there: {them}.",
        "Give each its stock.",
    ),
    "overdue receipt": (
        "A receipt of these materials was due before the start, and is counted as if it had "
        "come: {them}.",
        "Give it a new date, or take it out if the stock includes it.",
    ),
    "short": (
        "These orders are left out, since there will never be enough material: {causes}.",
        "Add a receipt, or a lead time.",
    ),
    "same stock": (
        "The previous plan has used some of these materials, but their stock is stated as "
        "before: {them}.",
        "Give today's stock, or leave it empty to let the plan count it.",
    ),
    "lost material": (
        "The previous plan had material. This list has none, and is planned without.",
        "Give the bill of materials again.",
    ),
    "idle bill": (
        "No row of {place} is for an order that is to be planned, so nothing is used.",
        "",
    ),
    "issued material": (
        "Material is used at a step that comes before all that these orders list, and counts as "
        "taken: {them}.",
        "",
    ),
    "missed pins": ("Not every fixed start is kept: {causes}.", ""),
    "tool elsewhere": (
        "These tools come back to a machine from another, and the plan takes it to be still set "
        "up for them: {them}.",
        "Allow for a changeover there.",
    ),
    "other orders": ("The previous plan has none of these orders, so it was of no use.", ""),
    "lost machine": (
        "These were running on a machine that the list does not give them, and start again: "
        "{them}.",
        "",
    ),
    "reopened": (
        "By the previous plan, steps of these orders had ended. The list's status says otherwise, "
        "so they are planned again: {them}.",
        "",
    ),
    "perhaps done": (
        "The previous plan does not say what was done before it. These are not in it, and are "
        "planned as new: {them}.",
        "If they are done, say so in the list. A plan in JSON or a workbook remembers.",
    ),
    "inferred progress": (
        "The previous plan holds only its rows, so what was done before it is inferred for: "
        "{them}.",
        "A new plan in JSON or a workbook remembers.",
    ),
    "unknown set-up": (
        "It is not known what these machines are set up for, so their first changeover may be "
        "wrong: {them}.",
        "Use --set-up-for.",
    ),
    "plan without its shop": (
        "This plan is read as a list of orders, without its calendars and changeovers.",
        "Give them again with the flags.",
    ),
    "plan as a list": (
        "This is a plan, and by now some of its work has begun. All of it is planned again from "
        "the beginning.",
        "To go on from where it stands, give it as --previous.",
    ),
    # Holidays, in the time that a plan covers.
    "no holidays": (
        "No holidays are known for {place} in {years}, so none is closed.",
        "Give them with --closed.",
    ),
    "some holidays": (
        "Only some holidays are known for {place} in {years}.",
        "Give the others with --closed.",
    ),
    "regional holidays": (
        "The regional holidays of {place} are not closed, such as {day}.",
        "Name your region, as in --holidays {region}.",
    ),
    "working weekends": (
        "In {place}, these weekend days are official working days: {days}. The shifts decide.",
        "See --open.",
    ),
}


OF_PROGRESS = (
    "all started",
    "started where",
    "done out of turn",
    "unknown end",
    "unknown wait",
    "two running",
    "unlisted material",
    "overdue receipt",
)


def doubt_of(kind: str, them: Iterable[object] = (), place: str = "", **facts: object) -> Doubt:
    """Make a doubt of a kind in the table, about `them`, with the facts that its words need."""
    facts |= {"them": listing(dict.fromkeys(them)), "place": place}
    text, remedy = (template.format(**facts) for template in RULES[kind])
    return Doubt(kind, place, text, remedy)


@dataclass
class Inquiry:
    """Gathers what there is to ask, to doubt and to tell, so that it can all be said at once."""

    questions: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    joins: list[str] = field(default_factory=list)
    sums: list[str] = field(default_factory=list)  # behind the times of the first order's steps
    _made: list[Doubt] = field(default_factory=list)
    _doubted: dict[tuple[object, ...], list[object]] = field(default_factory=dict)

    def ask(self, source: Source, question: str, line: int | None = None) -> None:
        _add(self.questions, str(source.error(question, line)))

    def add(self, doubts: Iterable[Doubt]) -> None:
        self._made += doubts

    def tell(self, text: str) -> None:
        _add(self.remarks, text)

    def doubt(self, kind: str, *them: object, **facts: object) -> None:
        """Doubts of one kind with the same facts become one, which lists all their things."""
        assert kind in RULES
        self._doubted.setdefault((kind, *facts.items()), []).extend(them)

    @property
    def doubts(self) -> list[Doubt]:
        return [
            doubt_of(str(kind), them, **dict(facts))  # type: ignore[arg-type]
            for (kind, *facts), them in self._doubted.items()
        ] + self._made

    def settle(self) -> None:
        """Raise all the questions as one error."""
        if len(self.questions) == 1:
            raise OpenQuestions(self.questions[0])
        if self.questions:
            numbered = (f"({k}) {text}." for k, text in enumerate(self.questions, 1))
            raise OpenQuestions(f"{len(self.questions)} things are open. {' '.join(numbered)}")


class OpenQuestions(InputError):
    """The questions of an inquiry."""


def _add(texts: list[str], text: str) -> None:
    if text not in texts:
        texts.append(text)


def progress_doubts(shop: Shop) -> list[Doubt]:
    """Doubt what a shop leaves unclear of the work under way. A previous plan may settle these."""
    inquiry = Inquiry()
    firsts = {str(order.id): order for order in shop.orders}
    for order in shop.orders:
        if order.has_begun:
            inquiry.doubt("all started", order.id)
        for step in order.steps:
            if step.status == "started" and step.fixed_on is None and len(step.times) > 1:
                inquiry.doubt("started where", order.id)
    takes_many = {str(each.name) for each in shop.machines if each.outside or each.capacity}
    steps = (step for order in shop.orders if not order.has_begun for step in order.steps)
    running = Counter(str(machine_of(step)) for step in steps if step.status == "started")
    if crowded := [name for name, count in running.items() if count > 1 and name not in takes_many]:
        inquiry.doubt("two running", *(name or "the machine" for name in crowded))
    for done in shop.done:
        its_order = firsts.get(str(done.order))
        first = its_order.steps[0] if its_order else None
        if (
            first
            and done.step_lot == first.lot
            and done.number is not None
            and first.number is not None
            and done.number > first.number
        ):
            inquiry.doubt("done out of turn", done.order)
        if done.wait and done.ended is None and not (first and first.status == "started"):
            inquiry.doubt("unknown end", done.order)
    for _, _, done in longest_waits_on_done_steps(shop):
        if done.ended is None:
            inquiry.doubt("unknown wait", done.order)
    if unlisted := list(unlisted_in(shop.orders, shop.materials)):
        inquiry.doubt("unlisted material", *unlisted)
    for material in shop.materials:
        if any(quantity and _is_overdue(time, shop.origin) for time, quantity in material.receipts):
            inquiry.doubt("overdue receipt", material.name)
    return inquiry.doubts


def _is_overdue(time: Any, start: Any) -> bool:
    """One for a day as a whole is not overdue on that day."""
    if not isinstance(time, datetime):
        return bool(time < 0)
    if not isinstance(start, datetime):
        return False
    is_for_today = time == start.replace(
        hour=0, minute=0, second=0, microsecond=0, tzinfo=time.tzinfo
    )
    return instant_of(time, start.tzinfo) < instant_of(start, start.tzinfo) and not is_for_today
