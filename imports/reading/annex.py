"""The SBS's Anexo 6, the report of debtors that every lender already makes. Its headings and codes are fixed."""

from collections.abc import Collection
from decimal import Decimal

from imports.reading.cells import Cell, Number, NumberFormat
from imports.reading.figures import LOWEST_BARE_RATE, figure_in
from imports.reading.mapping import LEFT_OUT, FileMapping, heading_keys

_HEADINGS = {
    "Apellidos y Nombres / Razón Social": "full_name",
    "Tipo de Crédito": LEFT_OUT,  # The regulator's class of credit, which is no product.
    "Sub Tipo de Crédito": LEFT_OUT,
    "Tasa de Interés Anual": "tea",
    "Saldo de Colocaciones": "balance",
    "Capital Vigente": LEFT_OUT,
    "Saldo de Créditos Castigados": "written_off",
    "Número de Cuotas Programadas": "installments",
}
_CODES = {"document_type": {"1": "DNI", "2": "CE", "6": "RUC"}, "currency": {"1": "PEN", "2": "USD"}}
_SIGNATURE = set(heading_keys(["Saldo de Colocaciones", "Número de Crédito", "Tipo de Documento"]))
ANNEX = FileMapping(dict(zip(heading_keys(_HEADINGS), _HEADINGS.values(), strict=True)), _CODES)


def is_annex(keys: Collection[str]) -> bool:
    return _SIGNATURE.issubset(keys)


def rates_as_percentages(cells: list[Cell]) -> list[Cell]:
    """The annex writes 26.82% as 0.2682. Lenders who write 26.82 are read as they are."""
    figures = [figure_in(cell) for cell in cells]
    values = [min(figure.readings.values()) if figure and not figure.is_percent else None for figure in figures]
    if any(value >= LOWEST_BARE_RATE for value in values if value):
        return cells
    shown = NumberFormat(is_percent=True)
    return [
        cell if value is None else Number((value * Decimal(100)).normalize(), shown)
        for cell, value in zip(cells, values, strict=True)
    ]
