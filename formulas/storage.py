"""Terms, schedules and states as JSON, for the database. Whatever was written must stay readable for ever.

A row is a list: due date, days, principal, interest, charges as [code, amount] pairs, ITF, balance and the start of
its period, then an object of rarer facts if it has any. Charges are pairs because a database may reorder an object's
keys, and they are paid in order.
"""

import json
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any

from formulas.money import ZERO, exact
from formulas.rows import Cut, CutKind, Row, Unrounded
from formulas.schedule import Schedule
from formulas.state import NOTHING, LoanState, Parts, RowAccount
from formulas.tariff_format import read_tariff, write_tariff
from formulas.terms import LoanTerms, Tariff

FORMAT = 1
Json = dict[str, Any]


def dump_terms(terms: LoanTerms) -> Json:
    return {
        "format": FORMAT,
        "amount": f"{terms.amount:f}",
        "currency": terms.currency,
        "disbursed_on": terms.disbursed_on.isoformat(),
        "installments": terms.installments,
        "tariff": write_tariff(terms.tariff),
        "first_due_on": _dump_day(terms.first_due_on),
        "extra_holidays": sorted(day.isoformat() for day in terms.extra_holidays),
        "itf_rate": f"{terms.itf_rate:f}",
    }


def load_terms(data: Mapping[str, Any]) -> LoanTerms:
    _check_format(data)
    return LoanTerms(
        Decimal(data["amount"]),
        data["currency"],
        date.fromisoformat(data["disbursed_on"]),
        data["installments"],
        _load_tariff(json.dumps(data["tariff"])),
        _load_day(data["first_due_on"]),
        frozenset(map(date.fromisoformat, data["extra_holidays"])),
        Decimal(data["itf_rate"]),
    )


@lru_cache(maxsize=4096)
def _load_tariff(text: str) -> Tariff:
    """Many loans share a tariff, and checking one costs as much as loading a whole schedule."""
    return read_tariff(json.loads(text))


def dump_rows(rows: Iterable[Row]) -> list[list[Any]]:
    return [_dump_row(row) for row in rows]


@exact
def load_rows(data: Iterable[list[Any]]) -> tuple[Row, ...]:
    return tuple([_load_row(row) for row in data])


def dump_schedule(schedule: Schedule) -> Json:
    figures = {name: f"{getattr(schedule, name):f}" for name in ("level", "tcea", "tcem")}
    return {"format": FORMAT, "rows": dump_rows(schedule.rows), **figures}


def load_schedule(data: Mapping[str, Any]) -> Schedule:
    _check_format(data)
    return Schedule(load_rows(data["rows"]), Decimal(data["level"]), Decimal(data["tcea"]), Decimal(data["tcem"]))


def dump_state(state: LoanState) -> Json:
    return {
        "format": FORMAT,
        "rows": dump_rows(state.rows),
        "level": f"{state.level:f}",
        "accounts": [_dump_account(account) for account in state.accounts],
        "cleared": state.cleared,
        "last_on": state.last_on.isoformat(),
        "payments": state.payments,
    }


def load_state(terms: LoanTerms, data: Mapping[str, Any]) -> LoanState:
    _check_format(data)
    accounts = tuple([_load_account(*account) for account in data["accounts"]])
    rows, last_on = load_rows(data["rows"]), date.fromisoformat(data["last_on"])
    return LoanState(terms, rows, Decimal(data["level"]), accounts, data["cleared"], last_on, data["payments"])


def _check_format(data: Mapping[str, Any]) -> None:
    if data["format"] != FORMAT:
        raise ValueError(f"This loan was stored in format {data['format']}, by a newer release. Upgrade to read it.")


def _dump_day(day: date | None) -> str | None:
    return day.isoformat() if day else None


def _load_day(text: str | None) -> date | None:
    return date.fromisoformat(text) if text else None


def _dump_row(row: Row) -> list[Any]:
    charges = [[code, f"{amount:f}"] for code, amount in row.charges.items()]
    data: list[Any] = [row.due_on.isoformat(), row.days, f"{row.principal:f}", f"{row.interest:f}", charges]
    data += [f"{row.itf:f}", f"{row.balance:f}", row.period_start.isoformat()]
    rare: Json = {}
    if row.waiting:
        rare["waiting"] = f"{row.waiting:f}"
    if row.unrounded:
        rare["unrounded"] = [f"{figure:f}" for figure in row.unrounded]
    if row.cut:
        rare["cut"] = [row.cut.kind.value, _dump_row(row.cut.replaced)]
    return [*data, rare] if rare else data


def _load_row(data: list[Any]) -> Row:
    principal, interest = Decimal(data[2]), Decimal(data[3])
    charges = {code: Decimal(amount) for code, amount in data[4]}
    charges_total = sum(charges.values(), ZERO)
    rare = data[8] if len(data) > 8 else {}
    return Row(
        date.fromisoformat(data[0]),
        data[1],
        principal,
        interest,
        charges,
        charges_total,
        principal + interest + charges_total,
        Decimal(data[5]),
        Decimal(data[6]),
        date.fromisoformat(data[7]),
        Decimal(rare["waiting"]) if "waiting" in rare else ZERO,
        Unrounded(*map(Decimal, rare["unrounded"])) if "unrounded" in rare else None,
        Cut(CutKind(rare["cut"][0]), _load_row(rare["cut"][1])) if "cut" in rare else None,
    )


def _dump_account(account: RowAccount) -> list[Any]:
    """The five parts paid, the last payment's day, the day late charges were fixed, and those still owed."""
    fixed = [f"{part:f}" for part in account.fixed.in_order()[:2]] if account.fixed.late_charges else []
    paid = [f"{part:f}" for part in account.paid.in_order()]
    return [paid, _dump_day(account.paid_on), _dump_day(account.fixed_on), fixed]


def _load_account(paid: list[str], paid_on: str | None, fixed_on: str | None, fixed: list[str]) -> RowAccount:
    owed = Parts(*map(Decimal, fixed)) if fixed else NOTHING
    return RowAccount(Parts(*map(Decimal, paid)), owed, _load_day(fixed_on), _load_day(paid_on))
