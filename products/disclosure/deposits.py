"""The disclosure of a term deposit's tariff: its typical operation in each way of paying, and cancelled early."""

from datetime import timedelta
from typing import Any

from django.utils.functional import lazy
from django.utils.translation import gettext as _

from core.money import format_rate
from formulas.deposits import cancel
from formulas.explain import deposits as explain
from formulas.explain.rates import itf_step
from formulas.money import ZERO
from products import wording
from products.deposit_conditions import DepositConditions, EarlyBand
from products.models import Product, TariffVersion
from products.pricing.deposits import typical_deposit
from products.pricing.taxes import itf_rate_on


def early_band_text(band: EarlyBand) -> str:
    if band.basis == "savings":
        name = Product.objects.filter(pk=band.product_id or 0).first() or "—"
        return _("The TEA that %(product)s had on the opening day") % {"product": name}
    if band.basis == "term":
        return str(wording.EARLY_BASES["term"])
    rate = {"rate": format_rate(band.rate or ZERO)}
    return _("%(rate)s of the agreed TEA") % rate if band.basis == "share" else f"TEA {rate['rate']}"


def _grid(conditions: DepositConditions, currency: str) -> dict[str, Any]:
    rates = conditions.rates_in(currency)
    amounts = sorted({rate.min_amount for rate in rates})
    rows = [
        (days, [listed.tea if (listed := conditions.rate_for(currency, least, days)) else None for least in amounts])
        for days in sorted({rate.min_days for rate in rates})
    ]
    return {"currency": currency, "amounts": amounts, "rows": rows}


def deposit_document(version: TariffVersion) -> tuple[str, dict[str, Any]]:
    conditions, typical = version.deposit, version.typical_deposit
    ways = dict.fromkeys(typical_deposit(version, version, payout).terms for payout in conditions.payouts)
    tax_rate = itf_rate_on(version.effective_from) if conditions.itf else ZERO
    examples = []
    # The other periods have the same formula, so the first of them stands for all.
    for terms in list(ways)[: 1 if next(iter(ways)).payout_days else 2]:
        ended = cancel(terms, terms.opened_on + timedelta(typical.held_days))
        steps = {"steps": explain.interest_steps(terms), "early_steps": explain.cancellation_steps(terms, ended)}
        examples.append({"terms": terms, "ended": ended, **steps})
    first = next(iter(ways))
    return "products/disclosure/deposit.html", {
        "conditions": conditions,
        "grids": [_grid(conditions, currency) for currency in conditions.currencies],
        "early": [(band.from_day, lazy(early_band_text, str)(band)) for band in conditions.early],
        "terms": first,
        "examples": examples,
        "no_fee": ZERO,
        "tax_rate": tax_rate,
        "tax_step": itf_step(first.amount, tax_rate),
        "trea_step": explain.trea_step(first),
    }
