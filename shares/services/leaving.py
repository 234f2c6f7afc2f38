"""A member leaves: her share capital pays her debts, and she gets the rest."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _
from djmoney.money import Money

from core.access import COUNTER, require
from core.confirming import confirm
from core.models import Authorization
from core.money import format_money, format_rate
from formulas.money import ITF_STEP
from ledger.joint import Part, lending_kind
from ledger.models import Receipt
from ledger.orders import Order, already_posted, check_reason, use_grant_for
from shares.booking.draft import check_active, load_account, stage
from shares.booking.save import money_of, post_parts, posting_of
from shares.models import CURRENCY, Movement, ShareAccount
from shares.selectors import returns_in_the_year

Status = ShareAccount.Status
CAUSES = (Status.RESIGNED, Status.EXCLUDED, Status.DECEASED)


class Settlement(NamedTuple):
    """`owing` is what she still owes afterwards, by loan."""

    parts: list[Part]
    owing: Mapping[str, Money]
    warnings: list[str]


def _listed(owing: Mapping[str, Money]) -> str:
    return ", ".join(f"{format_money(debt.amount, debt.currency.code)} ({number})" for number, debt in owing.items())


def _warnings(order: Order, capital: Decimal, owing: Mapping[str, Money]) -> Iterator[str]:
    if owing:
        yield _("The share capital does not cover the debts. Still owed: %(debts)s.") % {"debts": _listed(owing)}
    year = returns_in_the_year(order.today)
    if capital and year.returned + capital > year.limit:
        figures = {"returned": year.returned + capital, "limit": year.limit, "capital": year.capital}
        yield _(
            "With this, %(returned)s of share capital is returned this year. That passes the limit of %(limit)s, "
            "which is %(rate)s of %(capital)s."
        ) % {
            "rate": format_rate(year.percentage),
            **{name: format_money(each, CURRENCY) for name, each in figures.items()},
        }


def stage_leaving(order: Order, account: ShareAccount, cause: str, reason: str = "", *, lock: bool) -> Settlement:
    check_active(account)
    if cause not in CAUSES:
        raise ValidationError({"cause": _("Choose one.")})
    capital = account.balance
    offset = lending_kind().stage_offset(order, account.member_id, Money(capital, CURRENCY), lock=lock)
    account.status, account.left_on = cause, order.today
    own = stage(Movement(account=account, kind=Movement.Kind.LEAVING, value_date=order.today, amount=-capital), reason)
    parts = [own, *([offset.part] if offset.part else [])]
    # The ITF goes in steps, so one step can be left over beside a debt in soles.
    if offset.owing and -money_of(parts) > ITF_STEP:
        message = _("Share capital is in soles, and cannot pay these debts. Collect them first: %(debts)s.")
        raise ValidationError(message % {"debts": _listed(offset.owing)})
    return Settlement(parts, offset.owing, list(_warnings(order, capital, offset.owing)))


@transaction.atomic
def leave(*, order: Order, account: ShareAccount, cause: str, reason: str) -> Receipt:
    require(order.staff, *COUNTER)
    check_reason(reason)
    account = load_account(account.pk, lock=True)
    order = order.asking("leaving", account.pk, cause)
    if repeated := already_posted(order):
        return repeated
    parts, owing, warnings = stage_leaving(order, account, cause, reason, lock=True)
    if warnings:
        token = f"leaving:{money_of(parts):f}:{len(warnings)}"
        confirm(order.confirmed, token, " ".join(warnings), _("I have seen it. Go ahead."))
    details = [
        (_("Member"), account.member.name),
        *((str(item.label), format_money(item.amount, CURRENCY)) for part in parts for item in part.items),
        (_("To pay out"), format_money(-money_of(parts), CURRENCY)),
    ]
    needs = _("Only a supervisor can settle a member who leaves.")
    use_grant_for(order, Authorization.Kind.PAYING_OUT, account, needs, *details)
    why = {Status.RESIGNED: "renuncia", Status.EXCLUDED: "exclusión", Status.DECEASED: "fallecimiento"}[Status(cause)]
    notes = [f"Retiro por {why}. Motivo: {reason}", *([f"Queda por pagar: {_listed(owing)}."] if owing else [])]
    return post_parts(posting_of(order, account, Receipt.Kind.LEAVING, parts, order.today, notes), parts)
