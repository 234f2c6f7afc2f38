"""Income and expenses that belong to no contract, such as a photocopy or a taxi fare."""

from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _, gettext_noop

from core.access import COUNTER, require
from core.models import Authorization
from core.trail import audit
from ledger.cash import check_coins
from ledger.journal import BookingLine
from ledger.models import Channel, LedgerAccount, Receipt
from ledger.orders import Order, already_posted, use_grant_for
from ledger.posting import Posting, ReceiptLine, post


@transaction.atomic
def post_sundry(*, order: Order, currency: str, amount: Decimal, concept: str, party: str) -> Receipt:
    """A positive amount is income. `party` is who pays or is paid."""
    require(order.staff, *COUNTER)
    if order.channel == Channel.CASH:
        check_coins({currency: amount}, "amount")
    order = order.asking("sundry", currency, amount, concept, party)
    if repeated := already_posted(order):
        return repeated
    if amount < 0:
        use_grant_for(order, Authorization.Kind.PAYING_OUT, order.staff.branch, _("An expense needs a supervisor."))
    account = LedgerAccount.SUNDRY_INCOME if amount > 0 else LedgerAccount.SUNDRY_EXPENSES
    receipt = post(
        Posting(
            order=order,
            kind=Receipt.Kind.INCOME if amount > 0 else Receipt.Kind.EXPENSE,
            value_date=order.today,
            currency=currency,
            amount=amount,
            lines=[BookingLine(account, -amount, detail=concept[:60])],
            subject=order.staff.branch,
            holder=party,
            items=[ReceiptLine(concept, abs(amount))],
        )
    )
    posted = {"currency": currency, "amount": amount, "reason": concept}
    audit.record(order.staff, gettext_noop("Posted a sundry income or expense"), receipt, after=posted)
    return receipt
