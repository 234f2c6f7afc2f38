"""Open deposits, at the counter or from another system."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from core.access import COUNTER, require
from core.models import Authorization, Branch, Role
from core.money import format_rate
from core.numbering import take_numbers
from deposits.booking.draft import Change, DepositDraft
from deposits.booking.save import post_changes, set_columns
from deposits.models import Movement, TermDeposit
from deposits.services.instructions import check_account, check_instructions
from formulas.dates import ONE_DAY
from ledger.contracts import paying_kind
from ledger.models import Channel, Receipt
from ledger.orders import Order, already_posted, check_not_future, dated, use_grant_for
from members.models import Member
from products.models import Product, TariffVersion
from products.pricing.deposits import DepositOffer, DepositRequest, price_deposit, version_for
from products.pricing.taxes import itf_rate_on

SERIES = "term-deposit"


@dataclass(frozen=True, kw_only=True)
class DepositApplication:
    """`account_id` is the holder's account that it pays into. One that moves in has `moved_in_on`."""

    member: Member
    product: Product
    request: DepositRequest
    at_maturity: TermDeposit.AtMaturity = TermDeposit.AtMaturity.PAY_OUT
    account_id: int | None = None
    moved_in_on: date | None = None
    branch: Branch | None = None
    old_code: str = ""


def itf_rate_for(order: Order, version: TariffVersion, on: date) -> Decimal:
    """Neither an imported balance nor money from or to the holder's own account bears it."""
    is_taxed = version.deposit.itf and order.channel not in (Channel.ACCOUNT, Channel.OPENING)
    return itf_rate_on(on) if is_taxed else Decimal(0)


def stage_opening(order: Order, asked: DepositApplication) -> tuple[Change, DepositOffer]:
    """Its deposit is not saved, and has no number."""
    request, is_moving_in = asked.request, asked.moved_in_on is not None
    on = asked.moved_in_on or request.opened_on
    check_not_future(on, order.today)
    version = version_for(asked.product, request.opened_on, historic=is_moving_in)
    offer = price_deposit(version, request, historic=is_moving_in)
    if on < request.opened_on:
        raise ValidationError({"opened_on": _("It cannot be after the date of the balance.")})
    if on > offer.terms.matures_on:
        message = _("It matured on %(day)s, before the date of the balance. Give the date of its last renewal.")
        raise ValidationError({"opened_on": message % {"day": f"{offer.terms.matures_on:%d/%m/%Y}"}})
    check_instructions(offer.terms, asked.at_maturity, asked.account_id)
    deposit = TermDeposit(
        old_code=asked.old_code,
        member=asked.member,
        product=asked.product,
        branch=asked.branch or order.staff.branch,
        currency=request.currency,
        opened_on=request.opened_on,
        opened_by=order.staff,
        account_id=asked.account_id,
        at_maturity=asked.at_maturity,
    )
    kind = Movement.Kind.MOVE_IN if is_moving_in else Movement.Kind.OPENING
    return DepositDraft(deposit, []).add(order, kind, on, offer=offer, itf_rate=itf_rate_for(order, version, on)), offer


def _post(openings: Sequence[Change], today: date) -> list[Receipt]:
    """With whatever has fallen due since. The openings' receipts come first."""
    deposits = [set_columns(change.draft) for change in openings]
    paying_kind().lock_all(
        {pk for each in openings for pk in (each.order.account_id, each.draft.deposit.account_id) if pk}
    )
    for deposit, number in zip(deposits, take_numbers(SERIES, len(deposits)), strict=True):
        deposit.number = f"PF-{number:06}"
        check_account(deposit, deposit.account_id)
    TermDeposit.objects.bulk_create(deposits)
    for change in openings:
        change.movement.deposit = change.draft.deposit
    due = [each for change in openings for each in change.draft.catch_up(today - ONE_DAY, today)]
    return post_changes([*openings, *sorted(due, key=lambda change: change.movement.value_date)])


@transaction.atomic
def open_deposit(*, order: Order, application: DepositApplication, reason: str = "") -> Receipt:
    require(order.staff, *COUNTER)
    take_numbers(SERIES, 0)  # It locks the series, so a form sent twice at once takes turns.
    asked = (application.member.pk, application.product.pk, application.at_maturity, application.account_id)
    order = order.asking("term deposit", *asked, *astuple(application.request))
    if repeated := already_posted(order):
        return repeated
    reason = dated(order, Receipt.Kind.TERM_OPENING, application.member, application.request.opened_on, reason)[1]
    change, offer = stage_opening(order, application)
    if offer.listed and offer.is_agreed:
        why = _("Only a supervisor can agree a rate. The tariff's is %(tea)s.") % {"tea": format_rate(offer.listed.tea)}
        use_grant_for(order, Authorization.Kind.AGREED_RATE, application.member, why)
    return _post([replace(change, reason=reason)], order.today)[0]


@transaction.atomic
def import_deposits(*, order: Order, applications: Sequence[DepositApplication]) -> list[TermDeposit]:
    """Against opening balances. Each one's key is the order's, with its place."""
    require(order.staff, Role.SUPERVISOR, Role.ADMINISTRATOR)
    take_numbers(SERIES, 0)
    orders = (replace(order, key=f"{order.key}-{place}", channel=Channel.OPENING) for place in range(len(applications)))
    openings = [stage_opening(own, asked)[0] for own, asked in zip(orders, applications, strict=True)]
    _post(openings, order.today)
    return [change.draft.deposit for change in openings]
