"""The words and figures of a loan's receipts. Labels are lazy: a receipt keeps them in Spanish, a preview need not."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from django.urls import reverse
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from core.money import format_money
from formulas.events import Outcome
from ledger.posting import Item
from loans.book import Change
from loans.models import Movement

Kind = Movement.Kind
Figure = tuple[str, StrOrPromise, Decimal]

LATE_PARTS = {"moratory": _("Moratory interest"), "overdue_interest": _("Overdue compensatory interest")}
CHOICES = {
    "term": _("The client chose to shorten the term."),
    "installment": _("The client chose to lower the instalment."),
    "": _("The client made no choice, so the term is shortened."),
}


def _payment_figures(outcome: Outcome, charge_names: dict[str, str]) -> Iterator[Figure]:
    parts = outcome.gross
    yield from ((part, label, getattr(parts, part)) for part, label in LATE_PARTS.items())
    yield "interest", _("Compensatory interest"), parts.interest
    if outcome.reapplied.charges:
        yield "charges", _("Insurance and fees"), parts.charges
    else:
        yield from (("charges", charge_names.get(code, code), amount) for code, amount in outcome.charges.items())
    yield "principal", _("Principal"), parts.principal
    yield "", _("Less: already paid ahead"), -outcome.reapplied.total
    yield "", _("Overpaid, held for the client"), outcome.excess
    yield "itf", "ITF", outcome.itf


def _figures(change: Change) -> Iterable[Figure]:
    """Each is the part that explains it, its label and its amount."""
    assert change.turn is not None
    movement, outcome = change.movement, change.turn.outcome
    if outcome and movement.kind == Kind.WAIVER:
        waived = _("Waived: {part}")
        return [
            (part, format_lazy(waived, part=label), getattr(outcome.parts, part)) for part, label in LATE_PARTS.items()
        ]
    if outcome:
        return _payment_figures(outcome, change.book.loan.version.charge_names)
    if movement.kind == Kind.DISBURSEMENT:
        return [("", _("Amount lent"), movement.amount), ("itf", _("ITF withheld"), -movement.itf)]
    if movement.kind == Kind.WRITE_OFF:
        return [("", _("Principal written off"), change.turn.before.balance)]
    return [("", Kind(movement.kind).label, movement.amount), ("itf", "ITF", movement.itf)]


def items_of(change: Change) -> list[Item]:
    loan, movement = change.book.loan, change.movement
    page = reverse("loans:explain_movement", args=[loan.number, movement.sequence])
    taxed = format_lazy(_("on {amount}"), amount=format_money(movement.amount, loan.currency))
    return [
        Item(label, amount, taxed if part == "itf" else "", part and f"{page}?part={part}")
        for part, label, amount in _figures(change)
        if amount
    ]


def _installments_reached(outcome: Outcome) -> StrOrPromise:
    first, last = outcome.allocations[0], outcome.allocations[-1]
    if first.number == last.number:
        reached = format_lazy(_("Applied to instalment {number}."), number=first.number)
    else:
        reached = format_lazy(_("Applied to instalments {first} to {last}."), first=first.number, last=last.number)
    if not first.days_late:
        return reached
    return format_lazy(_("{reached} Days late: {days}."), reached=reached, days=first.days_late)


def outlook(change: Change) -> Iterator[StrOrPromise]:
    """What the movement reached, and how it leaves the loan."""
    assert change.turn is not None
    loan, outcome, standing = change.book.loan, change.turn.outcome, change.turn.after
    if outcome and outcome.allocations and outcome.kind != "payoff":
        yield _installments_reached(outcome)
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
    outcomes = [change.turn.outcome for change in changes if change.turn and change.turn.outcome]
    if any(outcome.kind == "prepayment" for outcome in outcomes):
        yield CHOICES[asked.reduce]
    if any(outcome.large_advance for outcome in outcomes):
        yield _("The client asked for this payment to be taken as an advance of instalments.")
    if asked.reason:
        yield format_lazy(_("Reason: {reason}"), reason=asked.reason)
    if any(change.corrected for change in changes):
        yield _("Later movements were worked out again, because this one has an earlier date.")


def notes_of(change: Change) -> list[StrOrPromise]:
    return [*outlook(change), *remarks([change])]
