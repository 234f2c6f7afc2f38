"""The loans' part of a joint receipt. See `ledger.joint`."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db.models import F, QuerySet
from django.utils.text import format_lazy
from django.utils.translation import gettext as _, gettext_lazy
from djmoney.money import Money

from formulas.events import Effect, Intent
from formulas.money import ZERO, add_up, itf
from formulas.position import due
from formulas.quotes import payoff
from ledger.joint import Offset, Part, Payable, refusals_of
from ledger.models import Channel, Receipt
from ledger.orders import Order
from ledger.posting import ReceiptLine
from loans.booking.draft import Change, LoanDraft, lock_loans, with_parties
from loans.booking.receipt_lines import items_of, notes_of, recast_notes
from loans.booking.save import save_changes
from loans.models import Loan
from loans.selectors import debts_of
from loans.services.confirmations import confirm_amounts, confirm_recasts, hear_later_choice
from loans.services.corrections import recovery_of
from loans.services.excusing import excuse_dues
from loans.services.payments import Tender, stage_payment
from loans.services.reversal import stage_reversal
from loans.tasks import queue_papers
from products.pricing.taxes import itf_rate_on


def payables(member_id: int, currency: str, today: date) -> list[Payable]:
    return [
        Payable(loan.number, loan.product.name, loan.get_absolute_url(), fallen, days_late)
        for loan, fallen, days_late, _written_off in debts_of(member_id, today)
        if loan.status == Loan.Status.ACTIVE and loan.currency == currency
    ]


def _drafts(loans: QuerySet[Loan], *, lock: bool) -> list[LoanDraft]:
    """In the order of `loans`."""
    if not lock:
        return [LoanDraft(loan) for loan in with_parties(loans)]
    ids = list(loans.values_list("pk", flat=True))
    locked = lock_loans(ids)
    return [locked[pk] for pk in ids]


def _part(changes: Sequence[Change], items: Iterable[ReceiptLine]) -> Part:
    def save(receipt: Receipt) -> None:
        save_changes([(change, receipt) for change in changes])
        queue_papers(changes)

    notes = [format_lazy("{}: {}", each.draft.loan.number, note) for each in changes for note in notes_of(each)]
    return Part([line for change in changes for line in change.lines], list(items), notes, save)


def stage_part(order: Order, amounts: Mapping[str, Decimal], *, lock: bool) -> Part:
    changes, itf_rate = [], itf_rate_on(order.today)
    for draft in _drafts(Loan.objects.filter(number__in=list(amounts)).order_by("pk"), lock=lock):
        with refusals_of(draft.loan.number):
            tender = Tender(on=order.today, amount=amounts[draft.loan.number])
            changes.append(stage_payment(draft, tender, channel=order.channel, itf_rate=itf_rate))
            if changes[-1].movement.effect == Effect.PREPAYMENT:
                raise ValidationError(
                    _("That much is a prepayment. Take it on the loan's page, where the client chooses.")
                )
    if lock:
        confirm_amounts(order, "", [(change, amounts[change.draft.loan.number]) for change in changes])
    items = (item._replace(detail=change.draft.loan.number) for change in changes for item in items_of(change))
    return _part(changes, items)


def _owed(draft: LoanDraft, today: date) -> Decimal:
    standing = draft.standing
    if standing.written_off is not None:
        return standing.left_to_recover
    return ZERO if standing.closed_on else payoff(standing.state, today).total


def _due(draft: LoanDraft, today: date) -> Decimal:
    """With its ITF. All of a written-off loan is due."""
    standing = draft.standing
    fallen = due(standing.state, today).total if standing.written_off is None else standing.left_to_recover
    return fallen + itf(fallen, standing.state.terms.tax_rate(itf_rate_on(today)))


def _offset(draft: LoanDraft, funds: Decimal, today: date) -> Change:
    """The ITF comes out of the funds too."""
    rate, owed = itf_rate_on(today), _owed(draft, today)
    borne = draft.standing.state.terms.tax_rate(rate)
    tax = itf(funds, borne)
    # What is left after the tax can itself fall a step of the tax lower.
    tried = (owed, funds - itf(funds - tax, borne), funds - tax)
    amount = next(each for each in tried if each + itf(each, borne) <= funds)
    if draft.standing.written_off is not None:
        return draft.add(recovery_of(draft, amount, today))
    tender = Tender(on=today, amount=amount, intent=Intent.PAYOFF if amount == owed else "")
    return stage_payment(draft, tender, channel=Channel.ACCOUNT, itf_rate=rate)


def stage_offset(order: Order, member_id: int, funds: Money, *, lock: bool) -> Offset:
    live = Loan.objects.filter(member=member_id, status__in=[Loan.Status.ACTIVE, Loan.Status.WRITTEN_OFF])
    drafts = _drafts(live.order_by(F("next_due_on").asc(nulls_first=True), "pk"), lock=lock)
    changes, owing, left = [], {}, funds.amount
    dues = [_due(each, order.today) if each.loan.currency == funds.currency.code else ZERO for each in drafts]
    for place, draft in enumerate(drafts):
        # No loan is prepaid with what another one needs for its arrears.
        share = max(min(left, dues[place]), left - add_up(dues[place + 1 :]))
        if share and draft.loan.currency == funds.currency.code and _owed(draft, order.today):
            changes.append(_offset(draft, share, order.today))
            left -= changes[-1].money
        if owed := _owed(draft, order.today):
            owing[draft.loan.number] = Money(owed, draft.loan.currency)
    items = [
        ReceiptLine(label, -amount, change.draft.loan.number)
        for change in changes
        for label, amount in (
            (gettext_lazy("Set against the loan"), change.movement.amount),
            ("ITF", change.movement.itf),
        )
        if amount
    ]
    return Offset(_part(changes, items) if changes else None, owing)


def stage_undoing(order: Order, receipt: Receipt, reason: str) -> Part | None:
    places = list(receipt.loan_movements.order_by("loan", "-sequence").values_list("loan", "sequence"))
    if not places:
        return None
    drafts = lock_loans(pk for pk, _sequence in places)
    hear_later_choice(order, drafts.values())
    changes = [stage_reversal(drafts[pk], sequence) for pk, sequence in places]
    confirm_recasts(order, changes)

    def save(reversal: Receipt) -> None:
        save_changes([(change, reversal) for change in changes], reason)
        excuse_dues(list(drafts))

    return Part([line for change in changes for line in change.lines], [], list(recast_notes(changes)), save)
