"""A savings account's case."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any, get_args

from formulas import savings
from formulas.cases.output import Json, money
from formulas.errors import Problem, gettext_noop, problem, refuse_any
from formulas.limits import MAX_BANDS, check_amount, check_choice, check_date, check_rate
from formulas.money import ITF_RATE, ZERO, round_to
from formulas.reading import IGNORED, CaseObject, Readers, day, flag, number, text
from formulas.savings_rates import TREA_DEPOSIT, Earning, Rate, Tier, Tiering, Upkeep, break_even, rate_on, trea
from formulas.terms import CURRENCIES

_SETTINGS: Readers = {"interest": text, "itf": flag, "accrual": text, "tiering": text, "trea_amount": number}
_CHOICES = {"interest": ("capitalised", "paid_out"), "accrual": get_args(Earning), "tiering": get_args(Tiering)}
_TIER: Readers = {"from_balance": number, "tea": number}
_UPKEEP: Readers = {"amount": number, "waived_from": number}
_MOVEMENT: Readers = {"on": day, "amount": number}
_MAX_MOVEMENTS = 100_000


def savings_case(record: CaseObject) -> Json:
    record.only([*IGNORED, "currency", "movements", "as_of", "tariff"])
    record.require("currency", "movements", "as_of", "tariff")
    values, problems = record.values({"currency": text, "as_of": day}), record.problems
    settings, listed, fee = {}, [], None
    if tariff := record.child("tariff"):
        tariff.only(("rates", "upkeep", *_SETTINGS))
        tariff.require("rates")
        settings = tariff.values(_SETTINGS)
        listed = [_read_rate(item) for item in tariff.children("rates", _MAX_MOVEMENTS)]
        fee = upkeep.read(_UPKEEP, "amount") if (upkeep := tariff.child("upkeep")) else None
    moves = [item.read(_MOVEMENT, *_MOVEMENT) for item in record.children("movements", _MAX_MOVEMENTS)]
    refuse_any(problems)
    problems += check_choice("currency", values["currency"], CURRENCIES)
    problems += check_date("as_of", values["as_of"])
    problems += [*_setting_problems(settings, fee or {}), *_rate_problems(listed)]
    for index, move in enumerate(moves):
        problems += check_date(f"movements[{index}].on", move["on"])
        problems += check_amount(f"movements[{index}].amount", move["amount"].copy_abs())
    refuse_any(problems)
    shared = {name: settings[name] for name in ("tiering", "accrual") if name in settings}
    rates = [
        Rate(each["from"], each.get("tea", ZERO), _tiers(each), upkeep=Upkeep(**fee) if fee else None, **shared)
        for each in listed
    ]
    tax_rate = ITF_RATE if settings.get("itf", True) else ZERO
    accrual = savings.accrue(
        rates,
        [savings.SavingsEvent.taxed(move["on"], move["amount"], tax_rate) for move in moves],
        values["as_of"],
        paid_out=settings.get("interest") == "paid_out",
    )
    return {
        "months": [_month_output(month) for month in accrual.months],
        "interest": money(accrual.interest),
        "accrued": f"{round_to(accrual.accrued, 4):f}",
        "balance": money(accrual.balance),
        **(_yield_output(rate_on(rates, values["as_of"]), settings.get("trea_amount", TREA_DEPOSIT)) if rates else {}),
    }


def _read_rate(item: CaseObject) -> dict[str, Any]:
    item.only(("from", "tea", "tiers"))
    tiers = [each.read(_TIER, *_TIER) for each in item.children("tiers", MAX_BANDS)]
    item.require("from", *(() if tiers else ("tea",)))
    if tiers and item.has("tea"):
        item.refuse("tiers", gettext_noop("Give %(one)s or %(other)s, and not both."), one="tea", other="tiers")
    return item.values({"from": day, "tea": number}) | {"tiers": tiers}


def _tiers(rate: dict[str, Any]) -> tuple[Tier, ...]:
    return tuple(sorted((Tier(**each) for each in rate["tiers"]), key=lambda tier: tier.from_balance))


def _setting_problems(settings: dict[str, Any], fee: dict[str, Decimal]) -> Iterator[Problem]:
    for name, choices in _CHOICES.items():
        yield from check_choice(f"tariff.{name}", settings.get(name, choices[0]), choices)
    yield from check_amount("tariff.trea_amount", settings.get("trea_amount", TREA_DEPOSIT))
    for name, amount in fee.items():
        yield from check_amount(f"tariff.upkeep.{name}", amount, least=ZERO)


def _rate_problems(rates: list[dict[str, Any]]) -> Iterator[Problem]:
    days: set[date] = set()
    for index, rate in enumerate(rates):
        path = f"tariff.rates[{index}]"
        yield from check_rate(f"{path}.tea", rate.get("tea", ZERO))
        if rate["from"] in days:
            yield problem(f"{path}.from", gettext_noop("Another rate starts on this day."))
        days.add(rate["from"])
        balances: set[Decimal] = set()
        for place, tier in enumerate(rate["tiers"]):
            yield from check_rate(f"{path}.tiers[{place}].tea", tier["tea"])
            yield from check_amount(f"{path}.tiers[{place}].from_balance", tier["from_balance"], least=ZERO)
            if tier["from_balance"] in balances:
                yield problem(
                    f"{path}.tiers[{place}].from_balance", gettext_noop("Another tier starts at this balance.")
                )
            balances.add(tier["from_balance"])


def _yield_output(rate: Rate, deposit: Decimal) -> Json:
    least = break_even(rate)
    return {"trea": f"{round_to(trea(rate, deposit), 2):f}", "break_even": None if least is None else money(least)}


def _month_output(month: savings.Month) -> Json:
    segments = [
        {
            "from": segment.starts_on.isoformat(),
            "days": segment.days,
            "balance": money(segment.balance),
            "tea": f"{segment.tea:f}",
            "interest": f"{round_to(segment.interest, 4):f}",
        }
        for segment in month.segments
    ]
    return {
        "month": f"{month.month:%Y-%m}",
        "segments": segments,
        "accrued": f"{round_to(month.accrued, 4):f}",
        "credited": money(month.credited),
        "fee": money(month.fee),
        "balance": money(month.balance),
    }
