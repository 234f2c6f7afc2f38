"""Close a till with a count. A difference that matters waits for a supervisor, who signs it off or orders a recount."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _, gettext_noop

from core.access import COUNTER, require
from core.authorizations.services import Grant, ask, other_supervisors
from core.confirming import Confirmed, confirm
from core.models import Authorization, Controls, Role, Staff
from core.money import Currency, format_money
from core.needs import Need
from core.trail import audit
from ledger.cash import cash_held, check_coins, is_blind_to
from ledger.denominations import Counted
from ledger.journal import BookingLine, write_entries
from ledger.models import LedgerAccount, Till, TillCount
from ledger.tills import till_entry
from ledger.vaults import lock_vault

# It is stored, and so it is in Spanish.
_WITHIN_TOLERANCE = "Dentro de la tolerancia"


def counts_sent_up(till: Till) -> QuerySet[Authorization]:
    return Authorization.objects.filter(
        kind=Authorization.Kind.COUNT, staff=till.staff_id, fingerprint=str(till.pk)
    ).order_by("pk")


def count_waiting(till: Till) -> Authorization | None:
    """Until a supervisor answers it, its teller gives no other: she could try figures until one fits."""
    return counts_sent_up(till).filter(status=Authorization.Status.WAITING).first()


def _lock_open(till: Till) -> Till:
    till = Till.objects.select_for_update(no_key=True).get(pk=till.pk)
    if till.closed_at:
        raise ValidationError(_("This till is already closed."))
    return till


def _counts_of(till: Till, counted: Counted) -> list[TillCount]:
    return [
        TillCount(
            till=till, currency=each, expected=held, counted=counted.amounts[each], pieces=counted.pieces.get(each, {})
        )
        for each, held in cash_held(till).items()
    ]


def _close(staff: Staff, till: Till, counts: Sequence[TillCount], reason: str, now: datetime) -> None:
    """The counted cash goes to the vault."""
    differing = [count for count in counts if count.difference]
    for count in differing:
        count.reason, count.signed_off_by = reason, staff if staff.is_supervisor else None
    TillCount.objects.bulk_create(counts)
    lock_vault(till.branch)
    write_entries(
        (
            till_entry(till, count.currency, now, "Arqueo de caja"),
            [
                BookingLine(LedgerAccount.VAULT, count.counted),
                BookingLine(LedgerAccount.CASH_DIFFERENCES, -count.difference),
                BookingLine(LedgerAccount.CASH, -count.expected, till_id=till.pk),
            ],
        )
        for count in counts
    )
    till.closed_at = now
    till.save(update_fields=["closed_at"])
    counts_sent_up(till).filter(status=Authorization.Status.WAITING).update(status=Authorization.Status.WITHDRAWN)
    before, after = (
        {each.currency: each.expected for each in differing},
        {each.currency: each.counted for each in counts},
    )
    audit.record(staff, gettext_noop("Closed a till"), till, before=before, after={**after, "reason": reason})


def _need(till: Till, counts: Sequence[TillCount], counted: Counted, reason: str) -> Need:
    details = [
        (f"{Currency(count.currency).label}: {label}", format_money(figure, count.currency))
        for count in counts
        if count.difference
        for label, figure in (
            (_("In the books"), count.expected),
            (_("Counted"), count.counted),
            (_("Difference"), count.difference),
        )
    ]
    return Need(
        kind=Authorization.Kind.COUNT,
        subject=till,
        fingerprint=str(till.pk),
        details=[*details, *([(_("Reason"), reason)] if reason else [])],
        action=sign_off,
        arguments={"till_id": till.pk, "expected": cash_held(till), **counted._asdict(), "reason": reason},
    )


@transaction.atomic
def close_till(
    *, staff: Staff, till: Till, counted: Counted, reason: str, now: datetime, confirmed: Confirmed = None
) -> Authorization | None:
    """Gives the request to a supervisor, if the till has to wait for one. A supervisor may count anyone's till."""
    is_own = till.staff_id == staff.pk
    require(staff, *(COUNTER if is_own else [Role.SUPERVISOR]))
    check_coins(counted.amounts)
    till, tolerance = _lock_open(till), Controls.current().count_tolerance
    if is_own and (waiting := count_waiting(till)):
        return waiting
    counts, reason = _counts_of(till, counted), reason.strip()
    gaps = ", ".join(format_money(count.difference, count.currency) for count in counts if count.difference)
    matters = tolerance is not None and any(abs(count.difference) > tolerance for count in counts)
    is_blind = is_blind_to(staff, till)
    if gaps and not reason and not (is_blind and tolerance is not None):
        message = _("The count differs from the books by %(gaps)s. Count again, or give the reason.") % {"gaps": gaps}
        raise ValidationError(
            {"reason": _("The count differs. Count again, or give the reason.") if is_blind else message}
        )
    if matters and is_own and (not staff.is_supervisor or other_supervisors(staff).exists()):
        return ask(staff=staff, today=timezone.localdate(now), need=_need(till, counts, counted, reason))
    if matters:
        question = _("The count differs from the books by %(gaps)s.") % {"gaps": gaps}
        confirm(confirmed, f"difference:{gaps}", question, _("I have counted again. Book the difference."))
    _close(staff, till, counts, reason or (_WITHIN_TOLERANCE if gaps else ""), now)
    return None


def sign_off(
    grant: Grant,
    *,
    till_id: int,
    expected: Mapping[str, str],
    amounts: Mapping[str, str],
    pieces: Mapping[str, Mapping[str, int]],
    reason: str,
) -> str:
    till = _lock_open(Till(pk=till_id))
    counts = _counts_of(till, Counted({currency: Decimal(each) for currency, each in amounts.items()}, pieces))
    if any(count.expected != Decimal(expected[count.currency]) for count in counts):
        raise ValidationError(_("The till has moved cash since it was counted. Order a recount."))
    if not (reason := grant.answer.strip() or reason):
        raise ValidationError({"answer": _("Say what explains the difference.")})
    _close(grant.staff, till, counts, reason, grant.now)
    return till.get_absolute_url()
