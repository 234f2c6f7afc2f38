from decimal import Decimal

import pytest

from formulas.money import cash_collected, cash_paid, cents, itf, split_in_proportion


@pytest.mark.parametrize(
    ("value", "rounded"),
    [("0.005", "0.01"), ("0.025", "0.03"), ("1.0049999999999", "1.01"), ("1.004999999999", "1.00")],
)
def test_half_a_cent_goes_up_once_the_noise_is_dropped(value, rounded):
    assert str(cents(Decimal(value))) == rounded


@pytest.mark.parametrize(
    ("amount", "tax"), [("999.99", "0.00"), ("1000.00", "0.05"), ("8600.00", "0.40"), ("-2500.00", "0.10")]
)
def test_the_itf_is_rounded_down_to_five_cents(amount, tax):
    assert itf(Decimal(amount)) == Decimal(tax)


def test_cash_is_rounded_in_the_clients_favour():
    assert (cash_collected(Decimal("143.89")), cash_paid(Decimal("143.81"))) == (Decimal("143.80"), Decimal("143.90"))


@pytest.mark.parametrize(
    ("total", "weights", "shares"),
    [("100.00", "1 1 1", "33.34 33.33 33.33"), ("0.05", "1 0 3", "0.01 0.00 0.04"), ("1.00", "0 0", "0.50 0.50")],
)
def test_a_split_loses_no_cent(total, weights, shares):
    assert list(map(str, split_in_proportion(Decimal(total), list(map(Decimal, weights.split()))))) == shares.split()
