"""Groups come in with their members, and their live loans as one cycle each."""

from datetime import date, time

import pytest
from django.core.exceptions import ValidationError
from django.core.management import call_command

from groups.models import Cycle, Group, Membership
from imports import services
from loans.models import Loan
from tests.imports.files import MEMBERS, Shown, as_xls, as_xlsx, imported, places, send, understood, with_column
from tests.loans.builders import pay, reverse
from tests.products.builders import catalogue_product
from tests.support import TODAY

pytestmark = pytest.mark.usefixtures("in_english")

GROUPS = [
    ["Grupo", "DNI", "Cargo", "Día de reunión", "Hora", "Lugar"],
    ["Las Ñustas", "9900011", "Presidenta", "MIÉRCOLES", "3:30 p. m.", "Local comunal"],
    ["Los Andes", "009900033", "Socia", "Tue", "", ""],
    ["LAS NUSTAS", "99000022", "Tesorero", "", "", "local comunal"],
]
SHARES = [
    ["Código", "DNI", "Producto", "Monto", "TEA", "Cuotas", "Fecha de desembolso", "Frecuencia"],
    ["G-1", "09900011", "Crédito Grupal", "1000.00", "80", "8", "04/11/2026", "14"],
    ["G-2", "99000022", "Crédito Grupal", "1500.00", "75", "8", "04/11/2026", "14"],
]


@pytest.fixture
def importer(supervisor):
    imported(supervisor, "members", MEMBERS)
    return supervisor


@pytest.fixture
def lender(importer):
    catalogue_product("grupal")
    imported(importer, "groups", GROUPS)
    return importer


def test_groups_come_in_once_with_their_members_and_offices(importer):
    assert imported(importer, "groups", GROUPS, step=services.check_sheet) == 3
    assert not Group.objects.exists()
    assert [imported(importer, "groups", file) for file in (GROUPS, as_xlsx(GROUPS))] == [3, 0]
    assert list(Group.objects.order_by("pk").values_list("name", "meeting_day", "meeting_time", "meeting_place")) == [
        ("Las Ñustas", 2, time(15, 30), "Local comunal"),
        ("Los Andes", 1, None, importer.branch.name),
    ]
    seats = Membership.objects.values_list("member__document_number", "office")
    assert dict(seats) == {"09900011": "president", "99000022": "treasurer", "009900033": ""}


def test_a_file_sent_again_does_not_change_who_is_in_a_group(importer):
    imported(importer, "groups", GROUPS)
    Membership.objects.filter(office="treasurer").update(left_on=TODAY)
    assert imported(importer, "groups", GROUPS) == 0
    assert places(send(importer, "groups", with_column(GROUPS, "Grupo", "Los Andes"))) == [(2, "Grupo")]


@pytest.mark.parametrize("save", [as_xls, as_xlsx])
def test_a_time_as_excel_stores_it(save):
    file = save(with_column(GROUPS, "Hora", Shown(time(9, 15), "h:mm")))
    assert understood("groups", file)[0]["meeting_time"] == "09:15"


def test_every_fault_of_a_roster_is_listed(importer):
    rows = [
        [*GROUPS[0], "Asesor"],
        ["Una", "09900011", "Presidenta", "lunes", "25:00", "", "nadie"],
        ["Una", "99000022", "Presidente", "martes"],
        ["Una", "09900011", "Vocal"],
        ["Otra", "98000000"],
    ]
    assert sorted(places(send(importer, "groups", rows))) == [
        *[(2, "Asesor"), (2, "Hora"), (3, "Cargo"), (3, "Día de reunión"), (4, "Cargo"), (4, "DNI")],
        *[(5, "DNI"), (5, "Día de reunión")],
    ]
    assert not Group.objects.exists()


def test_two_branches_may_each_have_a_group_of_one_name(importer, other_branch):
    rows = [["Grupo", "DNI", "Día", "Agencia"], ["Una", "09900011", "lunes", importer.branch.code]]
    rows.append(["Una", "99000022", "martes", other_branch.name])
    assert places(send(importer, "groups", [*rows, ["Una", "009900033"]])) == [(4, "Agencia")]
    imported(importer, "groups", rows)
    assert dict(Group.objects.values_list("branch", "meeting_day")) == {importer.branch.pk: 0, other_branch.pk: 1}


def test_shares_make_the_live_cycle_and_take_their_payments(lender):
    assert [imported(lender, "loans", SHARES) for _attempt in range(2)] == [2, 0]
    cycle = Cycle.objects.get(group__name="Las Ñustas")
    assert dict(cycle.shares.values_list("loan__legacy_code", "office")) == {"G-1": "president", "G-2": "treasurer"}
    due = Loan.objects.get(legacy_code="G-1").next_due_amount
    imported(lender, "payments", [["Código", "Fecha", "Monto"], ["G-1", "18/11/2026", due]])
    next_due = dict(Loan.objects.values_list("legacy_code", "next_due_on"))
    assert next_due == {"G-1": date(2026, 12, 2), "G-2": date(2026, 11, 18)}
    call_command("verify")


def test_an_imported_cycle_is_reversed_for_every_member_or_for_none(lender):
    imported(lender, "loans", SHARES)
    first, second = Loan.objects.order_by("legacy_code")
    disbursement = first.movements.get().receipt
    payment = pay(lender, second, TODAY, "100")
    with pytest.raises(ValidationError, match=second.number):
        reverse(lender, disbursement)
    assert set(Loan.objects.values_list("status", flat=True)) == {"active"}
    reverse(lender, payment)
    reverse(lender, disbursement)
    assert set(Loan.objects.values_list("status", flat=True)) == {"approved"}
    call_command("verify")


def test_shares_that_do_not_make_one_cycle_are_refused(lender):
    assert places(send(lender, "loans", with_column(SHARES, "Cuotas", "8", "6"))) == [(3, "Cuotas")]
    assert places(send(lender, "loans", with_column(SHARES, "DNI", "09900011", "09900011"))) == [(3, "DNI")]
    assert places(send(lender, "loans", with_column(SHARES, "Grupo", "Los Andes"))) == [(2, "Grupo")]
    assert not Loan.objects.exists()
    imported(lender, "loans", SHARES[:2])
    assert places(send(lender, "loans", SHARES)) == [(3, "Group")]
