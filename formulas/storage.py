"""Terms, schedules and states as JSON, for the database. Whatever was written must stay readable for ever.

A row is a list: due date, days, principal, interest, charges as [code, amount] pairs, ITF, balance and the start of
its period, then an object of rarer facts if it has any. Charges are pairs because a database may reorder an object's
keys, and they are paid in order.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any

from formulas.events import Reschedule
from formulas.money import ZERO, exact
from formulas.rows import Cut, CutKind, Deferred, Row, Shape, Unrounded
from formulas.schedule import Agreement, Schedule
from formulas.state import NOTHING, LoanState, Parts, RowAccount
from formulas.tariff_format import read_tariff, write_tariff
from formulas.terms import GivenRow, LateCharges, LoanTerms, Origin, PlannedRow, Tariff

FORMAT = 1
Json = dict[str, Any]


def dump_terms(terms: LoanTerms) -> Json:
    data = {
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
    rare = {
        "rows": [
            [row.due_on.isoformat(), f"{row.principal:f}", f"{row.interest:f}", _dump_charges(row.charges)]
            for row in terms.rows
        ],
        "level": _dump_figure(terms.level),
        "first_number": terms.first_number if terms.first_number != 1 else None,
        "excused": [[day.isoformat() for day in pair] for pair in terms.excused],
        "interest_only": terms.interest_only,
        "double_in": list(terms.double_in),
        "plan": [[row.due_on.isoformat(), f"{row.principal:f}"] for row in terms.plan],
        "origin": terms.origin and _dump_origin(terms.origin),
    }
    return data | {key: value for key, value in rare.items() if value}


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
        tuple(
            GivenRow(date.fromisoformat(due_on), Decimal(principal), Decimal(interest), _load_charges(charges))
            for due_on, principal, interest, charges in data.get("rows", ())
        ),
        _load_figure(data.get("level")),
        data.get("first_number", 1),
        _load_origin(data["origin"]) if "origin" in data else None,
        tuple((date.fromisoformat(day), date.fromisoformat(until)) for day, until in data.get("excused", ())),
        data.get("interest_only", 0),
        tuple(data.get("double_in", ())),
        tuple(PlannedRow(date.fromisoformat(day), Decimal(principal)) for day, principal in data.get("plan", ())),
    )


def _dump_origin(origin: Origin) -> Json:
    return {
        "opens_on": origin.opens_on.isoformat(),
        "amount": _dump_figure(origin.amount),
        "disbursed_on": _dump_day(origin.disbursed_on),
        "late_charges": [[f"{part:f}" for part in owed] for owed in origin.late_charges],
    }


def _load_origin(data: Mapping[str, Any]) -> Origin:
    late = tuple(LateCharges(*map(Decimal, owed)) for owed in data["late_charges"])
    opens_on = date.fromisoformat(data["opens_on"])
    return Origin(opens_on, _load_figure(data["amount"]), _load_day(data["disbursed_on"]), late)


def _dump_agreements(agreements: Iterable[Agreement]) -> Json:
    listed = [
        [each.first_row, dump_terms(each.terms), _dump_figure(each.tcea), _dump_figure(each.tcem)]
        for each in agreements
    ]
    return {"agreements": listed} if listed else {}


def _load_agreements(data: Mapping[str, Any]) -> tuple[Agreement, ...]:
    return tuple(
        Agreement(first_row, load_terms(terms), _load_figure(tcea), _load_figure(tcem))
        for first_row, terms, tcea, tcem in data.get("agreements", ())
    )


def dump_reschedule(event: Reschedule) -> Json:
    """Its day is the movement's."""
    return {
        "installments": event.installments,
        "first_due_on": _dump_day(event.first_due_on),
        "tea": _dump_figure(event.tea),
        "tem": _dump_figure(event.tem),
        "dates": [day.isoformat() for day in event.dates],
    }


def load_reschedule(on: date, data: Mapping[str, Any]) -> Reschedule:
    tea, tem, dates = _load_figure(data["tea"]), _load_figure(data["tem"]), map(date.fromisoformat, data["dates"])
    return Reschedule(on, data["installments"], _load_day(data["first_due_on"]), tea, tem, dates=tuple(dates))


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
    rare = _dump_agreements(schedule.agreements) | (
        {"upfront": _dump_charges(schedule.upfront)} if schedule.upfront else {}
    )
    return {"format": FORMAT, "rows": dump_rows(schedule.rows), **figures, **rare}


def load_schedule(data: Mapping[str, Any]) -> Schedule:
    _check_format(data)
    level, tcea, tcem = (Decimal(data[name]) for name in ("level", "tcea", "tcem"))
    return Schedule(
        load_rows(data["rows"]), level, tcea, tcem, _load_agreements(data), _load_charges(data.get("upfront", ()))
    )


def dump_state(state: LoanState) -> Json:
    return {
        "format": FORMAT,
        "rows": dump_rows(state.rows),
        "level": f"{state.level:f}",
        "accounts": [_dump_account(account) for account in state.accounts],
        "cleared": state.cleared,
        "last_on": state.last_on.isoformat(),
        "payments": state.payments,
        **_dump_agreements(state.agreements),
    }


def load_state(terms: LoanTerms, data: Mapping[str, Any]) -> LoanState:
    """`terms` are the loan's first."""
    _check_format(data)
    accounts = tuple([_load_account(*account) for account in data["accounts"]])
    rows, last_on = load_rows(data["rows"]), date.fromisoformat(data["last_on"])
    agreements = _load_agreements(data)
    excused, terms = terms.excused, agreements[-1].terms if agreements else terms
    return LoanState(
        terms, rows, Decimal(data["level"]), accounts, data["cleared"], last_on, data["payments"], agreements, excused
    )


def _check_format(data: Mapping[str, Any]) -> None:
    if data["format"] != FORMAT:
        raise ValueError(f"This loan was stored in format {data['format']}, by a newer release. Upgrade to read it.")


def _dump_day(day: date | None) -> str | None:
    return day.isoformat() if day else None


def _load_day(text: str | None) -> date | None:
    return date.fromisoformat(text) if text else None


def _dump_figure(figure: Decimal | None) -> str | None:
    return None if figure is None else f"{figure:f}"


def _load_figure(text: str | None) -> Decimal | None:
    return None if text is None else Decimal(text)


def _dump_charges(charges: Mapping[str, Decimal]) -> list[list[str]]:
    return [[code, f"{amount:f}"] for code, amount in charges.items()]


def _load_charges(pairs: Iterable[list[str]]) -> dict[str, Decimal]:
    return {code: Decimal(amount) for code, amount in pairs}


def _dump_row(row: Row) -> list[Any]:
    charges = _dump_charges(row.charges)
    data: list[Any] = [row.due_on.isoformat(), row.days, f"{row.principal:f}", f"{row.interest:f}", charges]
    data += [f"{row.itf:f}", f"{row.balance:f}", row.period_start.isoformat()]
    rare: Json = {}
    if row.waiting:
        rare["waiting"] = f"{row.waiting:f}"
    if row.unrounded:
        rare["unrounded"] = [f"{figure:f}" for figure in row.unrounded]
    if row.cut:
        rare["cut"] = [row.cut.kind.value, _dump_row(row.cut.replaced)]
    if row.deferred:
        rare["deferred"] = [*(f"{part:f}" for part in row.deferred[:3]), _dump_charges(row.deferred.charges)]
    if row.runs_from:
        rare["runs_from"] = row.runs_from.isoformat()
    if row.is_given:
        rare["given"] = True
    if row.shape:
        rare["shape"] = row.shape.value
    return [*data, rare] if rare else data


def _load_row(data: list[Any]) -> Row:
    principal, interest, charges = Decimal(data[2]), Decimal(data[3]), _load_charges(data[4])
    charges_total = sum(charges.values(), ZERO)
    row = Row(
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
    )
    return _with_rare_facts(row, data[8]) if len(data) > 8 else row


def _with_rare_facts(row: Row, rare: Mapping[str, Any]) -> Row:
    deferred = None
    if "deferred" in rare:
        moratory, overdue_interest, interest, charges = rare["deferred"]
        deferred = Deferred(Decimal(moratory), Decimal(overdue_interest), Decimal(interest), _load_charges(charges))
    return row._replace(
        total=row.total + deferred.total if deferred else row.total,
        waiting=Decimal(rare["waiting"]) if "waiting" in rare else ZERO,
        unrounded=Unrounded(*map(Decimal, rare["unrounded"])) if "unrounded" in rare else None,
        cut=Cut(CutKind(rare["cut"][0]), _load_row(rare["cut"][1])) if "cut" in rare else None,
        deferred=deferred,
        runs_from=_load_day(rare.get("runs_from")),
        is_given="given" in rare,
        shape=Shape(rare["shape"]) if "shape" in rare else None,
    )


def _dump_account(account: RowAccount) -> list[Any]:
    """The five parts paid, the last payment's day, the day late charges were fixed, and those still owed.

    If any deferred debt was paid, its five parts follow.
    """
    fixed = [f"{part:f}" for part in account.fixed.in_order()[:2]] if account.fixed.late_charges else []
    paid = [f"{part:f}" for part in account.paid.in_order()]
    deferred = [[f"{part:f}" for part in account.deferred.in_order()]] if account.deferred != NOTHING else []
    return [paid, _dump_day(account.paid_on), _dump_day(account.fixed_on), fixed, *deferred]


def _load_account(
    paid: list[str], paid_on: str | None, fixed_on: str | None, fixed: list[str], deferred: Sequence[str] = ()
) -> RowAccount:
    owed = Parts(*map(Decimal, fixed)) if fixed else NOTHING
    settled = Parts(*map(Decimal, deferred)) if deferred else NOTHING
    return RowAccount(Parts(*map(Decimal, paid)), owed, _load_day(fixed_on), _load_day(paid_on), settled)
