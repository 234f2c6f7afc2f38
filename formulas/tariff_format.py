"""A tariff as JSON: the form that case files use and the database keeps."""

from dataclasses import fields
from decimal import Decimal
from typing import Any

from formulas.checks import tariff_problems
from formulas.errors import Invalid, Problem, gettext_noop, refuse_any
from formulas.limits import MAX_CHARGES
from formulas.rates import annual_rate
from formulas.reading import CaseObject, Readers, WrongType, flag, number, text, whole
from formulas.terms import Charge, Moratory, Rounding, Tariff


def _frequency(value: object) -> int | str:
    try:
        return "monthly" if isinstance(value, str) and value.strip() == "monthly" else whole(value)
    except WrongType:
        raise WrongType(gettext_noop('Write "monthly" or a number of days.')) from None


_TARIFF: Readers = {
    "tea": number,
    "tem": number,
    "days": text,
    "interest": text,
    "waiting_interest": text,
    "tolerance_days": whole,
    "frequency": _frequency,
    "tem_decimals": whole,
    "installment": text,
    "precision": text,
    "overdue_interest": flag,
    "tcea": text,
    "itf": flag,
}
_CHARGE: Readers = {
    "code": text,
    "basis": text,
    "period": text,
    "paid": text,
    "in_tcea": flag,
    **dict.fromkeys(("rate", "amount", "minimum", "insured_value", "igv", "issue_fee", "exchange_rate"), number),
}
_ROUNDING: Readers = {"step": number, "mode": text}
_MORATORY: Readers = {"rate": number, "method": text, "base": text}
_ADDED_SINCE_FORMAT_1 = ("days", "interest", "waiting_interest", "tolerance_days", "base")


def read_tariff(data: object) -> Tariff:
    """Read and check a tariff. Problems have paths such as `tariff.charges[0].rate`."""
    problems: list[Problem] = []
    tariff = tariff_from(CaseObject(data, "tariff", problems))
    if tariff is None:
        raise Invalid(problems)
    refuse_any(tariff_problems(tariff))
    return tariff


def tariff_from(record: CaseObject) -> Tariff | None:
    """The tariff, not yet checked, or None if any of it cannot be read."""
    known = len(record.problems)
    record.only([*_TARIFF, "skip", "rounding", "charges", "moratory"])
    record.require(*([] if record.has("tem") else ["tea"]), "frequency")
    if record.has("tea") and record.has("tem"):
        record.refuse("tem", gettext_noop("Give the rate by the year or by the month, not both."))
    values = record.values(_TARIFF)
    skip = tuple(item.strip() if isinstance(item, str) else "" for item in record.items("skip", 10))
    charges = [charge.read(_CHARGE, "code", "basis") for charge in record.children("charges", MAX_CHARGES)]
    rounding = child.read(_ROUNDING) if (child := record.child("rounding")) else None
    moratory = child.read(_MORATORY, "rate") if (child := record.child("moratory")) else None
    if len(record.problems) > known or not record.readable:
        return None
    if "tem" in values:
        values["tea"] = annual_rate(values["tem"])
    return Tariff(
        **values,
        skip=skip,
        charges=tuple(Charge(**charge) for charge in charges),
        rounding=None if rounding is None else Rounding(**rounding),
        moratory=None if moratory is None else Moratory(**moratory),
    )


def write_tariff(tariff: Tariff) -> dict[str, Any]:
    """A convention that format 1 lacked is left out where it changes nothing, so that equal tariffs read alike."""
    data = _written(tariff)
    if tariff.tem is not None:
        del data["tea"]
    data["skip"] = list(tariff.skip)
    data["charges"] = [_written_charge(charge) for charge in tariff.charges]
    if tariff.rounding:
        data["rounding"] = _written(tariff.rounding)
    if tariff.moratory:
        data["moratory"] = _written(tariff.moratory)
    return data


def _written_charge(charge: Charge) -> dict[str, Any]:
    unused = () if charge.basis == "vehicle" else ("igv", "issue_fee", "exchange_rate")
    return {key: value for key, value in _written(charge).items() if key not in unused}


def _written(record: Tariff | Charge | Rounding | Moratory) -> dict[str, Any]:
    values = (
        (field.name, getattr(record, field.name))
        for field in fields(record)
        if field.name not in _ADDED_SINCE_FORMAT_1 or getattr(record, field.name) != field.default
    )
    return {key: f"{value:f}" if isinstance(value, Decimal) else value for key, value in values if value is not None}
