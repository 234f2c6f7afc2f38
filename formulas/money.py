"""Rounding, the ITF and cash. Nothing here depends on the caller's decimal context."""

from collections.abc import Callable, Iterable, Sequence
from decimal import (
    ROUND_CEILING,
    ROUND_FLOOR,
    ROUND_HALF_UP,
    Context,
    Decimal,
    DivisionByZero,
    InvalidOperation,
    Overflow,
    getcontext,
    setcontext,
)
from functools import reduce, wraps
from typing import ParamSpec, TypeVar

ZERO = Decimal("0.00")
ONE = Decimal(1)
CENT = Decimal("0.01")
ITF_RATE = Decimal("0.005")
ITF_STEP = Decimal("0.05")
SMALLEST_COIN = Decimal("0.10")

# Adding half of the 12th decimal before rounding half-up equals rounding to 12 decimals first, and is quicker.
HALF_NOISE = Decimal("5e-13")
_NOISE = Decimal("1e-12")
_MODES = {"down": ROUND_FLOOR, "up": ROUND_CEILING, "nearest": ROUND_HALF_UP}


def _context(digits: int) -> Context:
    return Context(digits, ROUND_HALF_UP, -999_999, 999_999, traps=[InvalidOperation, DivisionByZero, Overflow])


# Forty years at the highest rate magnify an error 10^42 times; 57 digits still leave the cents right.
CONTEXT = _context(57)
_WIDE = _context(1000)

P = ParamSpec("P")
R = TypeVar("R")


def exact(function: Callable[P, R]) -> Callable[P, R]:
    """Run a function in the engine's decimal context. Threads share it: only its flags change, and none is read."""

    @wraps(function)
    def in_context(*args: P.args, **kwargs: P.kwargs) -> R:
        callers = getcontext()
        if callers is CONTEXT:
            return function(*args, **kwargs)
        setcontext(CONTEXT)
        try:
            return function(*args, **kwargs)
        finally:
            setcontext(callers)

    return in_context


def add_up(amounts: Iterable[Decimal]) -> Decimal:
    return reduce(CONTEXT.add, amounts, ZERO)


def denoised(value: Decimal) -> Decimal:
    """Drop the noise beyond 12 decimals."""
    return _WIDE.quantize(value, _NOISE)


def round_to(value: Decimal, places: int) -> Decimal:
    unit = _WIDE.scaleb(ONE, -places)
    return _WIDE.plus(_WIDE.quantize(denoised(value) if places < 12 else value, unit))


def cents(value: Decimal) -> Decimal:
    return _WIDE.plus(_WIDE.quantize(_WIDE.quantize(value, _NOISE), CENT))


@exact
def round_to_step(value: Decimal, step: Decimal, mode: str) -> Decimal:
    """Round `down`, `up` or to the `nearest` multiple of a step."""
    return cents((denoised(value) / step).to_integral_value(_MODES[mode]) * step)


@exact
def itf(amount: Decimal, rate: Decimal = ITF_RATE) -> Decimal:
    """The tax on a movement in either direction. The rate is a percentage."""
    return abs(amount) * rate // 5 * ITF_STEP


def cash_collected(amount: Decimal) -> Decimal:
    """What a client hands over in coins and notes: rounded in the client's favour."""
    return round_to_step(amount, SMALLEST_COIN, "down")


def cash_paid(amount: Decimal) -> Decimal:
    """What a client is handed in coins and notes: rounded in the client's favour."""
    return round_to_step(amount, SMALLEST_COIN, "up")


@exact
def split_in_proportion(total: Decimal, weights: Sequence[Decimal]) -> list[Decimal]:
    """Shares that add up to the total. Spare cents go to the largest remainders; all-zero weights count as equal."""
    if not weights or min(weights) < 0:
        raise ValueError("A split needs at least one weight, and none negative.")
    if total < 0:
        return [ZERO - share for share in split_in_proportion(-total, weights)]
    if not any(weights):
        weights = [ONE] * len(weights)
    units, whole = cents(total) * 100, sum(weights)
    shares = [divmod(units * weight, whole) for weight in weights]
    spare = int(units - sum(share for share, _ in shares))
    favoured = set(sorted(range(len(shares)), key=lambda index: -shares[index][1])[:spare])
    return [cents((share + (index in favoured)) * CENT) for index, (share, _) in enumerate(shares)]
