"""A term deposit's case."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from formulas.cases.output import Json, money
from formulas.deposits import DepositTerms, EarlyRate, cancel, deposit_problems
from formulas.errors import Problem, gettext_noop, problem, refuse_any
from formulas.limits import MAX_BANDS, MAX_DEPOSIT_DAYS, check_count, check_rate
from formulas.money import ITF_RATE, ZERO, itf, round_to
from formulas.reading import IGNORED, CaseObject, Readers, WrongType, day, flag, number, text, whole

_DEPOSIT: Readers = {"amount": number, "currency": text, "opened_on": day, "days": whole}
_BAND: Readers = {"from_day": whole, "tea": number, "share": number}


def _payout(value: object) -> int | None:
    if isinstance(value, str) and value.strip() == "maturity":
        return None
    try:
        return whole(value)
    except WrongType:
        raise WrongType(gettext_noop('Write "maturity", or a number of days.')) from None


def deposit_case(record: CaseObject) -> Json:
    record.only([*IGNORED, *_DEPOSIT, "cancelled_on", "tariff"])
    record.require(*_DEPOSIT, "tariff")
    values, problems = record.values(_DEPOSIT), record.problems
    cancelled_on = record.values({"cancelled_on": day}).get("cancelled_on")
    settings, bands = {}, []
    if tariff := record.child("tariff"):
        tariff.only(("tea", "payout", "early", "itf"))
        tariff.require("tea")
        settings = tariff.values({"tea": number, "payout": _payout, "itf": flag})
        bands = [item.read(_BAND, "from_day") for item in tariff.children("early", MAX_BANDS)]
    refuse_any(problems)
    early = tuple(sorted((EarlyRate(**band) for band in bands), key=lambda band: band.from_day))
    terms = DepositTerms(**values, tea=settings["tea"], payout_days=settings.get("payout"), early=early)
    refuse_any([*deposit_problems(terms), *_band_problems(bands)])
    output = {
        "matures_on": terms.matures_on.isoformat(),
        "payouts": [
            {"on": payout.on.isoformat(), "days": payout.days, "interest": money(payout.interest)}
            for payout in terms.payouts
        ],
        "interest": money(terms.interest),
        "trea": f"{round_to(terms.tea, 2):f}",
    }
    if cancelled_on is None:
        return output
    if not terms.opened_on <= cancelled_on < terms.matures_on:
        template = gettext_noop("An early cancellation falls on or after %(first)s, and before %(last)s.")
        refuse_any([problem("cancelled_on", template, first=terms.opened_on, last=terms.matures_on)])
    ended = cancel(terms, cancelled_on)
    figures = {name: money(getattr(ended, name)) for name in ("earned", "already_paid", "pays")}
    tax = itf(ended.pays, ITF_RATE if settings.get("itf", True) else ZERO)
    return output | {"cancellation": {"days": ended.days, "tea": _rate(ended.tea), **figures, "itf": money(tax)}}


def _rate(tea: Decimal) -> str:
    return f"{tea if tea != round_to(tea, 2) else round_to(tea, 2):f}"


def _band_problems(bands: list[dict[str, Any]]) -> Iterator[Problem]:
    for index, band in enumerate(bands):
        path = f"tariff.early[{index}]"
        yield from check_count(f"{path}.from_day", band["from_day"], 0, MAX_DEPOSIT_DAYS)
        if any(each["from_day"] == band["from_day"] for each in bands[:index]):
            yield problem(f"{path}.from_day", gettext_noop("Another rate starts on this day."))
        if ("tea" in band) == ("share" in band):
            yield problem(path, gettext_noop("Give %(one)s or %(other)s, and not both."), one="tea", other="share")
        yield from check_rate(f"{path}.tea", band.get("tea", ZERO))
        yield from check_rate(f"{path}.share", band.get("share", ZERO), most=Decimal(100))
