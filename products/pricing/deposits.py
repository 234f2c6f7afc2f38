"""From a term deposit's tariff and a request to its terms."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple, assert_never

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from core.money import format_money, format_rate
from core.refusals import engine_refusals
from formulas.deposits import DepositTerms, EarlyRate, deposit_problems
from formulas.errors import refuse_any
from formulas.money import ZERO
from formulas.savings_rates import rate_on
from products.deposit_conditions import AT_MATURITY, DepositConditions, DepositRate, EarlyBand
from products.models import Product, TariffVersion


@dataclass(frozen=True, kw_only=True)
class DepositRequest:
    """`tea` is an agreed one. Without it, the grid's."""

    amount: Decimal
    currency: str
    days: int
    opened_on: date
    payout: int = AT_MATURITY
    tea: Decimal | None = None


class DepositOffer(NamedTuple):
    """`listed` is its cell of the grid. A deposit from another system may have none."""

    version: TariffVersion
    terms: DepositTerms
    listed: DepositRate | None

    @property
    def is_agreed(self) -> bool:
        return self.listed is None or self.terms.tea != self.listed.tea


def version_for(product: Product, day: date, *, historic: bool = False) -> TariffVersion:
    """`historic` takes a withdrawn product too, and the first version for a day before them all."""
    about = {"product": product.name, "day": f"{day:%d/%m/%Y}"}
    if product.kind != Product.Kind.DEPOSIT:
        raise ValidationError({"product": _("%(product)s is not a term deposit.") % about})
    version = product.version_on(day) or (next(iter(product.approved_versions()), None) if historic else None)
    if version is None:
        raise ValidationError({"product": _("%(product)s has no tariff in force on %(day)s.") % about})
    if product.is_withdrawn(day) and not historic:
        raise ValidationError({"product": _("%(product)s was no longer on sale on %(day)s.") % about})
    return version


def price_deposit(version: TariffVersion, request: DepositRequest, *, historic: bool = False) -> DepositOffer:
    """With `historic`, a request that has its own TEA need not be within the tariff."""
    conditions = version.deposit
    listed = conditions.rate_for(request.currency, request.amount, request.days)
    problems = dict(_outside_the_tariff(conditions, request, listed, any_payout=historic))
    if problems and (request.tea is None or not historic):
        raise ValidationError(problems)
    tea = listed.tea if request.tea is None and listed else request.tea or ZERO
    terms = DepositTerms(
        amount=request.amount,
        currency=request.currency,
        opened_on=request.opened_on,
        days=request.days,
        tea=tea,
        payout_days=request.payout if AT_MATURITY < request.payout < request.days else None,
    )
    with engine_refusals():
        refuse_any(deposit_problems(terms))
    return DepositOffer(version, replace(terms, early=tuple(_early_rates(conditions, terms))), listed)


def typical_deposit(version: TariffVersion, example: TariffVersion, payout: int | None = None) -> DepositOffer:
    """The typical operation of `example`, under `version`."""
    typical = example.typical_deposit
    asked = {name: getattr(typical, name) for name in ("amount", "currency", "days", "opened_on")}
    return price_deposit(
        version, DepositRequest(**asked, payout=version.deposit.payouts[0] if payout is None else payout)
    )


def _outside_the_tariff(
    conditions: DepositConditions, request: DepositRequest, listed: DepositRate | None, *, any_payout: bool
) -> Iterator[tuple[str, str]]:
    rates = conditions.rates_in(request.currency)
    if not rates:
        yield "currency", _("This tariff has no rate in that currency.")
    elif not rates[0].min_days <= request.days <= conditions.max_days:
        limits = {"least": rates[0].min_days, "most": conditions.max_days}
        yield "days", _("The term must be from %(least)s to %(most)s days.") % limits
    elif listed is None:
        least = min(rate.min_amount for rate in rates if rate.min_days <= request.days)
        message = _("For this term, the least amount is %(least)s.")
        yield "amount", message % {"least": format_money(least, request.currency)}
    elif request.tea is not None and not listed.lowest_tea <= request.tea <= listed.highest_tea:
        teas = {"lowest": format_rate(listed.lowest_tea), "highest": format_rate(listed.highest_tea)}
        if listed.is_negotiable:
            yield "tea", _("For this amount and term, a TEA from %(lowest)s to %(highest)s can be agreed.") % teas
        else:
            yield "tea", _("For this amount and term the TEA is %(lowest)s, and no other can be agreed.") % teas
    if request.payout not in conditions.payouts and not any_payout:
        yield "payout", _("This tariff does not pay interest that way.")


def _early_rates(conditions: DepositConditions, terms: DepositTerms) -> Iterator[EarlyRate]:
    """As plain rates, fixed on the opening day so that the cartilla can promise them. None beats the agreed TEA."""
    ends = [band.from_day for band in conditions.early[1:]] + [terms.days]
    last = None
    for band, end in zip(conditions.early, ends, strict=False):
        for rate in _rates_of(band, conditions, terms):
            capped = replace(rate, tea=rate.tea and min(rate.tea, terms.tea))
            if capped.from_day < min(end, terms.days) and (capped.tea, capped.share) != last:
                last = capped.tea, capped.share
                yield capped


def _rates_of(band: EarlyBand, conditions: DepositConditions, terms: DepositTerms) -> Iterator[EarlyRate]:
    match band.basis:
        case "tea":
            yield EarlyRate(band.from_day, tea=band.rate)
        case "share":
            yield EarlyRate(band.from_day, share=band.rate)
        case "savings":
            product = Product.objects.filter(pk=band.product_id or 0).first()
            rates = product.savings_rates(terms.currency) if product else []
            yield EarlyRate(band.from_day, tea=rate_on(rates, terms.opened_on).tea_for(terms.amount) if rates else ZERO)
        case "term":
            # Until the grid's shortest term is reached, the band before this one goes on.
            for day in sorted({max(band.from_day, rate.min_days) for rate in conditions.rates_in(terms.currency)}):
                if listed := conditions.rate_for(terms.currency, terms.amount, day):
                    yield EarlyRate(day, tea=listed.tea)
        case _:
            assert_never(band.basis)
