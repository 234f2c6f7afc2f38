"""A step: one formula, its values and its result."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from formulas.errors import gettext_noop as _
from formulas.explain.expressions import Expression, Term, Words, text
from formulas.money import ZERO, add_up, round_to, round_to_step
from formulas.terms import Rounding

_EXTRA_DECIMALS = (0, 2, 4, 6, 8, 10, 14, 20, 30, 45)
_MORE_DECIMALS = _("Some values are shown here with more decimals, so that the result comes out exactly.")


@dataclass(frozen=True, slots=True)
class StepLine:
    """One line of a table that is added up."""

    on: date
    result: Term
    formula: Expression


@dataclass(frozen=True, slots=True)
class Step:
    """The result is its formula, rounded half-up to the result's decimals or else by `rounding`.

    With `lines`, it is their sum. With neither, it is a fact or the end of a search, and the notes say which.
    `adjustment` is the cent that booking a figure adds to what its formula gives.
    """

    title: Words
    result: Term
    formula: Expression | None = None
    notes: tuple[Words, ...] = ()
    rounding: Rounding | None = None
    lines: tuple[StepLine, ...] = ()
    adjustment: Decimal = ZERO

    @property
    def terms(self) -> list[Term]:
        """The formula's terms, each once, in the order in which they are read."""
        if self.lines:
            found = [self.lines[0].result, *self.lines[0].formula.terms()]
        else:
            found = list(self.formula.terms()) if self.formula else []
        return list({term.symbol: term for term in found}.values())

    @property
    def working(self) -> tuple[object, ...]:
        """The same for two steps that reach one figure from the same values, whatever they are called."""
        return (self.result.symbol, self.result.value, *((term.symbol, term.value) for term in self.terms))

    @property
    def unrounded(self) -> Decimal:
        if self.lines:
            return add_up(line.result.rounded(line.formula.evaluate()) for line in self.lines)
        return (self.formula or self.result).evaluate()

    def evaluate(self) -> Decimal:
        """What a reader gets with a calculator and the printed values."""
        if self.rounding:
            return round_to_step(self.unrounded, self.rounding.step, self.rounding.mode)
        rounded = self.result.rounded(self.unrounded)
        return add_up((rounded, self.adjustment)) if self.adjustment else rounded

    @property
    def holds(self) -> bool:
        return self.evaluate() == self.result.value


def step(
    title: Words, result: Term, formula: Expression | None, *notes: Words | None, rounding: Rounding | None = None
) -> Step:
    """`result` is the engine's own figure. Rounded terms are printed with as many decimals as it takes to reach it."""
    plain = Step(title, result, formula, tuple(filter(None, notes)), rounding)
    if formula is None or plain.holds:
        return plain
    wider = (replace(plain, formula=formula.widened(extra)) for extra in _EXTRA_DECIMALS[1:])
    found = next((each for each in wider if each.holds), None)
    return replace(found, notes=(*plain.notes, _MORE_DECIMALS)) if found else plain


def as_booked(worked: Step) -> Step:
    """For a schedule that carries its decimals, where the booked figure can be a cent from its formula's."""
    if worked.formula is None or worked.holds:
        return worked
    own = worked.result.rounded(worked.formula.widened(_EXTRA_DECIMALS[-1]).evaluate())
    cent = add_up((worked.result.value, own.copy_negate()))
    note = text(_("The formula gives %(own)s. The %(cent)s is rounding, so that the row adds up."), own=own, cent=cent)
    reached = step(worked.title, replace(worked.result, value=own), worked.formula, *worked.notes, note)
    return replace(reached, result=worked.result, adjustment=cent)


def table_step(title: Words, result: Term, lines: Sequence[StepLine], *notes: Words | None) -> Step:
    """A sum of lines that share one formula. Each line's result is worked out from its printed values."""
    plain = Step(title, result, None, tuple(filter(None, notes)))
    tried = (replace(plain, lines=tuple(_worked(line, extra) for line in lines)) for extra in _EXTRA_DECIMALS)
    first = next(tried)
    return first if first.holds else next((each for each in tried if each.holds), first)


def _worked(line: StepLine, extra: int) -> StepLine:
    formula = line.formula.widened(extra)
    shape = replace(line.result, value=round_to(line.result.value, line.result.places + extra))
    value = shape.rounded(formula.evaluate())
    return StepLine(line.on, replace(shape, value=value, unrounded=value), formula)


def without_repeats(steps: Iterable[Step]) -> list[Step]:
    """The steps of several figures, with those that they share told once."""
    kept: dict[tuple[str, Decimal], list[Step]] = {}
    told = []
    for each in steps:
        alike = kept.setdefault((each.result.symbol, each.result.value), [])
        if each not in alike:
            alike.append(each)
            told.append(each)
    return told
