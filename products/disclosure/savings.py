"""The disclosure of a savings tariff: its typical operation, worked at the version's own rate."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from formulas.explain import savings as explain, yields
from formulas.explain.rates import itf_step
from formulas.money import ZERO, add_up
from formulas.savings import Month, SavingsEvent, accrue
from formulas.savings_plans import deposit_yields
from formulas.savings_rates import break_even, trea, yield_months
from products.disclosure.telling import Telling
from products.models import Product, TariffVersion
from products.pricing.taxes import itf_rate_on


def savings_document(version: TariffVersion) -> tuple[str, dict[str, Any]]:
    conditions, typical = version.savings, version.typical_savings
    offered = {currency: rate for currency in conditions.currencies if (rate := conditions.rate_in(currency))}
    rate = offered[typical.currency]
    rates, paid_out = [rate], conditions.interest == "paid_out"
    tax_rate = itf_rate_on(version.effective_from) if conditions.itf else ZERO
    asked = sorted((each for each in typical.movements if each.on <= typical.as_of), key=lambda each: each.on)
    example_rate = ZERO if typical.itf_exempt else tax_rate
    movements = [SavingsEvent.taxed(each.on, each.amount, example_rate) for each in asked]
    accrual = accrue(rates, movements, typical.as_of, paid_out=paid_out)
    months = accrual.all_months
    first, tell = months[0], Telling()
    context = {
        "offered": [
            {"currency": currency, "rate": each, "trea": trea(each), "break_even": break_even(each)}
            for currency, each in offered.items()
        ],
        "rate": rate,
        "has_tiers": any(each.tiers for each in offered.values()),
        "has_fee": any(each.upkeep for each in offered.values()),
        "trea": trea(rate),
        "break_even": break_even(rate),
        "paid_out": paid_out,
        "no_fee": ZERO,
        "tax_rate": tax_rate,
        "is_taxed": bool(example_rate),
        "tax_step": itf_step(movements[0].amount, tax_rate),
        "movements": movements,
        "as_of": typical.as_of,
        "accrual": accrual,
        "interest": add_up(month.credited for month in months),
        "first": first,
        "rate_steps": tell(explain.rate_steps([first])),
        "upkeep_steps": explain.upkeep_steps(first),
        "segment_steps": [
            tell(explain.segment_steps(segment, place)) for place, segment in enumerate(first.segments, 1)
        ],
        "total_steps": tell(explain.month_total_steps(first)),
        "capitalisation": explain.capitalisation_step(first) if accrual.months and not paid_out else None,
        "months": [_month_row(month, movements) for month in months],
        "deposited": _deposited(movements),
        "withdrawn": _withdrawn(movements),
        "taxes": add_up(each.itf for each in movements),
        "trea_steps": yields.trea_steps(rate),
        "yield_months": [] if yields.yields_its_tea(rate) else yield_months(rate),
        "break_even_steps": yields.break_even_steps(rate),
    }
    if version.product.savings_type == Product.SavingsType.DEPOSIT_PLAN and not _withdrawn(movements):
        plan = deposit_yields(movements, rates, typical.as_of)
        context |= {
            "plan": plan,
            "plan_step": explain.deposit_yield_step(plan.lines[0], rate.tea),
            "plan_lines_total": add_up(line.credited for line in plan.lines),
        }
    return "products/disclosure/savings.html", context


def _deposited(movements: Sequence[SavingsEvent]) -> Decimal:
    return add_up(each.amount for each in movements if each.amount > 0)


def _withdrawn(movements: Sequence[SavingsEvent]) -> Decimal:
    return add_up(-each.amount for each in movements if each.amount < 0)


def _month_row(month: Month, movements: Sequence[SavingsEvent]) -> dict[str, Any]:
    own = [each for each in movements if month.month <= each.on <= month.ends_on]
    return {
        "month": month,
        "deposited": _deposited(own),
        "withdrawn": _withdrawn(own),
        "taxes": add_up(each.itf for each in own),
    }
