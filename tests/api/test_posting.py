"""Asking what is owed, and posting it, as a bank would."""

from datetime import date, timedelta
from decimal import Decimal
from functools import partial

import pytest
from django.db import OperationalError

from api.views import loans as loan_views
from ledger.models import JournalLine, Receipt
from tests.api.conftest import faults
from tests.deposits.builders import make_deposit
from tests.loans.builders import approved_loan, make_loan
from tests.racing import refusals_in_race
from tests.savings.builders import fresh, make_account, undo
from tests.support import TODAY, page_text, pdf_text

TEN = {"amount": "10.00", "reference": "OP-77"}


@pytest.fixture
def loan(supervisor, set_today):
    """Loan A, with its first instalment ten days late."""
    set_today(date(2026, 2, 25))
    return make_loan(supervisor)


def test_a_member_is_found_with_her_contracts(bank, supervisor, loan):
    account = make_account(supervisor, "250.50", member=loan.member)
    deposit = make_deposit(supervisor, member=loan.member)
    found = bank.get("members", document=loan.member.document_number).json()
    assert found["name"] == loan.member.name
    assert [(each["kind"], each["number"], each["balance"], each["due"]) for each in found["contracts"]] == [
        ("loan", loan.number, "10000.00", "589.33"),
        ("account", account.number, "250.50", None),
        ("term_deposit", deposit.number, "1000.00", None),
    ]
    assert faults(bank.get("members", document="09999999"), 404) == ["document"]
    assert faults(bank.get("members", document="20123456789")) == faults(bank.get("members")) == ["document"]


def test_what_is_due_is_previewed_posted_and_printed(bank, loan, teller, client_of):
    address = f"loans/{loan.number}"
    owed = bank.get(address).json()
    assert (owed["days_late"], owed["tea"], len(owed["schedule"])) == (10, "40.00", 24)
    assert owed["due"] == {
        **{"principal": "288.68", "interest": "293.98", "charges": "0.00"},
        **{"overdue_interest": "5.47", "moratory": "1.20", "total": "589.33"},
    }
    payment = {"amount": owed["next_payment"]["amount"], "reference": "OP-77"}
    preview = bank.post(f"{address}/payments/preview", payment).json()
    assert not Receipt.objects.filter(kind="payment").exists()

    response = bank.post(f"{address}/payments", payment, "k1")
    paid = response.json()
    assert (response.status_code, paid["total"], paid["items"]) == (201, preview["total"], preview["items"])
    after = bank.get(address).json()
    assert (after["balance"], after["due"]["total"]) == (preview["balance"], "0.00")
    assert [row["status"] for row in after["schedule"][:1]] == ["paid"]
    assert JournalLine.objects.get(entry__receipt__number=paid["receipt"], account="bank").amount == Decimal("589.33")
    assert bank.get(f"receipts/{paid['receipt']}").json() | {"same_reference": None} == paid
    assert "OP-77" in pdf_text(bank.get(f"receipts/{paid['receipt']}/pdf").content)
    assert "582.66" in pdf_text(bank.get(f"{address}/plan").content)
    assert "API · Banco" in page_text(client_of(teller).get(f"/comprobantes/{paid['receipt']}/"))


def test_the_payoff_that_is_quoted_pays_the_loan_off(bank, loan):
    payoff = bank.get(f"loans/{loan.number}").json()["payoff"]
    paid = bank.post(f"loans/{loan.number}/payments", TEN | {"amount": payoff["amount"]}, "k").json()
    assert (paid["kind"], paid["total"], payoff["itf"]) == ("payoff", payoff["total"], "0.50")
    after = bank.get(f"loans/{loan.number}").json()
    assert (after["status"], after["balance"], after["payoff"]) == ("paid", "0.00", None)
    assert "no debe nada" in bank.post(f"loans/{loan.number}/payments", TEN, "k2").json()["detail"]


def test_more_than_the_payoff_is_posted_only_if_it_is_meant(bank, loan):
    address, slip = f"loans/{loan.number}/payments", TEN | {"amount": "58933"}
    assert faults(bank.post(f"{address}/preview", slip)) == faults(bank.post(address, slip, "k")) == ["amount"]
    assert bank.post(address, slip | {"intent": "payoff"}, "k").json()["kind"] == "payoff"
    loan.refresh_from_db()
    assert loan.owed_to_client > 48_000


def test_a_prepayment_follows_the_clients_choice(bank, loan):
    asked = TEN | {"amount": "5000", "reduce": "installment"}
    assert bank.post(f"loans/{loan.number}/payments", asked, "k").json()["kind"] == "prepayment"
    rows = bank.get(f"loans/{loan.number}").json()["schedule"]
    assert len(rows) == 24
    assert Decimal(rows[5]["total"]) < 400


def test_a_key_posts_once_even_after_midnight(bank, caller, loan, supervisor, set_today):
    address = f"loans/{loan.number}/payments"
    first = bank.post(address, TEN, "k")
    set_today(date(2026, 2, 26))
    again = bank.post(address, TEN | {"amount": "10"}, "k")
    assert (again.status_code, again.json()) == (201, first.json())
    assert faults(bank.post(address, TEN | {"amount": "11.00"}, "k"), 409) == ["Idempotency-Key"]
    assert faults(bank.post(f"accounts/{make_account(supervisor).number}/deposits", TEN, "k"), 409) == [
        "Idempotency-Key"
    ]
    assert Receipt.objects.filter(kind="payment").count() == 1

    assert caller().post(address, TEN, "k").json()["same_reference"] == first.json()["receipt"]
    reversal = undo(supervisor, Receipt.objects.get(number=first.json()["receipt"]))
    assert bank.post(address, TEN, "k").json()["reversed_by"] == reversal.number


@pytest.mark.django_db(transaction=True)
def test_one_key_sent_twice_at_once_posts_once(bank, loan):
    answers = []
    send = partial(bank.post, f"loans/{loan.number}/payments", TEN, "k")
    refusals_in_race(*[lambda: answers.append(send().json()["receipt"])] * 2)
    assert answers == [Receipt.objects.get(kind="payment").number] * 2


@pytest.mark.parametrize(
    ("body", "field"),
    [
        *(
            (TEN | {"amount": each}, "amount")
            for each in (10, 10.5, "1,000.00", "-5", "0", "1.234", "1e3", "10\n", None)
        ),
        (TEN | {"amount": "999999999999"}, "amount"),
        *((TEN | {"reference": each}, "reference") for each in ("", "  ", "a\x00b", "x" * 61, "\ud800", None)),
        ({"amount": "10.00"}, "reference"),
        (TEN | {"intent": "payoff"}, "amount"),
        (TEN | {"reduce": "plazo"}, "reduce"),
        (TEN | {"on": "2026-02-01"}, "on"),
    ],
)
def test_a_bad_payment_names_its_field_and_posts_nothing(body, field, bank, loan):
    assert faults(bank.post(f"loans/{loan.number}/payments", body, "k")) == [field]
    assert loan.movements.count() == 1


def test_every_other_failure_is_a_problem_too(bank, loan, supervisor, monkeypatch):
    address = f"loans/{loan.number}/payments"
    assert faults(bank.post(address, TEN)) == ["Idempotency-Key"]
    assert faults(bank.post(address, "{amount", "k"), 400) == ["body"]
    assert faults(bank.post(address, [], "k"))
    assert faults(bank.post(address, TEN | {"reference": "x" * 3_000_000}, "k"), 413) == ["body"]
    assert faults(bank.post("loans/1/payments", TEN, "k"), 404) == ["number"]
    assert faults(bank.post(f"loans/{approved_loan(supervisor).number}/payments", TEN, "k")) == ["number"]
    assert faults(bank.get(address), 405) == faults(bank.get("nada"), 404) == faults(bank.get(""), 404) == []
    assert "required" in bank.post(address, {}, "k", **{"Accept-Language": "en-US"}).json()["detail"]
    for failure, status in ((OperationalError("locked"), 503), (KeyError("secret"), 500)):

        def fail(failure=failure, **asked):
            raise failure

        monkeypatch.setattr(loan_views, "take_payment", fail)
        response = bank.post(address, TEN, "k")
        assert faults(response, status) == []
        assert "secret" not in response.text


def test_a_deposit_is_previewed_posted_and_listed(bank, supervisor):
    account = make_account(supervisor, "100", itf_exempt=False)
    address, asked = f"accounts/{account.number}", TEN | {"amount": "2000"}
    preview = bank.post(f"{address}/deposits/preview", {"amount": "2000"}).json()
    assert (preview["total"], preview["itf"], preview["balance"]) == ("2000.00", "0.10", "2099.90")
    posted = [bank.post(f"{address}/deposits", asked, "k").json() for _twice in range(2)]
    assert posted[0] == posted[1]
    assert fresh(account).balance == Decimal("2099.90")
    last = bank.get(address).json()["movements"][-1]
    assert (last["amount"], last["balance"], last["receipt"]) == ("2000.00", "2099.90", posted[0]["receipt"])
    assert bank.get(address, until=TODAY - timedelta(1)).json()["movements"] == []
    assert faults(bank.get(address, since="2030-01-01")) == faults(bank.get(address, since="ayer")) == ["since"]
