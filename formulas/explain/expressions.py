"""Formulas as small trees. Python's operators build them, and a tree is worth what its printed values give."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import reduce

from formulas.money import CONTEXT, round_to

_OPERATIONS: dict[str, Callable[[Decimal, Decimal], Decimal]] = {
    "+": CONTEXT.add,
    "-": CONTEXT.subtract,
    "*": CONTEXT.multiply,
    "/": CONTEXT.divide,
    "^": CONTEXT.power,
    "max": CONTEXT.max,
    "min": CONTEXT.min,
}


@dataclass(frozen=True, slots=True)
class Text:
    """English words for an interface to translate, and the amounts, dates and names that go in them."""

    template: str
    params: Mapping[str, object] = field(default_factory=dict)


Words = str | Text


def text(template: str, /, **params: object) -> Text:
    return Text(template, params)


class Expression:
    __slots__ = ()

    def evaluate(self) -> Decimal:
        raise NotImplementedError

    def terms(self) -> Iterator["Term"]:
        return iter(())

    def widened(self, extra: int) -> "Expression":
        """The same formula, with more decimals in the terms that were rounded for print."""
        return self

    def __add__(self, other: "Operand") -> "Operation":
        return _operation("+", self, other)

    def __radd__(self, other: int) -> "Operation":
        return _operation("+", other, self)

    def __sub__(self, other: "Operand") -> "Operation":
        return _operation("-", self, other)

    def __mul__(self, other: "Operand") -> "Operation":
        return _operation("*", self, other)

    def __truediv__(self, other: "Operand") -> "Operation":
        return _operation("/", self, other)

    def __rtruediv__(self, other: int) -> "Operation":
        return _operation("/", other, self)

    def __pow__(self, other: "Operand") -> "Operation":
        return _operation("^", self, other)


Operand = Expression | int


@dataclass(frozen=True, slots=True)
class Constant(Expression):
    value: int

    def evaluate(self) -> Decimal:
        return Decimal(self.value)


@dataclass(frozen=True, slots=True)
class Term(Expression):
    """`value` has exactly the printed digits. `unit` is amount, percent or number. `I_v` prints v as a subscript."""

    symbol: str
    meaning: Words
    value: Decimal
    unit: str
    unrounded: Decimal

    @property
    def places(self) -> int:
        return _places(self.value)

    def evaluate(self) -> Decimal:
        return CONTEXT.divide(self.value, 100) if self.unit == "percent" else self.value

    def terms(self) -> Iterator["Term"]:
        yield self

    def widened(self, extra: int) -> "Term":
        if not extra or self.value == self.unrounded:
            return self
        value = round_to(self.unrounded, self.places + extra)
        needed = max(self.places, _places(CONTEXT.normalize(value)))
        return replace(self, value=round_to(value, needed))

    def rounded(self, value: Decimal) -> Decimal:
        """What a formula gives, in this term's unit and to its decimals."""
        return round_to(CONTEXT.multiply(value, 100) if self.unit == "percent" else value, self.places)


@dataclass(frozen=True, slots=True)
class Operation(Expression):
    operator: str
    operands: tuple[Expression, ...]

    def evaluate(self) -> Decimal:
        return reduce(_OPERATIONS[self.operator], [operand.evaluate() for operand in self.operands])

    def terms(self) -> Iterator[Term]:
        for operand in self.operands:
            yield from operand.terms()

    def widened(self, extra: int) -> "Operation":
        return Operation(self.operator, tuple(operand.widened(extra) for operand in self.operands))


def _operation(operator: str, *operands: Operand) -> Operation:
    return Operation(operator, tuple(Constant(each) if isinstance(each, int) else each for each in operands))


def _places(value: Decimal) -> int:
    return max(0, -int(value.as_tuple().exponent))


def greater(first: Operand, second: Operand) -> Operation:
    return _operation("max", first, second)


def lesser(first: Operand, second: Operand) -> Operation:
    return _operation("min", first, second)


def added(*operands: Expression) -> Expression:
    if len(operands) > 1:
        return Operation("+", operands)
    return operands[0] if operands else Constant(0)


def amount(symbol: str, meaning: Words, value: Decimal, places: int = 2) -> Term:
    return Term(symbol, meaning, round_to(value, places), "amount", value)


def percent(symbol: str, meaning: Words, value: Decimal, places: int | None = None) -> Term:
    """A rate given as a percentage. Without `places`, every digit that it has is printed."""
    if places is None:
        places = max(2, _places(CONTEXT.normalize(value)))
    return Term(symbol, meaning, round_to(value, places), "percent", value)


def number(symbol: str, meaning: Words, value: Decimal | int, places: int | None = None) -> Term:
    """Days, a count or a factor."""
    value = Decimal(value)
    if places is None:
        places = _places(value)
    return Term(symbol, meaning, round_to(value, places), "number", value)
