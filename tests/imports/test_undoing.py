"""An import is undone whole, while nothing else has touched its records."""

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.management import call_command
from django.db.models import Sum

from groups.models import Group
from imports.models import Batch, Footprint, StatedBalance
from imports.undoing.service import undo_import
from ledger.models import Channel, JournalLine
from loans.models import Loan
from members.models import Member
from savings.models import SavingsAccount
from tests.imports.files import (
    LIVE_LOANS,
    LOANS,
    MEMBERS,
    PAYMENTS,
    SCHEDULES,
    imported,
    last_batch,
    table,
    with_column,
)
from tests.loans.builders import pay, reverse
from tests.products.builders import catalogue_product
from tests.support import TODAY, page_text

pytestmark = pytest.mark.usefixtures("in_english")

GROUP = [["Grupo", "DNI", "Día"], ["Una", "09900011", "Lunes"], ["Una", "99000022", ""]]
ACCOUNTS = table("""
    Cuenta;DNI;Producto;Saldo;Fecha del saldo
    C-1;09900011;Ahorro Orden de Pago;50000.00;15/10/2026
    C-2;99000022;Ahorro Orden de Pago;0.00;
""")


def undo(staff, batch=None):
    batch = batch or last_batch()
    undo_import(staff=staff, batch=batch, reason="Archivo equivocado", today=TODAY)
    call_command("verify")
    return batch


def journal():
    totals = JournalLine.objects.values_list("account").annotate(total=Sum("amount"))
    return {account: total for account, total in totals if total}


def test_live_loans_leave_the_books_as_they_were_and_free_their_codes(supervisor, ready_for_live_loans):
    imported(supervisor, "live_loans", with_column(LIVE_LOANS, "Estado", "", "castigado"), schedules=SCHEDULES)
    undo(supervisor)
    assert journal() == {}
    assert not Loan.objects.exclude(status=Loan.Status.REJECTED, legacy_code="").exists()
    assert imported(supervisor, "live_loans", LIVE_LOANS, schedules=SCHEDULES) == 2
    call_command("verify")


def test_one_payment_stops_it_until_it_is_reversed(supervisor, moved_in):
    receipt, before = pay(supervisor, moved_in[1], TODAY, "100.00"), journal()
    with pytest.raises(ValidationError, match=moved_in[1].number):
        undo(supervisor)
    assert (journal(), last_batch().status) == (before, Batch.Status.DONE)
    reverse(supervisor, receipt)
    undo(supervisor)
    assert journal() == {}


def test_a_whole_move_is_undone_from_its_last_file_to_its_first(supervisor, ready_for_payments):
    imported(supervisor, "payments", PAYMENTS)
    members, loans, payments = Batch.objects.order_by("pk")
    for too_early in (members, loans):
        with pytest.raises(ValidationError, match="used or changed"):
            undo(supervisor, too_early)
    undo(supervisor, payments)
    assert imported(supervisor, "payments", PAYMENTS) == 3
    undo(supervisor)
    undo(supervisor, loans)
    assert (journal(), StatedBalance.objects.count()) == ({}, 0)
    assert "María Inés" in undo(supervisor, members).undo_outcome
    assert Member.objects.count() == 2
    assert imported(supervisor, "loans", LOANS) == 2


def test_only_what_the_file_itself_brought_in_goes(supervisor, ready_for_payments):
    imported(supervisor, "payments", PAYMENTS[:2])
    before = journal()
    imported(supervisor, "payments", PAYMENTS, channel=Channel.TRANSFER)
    undo(supervisor)
    assert journal() == before


def test_members_and_groups_are_removed(administrator):
    imported(administrator, "members", MEMBERS)
    members = last_batch()
    imported(administrator, "groups", GROUP)
    with pytest.raises(ValidationError, match="José Ángel"):
        undo(administrator, members)
    undo(administrator)
    undo(administrator, members)
    assert (Group.objects.count(), Member.objects.count()) == (0, 0)


def test_a_groups_loans_can_come_again(supervisor, ready_for_loans):
    catalogue_product("grupal")
    imported(supervisor, "groups", GROUP)
    shares = table("""
        Código;DNI;Producto;Saldo;TEA;Cuota;Cuotas pendientes;Próximo vencimiento;Frecuencia
        G-1;09900011;Crédito Grupal;400.00;80;106.00;4;28/12/2026;14
    """)
    imported(supervisor, "live_loans", shares)
    undo(supervisor)
    imported(supervisor, "live_loans", shares)
    assert Loan.objects.get(legacy_code="G-1").share.cycle.number == 1


def test_accounts_lose_their_interest_too_and_orders_can_come_again(supervisor, ready_for_loans, set_today):
    catalogue_product("orden-de-pago")
    imported(supervisor, "savings", ACCOUNTS)
    accounts, orders = last_batch(), [["Cuenta", "Emisor", "Referencia", "Monto"], ["C-1", "ONP", "7", "350.00"]]
    assert SavingsAccount.objects.get(old_code="C-1").balance > 50000
    imported(supervisor, "payment_orders", orders)
    with pytest.raises(ValidationError, match="AH-000001"):
        undo(supervisor, accounts)
    undo(supervisor)
    assert imported(supervisor, "payment_orders", orders) == 1
    undo(supervisor)
    undo(supervisor, accounts)
    assert journal() == {}
    assert set(SavingsAccount.objects.values_list("old_code", "balance", "accrued", "closed_on")) == {("", 0, 0, TODAY)}
    assert imported(supervisor, "savings", ACCOUNTS) == 2


def test_an_administrator_reverses_no_receipts(administrator, moved_in):
    with pytest.raises(PermissionDenied):
        undo(administrator)


def test_in_the_browser(post, supervisor, moved_in):
    address = f"{last_batch().get_absolute_url()}deshacer/"
    receipt = pay(supervisor, moved_in[0], TODAY, "100.00")
    assert "obligatorio" in page_text(post(address, reason=""))
    assert f"ya se usaron o cambiaron (1): {moved_in[0].number}" in page_text(post(address, reason="Error"))
    reverse(supervisor, receipt)
    assert "deshizo esta importación: «Error»" in page_text(post(address, reason="Error"))
    assert "no se puede deshacer" in page_text(post(address, reason="Otra vez"))
    assert post.client.get(moved_in[0].get_absolute_url()).status_code == 200


def test_a_file_with_no_footprint_offers_no_undoing(post, moved_in):
    Footprint.objects.all().delete()
    assert "Deshacer" not in page_text(post.client.get(last_batch().get_absolute_url()))
