"""A form, an import and a pasted schedule read the same text alike, unless an argument says otherwise."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from core.typed.fields import AmountField, DateField
from core.typed.figures import Style
from imports.reading import dates, figures
from products.sheets.reading import read_sheet


def imported_amount(text, mark=""):
    return figures.read_amount(text, Style(mark, in_spreadsheet=True))[0]


def imported_date(text):
    return dates.read_date(text, epoch=date(1899, 12, 30), latest_year=2036)


def pasted(text, disbursed_on=date(2026, 1, 5)):
    sheet = read_sheet(f"1\t{text}\t{text}", disbursed_on)
    return sheet.value(sheet.rows[0][1])


@pytest.mark.parametrize("text", ["1234.50", "1,234.50", "1.234,50", "1 234,50", "1'234.50", "S/ 1,234.50", "1234,5"])
def test_an_amount_is_the_same_everywhere(text):
    assert AmountField().clean(text) == imported_amount(text) == pasted(text) == Decimal("1234.50")


@pytest.mark.parametrize(
    "text", ["15/03/2026", "15-3-2026", "15.03.2026", "2026-03-15", "15-mar-2026", "15 de marzo de 2026"]
)
def test_a_date_is_the_same_everywhere(text):
    assert DateField().clean(text) == imported_date(text) == pasted(text) == date(2026, 3, 15)


def test_thousands_or_decimals_is_decided_by_the_figures_around_and_a_form_means_thousands():
    with pytest.raises(ValidationError, match="1234"):
        imported_amount("1,234")
    assert AmountField().clean("1,234") == imported_amount("1,234", ".") == pasted("1,234") == 1234


def test_only_a_spreadsheet_may_pad_its_decimals():
    assert imported_amount("1000.000") == 1000
    with pytest.raises(ValidationError, match="dos decimales"):
        AmountField().clean("1000.000")


def test_a_two_digit_year_is_never_far_ahead():
    assert imported_date("15/03/99") == pasted("15/03/99", date(1999, 2, 15)) == pasted("15/03/99") == date(1999, 3, 15)
    assert pasted("15/03/56") == date(2056, 3, 15)
    assert DateField().clean("15/03/26") == date(2026, 3, 15)
