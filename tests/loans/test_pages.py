import re
from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from core.models import AuditRecord, Role
from core.typed.fields import new_key
from formulas.storage import load_schedule
from ledger.models import Receipt
from loans.models import Loan
from tests.ledger.builders import open_till
from tests.loans.builders import approved_loan, make_loan, pay
from tests.members.builders import make_member
from tests.products.builders import catalogue_product, make_product
from tests.support import TODAY, make_staff, page_text, pdf_text

HTMX = {"HX-Request": "true"}


def url(name, loan):
    return reverse(f"loans:{name}", args=[loan.number])


def payment(**changes):
    return {
        "key": new_key(),
        "amount": "582.66",
        "on": "15/02/2026",
        "channel": "transfer",
        "reference": "OP-7",
    } | changes


@pytest.fixture
def loan(supervisor, set_today):
    set_today(date(2026, 2, 15))
    return make_loan(supervisor)


@pytest.fixture
def counter(client_of, teller, loan):
    return client_of(teller)


def application(product, member, /, **changes):
    fields = {
        "product": product.pk,
        "member": member.pk,
        "amount": "S/ 5,000.00",
        "currency": "PEN",
        "installments": "12",
    }
    return fields | {"key": new_key(), "disbursed_on": "21/12/2026", "insurance_consent": "yes"} | changes


def test_a_teller_applies_a_supervisor_approves_and_the_teller_disburses(client_of, teller, supervisor):
    counter, sent = client_of(teller), application(catalogue_product("emprendedor"), make_member(teller.branch))
    assert counter.post(reverse("loans:apply"), sent).url == counter.post(reverse("loans:apply"), sent).url
    loan = Loan.objects.get()
    disbursement = {"key": new_key(), "disbursed_on": "21/12/2026", "channel": "cash"}
    assert "no se puede desembolsar" in page_text(counter.post(url("disburse", loan), disbursement))
    assert counter.post(url("approve", loan)).status_code == 403
    client_of(supervisor).post(url("approve", loan))

    assert "Total a entregar S/ 4,999.75" in page_text(counter.get(url("disburse", loan)))
    assert "caja está cerrada" in page_text(counter.post(url("disburse", loan), disbursement))
    open_till(teller)
    assert "En efectivo S/ 4,999.80" in page_text(counter.post(url("disburse", loan), disbursement, follow=True))


def test_the_schedule_follows_the_clients_refusal_of_the_insurance(client_of, teller):
    sent = application(catalogue_product("emprendedor"), make_member(teller.branch), insurance_consent="no", tea="30")
    page = page_text(client_of(teller).post(reverse("loans:apply"), sent, follow=True))
    assert Loan.objects.get().insurance_consent is False
    assert "El cliente lo rechaza" in page
    assert "TCEA 30.00%" in page


@pytest.mark.parametrize(
    ("change", "field"),
    [({"tea": "99"}, "tea"), ({"disbursed_on": "20/12/2026"}, "disbursed_on"), ({"member": ""}, "member")],
)
def test_a_refused_application_names_the_field_and_keeps_what_was_typed(client_of, teller, change, field):
    sent = application(catalogue_product("emprendedor"), make_member(teller.branch), **change)
    response = client_of(teller).post(reverse("loans:apply"), sent)
    assert list(response.context["form"].errors) == [field]
    assert 'value="S/ 5,000.00"' in response.text
    assert not Loan.objects.exists()


def test_a_rejection_needs_its_reason_and_is_final(client_of, supervisor):
    office, loan = client_of(supervisor), approved_loan(supervisor)
    assert office.post(url("reject", loan), {"reason": " "}).context["form"].errors
    assert (
        "<b>Sobreendeudada</b>"
        not in office.post(url("reject", loan), {"reason": "<b>Sobreendeudada</b>"}, follow=True).text
    )
    assert "ya tiene una decisión" in page_text(office.post(url("approve", loan), follow=True))
    assert Loan.objects.get().status == "rejected"


def test_the_page_opens_with_what_a_counter_needs(client_of, teller, loan, set_today):
    set_today(date(2026, 2, 25))
    page = page_text(client_of(teller).get(loan.get_absolute_url()))
    assert re.search(r"Por pagar hoy S/ 589.33 .* Días de atraso 10 .* S/ 10,000.00 .* cancelar hoy S/ 10,391.84", page)


def test_a_third_decimal_is_refused(counter, loan):
    response = counter.post(url("pay", loan), payment(amount="582.655"))
    assert list(response.context["form"].errors) == ["amount"]
    assert 'value="582.655"' in response.text
    assert Receipt.objects.count() == 1


def test_a_form_sent_twice_then_changed_then_corrected(counter, loan):
    sent = payment(seen=loan.revision)
    assert counter.post(url("pay", loan), sent).url == counter.post(url("pay", loan), sent).url
    assert "ya se envió" in page_text(counter.post(url("pay", loan), sent | {"amount": "600"}))
    assert Receipt.objects.filter(kind="payment").count() == 1

    refused = payment(reference="")
    assert counter.post(url("pay", loan), refused).status_code == 200
    assert counter.post(url("pay", loan), refused | {"reference": "OP-8"}).status_code == 302


def test_a_future_date_gives_a_quote_and_never_a_posting(counter, loan):
    sent = payment(on="25/02/2026", intent="payoff", amount="")
    assert "Total a cobrar S/ 10,392.34" in page_text(counter.post(url("pay", loan), sent, headers=HTMX))
    assert list(counter.post(url("pay", loan), sent).context["form"].errors) == ["on"]
    assert Receipt.objects.count() == 1


@pytest.mark.parametrize(("year", "interest"), [(2027, "265.16"), (2028, "274.75")])
def test_february_is_the_same_in_the_simulator_the_pdf_and_the_quote(client_of, supervisor, set_today, year, interest):
    set_today(date(year, 2, 15))
    office, loan = client_of(supervisor), make_loan(supervisor, disbursed_on=date(year, 2, 15))
    asked = {"product": loan.product_id, "amount": "10000", "currency": "PEN", "installments": 24}
    quote = office.post(url("pay", loan), payment(on=f"15/03/{year}", intent="payoff"), headers=HTMX)
    assert interest in page_text(office.get(reverse("products:simulator"), asked | {"disbursed_on": f"15/02/{year}"}))
    assert interest in pdf_text(office.get(url("plan", loan)).content)
    assert f"Interés compensatorio {interest}" in page_text(quote)


@pytest.mark.parametrize("choice", ["term", "installment"])
def test_a_prepayments_preview_stored_schedule_and_pdf_agree(client_of, supervisor, choice):
    office, loan = client_of(supervisor), make_loan(supervisor)
    for month in (2, 3, 4):
        pay(supervisor, loan, date(2026, month, 15), "582.66")
    sent = payment(amount="2,000.00", on="15/04/2026", reason="Registro tardío")
    options = {option.reduce: option for option in office.post(url("pay", loan), sent, headers=HTMX).context["options"]}
    assert list(office.post(url("pay", loan), sent).context["form"].errors) == ["reduce"]
    assert office.post(url("pay", loan), sent | {"reduce": choice}).status_code == 302

    previewed = options[choice].rows
    assert load_schedule(loan.schedules.get(is_current=True).schedule).rows[3:] == previewed
    printed = pdf_text(office.get(url("plan", loan)).content)
    for row in previewed:
        assert f"{row.due_on:%d/%m/%Y} {row.days} {row.principal:,} {row.interest:,} {row.total:,}" in printed
    assert options["term"].interest_saved > options["installment"].interest_saved > 0


def test_a_second_browser_is_told_that_the_loan_changed(counter, loan):
    sent = payment(amount="3000", reduce="term", seen=loan.revision)
    assert counter.post(url("pay", loan), sent).status_code == 302
    second = counter.post(url("pay", loan), sent | {"key": new_key()})
    assert "acaba de cambiar" in page_text(second)
    assert f'name="seen" value="{loan.revision + 1}"' in second.text
    assert loan.schedules.count() == 2


def test_a_payment_at_another_branch_is_in_the_audit_trail(client_of, other_branch, loan):
    elsewhere = client_of(make_staff("norte", other_branch, Role.TELLER))
    assert loan.number not in elsewhere.get(reverse("loans:list")).text
    elsewhere.post(url("pay", loan), payment())
    assert AuditRecord.objects.get(action="Took a loan payment").after["home_branch"] == "Central"
    disbursement = Receipt.objects.get(kind="disbursement")
    elsewhere.get(disbursement.get_absolute_url())
    assert AuditRecord.objects.latest("pk").subject == disbursement.number


def test_a_download_from_another_branch_is_in_the_audit_trail(client_of, other_branch, loan):
    visitor = make_staff("visitante", other_branch, Role.TELLER)
    assert client_of(visitor).get(url("plan", loan)).status_code == 200
    assert AuditRecord.objects.get(staff=visitor).subject == loan.number


def test_a_day_too_far_to_work_out_has_no_working(counter, supervisor):
    loan = make_loan(supervisor, make_product(tea="110"))
    assert counter.get(url("explain", loan), {"figure": "payoff", "on": "31/12/2199"}).status_code == 404


def test_every_amount_that_offers_its_working_gives_it(client_of, supervisor):
    product = make_product(charges=[{"code": "vida y salud", "basis": "balance", "rate": "0.1"}])
    office, loan = client_of(supervisor), make_loan(supervisor, product, installments=3)
    receipts = [
        pay(supervisor, loan, date(2026, 2, 25), "5000", intent="prepayment"),
        pay(supervisor, loan, date(2026, 2, 20), "50"),
    ]
    for page in (loan, *receipts):
        buttons = re.findall(
            r'class="explain" hx-get="([^"]+)"[^>]*>([^<]+)<', office.get(page.get_absolute_url()).text
        )
        assert buttons
        for address, shown in buttons:
            steps = office.get(address.replace("&amp;", "&"), headers=HTMX)
            assert shown.split()[-1].rstrip("%") in page_text(steps), address


@pytest.mark.parametrize(
    "query",
    [
        "",
        "figure=total",
        "figure=total&row=25",
        "figure=charges&row=1&code=x",
        "figure=due&on=x",
        "figure=total&row=1&version=9",
    ],
)
def test_an_address_that_names_no_figure_is_not_found(counter, loan, query):
    assert counter.get(f"{url('explain', loan)}?{query}").status_code == 404


def test_the_correction_pages_post(client_of, supervisor):
    office, loan = client_of(supervisor), make_loan(supervisor)
    steps = [
        ("waive", {"on": "21/12/2026", "amount": "10", "reason": "Acuerdo"}),
        ("write_off", {"reason": "Inubicable"}),
        ("recover", {"amount": "250", "channel": "transfer", "reference": "OP-9"}),
    ]
    for name, sent in steps:
        assert office.get(url(name, loan)).status_code == 200
        assert office.post(url(name, loan), {"key": new_key(), **sent}).status_code == 302
    loan.refresh_from_db()
    assert (loan.written_off, loan.recovered) == (10000, Decimal(250))
    assert "Recuperado S/ 250.00" in page_text(office.get(loan.get_absolute_url()))


def test_the_list_filters_by_arrears_and_finds_a_loan_by_its_number(counter, supervisor, loan):
    late = make_loan(supervisor, loan.product, disbursed_on=date(2025, 12, 1))

    def listed(**filters):
        return [row.record for row in counter.get(reverse("loans:list"), filters).context["table"].paginated_rows]

    assert listed(arrears="late") == [late]
    assert listed(q="cr 1") == listed(arrears="current") == [loan]
    assert listed(q=late.member.document_number) == [late]


def test_the_receipts_list_finds_a_whole_number_or_a_part_of_one(counter, supervisor, loan):
    other = make_loan(supervisor, loan.product)

    def listed(text):
        rows = counter.get(reverse("ledger:receipts"), {"q": text}).context["table"].paginated_rows
        return [row.record.contract for row in rows]

    assert listed(loan.number.lower()) == listed(loan.movements.get().receipt.number) == [loan.number]
    assert listed("CR-0000") == [other.number, loan.number]


def test_the_list_by_days_late_starts_with_the_latest_and_not_with_what_is_over(supervisor, client_of):
    paid = make_loan(supervisor)
    pay(supervisor, paid, TODAY)
    late, current = make_loan(supervisor, paid.product), make_loan(supervisor, paid.product, disbursed_on=TODAY)

    def listed(sort):
        return [row.record for row in client_of(supervisor).get("/creditos/", {"sort": sort}).context["table"].rows]

    assert listed("-late") == listed("late")[::-1] == [late, current, paid]
