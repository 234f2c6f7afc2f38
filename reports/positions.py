"""Keep each live loan's position on the days that reports ask for, so that a report is one SQL query.

Only what is stale is worked out again: a loan that has moved, or whose rule has changed. Work goes by debtor,
because each of a debtor's loans takes the worst class among them.
"""

import time
from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import reduce
from operator import or_

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, Sum

from core.outbox.queue import queue, queue_once
from core.storage.snapshot import snapshot
from deposits.models import TermDeposit
from loans.history import live_on, past_loans
from loans.models import Collateral, Loan
from reports.classification import fingerprint, grade_of, provide_for, rules_on
from reports.models import Position, PositionDay
from reports.refinancing import KeptClass, kept_class

DAYS_KEPT = 6
DEBTORS_AT_ONCE = 400
TURN_SECONDS = 15


def _stale_debtors(day: date) -> list[int]:
    kept = Position.objects.filter(day=day)
    missing = live_on(day).filter(~Exists(kept.filter(loan=OuterRef("pk"))))
    rules = [Q(loan__product__credit_type=kind, rule=fingerprint(rule)) for kind, rule in rules_on(day).items()]
    outdated = kept.exclude(reduce(or_, rules) & Q(revision=F("loan__revision")))
    return sorted({*missing.values_list("member", flat=True), *outdated.values_list("loan__member", flat=True)})


def _positions_of(member_ids: Sequence[int], day: date) -> list[Position]:
    rules = rules_on(day)
    prints = {kind: fingerprint(rule) for kind, rule in rules.items()}
    with snapshot():
        loans = list(live_on(day).filter(member__in=member_ids).select_related("product").order_by("pk"))
        held = Collateral.objects.filter(loan__in=loans, recorded_on__lte=day).exclude(released_on__lte=day)
        # A deposit can be gone: the loan's payoff was reversed after its holder took it out.
        held = held.exclude(contract__in=TermDeposit.objects.filter(closed_on__lte=day).values("number"))
        pledged: dict[int, dict[str, Decimal]] = defaultdict(dict)
        for loan_id, kind, value in held.order_by().values_list("loan", "kind").annotate(Sum("value")):
            pledged[loan_id][kind] = value
        stood = past_loans(loans, [day])
        kept = [
            KeptClass() if each.unreadable else kept_class(each.loan, day, rules[each.loan.product.credit_type])
            for each in stood
        ]
    positions = [
        Position(
            day_id=day,
            loan=each.loan,
            revision=each.loan.revision,
            rule=prints[each.loan.product.credit_type],
            unreadable=each.unreadable,
            balance=each.balance,
            own_grade=max(grade_of(rules[each.loan.product.credit_type], each.ageing.days_late), least),
            refinanced=is_refinanced,
            **each.ageing._asdict(),
        )
        for each, (least, is_refinanced) in zip(stood, kept, strict=True)
    ]
    worst: dict[int, int] = defaultdict(int)
    for position in positions:
        worst[position.loan.member_id] = max(worst[position.loan.member_id], position.own_grade)
    for position in positions:
        provide_for(
            position,
            rules[position.loan.product.credit_type],
            worst[position.loan.member_id],
            pledged[position.loan_id],
        )
    return positions


def _refresh(member_ids: Sequence[int], day: date) -> None:
    positions = _positions_of(member_ids, day)
    with transaction.atomic():
        # The day's row is the lock between two reports that refresh it at once.
        if PositionDay.objects.select_for_update().filter(day=day).first():
            Position.objects.filter(day=day, loan__in=Loan.objects.filter(member__in=member_ids)).delete()
            Position.objects.bulk_create(positions)


def prepare_positions(day: date, now: datetime) -> int:
    """Work out a day's missing positions: now if they are few, or else in the background. Gives how many are left."""
    _kept, is_new = PositionDay.objects.update_or_create(day=day, defaults={"used_at": now})
    if is_new:
        recent = PositionDay.objects.order_by("-used_at").values_list("day", flat=True)[:DAYS_KEPT]
        PositionDay.objects.exclude(day__in=[day, *recent]).delete()
    stale = _stale_debtors(day)
    if len(stale) > DEBTORS_AT_ONCE:
        queue_once(fill_positions, day.isoformat())
        return len(stale)
    if stale:
        _refresh(stale, day)
    return 0


def fill_positions(iso_day: str) -> None:
    """It gives way to other jobs now and then."""
    day, deadline = date.fromisoformat(iso_day), time.monotonic() + TURN_SECONDS
    stale = _stale_debtors(day) if PositionDay.objects.filter(day=day).exists() else []
    for start in range(0, len(stale), DEBTORS_AT_ONCE):
        if start and time.monotonic() > deadline:
            queue(fill_positions, iso_day)
            return
        _refresh(stale[start : start + DEBTORS_AT_ONCE], day)
