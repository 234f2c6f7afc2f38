from datetime import timedelta
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from core.models import AuditRecord, Role
from groups.models import Cycle
from groups.pricing import Ask
from groups.selectors import loans_of
from groups.services.roster import join_group, leave_group
from ledger.models import Receipt
from loans.models import Loan
from loans.services.corrections import write_off
from tests.groups.builders import (
    DISBURSED,
    FIRST_DUE,
    SECOND_DUE,
    approved_cycle,
    cycle_terms,
    disburse,
    live_cycle,
    make_group,
    meet,
    members_of,
)
from tests.groups.screens import Inputs, Meeting, address
from tests.ledger.builders import by_transfer, open_till
from tests.loans.builders import pay
from tests.members.builders import make_member
from tests.products.builders import make_group_product
from tests.support import blank_pdf, make_staff, page_text, pdf_text

HTMX = {"HX-Request": "true"}


@pytest.fixture
def counter(teller, client_of, set_today):
    def on(day):
        set_today(day)
        return client_of(teller)

    open_till(teller)
    return on


@pytest.fixture
def uneven(supervisor):
    """Instalments of 141.00, 282.00 and 423.00."""
    group = make_group(supervisor)
    asks = [Ask(member, Decimal(1000 * times)) for times, member in enumerate(members_of(group), start=1)]
    return live_cycle(supervisor, group, asks)


def test_a_lump_sum_is_split_to_the_cent_and_posted_as_shown(counter, uneven):
    meeting = Meeting(counter(FIRST_DUE), uneven)
    assert meeting.amounts == ["141.00", "282.00", "423.00"]
    meeting.type(lump="500.03")
    assert meeting.amounts == ["83.34", "166.68", "250.01"]
    meeting.type({0: "0"})
    assert meeting.amounts == ["0", "200.01", "300.02"]
    assert "suman S/ 600.00" in page_text(meeting.type({0: "600"}))
    meeting.type({0: "0"})
    assert meeting.confirm().status_code == 302
    assert [item["amount"] for item in Receipt.objects.latest("pk").items] == ["200.01", "300.02"]


def test_a_split_that_nobody_has_seen_is_shown_first(counter, uneven):
    meeting = Meeting(counter(FIRST_DUE), uneven)
    assert "se acaban de recalcular" in page_text(meeting.confirm(lump="423"))
    assert (meeting.amounts, Receipt.objects.count()) == (["70.50", "141.00", "211.50"], 1)
    assert meeting.confirm().status_code == 302


def test_the_total_rounded_for_cash_leaves_nobody_late(counter, supervisor):
    meeting = Meeting(counter(FIRST_DUE + timedelta(10)), live_cycle(supervisor))
    meeting.type(lump="431.40")
    assert meeting.amounts == ["143.83"] * 3
    meeting.type(channel="transfer")
    assert meeting.amounts == ["143.80"] * 3


def test_untouched_rows_follow_the_date_and_the_operation(counter, supervisor):
    meeting = Meeting(counter(FIRST_DUE - timedelta(1)), live_cycle(supervisor))
    assert meeting.amounts == [""] * 3
    meeting.type({1: "100"}, intent="advance")
    assert meeting.amounts == ["141.00", "100", "141.00"]
    meeting.type(intent="", on="26/11/2022")
    assert meeting.amounts == ["143.83", "100", "143.83"]
    assert "fecha futura" in page_text(meeting.confirm())


@pytest.mark.parametrize(
    "typed", [{"on": "31/12/2199"}, {"on": "01/01/2020"}, {"on": "3"}, {"lump": "1", "same": "1"}, {"intent": "x"}]
)
def test_a_bad_option_is_refused_under_its_field(counter, supervisor, client_of, typed):
    counter(FIRST_DUE)
    meeting = Meeting(client_of(supervisor), live_cycle(supervisor))
    meeting.type({0: "100"}, reason="Registro tardío", channel="transfer", reference="OP-1", **typed)
    assert list(meeting.confirm().context["form"].errors) == [list(typed)[-1]]


def test_a_meeting_sent_twice_gives_one_receipt(counter, uneven):
    meeting = Meeting(counter(FIRST_DUE), uneven)
    assert meeting.confirm()["Location"] == meeting.confirm()["Location"]
    assert Receipt.objects.count() == 2


def test_a_share_paid_meanwhile_is_not_paid_again(counter, uneven, teller):
    meeting = Meeting(counter(FIRST_DUE), uneven)
    pay(teller, loans_of(uneven)[0], FIRST_DUE, "141")
    assert meeting.confirm().status_code == 200
    assert meeting.amounts == ["", "282.00", "423.00"]
    assert meeting.confirm().status_code == 302


def test_bad_rows_at_a_meeting_are_marked_and_keep_what_was_typed(counter, uneven):
    meeting = Meeting(counter(FIRST_DUE), uneven)
    first, second, _third = meeting.members
    cover = {f"covered_by-{second.pk}": first.pk, f"covered-{second.pk}": "900"}
    meeting.type({0: "141.005", 2: "400"}, **cover)
    response = meeting.confirm()
    assert [bool(row["errors"]) for row in response.context["rows"]] == [True, True, False]
    assert (meeting.amounts, meeting.values[f"covered-{second.pk}"]) == (["141.005", "282.00", "400"], "900")
    assert f'value="{first.pk}" selected' in response.text
    assert Receipt.objects.count() == 1


def test_one_member_prepays_and_the_schedule_is_summed_by_date(counter, supervisor):
    cycle = live_cycle(supervisor)
    meet(supervisor, cycle, FIRST_DUE, "141")
    client = counter(SECOND_DUE)
    meeting = Meeting(client, cycle)
    shorter, lower = meeting.type({0: "400"}).context["options"]
    assert [str(row.total) for row in shorter.rows] == [*["423.00"] * 3, "406.76", "282.00", "286.28"]
    assert lower.installment < shorter.installment
    undecided = meeting.confirm()
    assert "reduce" in undecided.context["form"].errors
    assert 'value="installment"' in undecided.text
    assert meeting.confirm(reduce="term").status_code == 302
    stored = client.get(cycle.get_absolute_url()).context["schedule_table"].rows[2:]
    assert [(row.due_on, row.total, row.balance) for row in stored] == [
        (row.due_on, row.total, row.balance) for row in shorter.rows
    ]


def test_a_cycle_ends_when_each_share_is_paid_or_written_off(counter, supervisor):
    cycle, client = live_cycle(supervisor), counter(SECOND_DUE)
    write_off(order=by_transfer(supervisor), loan=loans_of(cycle)[0], reason="No se le ubica")
    meeting = Meeting(client, cycle)
    meeting.type(intent="payoff")
    assert meeting.amounts[0] == ""
    assert meeting.confirm().status_code == 302
    page = client.get(cycle.group.get_absolute_url())
    assert (page.context["status"], page.context["written_off"]) == ("written_off", 1000)
    assert "Nuevo ciclo" in page_text(page)


def application(client, group, product):
    url = reverse("groups:apply", args=[group.number])
    return url, {**Inputs(client.get(url)).values, "product": product.pk, "currency": "PEN", "installments": "8"}


def test_bad_rows_in_an_application_are_marked_and_keep_what_was_typed(counter, teller):
    group, client = make_group(teller, 5), counter(DISBURSED)
    _fine, garbled, large, gone, _other = members_of(group)
    url, values = application(client, group, cycle_terms().product)
    values |= {"amount": "1000", f"amount-{garbled.pk}": "mil", f"amount-{large.pk}": "90000", f"tea-{gone.pk}": "80"}
    leave_group(staff=teller, today=DISBURSED, group=group, member=gone)
    response = client.post(url, values)
    assert [len(row["problems"]) for row in response.context["rows"]] == [0, 1, 1, 1, 0]
    assert all(Inputs(response).values[name] == values[name] for name in values if "-" in name)
    assert not Loan.objects.exists()

    del values[f"member-{gone.pk}"], values[f"member-{garbled.pk}"]
    assert client.post(url, {**values, f"amount-{large.pk}": "9000"}).status_code == 302
    assert [loan.amount.amount for loan in loans_of(Cycle.objects.get())] == [1000, 9000, 1000]


def test_each_member_decides_on_an_optional_insurance(counter, teller):
    charge = {"code": "vida", "basis": "fixed", "amount": "2.00"}
    product = make_group_product(moratory=None, charges=[charge], optional=["vida"])
    group, client = make_group(teller, 2), counter(DISBURSED)
    url, values = application(client, group, product)
    del values[f"insured-{members_of(group)[0].pk}"]
    page = client.post(url, {**values, "amount": "500"}, follow=True)
    assert [loan.insurance_consent for loan in loans_of(Cycle.objects.get())] == [False, True]
    assert page.context["plan"].table.charge_totals == [16]


def test_a_new_cycle_starts_from_the_last_list(counter, supervisor):
    client, group = counter(DISBURSED - timedelta(1)), make_group(supervisor, 4)
    kept, agreed, gone, sat_out = members_of(group)
    counter(DISBURSED)
    asks = [Ask(kept, Decimal(1000)), Ask(agreed, Decimal(1500), Decimal(80)), Ask(gone, Decimal(700))]
    cycle = live_cycle(supervisor, group, asks)
    client, newcomer = counter(FIRST_DUE), make_member(supervisor.branch)
    meet(supervisor, cycle, FIRST_DUE, "2000", intent="payoff")
    leave_group(staff=supervisor, today=FIRST_DUE, group=group, member=gone)
    join_group(staff=supervisor, today=FIRST_DUE, group=group, member=newcomer)
    values = Inputs(client.get(reverse("groups:apply", args=[group.number]))).values
    assert [
        [values.get(f"{name}-{member.pk}") for name in ("member", "amount", "tea")]
        for member in (kept, agreed, gone, sat_out, newcomer)
    ] == [["on", "1,000.00", ""], ["on", "1,500.00", "80.00"], [None] * 3, [None, "", ""], ["on", "", ""]]
    assert values["installments"] == "8"


def test_the_documents_state_the_group_and_each_member(counter, supervisor):
    name = "<b>Las</b> & Flores"
    cycle = live_cycle(supervisor, make_group(supervisor, 2, name=name))
    first, second = members_of(cycle.group)
    receipt = meet(supervisor, cycle, FIRST_DUE, ["141", "0"])
    client = counter(FIRST_DUE + timedelta(10))

    def text_of(url):
        return pdf_text(client.get(url).content)

    plan = text_of(address("plan", cycle))
    assert plan.index("286.28") < plan.index(f"pagos de {first.name}") < plan.index(f"pagos de {second.name}")
    assert name in plan
    assert "143.83" in text_of(address("sheet", cycle) + "?on=2022-11-26")
    assert "del 30/11/2022" in text_of(address("sheet", cycle))
    assert "113.17" in text_of(reverse("ledger:receipt_pdf", args=[receipt.number]))
    summaries = text_of(address("papers", cycle, "summary"))
    assert summaries.index(first.document) < summaries.index(second.document)
    for missing in (
        address("papers", cycle, "clearance"),
        *(f"{address('sheet', cycle)}?on={day}" for day in ("mañana", "2199-12-31")),
    ):
        assert client.get(missing).status_code == 404
    assert "103.30" in page_text(client.get(address("explain", cycle)))
    assert "226.34" in page_text(client.get(address("explain", cycle) + "?on=2022-11-16"))


def test_opening_another_branchs_documents_leaves_a_trace(supervisor, other_branch, client_of, monkeypatch):
    monkeypatch.setattr("core.documents.pdf.html_to_pdf", blank_pdf)
    cycle = live_cycle(supervisor, make_group(supervisor, 2))
    visitor = make_staff("nortena", other_branch, Role.TELLER)
    for client in (client_of(supervisor), client_of(visitor)):
        for url in (address("plan", cycle), address("sheet", cycle), address("papers", cycle, "summary")):
            assert client.get(url).status_code == 200
    traces = AuditRecord.objects.filter(action="Looked up a record of another branch")
    assert [trace.staff for trace in traces] == [visitor] * 3


def test_a_group_is_reached_from_the_search_its_members_and_their_loans(counter, supervisor):
    cycle, client = live_cycle(supervisor, make_group(supervisor, name="Río Claro")), counter(FIRST_DUE)
    for typed in ("rio cla", "gr-1", cycle.contract):
        assert client.get(reverse("desk:search"), {"q": typed})["Location"] == cycle.group.get_absolute_url()
    loan = loans_of(cycle)[0]
    assert cycle.get_absolute_url() in client.get(loan.get_absolute_url()).text
    assert cycle.group.get_absolute_url() in client.get(loan.member.get_absolute_url()).text
    assert "Río Claro miércoles" in page_text(client.get("/grupos/?status=active&meeting_day=2&sort=-balance"))
    assert "3000.00" in b"".join(client.get("/grupos/?export=csv")).decode()


def test_queries_do_not_grow_with_the_group(supervisor, client_of, set_today, monkeypatch):
    monkeypatch.setattr("core.documents.pdf.html_to_pdf", blank_pdf)
    set_today(SECOND_DUE)
    client, product = client_of(supervisor), make_group_product(moratory=None)

    def count(url, data=None):
        with CaptureQueriesContext(connection) as queries:
            response = client.post(url, data, headers=HTMX) if data else client.get(url)
        assert response.status_code == 200, url
        return len(queries)

    def counts(size):
        group = make_group(supervisor, size)
        url, values = application(client, group, product)
        found = [count(url), count(url, {**values, "amount": "1000"})]
        found += [count(reverse(f"groups:{name}", args=[group.number])) for name in ("detail", "roster")]
        cycle = approved_cycle(supervisor, group, product=product)
        found += [count(address(name, cycle)) for name in ("cycle", "disburse", "plan")]
        disburse(supervisor, cycle)
        receipt = meet(supervisor, cycle, FIRST_DUE, "400")
        found += [count(address(name, cycle)) for name in ("cycle", "meeting", "plan", "sheet", "explain")]
        past = {**Meeting(client, cycle).values, "on": "10/11/2022", "same": "400"}
        return [*found, count(address("meeting", cycle), past), count(receipt.get_absolute_url()), count("/grupos/")]

    counts(2)  # It fills the caches.
    assert counts(50) == counts(7)  # Above six, a plan is rendered in two parts.
