"""A savings account's case."""

from datetime import date

from formulas import savings
from formulas.cases.output import Json, money
from formulas.errors import gettext_noop, problem, refuse_any
from formulas.limits import check_amount, check_choice, check_date, check_rate
from formulas.money import ITF_RATE, ZERO, round_to
from formulas.reading import IGNORED, CaseObject, Readers, day, flag, number, text
from formulas.terms import CURRENCIES

_RATE: Readers = {"from": day, "tea": number}
_MOVEMENT: Readers = {"on": day, "amount": number}
_MAX_MOVEMENTS = 100_000


def savings_case(record: CaseObject) -> Json:
    record.only([*IGNORED, "currency", "movements", "as_of", "tariff"])
    record.require("currency", "movements", "as_of", "tariff")
    values, problems = record.values({"currency": text, "as_of": day}), record.problems
    tariff = record.child("tariff")
    settings, rates = {}, []
    if tariff:
        tariff.only(("rates", "interest", "itf"))
        tariff.require("rates")
        settings = tariff.values({"interest": text, "itf": flag})
        rates = [item.read(_RATE, *_RATE) for item in tariff.children("rates", _MAX_MOVEMENTS)]
    moves = [item.read(_MOVEMENT, *_MOVEMENT) for item in record.children("movements", _MAX_MOVEMENTS)]
    refuse_any(problems)
    interest = settings.get("interest", "capitalised")
    problems += check_choice("currency", values["currency"], CURRENCIES)
    problems += check_choice("tariff.interest", interest, ("capitalised", "paid_out"))
    problems += check_date("as_of", values["as_of"])
    seen: set[date] = set()
    for index, rate in enumerate(rates):
        problems += check_rate(f"tariff.rates[{index}].tea", rate["tea"])
        if rate["from"] in seen:
            problems.append(problem(f"tariff.rates[{index}].from", gettext_noop("Another rate starts on this day.")))
        seen.add(rate["from"])
    for index, move in enumerate(moves):
        problems += check_date(f"movements[{index}].on", move["on"])
        problems += check_amount(f"movements[{index}].amount", move["amount"].copy_abs())
    refuse_any(problems)
    tax_rate = ITF_RATE if settings.get("itf", True) else ZERO
    accrual = savings.accrue(
        [savings.Rate(rate["from"], rate["tea"]) for rate in rates],
        [savings.SavingsEvent.taxed(move["on"], move["amount"], tax_rate) for move in moves],
        values["as_of"],
        paid_out=interest == "paid_out",
    )
    return {
        "months": [_month_output(month) for month in accrual.months],
        "interest": money(accrual.interest),
        "accrued": f"{round_to(accrual.accrued, 4):f}",
        "balance": money(accrual.balance),
    }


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
        "balance": money(month.balance),
    }
