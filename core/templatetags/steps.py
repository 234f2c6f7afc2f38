"""`{% step s %}`: one step of a calculation, the same on a page and in a PDF."""

from typing import Any

from django import template
from django.utils.html import format_html
from django.utils.translation import gettext as _

from core.money import NO_BREAK_SPACE, SYMBOLS
from core.pages.typesetting import symbol_of, typeset, value_of, words
from formulas.explain.expressions import Term, Text
from formulas.explain.steps import Step
from formulas.money import round_to

register = template.Library()

# A table of this many lines is printed in two halves, side by side. A longer one must be free to break across pages.
_IN_HALVES = range(6, 73)
# The characters of a line's figures that fit in half a page.
_HALF_WIDTH = 28
# A note of up to this many characters goes on the result's line.
_LONGEST_ASIDE = 36
_END_LINES = 5
_SUMMED_WHOLE = 4


@register.inclusion_tag("core/step.html", name="step")
def show_step(
    step: Step, currency: str = "", brief: bool = False, defined: set[str] | None = None, most_lines: int = 0
) -> dict[str, Any]:
    """`currency` marks a result that is an amount. `brief` leaves out the definitions of the terms.

    A table of more than `most_lines` is shown by its first and last ones.
    A long document passes one set as `defined`, so that each formula is stated the first time only.
    """
    formula = step.lines[0].formula if step.lines else step.formula
    result = value_of(step.result)
    if currency and step.result.unit == "amount":
        result = f"{SYMBOLS[str(currency)]}{NO_BREAK_SPACE}{result}"
    # A formula that is one term says nothing: its figure, copied or rounded, is all that there is to show.
    source = step.formula if isinstance(step.formula, Term) else None
    is_copy = source is not None and source.value == step.result.value
    stated = typeset(formula, symbol_of) if formula and not source else ""
    terms = [step.result, *step.terms] if stated and not brief else []
    title = words(step.title)
    is_repeat = False
    if defined is not None:
        statement = "|".join([stated, *(words(term.meaning) for term in terms[1:] if isinstance(term.meaning, Text))])
        is_repeat = statement in defined
        defined.add(statement)
    varying = _varying(step)
    as_table = bool(step.lines) and not is_repeat
    notes = " ".join([*_rounding_note(step), *map(words, step.notes)])
    if source and is_copy and not notes:
        notes = f"{words(source.meaning)}."
    is_short = len(notes) <= _LONGEST_ASIDE and not as_table
    return {
        "title": title,
        "symbol": symbol_of(step.result),
        "formula": "" if is_repeat else stated,
        "terms": [
            (symbol_of(term), words(term.meaning), value_of(term) if step.lines and term not in varying else "")
            for term in ([] if is_repeat else terms)
            if term is not step.result or words(term.meaning) not in title
        ],
        "working": "" if is_copy else _working(step),
        "equals": "≈" if source or _rounding_note(step) or _is_inexact_sum(step) else "=",
        "result": result,
        "table": _table(step, varying, most_lines) if as_table else None,
        "aside" if is_short else "notes": notes,
    }


def _is_inexact_sum(step: Step) -> bool:
    return bool(step.lines) and step.unrounded != step.result.value


def _working(step: Step) -> str:
    if step.lines:
        figures = [value_of(line.result) for line in step.lines]
        added = " + ".join(figures if len(figures) <= _SUMMED_WHOLE else [*figures[:2], "…", figures[-1]])
        return f"{added} = {step.unrounded:,f}" if _is_inexact_sum(step) else added
    working = typeset(step.formula, value_of) if step.formula else ""
    if step.adjustment:
        return format_html("{} {} {}", working, "+" if step.adjustment > 0 else "−", f"{abs(step.adjustment):f}")
    return working


def _varying(step: Step) -> list[Term]:
    """The terms that get a column of the table, and the results."""
    if not step.lines:
        return []
    first, *others = [list(line.formula.terms()) for line in step.lines]
    columns = [
        term
        for place, term in enumerate(first)
        if term.unit != "percent" or any(other[place].value != term.value for other in others)
    ]
    return [step.result, *{term.symbol: term for term in columns}.values(), step.lines[0].result]


def _table(step: Step, varying: list[Term], most_lines: int) -> dict[str, Any]:
    columns, first = varying[1:], step.lines[0]
    rows = []
    for number, line in enumerate(step.lines, 1):
        by_symbol = {term.symbol: term for term in (*line.formula.terms(), line.result)}
        rows.append((number, line.on, [value_of(by_symbol[column.symbol]) for column in columns]))
    is_cut = bool(most_lines) and len(rows) > most_lines
    if is_cut:
        ends = min(_END_LINES, most_lines // 2)
        rows = [*rows[:ends], *rows[-ends:]]
    is_narrow = all(len("".join(cells)) <= _HALF_WIDTH for _number, _on, cells in rows)
    half = (len(rows) + 1) // 2 if is_narrow and len(rows) in _IN_HALVES else len(rows)
    return {
        "line_symbol": symbol_of(first.result),
        "first_working": typeset(first.formula, value_of),
        "first_result": value_of(first.result),
        "heads": [symbol_of(column) for column in columns],
        "is_cut": is_cut,
        "is_short": len(rows) < _IN_HALVES.start,
        "halves": [part for part in (rows[:half], rows[half:]) if part],
        "sum": f"{step.unrounded:,f}" if _is_inexact_sum(step) else "",
    }


def _rounding_note(step: Step) -> list[str]:
    if step.rounding is None or step.unrounded == step.result.value:
        return []
    sentence = {
        "down": _("%(value)s is rounded down to a multiple of %(step)s."),
        "up": _("%(value)s is rounded up to a multiple of %(step)s."),
        "nearest": _("%(value)s is rounded to the nearest multiple of %(step)s."),
    }[step.rounding.mode]
    whole, _point, decimals = f"{round_to(step.unrounded, 8):,f}".partition(".")
    return [sentence % {"value": f"{whole}.{decimals.rstrip('0'):0<2}", "step": f"{step.rounding.step:.2f}"}]
