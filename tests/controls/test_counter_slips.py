"""Slips at the counter. A loan is S/ 10,000 at 40% from 15/01/2026, with instalments of 582.66."""

import re
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from core.typed.fields import AmountField, DateField, TimeField
from ledger.cash import cash_held
from ledger.models import Receipt
from loans.models import Loan
from members.models import NameWord
from tests.controls.acting import at_the_till, by_bank, ticked, url
from tests.groups.builders import (
    FIRST_DUE,
    SECOND_DUE,
    approved_cycle,
    disburse,
    live_cycle,
    meet,
    members_of,
)
from tests.groups.screens import Meeting
from tests.ledger.builders import by_transfer, in_cash, open_till
from tests.loans.builders import make_loan, pay, reverse as undo
from tests.members.builders import make_member
from tests.savings.builders import fresh, make_account
from tests.support import page_text, pdf_text

DUE = date(2026, 2, 15)


@pytest.fixture
def loan(supervisor, set_today):
    set_today(DUE)
    return make_loan(supervisor)


@pytest.mark.parametrize("method", [at_the_till, by_bank])
def test_a_missing_decimal_point_does_not_pay_a_loan_off(loan, teller, client_of, method):
    open_till(teller)
    client, sent = client_of(teller), method(amount="58266", on="15/02/2026")
    for _enter in range(2):
        asked = client.post(url("pay", loan), sent)
        assert "Sí: el cliente está cancelando" in page_text(asked)
    assert client.post(url("pay", loan), {**sent, **ticked(asked), "amount": "58267"}).status_code == 200
    assert loan.movements.count() == 1
    assert client.post(url("pay", loan), {**sent, **ticked(asked)}).status_code == 302
    assert Loan.objects.get().status == "paid"


def test_the_same_slip_at_a_meeting_is_asked_about(supervisor, teller, client_of, set_today):
    cycle = live_cycle(supervisor)
    set_today(FIRST_DUE)
    open_till(teller)
    meeting = Meeting(client_of(teller), cycle)
    meeting.type({0: "14100"})
    asked = meeting.confirm()
    assert "Escribió S/ 14,100.00" in page_text(asked)
    assert meeting.confirm(**ticked(asked)).status_code == 302


def test_the_key_to_pay_opens_the_most_overdue_loan(loan, supervisor, teller, client_of, set_today):
    set_today(DUE + timedelta(128))
    make_loan(supervisor, member=loan.member, disbursed_on=date(2026, 6, 1))
    page = client_of(teller).get(loan.member.get_absolute_url()).text
    link = re.search(r'<a[^>]*aria-keyshortcuts="P"[^>]*>', page)[0]
    assert url("pay", loan) in link


def test_a_late_loans_badge_gives_its_arrears(loan, teller, client_of, set_today):
    set_today(DUE + timedelta(128))
    heading = re.search(r"<h1.*?</h1>", client_of(teller).get(loan.get_absolute_url()).text, re.DOTALL)[0]
    assert "128 días de atraso" in heading
    assert "Vigente" not in heading


def test_a_prepayment_after_the_days_instalment_shows_what_this_money_paid(loan, supervisor):
    pay(supervisor, loan, DUE, "582.66")
    receipt = pay(supervisor, loan, DUE, "5000.00", reduce="term")
    assert [(item["label"], item["amount"]) for item in receipt.items if item["label"] != "ITF"] == [
        ("Capital", "5000.00")
    ]


def test_a_reference_used_twice_is_named_and_exported(loan, supervisor, client_of):
    first = pay(supervisor, loan, DUE, "582.66", order=by_transfer(supervisor, reference="BCP-881"))
    client, other = client_of(supervisor), make_loan(supervisor)
    sent = by_bank(amount="582.66", on="15/02/2026", reference="bcp-881")
    warning = f"ya figura en el comprobante {first.number}"
    assert warning in page_text(client.post(url("pay", other), sent, headers={"HX-Request": "true"}))
    assert warning in page_text(client.post(url("pay", other), sent, follow=True))
    exported = client.get(reverse("ledger:receipts"), {"export": "csv"})
    assert "BCP-881" in exported.getvalue().decode("utf-8-sig")


def test_a_meeting_has_one_figure_on_every_page(supervisor, teller, client_of, set_today):
    cycle = live_cycle(supervisor)
    meet(supervisor, cycle, FIRST_DUE, ["141.00", "141.00", "0"])
    set_today(SECOND_DUE)
    client = client_of(teller)
    asked = sum(map(Decimal, Meeting(client, cycle).amounts))
    assert asked > 4 * 141
    for page in ("/", cycle.get_absolute_url()):
        assert f"S/ {asked}" in page_text(client.get(page))


def test_each_share_of_a_cash_disbursement_is_in_coins_and_is_signed_for(supervisor, client_of):
    open_till(supervisor)
    receipt = disburse(supervisor, approved_cycle(supervisor), order=in_cash(supervisor))
    assert (receipt.amount, cash_held(receipt.till)["PEN"]) == (Decimal("-2999.85"), 47000)
    text = pdf_text(client_of(supervisor).get(reverse("ledger:receipt_pdf", args=[receipt.number])).getvalue())
    assert text.count("1,000.00") >= 3
    assert "Recibí conforme" in text


@pytest.mark.parametrize(
    ("field", "typed", "meant"),
    [
        (AmountField(), "5,000", "5000.00"),
        (AmountField(), "15,000", "15000.00"),
        (DateField(), "5/1/27", "2027-01-05"),
        (TimeField(), "3 pm", "15:00:00"),
        (TimeField(), "3:30 p. m.", "15:30:00"),
    ],
)
def test_what_is_typed_is_read_as_a_peruvian_means_it(field, typed, meant):
    read = field.clean(typed)
    assert (f"{read:.2f}" if isinstance(read, Decimal) else str(read)) == meant


@pytest.mark.parametrize("typed", ["582.655", "1.234"])
def test_three_decimals_are_refused(typed):
    with pytest.raises(ValidationError):
        AmountField().clean(typed)


def test_search_finds_a_phone_and_a_short_receipt_number(loan, supervisor, client_of):
    member = make_member(supervisor.branch, phone="+51 987 654 321 / 01 555 0000")
    receipt = Receipt.objects.get()
    # Test members have a serial number in their names, which "1-1" could match too.
    NameWord.objects.all().delete()
    wanted = {"987654321": member, "987 654 321": member, "1-1": receipt, "001-1": receipt}
    for text, found in wanted.items():
        assert client_of(supervisor).get(reverse("desk:search"), {"q": text}).url == found.get_absolute_url()


def test_a_meeting_takes_savings_and_attendance(supervisor, teller, client_of, set_today):
    cycle = live_cycle(supervisor)
    set_today(FIRST_DUE)
    saver, away, other = members_of(cycle.group)
    account, till, client = make_account(teller, member=saver), open_till(teller), client_of(teller)
    meeting = Meeting(client, cycle)
    fields = {f"saves-{saver.pk}": "20", f"absent-{away.pk}": "on"}
    assert "Total a cobrar S/ 443.00" in page_text(meeting.type(**fields))
    assert "S/ 443.00" in str(meeting.confirm(tendered="430").context["form"].errors).replace("\xa0", " ")
    assert "no tiene una cuenta de ahorros" in page_text(meeting.confirm(tendered="450", **{f"saves-{other.pk}": "5"}))
    assert fresh(account).balance == 0
    sent_to = meeting.confirm(**{f"saves-{other.pk}": ""}).url
    assert meeting.confirm().url == sent_to
    assert (fresh(account).balance, cash_held(till)["PEN"]) == (20, 50443)
    assert "Vuelto S/ 7.00" in page_text(client.get(sent_to))
    assert "El grupo entregó S/ 450.00 en efectivo" in page_text(client.get(sent_to))
    assert f"16/11/2022 2 {away.name}" in page_text(client.get(cycle.get_absolute_url()))
    assert f"absent-{away.pk}" in Meeting(client, cycle).values
    undo(supervisor, Receipt.objects.latest("pk"))
    assert (fresh(account).balance, cash_held(till)["PEN"]) == (0, 50000)
