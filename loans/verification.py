"""Recompute loans from their terms and movements, and name what differs from the stored figures."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import Any, assert_never

from django.db.models import Sum
from django.utils.translation import gettext as _, gettext_lazy

from formulas.money import ZERO, add_up, itf
from formulas.schedule import build_schedule
from formulas.storage import dump_rows, load_terms
from ledger.findings import UNREADABLE, Finding, unreadable
from ledger.models import JournalLine, LedgerAccount, Receipt
from loans.booking.draft import LoanDraft, load_histories
from loans.booking.journal_lines import lines_of
from loans.booking.replay import NOT_DISBURSED, Turn
from loans.models import Loan, Movement

# By account, charge and value date.
Booked = dict[tuple[str, str, date], Decimal]
LABELS = {
    "amount": gettext_lazy("Amount"),
    "currency": gettext_lazy("Currency"),
    "disbursed_on": gettext_lazy("Disbursement date"),
    "status": gettext_lazy("Status"),
    "last_moved_on": gettext_lazy("Last movement"),
    "closed_on": gettext_lazy("Closing date"),
    "moved_in_on": gettext_lazy("Brought in on"),
    "rescheduled_on": gettext_lazy("Rescheduling"),
    "refinanced_on": gettext_lazy("Refinancing"),
    "tea": "TEA",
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


def differences(loan_ids: Sequence[int]) -> Iterator[Finding]:
    """In a fixed number of queries. Call it on one snapshot of the data."""
    drafts = []
    for loan in Loan.objects.filter(pk__in=loan_ids).order_by("pk"):
        try:
            drafts.append(LoanDraft(loan))
        except UNREADABLE as error:
            yield Finding(loan.number, unreadable(error), loan.get_absolute_url())
    load_histories(drafts)
    journal: dict[str, Booked] = defaultdict(dict)
    lines = JournalLine.objects.filter(contract__in=[draft.loan.number for draft in drafts])
    sums = lines.values_list("contract", "account", "detail", "entry__value_date").annotate(Sum("amount"))
    for number, account, detail, day, total in sums:
        journal[number][account, detail, day] = total
    for draft in drafts:
        try:
            found = list(_loan_differences(draft, journal[draft.loan.number]))
        except UNREADABLE as error:
            found = [unreadable(error)]
        yield from (Finding(draft.loan.number, text, draft.loan.get_absolute_url()) for text in found)


def _compare(record: object, computed: dict[str, Any]) -> Iterator[str]:
    for name, value in computed.items():
        stored = getattr(record, name)
        if stored != value and name == "state":
            yield _("The stored rows, or what was paid on them, differ from the movements.")
        elif stored != value:
            where = f"{record}, " if isinstance(record, Movement) else ""
            values = {"what": f"{where}{LABELS.get(name, name)}", "stored": stored, "expected": value}
            yield _("%(what)s: %(stored)s is recorded, and it should be %(expected)s.") % values


def _loan_differences(draft: LoanDraft, journal: Booked) -> Iterator[str]:
    loan, terms = draft.loan, load_terms(draft.loan.terms)
    yield from _compare(loan.amount, {"amount": terms.lent})
    dates = {"disbursed_on": terms.first_disbursed_on, "moved_in_on": terms.origin and terms.opens_on}
    yield from _compare(loan, {"currency": terms.currency, **dates})
    current = [version.schedule["rows"] for version in draft.versions if version.is_current]
    if draft.movements:
        turns = draft.turns()
        yield from _signing_differences(draft, turns[0].movement)
        yield from _compare(loan, turns[-1].after.columns(loan.as_of or loan.disbursed_on))
        if current != [dump_rows(turns[-1].after.state.rows)]:
            yield _("The current schedule differs from the movements.")
        for turn in turns:
            yield from _compare(turn.movement, _movement_columns(turn))
            if turn.movement.kind in Movement.NEW_TERMS:
                yield from _new_terms_differences(turn)
    elif loan.is_disbursed or current:
        yield _("It has no disbursement.")
    else:
        yield from _compare(loan, {**NOT_DISBURSED, "status": loan.status})
    yield from _journal_differences(draft, journal)


def _signing_differences(draft: LoanDraft, disbursement: Movement) -> Iterator[str]:
    """The signed dates stand even if the calendar of holidays has changed since."""
    terms = load_terms(draft.loan.terms)
    yield from _compare(disbursement, {"amount": terms.principal})
    dates = [row.due_on for row in draft.signed.rows] if "holiday" in terms.tariff.skip else []
    if build_schedule(terms, dates) != draft.signed:
        yield _("The signed schedule differs from its terms.")


def _new_terms_differences(turn: Turn) -> Iterator[str]:
    state = turn.after.state
    yield from _compare(turn.movement, {"amount": state.balance})
    is_stated = turn.movement.kind == Movement.Kind.RESTATEMENT and state.rows
    if is_stated and build_schedule(state.terms, [row.due_on for row in state.rows]).rows != state.rows:
        yield _("The signed schedule differs from its terms.")


def _movement_columns(turn: Turn) -> dict[str, Any]:
    movement = turn.movement
    if movement.kind == Movement.Kind.PAYMENT and movement.corrected_by_id:
        return turn.split()
    tax = turn.outcome.itf if turn.outcome else itf(movement.amount, movement.itf_rate)
    return {**turn.split(), "itf": tax}


def _journal_differences(draft: LoanDraft, journal: Booked) -> Iterator[str]:
    """First in all, and then day by day, so that a report agrees with the journal on any value date."""
    expected: Booked = defaultdict(lambda: ZERO)
    for movement in draft.movements:
        for line in lines_of(movement, draft.loan.number):
            if line.contract:
                expected[line.account.value, line.detail, movement.value_date] += line.amount
    differing = sorted(key for key in {*expected, *journal} if expected[key] != journal.get(key, ZERO))
    for (account, detail), keys in groupby(differing, lambda key: key[:2]):
        booked, computed = (
            add_up(sums[key] for key in sums if key[:2] == (account, detail)) for sums in (journal, expected)
        )
        name = f"{LedgerAccount(account).label} {detail}".strip()
        if booked == computed:
            if draft.loan.has_undated_corrections:
                continue
            first = next(keys)
            name, booked, computed = f"{name} ({first[2]:%d/%m/%Y})", journal.get(first, ZERO), expected[first]
        values = {"account": name, "booked": booked, "computed": computed}
        yield _("The journal has %(booked)s on %(account)s, and the movements come to %(computed)s.") % values


def _money_in(kind: Movement.Kind, amount: Decimal) -> Decimal:
    match kind:
        case Movement.Kind.PAYMENT | Movement.Kind.RECOVERY:
            return amount
        case Movement.Kind.DISBURSEMENT | Movement.Kind.MOVE_IN | Movement.Kind.REFUND:
            return -amount
        case Movement.Kind.WAIVER | Movement.Kind.WRITE_OFF | Movement.Kind.RESCHEDULE | Movement.Kind.RESTATEMENT:
            return ZERO
    assert_never(kind)


def money_of(receipts: Sequence[Receipt]) -> dict[int, Decimal]:
    moved: dict[int, Decimal] = defaultdict(Decimal)
    movements = Movement.objects.filter(receipt__in=receipts, kind__in=Movement.Kind.values)
    for receipt_id, kind, amount, tax in movements.values_list("receipt", "kind", "amount", "itf"):
        moved[receipt_id] += _money_in(Movement.Kind(kind), amount) + tax
    paid_out = movements.filter(kind=Movement.Kind.DISBURSEMENT, imported=False)
    for receipt_id, premiums in paid_out.values_list("receipt", "by_charge"):
        moved[receipt_id] += add_up(map(Decimal, premiums.values()))
    return moved
