from collections.abc import Iterator
from datetime import date
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from closing.selectors import progress_on
from core.access import EVERYONE, StaffRequest, allow, may_open
from core.models import Role, Staff
from core.pages.forms import done
from desk.home import counter, deposits, oversight, portfolio, requests
from desk.home.overview import overview_for
from desk.home.worklists import Worklist
from ledger.cash import cash_held, is_blind_to, open_till_of
from reports.summaries import summarize
from reports.verification.runs import last_result


def _decisions(staff: Staff, today: date) -> Iterator[Worklist]:
    """What keeps someone else waiting. It goes above the charts."""
    if staff.is_administrator:
        yield oversight.setup_left(today)
    yield requests.own_requests(staff, today)
    if staff.is_supervisor:
        yield from (requests.to_grant(staff, today), counter.to_approve(staff), portfolio.without_an_officer(staff))
        yield from (requests.files_to_confirm(staff), oversight.vault_to_count(staff))


def _worklists(staff: Staff, today: date) -> Iterator[Worklist]:
    if staff.is_supervisor:
        yield counter.tills_left_open(staff, today)
    elif staff.is_officer and not staff.is_teller:
        yield from (portfolio.own_due_today(staff, today), portfolio.own_applications(staff))
    if staff.is_teller or staff.is_supervisor:
        yield from (counter.due_today(staff, today), counter.meetings(staff, today))
        yield from (counter.to_disburse(staff), counter.in_arrears(staff, today))
        yield deposits.coming_maturities(staff, today)
    if staff.is_compliance or staff.is_administrator:
        yield from (oversight.tariffs_to_approve(), oversight.failed_disclosures(), oversight.flagged_tariffs(today))
    if staff.is_administrator:
        yield oversight.tariff_drafts()
    if staff.is_compliance:
        yield oversight.latest_reversals()


@allow(*EVERYONE)
def home(request: StaffRequest) -> HttpResponse:
    staff, today = request.user, request.today
    context: dict[str, Any] = {"title": _("Today"), "today": today}
    for name, lists in (("decisions", _decisions), ("worklists", _worklists)):
        context[name] = [each for each in lists(staff, today) if each.items or each.when_empty]
    if staff.is_officer and not staff.is_supervisor:
        context |= portfolio.portfolio_of(staff, today)
    if may_open(staff, "ledger:till") and (till := open_till_of(staff)):
        held = None if is_blind_to(staff, till) else cash_held(till)
        context |= {"till": till, "held": held, "stale_till": timezone.localdate(till.opened_at) < today}
    if may_open(staff, "desk:update_overview"):
        context["overview"] = overview_for(staff)
    if may_open(staff, "reports:verification"):
        context |= {"last": last_result(), "closing": progress_on(today)}
    return render(request, "desk/home/home.html", context)


@allow(Role.SUPERVISOR, Role.COMPLIANCE)
@require_POST
def update_overview(request: StaffRequest) -> HttpResponse:
    summarize([request.today], timezone.now())
    return done(request, _("The figures are up to date."), "desk:home")
