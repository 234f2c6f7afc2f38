"""Loans that read like small ledgers."""

import json
from dataclasses import replace
from datetime import date
from decimal import Decimal
from pathlib import Path

from formulas.events import Payment
from formulas.schedule import build_schedule
from formulas.servicing import apply
from formulas.state import open_loan
from formulas.tariff_format import read_tariff
from formulas.terms import LoanTerms

EXAMPLES = Path(__file__).parent / "examples"
TARIFF = {"tea": "40", "frequency": "monthly", "overdue_interest": True, "moratory": {"rate": "15"}}


def example(name):
    return json.loads(next(EXAMPLES.rglob(f"{name}.json")).read_text(encoding="utf-8"))


def terms_of(amount="10000.00", installments=24, on=date(2026, 1, 15), first_due_on=None, **tariff):
    """Unchanged, its instalment is 582.66 on the 15th, and its first interest 293.98."""
    return LoanTerms(Decimal(amount), "PEN", on, installments, read_tariff(TARIFF | tariff), first_due_on)


def opened(terms=None, **changes):
    terms = replace(terms or terms_of(), **changes)
    return open_loan(terms, build_schedule(terms))


def pay(state, on, amount, intent=None, reduce="term"):
    return apply(state, Payment(on, amount and Decimal(amount), intent, reduce))
