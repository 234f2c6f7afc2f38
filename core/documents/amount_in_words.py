"""An amount spelled out in Spanish, as a promissory note or a cheque has it."""

from decimal import Decimal

_CURRENCIES = {"PEN": "soles", "USD": "dólares americanos"}
_UNDER_THIRTY = (
    *("", "uno", "dos", "tres", "cuatro", "cinco", "seis", "siete", "ocho", "nueve"),
    *("diez", "once", "doce", "trece", "catorce", "quince", "dieciséis", "diecisiete", "dieciocho", "diecinueve"),
    *("veinte", "veintiuno", "veintidós", "veintitrés", "veinticuatro"),
    *("veinticinco", "veintiséis", "veintisiete", "veintiocho", "veintinueve"),
)
_TENS = ("", "", "", "treinta", "cuarenta", "cincuenta", "sesenta", "setenta", "ochenta", "noventa")
_HUNDREDS = (
    *("", "ciento", "doscientos", "trescientos", "cuatrocientos"),
    *("quinientos", "seiscientos", "setecientos", "ochocientos", "novecientos"),
)


def amount_in_words(amount: Decimal, currency: str) -> str:
    """Mil doscientos treinta y cuatro con 50/100 soles"""
    whole, cents = divmod(int(amount.scaleb(2)), 100)
    return f"{_spelled(whole) or 'cero'} con {cents:02}/100 {_CURRENCIES[str(currency)]}".capitalize()


def _spelled(number: int) -> str:
    """Nothing for zero, so that a round number ends at its last word."""
    for unit, one, several in ((1_000_000, "un millón", "millones"), (1000, "mil", "mil")):
        if number >= unit:
            count, rest = divmod(number, unit)
            leading = one if count == 1 else f"{_before_a_noun(_spelled(count))} {several}"
            return f"{leading} {_spelled(rest)}".strip()
    if number >= 100:
        return "cien" if number == 100 else f"{_HUNDREDS[number // 100]} {_spelled(number % 100)}".strip()
    if number >= 30:
        return " y ".join(filter(None, (_TENS[number // 10], _UNDER_THIRTY[number % 10])))
    return _UNDER_THIRTY[number]


def _before_a_noun(words: str) -> str:
    """Veintiún mil, not veintiuno mil."""
    if words.endswith("veintiuno"):
        return words.removesuffix("uno") + "ún"
    return words.removesuffix("o") if words.endswith("uno") else words
