"""Recompute loans from their terms and movements, and name what differs from the stored figures."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from django.db.models import Sum
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from formulas.errors import Invalid
from formulas.money import ZERO, itf
from formulas.schedule import build_schedule
from formulas.storage import dump_rows, load_terms
from ledger.accounts import Account
from ledger.journal import Line
from ledger.models import JournalLine
from loans.book import Book, load_histories
from loans.journal import lines_of
from loans.models import Loan, Movement
from loans.standing import NOT_DISBURSED, Turn

UNREADABLE = (Invalid, ArithmeticError, AssertionError, LookupError, TypeError, ValueError)
LABELS = {
    "amount": gettext_lazy("Amount"),
    "currency": gettext_lazy("Currency"),
    "disbursed_on": gettext_lazy("Disbursement date"),
    "status": gettext_lazy("Status"),
    "last_moved_on": gettext_lazy("Last movement"),
    "closed_on": gettext_lazy("Closing date"),
    "balance": gettext_lazy("Principal balance"),
    "written_off": gettext_lazy("Principal written off"),
    "recovered": gettext_lazy("Recovered"),
    "owed_to_client": gettext_lazy("Owed to the client"),
    "next_due_on": gettext_lazy("Next due date"),
    "next_due_amount": gettext_lazy("Next instalment"),
    "days_late": gettext_lazy("Days late"),
    "accrued_interest": gettext_lazy("Accrued interest"),
    "overdue_amount": gettext_lazy("Overdue amount"),
    "overdue_principal": gettext_lazy("Overdue principal"),
    "effect": gettext_lazy("Operation"),
    "moratory": gettext_lazy("Moratory interest"),
    "overdue_interest": gettext_lazy("Overdue interest"),
    "interest": gettext_lazy("Interest"),
    "charges": gettext_lazy("Insurance and fees"),
    "by_charge": gettext_lazy("Insurance and fees"),
    "principal": gettext_lazy("Principal"),
    "excess": gettext_lazy("Overpaid"),
    "itf": "ITF",
}


def differences(loan_ids: Sequence[int]) -> Iterator[tuple[str, str]]:
    """Each loan's number with what is wrong, in a fixed number of queries. Call it on one snapshot of the data."""
    books = []
    for loan in Loan.objects.filter(pk__in=loan_ids).order_by("pk"):
        try:
            books.append(Book(loan))
        except UNREADABLE as error:
            yield loan.number, _unreadable(error)
    load_histories(books)
    journal: dict[str, dict[tuple[str, str], Decimal]] = defaultdict(dict)
    lines = JournalLine.objects.filter(contract__in=[book.loan.number for book in books])
    for number, account, detail, total in lines.values_list("contract", "account", "detail").annotate(Sum("amount")):
        journal[number][account, detail] = total
    for book in books:
        try:
            found = list(_loan_differences(book, journal[book.loan.number]))
        except UNREADABLE as error:
            found = [_unreadable(error)]
        yield from ((book.loan.number, text) for text in found)


def _unreadable(error: Exception) -> str:
    return _("It cannot be recomputed: %(error)s") % {"error": repr(error)}


def _compare(record: object, computed: dict[str, Any]) -> Iterator[str]:
    for name, value in computed.items():
        stored = getattr(record, name)
        if stored != value and name == "state":
            yield _("The stored rows, or what was paid on them, differ from the movements.")
        elif stored != value:
            where = f"{record}, " if isinstance(record, Movement) else ""
            values = {"what": f"{where}{LABELS.get(name, name)}", "stored": stored, "expected": value}
            yield _("%(what)s: %(stored)s is recorded, and it should be %(expected)s.") % values


def _loan_differences(book: Book, journal: dict[tuple[str, str], Decimal]) -> Iterator[str]:
    loan, terms = book.loan, load_terms(book.loan.terms)
    yield from _compare(loan.amount, {"amount": terms.amount})
    yield from _compare(loan, {"currency": terms.currency, "disbursed_on": terms.disbursed_on})
    current = [version.schedule["rows"] for version in book.versions if version.is_current]
    if book.movements:
        turns = book.turns()
        yield from _signing_differences(book, turns[0].movement)
        yield from _compare(loan, turns[-1].after.columns(loan.as_of or loan.disbursed_on))
        if current != [dump_rows(turns[-1].after.state.rows)]:
            yield _("The current schedule differs from the movements.")
        for turn in turns:
            yield from _compare(turn.movement, _movement_columns(turn))
    elif loan.is_disbursed or current:
        yield _("It has no disbursement.")
    else:
        yield from _compare(loan, {**NOT_DISBURSED, "status": loan.status})
    lines = [line for movement in book.movements for line in lines_of(movement, loan.number)]
    yield from _journal_differences(lines, journal)


def _signing_differences(book: Book, disbursement: Movement) -> Iterator[str]:
    """The signed dates stand even if the calendar of holidays has changed since."""
    terms = load_terms(book.loan.terms)
    yield from _compare(disbursement, {"amount": terms.amount})
    rebuilt, signed = build_schedule(terms), book.signed
    same_dates = [row.due_on for row in rebuilt.rows] == [row.due_on for row in signed.rows]
    if rebuilt != signed and (same_dates or "holiday" not in terms.tariff.skip):
        yield _("The signed schedule differs from its terms.")


def _movement_columns(turn: Turn) -> dict[str, Any]:
    movement = turn.movement
    if movement.kind == Movement.Kind.PAYMENT and movement.corrected_by_id:
        return turn.split()
    tax = turn.outcome.itf if turn.outcome else itf(movement.amount, movement.itf_rate)
    return {**turn.split(), "itf": tax}


def _journal_differences(lines: list[Line], journal: dict[tuple[str, str], Decimal]) -> Iterator[str]:
    expected: dict[tuple[str, str], Decimal] = defaultdict(lambda: ZERO)
    for line in lines:
        if line.contract:
            expected[line.account.value, line.detail] += line.amount
    for key in sorted({*expected, *journal}):
        if expected[key] != journal.get(key, ZERO):
            account = f"{Account(key[0]).label} {key[1]}".strip()
            values = {"account": account, "booked": journal.get(key, ZERO), "computed": expected[key]}
            yield _("The journal has %(booked)s on %(account)s, and the movements come to %(computed)s.") % values
