"""The words and figures of a loan's receipts. Labels are lazy: a receipt keeps them in Spanish, a preview need not."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import assert_never

from django.urls import reverse
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from core.money import format_money
from formulas.events import Allocation, Effect, Intent, Outcome, Reduction
from formulas.rescheduling import agreed_rows
from formulas.rows import CutKind, Row, totals_of
from formulas.state import LoanState
from ledger.models import Receipt
from ledger.posting import ReceiptLine
from loans.booking.draft import Change
from loans.models import Movement

Kind = Movement.Kind
ExplainedAmount = tuple[str, StrOrPromise, Decimal]  # The part whose steps explain it, its label, and the amount.

LATE_PARTS = {"moratory": _("Moratory interest"), "overdue_interest": _("Overdue compensatory interest")}
CHOICES: dict[str, StrOrPromise] = {
    Reduction.TERM: _("The client chose to shorten the term."),
    Reduction.INSTALLMENT: _("The client chose to lower the instalment."),
    "": _("The client made no choice, so the term is shortened."),
}


def _payment_figures(outcome: Outcome, charge_names: dict[str, str]) -> Iterator[ExplainedAmount]:
    parts, reapplied = outcome.shown
    yield from ((part, label, getattr(parts, part)) for part, label in LATE_PARTS.items())
    yield "interest", _("Compensatory interest"), parts.interest
    if reapplied.charges:
        yield "charges", _("Insurance and fees"), parts.charges
    else:
        yield from (("charges", charge_names.get(code, code), amount) for code, amount in outcome.charges.items())
    yield "principal", _("Principal"), parts.principal
    yield "", _("Less: already paid ahead"), -reapplied.total
    yield "", _("Overpaid, held for the client"), outcome.excess
    yield "itf", "ITF", outcome.itf


def rescheduled_figures(states: Sequence[LoanState], charge_names: dict[str, str]) -> Iterator[ExplainedAmount]:
    """The debt that went into the new rows of one loan or of several."""
    totals = totals_of([row for state in states for row in agreed_rows(state)])
    yield "", _("Principal that is rescheduled"), totals.principal
    if debt := totals.deferred:
        labelled: list[tuple[StrOrPromise, Decimal]] = [(_("Compensatory interest"), debt.interest)]
        labelled += [(label, getattr(debt, part)) for part, label in LATE_PARTS.items()]
        for label, amount in (
            *labelled,
            *((charge_names.get(code, code), each) for code, each in debt.charges.items()),
        ):
            if amount:
                yield "", format_lazy(_("Deferred: {part}"), part=label), amount


def premiums_of(change: Change) -> list[tuple[str, Decimal]]:
    """What a disbursement keeps back, deducted or financed. Imported history moves no money."""
    names, movement = change.draft.loan.version.charge_names, change.movement
    return (
        []
        if movement.imported
        else [(names.get(code, code), Decimal(cost)) for code, cost in movement.by_charge.items()]
    )


def _figures(change: Change) -> Iterable[ExplainedAmount]:
    movement, outcome = change.movement, change.outcome
    match kind := Kind(movement.kind):
        case Kind.PAYMENT:
            assert outcome is not None
            return _payment_figures(outcome, change.draft.loan.version.charge_names)
        case Kind.WAIVER:
            labels = {part: format_lazy(_("Waived: {part}"), part=label) for part, label in LATE_PARTS.items()}
            return [(part, label, getattr(movement, part)) for part, label in labels.items()]
        case Kind.DISBURSEMENT:
            return [
                ("", _("Amount lent"), movement.amount),
                *(("", name, -cost) for name, cost in premiums_of(change)),
                ("itf", _("ITF withheld"), -movement.itf),
            ]
        case Kind.WRITE_OFF:
            return [("", _("Principal written off"), change.before.balance)]
        case Kind.RECOVERY | Kind.REFUND:
            return [("", kind.label, movement.amount), ("itf", "ITF", movement.itf)]
        case Kind.MOVE_IN:
            return [("", _("Principal balance"), movement.amount)]
        case Kind.RESCHEDULE:
            return rescheduled_figures([change.after.state], change.draft.loan.version.charge_names)
        case Kind.RESTATEMENT:
            return [
                ("", _("Principal balance before"), change.before.balance),
                ("", _("Principal balance now"), change.after.balance),
                ("", _("No longer owed to the client"), -movement.excess),
            ]
    assert_never(kind)


def items_of(change: Change) -> list[ReceiptLine]:
    loan, movement = change.draft.loan, change.movement
    page = reverse("loans:explain_movement", args=[loan.number, movement.sequence])
    taxed = format_lazy(_("on {amount}"), amount=format_money(movement.amount, loan.currency))
    return [
        ReceiptLine(label, amount, taxed if part == "itf" else "", part and f"{page}?part={part}")
        for part, label, amount in _figures(change)
        if amount
    ]


def renewal_items(payoffs: Sequence[Change]) -> Iterator[ReceiptLine]:
    """What comes out of a disbursement to pay off earlier loans."""
    for change in payoffs:
        number, movement = change.draft.loan.number, change.movement
        page = reverse("loans:explain_movement", args=[number, movement.sequence])
        yield ReceiptLine(format_lazy(_("Payoff of loan {number}"), number=number), -movement.amount, "", page)
        if movement.itf:
            yield ReceiptLine(format_lazy(_("ITF on the payoff of {number}"), number=number), -movement.itf)


def _is_extra(row: Row) -> bool:
    return row.cut is not None and row.cut.kind == CutKind.EXTRA


def _installments_reached(allocations: Sequence[Allocation], state: LoanState) -> StrOrPromise:
    first, last = (state.number_of(allocations[end].number - 1) for end in (0, -1))
    if first == last:
        reached = format_lazy(_("Applied to instalment {number}."), number=first)
    else:
        reached = format_lazy(_("Applied to instalments {first} to {last}."), first=first, last=last)
    if not (days_late := allocations[0].days_late):
        return reached
    return format_lazy(_("{reached} Days late: {days}."), reached=reached, days=days_late)


def aftermath(change: Change) -> Iterator[StrOrPromise]:
    """Which instalments the movement paid, and how it leaves the loan."""
    loan, outcome, standing = change.draft.loan, change.outcome, change.after
    if outcome and outcome.allocations and outcome.kind != Effect.PAYOFF:
        ordinary = [each for each in outcome.allocations if not _is_extra(standing.state.rows[each.number - 1])]
        if ordinary:
            yield _installments_reached(ordinary, standing.state)
        if len(ordinary) < len(outcome.allocations):
            yield _("The prepayment takes the place of no instalment: the next one is still due.")
    if standing.written_off is not None or change.movement.kind == Kind.REFUND:
        return
    if standing.state.next_due_on is None:
        yield _("The loan is paid off.")
    else:
        yield format_lazy(
            _("Principal balance: {balance}. Oldest unpaid instalment: {day:%d/%m/%Y}.")
            if standing.state.next_due_on < change.movement.value_date
            else _("Principal balance: {balance}. Next due date: {day:%d/%m/%Y}."),
            balance=format_money(standing.balance, loan.currency),
            day=standing.state.next_due_on,
        )


def remarks(changes: Sequence[Change]) -> Iterator[StrOrPromise]:
    """What was asked for, and what else it changed. The changes of one receipt share their choice and reason."""
    asked = changes[0].movement
    outcomes = [change.outcome for change in changes if change.outcome]
    if any(outcome.kind == Effect.PREPAYMENT for outcome in outcomes):
        yield CHOICES[asked.reduce]
    if any(outcome.large_advance for outcome in outcomes):
        yield _("The client asked for this payment to be taken as an advance of instalments.")
    if asked.reason:
        yield format_lazy(_("Reason: {reason}"), reason=asked.reason)
    if any(change.corrected for change in changes):
        yield _("Later movements were worked out again, because this one has an earlier date.")
    yield from recast_notes(changes)


def recast_notes(changes: Sequence[Change]) -> Iterator[StrOrPromise]:
    """Each payment that a correction has made into something else, with what the client chose for it."""
    for change in changes:
        for movement, was in change.recast:
            facts = {"amount": format_money(movement.amount, change.draft.loan.currency), "day": movement.value_date}
            if was != movement.effect:
                effects = {"was": Receipt.Kind(was).label, "now": Receipt.Kind(movement.effect).label}
                yield format_lazy(
                    _("The payment of {amount} on {day:%d/%m/%Y} goes from “{was}” to “{now}”."), **facts, **effects
                )
            if movement.later_choice:
                chosen = {Intent.ADVANCE: _("The client chose to keep it as an advance of instalments."), **CHOICES}
                yield format_lazy("{day:%d/%m/%Y}, {amount}: {choice}", **facts, choice=chosen[movement.later_choice])


def notes_of(change: Change) -> list[StrOrPromise]:
    return [*aftermath(change), *remarks([change])]
