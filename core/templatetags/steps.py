"""`{% step s %}`: one step of a calculation, the same on a page and in a PDF."""

from typing import Any

from django import template
from django.utils.translation import gettext as _

from core.money import NO_BREAK_SPACE, SYMBOLS
from core.pages.typesetting import symbol_of, typeset, value_of, words
from formulas.explain.expressions import Term
from formulas.explain.steps import Step
from formulas.money import round_to

register = template.Library()

# A table of this many lines is printed in two halves, side by side. A longer one must be free to break across pages.
_IN_HALVES = range(10, 73)
# The characters of a line's figures that fit in half a page.
_HALF_WIDTH = 28


@register.inclusion_tag("core/step.html", name="step")
def show_step(step: Step, currency: str = "", brief: bool = False, defined: set[str] | None = None) -> dict[str, Any]:
    """`currency` marks a result that is an amount. `brief` leaves out the definitions of the terms.

    A long document passes one set as `defined`, so that each formula is defined the first time only.
    """
    formula = step.lines[0].formula if step.lines else step.formula
    result = value_of(step.result)
    if currency and step.result.unit == "amount":
        result = f"{SYMBOLS[str(currency)]}{NO_BREAK_SPACE}{result}"
    varying = _varying(step)
    terms = [] if brief or formula is None else [step.result, *step.terms]
    if defined is not None:
        definitions = "|".join(term.symbol + words(term.meaning) for term in terms)
        terms = [] if definitions in defined else terms
        defined.add(definitions)
    is_copy = isinstance(step.formula, Term) and step.formula.value == step.result.value
    only_rounds = isinstance(step.formula, Term) and not is_copy
    working = typeset(step.formula, value_of) if step.formula and not is_copy else ""
    return {
        "title": words(step.title),
        "symbol": symbol_of(step.result),
        "formula": typeset(formula, symbol_of) if formula else "",
        "terms": [
            (symbol_of(term), words(term.meaning), value_of(term) if step.lines and term not in varying else "")
            for term in terms
        ],
        "working": working,
        "defines": "≈" if only_rounds else "=",
        "equals": "≈" if only_rounds or _rounding_note(step) else "=",
        "result": result,
        "table": _table(step, varying) if step.lines else None,
        "notes": [*_rounding_note(step), *map(words, step.notes)],
    }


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


def _table(step: Step, varying: list[Term]) -> dict[str, Any]:
    columns, first = varying[1:], step.lines[0]
    rows = []
    for number, line in enumerate(step.lines, 1):
        by_symbol = {term.symbol: term for term in (*line.formula.terms(), line.result)}
        rows.append((number, line.on, [value_of(by_symbol[column.symbol]) for column in columns]))
    is_narrow = all(len("".join(cells)) <= _HALF_WIDTH for _number, _on, cells in rows)
    half = (len(rows) + 1) // 2 if is_narrow and len(rows) in _IN_HALVES else len(rows)
    return {
        "line_symbol": symbol_of(first.result),
        "first_working": typeset(first.formula, value_of),
        "first_result": value_of(first.result),
        "heads": [symbol_of(column) for column in columns],
        "is_long": half > _IN_HALVES.stop // 2,
        "halves": [part for part in (rows[:half], rows[half:]) if part],
        "sum": f"{step.unrounded:,f}" if step.unrounded != step.result.value else "",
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
