"""Term deposits in one line, through the real services. Whoever posts on a past date must be a supervisor."""

from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from itertools import count

from django.utils import timezone

from closing.tasks import close_days
from deposits.models import TermDeposit
from deposits.services.opening import DepositApplication, open_deposit
from deposits.services.withdrawal import withdraw_deposit
from products.catalogue import ENTRIES, load_entry
from products.catalogue.entry import SampleProduct
from products.models import Product
from products.pricing.deposits import DepositRequest
from tests.ledger.builders import by_transfer
from tests.members.builders import make_member
from tests.products.builders import catalogue_product
from tests.support import TODAY

_numbers = count(1)


def day(offset):
    return TODAY + timedelta(offset)


def make_deposit_product(*later, withdrawn_on=None, **conditions):
    """Plazo Fijo with other conditions. `later` are pairs of a date and the TEA that every cell has from then."""
    (first,), number = ENTRIES["plazo-fijo"].versions, next(_numbers)
    first = replace(first, conditions=replace(first.conditions, **conditions))
    versions = [first]
    for since, tea in later:
        teas = dict.fromkeys(("tea", "lowest_tea", "highest_tea"), Decimal(tea))
        rates = tuple(replace(each, **teas) for each in first.conditions.rates)
        versions.append(replace(first, effective_from=since, conditions=replace(first.conditions, rates=rates)))
    fields = {"code": f"plazo-{number}", "name": f"Plazo {number}", "kind": "deposit", "withdrawn_on": withdrawn_on}
    return load_entry(SampleProduct(fields, versions), staff=None, approved_at=timezone.now())


def make_deposit(staff, amount="1000.00", days=360, *, account=None, member=None, product=None, order=None, **terms):
    """By default S/ 1,000 for 360 days at 5.90%, opened today and paid out at the counter."""
    at_maturity = terms.pop("at_maturity", "pay_out")
    terms = {"currency": "PEN", "opened_on": timezone.localdate(), **terms}
    application = DepositApplication(
        member=member or (account.member if account else make_member(staff.branch)),
        product=product or Product.objects.filter(code="plazo-fijo").first() or catalogue_product("plazo-fijo"),
        request=DepositRequest(amount=Decimal(amount), days=days, **terms),
        at_maturity=at_maturity,
        account_id=account and account.pk,
    )
    receipt = open_deposit(order=order or by_transfer(staff), application=application, reason="Registro tardío")
    return TermDeposit.objects.get(pk=receipt.subject_id)


def take_out(staff, deposit, order=None, **dating):
    receipt = withdraw_deposit(order=order or by_transfer(staff), deposit=deposit, **dating)
    deposit.refresh_from_db()
    return receipt


def close_until(set_today, today, *records):
    """Move the clock, close through the day before, and refresh some records."""
    set_today(today)
    assert close_days(through=today - timedelta(1)).failed == 0
    for record in records:
        record.refresh_from_db()


def history(deposit):
    standing = deposit.movements.filter(reversed_by=None)
    return [(each.kind, (each.value_date - TODAY).days, str(each.principal), str(each.interest)) for each in standing]


def items(receipt):
    return [(item["label"], item["amount"]) for item in receipt.items]
