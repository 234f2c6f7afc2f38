"""Work deposits out again from their terms, and name whatever differs from what is stored."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal

from django.utils.translation import gettext as _

from deposits.booking.journal_lines import lines_of
from deposits.booking.replay import DepositStanding, annulled_columns
from deposits.models import Movement, TermDeposit
from formulas.money import ZERO, itf
from ledger.findings import UNREADABLE, Finding, journal_differences, journal_of, mismatch, unreadable
from ledger.models import LedgerAccount, Receipt

_OWN_ACCOUNTS = (LedgerAccount.DEPOSITS, LedgerAccount.DEPOSIT_INTEREST, LedgerAccount.ITF)


def differences(ids: Sequence[int]) -> Iterator[Finding]:
    deposits, movements = list(TermDeposit.objects.filter(pk__in=ids).order_by("pk")), defaultdict(list)
    for movement in Movement.objects.filter(deposit__in=ids, reversed_by=None):
        movements[movement.deposit_id].append(movement)
    journal = journal_of([deposit.number for deposit in deposits])
    for deposit in deposits:
        try:
            texts = list(_against_the_engine(deposit, movements[deposit.pk]))
        except UNREADABLE as error:
            texts = [unreadable(error)]
        lines = [line for each in movements[deposit.pk] for line in lines_of(each, deposit.number)]
        texts += journal_differences(journal[deposit.number], lines, _OWN_ACCOUNTS)
        yield from (Finding(deposit.number, text, deposit.get_absolute_url()) for text in texts)


def _against_the_engine(deposit: TermDeposit, movements: Sequence[Movement]) -> Iterator[str]:
    standing: DepositStanding | None = None
    for movement in movements:
        what = f"{movement.get_kind_display()}, {movement.value_date:%d/%m/%Y}"
        principal, interest = (movement.terms.amount, ZERO) if standing is None else _due(standing, movement)
        yield from mismatch(f"{what}, {_('Principal').lower()}", movement.principal, principal)
        yield from mismatch(f"{what}, {_('Interest').lower()}", movement.interest, interest)
        yield from mismatch(f"{what}, ITF", movement.itf, itf(movement.taxed, movement.itf_rate))
        if standing and movement.terms_data:
            yield from mismatch(f"{what}, {_('Amount').lower()}", movement.terms.amount, standing.balance + principal)
        standing = standing.after(movement) if standing else DepositStanding.starting(movement)
    for name, expected in (standing.columns() if standing else annulled_columns(deposit)).items():
        if (stored := getattr(deposit, name)) != expected:
            message = _("%(what)s is stored as %(stored)s, and should be %(expected)s.")
            yield message % {"what": name, "stored": stored, "expected": expected}


def _due(standing: DepositStanding, movement: Movement) -> tuple[Decimal, Decimal]:
    payout = standing.next_payout
    if movement.is_automatic and (payout is None or payout.on != movement.value_date):
        raise ValueError(f"No payout falls on {movement.value_date}.")
    return standing.figures(Movement.Kind(movement.kind), movement.value_date)


def money_of(receipts: Sequence[Receipt]) -> dict[int, Decimal]:
    return {each.receipt_id: each.money for each in Movement.objects.filter(receipt__in=receipts).defer("terms_data")}
