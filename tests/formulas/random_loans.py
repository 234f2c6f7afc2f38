"""Seeded random loans and payments, over every convention of a tariff."""

import random
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from itertools import accumulate
from typing import get_args

from formulas import terms as conventions
from formulas.errors import Invalid
from formulas.events import Event, Outcome, Payment, Reduction, Reschedule, Waiver
from formulas.money import CENT, cents, split_in_proportion
from formulas.position import due
from formulas.quotes import payoff
from formulas.rates import MoratoryMethod
from formulas.schedule import build_schedule
from formulas.servicing import apply
from formulas.state import LoanState, open_loan
from formulas.terms import Charge, GivenRow, LateCharges, LoanTerms, Moratory, Origin, PlannedRow, Rounding, Tariff


def figure(rng: random.Random, low: float, high: float, places: int = 2) -> Decimal:
    return Decimal(f"{rng.uniform(low, high):.{places}f}")


def random_charge(rng: random.Random, code: str) -> Charge:
    basis = rng.choice(["balance", "balance", *get_args(conventions.Basis)])
    prices = {
        "balance": {"rate": figure(rng, 0.01, 0.6, rng.choice([2, 3, 6]))},
        "amount": {"rate": figure(rng, 0.01, 0.3, 3)},
        "fixed": {"amount": figure(rng, 0.5, 15)},
        "vehicle": {
            "rate": figure(rng, 1, 5),
            "insured_value": figure(rng, 500, 9000),
            "igv": Decimal(18),
            "issue_fee": figure(rng, 0, 20),
            "exchange_rate": figure(rng, 1, 4, 3),
        },
    }
    return Charge(
        code,
        basis,
        period=rng.choice(["installment", "installment", "daily", "monthly"]),
        minimum=rng.choice([None, None, figure(rng, 0.5, 4)]),
        in_tcea=rng.random() < 0.8,
        **prices[basis],
    )


def plain_terms(rng: random.Random, most_installments: int = 14) -> LoanTerms:
    frequency = rng.choice(["monthly", "monthly", 30, 28, 14, 7, 1, 90])
    tariff = Tariff(
        tea=figure(rng, 1, 130) if rng.random() < 0.95 else Decimal(0),
        frequency=frequency,
        tem_decimals=rng.choice([None, None, 6, 4]),
        skip=tuple(day for day in conventions.SKIPS if rng.random() < 0.35),
        installment=rng.choice(conventions.INSTALLMENT_METHODS[:3]),
        rounding=rng.choice(
            [None, Rounding(rng.choice(conventions.ROUNDING_STEPS), rng.choice(conventions.ROUNDING_MODES))]
        ),
        precision=rng.choice(conventions.PRECISIONS),
        charges=tuple(random_charge(rng, f"charge{number}") for number in range(rng.choice([0, 1, 1, 2, 3]))),
        overdue_interest=rng.random() < 0.7,
        moratory=rng.choice([None, *(Moratory(figure(rng, 5, 140), each) for each in get_args(MoratoryMethod))]),
        tcea=rng.choice(conventions.TCEA_METHODS),
        itf=rng.random() < 0.8,
    )
    disbursed_on = date(2024, 1, 1) + timedelta(days=rng.randrange(1200))
    first_due_on = disbursed_on + timedelta(days=rng.choice([rng.randint(1, 45), rng.randint(60, 400)]))
    return LoanTerms(
        amount=figure(rng, 300, rng.choice([2_000, 50_000])),
        currency="PEN",
        disbursed_on=disbursed_on,
        installments=rng.randint(1, most_installments),
        tariff=tariff,
        first_due_on=rng.choice([None, first_due_on]),
    )


def _other_conventions(rng: random.Random, tariff: Tariff) -> Tariff:
    method = rng.choice(conventions.INSTALLMENT_METHODS)
    premiums = [
        Charge(
            "single",
            "amount",
            figure(rng, 0.1, 4),
            period="upfront",
            paid=rng.choice(get_args(conventions.UpfrontPaid)),
        ),
        Charge(
            "fee", "fixed", amount=figure(rng, 1, 40), period="upfront", paid="financed", in_tcea=rng.random() < 0.5
        ),
    ]
    return replace(
        tariff,
        installment=method,
        precision="cents" if method == conventions.AVERAGED else tariff.precision,
        interest=rng.choice(["compound", "compound", "simple"]),
        waiting_interest=rng.choice(get_args(conventions.WaitingInterest)),
        tolerance_days=rng.choice([0, 0, 3, 30]),
        moratory=tariff.moratory and replace(tariff.moratory, base=rng.choice(get_args(conventions.MoratoryBase))),
        charges=(*(each for each in premiums if rng.random() < 0.25), *tariff.charges),
    )


def _shaped(rng: random.Random, terms: LoanTerms) -> LoanTerms:
    if rng.random() < 0.2:
        days = accumulate(rng.randint(5, 150) for _ in range(terms.installments))
        weights = [Decimal(rng.choice([0, 1, 3])) for _ in range(terms.installments - 1)]
        principals = split_in_proportion(terms.amount, [*weights, Decimal(2)])
        plan = tuple(
            PlannedRow(terms.disbursed_on + timedelta(day), each) for day, each in zip(days, principals, strict=True)
        )
        return replace(terms, plan=plan, first_due_on=None)
    tariff = terms.tariff
    may_double = tariff.frequency == "monthly" and tariff.installment not in (
        "constant_principal",
        "annuity_plus_first_charges",
    )
    interest_only = rng.choice([0, rng.randrange(terms.installments)])
    return replace(
        terms, interest_only=interest_only, double_in=rng.choice([(), (7, 12), (7, 12)]) if may_double else ()
    )


def random_terms(rng: random.Random, most_installments: int = 14) -> LoanTerms:
    terms = plain_terms(rng, most_installments)
    return terms if rng.random() < 0.3 else _shaped(rng, replace(terms, tariff=_other_conventions(rng, terms.tariff)))


def varied_terms(rng: random.Random, most_installments: int = 14) -> LoanTerms:
    """Also monthly rates, months of 30 days, and loans that come from another system part way through."""
    terms = random_terms(rng, most_installments)
    tariff = terms.tariff.at_rate(tem=rng.choice([None, figure(rng, 0.5, 6, rng.choice([1, 2, 4]))]))
    if tariff.frequency == "monthly" and not terms.plan and rng.random() < 0.6:
        tariff = replace(tariff, days="thirty")
    terms = replace(terms, tariff=tariff.for_signing() if rng.random() < 0.8 else tariff)
    if rng.random() < 0.4:
        return terms
    terms = replace(
        terms,
        amount=terms.principal,
        tariff=terms.tariff.for_a_debt_under_way(),
        plan=(),
        interest_only=0,
        double_in=(),
    )
    schedule = build_schedule(terms)
    opens_on = terms.disbursed_on + timedelta(days=rng.choice([0, 0, rng.randint(-40, 120)]))
    late = tuple(LateCharges(figure(rng, 0, 30), figure(rng, 0, 9)) for _ in range(rng.choice([0, 0, 1, 3])))
    terms = replace(terms, first_number=rng.randint(1, 40), origin=Origin(opens_on, terms.amount * 2, None, late))
    if rng.random() < 0.4:
        return replace(terms, level=max(CENT, cents(schedule.level * figure(rng, 0.9, 1.2))))
    extra = rng.choice([{}, {"portes": figure(rng, 1, 5)}])
    rows = tuple(
        GivenRow(row.due_on, row.principal, cents(row.interest * figure(rng, 0.8, 1.1)), {**row.charges, **extra})
        for row in schedule.rows
        if row.principal
    )
    return replace(terms, rows=rows, installments=len(rows), first_due_on=None)


def random_reschedule(rng: random.Random, state: LoanState) -> Reschedule:
    due_on = state.rows[state.cleared].due_on
    on = max(state.last_on, rng.choice([state.last_on, due_on, due_on + timedelta(days=rng.randint(-35, 200))]))
    first_due_on = rng.choice([None, on + timedelta(days=rng.randint(1, 120))])
    rate = rng.choice([{}, {}, {"tea": figure(rng, 0, 90)}, {"tem": figure(rng, 0, 5)}])
    return Reschedule(on, rng.randint(1, 12), first_due_on, **rate)


def varied_history(
    rng: random.Random, terms: LoanTerms, most_events: int = 7
) -> Iterator[tuple[LoanState, Event, LoanState, Outcome]]:
    """As `random_history`, with reschedulings and waivers among the payments."""
    state = open_loan(terms, build_schedule(terms))
    for _ in range(most_events):
        if state.settled:
            return
        event: Event = random_payment(rng, state)
        if (draw := rng.random()) < 0.3:
            event = random_reschedule(rng, state)
        elif draw < 0.4:
            event = Waiver(event.on, rng.choice([None, figure(rng, 0.01, 5)]))
        try:
            after, outcome = apply(state, event)
        except Invalid as refusal:
            if "no principal left" in str(refusal):
                continue
            raise
        yield state, event, after, outcome
        state = after


def random_payment(rng: random.Random, state: LoanState) -> Payment:
    """On time, late, partial, early or large, and often on the day of the one before."""
    row = state.rows[state.cleared]
    on = max(
        state.last_on,
        rng.choice([state.last_on, row.due_on, row.due_on, row.due_on + timedelta(days=rng.randint(-35, 70))]),
    )
    if rng.random() < 0.06:
        return Payment(on, None, "payoff")
    whole = payoff(state, on).total
    sizes = [due(state, on).total or row.total, row.total * figure(rng, 0, 4), whole * figure(rng, 0, 1.1)]
    intent = rng.choice([None, None, None, "advance", "prepayment"])
    return Payment(on, max(CENT, cents(rng.choice(sizes))), intent, rng.choice(list(Reduction)))


def random_history(
    rng: random.Random, terms: LoanTerms, most_payments: int = 6
) -> Iterator[tuple[LoanState, Payment, LoanState, Outcome]]:
    """The state before each payment, the payment, the state after it, and its outcome."""
    state = open_loan(terms, build_schedule(terms))
    for _ in range(most_payments):
        if state.settled:
            return
        payment = random_payment(rng, state)
        after, outcome = apply(state, payment)
        yield state, payment, after, outcome
        state = after
