from datetime import date
from decimal import Decimal

import pytest

from loans.services.corrections import write_off
from tests.controls.acting import at_the_till, url
from tests.groups.screens import HTMX
from tests.ledger.builders import by_transfer, open_till
from tests.loans.builders import make_loan, pay
from tests.support import page_text

pytestmark = pytest.mark.usefixtures("books_agree")


@pytest.fixture
def lost(supervisor):
    loan = make_loan(supervisor)
    write_off(order=by_transfer(supervisor), loan=loan, reason="Incobrable")
    return loan


def test_a_recovery_shows_its_itf_and_the_change_before_it_posts(teller, client_of, lost):
    open_till(teller)
    client, sent = client_of(teller), at_the_till(amount="3,257.94", tendered="3,300")
    preview = page_text(client.post(url("recover", lost), sent, headers=HTMX))
    for line in ("0.15", "Total por recibir S/ 3,258.09", "En efectivo S/ 3,258.00", "Vuelto S/ 42.00"):
        assert line in preview
    assert lost.movements.count() == 2
    client.post(url("recover", lost), sent)
    assert lost.movements.latest("sequence").receipt.change == Decimal("42.00")


def test_its_preview_names_what_is_wrong(teller, client_of, lost):
    def preview(**fields):
        return page_text(client_of(teller).post(url("recover", lost), at_the_till(**fields), headers=HTMX))

    assert "Monto: Debe ser mayor que cero y no pasar de" in preview(amount="99,000")
    assert "Efectivo recibido:" in preview(amount="100", tendered="50")


def test_a_refund_shows_the_cash_to_hand_over(supervisor, client_of):
    loan = make_loan(supervisor, amount=Decimal(1000))
    pay(supervisor, loan, date(2026, 1, 15), "1020.03")
    preview = page_text(client_of(supervisor).post(url("refund", loan), at_the_till(), headers=HTMX))
    assert "Total a entregar S/ 20.03" in preview
    assert "En efectivo S/ 20.10" in preview
