"""Admission, good standing, the certificate and the padrón."""

import io
from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse
from openpyxl import load_workbook

from core.confirming import NeedsConfirming
from core.models import Institution
from shares.good_standing import standing_of
from shares.services.bylaws import set_bylaws, set_delegate
from tests.ledger.builders import by_transfer
from tests.loans.builders import approved_loan, make_loan, pay
from tests.members.builders import make_firm, make_member
from tests.reports.reading import rows_of
from tests.savings.builders import refusal, undo
from tests.shares.builders import admitted, make_cooperative, settle, take
from tests.support import TODAY, page_text, pdf_text

pytestmark = pytest.mark.usefixtures("books_agree")
COMPLETE = {"address": "Jr. Uno 1", "phone": "900000001", "email": "socia@ejemplo.example"}


@pytest.fixture(autouse=True)
def _cooperative(institution):
    make_cooperative()


def test_admission_gives_a_number_and_keeps_the_fee_apart_from_her_capital(teller):
    member, order = make_member(teller.branch), by_transfer(teller)
    (account,) = {admitted(teller, member, order=order) for _time in range(2)}
    lines = dict(account.movements.get().receipt.entry.lines.values_list("account", "amount"))
    assert (account.number, account.admitted_on) == ("SO-000001", TODAY)
    assert lines == {"bank": 65, "share_capital": -50, "admission_fees": -15}
    assert "SO-000001" in refusal(admitted, teller, member)[1]


def test_only_a_cooperative_admits(teller):
    Institution.objects.update(is_cooperative=False)
    assert "Solo una cooperativa" in refusal(admitted, teller)[1]


@pytest.mark.parametrize(
    ("paid", "months", "due", "is_good"),
    [("0.01", 4, "99.99", False), ("39.99", 3, "60.01", False), ("40", 2, "60", True), ("130", 0, "0", True)],
)
def test_contributions_cover_the_months_in_order(supervisor, paid, months, due, is_good):
    account = admitted(supervisor, on=date(2026, 7, 31))
    take(supervisor, account, paid)
    standing = standing_of(account.member_id, TODAY)
    assert (*standing.arrears, not standing.faults) == (months, Decimal(due), is_good)


def test_a_new_monthly_contribution_does_not_reach_back(supervisor, administrator):
    account = admitted(supervisor, on=date(2026, 9, 1))
    set_bylaws(staff=administrator, today=TODAY, monthly_contribution=Decimal(35))
    assert standing_of(account.member_id, TODAY).arrears.due == 20 + 20 + 35


def test_a_low_balance_or_a_late_loan_counts_if_the_rules_say_so_and_on_any_day(supervisor):
    account = admitted(supervisor, on=date(2026, 1, 2))
    take(supervisor, account, "240", on=date(2026, 1, 2))
    loan = make_loan(supervisor, member=account.member)
    assert standing_of(account.member_id, TODAY).faults == []
    make_cooperative(least_balance=Decimal(300), days_late_allowed=30)
    assert len(standing_of(account.member_id, TODAY).faults) == 2
    pay(supervisor, loan, TODAY)
    days = (date(2026, 3, 17), date(2026, 3, 18), TODAY)
    assert [len(standing_of(account.member_id, each).faults) for each in days] == [1, 2, 1]


def test_an_application_shows_who_is_not_in_good_standing(supervisor, client_of):
    behind, client = admitted(supervisor, on=date(2026, 7, 1)).member, client_of(supervisor)
    warning = "No está hábil. Debe 4 meses de aportes."
    assert warning in page_text(client.get(reverse("loans:apply"), {"member": behind.pk}))
    assert warning in page_text(client.get(approved_loan(supervisor, member=behind).get_absolute_url()))
    assert "solo presta a sus socios" in page_text(client.get(approved_loan(supervisor).get_absolute_url()))


def test_an_admission_is_reversed_only_while_nothing_follows_it(supervisor):
    account = admitted(supervisor)
    admission, contribution = account.movements.get().receipt, take(supervisor, account, "20")
    assert "hizo aportes después" in refusal(undo, supervisor, admission)[1]
    undo(supervisor, contribution)
    undo(supervisor, admission)
    assert admitted(supervisor, account.member).number == "SO-000002"


def test_coming_back_depends_on_how_she_left(supervisor):
    resigned, excluded, deceased = accounts = [admitted(supervisor) for _each in range(3)]
    leavings = [settle(supervisor, *each) for each in zip(accounts, ("resigned", "excluded", "deceased"), strict=True)]
    assert admitted(supervisor, resigned.member).is_active
    assert "volvió a ingresar" in refusal(undo, supervisor, leavings[0])[1]
    with pytest.raises(NeedsConfirming, match="excluyó"):
        admitted(supervisor, excluded.member, order=by_transfer(supervisor, confirmed=frozenset()))
    assert "fallecimiento" in refusal(admitted, supervisor, deceased.member)[1]


def test_the_certificate_has_one_year_and_says_how_it_differs_from_a_deposit(supervisor, client_of):
    account, client = admitted(supervisor, on=date(2025, 11, 3)), client_of(supervisor)
    take(supervisor, account, "30")
    undo(supervisor, take(supervisor, account, "999"))
    text = pdf_text(client.get(reverse("shares:certificate", args=[account.pk, 2026])).content)
    assert [each for each in ("S/ 50.00", "30.00 80.00", "no son depósitos") if each not in text] == []
    assert "999" not in text.replace(account.member.document, "")
    assert client.get(reverse("shares:certificate", args=[account.pk, 2024])).status_code == 404
    assert rows_of(client, "shares", "Aportes", on="31/12/2025") == [("50.00",)]


def test_the_padron_has_the_regulators_columns_with_the_incomplete_first(supervisor, compliance, client_of):
    whole = admitted(
        supervisor, make_member(supervisor.branch, given_names="=Ana", document_number="00000019", **COMPLETE)
    )
    set_delegate(staff=supervisor, account=whole, is_delegate=True)
    admitted(supervisor, make_firm(supervisor.branch, phone="900000002"))
    admitted(supervisor, on=date(2026, 7, 1))
    settle(supervisor, admitted(supervisor))
    client = client_of(compliance)
    assert "Falta: dirección, correo" in page_text(client.get(reverse("shares:padron")))

    def rows(**asked):
        content = b"".join(client.get(reverse("shares:padron"), {"export": "xlsx", **asked}).streaming_content)
        return list(load_workbook(io.BytesIO(content)).active.values)

    headings, firm, person = rows()
    assert (
        " ".join(headings)
        == "CSOCIO TID NID NCL CONDSOCIO CODOFICINA OFICINA FINGRESO APORTES DIRECCIÓN TELÉFONO CORREO"
    )
    assert firm[:2] == ("SO-000002", 6)
    assert person[:7] == ("SO-000001", 1, "00000019", "Ejemplo Ficticia =Ana", 2, "001", "Central")
    assert (person[7].date(), *person[8:]) == (TODAY, 50, *COMPLETE.values())
    assert [row[0] for row in rows(on="30/09/2026")[1:]] == ["SO-000003"]
