"""A teller asks a supervisor for a past date, on each form that has one."""

from datetime import timedelta

import pytest
from django.urls import reverse

from tests.controls.acting import ask, by_bank, decide, url
from tests.groups.builders import live_cycle
from tests.groups.screens import Meeting
from tests.loans.builders import approved_loan, make_loan
from tests.savings.builders import make_account
from tests.support import TODAY, page_text

YESTERDAY = f"{TODAY - timedelta(1):%d/%m/%Y}"
REASON_BOX = 'type="text" name="reason"'


@pytest.mark.parametrize(
    ("page", "operation", "fields"),
    [
        ("pay", "Pago de crédito", {"amount": "100.00", "on": YESTERDAY}),
        ("disburse", "Desembolso", {"disbursed_on": YESTERDAY}),
    ],
)
def test_on_a_loan_the_reason_is_asked_for_and_then_the_supervisor(
    teller, supervisor, client_of, page, operation, fields
):
    loan = make_loan(supervisor) if page == "pay" else approved_loan(supervisor, disbursed_on=TODAY)
    client, address, sent = client_of(teller), url(page, loan), by_bank(**fields)
    assert REASON_BOX not in client.get(address).text
    assert REASON_BOX in client.post(address, sent).text
    sent["reason"] = "Llegó ayer"
    request = ask(client, address, sent)
    assert f"Operación {operation} Titular {loan.member.name}" in page_text(decide(client_of(supervisor), request))
    assert client.post(address, sent).url.startswith("/comprobantes/")
    assert loan.movements.latest("sequence").value_date == TODAY - timedelta(1)


def test_a_meeting_asks_for_the_reason_too(teller, supervisor, client_of):
    meeting = Meeting(client_of(teller), live_cycle(supervisor))
    meeting.type({0: "10.00", 1: "10.00", 2: "10.00"}, on=YESTERDAY)
    assert REASON_BOX in meeting.confirm(channel="transfer", reference="OP-1").text


def test_the_supervisor_is_told_whose_account_it_is_and_which_way_the_money_goes(teller, supervisor, client_of):
    account = make_account(supervisor, "300")
    sent = by_bank(amount="50", on=YESTERDAY, reason="Llegó ayer")
    request = ask(client_of(teller), reverse("savings:withdraw", args=[account.pk]), sent)
    assert request.details[:2] == [["Operación", "Retiro"], ["Titular", account.member.name]]
