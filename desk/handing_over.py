"""Give a portfolio to another officer or branch, and keep a branch open while anything is left in it."""

from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils.translation import gettext as _, gettext_noop

from core.access import require
from core.confirming import Confirmed, confirm
from core.models import Branch, Controls, Role, Staff
from core.trail import audit
from ledger.contracts import HandOver, kinds
from ledger.models import Till
from ledger.vaults import vault_held
from members.models import Member


def _listed(counts: dict[str, int]) -> str:
    return "; ".join(f"{label}: {count}" for label, count in counts.items() if count)


def check_branch_is_empty(branch: Branch, **_signal: Any) -> None:
    if live := _listed({str(kind.label): kind.live_in(branch) for kind in kinds()}):
        problem = _("This branch has live contracts (%(live)s). A supervisor must reassign them first.") % {
            "live": live
        }
    elif Till.objects.filter(branch=branch, closed_at=None).exists():
        problem = _("This branch has an open till. Count and close it first.")
    elif Controls.current().guards_vault and any(held > 0 for held in vault_held(branch).values()):
        problem = _("This branch's vault holds cash. Send it to the bank first.")
    else:
        return
    raise ValidationError({"is_active": problem})


def _move(moving: HandOver) -> dict[str, int]:
    counts = {str(kind.label): kind.hand_over(moving) for kind in kinds()}
    if not moving.officer_id:
        filters: dict[str, Any] = {"pk": moving.member_id} if moving.member_id else {"branch": moving.branch_id}
        members = Member.objects.filter(**filters).exclude(branch=moving.to.branch_id)
        counts[_("Members")] = members.update(branch=moving.to.branch_id)
    return counts


@transaction.atomic
def hand_over(*, staff: Staff, moving: HandOver, reason: str, confirmed: Confirmed = None) -> str:
    """Gives what was moved, in words. A supervisor of one branch moves only what is in it."""
    require(staff, Role.SUPERVISOR)
    if not (moving.officer_id or moving.branch_id or moving.member_id):
        raise ValidationError(_("Choose an officer, a branch or a member."))
    if not staff.sees_all_branches and moving.branch_id != staff.branch_id:
        raise PermissionDenied
    if not (moved := _listed(_move(moving))):
        raise ValidationError(_("There is nothing to reassign."))
    values = {"moved": moved, "officer": moving.to, "branch": moving.to.branch}
    question = _("These go to %(officer)s, at %(branch)s. %(moved)s.") % values
    confirm(confirmed, f"hand_over:{moving.to.pk}:{moved}", question, _("I have seen it. Go ahead."))
    sources: Any = {
        "officer": (Staff, moving.officer_id),
        "branch": (Branch, moving.branch_id),
        "member": (Member, moving.member_id),
    }
    before = {name: str(model.objects.get(pk=pk)) for name, (model, pk) in sources.items() if pk}
    after = {"officer": str(moving.to), "branch": str(moving.to.branch), "reason": f"{reason} ({moved})"}
    audit.record(staff, gettext_noop("Reassigned a portfolio"), moving.to, before=before, after=after)
    return moved
