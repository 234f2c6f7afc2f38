from datetime import date, timedelta
from decimal import Decimal

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from closing.tasks import close_days
from core.models import Role
from core.typed.fields import new_key
from desk.home import counter
from loans.services.applications import apply_for_loan
from products.models import TariffVersion
from reports.models import Summary
from reports.summaries import summarize
from tests.groups.builders import FIRST_DUE, applied_cycle, live_cycle
from tests.ledger.builders import open_till
from tests.loans.builders import approved_loan, make_loan, pay, reverse as undo
from tests.members.builders import make_member
from tests.products.builders import loan_request, make_product
from tests.savings.builders import make_account, move
from tests.support import TODAY, make_staff, page_text

DUE = date(2026, 2, 15)


def work_of(client):
    page = client.get("/").context
    return {each.title: each for each in (*page["decisions"], *page["worklists"])}


def test_a_teller_sees_what_to_collect_and_disburse_in_their_branch(
    teller, supervisor, other_branch, client_of, set_today
):
    set_today(DUE + timedelta(14))
    product = make_product()
    late = make_loan(supervisor, product)
    due = make_loan(supervisor, product, disbursed_on=date(2026, 2, 1))
    waiting = approved_loan(supervisor, product)
    make_loan(make_staff("nora", other_branch, Role.SUPERVISOR), product)
    client = client_of(teller)
    work = work_of(client)
    assert [task.url for task in work["Cuotas que vencen hoy"].items] == [due.get_absolute_url()]
    assert [task.url for task in work["Aprobados, por desembolsar"].items] == [waiting.get_absolute_url()]
    text = page_text(client.get("/"))
    assert f"{late.number} S/ 592.01 14 días de atraso" in text
    assert work["Atrasos por cobrar"].count == 1
    assert "Ábrala para recibir o pagar efectivo" in text
    assert "Solicitudes por aprobar" not in text

    open_till(teller, "1500")
    pay(teller, due, date(2026, 3, 1), due.next_due_amount)
    text = page_text(client.get("/"))
    assert "S/ 1,500.00" in text
    assert "No queda ninguna por cobrar hoy." in text


def test_a_group_is_one_task_however_many_members_it_has(supervisor, client_of, set_today):
    set_today(FIRST_DUE)
    meeting, applied = live_cycle(supervisor), applied_cycle(supervisor)
    work = work_of(client_of(supervisor))
    assert [(task.title, task.detail) for task in work["Reuniones de grupos"].items] == [
        (meeting.group.name, "Local comunal · 3 integrantes")
    ]
    assert [(task.url, task.amount) for task in work["Solicitudes por aprobar"].items] == [
        (applied.get_absolute_url(), 3000)
    ]
    assert work["Cuotas que vencen hoy"].items == []


def test_a_supervisor_sees_the_last_close_and_can_bring_it_up_to_now(supervisor, teller, client_of, set_today):
    set_today(TODAY - timedelta(1))
    open_till(teller)
    set_today(TODAY)
    product, client = make_product(), client_of(supervisor)
    assert "Estas cifras aparecen tras el primer cierre" in page_text(client.get("/"))
    make_loan(supervisor, product)
    make_loan(supervisor, product, amount=Decimal(30000), disbursed_on=date(2026, 12, 1))
    make_loan(supervisor, product, amount=Decimal(700), disbursed_on=TODAY, currency="USD")
    move(supervisor, make_account(supervisor, "2500", on=date(2026, 12, 1)), "100")
    summarize([TODAY - timedelta(1)], timezone.now())
    response = client.get("/")
    text = page_text(response)
    for shown in ("Al cierre del 20/12/2026", "S/ 40,000.00 2 créditos vigentes", "25.00% S/ 10,000.00", "S/ 2,500.00"):
        assert shown in text
    assert "US$" not in text
    assert response.text.count('<svg class="chart"') == 2
    assert "Cajas de días anteriores sin cerrar 1" in text

    text = page_text(client.post(reverse("desk:update_overview"), follow=True))
    for shown in ("Al 21/12/2026 10:00", "S/ 40,000.00", "US$ 700.00", "S/ 2,600.00"):
        assert shown in text


def test_the_close_summarises_its_day_and_the_month_ends_that_it_missed(supervisor, django_capture_on_commit_callbacks):
    loan = make_loan(supervisor)
    pay(supervisor, loan, date(2026, 4, 10), "50.00")
    for day in (date(2026, 1, 20), date(2026, 4, 15)):
        with django_capture_on_commit_callbacks(execute=True):
            close_days(through=day, today=TODAY)
    summaries = Summary.objects.filter(currency="PEN").order_by("day")
    assert [(f"{each.day:%d/%m}", each.current, each.late, each.at_risk) for each in summaries] == [
        ("20/01", 10000, 0, 0),
        ("31/01", 10000, 0, 0),
        ("28/02", 0, 10000, 0),
        ("31/03", 0, 0, 10000),
        ("15/04", 0, 0, 10000),
    ]


def test_compliance_and_the_administrator_see_what_waits_for_them(supervisor, compliance, administrator, client_of):
    assert "Apruebe un tarifario" in page_text(client_of(administrator).get("/"))
    loan = make_loan(supervisor)
    reversal = undo(supervisor, pay(supervisor, loan, DUE, "582.66"))
    version = TariffVersion.objects.get(pk=loan.version_id)
    version.pk, version.number, version.status = None, 2, TariffVersion.Status.SUBMITTED
    version.save()
    for staff in (compliance, administrator):
        text = page_text(client_of(staff).get("/"))
        assert f"Tarifarios por aprobar 1 Ver todo {version}" in text
        assert "Apruebe un tarifario" not in text
        assert (reversal.number in text) == (staff == compliance)


def test_more_loans_take_no_more_queries_and_counting_stops(branch, client_of, monkeypatch):
    staff, product = make_staff("todas", branch, *Role), make_product()
    client = client_of(staff)
    monkeypatch.setattr(counter, "MOST_COUNTED", 2)

    def queries_after_adding(count):
        for _ in range(count):
            make_loan(staff, product)
            request = loan_request(product, disbursed_on=TODAY)
            apply_for_loan(staff=staff, key=new_key(), today=TODAY, member=make_member(branch), request=request)
        summarize([TODAY], timezone.now())
        client.get("/")
        with CaptureQueriesContext(connection) as queries:
            client.get("/")
        return len(queries)

    assert queries_after_adding(1) == queries_after_adding(3)
    assert "Atrasos por cobrar 2+" in page_text(client.get("/"))


def test_the_administrator_is_asked_for_the_letterhead_until_it_has_a_ruc(institution, administrator, client_of):
    assert "Complete el membrete" not in page_text(client_of(administrator).get("/"))
    institution.ruc = ""
    institution.save()
    assert "Complete el membrete" in page_text(client_of(administrator).get("/"))
