"""Case files: a loan, a group or a savings account as JSON in, and its figures as JSON out."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from formulas import savings
from formulas.errors import Invalid, Problem, gettext_noop, problem, refusal, refuse_any
from formulas.events import Outcome, Payment, event_problems
from formulas.group import group_schedule, sum_rows
from formulas.limits import MAX_GROUP_MEMBERS, MAX_PAYMENTS, check_amount, check_choice, check_date, check_rate
from formulas.money import ITF_RATE, ZERO, add_up, cents, exact, round_to
from formulas.position import due
from formulas.quotes import payoff
from formulas.reading import CaseObject, Readers, day, flag, number, text, whole
from formulas.rows import Row, Totals, totals_of
from formulas.schedule import Schedule, build_schedule
from formulas.servicing import apply
from formulas.state import LoanState, Parts, open_loan
from formulas.tariff_format import tariff_from
from formulas.terms import CURRENCIES, LoanTerms, terms_problems

Json = dict[str, Any]
_IGNORED = ("kind", "about", "expected", "tolerance")
_LOAN: Readers = {"currency": text, "disbursed_on": day, "installments": whole, "first_due_on": day, "as_of": day}
_PAYMENT: Readers = {"on": day, "amount": number, "as": text, "reduce": text}
_RATE: Readers = {"from": day, "tea": number}
_MOVEMENT: Readers = {"on": day, "amount": number}
_MAX_MOVEMENTS = 100_000


class _Listed(NamedTuple):
    """A payment and where the file has it."""

    path: str
    payment: Payment


class _Run(NamedTuple):
    schedule: Schedule
    rows: tuple[Row, ...]
    position: LoanState
    output: Json


@exact
def simulate(case: object) -> Json:
    """The figures of a case. Raises `Invalid` with the path of each field that is wrong."""
    record = CaseObject(case, "", [])
    record.require("kind")
    kind = record.values({"kind": text}).get("kind", "")
    refuse_any(record.problems)
    kinds: dict[str, Callable[[CaseObject], Json]] = {"loan": _loan, "group": _group, "savings": _savings}
    refuse_any(check_choice("kind", kind, tuple(kinds)))
    return kinds[kind](record)


def _loan(record: CaseObject) -> Json:
    record.require("amount")
    amount = record.values({"amount": number}).get("amount", ZERO)
    terms, payments, as_of = _read_loan(record, "amount")
    return _run(replace(terms, amount=amount), payments, as_of).output


def _group(record: CaseObject) -> Json:
    record.require("members")
    members = []
    for member in record.children("members", MAX_GROUP_MEMBERS):
        member.only(("amount", "tea", "payments"))
        member.require("amount")
        members.append((member.path, member.values({"amount": number, "tea": number}), _read_payments(member)))
    terms, shared, as_of = _read_loan(record, "members")
    if not members:
        raise refusal("members", gettext_noop("A group needs at least one member."))
    runs, problems = [], []
    for path, values, own in members:
        tariff = replace(terms.tariff, tea=values.get("tea", terms.tariff.tea))
        paths = {"amount": f"{path}.amount"} | ({"tariff.tea": f"{path}.tea"} if "tea" in values else {})
        try:
            runs.append(_run(replace(terms, amount=values["amount"], tariff=tariff), [*shared, *own], as_of))
        except Invalid as error:
            problems += [each.at(paths.get(each.field, each.field)) for each in error.problems]
    refuse_any({str(each): each for each in problems}.values())
    schedule = group_schedule(terms.tariff, [run.schedule for run in runs])
    output = _schedule_output(schedule, sum_rows([run.rows for run in runs]))
    if as_of:
        output["due"] = _parts_output(sum((due(run.position, as_of) for run in runs), Parts()))
        output["payoff"] = _money(add_up(payoff(run.position, as_of).total for run in runs))
    return output | {"members": [run.output for run in runs]}


def _read_loan(record: CaseObject, size_key: str) -> tuple[LoanTerms, list[_Listed], date | None]:
    """What loans and groups share. The terms' amount is left for the caller."""
    record.only([*_IGNORED, *_LOAN, size_key, "tariff", "payments"])
    record.require("currency", "disbursed_on", "installments", "tariff")
    values, payments = record.values(_LOAN), _read_payments(record)
    tariff = tariff_from(child) if (child := record.child("tariff")) else None
    if record.problems or tariff is None:
        raise Invalid(record.problems)
    as_of = values.pop("as_of", None)
    return LoanTerms(amount=ZERO, tariff=tariff, **values), payments, as_of


def _read_payments(record: CaseObject) -> list[_Listed]:
    payments = []
    for item in record.children("payments", MAX_PAYMENTS):
        if "on" in (values := item.read(_PAYMENT, "on")):
            payment = Payment(values["on"], values.get("amount"), values.get("as"), values.get("reduce", "term"))
            payments.append(_Listed(item.path, payment))
    return payments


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
        reports.append(_payment_output(payment, outcome))
        if as_of and payment.on <= as_of:
            position = state
    output = _schedule_output(schedule, state.rows) | {"payments": reports}
    if as_of:
        try:
            output |= {"due": _parts_output(due(position, as_of)), "payoff": _money(payoff(position, as_of).total)}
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


def _savings(record: CaseObject) -> Json:
    record.only([*_IGNORED, "currency", "movements", "as_of", "tariff"])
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
        "interest": _money(accrual.interest),
        "accrued": f"{round_to(accrual.accrued, 4):f}",
        "balance": _money(accrual.balance),
    }


def _money(amount: Decimal) -> str:
    return f"{cents(amount):f}"


def _schedule_output(schedule: Schedule, rows: Sequence[Row]) -> Json:
    return {
        "installment": _money(schedule.installment),
        "tcea": f"{schedule.tcea:f}",
        "tcem": f"{schedule.tcem:f}",
        "rows": [_row_output(row) for row in rows],
        "totals": _columns_output(totals_of(rows)),
    }


def _columns_output(columns: Row | Totals) -> Json:
    return {
        "principal": _money(columns.principal),
        "interest": _money(columns.interest),
        "charges": {code: _money(amount) for code, amount in columns.charges.items()},
        "total": _money(columns.total),
        "itf": _money(columns.itf),
    }


def _row_output(row: Row) -> Json:
    computed = row.unrounded or row
    return {
        "due_on": row.due_on.isoformat(),
        "days": row.days,
        **_columns_output(row),
        "balance": _money(row.balance),
        "computed": {"principal": _money(computed.principal), "interest": _money(computed.interest)},
    }


def _parts_output(parts: Parts) -> Json:
    names = ("moratory", "overdue_interest", "interest", "charges", "principal", "total")
    return {name: _money(getattr(parts, name)) for name in names}


def _payment_output(payment: Payment, outcome: Outcome) -> Json:
    output = {"on": payment.on.isoformat(), "kind": outcome.kind}
    output |= {name: _money(getattr(outcome, name)) for name in ("applied", "excess", "itf")}
    output |= {name: _money(getattr(outcome.parts, name)) for name in ("moratory", "overdue_interest")}
    return output | ({"note": outcome.note.message} if outcome.note else {})


def _month_output(month: savings.Month) -> Json:
    segments = [
        {
            "from": segment.starts_on.isoformat(),
            "days": segment.days,
            "balance": _money(segment.balance),
            "tea": f"{segment.tea:f}",
            "interest": f"{round_to(segment.interest, 4):f}",
        }
        for segment in month.segments
    ]
    return {
        "month": f"{month.month:%Y-%m}",
        "segments": segments,
        "accrued": f"{round_to(month.accrued, 4):f}",
        "credited": _money(month.credited),
        "balance": _money(month.balance),
    }
