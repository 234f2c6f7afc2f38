"""The steps of one document, told in order and without repeating themselves."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal

from formulas.errors import gettext_noop
from formulas.explain.expressions import Term, text
from formulas.explain.steps import Step

_MORE_DECIMALS = gettext_noop("With more decimals, %(figure)s.")
_UNROUNDED_LINES = gettext_noop("Without rounding each line, %(figure)s.")
_BALANCE = "S"
_SAME = Decimal("1e-9")


def _without_name(told: Step) -> tuple[object, ...]:
    """A formula of several terms is the same one whatever its result is called."""
    return told.working[1:] if len(told.terms) > 1 else told.working


def one_way(steps: list[Step]) -> list[Step]:
    """Where the instalment is found both by factors and as an annuity, the shorter way will do for a second example."""
    found = [place for place, each in enumerate(steps) if each.result.symbol == "C"]
    if len(found) < 2:
        return steps
    return [replace(steps[found[-1]], notes=steps[0].notes), *steps[found[-1] + 1 :]]


class Telling:
    """Call it with each passage, in the document's order. A later one may add a note to a list that it gave before."""

    def __init__(self) -> None:
        self._passages: list[list[Step]] = []
        self._told: set[tuple[object, ...]] = set()
        self._tabled: set[str] = set()

    def __call__(self, steps: Iterable[Step], *, only_new: bool = False) -> list[Step]:
        passage: list[Step] = []
        self._passages.append(passage)
        for each in steps:
            # What does not depend on the balance, such as a fixed premium, is the same wherever it comes up.
            if _without_name(each) in self._told and (only_new or all(term.symbol != _BALANCE for term in each.terms)):
                continue
            self._told.add(_without_name(each))
            # Of a table that comes up again, only the sum is printed.
            if not (each.lines and each.result.symbol in self._tabled):
                for term in each.terms:
                    self._give_decimals(term)
            if each.lines:
                self._tabled.add(each.result.symbol)
            passage.append(each)
        return passage

    def _give_decimals(self, term: Term) -> None:
        """A figure that is used with more decimals gets them where it is worked out."""
        for passage in self._passages:
            for place, source in enumerate(passage):
                result = source.result
                is_source = result.symbol == term.symbol and abs(result.unrounded - term.unrounded) < _SAME
                needs_them = is_source and term.places > result.places
                if needs_them and not (source.lines and source.unrounded == term.value):
                    figure = f"{term.value:,f}{'%' if term.unit == 'percent' else ''}"
                    note = text(_UNROUNDED_LINES if source.lines else _MORE_DECIMALS, figure=figure)
                    if note not in source.notes:
                        passage[place] = replace(source, notes=(*source.notes, note))
