"""The engine's formulas as HTML. Fractions and exponents are spans and CSS, because WeasyPrint flattens MathML."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext, pgettext

from formulas.explain.expressions import Constant, Expression, Operation, Term, Text, Words

_SIGNS = {"+": "+", "-": "−", "*": "×"}
_BINDING = {"+": 1, "-": 1, "*": 2, "/": 3, "^": 4}
_TIGHTEST = 5
Leaf = Callable[[Term], str]


def words(said: Words) -> str:
    """The engine's words in the reader's language."""
    if isinstance(said, str):
        return gettext(said)
    return gettext(said.template) % {name: _written(value) for name, value in said.params.items()}


def _written(value: object) -> str:
    if isinstance(value, Text):
        return words(value)
    if isinstance(value, date):
        return f"{value:%d/%m/%Y}"
    return f"{value:,f}".replace("-", "−") if isinstance(value, Decimal) else str(value)


def symbol_of(term: Term) -> SafeString:
    name, _, subscript = term.symbol.partition("_")
    return (
        format_html("<var>{}<sub>{}</sub></var>", name, subscript) if subscript else format_html("<var>{}</var>", name)
    )


def value_of(term: Term) -> str:
    return _written(term.value) + ("%" if term.unit == "percent" else "")


def typeset(formula: Expression, leaf: Leaf, *, in_exponent: bool = False) -> SafeString:
    """`leaf` writes each term: as its symbol, or as its value."""
    if isinstance(formula, Term):
        return format_html("{}", leaf(formula))
    if not isinstance(formula, Operation):
        return format_html("{}", str(formula.evaluate()))

    def part(operand: Expression, least: int = 0) -> SafeString:
        html = typeset(operand, leaf, in_exponent=in_exponent)
        if _binding(operand, leaf) >= least:
            return html
        return format_html("[{}]" if "(" in html else "({})", html)

    operator, (first, *others) = formula.operator, formula.operands
    if operator == "^":
        return format_html("{}<sup>{}</sup>", part(first, _TIGHTEST), typeset(others[0], leaf, in_exponent=True))
    if operator == "/" and in_exponent:
        return format_html("{}/{}", part(first, 2), part(others[0], 4))
    if operator == "/" and not any(isinstance(each, Operation) for each in formula.operands):
        return format_html("{} / {}", part(first, 2), part(others[0], 4))
    if operator == "/":
        # The hidden slash is for screen readers, and for whoever copies the formula.
        fraction = '<span class="fraction"><span>{}</span><span class="slash"> / </span><span>{}</span></span>'
        return format_html(fraction, part(first), part(others[0]))
    if operator in _SIGNS:
        least = _BINDING[operator]
        parts = [part(first, least), *(part(each, least + (operator == "-")) for each in others)]
        return format_html_join(f" {_SIGNS[operator]} ", "{}", ((each,) for each in parts))
    name = pgettext("formula", "max") if operator == "max" else pgettext("formula", "min")
    return format_html("{}({}{}{})", name, part(first), mark_safe(";&ensp;"), part(others[0]))


def _binding(formula: Expression, leaf: Leaf) -> int:
    if isinstance(formula, Term):
        return 0 if leaf(formula).startswith("−") else _TIGHTEST
    if isinstance(formula, Constant) or not isinstance(formula, Operation):
        return _TIGHTEST
    return _BINDING.get(formula.operator, _TIGHTEST)
