"""An account's stored movements, as the engine sees them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from formulas import savings as formulas
from formulas.dates import ONE_DAY
from formulas.money import ZERO
from formulas.savings_rates import Rate
from savings.models import Movement, SavingsAccount

Kind = Movement.Kind

# What the engine works out for an account, and what each payment out of it is called on the linked account.
WORKED_OUT = frozenset({Kind.INTEREST.value, Kind.UPKEEP.value, Kind.INTEREST_OUT.value, Kind.PROGRAMMED_OUT.value})
MIRRORS = {Kind.INTEREST_OUT.value: Kind.INTEREST_IN.value, Kind.PROGRAMMED_OUT.value: Kind.PROGRAMMED_IN.value}


class Flow(NamedTuple):
    """As much of a movement as the interest depends on."""

    kind: str
    on: date
    net: Decimal

    @classmethod
    def of(cls, movement: Movement) -> "Flow":
        return cls(movement.kind, movement.value_date, movement.net)


def flows_of(ids: Collection[int], *, since: date = date.min) -> dict[int, list[Flow]]:
    found = defaultdict(list)
    rows = Movement.objects.filter(account__in=list(ids), value_date__gte=since)
    for account_id, kind, on, amount, itf in rows.values_list("account_id", "kind", "value_date", "amount", "itf"):
        found[account_id].append(Flow(kind, on, amount - itf))
    return found


def given_movements(flows: Iterable[Flow], earns_from: date) -> list[formulas.SavingsEvent]:
    """What the engine is told. Interest that arrives after a month's last day earns from the 1st."""
    return [
        formulas.SavingsEvent(on + ONE_DAY if kind == Kind.INTEREST_IN else max(on, earns_from), net)
        for kind, on, net in flows
        if kind not in WORKED_OUT
    ]


def replay(
    account: SavingsAccount,
    rates: Sequence[Rate],
    flows: Iterable[Flow],
    *,
    start: date = date.min,
    opening: Decimal = ZERO,
) -> formulas.Accrual:
    """Run the account through its `accrued_through`: from its first day, or from a balance on the 1st of a month."""
    return formulas.accrue(
        rates,
        given_movements(flows, account.earns_from),
        account.accrued_through,
        start=max(start, account.earns_from),
        opening=opening,
        paid_out=account.pays_out,
        drawdown=account.drawdown,
    )


def accrual_of(account: SavingsAccount) -> formulas.Accrual:
    """Every month of the account, with its segments."""
    return replay(account, account.rates(), flows_of([account.pk])[account.pk])


def missing_flows(account: SavingsAccount, accrual: formulas.Accrual, booked: Iterable[Flow]) -> list[Flow]:
    """What must still be booked, or taken back, for the account to hold what the engine works out."""
    gaps: dict[tuple[str, date], Decimal] = defaultdict(Decimal)
    for withdrawal in accrual.withdrawals:
        gaps[Kind.PROGRAMMED_OUT, withdrawal.on] += withdrawal.amount
    for month in accrual.months:
        credited, on = month.credited, month.ends_on
        gaps[Kind.INTEREST, on] += credited
        if account.pays_out:
            gaps[Kind.INTEREST_OUT, on] -= credited
        gaps[Kind.UPKEEP, on] -= month.fee
    if account.closed_on and accrual.open_month:
        gaps[Kind.INTEREST, account.closed_on] += accrual.open_month.credited
    for kind, on, net in booked:
        if kind in WORKED_OUT:
            gaps[kind, on] -= net
    return sorted((Flow(kind, on, gap) for (kind, on), gap in gaps.items() if gap), key=lambda flow: flow.on)
