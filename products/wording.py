"""A tariff's settings in a lender's words."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

from django.utils.dates import MONTHS
from django.utils.text import get_text_list
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from core.money import format_amount, format_money, format_rate
from formulas.money import ZERO
from formulas.savings_rates import Rate, break_even
from products.conditions import Every, ListedCharge

BASES = {
    "balance": _("A rate on the balance"),
    "amount": _("A rate on the amount lent"),
    "fixed": _("A fixed amount"),
    "vehicle": _("A yearly rate on the vehicle's value"),
}
PERIODS = {
    "installment": _("in each instalment"),
    "daily": _("for every 30 days, by the day"),
    "monthly": _("once a month"),
    "upfront": _("once, at the disbursement"),
}
UPFRONT_PAID = {"deducted": _("deducted from the disbursement"), "financed": _("added to the principal")}
DAY_COUNTS = {"actual": _("The calendar's"), "thirty": _("30 in every month")}
ACCRUALS = {"compound": _("Compound"), "simple": _("Simple: the TEM times the days, over 30")}
WAITING_INTEREST = {"free": _("It waits, and earns nothing"), "earns": _("It waits, and earns interest (total grace)")}
MORATORY_BASES = {
    "principal": _("The unpaid principal"),
    "principal_and_interest": _("The unpaid principal and interest"),
    "installment": _("The whole unpaid instalment"),
}
SKIPS = {"saturday": _("Saturdays"), "sunday": _("Sundays"), "holiday": _("Holidays")}
INSTALLMENT_METHODS = {
    "level": _("Principal plus interest; charges go on top"),
    "level_total": _("The whole instalment, charges included"),
    "annuity_plus_first_charges": _("The annuity plus the first instalment's charges"),
    "level_plus_average_charges": _("Principal plus interest, with the charges averaged"),
    "constant_principal": _("The principal, so the instalment falls"),
}
ROUNDING_MODES = {"nearest": _("To the nearest"), "down": _("Downwards"), "up": _("Upwards")}
PRECISIONS = {"cents": _("Round to the cent in every row"), "carried": _("Carry all decimals, as a spreadsheet does")}
TCEA_METHODS = {"dated": _("By the real days to each instalment"), "periodic": _("By equal periods")}
MORATORY_METHODS = {
    "nominal": _("Nominal annual rate"),
    "nominal_from_effective": _("Effective rate, applied as nominal"),
    "effective": _("Effective rate, compounded (before July 2021)"),
}
SAVINGS_INTEREST = {"capitalised": _("Added to the balance each month"), "paid_out": _("Paid to the holder each month")}

EARNINGS = {
    "segment": _("Each balance earns for its days, and the month's interest earns from the 1st"),
    "compound": _("Compound: the month's interest so far earns too"),
    "simple": _("Simple: the TEM times the days, over 30"),
}
TIERINGS = {
    "whole": _("The whole balance earns the rate of its tier"),
    "marginal": _("Each part of the balance earns the rate of its own tier"),
}
EARLY_BASES = {
    "tea": _("A fixed TEA"),
    "share": _("A share of the agreed TEA"),
    "savings": _("A savings product's TEA"),
    "term": _("The tariff's TEA for the term held"),
}


def payout_name(days: int | None) -> str:
    return str(_("Every %(days)s days") % {"days": days} if days else _("At maturity"))


def tier_lines(rate: Rate, currency: str) -> list[str]:
    """For example: TEA 1.50% from S/ 500.00."""
    if not rate.tiers:
        return [f"TEA {format_rate(rate.tea)}"]
    line = _("TEA %(rate)s from %(amount)s")
    return [
        line % {"rate": format_rate(tier.tea), "amount": format_money(tier.from_balance, currency)}
        for tier in rate.ladder
    ]


def upkeep_price(rate: Rate, currency: str) -> str:
    if rate.upkeep is None:
        return str(_("Not charged"))
    values = {"fee": format_money(rate.upkeep.amount, currency)}
    if rate.upkeep.waived_from is None:
        return _("%(fee)s a month") % values
    values["least"] = format_money(rate.upkeep.waived_from, currency)
    return _("%(fee)s a month, unless the average balance reaches %(least)s") % values


def break_even_text(rate: Rate, currency: str) -> str:
    least = break_even(rate)
    return str(_("No balance covers the fee")) if least is None else format_money(least, currency)


def frequency_name(every: Every) -> str:
    names = {"monthly": _("Monthly"), 1: _("Daily"), 7: _("Weekly")}
    return str(names.get(every) or _("Every %(days)s days") % {"days": every})


def months_named(months: Iterable[int]) -> str:
    return str(get_text_list([str(MONTHS[month]).lower() for month in sorted(set(months))], _("and")))


def charge_price(listed: ListedCharge, currency: str = "") -> str:
    """For example: 0.30% of the balance, in each instalment, at least S/ 1.00."""

    def money(amount: Decimal) -> str:
        return format_money(amount, known) if (known := listed.currency or currency) else format_amount(amount)

    charge = listed.charge
    units: dict[str, StrOrPromise] = {
        "balance": _("%(rate)s of the balance"),
        "amount": _("%(rate)s of the amount lent"),
        "fixed": "%(amount)s",
        "vehicle": _(
            "a twelfth of the yearly premium (%(rate)s of the insured value, %(igv)s IGV and %(fee)s to issue)"
        ),
    }
    unit = units[charge.basis] % {
        "rate": format_rate(charge.rate or ZERO),
        "amount": money(charge.amount or ZERO),
        "igv": format_rate(charge.igv),
        "fee": format_amount(charge.issue_fee),
    }
    parts = [unit, PERIODS[charge.period], *([UPFRONT_PAID[charge.paid]] if charge.paid else [])]
    if charge.minimum:
        parts.append(_("at least %(amount)s") % {"amount": money(charge.minimum)})
    return ", ".join(map(str, parts))


Lines = Iterator[tuple[str, object]]


class Section(NamedTuple):
    """`internal` lines are of no use on the public tariff sheet."""

    title: str
    lines: dict[str, str]
    internal: bool = False


def section(title: str, lines: Lines, *, internal: bool = False) -> Section:
    return Section(title, {label: str(value) for label, value in lines}, internal)
