"""Undo a file of members or of groups. They have no postings, so they are deleted."""

from collections.abc import Iterable, Sequence

from django.db.models import Model, Q
from django.utils.translation import gettext as _, gettext_noop

from core.models import AuditRecord
from core.trail import audit
from deposits.models import TermDeposit
from groups.models import Cycle, Group, Membership
from imports.kinds.base import KEY_PREFIX
from imports.undoing.base import UndoRun, listed, refuse_touched
from loans.models import Guarantor, Loan
from members.models import Member
from savings.models import SavingsAccount
from shares.models import ShareAccount


def _changed(run: UndoRun, records: Sequence[Model]) -> list[str]:
    """Those with an entry in the audit trail that is later than the import's own."""
    if not records:
        return []
    of_these = {"subject_type": records[0]._meta.label_lower, "subject_id__in": [str(each.pk) for each in records]}
    return list(AuditRecord.objects.filter(pk__gt=run.last_audit_id, **of_these).values_list("subject", flat=True))


def _record_removal(run: UndoRun, action: str, records: Iterable[Model]) -> None:
    AuditRecord.objects.bulk_create(
        audit.draft(run.staff, action, each, after={"reason": run.reason}) for each in records
    )


def _kept(names: Sequence[str]) -> str:
    text = _("These stay, because the receipts of an undone import name them (%(count)s): %(names)s")
    return text % {"count": len(names), "names": listed(names)} if names else ""


def undo_members(run: UndoRun) -> str:
    touched, kept = [], []
    for some in run.chunks(run.records):
        members = list(Member.objects.select_for_update().filter(pk__in=some))
        loans = Loan.objects.filter(member__in=some)
        accounts = SavingsAccount.objects.filter(member__in=some)
        annulled_loans = Q(status=Loan.Status.REJECTED, key__startswith=KEY_PREFIX)
        annulled_accounts = Q(old_code="", key__startswith=KEY_PREFIX)
        seats = Membership.objects.filter(member__in=some)
        deposits, shares = TermDeposit.objects.filter(member__in=some), ShareAccount.objects.filter(member__in=some)
        in_use = (
            deposits.exclude(status=TermDeposit.Status.ANNULLED),
            shares.exclude(status=ShareAccount.Status.ANNULLED),
            loans.exclude(annulled_loans),
            accounts.exclude(annulled_accounts),
            seats.exclude(group__cycles__rejected=True),
            Guarantor.objects.filter(member__in=some),
        )
        touched += [
            *_changed(run, members),
            *(name for each in in_use for name in each.values_list("member__name", flat=True)),
        ]
        named = {
            pk for each in (loans, accounts, deposits, shares, seats) for pk in each.values_list("member", flat=True)
        }
        kept += [each.name for each in members if each.pk in named]
        if not touched:
            _record_removal(run, gettext_noop("Removed an imported member"), (m for m in members if m.pk not in named))
            Member.objects.filter(pk__in=set(some) - named).delete()
    refuse_touched(touched)
    return _kept(kept)


def undo_groups(run: UndoRun) -> str:
    touched, kept = [], []
    for some in run.chunks(run.records):
        groups, cycles = (
            list(Group.objects.select_for_update().filter(pk__in=some)),
            Cycle.objects.filter(group__in=some),
        )
        in_use = cycles.exclude(rejected=True, key__startswith=KEY_PREFIX).values_list("group__name", flat=True)
        touched += [*_changed(run, groups), *in_use]
        named = set(cycles.values_list("group", flat=True))
        kept += [each.name for each in groups if each.pk in named]
        if not touched:
            _record_removal(run, gettext_noop("Removed an imported group"), (g for g in groups if g.pk not in named))
            Membership.objects.filter(group__in=set(some) - named).delete()
            Group.objects.filter(pk__in=set(some) - named).delete()
    refuse_touched(touched)
    return _kept(kept)
