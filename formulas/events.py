"""What can happen to a loan, and what came of it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum, auto

from formulas.errors import Problem, gettext_noop, problem
from formulas.limits import (
    MAX_INSTALLMENTS,
    MAX_TEM,
    MAX_TOTAL,
    check_amount,
    check_choice,
    check_count,
    check_date,
    check_rate,
)
from formulas.money import ZERO
from formulas.state import NOTHING, LoanState, Parts
from formulas.terms import LoanTerms


class Intent(StrEnum):
    """What the client asks a payment to be. Without one, its size decides."""

    ADVANCE = auto()
    PREPAYMENT = auto()
    PAYOFF = auto()


class Reduction(StrEnum):
    """What a prepayment makes smaller."""

    TERM = auto()
    INSTALLMENT = auto()


class Effect(StrEnum):
    """What an event turned out to be."""

    PAYMENT = auto()
    PREPAYMENT = auto()
    PAYOFF = auto()
    WAIVER = auto()
    RESCHEDULE = auto()


@dataclass(frozen=True, slots=True)
class Payment:
    """Only a payoff may leave out its amount. `itf_rate` is the rate of the day, if it is not the loan's."""

    on: date
    amount: Decimal | None
    intent: Intent | None = None
    reduce: Reduction = Reduction.TERM
    itf_rate: Decimal | None = None


@dataclass(frozen=True, slots=True)
class Waiver:
    """Forgives the late charges accrued to a day, oldest first: all of them, or up to an amount."""

    on: date
    amount: Decimal | None = None


@dataclass(frozen=True, slots=True)
class Reschedule:
    """Moves the whole debt to new rows. Without a rate, the loan keeps its own.

    `dates` are the due dates as they were agreed. Without them they are worked out, skipping `extra_holidays` too.
    """

    on: date
    installments: int
    first_due_on: date | None = None
    tea: Decimal | None = None
    tem: Decimal | None = None
    extra_holidays: frozenset[date] = frozenset()
    dates: tuple[date, ...] = ()


Event = Payment | Waiver | Reschedule


@dataclass(frozen=True, slots=True)
class Allocation:
    """What went to one row. `number` is its place, from 1, in the rows as they stand after the event."""

    number: int
    days_late: int
    parts: Parts


@dataclass(frozen=True, slots=True)
class Outcome:
    """`parts` adds up to `applied`, which for a waiver is the amount forgiven.

    A prepayment or payoff takes back money that had been paid ahead (`reapplied`) and applies it anew, so one of the
    `parts` can be negative. Only then does a receipt show the parts before that subtraction, and `reapplied` as a line.
    """

    kind: Effect
    applied: Decimal
    excess: Decimal
    itf: Decimal
    parts: Parts
    charges: Mapping[str, Decimal]
    allocations: tuple[Allocation, ...]
    ahead: Decimal = ZERO
    large_advance: bool = False
    note: Problem | None = None
    reapplied: Parts = NOTHING

    @property
    def gross(self) -> Parts:
        return self.parts + self.reapplied

    @property
    def shown(self) -> tuple[Parts, Parts]:
        """The parts for a receipt, and what to take from them as already paid."""
        has_negative = min(*self.parts.in_order(), *self.charges.values()) < 0
        return (self.gross, self.reapplied) if has_negative else (self.parts, NOTHING)


def before_opening(path: str, terms: LoanTerms) -> Problem:
    if terms.origin:
        template = gettext_noop(
            "The date cannot be before %(on)s: the balance that was given counts all that came earlier."
        )
    else:
        template = gettext_noop("The date cannot be before the disbursement, on %(on)s.")
    return problem(path, template, on=terms.opens_on)


def _reschedule_problems(event: Reschedule) -> Iterator[Problem]:
    yield from check_count("installments", event.installments, 1, MAX_INSTALLMENTS)
    if event.first_due_on and event.first_due_on <= event.on:
        yield problem("first_due_on", gettext_noop("It must fall after %(on)s."), on=event.on)
    if event.tea is not None and event.tem is not None:
        yield problem("tem", gettext_noop("Give the rate by the year or by the month, not both."))
    elif event.tea is not None:
        yield from check_rate("tea", event.tea)
    elif event.tem is not None:
        yield from check_rate("tem", event.tem, most=MAX_TEM)


def event_problems(state: LoanState, event: Event) -> Iterator[Problem]:
    if event.on < state.terms.opens_on:
        yield before_opening("on", state.terms)
    elif event.on < state.last_on:
        yield problem("on", gettext_noop("The date cannot be before the last payment, on %(on)s."), on=state.last_on)
    else:
        yield from check_date("on", event.on)
    if isinstance(event, Reschedule):
        yield from _reschedule_problems(event)
    elif event.amount is not None:
        yield from check_amount("amount", event.amount, most=MAX_TOTAL)
    if isinstance(event, Payment):
        if event.amount is None and event.intent != Intent.PAYOFF:
            yield problem("amount", gettext_noop("Enter the amount paid."))
        if event.intent is not None:
            yield from check_choice("intent", event.intent, list(Intent))
        yield from check_choice("reduce", event.reduce, list(Reduction))
        if event.itf_rate is not None:
            yield from check_rate("itf_rate", event.itf_rate, most=Decimal(100))
