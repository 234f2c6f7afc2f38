"""Where an import books its money, and in which order it takes its locks."""

import pytest
from django.db.models import QuerySet

from imports.kinds.base import ImportRun
from ledger.models import Channel, JournalEntry, Receipt
from tests.imports.files import LOANS, MEMBERS, PAYMENTS, imported, with_column
from tests.loans.builders import reverse
from tests.products.builders import catalogue_product, make_savings_product

ACCOUNTS = [
    ["Cuenta", "DNI", "Producto", "Saldo"],
    ["C-1", "09900011", "Libre", "100.00"],
    ["C-2", "99000022", "Libre", "200.00"],
]
ORDERS = [["Cuenta", "Emisor", "Referencia", "Monto"], ["C-2", "ONP", "1", "350.00"], ["C-1", "ONP", "2", "350.00"]]


@pytest.fixture(autouse=True)
def _contracts_of_another_branch(supervisor, other_branch):
    catalogue_product("convenio")
    catalogue_product("mi-casita")
    make_savings_product(name="Libre")
    imported(supervisor, "members", with_column(MEMBERS, "Agencia", "Norte", "Norte"))
    imported(supervisor, "loans", LOANS)
    imported(supervisor, "savings", ACCOUNTS)


def test_history_is_booked_at_the_branch_of_its_contract_whoever_imports_it(supervisor, other_branch):
    imported(supervisor, "payments", PAYMENTS)
    reverse(supervisor, Receipt.objects.get(reference="OP-1002"))
    assert set(JournalEntry.objects.values_list("branch", flat=True)) == {other_branch.pk}


@pytest.mark.parametrize(("kind", "rows"), [("payments", PAYMENTS), ("payment_orders", ORDERS)])
def test_contracts_are_all_locked_in_order_before_the_receipt_series(supervisor, monkeypatch, kind, rows):
    """A teller holds a contract and waits for the series, so an import that did the opposite would deadlock."""
    receipts, fetch, chunks = Receipt.objects.count(), QuerySet._fetch_all, ImportRun.chunks
    receipts_when_locked = {}

    def watched(found):
        fetch(found)
        for row in found._result_cache if found.query.select_for_update else ():
            receipts_when_locked.setdefault(getattr(row, "pk", row), Receipt.objects.count())

    monkeypatch.setattr(QuerySet, "_fetch_all", watched)
    monkeypatch.setattr(ImportRun, "chunks", lambda run, items, size=1: chunks(run, items, 1))
    imported(supervisor, kind, rows, channel=Channel.TRANSFER)
    assert list(receipts_when_locked.values()) == [receipts, receipts]
    assert list(receipts_when_locked) == sorted(receipts_when_locked)
