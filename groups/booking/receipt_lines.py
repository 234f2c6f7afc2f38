"""The words and figures of a group's receipt: a line for each member."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from django.urls import reverse
from django.utils.translation import gettext as _

from core.money import format_amount, format_money
from formulas.money import add_up
from formulas.position import due
from formulas.rescheduling import agreed_rows
from formulas.rows import totals_of
from groups.models import Cover, Status
from ledger.cash import in_cash
from ledger.models import Receipt
from ledger.posting import ReceiptLine
from loans.booking.draft import Change, LoanDraft
from loans.booking.receipt_lines import premiums_of, remarks
from loans.models import Movement


def total_of(changes: Sequence[Change]) -> Decimal:
    """What comes in, ITF included; negative if it goes out."""
    return add_up(change.money for change in changes)


def receipt_kind_of(changes: Sequence[Change]) -> Receipt.Kind:
    effects = {change.movement.effect for change in changes}
    return Receipt.Kind(effects.pop()) if len(effects) == 1 else Receipt.Kind.PAYMENT


def _figures(change: Change, is_cash: bool) -> list[tuple[str, Decimal]]:
    movement, outcome = change.movement, change.outcome
    if movement.kind == Movement.Kind.RESCHEDULE:
        rows = agreed_rows(change.after.state)
        deferred = totals_of(rows).deferred_total
        return [(_("Deferred debt"), deferred), (_("First instalment"), rows[0].total)]
    if outcome is None:
        handed = in_cash(change.money, change.draft.loan.currency)
        kept = [*premiums_of(change), *([(_("ITF withheld"), movement.itf)] if movement.itf else [])]
        taxed = [(_("Amount lent"), movement.amount), *kept] if kept else []
        return [*taxed, *([(_("In cash"), -handed.handled)] if is_cash and handed.rounding else [])]
    parts, reapplied = outcome.shown
    return [
        (_("Principal"), parts.principal),
        (_("Interest"), parts.interest),
        (_("Insurance and fees"), parts.charges),
        (_("Overdue interest"), parts.overdue_interest),
        (_("Moratory interest"), parts.moratory),
        (_("Less: already paid ahead"), reapplied.total),
        (_("Overpaid, held for the client"), outcome.excess),
        ("ITF", outcome.itf),
        (_("Balance"), change.after.balance),
    ]


def item_of(change: Change, *, is_cash: bool) -> ReceiptLine:
    loan, movement = change.draft.loan, change.movement
    figures = [
        f"{label} {format_amount(amount)}".replace(" ", "\u00a0")
        for label, amount in _figures(change, is_cash)
        if amount
    ]
    is_payment = movement.kind == Movement.Kind.PAYMENT
    working = reverse("loans:explain_movement", args=[loan.number, movement.sequence]) if is_payment else ""
    amount = movement.amount if movement.kind == Movement.Kind.RESCHEDULE else abs(change.money)
    return ReceiptLine(loan.member.name, amount, "\u00a0· ".join([loan.number, *figures]), working)


def _left_owing(drafts: Sequence[LoanDraft], on: date) -> Iterator[str]:
    for draft in drafts:
        standing = draft.standing_on(on)
        if standing.status == Status.ACTIVE and (owed := due(standing.state, on).total):
            values = {"member": draft.loan.member.name, "amount": format_money(owed, draft.loan.currency)}
            yield _("%(member)s still owes %(amount)s.") % values


def _outlook(drafts: Sequence[LoanDraft], on: date) -> str:
    live = [standing for draft in drafts if (standing := draft.standing_on(on)).status == Status.ACTIVE]
    if not live:
        return _("The group has no instalments left to pay.")
    balance = format_money(add_up(standing.balance for standing in live), drafts[0].loan.currency)
    text = _("The group's principal balance is %(balance)s.") % {"balance": balance}
    coming = [row.due_on for each in live for row in each.state.rows[each.state.cleared :] if row.due_on > on]
    return f"{text} {_('Next due date')}: {min(coming):%d/%m/%Y}." if coming else text


def notes_of(drafts: Sequence[LoanDraft], changes: Sequence[Change], covers: Sequence[Cover]) -> Iterator[str]:
    first = changes[0].movement
    for cover in covers:
        loan = cover.movement.loan
        values = {"payer": cover.paid_by.name, "amount": format_money(cover.amount, loan.currency)}
        yield _("%(payer)s covered %(amount)s for %(member)s.") % {**values, "member": loan.member.name}
    yield from _left_owing(drafts, first.value_date)
    yield _outlook(drafts, first.value_date)
    yield from map(str, remarks(changes))
