"""Officers' portfolios, members' identities, and the files that move money."""

from datetime import date

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from core.models import Role, Staff
from core.organization.branches import update_branch
from core.typed.fields import new_key
from imports import tasks
from ledger.models import Receipt
from loans.models import Loan
from members.models import Member
from tests.controls.acting import ask, decide, ticked, url
from tests.groups.builders import FIRST_DUE, live_cycle, meet
from tests.imports.files import LOANS, MEMBERS, as_csv, imported, send, with_column
from tests.loans.builders import make_loan, pay
from tests.members.builders import make_member
from tests.products.builders import catalogue_product, make_savings_product
from tests.savings.builders import fresh, make_account
from tests.support import TODAY, make_staff, page_text, pdf_text


def hand_over(client, **fields):
    sent = {name: each.pk for name, each in fields.items()} | {"reason": "Cambio de zona"}
    asked = client.post(reverse("desk:hand_over"), sent)
    assert "Pasan a" in page_text(asked)
    return client.post(reverse("desk:hand_over"), sent | ticked(asked), follow=True)


def test_a_branch_closes_only_once_its_contracts_have_moved(supervisor, administrator, other_branch, client_of):
    north = make_staff("norte", other_branch, Role.SUPERVISOR)
    loan, account, cycle = make_loan(north), make_account(north, "10"), live_cycle(north)
    Staff.objects.filter(pk=north.pk).update(branch=supervisor.branch)
    closing = {"staff": administrator, "branch": other_branch, "name": "Norte", "address": "", "is_active": False}
    with pytest.raises(ValidationError, match="Créditos: 4"):
        update_branch(**closing)
    refused = client_of(supervisor).post(
        reverse("desk:hand_over"), {"branch": other_branch.pk, "to": supervisor.pk, "reason": "x"}
    )
    assert "branch" in refused.context["form"].errors
    Staff.objects.filter(pk=supervisor.pk).update(covers_all_branches=True)
    assert "Créditos: 1; Grupos: 1" in page_text(hand_over(client_of(supervisor), branch=other_branch, to=supervisor))
    assert not update_branch(**closing).is_active
    assert {each.branch for each in (*Loan.objects.all(), *Member.objects.all(), fresh(account))} == {supervisor.branch}
    pay(supervisor, loan, TODAY, "100")
    meet(supervisor, cycle, FIRST_DUE, "141.00")


def test_an_officer_chases_their_own_arrears_and_sees_a_broken_promise(
    supervisor, credit_officer, client_of, set_today
):
    set_today(date(2026, 2, 20))
    member = make_member(supervisor.branch, phone="987 654 321", address="Jr. Falso 1", district="Comas")
    own, others = make_loan(supervisor, member=member), make_loan(supervisor)
    hand_over(client_of(supervisor), branch=supervisor.branch, member=member, to=credit_officer)
    client = client_of(credit_officer)
    home = client.get("/")
    assert "tel:987654321" in home.text
    assert "5 días de atraso" in page_text(home)
    assert others.member.name not in page_text(home)
    promise = {"key": new_key(), "kind": "call", "note": "Cobra el lunes", "promised_on": "23/2/26", "promised": "500"}
    client.post(url("follow_up", own), promise)
    assert "Prometió S/ 500.00" in page_text(client.get("/"))
    assert "Jr. Falso 1" in pdf_text(client.get(reverse("loans:route")).getvalue())
    set_today(date(2026, 2, 24))
    assert "Incumplió: S/ 500.00" in page_text(client_of(credit_officer).get("/"))
    pay(supervisor, own, date(2026, 2, 23), "500")
    assert "Cumplió: S/ 500.00" in page_text(client_of(credit_officer).get("/"))


def details_of(member, **changes):
    names = ("kind", "document_type", "document_number", "given_names", "first_surname", "second_surname")
    return {name: getattr(member, name) for name in names} | changes


def test_a_change_of_identity_takes_a_reason_and_a_supervisor(teller, supervisor, client_of, controls):
    controls()
    member, client = make_account(teller).member, client_of(teller)
    page = reverse("members:edit", args=[member.pk])
    assert client.post(page, details_of(member, phone="987654321", birth_date="5/1/85")).status_code == 302
    changed = details_of(member, document_number="99555555", given_names="Otra", birth_date="6/1/85")
    assert "Indique por qué cambia" in page_text(client.post(page, changed))
    request = ask(client, page, changed | {"reason": "Error al registrar"})
    assert Member.objects.get().document_number == member.document_number
    assert f"{member.document_number} → 99555555" in page_text(client_of(supervisor).get(request.get_absolute_url()))
    decide(client_of(supervisor), request)
    member.refresh_from_db()
    assert (member.document_number, member.birth_date) == ("99555555", date(1985, 1, 6))


def test_a_likely_duplicate_is_asked_about(teller, client_of):
    twin = make_member(teller.branch, birth_date=date(1985, 1, 5))
    sent = details_of(twin, document_number="99777777", birth_date="05/01/1985", sex="female", district="Comas")
    asked = client_of(teller).post(reverse("members:new"), sent)
    assert (twin.document in page_text(asked), Member.objects.count()) == (True, 1)
    page = page_text(client_of(teller).post(reverse("members:new"), sent | ticked(asked), follow=True))
    assert "Sexo Femenino" in page


@pytest.mark.parametrize(
    ("written", "read"),
    [(("M", "F"), ["male", "female"]), (("M", "H"), ["female", "male"]), (("Mujer", "2"), ["female", ""])],
)
def test_a_file_of_members_brings_their_new_details(supervisor, written, read):
    rows = with_column(with_column(MEMBERS, "Sexo", *written), "Estado civil", "CASADA", "Conviviente")
    imported(
        supervisor, "members", with_column(with_column(rows, "Distrito", "Comas", ""), "Ocupación", "Costurera", "")
    )
    first, second = Member.objects.order_by("pk")
    assert [first.sex, second.sex] == read
    assert (first.marital_status, second.marital_status, first.district, first.occupation) == (
        "married",
        "partnered",
        "Comas",
        "Costurera",
    )


@pytest.mark.parametrize("kind", ["payment_orders", "savings"])
def test_an_administrator_prepares_a_file_of_money_and_a_supervisor_confirms_it(
    administrator, supervisor, controls, django_capture_on_commit_callbacks, kind
):
    controls()
    account = make_account(supervisor, product=make_savings_product(name="Libre"))
    rows = {
        "payment_orders": [["Cuenta", "Emisor", "Referencia", "Monto"], [account.number, "ONP", "1", "50000.00"]],
        "savings": [
            ["Cuenta", "DNI", "Producto", "Saldo"],
            ["C-1", account.member.document_number, "Libre", "50000.00"],
        ],
    }
    with django_capture_on_commit_callbacks(execute=True):
        batch = tasks.upload(staff=administrator, kind=kind, filename="datos.csv", content=as_csv(rows[kind]))
    with pytest.raises(ValidationError, match="debe confirmarlo un supervisor"):
        tasks.confirm(staff=administrator, batch=batch)
    with django_capture_on_commit_callbacks(execute=True):
        tasks.confirm(staff=supervisor, batch=batch)
    assert Receipt.objects.get().amount == 50000


def test_history_cannot_overpay_a_loan_today(administrator):
    for code in ("convenio", "mi-casita"):
        catalogue_product(code)
    imported(administrator, "members", MEMBERS)
    imported(administrator, "loans", [LOANS[0], [*LOANS[1][:7], "12/10/2026", "12/11/2026", ""]])
    rows = [["Crédito", "Fecha", "Monto"], [Loan.objects.earliest("pk").legacy_code, "21/12/2026", "20000.00"]]
    (problem,) = send(administrator, "payments", rows).problems
    assert "no es historial" in str(problem)


def test_the_loans_of_someone_who_has_left_are_on_a_supervisors_page(supervisor, manager, client_of):
    loan = make_loan(manager)
    Staff.objects.filter(pk=manager.pk).update(is_active=False)
    assert manager.full_name in page_text(client_of(supervisor).get("/"))
    assert loan.member.name in page_text(client_of(supervisor).get(reverse("loans:arrears"), {"officer": manager.pk}))
    assert loan.member.name in page_text(client_of(supervisor).get(reverse("loans:arrears")))
