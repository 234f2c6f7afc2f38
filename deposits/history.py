"""Deposits as they stood at the end of a past day, by value date."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Prefetch, QuerySet

from deposits.booking.replay import DepositStanding, replay
from deposits.models import Movement, TermDeposit
from formulas.deposits import accrued_on
from formulas.money import ZERO


class PastDeposit(NamedTuple):
    deposit: TermDeposit
    standing: DepositStanding
    accrued: Decimal


def deposits_on(deposits: QuerySet[TermDeposit], day: date) -> Iterator[PastDeposit]:
    until_then = Prefetch("movements", Movement.objects.filter(reversed_by=None, value_date__lte=day))
    held = deposits.filter(opened_on__lte=day).exclude(closed_on__lte=day).select_related("member", "branch", "product")
    for deposit in held.prefetch_related(until_then).iterator(chunk_size=1000):
        if standing := replay(deposit.movements.all()):
            is_earning = standing.status == TermDeposit.Status.ACTIVE
            yield PastDeposit(
                deposit, standing, accrued_on(standing.terms, day, standing.paid_through) if is_earning else ZERO
            )
