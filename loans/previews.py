"""What a payment, a disbursement or a rescheduling would post. They run the services' own staging, and save nothing."""

from collections.abc import Callable, Sequence
from copy import copy
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django_stubs_ext import StrOrPromise

from core.refusals import problem_text
from formulas.events import Outcome
from formulas.late import owed_on_row
from formulas.money import ZERO, add_up, itf
from formulas.moving_in import GivenDebt
from formulas.position import PrepaymentOption, days_late, due, prepayment_options
from formulas.quotes import PayoffQuote, payoff
from formulas.state import LoanState, Parts
from formulas.terms import LoanTerms
from ledger.models import Channel
from ledger.posting import ReceiptLine
from loans.booking.draft import LoanDraft
from loans.booking.receipt_lines import aftermath, items_of, recast_notes, renewal_items
from loans.booking.replay import Standing, payment_of
from loans.comparison import SideBySide, compare_schedules
from loans.models import Loan, Movement
from loans.selectors import renewed_by
from loans.services.approval import changes_since_approval
from loans.services.disbursements import offer_on, stage_renewal
from loans.services.moving_in import stage_restatement
from loans.services.payments import Tender, stage_payment
from loans.services.renewals import cost_to_pay_off
from loans.services.rescheduling import NewTerms, stage_reschedule
from products.pricing.offers import Offer, Pricer
from products.pricing.schedule_table import ScheduleTable
from products.pricing.taxes import itf_rate_on


class Quote(NamedTuple):
    """What a live loan owes on a day. `usual_amount` is what is due or, if nothing is, the next instalment."""

    on: date
    due: Parts
    usual_amount: Decimal | None
    days_late: int
    payoff: PayoffQuote
    usual_itf: Decimal


def quote_of(state: LoanState, on: date) -> Quote:
    owed = due(state, on)
    usual = None if state.settled else owed.total or owed_on_row(state, state.cleared, on).total
    rate = itf_rate_on(on)
    tax = itf(usual or ZERO, state.terms.tax_rate(rate))
    return Quote(on, owed, usual, days_late(state, on), payoff(state, on, rate), tax)


class PaymentPreview(NamedTuple):
    movement: Movement
    outcome: Outcome
    items: list[ReceiptLine]
    total: Decimal
    notes: list[StrOrPromise]
    why_ordinary: str | None  # Why a prepayment that was asked for is an ordinary payment.
    not_taken: Decimal | None  # What was offered beyond the payoff.
    corrected: int
    recast: list[StrOrPromise]
    options: tuple[PrepaymentOption, ...] | None


def preview_payment(draft: LoanDraft, tender: Tender, channel: Channel) -> PaymentPreview:
    change = stage_payment(draft, tender, channel=channel, itf_rate=itf_rate_on(tender.on))
    outcome, movement = change.outcome, change.movement
    assert outcome is not None
    return PaymentPreview(
        movement=movement,
        outcome=outcome,
        items=items_of(change),
        total=change.money,
        notes=list(aftermath(change)),
        why_ordinary=problem_text(outcome.note) if outcome.note else None,
        not_taken=tender.amount and tender.amount - movement.amount,
        corrected=len(change.corrected),
        recast=list(recast_notes([change])),
        options=prepayment_options(change.before.state, payment_of(movement)),
    )


class DisbursementPreview(NamedTuple):
    offer: Offer
    items: list[ReceiptLine]
    total: Decimal  # What the client is handed.
    shifts: list[str]  # Since the approval.


def preview_disbursement(loan: Loan, on: date, first_due_on: date | None, channel: Channel) -> DisbursementPreview:
    offer = offer_on(loan, on, first_due_on)
    earlier = [LoanDraft(each) for each in renewed_by(loan)]
    change, payoffs = stage_renewal(LoanDraft(copy(loan)), offer, earlier, channel=channel)
    total = ZERO - add_up(each.money for each in (change, *payoffs))
    return DisbursementPreview(
        offer, [*items_of(change), *renewal_items(payoffs)], total, list(changes_since_approval(loan, offer))
    )


class RenewalPreview(NamedTuple):
    """Each earlier loan with its days late and its payoff, ITF included. `left` is negative if the loan falls short."""

    on: date
    received: Decimal  # The new loan, less any premium that is deducted.
    itf: Decimal  # On its disbursement.
    payoffs: list[tuple[Loan, int, Decimal]]
    left: Decimal


def preview_renewal(terms: LoanTerms, earlier: Sequence[Loan], today: date) -> RenewalPreview:
    on = max(terms.disbursed_on, today)
    live = [loan for loan in earlier if loan.status == Loan.Status.ACTIVE and loan.currency == terms.currency]
    payoffs = [(loan, days_late(Standing.stored_in(loan).state, on), cost_to_pay_off(loan, on)) for loan in live]
    tax = itf(terms.principal, terms.tax_rate())
    taken = add_up([tax, *(cost for _loan, _late, cost in payoffs)])
    return RenewalPreview(on, terms.received, tax, payoffs, terms.received - taken)


def preview_settlement(loan: Loan, movement_for: Callable[[LoanDraft], Movement]) -> dict[str, Any]:
    """Of a recovery or a refund: its lines, and the money that comes in, or goes out if negative."""
    draft = LoanDraft(loan)
    change = draft.add(movement_for(draft))
    return {"items": items_of(change), "money": change.money}


def preview_reschedule(drafts: Sequence[LoanDraft], terms: NewTerms) -> SideBySide:
    pricer = Pricer()
    return compare_schedules(drafts[0].loan, [stage_reschedule(draft, terms, pricer) for draft in drafts])


class RestatementPreview(NamedTuple):
    """The loan's columns before and after. With no balance there is no schedule."""

    old: dict[str, Any]
    new: dict[str, Any]
    schedule_table: ScheduleTable | None
    misfit: Decimal | None


def preview_restatement(draft: LoanDraft, debt: GivenDebt, rate: dict[str, Any]) -> RestatementPreview:
    loan, on = draft.loan, debt.origin.opens_on
    change, fitted = stage_restatement(draft, debt, rate, "")
    names = loan.version.charge_names
    table = ScheduleTable(fitted.schedule.rows, names, loan.currency, fitted.terms.first_number) if fitted else None
    misfit = abs(fitted.misfit) if fitted and fitted.misfit else None
    return RestatementPreview(change.before.columns(on), change.after.columns(on), table, misfit)
