from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from core.access import EVERYONE, StaffRequest, allow, offered_when, within_branch
from core.pages.listing import list_page
from core.trail import audit
from deposits.booking.replay import replay
from deposits.models import TermDeposit
from deposits.papers import term_links
from deposits.selectors import takes_deposits
from deposits.tables import DepositFilters, DepositTable
from ledger.contracts import claims_on


def looked_up(request: StaffRequest, pk: int) -> TermDeposit:
    deposit = get_object_or_404(TermDeposit.objects.select_related("member", "product", "branch", "account"), pk=pk)
    if request.method == "GET":
        audit.record_lookup(request.user, deposit, deposit.branch)
    return deposit


@allow(*EVERYONE)
@offered_when(takes_deposits)
def deposit_list(request: StaffRequest) -> HttpResponseBase:
    rows = within_branch(TermDeposit.objects.select_related("member", "product", "branch"), request.user)
    title, template = _("Term deposits"), "deposits/list.html"
    return list_page(request, title, DepositTable, rows.order_by("-pk"), DepositFilters, template=template)


@allow(*EVERYONE)
def deposit_page(request: StaffRequest, pk: int) -> HttpResponse:
    deposit = looked_up(request, pk)
    movements = list(deposit.movements.select_related("receipt", "reversed_by").defer("receipt__items"))
    standing = replay(each for each in movements if not each.reversed_by_id)
    context = {
        "deposit": deposit,
        "currency": deposit.currency,
        "standing": standing,
        "is_early": deposit.status == TermDeposit.Status.ACTIVE and request.today < deposit.matures_on,
        "pledged_for": claims_on(deposit.number, request.today) if deposit.is_open else [],
        "papers": term_links(standing.term) if standing else [],
        "movements": movements[::-1],
    }
    return render(request, "deposits/deposit.html", context)
