from concurrent.futures import ThreadPoolExecutor
from datetime import date
from decimal import Decimal
from threading import Barrier

import pytest
from django.core.exceptions import ValidationError
from django.db import connection

from ledger.models import Receipt
from loans.services.disbursements import disburse
from loans.services.payments import Tender, take_payment
from loans.verification import differences
from tests.ledger.builders import by_transfer
from tests.loans.builders import approved_loan, make_loan
from tests.support import TODAY

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture(autouse=True)
def _papers_wait(monkeypatch):
    monkeypatch.setattr("loans.tasks.queue", lambda *job: None)


def at_once(request):
    """What each of two simultaneous requests gave: a receipt or a refusal."""
    start = Barrier(2)

    def attempt(_browser):
        start.wait()
        try:
            return request()
        except ValidationError as refusal:
            return refusal
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        return {type(result) for result in pool.map(attempt, range(2))}


def test_one_of_two_disbursements_succeeds(supervisor):
    loan = approved_loan(supervisor)
    results = at_once(lambda: disburse(order=by_transfer(supervisor), loan=loan, disbursed_on=TODAY))
    assert results == {Receipt, ValidationError}
    assert (loan.schedules.count(), list(differences([loan.pk]))) == (1, [])


def test_one_of_two_prepayments_succeeds(supervisor):
    loan = make_loan(supervisor, disbursed_on=date(2026, 12, 1))
    tender = Tender(on=TODAY, amount=Decimal(2000), reduce="term")
    results = at_once(lambda: take_payment(order=by_transfer(supervisor), loan=loan, tender=tender, seen=loan.revision))
    assert results == {Receipt, ValidationError}
    assert (loan.schedules.count(), list(differences([loan.pk]))) == (2, [])
