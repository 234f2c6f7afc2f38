"""Tiers, the upkeep fee and the three ways to accrue: on an account, in its papers, and in the tariff."""

from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from formulas.savings_rates import Tier, Upkeep
from products.tariffs import versions
from savings.services.counter import close_account
from tests.ledger.builders import by_transfer
from tests.products.builders import catalogue_product
from tests.products.pages import send
from tests.savings.builders import amounts, fresh, make_account, move, undo
from tests.support import TODAY, page_text, pdf_text

pytestmark = pytest.mark.usefixtures("books_agree")


@pytest.fixture
def libre(institution):
    """0.50%, then 1.50% from 1,000 and 2.50% from 10,000. 3.00 a month below an average of 500."""
    return catalogue_product("ahorro-libre")


def test_a_correction_replays_the_fee_as_it_does_the_interest(supervisor, libre):
    account = make_account(supervisor, "300", product=libre, on=date(2026, 10, 1))
    assert amounts(account, "upkeep") == ["-3.00", "-3.00"]
    late = move(supervisor, account, "400", on=date(2026, 11, 6))
    assert amounts(account, "upkeep") == ["-3.00", "-3.00", "3.00"]
    undo(supervisor, late)
    assert (amounts(account, "upkeep")[-1], fresh(account).balance) == ("-3.00", Decimal("294.25"))


def test_the_fee_never_overdraws_and_a_closure_bears_none_for_its_month(supervisor, libre):
    account = make_account(supervisor, "4", product=libre, on=date(2026, 9, 1))
    assert (amounts(account, "upkeep"), fresh(account).balance) == (["-3.00", "-1.00"], 0)
    move(supervisor, account, "10")
    assert close_account(order=by_transfer(supervisor), account=account).amount == -10


def test_the_page_and_the_papers_state_the_tiers_the_fee_and_the_true_yield(supervisor, libre, client_of):
    account, client = make_account(supervisor, "300", product=libre, on=date(2026, 11, 1)), client_of(supervisor)
    assert "Saldo mínimo de equilibrio S/ 500.00" in page_text(client.get(account.get_absolute_url()))
    assert "Saldo promedio" in client.get(account.movements.get(kind="upkeep").month_url).text
    period = {"start": "01/11/2026", "end": "21/12/2026"}
    for route, wanted in (
        ("information", "TEA 2.50% desde S/ 10,000.00"),
        ("statement", "3.00"),
        ("working", "promedio"),
    ):
        text = pdf_text(client.get(reverse(f"savings:{route}", args=[account.pk]), period).content)
        assert wanted in text
        assert "0.50% – 2.50% (TREA 1.50%)" in text


def fee(amount, waived_from=None):
    return {"upkeep": Upkeep(Decimal(amount), waived_from and Decimal(waived_from))}


@pytest.mark.parametrize(
    ("rate", "settings", "needs_notice"),
    [
        (fee("3.01", "500"), {}, True),
        (fee("3", "500.01"), {}, True),
        (fee("1"), {}, True),
        (fee("2", "400"), {}, False),
        ({"upkeep": None}, {}, False),
        ({"tiers": (Tier(Decimal(1001), Decimal(9)),)}, {}, True),
        ({"tiers": (Tier(Decimal(900), Decimal("2.5")),)}, {}, False),
        ({}, {"tiering": "marginal"}, True),
        ({}, {"accrual": "simple"}, True),
        ({}, {"accrual": "compound"}, False),
    ],
)
def test_a_change_against_the_saver_needs_45_days(administrator, libre, rate, settings, needs_notice):
    def submitted(days):
        draft = versions.start_version(staff=administrator, product=libre, today=TODAY)
        conditions = replace(draft.savings, rates=(replace(draft.savings.rates[0], **rate),), **settings)
        typed = {"conditions": conditions, "typical": draft.typical, "notes": ""}
        versions.save_draft(staff=administrator, version=draft, effective_from=TODAY + timedelta(days), **typed)
        try:
            return bool(versions.submit(staff=administrator, version=draft, today=TODAY))
        except ValidationError as refusal:
            return "45 días" not in str(refusal)

    assert (submitted(45), submitted(44)) == (True, not needs_notice)


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"tiers-1-from_balance": "1,000"}, "Otra escala empieza en este saldo"),
        ({"USD": "", "fee_USD": "", "waived_USD": ""}, "una moneda que no tiene TEA"),
        ({"fee_PEN": ""}, "Indique la comisión"),
    ],
)
def test_the_editor_names_what_is_wrong(administrator, libre, client_of, typed, message):
    draft = versions.start_version(staff=administrator, product=libre, today=TODAY)
    assert message in page_text(
        send(client_of(administrator), reverse("products:edit_version", args=[draft.pk]), typed)
    )
