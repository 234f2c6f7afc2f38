from datetime import timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.db.models import Sum
from django.utils import timezone

from ledger.models import JournalLine, LedgerAccount
from ledger.reversal import reverse_receipt
from savings.models import SavingsAccount
from savings.selectors import accounts_behind
from savings.services import closing, counter
from savings.services.applications import Application
from savings.services.opening import open_account
from savings.verification import differences
from tests.ledger.builders import by_transfer
from tests.members.builders import make_member
from tests.products.builders import make_savings_product

REASON = "Registro tardío"


def make_account(staff, amount="0", *, product=None, member=None, on=None, **details):
    """An account in soles at 4%, exempt from the ITF, opened today. Only a supervisor can give a past `on`."""
    for name in details.keys() & {"plan_amount", "goal_amount"}:
        details[name] = Decimal(details[name])
    application = Application(
        member=member or (details["linked"].member if details.get("linked") else make_member(staff.branch)),
        product=product or make_savings_product(),
        on=on or timezone.localdate(),
        amount=Decimal(amount),
        **{"currency": "PEN", "itf_exempt": True, **details},
    )
    return open_account(order=by_transfer(staff), application=application, reason=REASON)


def move(staff, account, amount, on=None, order=None):
    """A deposit, or a withdrawal if negative."""
    amount = Decimal(amount)
    service = counter.deposit if amount > 0 else counter.withdraw
    return service(order=order or by_transfer(staff), account=account, amount=abs(amount), on=on, reason=REASON)


def undo(staff, receipt):
    return reverse_receipt(order=by_transfer(staff), receipt=receipt, reason="Error de digitación")


def close_through(day):
    ids = list(accounts_behind(day).values_list("pk", flat=True))
    closing.close_accounts(ids=ids, day=day, today=day + timedelta(days=1))


def fresh(account):
    return SavingsAccount.objects.get(pk=account.pk)


def refusal(action, *args, **kwargs):
    """The field that a service refuses, and its message."""
    with pytest.raises(ValidationError) as raised:
        action(*args, **kwargs)
    ((field, errors),) = raised.value.update_error_dict({}).items()
    return field, errors[0].messages[0].replace("\xa0", " ")


def amounts(account, kind):
    return [str(each.amount) for each in account.movements.filter(kind=kind).order_by("value_date", "pk")]


def assert_books_agree():
    """Every account can be worked out again from its movements, and the journal holds its balance."""
    accounts = list(SavingsAccount.objects.all())
    assert list(differences([account.pk for account in accounts])) == []
    owed = dict(
        JournalLine.objects.filter(account=LedgerAccount.SAVINGS).values_list("contract").annotate(Sum("amount"))
    )
    assert {each.number: -owed.get(each.number, 0) for each in accounts} == {
        each.number: each.balance for each in accounts
    }
