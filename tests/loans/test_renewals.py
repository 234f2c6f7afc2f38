from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse as url

from core.typed.fields import new_key
from loans.models import Loan
from loans.services.renewals import cost_to_pay_off
from tests.loans.builders import approved_loan, make_loan, paper_text, pay, reverse
from tests.reports.reading import rows_of
from tests.support import TODAY, page_text

pytestmark = pytest.mark.usefixtures("books_agree")
ON = date(2026, 2, 1)


@pytest.fixture
def earlier(supervisor):
    first = make_loan(supervisor, amount=Decimal(2000))
    return [first, make_loan(supervisor, first.product, first.member, amount=Decimal(3000))]


def renew(supervisor, earlier, **terms):
    return make_loan(supervisor, earlier[0].product, earlier[0].member, pays_off=earlier, disbursed_on=ON, **terms)


def statuses():
    return list(Loan.objects.order_by("pk").values_list("status", flat=True))


def test_one_receipt_pays_the_earlier_loans_and_hands_over_the_rest(supervisor, client_of, earlier):
    left = Decimal("9999.50") - sum(cost_to_pay_off(loan, ON) for loan in earlier)
    movement = renew(supervisor, earlier).movements.get()
    assert (statuses(), movement.receipt.amount) == (["paid", "paid", "active"], -left)
    client = client_of(supervisor)
    assert f"Usted recibe S/ {left:,}" in paper_text(client, "summary", movement)
    assert f"Cancelado con {movement.loan.number}" in page_text(client.get(earlier[0].get_absolute_url()))
    assert rows_of(client, "disbursements", "Entregado", since="01/02/2026", until="01/02/2026") == [(str(left),)]
    reverse(supervisor, movement.receipt)
    assert statuses() == ["active", "active", "approved"]


def test_it_must_cover_them_and_be_the_same_members(supervisor, earlier):
    with pytest.raises(ValidationError, match="Preste más"):
        renew(supervisor, earlier, amount=Decimal(5000))
    with pytest.raises(ValidationError, match="no es un crédito individual vigente de este socio"):
        make_loan(supervisor, earlier[0].product, pays_off=earlier)
    assert statuses() == ["active", "active"]


def test_the_application_offers_the_members_loans_and_asks_about_difficulty(supervisor, client_of, earlier):
    client, page, (first, second) = client_of(supervisor), url("loans:apply"), earlier
    pay(supervisor, second, TODAY)
    offered = page_text(client.get(page, {"member": first.member_id}))
    assert (first.number in offered, second.number in offered) == (True, False)
    typed = {"member": first.member_id, "product": first.product_id, "amount": "6000", "currency": "PEN"}
    typed |= {"installments": "12", "disbursed_on": "21/12/2026", "pays_off": first.pk, "key": new_key()}
    assert "Queda por entregar" in page_text(client.post(page, typed, headers={"HX-Request": "true"}))
    assert "Responda sí o no" in page_text(client.post(page, typed))
    assert "debe sustentarse" in page_text(client.post(page, {**typed, "in_difficulty": "yes"}))
    saved = client.post(page, {**typed, "in_difficulty": "yes", "refinancing_reason": "Robo"}, follow=True)
    assert f"Renueva {first.number} Motivo de la refinanciación Robo" in page_text(saved)


def test_the_applications_box_adds_up_to_what_is_left(supervisor, client_of, earlier):
    first = earlier[0]
    loan = approved_loan(supervisor, first.product, first.member, pays_off=[first], disbursed_on=TODAY)
    cost, text = cost_to_pay_off(first, TODAY), page_text(client_of(supervisor).get(loan.get_absolute_url()))
    assert "Crédito nuevo 10,000.00 ITF retenido −0.50" in text
    assert f"−{cost:,} Queda por entregar S/ {Decimal('9999.50') - cost:,}" in text
