"""Find what an address names, or answer 404."""

from django.http import Http404
from django.shortcuts import get_object_or_404

from core.access import StaffRequest
from core.trail import audit
from groups.models import Cycle, Group
from groups.selectors import loans_of
from loans.booking.draft import LoanDraft, load_histories


def find_group(number: str) -> Group:
    return get_object_or_404(Group.objects.select_related("branch", "officer"), number=number)


def find_cycle(number: str, pk: int) -> Cycle:
    return get_object_or_404(find_group(number).cycles, pk=pk)


def looked_up_cycle(request: StaffRequest, number: str, pk: int) -> Cycle:
    cycle = find_cycle(number, pk)
    audit.record_lookup(request.user, cycle.group, cycle.group.branch)
    return cycle


def disbursed_drafts(cycle: Cycle) -> list[LoanDraft]:
    drafts = [LoanDraft(loan) for loan in loans_of(cycle)]
    if not drafts[0].loan.is_disbursed:
        raise Http404
    load_histories(drafts)
    return drafts
