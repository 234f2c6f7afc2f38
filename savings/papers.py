"""The template and the figures of each of the holder's PDFs."""

from collections import defaultdict
from datetime import date
from typing import Any

from formulas.explain.rates import itf_step
from formulas.explain.savings import interest_steps, rate_steps, upkeep_steps
from formulas.money import ZERO
from formulas.rates import YEAR_DAYS
from formulas.savings_rates import break_even, rate_on, trea
from savings.booking.replay import accrual_of
from savings.booking.tariffs import Tariffs
from savings.models import SavingsAccount
from savings.plans import outlook_of
from savings.selectors import statement_lines, statement_of

TemplateAndContext = tuple[str, dict[str, Any]]


def _common(account: SavingsAccount, today: date, on: date) -> dict[str, Any]:
    rate = rate_on(account.rates(), on)
    figures = {"rate": rate, "trea": trea(rate), "break_even": break_even(rate)}
    return {"account": account, "currency": account.currency, "today": today, **figures}


def statement(account: SavingsAccount, start: date, end: date, today: date) -> TemplateAndContext:
    accrual = accrual_of(account)
    context = {
        "statement": statement_of(account, start, end),
        "months": [month for month in accrual.all_months if month.month <= end and month.ends_on >= start],
        "open_month": accrual.open_month if account.is_open else None,
    }
    return "savings/pdf/statement.html", _common(account, today, min(end, account.closed_on or end)) | context


def information(account: SavingsAccount, today: date) -> TemplateAndContext:
    """The cartilla de información, with the conditions in force."""
    on = account.closed_on or today
    context = {
        "outlook": outlook_of(account, today),
        "itf_rate": Tariffs([account.product_id]).itf_rate(account, on),
        "next_rates": [rate for rate in account.rates() if rate.since > on and account.is_open],
        "no_fee": ZERO,
        "year_days": YEAR_DAYS,
    }
    return "savings/pdf/information.html", _common(account, today, on) | context


def working(account: SavingsAccount, today: date) -> TemplateAndContext:
    """Detalle de cálculo: each month's movements, its taxes and its interest, step by step."""
    accrual = accrual_of(account)
    months, rows = {month.month: month for month in accrual.all_months}, defaultdict(list)
    for row in statement_lines(account):
        rows[row.movement.value_date.replace(day=1)].append(row)
    sections = []
    for first in sorted({*rows, *(first for first, month in months.items() if month.accrued)}):
        taxed = [row.movement for row in rows[first] if row.movement.itf > 0]
        steps = [itf_step(movement.taxed, movement.itf_rate or ZERO) for movement in taxed]
        if first in months:
            steps += [*interest_steps(months[first]), *upkeep_steps(months[first])]
        is_accruing = account.is_open and first in months and months[first] is accrual.open_month
        sections.append({"month": first, "rows": rows[first], "steps": steps, "is_accruing": is_accruing})
    context = {
        "rate_steps": rate_steps(accrual.all_months),
        "sections": sections,
        "defined": set(),
        "year_days": YEAR_DAYS,
    }
    return "savings/pdf/working.html", _common(account, today, account.closed_on or today) | context
