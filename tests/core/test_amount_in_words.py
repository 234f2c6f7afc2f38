from decimal import Decimal

import pytest

from core.documents.amount_in_words import amount_in_words


@pytest.mark.parametrize(
    ("amount", "words"),
    [
        ("0.05", "Cero con 05/100"),
        ("16.00", "Dieciséis con 00/100"),
        ("30.10", "Treinta con 10/100"),
        ("100.00", "Cien con 00/100"),
        ("101.00", "Ciento uno con 00/100"),
        ("1000", "Mil con 00/100"),
        ("1234.5", "Mil doscientos treinta y cuatro con 50/100"),
        ("21021.00", "Veintiún mil veintiuno con 00/100"),
        ("31500.00", "Treinta y un mil quinientos con 00/100"),
        ("48000.00", "Cuarenta y ocho mil con 00/100"),
        ("100100.00", "Cien mil cien con 00/100"),
        ("101000.00", "Ciento un mil con 00/100"),
        ("779999.99", "Setecientos setenta y nueve mil novecientos noventa y nueve con 99/100"),
        ("1001000.00", "Un millón mil con 00/100"),
        ("21000001.00", "Veintiún millones uno con 00/100"),
        ("1001000000.00", "Mil un millones con 00/100"),
    ],
)
def test_an_amount_is_spelled_out(amount, words):
    assert amount_in_words(Decimal(amount), "PEN") == f"{words} soles"


def test_dollars_are_named_in_full():
    assert amount_in_words(Decimal("2500.00"), "USD") == "Dos mil quinientos con 00/100 dólares americanos"
