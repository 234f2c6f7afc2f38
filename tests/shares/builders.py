from datetime import date
from decimal import Decimal

from core.models import Institution
from shares.models import Bylaws, ShareAccount
from shares.services.admission import admit
from shares.services.collecting import collect
from shares.services.leaving import leave
from tests.ledger.builders import by_transfer
from tests.members.builders import make_member


def make_cooperative(**rules):
    """Admission takes a fee of 15 and a first 50. Then 20 a month, of which two months may be owed."""
    Institution.objects.update(is_cooperative=True)
    paid = {"admission_fee": Decimal(15), "first_contribution": Decimal(50), "monthly_contribution": Decimal(20)}
    Bylaws.objects.update_or_create(since=date(2020, 1, 1), defaults={**paid, "months_allowed": 2, **rules})


def admitted(staff, member=None, on=None, order=None):
    member = member or make_member(staff.branch)
    receipt = admit(order=order or by_transfer(staff), member=member, on=on, reason="Registro tardío")
    return ShareAccount.objects.get(pk=receipt.subject_id)


def take(staff, account, amounts, order=None, on=None):
    """`amounts` is her contribution alone, or amounts by contract."""
    amounts = amounts if isinstance(amounts, dict) else {account: amounts}
    by_number = {contract.number: Decimal(amount) for contract, amount in amounts.items()}
    receipt = collect(order=order or by_transfer(staff), account=account, amounts=by_number, on=on, reason="Tardío")
    for contract in amounts:
        contract.refresh_from_db()
    return receipt


def settle(staff, account, cause="resigned", order=None):
    receipt = leave(order=order or by_transfer(staff), account=account, cause=cause, reason="Carta del socio")
    account.refresh_from_db()
    return receipt
