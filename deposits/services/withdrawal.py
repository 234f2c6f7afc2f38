"""Hand a deposit back at the counter: early, on the day that it matures, or afterwards."""

from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from core.access import COUNTER, require
from core.confirming import confirm
from core.money import format_money
from deposits.booking.draft import Change, DepositDraft, load_drafts
from deposits.booking.save import post_changes
from deposits.models import Movement, TermDeposit
from deposits.services.opening import itf_rate_for
from formulas.dates import ONE_DAY
from ledger.contracts import claims_on
from ledger.models import Receipt
from ledger.orders import Order, already_posted, dated
from ledger.payouts import check_payout

Status = TermDeposit.Status


def check_not_pledged(deposit: TermDeposit, today: date) -> None:
    if loans := claims_on(deposit.number, today):
        message = _(
            "Deposit %(number)s is pledged for %(loans)s. It stays until that is paid, or a supervisor releases it."
        )
        raise ValidationError(message % {"number": deposit.number, "loans": ", ".join(loans)})


def stage_withdrawal(order: Order, draft: DepositDraft, on: date, reason: str = "") -> list[Change]:
    """What had fallen due before that day, and last the withdrawal."""
    deposit, due = draft.deposit, draft.catch_up(on - ONE_DAY, order.today)
    if draft.current is None or draft.current.status not in (Status.ACTIVE, Status.MATURED):
        message = _("Deposit %(number)s has already been paid out.")
        if due:
            message = _("Deposit %(number)s has matured, and the day close pays it into the holder's account.")
        raise ValidationError(message % {"number": deposit.number})
    standing = draft.standing
    if on < standing.moved_on:
        message = _("The deposit has movements up to %(day)s, so it cannot be taken out earlier.")
        raise ValidationError({"on": message % {"day": f"{standing.moved_on:%d/%m/%Y}"}})
    check_not_pledged(deposit, order.today)
    kind = Movement.Kind.CANCELLATION if on < standing.terms.matures_on else Movement.Kind.WITHDRAWAL
    assert standing.term.version is not None
    return [*due, draft.add(order, kind, on, itf_rate=itf_rate_for(order, standing.term.version, on), reason=reason)]


def _confirm_the_loss(change: Change) -> None:
    assert change.before is not None
    ended, currency = change.before.cancellation(change.movement.value_date), change.draft.deposit.currency
    question = _("Cancelling early returns %(pays)s before the ITF, and gives up %(lost)s of the agreed interest.")
    figures = {"pays": format_money(ended.pays, currency), "lost": format_money(ended.lost, currency)}
    confirm(
        change.order.confirmed, f"early:{ended.pays:f}", question % figures, _("The holder knows, and wants to cancel.")
    )


@transaction.atomic
def withdraw_deposit(*, order: Order, deposit: TermDeposit, on: date | None = None, reason: str = "") -> Receipt:
    require(order.staff, *COUNTER)
    draft = load_drafts([deposit.pk], lock=True)[deposit.pk]
    order = order.asking("term withdrawal", deposit.pk, on)
    if repeated := already_posted(order):
        return repeated
    *due, change = stage_withdrawal(order, draft, *dated(order, Receipt.Kind.TERM_WITHDRAWAL, deposit, on, reason))
    if change.movement.kind == Movement.Kind.CANCELLATION:
        _confirm_the_loss(change)
    check_payout(order, deposit, draft.deposit.member, deposit.currency, -change.movement.money)
    return post_changes([*due, change])[-1]
