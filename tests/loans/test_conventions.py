"""Each convention from the editor and the application to the payoff, through pages and services."""

import re
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.db.models import Sum
from django.urls import reverse

from core.typed.fields import new_key
from formulas.storage import load_rows
from formulas.terms import PlannedRow
from groups.selectors import loans_of
from ledger.models import JournalLine, LedgerAccount, Receipt
from loans.models import Loan
from products.conditions import tea_of
from products.kinds import kind_of
from products.models import Product
from products.pricing.offers import price, typical_offer
from products.styles import STYLES
from tests.groups.builders import live_cycle
from tests.groups.screens import Inputs
from tests.imports.files import LOANS, MEMBERS, imported, with_column
from tests.loans.builders import make_loan, paper_text, pay, reschedule, reverse as undo
from tests.members.builders import make_member
from tests.products.builders import catalogue_product, loan_request, make_group_product, make_product
from tests.support import page_text

pytestmark = pytest.mark.usefixtures("books_agree")

HTMX = {"HX-Request": "true"}
LIFE = {"code": "desgravamen", "basis": "balance", "rate": "0.1"}
PREMIUM = {"code": "prima", "basis": "amount", "rate": "1.2", "period": "upfront"}
ANY_SHAPE = {"most_interest_only": 23, "allows_double": True, "allows_plan": True}
HARVEST = tuple(
    PlannedRow(date(2026, month, 15), Decimal(principal)) for month, principal in ((2, 0), (6, 6000), (11, 4000))
)
# The tariff, and what the loan chooses.
CONVENTIONS = {
    "simple": ({"interest": "simple", "tolerance_days": 3, "moratory": {"rate": "15", "base": "installment"}}, {}),
    "total grace": ({"waiting_interest": "earns"}, {"first_due_on": date(2026, 6, 15)}),
    "constant principal": ({"installment": "constant_principal"}, {}),
    "averaged": ({"installment": "level_plus_average_charges", "rounding": {"step": "0.05", "mode": "down"}}, {}),
    "deducted": ({"charges": [LIFE, PREMIUM | {"paid": "deducted"}]}, {}),
    "financed": ({"charges": [PREMIUM | {"paid": "financed"}]}, {"plan": HARVEST}),
    "interest only": ({"installment": "level_total"}, {"interest_only": 4}),
    "double": ({"days": "thirty"}, {"double_in": (7, 12)}),
    "free schedule": ({}, {"plan": HARVEST}),
}


def as_shown(page):
    chosen = re.findall(
        r'<select name="([^"]+)"(?:(?!</select>).)*?<option value="([^"]*)" selected', page.text, re.DOTALL
    )
    return Inputs(page).values | dict(chosen)


def url(name, loan):
    return reverse(f"loans:{name}", args=[loan.number])


@pytest.mark.parametrize("name", CONVENTIONS)
def test_a_loan_is_paid_late_prepaid_both_ways_rescheduled_and_paid_off(supervisor, client_of, name):
    tariff, chosen = CONVENTIONS[name]
    product, client = make_product(**{"charges": [LIFE], **tariff}, conditions=ANY_SHAPE), client_of(supervisor)
    loan = make_loan(supervisor, product, **chosen)
    day = loan.next_due_on + timedelta(5)
    assert pay(supervisor, loan, day, "700").loan_movements.get().overdue_interest > 0
    for reduce in ("term", "installment"):
        before, day = loan.balance, day + timedelta(3)
        assert pay(supervisor, loan, day, "2500", intent="prepayment", reduce=reduce).kind == "prepayment"
        assert loan.balance < before - 1000
    assert client.get(url("explain", loan), {"figure": "payoff"}).status_code == 200
    undo(supervisor, reschedule(supervisor, loan, day, 5))
    reschedule(supervisor, loan, day, 6)
    assert client.get(loan.get_absolute_url()).status_code == 200
    pay(supervisor, loan, day + timedelta(10))
    assert loan.status == "paid"
    assert kind_of(product).document(product.versions.get())[1]["prepayments"]


@pytest.mark.parametrize(
    ("paid", "principal", "handed"), [("deducted", 10000, "9879.50"), ("financed", 10120, "9999.50")]
)
def test_a_single_premium_is_booked_and_is_on_the_papers(supervisor, client_of, paid, principal, handed):
    loan = make_loan(supervisor, make_product(charges=[PREMIUM | {"paid": paid}]))
    assert (loan.balance, -Receipt.objects.get().amount) == (principal, Decimal(handed))
    assert JournalLine.objects.filter(account=LedgerAccount.CHARGES).aggregate(all=Sum("amount"))["all"] == -120
    assert "Prima: S/ 120.00" in paper_text(client_of(supervisor), "summary", loan.movements.get())


def test_a_group_has_grace_and_single_premiums(supervisor, client_of):
    product = make_group_product(
        charges=[PREMIUM | {"paid": "deducted"}], moratory=None, conditions={"most_interest_only": 2}
    )
    cycle = live_cycle(supervisor, product=product, interest_only=2)
    assert [row[2] for row in loans_of(cycle)[0].state["rows"][:2]] == ["0.00", "0.00"]
    assert Receipt.objects.get().amount == Decimal("-2963.85")
    assert "2,964.00" in page_text(
        client_of(supervisor).get(reverse("groups:explain", args=[cycle.group.number, cycle.pk]))
    )


def test_what_is_left_after_the_tolerance_is_late_from_the_due_date(supervisor):
    loan = make_loan(supervisor, make_product(tolerance_days=3))
    assert pay(supervisor, loan, date(2026, 2, 17), "293.98").loan_movements.get().moratory == 0
    assert pay(supervisor, loan, date(2026, 2, 19), "100").loan_movements.get().moratory == Decimal("0.48")


def test_the_simulator_takes_a_monthly_rate_grace_and_double_instalments(teller, client_of):
    asked = {
        "product": catalogue_product("cooperativo").pk,
        "amount": "10,000",
        "installments": 24,
        "disbursed_on": "10/01/2026",
    }

    def simulated(**changes):
        return page_text(client_of(teller).get(reverse("products:simulator"), asked | changes, headers=HTMX))

    assert "Primera cuota S/ 559.13" in simulated()
    assert "Primera cuota S/ 200.00" in simulated(tem="2", interest_only=3, double_in="7,12", tea="stale")
    assert "la TEM debe estar entre 1.20% y 3.50%" in simulated(tem="4")
    assert "permite hasta 6" in simulated(interest_only=7)


def test_a_free_schedule_is_applied_for_approved_for_less_and_disbursed(teller, supervisor, client_of):
    product, client = catalogue_product("agricola"), client_of(teller)
    sent = {"key": new_key(), "product": product.pk, "member": make_member(teller.branch).pk, "amount": "15,000"}
    sent |= {"currency": "PEN", "disbursed_on": "21/12/2026", "insurance_consent": "yes"}

    def applied(plan):
        return client.post(reverse("loans:apply"), sent | {"plan": plan})

    assert "Línea 2:" in page_text(applied("15/5/27 9,000\nagosto 6000"))
    assert "suman 14,000.00" in page_text(applied("15/5/27 9,000\n16/08/2027;5000"))
    assert "debe ser posterior" in page_text(applied("15/5/27 9,000\n15/04/2027 6000"))
    applied("15/3/27 0\n15/5/27  S/ 9,000\n\n16/08/2027\t6000.00")
    loan = Loan.objects.get()
    assert "15/05/2027  9,000.00" in client.get(url("edit", loan)).text
    client_of(supervisor).post(url("approve", loan), {"amount": "10,000"})
    client.post(
        url("disburse", loan), {"key": new_key(), "disbursed_on": "21/12/2026", "channel": "transfer", "reference": "1"}
    )
    assert [row[2] for row in Loan.objects.get().state["rows"]] == ["0.00", "6000.00", "4000.00"]


def test_a_lower_instalment_that_would_be_higher_is_not_offered(supervisor, client_of):
    product = make_product(installment="annuity_plus_first_charges")
    loan = make_loan(supervisor, product, first_due_on=date(2026, 5, 15))
    sent = {"key": new_key(), "amount": "1250", "on": "15/05/2026", "channel": "transfer", "intent": "prepayment"}
    preview = client_of(supervisor).post(url("pay", loan), sent, headers=HTMX)
    assert "la cuota subiría" in preview.text
    assert not re.search(r'name="reduce" value="installment"', preview.text)
    with pytest.raises(ValidationError, match="la cuota subiría"):
        pay(supervisor, loan, date(2026, 5, 15), "1250", intent="prepayment", reduce="installment")


def test_the_preview_warns_when_fees_would_dwarf_the_balance(supervisor, client_of):
    loan = make_loan(supervisor, make_product(charges=[{"code": "portes", "basis": "fixed", "amount": "10"}]))
    sent = {"key": new_key(), "amount": "10300", "on": "15/02/2026", "channel": "transfer"}
    preview = client_of(supervisor).post(url("pay", loan), sent, headers=HTMX)
    assert "los S/ 3.98 que quedan costaría S/ 235.51" in page_text(preview)
    assert f"{url('pay', loan)}?payoff" in preview.text


@pytest.mark.parametrize("style", STYLES)
def test_a_style_starts_a_draft_that_the_editor_saves_unchanged(administrator, client_of, style):
    client = client_of(administrator)
    editor = client.post(
        reverse("products:new"), {"name": "Nuevo", "kind": "loan", "credit_type": "micro", "style": style}
    ).url
    before, page = Product.objects.get().versions.get().loan, client.get(editor)
    assert client.post(editor, as_shown(page) | {"skip": list(before.skip)}).status_code == 302
    assert Product.objects.get().versions.get().loan == before
    assert before.bands[0].tea == (tea_of(Decimal("2.5")) if before.by_month else 40)


def test_a_file_of_loans_brings_grace_and_double_instalments(supervisor):
    make_product(name="Convenio", conditions=ANY_SHAPE)
    imported(supervisor, "members", MEMBERS)
    imported(supervisor, "loans", with_column(with_column(LOANS[:2], "Gracia parcial", "2"), "Cuotas dobles", "Sí"))
    assert (Loan.objects.get().terms["interest_only"], Loan.objects.get().terms["double_in"]) == (2, [7, 12])


@pytest.mark.parametrize("name", ["double", "averaged"])
def test_a_loan_moved_in_by_its_instalment_keeps_its_signed_rows(supervisor, name):
    tariff, chosen = CONVENTIONS[name]
    product = make_product(
        name="Convenio", charges=[LIFE] if name == "averaged" else [], conditions=ANY_SHAPE, **tariff
    )
    left = price(loan_request(product, **chosen)).schedule.rows[11:]
    imported(supervisor, "members", MEMBERS)
    headings = [
        "Código",
        "DNI",
        "Producto",
        "Saldo de capital",
        "TEA",
        "Cuota",
        "Cuotas pendientes",
        "Próximo vencimiento",
        "Cuotas dobles",
    ]
    row = [
        "A-1",
        "09900011",
        "Convenio",
        str(left[0].opening),
        "40",
        str(left[0].total),
        "13",
        "15/01/2027",
        "7 12" if chosen else "",
    ]
    imported(supervisor, "live_loans", [headings, row])
    totals = [each.total for each in load_rows(Loan.objects.get().state["rows"])]
    assert totals[:-1] == [each.total for each in left[:-1]]
    assert abs(totals[-1] - left[-1].total) < 1


def test_a_lower_instalment_is_not_offered_when_the_next_one_would_rise(supervisor):
    loan = make_loan(supervisor, make_product(conditions=ANY_SHAPE), installments=6, interest_only=3)
    with pytest.raises(ValidationError, match="la cuota subiría"):
        pay(supervisor, loan, date(2026, 2, 1), "700", reduce="installment")


def test_check_a_sheet_takes_a_loans_own_choices(compliance, client_of):
    product = catalogue_product("agricola")
    sent = {"version": product.versions.get().pk, "amount": "15,000", "currency": "PEN", "disbursed_on": "01/09/2026"}
    sent |= {"plan": "15/01/2027 0\n14/05/2027 9000\n16/08/2027 6000", "insurance_consent": "yes"}
    sheet = "Fecha;Capital;Interés;Cuota\n15/01/2027;0.00;1466.18;1534.18\n14/05/2027;9000.00;1275.34;10334.85"
    client = client_of(compliance)
    assert client.post(reverse("products:check_sheet"), sent | {"sheet": sheet}).context["comparison"].differences == 1
    assert "14/05/2027  9,000.00" in client.get(reverse("products:check_sheet"), {"version": sent["version"]}).text


def test_the_editor_saves_the_rarer_settings_and_names_those_that_clash(administrator, client_of):
    client = client_of(administrator)
    editor = client.post(reverse("products:new"), {"name": "Nuevo", "kind": "loan", "credit_type": "micro"}).url
    premium = {"name": "Prima", "basis": "amount", "rate": "1.2", "period": "upfront", "paid": "financed"}
    sent = as_shown(client.get(editor)) | {f"charges-0-{name}": value for name, value in premium.items()}
    sent |= {"charges-TOTAL_FORMS": 1, "allows_plan": "on", "interest": "simple", "tolerance_days": "3"}
    assert client.post(editor, sent | {"days": "thirty"}).context["editor"].settings.has_error("allows_plan")
    assert client.post(editor, sent | {"typical-plan": "15/06/2027 1000"}).status_code == 302
    terms = typical_offer(Product.objects.get().versions.get()).terms
    assert (terms.principal, terms.tariff.interest, terms.tariff.tolerance_days, len(terms.plan)) == (
        1012,
        "simple",
        3,
        1,
    )
