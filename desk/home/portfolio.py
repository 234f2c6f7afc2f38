"""A credit officer's own loans."""

from datetime import date
from typing import Any

from django.db.models import Count, Exists, OuterRef, Q, Sum
from django.urls import reverse
from django.utils.translation import gettext as _

from core.access import within_branch
from core.models import Staff
from desk.home.worklists import MOST_COUNTED, SHOWN, WorkItem, Worklist, detail
from loans.collecting import broken_first, chases, is_broken, late_loans
from loans.models import Loan

Status = Loan.Status


def portfolio_of(staff: Staff, today: date) -> dict[str, Any]:
    """For the template. Broken promises come first."""
    is_late = Q(next_due_on__lt=today)
    live = Loan.objects.filter(officer=staff, status=Status.ACTIVE).values("currency").order_by("currency")
    totals = live.annotate(
        loans=Count("pk"),
        owed=Sum("balance"),
        late=Count("pk", filter=is_late),
        owed_late=Sum("balance", filter=is_late),
    )
    found = broken_first(chases(late_loans(today).filter(officer=staff)[:MOST_COUNTED], today))
    return {"portfolio": list(totals), "chases": found[:SHOWN], "broken": sum(map(is_broken, found))}


def _worklist(title: str, loans: Any, url: str, when_empty: str = "") -> Worklist:
    found = list(loans.select_related("member").defer("terms", "state").order_by("-pk")[: MOST_COUNTED + 1])
    items = [
        WorkItem(
            loan.member.name,
            loan.get_absolute_url(),
            detail(loan.number, loan.get_status_display() if loan.is_application else loan.member.phone),
            loan.amount.amount if loan.is_application else loan.next_due_amount,
            loan.currency,
        )
        for loan in found[:SHOWN]
    ]
    return Worklist(title, when_empty, items, min(len(found), MOST_COUNTED), len(found) > MOST_COUNTED, url)


def own_due_today(staff: Staff, today: date) -> Worklist:
    loans = Loan.objects.filter(officer=staff, status=Status.ACTIVE, next_due_on=today)
    return _worklist(_("Instalments due today"), loans, reverse("reports:due"))


def own_applications(staff: Staff) -> Worklist:
    loans = Loan.objects.filter(officer=staff, status__in=[Status.APPLIED, Status.APPROVED])
    url = reverse("loans:list", query={"officer": staff.pk})
    return _worklist(_("Your applications"), loans, url, _("You have no application under way."))


def without_an_officer(staff: Staff) -> Worklist:
    """Someone who leaves must lose their access at once, so their loans are reassigned afterwards."""
    live = within_branch(Loan.objects.filter(status=Status.ACTIVE, officer=OuterRef("pk")), staff)
    items = [
        WorkItem(each.full_name, reverse("desk:hand_over", query={"officer": each.pk}), str(each.branch))
        for each in Staff.objects.filter(Exists(live), is_active=False).select_related("branch")
    ]
    return Worklist(_("Portfolios of staff who have left"), "", items, len(items))
