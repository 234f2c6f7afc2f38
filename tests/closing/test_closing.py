import io
import threading
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.management import CommandError, call_command
from django.db import OperationalError, connection, transaction
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from closing import services, tasks
from closing.models import Chunk, DayClose, Failure
from closing.selectors import records_done
from closing.tasks import close_yesterday
from core.models import AuditRecord
from core.outbox.models import Job
from ledger.contracts import balance_kinds
from loans.models import Loan
from savings.models import Movement, SavingsAccount
from tests.loans.builders import make_loan
from tests.products.builders import make_product, make_savings_product
from tests.savings.builders import assert_books_agree, fresh, make_account, move
from tests.support import page_text

JUNE_1, JUNE_30, JULY_1 = date(2026, 6, 1), date(2026, 6, 30), date(2026, 7, 1)
SAVINGS = balance_kinds()["savings"]
NOTICE = "El cierre del día está atrasado"


def close_day(*arguments):
    output = io.StringIO()
    call_command("close_day", *arguments, stdout=output)
    return output.getvalue()


def plan_june():
    close = services.open_close(day=JUNE_30, today=JULY_1, now=timezone.now())
    return services.plan_chunks(close_id=close.pk, now=timezone.now())


def credits():
    return list(Movement.objects.filter(kind="interest").order_by("account").values_list("amount", flat=True))


@pytest.fixture(autouse=True)
def _no_pause(monkeypatch):
    monkeypatch.setattr(tasks, "SQLITE_PAUSE_SECONDS", 0)


@pytest.fixture
def june(supervisor, set_today):
    """Open accounts of S/ 10,000 at 4% on 1 June, and move to 1 July."""

    def opened(count):
        set_today(JUNE_1)
        product = make_savings_product()
        accounts = [make_account(supervisor, "10000", product=product) for _ in range(count)]
        set_today(JULY_1)
        return accounts

    return opened


def test_closing_a_month_twice_credits_it_once(june):
    (account,) = june(1)
    assert close_day() == close_day() == "Closed through 2026-06-30. Loans and accounts: 1.\n"
    assert credits() == [Decimal("32.74")]
    assert fresh(account).balance == Decimal("10032.74")
    assert AuditRecord.objects.filter(action="Closed the day").count() == 1


def test_closing_a_month_twice_at_once_credits_it_once(transactional_db, june, monkeypatch):
    june(3)
    monkeypatch.setattr(services, "CHUNK_SIZE", 2)
    together, advance, printed = threading.Barrier(2, timeout=30), SAVINGS.close, []

    def advance_together(ids, day, today):
        if len(ids) == 2:
            together.wait()
        advance(ids, day, today)

    def run():
        printed.append(close_day())
        connection.close()

    monkeypatch.setattr(SAVINGS, "close", advance_together)
    threads = [threading.Thread(target=run) for _ in range(2)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert printed == ["Closed through 2026-06-30. Loans and accounts: 3.\n"] * 2
    assert credits() == [Decimal("32.74")] * 3
    assert_books_agree()


def test_missed_days_give_the_figures_of_daily_closes(supervisor, teller, client_of, set_today):
    def live_through_the_month_end(skipped):
        set_today(JUNE_1)
        loan = make_loan(supervisor)
        linked = make_account(supervisor, "10000")
        retirement = make_savings_product(savings_type="withdrawal_plan", interest="paid_out")
        make_account(supervisor, "5000", product=retirement, linked=linked, plan_amount="300", plan_day=1)
        for day in (date(2026, 6, 28) + timedelta(days=number) for number in range(5)):
            set_today(day + timedelta(days=1))
            if day not in skipped:
                close_day()
            assert (NOTICE in page_text(client_of(teller).get("/"))) == (day in skipped)
            if day == date(2026, 6, 29):
                make_account(supervisor, "7000")
        assert_books_agree()
        return (
            list(SavingsAccount.objects.order_by("pk").values_list("balance", "accrued", "accrued_through")),
            sorted(Movement.objects.values_list("value_date", "kind", "amount")),
            Loan.objects.values_list("as_of", "days_late", "accrued_interest", "overdue_amount").get(pk=loan.pk),
        )

    with transaction.atomic():
        daily = live_through_the_month_end(skipped=[])
        transaction.set_rollback(True)
    assert live_through_the_month_end(skipped=[date(2026, 6, 29), JUNE_30, JULY_1]) == daily
    accounts, movements, loan = daily
    assert [through for _balance, _accrued, through in accounts] == [date(2026, 7, 2)] * 3
    assert (JULY_1, "programmed_out", Decimal(-300)) in movements
    assert loan[:2] == (date(2026, 7, 2), (date(2026, 7, 2) - date(2026, 2, 15)).days)


def test_today_cannot_be_closed_while_staff_still_post_on_it(june, set_today):
    june(1)
    set_today(JUNE_30)
    with pytest.raises(CommandError, match="only after it has ended"):
        close_day("--through", "2026-06-30")
    close_day()
    assert credits() == []


def test_a_close_that_is_cut_short_goes_on_from_where_it_stopped(june, supervisor, monkeypatch, client_of):
    accounts = june(5)
    monkeypatch.setattr(services, "CHUNK_SIZE", 2)
    advance = SAVINGS.close

    def lose_the_database_after_the_second_chunk(ids, day, today):
        advance(ids, day, today)
        if accounts[2].pk in ids:
            raise OperationalError

    with monkeypatch.context() as patch:
        patch.setattr(SAVINGS, "close", lose_the_database_after_the_second_chunk)
        with pytest.raises(OperationalError):
            close_day()
    assert records_done(DayClose.objects.get()) == 2
    assert not Failure.objects.exists()
    watcher = client_of(supervisor)
    assert "2 de 5 créditos y cuentas" in page_text(
        watcher.get(reverse("closing:status"), headers={"HX-Request": "true"})
    )

    move(supervisor, accounts[4], "-10032.74")
    close_day()
    assert credits() == [Decimal("32.74")] * 5
    assert watcher.get(reverse("closing:status"), headers={"HX-Request": "true"})["HX-Refresh"] == "true"
    assert_books_agree()


def test_a_later_close_takes_over_an_unfinished_one(june, set_today):
    june(1)
    plan_june()
    set_today(date(2026, 7, 3))
    close_day()
    assert DayClose.objects.get().day == date(2026, 7, 2)
    assert not Chunk.objects.exists()
    assert credits() == [Decimal("32.74")]


def test_a_bad_loan_is_reported_and_stops_nothing_else(june, supervisor, teller, client_of, set_today):
    set_today(JUNE_1)
    product = make_product()
    loans = [make_loan(supervisor, product) for _ in range(5)]
    june(1)
    bad = Loan.objects.filter(pk=loans[3].pk)
    bad.update(state={})

    with pytest.raises(CommandError, match=f"1 left behind:\n{loans[3].number}: "):
        close_day()
    assert list(Loan.objects.exclude(as_of=JUNE_30)) == [loans[3]]
    assert credits() == [Decimal("32.74")]
    assert loans[3].get_absolute_url() in client_of(supervisor).get(reverse("closing:status")).text
    assert "dejó pendiente 1 crédito o cuenta" in page_text(client_of(supervisor).get(reverse("ledger:receipts")))
    assert "dejó pendiente" not in page_text(client_of(teller).get(reverse("ledger:receipts")))

    bad.update(state=loans[3].state)
    assert close_day() == "Closed through 2026-06-30. Loans and accounts: 6.\n"
    assert not Failure.objects.exists()


def test_a_chunk_takes_the_same_queries_whatever_its_size(june, monkeypatch):
    june(8)
    monkeypatch.setattr(services, "CHUNK_SIZE", 7)
    large, small = plan_june()
    Chunk.objects.create(close=DayClose.objects.get(), kind="loans", ids=[], size=0)  # So that neither is the last.
    counts = []
    for chunk_id in (large, small):
        with CaptureQueriesContext(connection) as queries:
            services.close_chunk(chunk_id=chunk_id, today=JULY_1, now=timezone.now())
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_only_a_supervisor_has_the_button(june, supervisor, compliance, client_of, django_capture_on_commit_callbacks):
    june(1)
    assert "Cerrar hasta" not in page_text(client_of(compliance).get(reverse("closing:status")))
    assert client_of(compliance).post(reverse("closing:run")).status_code == 403
    client = client_of(supervisor)
    assert "Cerrar hasta el 30/06/2026" in page_text(client.get(reverse("closing:status")))
    with django_capture_on_commit_callbacks(execute=True):
        client.post(reverse("closing:run"))
    assert credits() == [Decimal("32.74")]
    assert DayClose.objects.get().requested_by == supervisor
    page = page_text(client.post(reverse("closing:run"), follow=True))
    assert "Todo está al día" in page
    assert "Último día cerrado 30/06/2026" in page


def test_beat_closes_yesterday_just_after_midnight_in_lima(june, settings, django_capture_on_commit_callbacks):
    june(1)
    entry = settings.CELERY_BEAT_SCHEDULE["close-day"]
    assert (entry["task"], settings.CELERY_TIMEZONE) == (close_yesterday.name, timezone.get_current_timezone_name())
    assert (min(entry["schedule"].hour), entry["schedule"].minute) == (0, {1})
    with django_capture_on_commit_callbacks(execute=True):
        close_yesterday()
    assert credits() == [Decimal("32.74")]
    close_yesterday()
    assert not Job.objects.exists()


def test_a_new_institution_sees_no_notice(teller, client_of):
    assert "Puede seguir trabajando" not in page_text(client_of(teller).get("/"))
