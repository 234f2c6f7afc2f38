"""The cases of a loan and of a group."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from formulas.cases.output import Json, event_output, money, parts_output, schedule_output
from formulas.checks import terms_problems
from formulas.errors import Invalid, Problem, gettext_noop, problem, refusal, refuse_any
from formulas.events import Effect, Payment, Reschedule, event_problems
from formulas.group import group_schedule, sum_rows
from formulas.limits import MAX_GROUP_MEMBERS, MAX_INSTALLMENTS, MAX_PAYMENTS, check_date
from formulas.money import ZERO, add_up
from formulas.position import due
from formulas.quotes import payoff
from formulas.reading import IGNORED, CaseObject, Readers, WrongType, day, number, text, whole
from formulas.rows import Row
from formulas.schedule import Schedule, build_schedule
from formulas.servicing import apply
from formulas.state import LoanState, Parts, open_loan
from formulas.tariff_format import tariff_from
from formulas.terms import GivenRow, LoanTerms, PlannedRow, Tariff

_LOAN: Readers = {
    "currency": text,
    "disbursed_on": day,
    "installments": whole,
    "first_due_on": day,
    "as_of": day,
    "interest_only": whole,
}
_PAYMENT: Readers = {"on": day, "amount": number, "as": text, "reduce": text}
_RESCHEDULE: Readers = {"on": day, "as": text, "installments": whole, "first_due_on": day, "tea": number, "tem": number}
_PLANNED: Readers = {"due_on": day, "principal": number}
_ROW: Readers = {"due_on": day, "principal": number, "interest": number}


class _Listed(NamedTuple):
    """A payment or a rescheduling, and where the file has it."""

    path: str
    payment: Payment | Reschedule


class _Run(NamedTuple):
    schedule: Schedule
    rows: tuple[Row, ...]
    position: LoanState
    output: Json


def loan_case(record: CaseObject) -> Json:
    record.require("amount")
    amount = record.values({"amount": number}).get("amount", ZERO)
    terms, payments, as_of = _read_loan(record, "amount", "rows", "level", "plan")
    return _run(replace(terms, amount=amount), payments, as_of).output


def group_case(record: CaseObject) -> Json:
    record.require("members")
    members = []
    for member in record.children("members", MAX_GROUP_MEMBERS):
        member.only(("amount", "tea", "tem", "payments"))
        member.require("amount")
        if member.has("tea") and member.has("tem"):
            member.refuse("tem", gettext_noop("Give the rate by the year or by the month, not both."))
        members.append(
            (member.path, member.values(dict.fromkeys(("amount", "tea", "tem"), number)), _read_payments(member))
        )
    terms, shared, as_of = _read_loan(record, "members")
    if not members:
        raise refusal("members", gettext_noop("A group needs at least one member."))
    runs, problems = [], []
    for path, values, own in members:
        tariff = terms.tariff.at_rate(tea=values.get("tea"), tem=values.get("tem"))
        paths = {"amount": f"{path}.amount"} | {
            f"tariff.{rate}": f"{path}.{rate}" for rate in ("tea", "tem") if rate in values
        }
        try:
            runs.append(_run(replace(terms, amount=values["amount"], tariff=tariff), [*shared, *own], as_of))
        except Invalid as error:
            problems += [each.at(paths.get(each.field, each.field)) for each in error.problems]
    refuse_any({str(each): each for each in problems}.values())
    schedule = group_schedule(terms.tariff, [run.schedule for run in runs])
    output = schedule_output(schedule, sum_rows([run.rows for run in runs]))
    for name in ("principal", "received") if schedule.upfront else ():
        output[name] = money(add_up(Decimal(run.output[name]) for run in runs))
    if as_of:
        output["due"] = parts_output(sum((due(run.position, as_of) for run in runs), Parts()))
        output["payoff"] = money(add_up(payoff(run.position, as_of).total for run in runs))
    return output | {"members": [run.output for run in runs]}


def _run(terms: LoanTerms, payments: Sequence[_Listed], as_of: date | None) -> _Run:
    refuse_any([*terms_problems(terms), *_as_of_problems(terms, as_of)])
    schedule = build_schedule(terms)
    state = position = open_loan(terms, schedule)
    refuse_any(_within(path, each) for path, payment in payments for each in event_problems(state, payment))
    reports = []
    for path, payment in sorted(payments, key=lambda listed: listed.payment.on):
        try:
            state, outcome = apply(state, payment)
        except Invalid as error:
            raise Invalid(_within(path, each) for each in error.problems) from None
        reports.append(event_output(payment, outcome, state))
        if as_of and payment.on <= as_of:
            position = state
    output = schedule_output(schedule, state.rows) | {"payments": reports}
    output |= {"principal": money(terms.principal), "received": money(terms.received)} if schedule.upfront else {}
    if as_of:
        try:
            output |= {"due": parts_output(due(position, as_of)), "payoff": money(payoff(position, as_of).total)}
        except Invalid as error:
            raise Invalid(each.at("as_of") for each in error.problems) from None
    return _Run(schedule, state.rows, position, output)


def _within(path: str, found: Problem) -> Problem:
    return found.at(f"{path}.{ {'intent': 'as', '': 'on'}.get(found.field, found.field) }")


def _as_of_problems(terms: LoanTerms, as_of: date | None) -> Iterator[Problem]:
    if as_of and as_of < terms.disbursed_on:
        yield problem(
            "as_of", gettext_noop("The date cannot be before the disbursement, on %(on)s."), on=terms.disbursed_on
        )
    elif as_of:
        yield from check_date("as_of", as_of)


def _read_loan(record: CaseObject, *own_keys: str) -> tuple[LoanTerms, list[_Listed], date | None]:
    """What loans and groups share. The terms' amount is left for the caller."""
    record.only([*IGNORED, *_LOAN, *own_keys, "tariff", "payments", "double_in"])
    has_rows = "rows" in own_keys and record.has("rows")
    has_plan = "plan" in own_keys and record.has("plan")
    record.require("currency", "disbursed_on", *([] if has_rows or has_plan else ["installments"]), "tariff")
    values, payments = record.values(_LOAN | {"level": number}), _read_payments(record)
    tariff = tariff_from(child) if (child := record.child("tariff")) else None
    if has_rows:
        rows = _read_rows(record, tariff)
        values |= {"rows": rows, "installments": len(rows)}
    if has_plan:
        plan = _read_plan(record)
        values |= {"plan": plan, "installments": len(plan)}
    try:
        values["double_in"] = tuple(map(whole, record.items("double_in", 12)))
    except WrongType:
        record.refuse("double_in", gettext_noop("List the months by their numbers, such as [7, 12]."))
    if record.problems or tariff is None:
        raise Invalid(record.problems)
    as_of = values.pop("as_of", None)
    return LoanTerms(amount=ZERO, tariff=tariff.for_signing(), **values), payments, as_of


def _read_plan(record: CaseObject) -> tuple[PlannedRow, ...]:
    if record.has("installments"):
        record.refuse("installments", gettext_noop("A free schedule already says this. Leave it out."))
    if record.data["plan"] == []:
        record.refuse("plan", gettext_noop("Give at least one row."))
    read = [item.read(_PLANNED, *_PLANNED) for item in record.children("plan", MAX_INSTALLMENTS)]
    return tuple(PlannedRow(**values) for values in read if values.keys() == _PLANNED.keys())


def _read_rows(record: CaseObject, tariff: Tariff | None) -> tuple[GivenRow, ...]:
    for key in filter(record.has, ("installments", "first_due_on", "level")):
        record.refuse(key, gettext_noop("The rows already say this. Leave it out."))
    if record.data["rows"] == []:
        record.refuse("rows", gettext_noop("Give at least one row."))
    rows = []
    for item in record.children("rows", MAX_INSTALLMENTS):
        item.only([*_ROW, "charges"])
        item.require(*_ROW)
        values, charges = item.values(_ROW), _read_charges(item, tariff)
        if values.keys() == _ROW.keys():
            rows.append(GivenRow(**values, charges=charges))
    return tuple(rows)


def _read_charges(row: CaseObject, tariff: Tariff | None) -> dict[str, Decimal]:
    """An amount for each code, or one amount for all of them."""
    if isinstance(row.data.get("charges"), dict) and (by_code := row.child("charges")):
        return by_code.values(dict.fromkeys(by_code.data, number))
    code = tariff.charges[0].code if tariff and len(tariff.charges) == 1 else "charges"
    amount = row.values({"charges": number}).get("charges")
    return {code: amount} if amount else {}


def _read_payments(record: CaseObject) -> list[_Listed]:
    listed = []
    for item in record.children("payments", MAX_PAYMENTS):
        if item.values({"as": str}).get("as", "").strip() == Effect.RESCHEDULE:
            values = item.read(_RESCHEDULE, "on", "installments")
            if values.keys() >= {"on", "installments"} and values.pop("as"):
                listed.append(_Listed(item.path, Reschedule(**values)))
        elif "on" in (values := item.read(_PAYMENT, "on")):
            payment = Payment(values["on"], values.get("amount"), values.get("as"), values.get("reduce", "term"))
            listed.append(_Listed(item.path, payment))
    return listed
