"""Work accounts out again from their movements, and name whatever differs from what is stored."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from django.db.models import Sum, prefetch_related_objects
from django.utils.translation import gettext as _

from core.refusals import problem_text
from formulas.errors import Invalid
from formulas.money import ZERO, add_up, cents, itf
from formulas.savings_rates import Rate
from ledger.findings import UNREADABLE, Finding, in_journal, mismatch, unreadable
from ledger.models import JournalLine, LedgerAccount, Receipt
from savings.booking.replay import MIRRORS, Flow, flows_of, missing_flows, replay
from savings.booking.tariffs import Tariffs
from savings.models import Movement, SavingsAccount, Scheme


def differences(ids: Sequence[int]) -> Iterator[Finding]:
    """In a fixed number of queries. An account that is too damaged to work out must not hide the others."""
    by_id = SavingsAccount.objects.order_by("pk").in_bulk(ids)
    try:
        yield from list(_recomputed(by_id))
    except UNREADABLE as error:
        if len(by_id) > 1:
            yield from (finding for pk in by_id for finding in differences([pk]))
            return
        yield from (_finding(account, unreadable(error)) for account in by_id.values())
    yield from _against_the_journal(by_id)


def _finding(account: SavingsAccount, text: str) -> Finding:
    return Finding(account.number, text, account.get_absolute_url())


def _differs(account: SavingsAccount, what: str, stored: Decimal, expected: Decimal) -> Finding:
    message = _("%(what)s is stored as %(stored)s, and should be %(expected)s.")
    return _finding(account, message % {"what": what, "stored": stored, "expected": expected})


def _recomputed(by_id: dict[int, SavingsAccount]) -> Iterator[Finding]:
    prefetch_related_objects([each for each in by_id.values() if each.scheme == Scheme.WITHDRAWAL_PLAN], "plan")
    tariffs, flows = Tariffs(account.product_id for account in by_id.values()), flows_of(by_id)
    for account in by_id.values():
        yield from _against_the_engine(account, tariffs.rates(account), flows[account.pk])
    yield from _against_receipts(by_id)
    yield from _against_payers(by_id, flows)


def _against_the_journal(by_id: dict[int, SavingsAccount]) -> Iterator[Finding]:
    lines = JournalLine.objects.filter(contract__in=[account.number for account in by_id.values()])
    sums = lines.values_list("contract", "account").annotate(Sum("amount"))
    journal = {(number, booked_in): -total for number, booked_in, total in sums}
    taxes = dict(Movement.objects.filter(account__in=list(by_id)).values_list("account").annotate(Sum("itf")))
    for account in by_id.values():
        expected = {LedgerAccount.SAVINGS: account.balance, LedgerAccount.ITF: taxes.get(account.pk, ZERO)}
        for booked_in, amount in expected.items():
            for text in mismatch(in_journal(booked_in.label), journal.get((account.number, booked_in), ZERO), amount):
                yield _finding(account, text)


def _dated(kind: str, on: date) -> str:
    return f"{Movement.Kind(kind).label}, {on:%d/%m/%Y},"


def _against_the_engine(account: SavingsAccount, rates: Sequence[Rate], flows: list[Flow]) -> Iterator[Finding]:
    total = add_up(flow.net for flow in flows)
    if account.balance != total:
        yield _differs(account, _("the balance"), account.balance, total)
    elif account.closed_on and total:
        yield _differs(account, _("the balance"), total, ZERO)
    try:
        accrual = replay(account, rates, flows)
    except Invalid as invalid:
        yield _finding(account, problem_text(invalid.problems[0]))
        return
    accrued = cents(accrual.accrued) if account.is_open else ZERO
    if account.accrued != accrued:
        yield _differs(account, _("the accrued interest"), account.accrued, accrued)
    for kind, on, gap in missing_flows(account, accrual, flows):
        stored = add_up(flow.net for flow in flows if (flow.kind, flow.on) == (kind, on))
        yield _differs(account, _dated(kind, on), stored, stored + gap)


def _against_receipts(by_id: dict[int, SavingsAccount]) -> Iterator[Finding]:
    movements = Movement.objects.filter(account__in=list(by_id), receipt__isnull=False).select_related("receipt")
    own = ("account", "kind", "value_date", "amount", "itf", "itf_rate", "reverses")
    for movement in movements.only(*own, "receipt__amount", "receipt__contract"):
        account, receipt = by_id[movement.account_id], movement.receipt
        assert receipt is not None
        what = _dated(movement.kind, movement.value_date)
        expected = receipt.amount if receipt.contract == account.number else -receipt.amount
        is_joint = movement.kind == Movement.Kind.DEPOSIT and receipt.contract != account.number
        if movement.amount != expected and not is_joint:
            yield _differs(account, what, movement.amount, expected)
        tax = itf(movement.taxed, movement.itf_rate or ZERO) * (-1 if movement.reverses_id else 1)
        if movement.itf != tax:
            yield _differs(account, f"ITF: {what}", movement.itf, tax + ZERO)


def deposited_with(receipts: Sequence[Receipt]) -> dict[int, Decimal]:
    """What joint receipts put into accounts."""
    joint = Movement.objects.filter(
        receipt__in=receipts, receipt__kind=Receipt.Kind.JOINT_PAYMENT, kind=Movement.Kind.DEPOSIT
    )
    return dict(joint.values_list("receipt").annotate(Sum("amount")))


def _against_payers(by_id: dict[int, SavingsAccount], flows: dict[int, list[Flow]]) -> Iterator[Finding]:
    """What an account received from those linked to it must be what they paid."""
    paid: dict[tuple[int, str, date], Decimal] = defaultdict(lambda: ZERO)
    received = paid.copy()
    payments = Movement.objects.filter(account__linked__in=list(by_id), kind__in=list(MIRRORS))
    for linked_id, kind, on, amount in payments.values_list("account__linked", "kind", "value_date", "amount"):
        assert linked_id is not None
        paid[linked_id, MIRRORS[kind], on] -= amount
    for account_id in by_id:
        for kind, on, net in flows[account_id]:
            if kind in MIRRORS.values():
                received[account_id, kind, on] += net
    for key in sorted({*paid, *received}):
        if paid[key] != received[key]:
            yield _differs(by_id[key[0]], _dated(*key[1:]), received[key], paid[key])
