"""A heading reduced to its meaning, so that the many ways to write it compare equal."""

import re
from collections.abc import Collection
from functools import lru_cache

from core.typed.text import fold

_SOLES = r"\bs/\.?|\b(en )?soles\b|\bpen\b|\bm\.?n\b\.?|\bmoneda nacional\b"
_DOLLARS = r"\bus\$|\$|\b(en )?dolares\b|\busd\b|\bdollars\b|\bm\.?e\b\.?|\bmoneda extranjera\b"
_HINTS = re.compile(rf"{_SOLES}|{_DOLLARS}|\bdd?\W?mm?\W?[ay]{{2,4}}\b|\b(obligatorio|opcional|required|optional)\b")
# As in "Fecha de Nacimiento 3/", "Monto (2)" and "4. Moneda".
_NUMBERING = re.compile(r"\s*(\b\d\d?/|\(\d\d?\))\s*$|^\d\d?[.)]-?\s+")
_FILLERS = {"de", "del", "la", "el", "en", "y", "o", "of", "the", "and", "in", "s"}
_ABBREVIATIONS = {
    short: word
    for word, shorts in {
        "numero": "n no nro num number nr",
        "fecha": "f fec fch",
        "documento": "doc",
        "codigo": "cod",
        "apellido": "ap ape apell",
        "paterno": "pat",
        "materno": "mat",
        "nacimiento": "nac",
        "vencimiento": "venc vcto vto",
        "primer": "1 1er 1ra 1o 1a 1ro primera",
        "proximo": "prox proxima siguiente sgte",
        "first": "1st",
        "credito": "prestamo",
        "socio": "socia cliente asociado asociada",
        "monto": "importe",
        "cuenta": "cta",
        "por": "x",
        "pendientes": "pend",
        "capital": "cap",
        "interes": "int intereses",
        "installment": "instalment",
        "installments": "instalments",
    }.items()
    for short in shorts.split()
}


@lru_cache(maxsize=4096)
def _written(heading: str) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", _NUMBERING.sub("", heading)).replace("#", " n ").replace("_", " ")
    text = re.sub(r"\b(?:[a-z]\.){2,}[a-z]?\b", lambda initials: initials[0].replace(".", ""), fold(spaced))
    return tuple(re.findall(r"[a-z0-9]+", _HINTS.sub(" ", text)))


def words_meant(heading: str) -> list[str]:
    return [_ABBREVIATIONS.get(word, word) for word in _written(heading) if word not in _FILLERS]


def keys_in_order(heading: str) -> set[str]:
    """Equal for headings that differ in case, accents, spacing, abbreviations or units."""
    return {"".join(_written(heading)), "".join(words_meant(heading))} - {""}


def key_in_any_order(heading: str, without: Collection[str] = ()) -> str:
    return " ".join(sorted(word for word in words_meant(heading) if word not in without))


def currency_in(heading: str) -> str:
    """The currency that a heading such as "Monto (US$)" gives to its column."""
    soles, dollars = (re.search(pattern, fold(heading)) for pattern in (_SOLES, _DOLLARS))
    return "" if bool(soles) == bool(dollars) else "PEN" if soles else "USD"
