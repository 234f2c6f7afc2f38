from collections.abc import Sequence
from datetime import date
from typing import Any

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _

from core.access import EVERYONE, StaffRequest, allow, within_branch
from core.pages.listing import list_page
from core.trail import audit
from groups.dues import Dues, dues_of, summed, written_off_in
from groups.forms.cycle import approval_form
from groups.models import OPEN, Cover, Cycle, Group, Status, cycle_status
from groups.papers import movements_of, paper_links
from groups.pricing import CycleOffer
from groups.rows import row_field
from groups.schedules import agreed_plan, current_table, lent_to, statuses_by_date
from groups.selectors import attendance_of, cycles_of, listed_groups, loans_of, roster_of
from groups.tables import GroupFilters, GroupTable
from groups.views.lookup import find_cycle, find_group
from ledger.models import Receipt
from loans.booking.draft import LoanDraft, load_histories
from loans.briefing import briefing_on
from loans.forms.applications import ApprovalForm
from loans.models import Loan, Movement
from loans.services.approval import is_own_application
from loans.views.pages import ROW_STATES
from products.pricing.taxes import itf_rate_on

RECENT_RECEIPTS = 15


@allow(*EVERYONE)
def group_list(request: StaffRequest) -> HttpResponseBase:
    rows = within_branch(listed_groups(), request.user)
    return list_page(request, _("Groups"), GroupTable, rows, GroupFilters, template="groups/list.html")


def _receipts(cycle: Cycle, everything: bool) -> dict[str, Any]:
    """The group's own, and those of shares that were paid at the counter."""
    movements = Movement.objects.filter(loan__share__cycle=cycle)
    receipts = Receipt.objects.filter(pk__in=movements.values("receipt")).select_related("reversal", "staff")
    newest_first = receipts.defer("items", "notes").order_by("-value_date", "-pk")
    shown = list(newest_first if everything else newest_first[: RECENT_RECEIPTS + 1])
    more = not everything and len(shown) > RECENT_RECEIPTS
    return {"receipts": shown[:-1] if more else shown, "more_receipts": more}


def _servicing(cycle: Cycle, drafts: Sequence[LoanDraft], today: date) -> dict[str, Any]:
    if any(draft.standing.last_moved_on > today for draft in drafts):
        load_histories(drafts)
    itf_rate = itf_rate_on(today)
    members = [dues_of(draft, today, itf_rate) for draft in drafts]
    table, statuses = current_table(drafts), statuses_by_date(drafts, today)
    covers = Cover.objects.filter(movement__in=movements_of(cycle)).select_related("paid_by", "movement__loan__member")
    return {
        "members": members,
        "dues": summed(members),
        "behind": sum(bool(each.days_late) for each in members),
        "closed_on": max((draft.loan.closed_on for draft in drafts if draft.loan.closed_on), default=None),
        "written_off": written_off_in(members),
        "schedule_table": table,
        "lines": [(line, statuses[line.row.due_on]) for line in table.lines],
        "row_states": {**ROW_STATES, "written_off": Status.WRITTEN_OFF.label},
        "covers": covers.defer("movement__loan__terms", "movement__loan__state").order_by(
            "-movement__value_date", "pk"
        ),
        "meetings": attendance_of(cycle),
        "papers": paper_links(cycle, movements_of(cycle)),
    }


def _approving(loans: Sequence[Loan], plan: CycleOffer, request: StaffRequest, form: ApprovalForm) -> dict[str, Any]:
    briefings = [
        (loan, briefing_on(loan, plan.offers[loan.member_id], request.today), form[row_field("amount", loan.member_id)])
        for loan in loans
    ]
    return {"briefings": briefings, "approval": form, "is_own": is_own_application(request.user, loans)}


def _cycle_context(cycle: Cycle, request: StaffRequest, approval: ApprovalForm | None) -> dict[str, Any]:
    loans = list(loans_of(cycle))
    plan, status = agreed_plan(loans), cycle_status(loan.status for loan in loans)
    context: dict[str, Any] = {"loan": loans[0], "currency": loans[0].currency, "plan": plan, "status": status}
    context |= {"lent": lent_to(loans), "is_refinanced": any(loan.refinanced_on for loan in loans)}
    context["status_label"] = loans[0].get_status_display() if loans[0].is_withdrawn else status.label
    if status == Status.APPLIED:
        context |= _approving(loans, plan, request, approval or approval_form(None, loans))
    if loans[0].is_disbursed:
        context |= _servicing(cycle, [LoanDraft(loan) for loan in loans], request.today)
    members = context.get("members") or [Dues(loan) for loan in loans]
    context["shares"] = [(each.loan, plan.offers[each.loan.member_id], each) for each in members]
    return {"cycle": cycle, **context, **_receipts(cycle, "all" in request.GET)}


def group_page(
    request: StaffRequest, group: Group, cycle: Cycle | None, approval: ApprovalForm | None = None
) -> HttpResponse:
    """With no cycle it shows the open one, or else the last. `approval` is a form that was refused."""
    history = cycles_of(group)
    still_open = [each for each, status in sorted(history, key=lambda pair: pair[1] != Status.ACTIVE) if status in OPEN]
    if cycle is None and history:
        cycle = still_open[0] if still_open else history[0][0]
    context = {"group": group, "roster": list(roster_of(group)), "history": history, "is_idle": not still_open}
    context |= _cycle_context(cycle, request, approval) if cycle else {}
    return render(request, "groups/detail.html", context)


@allow(*EVERYONE)
def detail(request: StaffRequest, number: str, pk: int | None = None) -> HttpResponse:
    cycle = None if pk is None else find_cycle(number, pk)
    group = cycle.group if cycle else find_group(number)
    audit.record_lookup(request.user, group, group.branch)
    return group_page(request, group, cycle)
