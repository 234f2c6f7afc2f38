"""From an application to its promissory note."""

from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from core.models import Role, Staff
from core.typed.fields import new_key
from groups.models import Cycle
from groups.selectors import loans_of
from loans.models import Loan
from loans.services import dossier
from tests.controls.acting import by_bank, url
from tests.groups.builders import (
    applied_cycle,
    make_group,
)
from tests.groups.screens import Inputs, address
from tests.loans.builders import make_loan, paper_text
from tests.members.builders import make_member
from tests.products.builders import (
    make_product,
    with_later_tariff,
)
from tests.reports.reading import rows_of
from tests.savings.builders import make_account
from tests.support import TODAY, make_staff, page_text


@pytest.fixture
def apply(credit_officer, client_of, controls):
    """As the officer, through the page. Gives the loan, or the page if it was refused."""
    controls()

    def applied(product=None, member=None, staff=credit_officer, page=None, **changes):
        fields = {
            "amount": "10,000",
            "currency": "PEN",
            "installments": "24",
            "insurance_consent": "yes",
            "key": new_key(),
        }
        fields |= {"product": (product or make_product()).pk, "member": (member or make_member(staff.branch)).pk}
        fields["disbursed_on"] = f"{timezone.localdate():%d/%m/%Y}"
        response = client_of(staff).post(page or reverse("loans:apply"), fields | changes)
        return Loan.objects.get(number=response.url.split("/")[2]) if response.status_code == 302 else response

    return applied


def now(loan):
    return Loan.objects.get(pk=loan.pk)


def test_the_approver_sees_debts_arrears_savings_guarantees_and_the_rate(supervisor, client_of, set_today, request):
    set_today(date(2026, 6, 23))
    late, other = make_loan(supervisor), make_loan(supervisor)
    make_account(supervisor, "321.50", member=late.member)
    dossier.add_guarantor(staff=supervisor, loan=other, member=late.member, today=TODAY)
    loan = request.getfixturevalue("apply")(member=late.member, tea="20", income="1,500", expenses="900")
    text = page_text(client_of(supervisor).get(loan.get_absolute_url()))
    for seen in (
        f"{late.number} está atrasado. Días: 128",
        f"Avala el crédito {other.number}",
        "S/ 321.50",
        "La TEA es 20.00%",
        "Las cuotas superan",
    ):
        assert seen in text


def test_a_minor_cannot_borrow_alone_or_in_a_group(apply, supervisor):
    child = make_member(supervisor.branch, birth_date=date(2015, 5, 5))
    assert "es menor de edad" in page_text(apply(member=child))
    with pytest.raises(ValidationError, match="menor de edad"):
        applied_cycle(
            supervisor, make_group(supervisor, members=[child, *(make_member(child.branch) for _ in range(2))])
        )


def test_nobody_approves_their_own_application_unless_it_is_allowed(apply, supervisor, client_of, controls):
    loan, boss = apply(staff=supervisor), client_of(supervisor)
    assert "debe aprobarla otra persona" in page_text(boss.post(url("approve", loan)))
    assert "debe aprobarla otra persona" in page_text(boss.post(address("approve", applied_cycle(supervisor))))
    controls(forbids_own_approval=False)
    boss.post(url("approve", loan))
    assert now(loan).status == "approved"


def test_an_approver_may_approve_less_and_up_to_their_limit(apply, supervisor, client_of):
    Staff.objects.filter(pk=supervisor.pk).update(approves_up_to_pen=8000)
    loan, boss = apply(), client_of(supervisor)
    assert "puede aprobar hasta S/ 8,000.00" in page_text(boss.post(url("approve", loan)))
    assert "S/ 10,000.00 solicitados" in page_text(boss.post(url("approve", loan), {"amount": "12,000"}))
    assert "puede aprobar hasta" in page_text(boss.post(url("approve", loan), {"amount": "9,000"}))
    assert now(loan).amount.amount == 10000
    boss.post(url("approve", loan), {"amount": "8,000"})
    assert (now(loan).status, now(loan).amount.amount, now(loan).amount_asked) == ("approved", 8000, 10000)


def test_terms_that_differ_from_the_approved_ones_go_back(apply, supervisor, teller, client_of):
    loan, counter = apply(), client_of(teller)
    client_of(supervisor).post(url("approve", loan))
    sent = by_bank(disbursed_on="21/12/2026", first_due_on="21/07/2027")
    assert "se permiten 7" in page_text(counter.post(url("disburse", loan), sent))
    assert counter.post(url("disburse", loan), sent | {"first_due_on": "25/01/2027"}).status_code == 302


def test_an_edit_undoes_the_approval_and_a_stale_page_approves_nothing(apply, supervisor, client_of):
    loan, boss = apply(), client_of(supervisor)
    boss.post(url("approve", loan))
    edited = apply(loan.product, loan.member, page=url("edit", loan), amount="20,000")
    assert (edited.number, edited.status, edited.amount.amount) == (loan.number, "applied", 20000)
    assert "acaba de cambiar" in page_text(boss.post(url("approve", loan), {"seen": loan.revision}))


def test_a_cover_added_after_the_approval_is_not_taken_as_consented(
    apply, supervisor, teller, client_of, controls, set_today
):
    life, extra = (
        {"code": "desgravamen", "basis": "fixed", "amount": "10.00"},
        {"code": "sepelio", "basis": "fixed", "amount": "12.00"},
    )
    tariffs = (make_product(charges=each, optional=["desgravamen", "sepelio"]) for each in ([life], [life, extra]))
    product = with_later_tariff(*tariffs, date(2026, 1, 15))
    set_today(date(2026, 1, 14))
    loan = apply(product)
    client_of(supervisor).post(url("approve", loan))
    set_today(date(2026, 1, 15))
    counter = client_of(teller)
    assert "Sepelio es nuevo y opcional" in page_text(counter.get(url("disburse", loan)))
    counter.post(url("disburse", loan), by_bank(disbursed_on="15/01/2026"))
    assert now(loan).next_due_amount == Decimal("592.66")
    assert "Sepelio" not in paper_text(counter, "summary", loan.movements.get())


def test_a_dearer_tariff_since_the_approval_goes_back(apply, supervisor, teller, client_of, set_today):
    fee = {"code": "envio", "basis": "fixed", "amount": "5.00"}
    loan = apply(with_later_tariff(make_product(), make_product(charges=[fee]), TODAY + timedelta(1)))
    client_of(supervisor).post(url("approve", loan))
    set_today(TODAY + timedelta(1))
    refused = client_of(teller).post(url("disburse", loan), by_bank(disbursed_on="22/12/2026"))
    assert "cambiaron desde la aprobación" in page_text(refused)


def test_the_note_has_its_signers_and_the_wording_of_its_day(
    apply, supervisor, teller, credit_officer, client_of, controls
):
    loan, guarantor = apply(), make_member(teller.branch, given_names="Avalina")
    client_of(credit_officer).post(url("dossier", loan), {"part": "guarantor", "member": guarantor.pk})
    client_of(supervisor).post(url("approve", loan))
    controls(note_wording="Yo, {titular}, pagaré <b>{monto}</b>.")
    client_of(teller).post(url("disburse", loan), by_bank(disbursed_on="21/12/2026"))
    controls(note_wording="Otro texto")
    text = paper_text(client_of(teller), "note", loan.movements.get())
    assert f"Yo, {loan.member.name}, pagaré <b>S/ 10,000.00" in text
    assert "Diez mil con 00/100 soles" in text
    assert guarantor.name in text


def test_an_application_is_withdrawn_and_copied_with_its_guarantors(apply, credit_officer, client_of):
    loan, client = apply(purpose="Mercadería"), client_of(credit_officer)
    dossier.add_guarantor(staff=credit_officer, loan=loan, member=make_member(loan.branch), today=TODAY)
    assert "Desistido" in page_text(client.post(url("withdraw", loan), {"reason": "Ya no lo necesita"}, follow=True))
    page = f"{reverse('loans:apply')}?copy={loan.number}"
    assert Inputs(client.get(page)).values["purpose"] == "Mercadería"
    assert apply(loan.product, loan.member, page=page).guarantors.count() == 1


def test_attachments_are_checked_and_served_only_to_the_branch(
    apply, credit_officer, other_branch, administrator, client_of, client
):
    loan, officer = apply(), client_of(credit_officer)

    def attach(name, content):
        return officer.post(url("dossier", loan), {"part": "attachment", "file": SimpleUploadedFile(name, content)})

    assert "Adjunte un PDF" in page_text(attach("dni.png", b"<script>1</script>"))
    assert "como máximo 10 MB" in page_text(attach("grande.pdf", b"%PDF-" + bytes(dossier.MOST_BYTES)))
    attach("boleta.pdf", b"%PDF-1.4 boleta")
    link = reverse("loans:attachment", args=[loan.number, loan.attachments.get().pk])
    assert officer.get(link).getvalue() == b"%PDF-1.4 boleta"
    outsiders = (client, client_of(administrator), client_of(make_staff("ajena", other_branch, Role.TELLER)))
    assert [each.get(link).status_code for each in outsiders] == [302, 403, 404]


def test_a_groups_application_is_edited_approved_for_less_and_withdrawn(
    credit_officer, supervisor, client_of, controls
):
    controls()
    cycle, officer = applied_cycle(credit_officer, disbursed_on=TODAY), client_of(credit_officer)
    first = loans_of(cycle)[0]
    dossier.assess(staff=credit_officer, loan=first, purpose="Abarrotes", income=None, expenses=None)
    sent = Inputs(officer.get(address("edit_cycle", cycle))).values
    sent |= {"product": first.product_id, "currency": "PEN", f"amount-{first.member_id}": "2,000"}
    assert officer.post(address("edit_cycle", cycle), sent).url == officer.post(address("edit_cycle", cycle), sent).url
    edited = Cycle.objects.get(rejected=False)
    assert (edited.number, loans_of(edited)[0].assessment.purpose) == (1, "Abarrotes")

    boss, cell = client_of(supervisor), f"amount-{first.member_id}"
    assert "S/ 2,000.00 solicitados" in page_text(boss.post(address("approve", edited), {cell: "2,500"}))
    boss.post(address("approve", edited), {cell: "1,500"})
    assert [(each.status, each.amount.amount) for each in loans_of(edited)][:2] == [
        ("approved", 1500),
        ("approved", 1000),
    ]
    assert "Desistido" in page_text(officer.post(address("withdraw", edited), {"reason": "Se disolvió"}, follow=True))
    assert (
        Inputs(officer.get(reverse("groups:apply", args=[cycle.group.number]), {"copy": cycle.pk})).values[cell]
        == "1,000.00"
    )


@pytest.mark.parametrize(
    ("credit_type", "kind", "provision"),
    [
        ("micro", "mortgage", "4800.00"),  # 4,000 at 30%, and 6,000 at 60%.
        ("micro", "deposit", "3640.00"),
        ("micro", "other", "6000.00"),
        ("consumer", "lien", "6000.00"),
        ("consumer", "deposit", "3640.00"),
    ],
)
def test_collateral_lowers_the_provision_from_the_day_it_is_recorded(
    supervisor, client_of, set_today, credit_type, kind, provision
):
    set_today(day := date(2026, 5, 1))
    loan, client = make_loan(supervisor, make_product(credit_type=credit_type)), client_of(supervisor)
    assert rows_of(client, "provisions", "Provisión", on="01/05/2026") == [("6000.00",)]
    dossier.add_collateral(staff=supervisor, loan=loan, today=day, kind=kind, description="Bien", value=Decimal(4000))
    assert rows_of(client, "provisions", "Provisión", on="01/05/2026") == [(provision,)]
    assert rows_of(client, "provisions", "Provisión", on="30/04/2026") == [("6000.00",)]


def test_someone_elses_edit_does_not_free_an_application_for_whoever_took_it(
    apply, supervisor, credit_officer, client_of
):
    loan = apply(staff=supervisor)
    apply(loan.product, loan.member, page=url("edit", loan), officer=credit_officer.pk)
    assert "debe aprobarla otra persona" in page_text(client_of(supervisor).post(url("approve", loan)))


def test_an_approval_does_not_wait_for_months(apply, supervisor, teller, client_of, set_today):
    loan = apply()
    client_of(supervisor).post(url("approve", loan))
    set_today(date(2027, 3, 21))
    assert "Se aprobó para el 21/12/2026" in page_text(
        client_of(teller).post(url("disburse", loan), by_bank(disbursed_on="21/03/2027"))
    )
