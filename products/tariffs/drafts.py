"""What a new draft starts from."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from formulas.dates import ONE_DAY, add_months
from products.conditions import (
    Band,
    Frequency,
    LoanConditions,
    SavingsConditions,
    SavingsRate,
    TypicalLoan,
    TypicalMovement,
    TypicalSavings,
)
from products.models import Product, TariffVersion

_AMOUNT = Decimal("1000.00")
_TEA = Decimal("40.00")


def first_draft(product: Product, today: date) -> TariffVersion:
    """The plainest tariff that works, to be edited."""
    version = TariffVersion(product=product, effective_from=today)
    if product.is_savings:
        first = add_months(today.replace(day=1), 1)
        deposit = TypicalMovement(on=first, amount=_AMOUNT)
        version.fill(
            SavingsConditions(rates=(SavingsRate(currency="PEN", tea=Decimal("1.00")),)),
            TypicalSavings(currency="PEN", movements=(deposit,), as_of=add_months(first, 3) - ONE_DAY),
        )
        return version
    amounts = {"min_amount": Decimal("100.00"), "max_amount": Decimal("50000.00")}
    conditions = LoanConditions(bands=(Band(currency="PEN", tea=_TEA, lowest_tea=_TEA, highest_tea=_TEA, **amounts),))
    typical = TypicalLoan(amount=_AMOUNT, currency="PEN", installments=12, disbursed_on=today)
    if product.is_group:
        conditions = replace(conditions, frequencies=(Frequency(every=14),), min_members=2, max_members=40)
        typical = replace(typical, members=10)
    version.fill(conditions, typical)
    return version


def copied_draft(source: TariffVersion, today: date) -> TariffVersion:
    """The same tariff from today, with its typical operation moved to that date."""
    day = max(today, source.effective_from)
    version = TariffVersion(product=source.product, effective_from=day, notes=source.notes)
    if source.product.is_savings:
        saved = source.typical_savings
        years = max(0, day.year - min(each.on for each in saved.movements).year)
        movements = tuple(replace(each, on=add_months(each.on, 12 * years)) for each in saved.movements)
        version.fill(source.savings, replace(saved, movements=movements, as_of=add_months(saved.as_of, 12 * years)))
    else:
        lent = source.typical_loan
        first_due_on = lent.first_due_on and day + (lent.first_due_on - lent.disbursed_on)
        version.fill(source.loan, replace(lent, disbursed_on=day, first_due_on=first_due_on))
    return version
