"""The search box, and the member's page that it leads to."""

from datetime import date

import pytest
from django.urls import reverse

from ledger.models import Receipt
from tests.loans.builders import make_loan
from tests.members.builders import make_member
from tests.products.builders import make_product
from tests.savings.builders import make_account
from tests.support import page_text


@pytest.fixture
def rosa(branch):
    return make_member(branch, document_number="04512873", given_names="Rosa", first_surname="Cóndor")


def test_a_single_match_opens_at_once(client_of, teller, supervisor, rosa):
    loan = make_loan(supervisor, member=rosa)
    receipt, account = Receipt.objects.get(), make_account(supervisor, member=rosa)
    counter = client_of(teller)
    wanted = {"04512873": rosa, "CONDOR rosa": rosa, "cr-1": loan, account.number: account, receipt.number: receipt}
    for typed, found in wanted.items():
        assert counter.get(reverse("desk:search"), {"q": typed}).url == found.get_absolute_url(), typed


@pytest.mark.parametrize("typed", ["<script>x</script>", "%", "_", "\0", "9" * 500, "CR-" + "9" * 40, "' OR 1=1 --"])
def test_odd_text_finds_nobody(client_of, teller, rosa, typed):
    response = client_of(teller).get(reverse("desk:search"), {"q": typed})
    assert response.context["hits"] == []
    assert "<script>x" not in response.text


def test_a_members_page_never_adds_two_currencies(client_of, teller, supervisor, rosa, set_today):
    set_today(date(2026, 2, 25))
    make_loan(supervisor, member=rosa)
    make_loan(supervisor, make_product(moratory=None), rosa, currency="USD", disbursed_on=date(2026, 2, 20))
    make_account(supervisor, "250", member=rosa)
    page = page_text(client_of(teller).get(rosa.get_absolute_url()))
    assert all(figure in page for figure in ("S/ 589.33", "S/ 10,000.00", "US$ 10,000.00", "S/ 250.00"))
    assert "20,000.00" not in page
