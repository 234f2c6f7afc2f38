"""Approved products in one line. They skip the approval's checks, so a test can have any tariff."""

from datetime import date
from decimal import Decimal
from itertools import count

from django.utils import timezone

from formulas.tariff_format import read_tariff
from products.catalogue import ENTRIES, load_entry
from products.catalogue.entry import SampleProduct, Version, band
from products.conditions import (
    Frequency,
    ListedCharge,
    LoanConditions,
    SavingsConditions,
    SavingsRate,
    TypicalLoan,
    TypicalMovement,
    TypicalSavings,
)
from products.pricing.offers import LoanRequest

LOAN_A = {"tea": "40", "frequency": "monthly", "overdue_interest": True, "moratory": {"rate": "15"}}
LOAN_A_TERMS = {"amount": Decimal("10000.00"), "currency": "PEN", "installments": 24, "disbursed_on": date(2026, 1, 15)}
PRODUCT_FIELDS = ("code", "name", "kind", "credit_type", "savings_type", "records_employer", "withdrawn_on")
CONVENTIONS = (
    "tem_decimals",
    "skip",
    "installment",
    "rounding",
    "precision",
    "overdue_interest",
    "moratory",
    "tcea",
    "itf",
    "days",
    "interest",
    "waiting_interest",
    "tolerance_days",
)
LONG_AGO = date(2010, 1, 1)
_numbers = count(1)


def _approved(fields, versions):
    number = next(_numbers)
    fields = {"code": f"producto-{number}", "name": f"Producto {number}"} | fields
    return load_entry(SampleProduct(fields, versions), staff=None, approved_at=timezone.now())


def make_product(*, effective_from=LONG_AGO, optional=(), conditions=None, **tariff):
    """Loan A's tariff, with the widest limits, in both currencies.

    Keywords are a case file's tariff (`tea="25"`, `charges=[{...}]`, `moratory=None`) or the product's own fields.
    `optional` lists charge codes, and `conditions` overrides fields of LoanConditions.
    """
    fields = {"credit_type": "consumer"} | {name: tariff.pop(name) for name in PRODUCT_FIELDS if name in tariff}
    read = read_tariff(LOAN_A | tariff)
    settings = {
        "bands": tuple(band("0.01", "100000000.00", read.tea, "0", "1000", currency) for currency in ("PEN", "USD")),
        "frequencies": (Frequency(every=read.frequency),),
        "max_installments": 600,
        "charges": tuple(
            ListedCharge(charge=charge, name=charge.code.capitalize(), optional=charge.code in optional)
            for charge in read.charges
        ),
        **{name: getattr(read, name) for name in CONVENTIONS},
    }
    typical = TypicalLoan(**LOAN_A_TERMS, members=5 if fields.get("kind") == "group" else None)
    return _approved(fields, [Version(effective_from, LoanConditions(**settings | (conditions or {})), typical)])


def make_group_product(*, min_members=2, max_members=200, conditions=None, **tariff):
    """As make_product, every 14 days."""
    sizes = {"min_members": min_members, "max_members": max_members} | (conditions or {})
    return make_product(**{"kind": "group", "credit_type": "micro", "frequency": 14} | tariff, conditions=sizes)


def make_savings_product(*, tea="4", rates=None, interest="capitalised", itf=True, **fields):
    """`rates` maps dates to TEAs, and makes a version of each. Both currencies earn the same."""
    deposit = TypicalMovement(on=date(2026, 6, 1), amount=Decimal("10000.00"))
    typical = TypicalSavings(currency="PEN", movements=(deposit,), as_of=date(2026, 6, 30))
    versions = []
    for since, rate in (rates or {LONG_AGO: tea}).items():
        both = tuple(SavingsRate(currency=currency, tea=Decimal(rate)) for currency in ("PEN", "USD"))
        versions.append(Version(since, SavingsConditions(rates=both, interest=interest, itf=itf), typical))
    return _approved({"kind": "savings", "savings_type": "on_demand"} | fields, versions)


def catalogue_product(code):
    return load_entry(ENTRIES[code], staff=None, approved_at=timezone.now())


def loan_request(product, **changes):
    """Loan A: S/ 10,000 in 24 instalments from 15/01/2026."""
    return LoanRequest(product=product, **LOAN_A_TERMS | changes)


def with_later_tariff(first, second, since):
    """A product with the tariff of one, and from a day that of the other."""
    typical = TypicalLoan(**LOAN_A_TERMS)
    versions = [Version(day, each.versions.get().loan, typical) for day, each in ((LONG_AGO, first), (since, second))]
    return _approved({"credit_type": "consumer"}, versions)
