"""Pensions and subsidies. An order is known by its issuer and reference, and is never credited twice."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _

from core.access import COUNTER, require
from core.models import Role
from core.typed.text import fold
from ledger.models import Channel, Receipt
from ledger.orders import Order, already_posted, check_figure, check_not_future, dated
from savings.booking import rules
from savings.booking.draft import AccountsDraft
from savings.booking.save import Change, build_movement, post_changes
from savings.booking.tariffs import Tariffs
from savings.models import Movement, PaymentOrder, SavingsAccount, Scheme

ISSUER_LENGTH, REFERENCE_LENGTH = 80, 60


@dataclass(frozen=True, kw_only=True)
class Credit:
    """A payment order to credit, today unless `on` says otherwise."""

    account: SavingsAccount
    amount: Decimal
    issuer: str
    reference: str
    on: date | None = None

    @property
    def identity(self) -> str:
        """The same whatever the case, accents and spaces. "O.N.P." is "onp", and Excel turns 000123 into 123."""
        issuer, reference = (fold(part).replace(" ", "") for part in (self.issuer, self.reference))
        parts = issuer.replace(".", ""), reference.lstrip("0")
        return hashlib.sha256("\n".join(parts).encode()).hexdigest()

    @property
    def detail(self) -> str:
        return f"{self.issuer} {self.reference}"


def credited(credits: Iterable[Credit]) -> dict[str, Receipt]:
    """By identity, the receipts of those that have been credited already."""
    orders = PaymentOrder.objects.filter(identity__in=[credit.identity for credit in credits], is_reversed=False)
    return {order.identity: order.receipt for order in orders.select_related("receipt")}


def credit_problems(credits: Sequence[Credit], today: date) -> Iterator[tuple[int, ValidationError]]:
    """Each credit that would be refused, by its place in the list. One query."""
    receipts, seen = credited(credits), set()
    for place, credit in enumerate(credits):
        try:
            _check(credit, today)
            if receipt := receipts.get(credit.identity):
                message = _("This order was already credited, with receipt %(number)s.")
                raise ValidationError({"reference": message % {"number": receipt.number}})
            if credit.identity in seen:
                raise ValidationError({"reference": _("This order is in the batch twice.")})
        except ValidationError as refusal:
            yield place, refusal
        seen.add(credit.identity)


def _check(credit: Credit, today: date) -> None:
    check_figure("amount", credit.amount)
    rules.check_text("issuer", credit.issuer, ISSUER_LENGTH, required=True)
    rules.check_text("reference", credit.reference, REFERENCE_LENGTH, required=True)
    check_not_future(credit.on or today, today)
    rules.check_usable(credit.account, credit.on or today)
    if credit.account.scheme != Scheme.ON_DEMAND:
        message = _("Account %(number)s has a plan, so it receives no payment orders.")
        raise ValidationError({"account": message % {"number": credit.account.number}})


@transaction.atomic
def credit_payment_order(*, order: Order, credit: Credit, reason: str = "") -> Receipt:
    require(order.staff, *COUNTER)
    draft = AccountsDraft.lock([credit.account.pk])
    if repeated := already_posted(_asking(order, credit)):
        return repeated
    reason = dated(_asking(order, credit), Receipt.Kind.DEPOSIT, credit.account, credit.on, reason)[1]
    return _post(draft, [order], [credit], reason)[0]


@transaction.atomic
def credit_payment_orders(*, order: Order, credits: Sequence[Credit], reason: str = "") -> list[Receipt]:
    """A batch of up to a few thousand, whole or not at all. Each receipt's key is the order's, with its place."""
    require(order.staff, Role.SUPERVISOR, Role.ADMINISTRATOR)
    draft = AccountsDraft.lock({credit.account.pk for credit in credits})
    return _post(draft, [replace(order, key=f"{order.key}-{place}") for place in range(len(credits))], credits, reason)


def _asking(order: Order, credit: Credit) -> Order:
    return order.asking("payment order", credit.account.pk, credit.amount, credit.identity, credit.on)


def build_credit(order: Order, credit: Credit, tariffs: Tariffs | None = None) -> Movement:
    kind, on = Movement.Kind.PAYMENT_ORDER, credit.on or order.today
    movement = build_movement(credit.account, kind, credit.amount, on, order=order, tariffs=tariffs)
    movement.detail = credit.detail
    return movement


def _post(draft: AccountsDraft, orders: Sequence[Order], credits: Sequence[Credit], reason: str) -> list[Receipt]:
    if not credits:
        return []
    credits = [replace(credit, account=draft.accounts[credit.account.pk]) for credit in credits]
    for _place, refusal in credit_problems(credits, orders[0].today):
        raise refusal
    tariffs = Tariffs(credit.account.product_id for credit in credits)
    changes = []
    for order, credit in zip(orders, credits, strict=True):
        from_issuer = replace(_asking(order, credit), channel=Channel.TRANSFER, reference=credit.reference)
        movement = build_credit(from_issuer, credit, tariffs)
        why = reason if movement.value_date < order.today else ""
        changes.append(Change(from_issuer, movement, why))
    receipts = post_changes(draft, changes, orders[0].today)
    try:
        PaymentOrder.objects.bulk_create(
            PaymentOrder(receipt=receipt, issuer=credit.issuer, reference=credit.reference, identity=credit.identity)
            for credit, receipt in zip(credits, receipts, strict=True)
        )
    except IntegrityError as error:
        message = _("This order has just been credited to another account.")
        raise ValidationError({"reference": message}) from error
    return receipts


def stage_credit(order: Order, draft: AccountsDraft, account: SavingsAccount, on: date, credit: Credit) -> Change:
    for _place, refusal in credit_problems([credit], order.today):
        raise refusal
    return Change(order, build_credit(order, credit))
