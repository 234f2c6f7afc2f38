"""An officer's late loans, with the calls, visits and promises made about them."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from enum import StrEnum, auto
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import OuterRef, QuerySet, Subquery, Sum
from django.utils.translation import gettext as _, gettext_noop

from core.access import LENDERS, require
from core.models import Staff
from core.storage.compiled import CompiledQuery
from core.trail import audit
from formulas.money import ZERO
from loans.booking.draft import lock_loan
from loans.models import FollowUp, Loan, Movement
from loans.selectors import Debt, debt_of

LONGEST_PROMISE = 90


class Promise(StrEnum):
    OPEN = auto()
    KEPT = auto()
    BROKEN = auto()


class Followed(NamedTuple):
    follow_up: FollowUp
    promise: Promise | None


class Chase(NamedTuple):
    """A late loan, its last follow-up, and its last promise."""

    debt: Debt
    last: FollowUp | None
    promised: Followed | None


def _with_payments(follow_ups: QuerySet[FollowUp]) -> QuerySet[FollowUp]:
    payments = Movement.objects.filter(
        loan=OuterRef("loan"),
        kind__in=[Movement.Kind.PAYMENT, Movement.Kind.RECOVERY],
        reversed_by=None,
        sequence__gt=OuterRef("movements_seen"),
        value_date__lte=OuterRef("promised_on"),
    )
    paid = Subquery(payments.values("loan").annotate(total=Sum("amount")).values("total"))
    return follow_ups.annotate(paid=paid).select_related("staff").order_by("-pk")


def _followed(follow_up: FollowUp, today: date) -> Followed:
    if follow_up.promised_on is None or follow_up.promised is None:
        return Followed(follow_up, None)
    if (getattr(follow_up, "paid", None) or ZERO) >= follow_up.promised:
        return Followed(follow_up, Promise.KEPT)
    return Followed(follow_up, Promise.BROKEN if follow_up.promised_on < today else Promise.OPEN)


@CompiledQuery
def _follow_ups(loan_id: int) -> QuerySet[FollowUp]:
    return _with_payments(FollowUp.objects.filter(loan=loan_id))


def follow_ups_of(loan: Loan, today: date) -> list[Followed]:
    """Newest first."""
    return [_followed(each, today) for each in _follow_ups.all(loan.pk)]


def late_loans(today: date) -> QuerySet[Loan]:
    """The newest arrears first, which are the likeliest to be collected."""
    late = Loan.objects.filter(status=Loan.Status.ACTIVE, next_due_on__lt=today)
    return late.select_related("member", "product").order_by("-next_due_on", "pk")


def chases(loans: Iterable[Loan], today: date) -> list[Chase]:
    """A promise that was made before the present arrears began is forgotten."""
    debts, history = [debt_of(loan, today) for loan in loans], defaultdict(list)
    for each in _with_payments(FollowUp.objects.filter(loan__in=[debt.loan for debt in debts])):
        history[each.loan_id].append(each)
    found = []
    for debt in debts:
        own, since = history[debt.loan.pk], debt.loan.next_due_on or today
        promised = next(
            (_followed(each, today) for each in own if each.promised_on and each.promised_on >= since), None
        )
        found.append(Chase(debt, own[0] if own else None, promised))
    return found


def is_broken(chase: Chase) -> bool:
    return chase.promised is not None and chase.promised.promise == Promise.BROKEN


def broken_first(found: Iterable[Chase]) -> list[Chase]:
    return sorted(found, key=lambda chase: not is_broken(chase))


@transaction.atomic
def record_follow_up(
    *,
    staff: Staff,
    key: str,
    today: date,
    loan: Loan,
    kind: str,
    note: str,
    promised_on: date | None,
    promised: Decimal | None,
) -> None:
    require(staff, *LENDERS)
    if (promised_on is None) != (promised is None):
        raise ValidationError(
            {"promised" if promised_on else "promised_on": _("A promise needs both a date and an amount.")}
        )
    if promised_on and not 0 <= (promised_on - today).days <= LONGEST_PROMISE:
        message = _("A promise is for today, or within %(days)s days.") % {"days": LONGEST_PROMISE}
        raise ValidationError({"promised_on": message})
    said = {"kind": kind, "note": note, "promised_on": promised_on, "promised": promised}
    made = {"loan": loan, "staff": staff, "day": today, "movements_seen": lock_loan(loan).movement_count}
    if FollowUp.objects.get_or_create(key=key, defaults=made | said)[1]:
        audit.record(staff, gettext_noop("Recorded a call or visit"), loan, after={"reason": note})
