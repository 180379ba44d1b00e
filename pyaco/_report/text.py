"""A plan on a terminal, and in a notebook."""

import math
import shutil
import textwrap
from collections.abc import Iterable, Sequence
from datetime import datetime
from html import escape

from pyaco._model.plan_columns import LOT_COLUMNS
from pyaco._model.record import ColumnUse
from pyaco._model.shop import Shop
from pyaco._model.wording import AIMS, amount_text, as_due, moment_text, value_text
from pyaco._planning.checking.verifier import Verification
from pyaco._planning.explaining.differences import Differences
from pyaco._report import news, sentences, supply_lists
from pyaco._report.description import Description
from pyaco._util.display import columns, counted, first_few, printable, show
from pyaco._util.notebook import SHOWN_ROWS, html_table
from pyaco._util.shell import QUOTED_FLAG

_WIDEST, _NARROWEST = 100, 40
_MOST_PLAIN_MACHINES = 4  # that each get a paragraph
_SHOWN_ORDERS = 5
_SHOWN_MACHINES = 6
_SHOWN_OVERLOADS = 1
_INDENT = 9


def _wrapped(text: str, label: str = "", margin: str = "") -> list[str]:
    width = max(min(shutil.get_terminal_size((_WIDEST, 0)).columns, _WIDEST), _NARROWEST)
    first = margin + (f"{label:<{_INDENT}}" if label else "")
    wrapper = textwrap.TextWrapper(
        width, first, " " * len(first), break_on_hyphens=False, break_long_words=False
    )
    # A printable text has no NUL, so that can stand for the spaces at which no line may end.
    glued = QUOTED_FLAG.sub(lambda flag: flag[0].replace(" ", "\0"), printable(text))
    return [line.replace("\0", " ") for line in wrapper.wrap(glued)]


def labelled(label: str, texts: Iterable[str]) -> list[str]:
    return [line for text in texts for line in _wrapped(text, label)]


def summary(plan: Description) -> str:
    """A few separate machines each get a paragraph, with the orders that prove its lateness."""
    if not (plan.is_plain and len(plan.lanes) <= _MOST_PLAIN_MACHINES):
        return briefing(plan)
    lines = [*_essentials(plan), *labelled("Note", sentences.remarks(plan))]
    for lane in plan.lanes:
        lines += ["", printable(lane.name)] if lane.name != "" else [""]
        for label, text in sentences.facts(plan, lane).items():
            lines += _wrapped(text, label, "  ")
    return "\n".join([*lines, *_advice(plan)])


def briefing(plan: Description, most_lines: float = math.inf) -> str:
    """Doubts, the verdict, changes and advice always show. The rest shows as far as there is
    room."""
    advice = _advice(plan)
    for shown in range(_SHOWN_ORDERS, 0, -1):
        if len(lines := _essentials(plan, shown)) + len(advice) <= most_lines:
            break
    proofs = (sentences.overload(plan, each) for each in plan.overloads[:_SHOWN_OVERLOADS])
    extras = [labelled("Note", [text]) for text in sentences.remarks(plan)]
    extras += [labelled("As read" if plan.doubts else "Proved", proofs), _machine_table(plan)]
    for extra in extras:
        if len(lines) + len(extra) + len(advice) <= most_lines:
            lines += extra
    return "\n".join([*lines, *advice])


def _essentials(plan: Description, shown: int = _SHOWN_ORDERS) -> list[str]:
    lines = [*labelled("Doubt", plan.doubts), *labelled("Quote", news.quote(plan))]
    lines += _wrapped(sentences.verdict(plan))
    if plan.late_count:
        table = sentences.late_table(plan, plan.latest_orders[:shown])
        lines += textwrap.indent(columns(table, left=len(table[0])), "  ").split("\n")
    if plan.late_count > shown:
        lines.append(f"  and {plan.late_count - shown:,} more, which -o plan.html shows")
    lines += labelled("Changes", news.changes(plan))
    lines += [line for label, text in supply_lists.notes(plan) for line in _wrapped(text, label)]
    return [*lines, *_wrapped(sentences.opening(plan)), *_wrapped(sentences.quality(plan))]


def _advice(plan: Description) -> list[str]:
    return labelled("Advice", sentences.advice(plan))


def _machine_table(plan: Description) -> list[str]:
    """Of the busiest machines."""
    lanes = sorted(plan.lanes_in_flow, key=lambda lane: (-(lane.load_to_due or 0), -lane.work))
    table: list[list[object]] = [["machine", "steps", "work", "changeovers", "load", "ends"]]
    for lane in lanes[:_SHOWN_MACHINES]:
        amounts = (
            amount_text(each, plan.unit) if each else None for each in (lane.work, lane.changeovers)
        )
        load = None if lane.load_to_due is None else f"{100 * lane.load_to_due:,.0f} %"
        end = moment_text(lane.end).removeprefix("time ")
        table.append([lane.name, len(lane.steps), *amounts, load, end])
    used = [k for k in range(len(table[0])) if any(row[k] is not None for row in table[1:])]
    lines = ["", *columns([[row[k] for k in used] for row in table]).split("\n")]
    notes = []
    if lanes[_SHOWN_MACHINES:]:
        notes.append(f"and {counted(len(lanes) - _SHOWN_MACHINES, 'more machine')}")
    if lanes[0].load_to_due is not None:
        notes.append("the load is of the working time until the last due time")
    return [*lines, "; ".join(notes)] if notes else lines


def diff_report(found: Differences) -> str:
    lines = [line for text in news.of_orders(found) for line in _wrapped(text)]
    lines += _wrapped(news.of_machines(found))
    busiest = sorted(found.machines, key=lambda each: -len(each.added + each.dropped + each.moved))
    for change in busiest[:_SHOWN_MACHINES]:
        lines += _wrapped(news.of_machine(change), margin="  ")
    if rest := busiest[_SHOWN_MACHINES:]:
        lines.append(f"  and {counted(len(rest), 'more machine')}, which --json lists")
    return "\n".join(lines)


def steps_table(plan: Description) -> str:
    names = [*plan.header[:2], *(["step"] if plan.has_steps else []), *plan.header[2:4]]
    names[3:3] = [name for name in LOT_COLUMNS if name in plan.header[: plan.own_from]]
    names += ["resources"] if plan.has_needs and plan.shop.resources else []
    names += ["due", "lateness"] if plan.has_dues else []
    names = names[1:] if plan.lanes[0].name == "" else names
    places = list(map(plan.header.index, names))
    rows = []
    for row in plan.rows:
        lateness = None if row[5] is None else amount_text(row[5], plan.unit)
        cells = [*row[:4], as_due(row[4]), lateness, *row[6 : plan.own_from]]
        rows.append([_to_the_minute(cells[k]) for k in places])
    labels = names.index("start")
    return columns([names, *rows], left=len(names) - plan.has_dues if plan.shop.origin else labels)


def _to_the_minute(cell: object) -> object:
    return cell.replace(tzinfo=None, second=0) if isinstance(cell, datetime) else cell


def fields_table(uses: Sequence[ColumnUse]) -> str:
    """How the columns were read, in short."""
    lines = []
    for table in dict.fromkeys(use.table for use in uses if use.field):
        own = [use for use in uses if use.table == table]
        used = [use for use in own if use.field]
        rows = [[used[0].title, *(use.header for use in used)]]
        rows.append(["read as", *(use.field for use in used)])
        width = sum(max(len(show(a)), len(b)) + 2 for a, b in zip(*rows, strict=True))
        lines.append(columns(rows if width <= _WIDEST else list(zip(*rows, strict=True)), left=99))
        if unused := [printable(use.header) for use in own if not use.field]:
            lines.append(f"  not used: {first_few(unused, 8)}")
    return "\n".join(lines)


def check_report(uses: Sequence[ColumnUse], texts: dict[str, list[str]]) -> str:
    """Show the mapping for --check: each table's columns, and then the `texts` by their label."""
    lines = []
    for table in dict.fromkeys(use.table for use in uses):
        rows = [
            [u.header, u.field or "not used", u.unit, u.sample] for u in uses if u.table == table
        ]
        shown = columns([["column", "field", "unit", "sample"], *rows], left=4)
        lines += [printable(table), textwrap.indent(shown, "  "), ""]
    return "\n".join(lines + [line for label in texts for line in labelled(label, texts[label])])


def verification_report(shop: Shop, found: Verification) -> str:
    count = counted(len(found.violations), "violation") if found.violations else "no violation"
    verdict = (
        f"From {moment_text(shop.origin if isinstance(shop.origin, datetime) else 0)}, "
        f"the plan has {count}."
    )
    if found.value is not None:
        value = value_text(found.value, found.objective, shop.time_unit)
        verdict += f" As written, {AIMS[found.objective]} is {value}."
    lines = [*labelled("Doubt", shop.doubts), *labelled("Broken", found.violations)]
    return "\n".join([*lines, *_wrapped(verdict)])


def notebook_html(plan: Description) -> str:
    doubts = "".join(f"<p><b>Doubt:</b> {escape(doubt)}</p>" for doubt in plan.doubts)
    text = f"<p><b>{escape(sentences.verdict(plan))}</b> {escape(sentences.quality(plan))}</p>"
    if plan.late_count:
        header, *rows = sentences.late_table(plan, plan.latest_orders[:SHOWN_ROWS])
        text += html_table(sentences.opening(plan), header, rows, plan.late_count)
    else:
        text += html_table(sentences.opening(plan), plan.header, plan.rows, len(plan.rows))
    return f'<div class="tex2jax_ignore mathjax_ignore">{doubts}{text}</div>'
