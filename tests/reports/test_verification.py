import io
import pickle
from contextlib import contextmanager
from datetime import date
from decimal import Decimal

import pytest
from django.core.management import CommandError, call_command
from django.db import connection, transaction
from django.db.models import F
from django.urls import reverse
from django.utils import timezone

from closing.tasks import close_days
from core.documents.pdf import store_rendered
from core.models import StoredDocument
from core.storage import guards
from ledger.cash import cash_held
from ledger.counts import close_till
from ledger.denominations import Counted
from ledger.models import JournalEntry, JournalLine, LedgerAccount, Receipt, TillCount
from ledger.tills import move_vault_cash
from loans.contract import Loans
from loans.models import Loan, Movement, ScheduleVersion
from loans.services.corrections import record_recovery, write_off
from reports import tasks
from reports.models import Verification
from reports.verification import runs
from savings import models as savings
from tests.groups.builders import FIRST_DUE, live_cycle, meet
from tests.ledger.builders import by_transfer, in_cash, open_till
from tests.loans.builders import make_loan, pay, reverse as undo
from tests.products.builders import make_product
from tests.savings.builders import make_account, move
from tests.support import TODAY, page_text


def verified():
    """What the command printed, and whether it passed."""
    output = io.StringIO()
    try:
        call_command("verify", stdout=output)
    except CommandError:
        return output.getvalue(), False
    return output.getvalue(), True


@contextmanager
def tampering():
    """Past the guards, and undone afterwards."""
    with transaction.atomic():
        connection.check_constraints()
        guards.remove()
        yield
        transaction.set_rollback(True)


def add_a_cent(records, field, cents=1):
    assert records.model.objects.filter(pk=records.order_by("pk")[0].pk).update(**{field: F(field) + cents}) == 1


@pytest.fixture
def books(supervisor, teller):
    """Some of everything: cash and transfers, both currencies, corrections, a write-off and a count that is short."""
    till = open_till(teller)
    open_till(supervisor)
    loan = make_loan(supervisor)
    pay(supervisor, loan, date(2026, 2, 15), "582.66")
    undo(supervisor, pay(supervisor, loan, date(2026, 3, 15), "1200.00"))
    pay(teller, loan, TODAY, "1143.83", order=in_cash(teller))
    pay(supervisor, loan, date(2026, 4, 20), "600.00")
    lost = make_loan(supervisor, make_product(moratory=None), currency="USD")
    write_off(order=by_transfer(supervisor), loan=lost, reason="No se le ubica.")
    record_recovery(order=by_transfer(teller), loan=lost, amount=Decimal(300))
    account = make_account(supervisor, "5000", on=date(2026, 10, 1), itf_exempt=False)
    move(teller, account, "-1000", order=in_cash(teller))
    move_vault_cash(order=in_cash(teller), currency="PEN", amount=Decimal(-2000))
    close_days(through=date(2026, 12, 20))
    counted = {**cash_held(till), "PEN": cash_held(till)["PEN"] - 5}
    close_till(staff=teller, till=till, counted=Counted(counted, {}), reason="Vuelto mal dado.", now=timezone.now())
    store_rendered(b"%PDF-1.7 S/ 582.66", "hoja-resumen.pdf")
    return loan, lost, account


def test_honest_books_pass_and_progress_is_shown(books, supervisor):
    undo(supervisor, meet(supervisor, live_cycle(supervisor), FIRST_DUE, "150.00"))
    output, passed = verified()
    assert passed, output
    assert "Loans: 5 checked" in output
    assert output.splitlines()[-2:] == ["100%  Totals of each currency: 2 checked", "No differences: the books add up."]


def test_a_missing_guard_is_named(institution):
    with tampering():
        output, passed = verified()
    assert not passed
    assert "DIFFERENCE ledger_receipt: These guards are off: edit, delete" in output


def test_a_cent_changed_in_any_kind_of_record_is_named(books):
    loan, lost, account = books
    payments = Movement.objects.filter(kind="payment", reversed_by=None)
    cash = Receipt.objects.filter(kind="payment", channel="cash")
    reversed_payment = Movement.objects.filter(reversed_by__isnull=False)
    live, interest = Loan.objects.filter(pk=loan.pk), savings.Movement.objects.filter(kind="interest")
    lines, cashier = JournalLine.objects.all(), "Cajera de Prueba"
    cases = [
        *((live, field, loan.number) for field in ("balance", "accrued_interest", "overdue_amount", "next_due_amount")),
        *((Loan.objects.filter(pk=lost.pk), field, lost.number) for field in ("written_off", "recovered")),
        *((payments, field, loan.number) for field in ("amount", "interest", "principal", "itf", "balance")),
        (reversed_payment, "amount", reversed_payment[0].receipt.number),
        *((savings.SavingsAccount.objects.all(), field, account.number) for field in ("balance", "accrued")),
        *((savings.Movement.objects.all(), field, account.number) for field in ("amount", "itf")),
        (interest, "amount", account.number),
        *((cash, field, cash[0].number) for field in ("amount", "rounding")),
        (Receipt.objects.filter(kind="reversal"), "amount", Receipt.objects.get(kind="reversal").number),
        *((TillCount.objects.filter(currency="PEN"), field, cashier) for field in ("expected", "counted")),
        (lines.filter(account=LedgerAccount.LOANS), "amount", loan.number),
        (lines.filter(account=LedgerAccount.SAVINGS), "amount", account.number),
        (lines.filter(account=LedgerAccount.CASH), "amount", cashier),
        (lines.filter(account=LedgerAccount.VAULT), "amount", "Apertura de caja"),
        (lines.filter(account=LedgerAccount.SAVINGS_INTEREST), "amount", "Intereses, comisiones y retiros"),
    ]
    for records, field, named in cases:
        with tampering():
            add_a_cent(records, field)
            output, passed = verified()
        differences = [line for line in output.splitlines() if "DIFFERENCE" in line]
        assert not passed, (records.model, field)
        assert any(named in line for line in differences), (records.model, field, output)


def test_a_cent_changed_in_a_schedule_the_terms_or_a_pdf_is_named(books):
    loan = Loan.objects.get(pk=books[0].pk)
    version = loan.schedules.get(number=1)
    for rows in (version.schedule["rows"], loan.state["rows"]):
        rows[-1][3] = str(Decimal(rows[-1][3]) + Decimal("0.01"))
    changes = [
        (ScheduleVersion.objects.filter(pk=version.pk), {"schedule": version.schedule}, loan.number),
        (Loan.objects.filter(pk=loan.pk), {"state": loan.state}, loan.number),
        (Loan.objects.filter(pk=loan.pk), {"terms": {**loan.terms, "amount": "10000.01"}}, loan.number),
        (Loan.objects.filter(pk=loan.pk), {"state": {"format": 1}}, f"{loan.number}: It cannot be recomputed"),
        (StoredDocument.objects.all(), {"content": b"%PDF-1.7 S/ 582.67"}, "hoja-resumen.pdf: Its SHA-256"),
    ]
    for records, values, named in changes:
        with tampering():
            records.update(**values)
            output, passed = verified()
        assert not passed
        assert f"DIFFERENCE {named}" in output


def test_an_entry_that_still_balances_is_caught_by_the_records(books):
    loan, _lost, _account = books
    first = JournalEntry.objects.filter(receipt__kind="payment").order_by("receipt_id")[:1]
    with tampering():
        add_a_cent(JournalLine.objects.filter(entry=first[0], account=LedgerAccount.BANK), "amount")
        add_a_cent(JournalLine.objects.filter(entry=first[0], account=LedgerAccount.INTEREST), "amount", -1)
        output, _passed = verified()
    assert "Journal, Banks (PEN): 582.67 is recorded, and it should be 582.66." in output
    assert f"DIFFERENCE {loan.number}: The journal has" in output
    with tampering():
        JournalEntry.objects.filter(pk=first[0].pk).update(currency="USD")
        output, _passed = verified()
    assert "DIFFERENCE USD: Journal, Loan portfolio" in output


def test_posting_between_chunks_raises_no_false_alarm(supervisor, monkeypatch):
    monkeypatch.setattr(Loans, "check", Loans.check._replace(chunk_size=1))
    open_till(supervisor)
    loans, account = [make_loan(supervisor) for _ in range(2)], make_account(supervisor, "100")
    run = runs.open_run()
    for turn in range(len(runs.checks()) + len(loans)):
        assert runs.advance(run, timezone.now()) == []
        pay(supervisor, loans[turn % 2], TODAY, "10.00", order=in_cash(supervisor))
        move(supervisor, account, "5")
    assert (run.percent, run.found, run.checked["loans"]) == (100, 0, 2)


def test_a_chunk_that_two_workers_do_is_kept_once(supervisor):
    make_loan(supervisor)
    add_a_cent(Loan.objects.all(), "accrued_interest")
    run = runs.open_run()
    while run.stage != "loans":
        runs.advance(run, timezone.now())
    twin = Verification.objects.get(pk=run.pk)
    assert (len(runs.advance(run, timezone.now())), runs.advance(twin, timezone.now())) == (1, [])
    assert run.differences.count() == 1


def test_compliance_runs_it_and_reads_the_last_result(
    supervisor, compliance, client_of, django_capture_on_commit_callbacks, monkeypatch
):
    loan, client, page = make_loan(supervisor), client_of(compliance), reverse("reports:verification")
    assert "Aún ninguna" in page_text(client.get(page))
    monkeypatch.setattr(tasks, "TURN_SECONDS", 0)
    with django_capture_on_commit_callbacks(execute=True):
        client.post(reverse("reports:verify"))
        client.post(reverse("reports:verify"))
        assert "Verificando: " in page_text(client.get(page))
        assert Verification.objects.count() == 1
    assert "Todo cuadra 21/12/2026 10:00 · Cumplimiento de Prueba" in page_text(client.get(page))

    add_a_cent(Loan.objects.all(), "balance")
    assert not verified()[1]
    text = page_text(client.get(page))
    assert "2 diferencias" in text
    assert loan.number in text
    assert "Libro diario, Cartera de créditos: figura 10,000.00 y debería ser 10,000.01." in text
    assert "2 diferencias" in page_text(client.get("/"))


def test_chunks_that_are_spread_find_what_one_at_a_time_finds(books, monkeypatch):
    add_a_cent(Loan.objects.filter(pk=books[0].pk), "balance")
    small = {name: check._replace(chunk_size=min(check.chunk_size, 1)) for name, check in runs.checks().items()}
    monkeypatch.setattr(runs, "checks", lambda: small)

    def outcome(**spreading):
        run, found = runs.open_run(), []
        while run.finished_at is None:
            found += map(str, runs.advance(run, timezone.now(), **spreading))
        return run.checked, found

    alone = outcome()
    assert alone[1]
    assert (
        outcome(chunks=3, spread=lambda work, parts: [pickle.loads(pickle.dumps(work))(each) for each in parts])
        == alone
    )
