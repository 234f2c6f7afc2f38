from datetime import date

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError
from django.urls import reverse

from core.models import AuditRecord
from members.models import Member
from members.services import build_member, register_member
from tests.members.builders import make_member
from tests.support import page_text

NEW = "/socios/nuevo/"
MARIA = {"document_type": "DNI", "document_number": "04512873", "given_names": "María", "first_surname": "Ñahui"}


def test_a_teller_registers_a_person(client_of, teller):
    typed = {**MARIA, "kind": "person", "given_names": " Mari\u0301a \u200b Inés", "birth_date": "1985-04-23"}
    response = client_of(teller).post(NEW, typed)
    member = Member.objects.get()
    assert response.url == member.get_absolute_url()
    assert (member.name, member.search_name) == ("María Inés Ñahui", "maria ines nahui")
    assert (member.document, member.branch, member.birth_date) == ("DNI 04512873", teller.branch, date(1985, 4, 23))
    assert AuditRecord.objects.get(action="Registered a member").staff == teller


def test_a_firm_has_a_ruc_and_a_legal_name(client_of, teller):
    typed = {**MARIA, "kind": "firm", "document_number": "20000000001", "legal_name": "Ficticia S.A.C."}
    client_of(teller).post(NEW, typed)
    firm = Member.objects.get()
    assert (firm.kind, firm.name, firm.document, firm.given_names) == ("firm", "Ficticia S.A.C.", "RUC 20000000001", "")


@pytest.mark.parametrize(
    ("typed", "field", "cause"),
    [
        ({"document_number": "123"}, "document_number", "8 dígitos"),
        ({"document_type": "RUC", "document_number": "20000000001"}, "document_number", "Elija “Empresa”"),
        ({"kind": "firm", "document_number": "10045128739"}, "document_number", "Elija “Persona”"),
        ({"kind": "firm", "document_number": "20000000001"}, "legal_name", "razón social"),
        ({"kind": "firm", "document_number": "2000"}, "legal_name", "razón social"),
        ({"first_surname": " - "}, "first_surname", "apellido"),
        ({"given_names": "a" * 71}, "given_names", "70 caracteres"),
        ({"birth_date": "2026-12-22"}, "birth_date", "futura"),
        ({"email": "maria@"}, "email", "correo"),
        ({"phone": "casa"}, "phone", "6 dígitos"),
    ],
)
def test_bad_details_are_named_and_nothing_typed_is_lost(client_of, teller, typed, field, cause):
    response = client_of(teller).post(NEW, {**MARIA, "kind": "person", "address": "Jr. Uno 1", **typed})
    assert cause in response.context["form"].errors[field][0]
    assert 'value="Jr. Uno 1"' in response.text
    assert not Member.objects.exists()


@pytest.mark.parametrize("document", [{}, {"document_type": "RUC", "document_number": "10045128739"}])
def test_a_duplicate_links_to_the_member(client_of, teller, other_branch, document):
    first = make_member(other_branch, **MARIA)
    response = client_of(teller).post(f"{NEW}?next=/creditos/", {**MARIA, **document})
    assert "ya figura en el registro con DNI 04512873" in page_text(response)
    assert f'href="{first.get_absolute_url()}"' in response.text
    assert f'href="/creditos/?member={first.pk}"' in response.text
    assert Member.objects.count() == 1


def test_the_database_refuses_a_duplicate(branch):
    make_member(branch, **MARIA)
    with pytest.raises(IntegrityError):
        make_member(branch, document_type="RUC", document_number="10045128739")


def test_registering_returns_to_the_page_that_asked(client_of, teller):
    response = client_of(teller).post(NEW, MARIA, query_params={"next": "/creditos/nuevo/?amount=500&member=0"})
    assert response.url == f"/creditos/nuevo/?amount=500&member={Member.objects.get().pk}"


@pytest.mark.parametrize("address", ["https://example.invalid/", "//example.invalid/", "javascript:x", "core:login"])
def test_registering_never_leaves_the_site(client_of, teller, address):
    response = client_of(teller).post(NEW, MARIA, query_params={"next": address})
    assert response.url == Member.objects.get().get_absolute_url()


def test_an_edit_is_audited_with_what_changed(client_of, teller, other_branch):
    member = make_member(other_branch, **MARIA, second_surname="")
    typed = {**MARIA, "phone": "900000001", "branch": teller.branch_id}
    client_of(teller).post(reverse("members:edit", args=[member.pk]), typed)
    record = AuditRecord.objects.get(subject_type="members.member")
    assert (record.before, record.after) == ({"phone": ""}, {"phone": "900000001"})
    assert Member.objects.get().branch == other_branch


def test_an_edit_cannot_take_anothers_document(client_of, supervisor, branch):
    make_member(branch, **MARIA)
    other = make_member(branch)
    response = client_of(supervisor).post(reverse("members:edit", args=[other.pk]), MARIA)
    assert "ya figura" in page_text(response)
    assert Member.objects.get(pk=other.pk).document == other.document


def test_compliance_cannot_register(compliance):
    with pytest.raises(PermissionDenied):
        register_member(staff=compliance, **MARIA)


def test_building_reports_every_problem_without_a_query(branch, django_assert_num_queries):
    with django_assert_num_queries(0), pytest.raises(ValidationError) as refusal:
        build_member(branch=branch, document_type="DNI", document_number="1", email="x")
    assert set(refusal.value.message_dict) == {"document_number", "given_names", "first_surname", "email"}


def test_the_list_shows_ones_own_branch(client_of, teller, compliance, other_branch):
    here, there = make_member(teller.branch), make_member(other_branch)
    assert here.document_number in page_text(client_of(teller).get("/socios/?q=ejemplo"))
    assert there.document_number not in page_text(client_of(teller).get("/socios/"))
    assert there.document_number in page_text(client_of(compliance).get("/socios/"))
