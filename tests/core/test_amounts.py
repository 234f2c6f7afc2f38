from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from hypothesis import given, settings, strategies as st

from core.money import CentsField, format_money
from core.typed.fields import AmountField, DateField, RateField

SOLES = AmountField(currency="PEN")


@pytest.mark.parametrize(
    "typed", ["1234.5", "1,234.50", "S/ 1,234.50", "1234,50", "s/.1234.50", "1.234,50", "1 234.50", " 1\u00a0234,5 "]
)
def test_an_amount_is_read_as_people_type_it(typed):
    assert str(SOLES.clean(typed)) == "1234.50"


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("1.234", "puede leerse como miles"),
        ("582.655", "dos decimales"),
        ("1234.567", "dos decimales"),
        ("US$ 10", "debe estar en S/"),
        ("-5", "negativo"),
        ("0", "mayor que cero"),
        ("9" * 20, "demasiado grande"),
        ("9" * 400, "demasiado largo"),
        *[(typed, "No es un monto") for typed in ("1,23,4", "1e3", "NaN", "Infinity", "1_000", "١٢", "1\x00", "S/")],
    ],
)
def test_an_amount_that_could_be_misread_is_refused_with_the_reason(typed, cause):
    with pytest.raises(ValidationError, match=cause):
        SOLES.clean(typed)


@settings(derandomize=True, deadline=None)
@given(st.integers(1, 10**14 - 1))
def test_a_printed_amount_can_be_pasted_back(cents):
    amount = Decimal(cents).scaleb(-2)
    assert SOLES.clean(format_money(amount, "PEN")) == amount


@pytest.mark.parametrize(("typed", "rate"), [("42.58", "42.58"), ("42,58 %", "42.58"), ("1.125", "1.125")])
def test_a_rate_has_no_thousands(typed, rate):
    assert RateField().clean(typed) == Decimal(rate)


def test_a_date_is_day_first_and_of_a_likely_year():
    assert DateField().clean("02/03/2026") == date(2026, 3, 2)
    for typed in ("0001-01-01", "9999-12-31", "31/02/2026"):
        with pytest.raises(ValidationError):
            DateField().clean(typed)


def test_a_fraction_of_a_cent_is_never_stored():
    with pytest.raises(ValueError, match="whole number of cents"):
        CentsField().get_prep_value(Decimal("0.005"))
