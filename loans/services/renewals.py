"""A new loan that pays off earlier ones of the same member, and hands over the rest."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from core.money import format_money
from formulas.events import Intent
from formulas.money import add_up, itf
from formulas.position import days_late
from formulas.quotes import payoff
from formulas.terms import LoanTerms
from ledger.models import Channel
from loans.booking.draft import Change, LoanDraft
from loans.booking.replay import Standing
from loans.models import Loan
from loans.services.payments import Tender, stage_payment
from products.models import Product
from products.pricing.taxes import itf_rate_on


def renewable(member_id: int) -> QuerySet[Loan]:
    live = Loan.objects.filter(member=member_id, status=Loan.Status.ACTIVE, product__kind=Product.Kind.LOAN)
    return live.select_related("product").order_by("pk")


def cost_to_pay_off(loan: Loan, on: date) -> Decimal:
    """With the ITF."""
    quote = payoff(Standing.stored_in(loan).state, on, itf_rate_on(on))
    return add_up((quote.total, quote.itf))


def check_covers(terms: LoanTerms, earlier: Sequence[Loan]) -> None:
    for loan in earlier:
        if loan.currency != terms.currency:
            message = _("Loan %(number)s is in another currency, so this one cannot pay it off.")
            raise ValidationError({"pays_off": message % {"number": loan.number}})
    needed = add_up(cost_to_pay_off(loan, terms.disbursed_on) for loan in earlier)
    needed += itf(terms.principal, terms.tax_rate())
    if needed > terms.received:
        message = _(
            "The payoffs of that day and the ITF on the disbursement take %(needed)s, which is more than this loan. "
            "Lend more, or collect the difference first."
        )
        raise ValidationError({"amount": message % {"needed": format_money(needed, terms.currency)}})


def check_renewable(member_id: int, earlier: Sequence[Loan]) -> None:
    allowed = set(renewable(member_id).values_list("pk", flat=True))
    for loan in earlier:
        if loan.pk not in allowed:
            message = _("Loan %(number)s is not a live individual loan of this member.")
            raise ValidationError({"pays_off": message % {"number": loan.number}})


def stage_payoffs(terms: LoanTerms, earlier: Sequence[LoanDraft]) -> list[Change]:
    """One that the client has paid off since the application is left alone."""
    on, unpaid = terms.disbursed_on, [draft for draft in earlier if draft.loan.status != Loan.Status.PAID]
    for draft in unpaid:
        if on < draft.standing.last_moved_on:
            message = _("The date cannot be before the last movement of loan %(number)s, on %(day)s.")
            values = {"number": draft.loan.number, "day": f"{draft.standing.last_moved_on:%d/%m/%Y}"}
            raise ValidationError({"disbursed_on": message % values})
    check_covers(terms, [draft.loan for draft in unpaid])
    tender = Tender(on=on, amount=None, intent=Intent.PAYOFF)
    return [stage_payment(draft, tender, channel=Channel.NONE, itf_rate=itf_rate_on(on)) for draft in unpaid]


def refinancing_details(payoffs: Sequence[Change]) -> dict[str, Any]:
    """What the new loan's class starts from."""
    return {
        "days_late": max((days_late(each.before.state, each.movement.value_date) for each in payoffs), default=0),
        "was_refinanced": any(each.before.refinanced_on for each in payoffs),
    }
