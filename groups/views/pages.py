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
from groups.models import OPEN, Cover, Cycle, Status, cycle_status
from groups.papers import movements_of, paper_links
from groups.schedules import agreed_plan, current_table, lent_to, statuses_by_date
from groups.selectors import cycles_of, listed_groups, loans_of, roster_of
from groups.tables import GroupFilters, GroupTable
from groups.views.lookup import find_cycle, find_group
from ledger.models import Receipt
from loans.booking.draft import LoanDraft, load_histories
from loans.models import Movement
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
        "papers": paper_links(cycle, movements_of(cycle)),
    }


def _cycle_context(cycle: Cycle, request: StaffRequest) -> dict[str, Any]:
    loans = list(loans_of(cycle))
    plan, status = agreed_plan(loans), cycle_status(loan.status for loan in loans)
    context: dict[str, Any] = {"loan": loans[0], "currency": loans[0].currency, "plan": plan, "status": status}
    context |= {"lent": lent_to(loans), "is_refinanced": any(loan.refinanced_on for loan in loans)}
    if loans[0].is_disbursed:
        context |= _servicing(cycle, [LoanDraft(loan) for loan in loans], request.today)
    members = context.get("members") or [Dues(loan) for loan in loans]
    context["shares"] = [(each.loan, plan.offers[each.loan.member_id], each) for each in members]
    return {"cycle": cycle, **context, **_receipts(cycle, "all" in request.GET)}


@allow(*EVERYONE)
def detail(request: StaffRequest, number: str, pk: int | None = None) -> HttpResponse:
    """The group with one of its cycles: by default the open one, or else the last."""
    cycle = None if pk is None else find_cycle(number, pk)
    group = cycle.group if cycle else find_group(number)
    audit.record_lookup(request.user, group, group.branch)
    history = cycles_of(group)
    still_open = [each for each, status in history if status in OPEN]
    if cycle is None and history:
        cycle = still_open[0] if still_open else history[0][0]
    context = {"group": group, "roster": list(roster_of(group)), "history": history, "is_idle": not still_open}
    return render(request, "groups/detail.html", {**context, **(_cycle_context(cycle, request) if cycle else {})})
