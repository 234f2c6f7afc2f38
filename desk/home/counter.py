"""The loans that wait for a teller or a supervisor. Each list reads the start of an index, and no further."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Count, Exists, Max, OuterRef, QuerySet, Sum
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _, ngettext

from core.access import within_branch
from core.models import Staff
from desk.home.worklists import MOST_COUNTED, SHOWN, WorkItem, Worklist, detail
from formulas.money import add_up
from formulas.position import due
from groups.models import Cycle, Share
from groups.selectors import meetings_due
from ledger.findings import UNREADABLE
from ledger.models import Till
from loans.booking.replay import Standing
from loans.models import Loan

Status = Loan.Status
MOST_SHARES = 150


def _loans(staff: Staff, status: str, **dates: date) -> QuerySet[Loan]:
    """In the order of the index. Loans that are not live have no due date, so they go by id."""
    order = ("-next_due_on", "-pk") if status == Status.ACTIVE else ("next_due_on", "pk")
    return within_branch(Loan.objects.filter(status=status, **dates), staff).order_by(*order)


def _individual(loans: QuerySet[Loan]) -> tuple[list[Loan], int]:
    """The first few, and a count that stops just past MOST_COUNTED."""
    # With share=None, PostgreSQL expects hardly any rows, and sorts them all instead of following the index.
    loans = loans.filter(~Exists(Share.objects.filter(loan=OuterRef("pk"))))
    return list(loans.select_related("member", "product")[:SHOWN]), len(loans.values("pk")[: MOST_COUNTED + 1])


def _cycle_ids(loans: QuerySet[Loan]) -> Any:
    return loans.filter(share__isnull=False).values("share__cycle")[:MOST_SHARES]


def _to_collect(loan: Loan, today: date) -> WorkItem:
    assert loan.next_due_on is not None
    try:
        owed = due(Standing.stored_in(loan).state, today).total
    except UNREADABLE:
        owed = None  # One damaged loan must not take the home page from a whole branch.
    return WorkItem(
        title=loan.member.name,
        url=loan.get_absolute_url(),
        detail=detail(loan.number, loan.member.phone),
        amount=owed,
        currency=loan.currency,
        days_late=(today - loan.next_due_on).days,
        action=_("Collect"),
        action_url=reverse("loans:pay", args=[loan.number]),
    )


def _collecting(title: str, when_empty: str, loans: QuerySet[Loan], today: date, url: str) -> Worklist:
    first, count = _individual(loans)
    items = [_to_collect(loan, today) for loan in first]
    return Worklist(title, when_empty, items, min(count, MOST_COUNTED), count > MOST_COUNTED, url)


def due_today(staff: Staff, today: date) -> Worklist:
    loans = _loans(staff, Status.ACTIVE, next_due_on=today)
    return _collecting(
        _("Instalments due today"), _("Nothing is left to collect today."), loans, today, reverse("reports:due")
    )


def in_arrears(staff: Staff, today: date) -> Worklist:
    loans, url = _loans(staff, Status.ACTIVE, next_due_on__lt=today), reverse("reports:arrears", query={"by": "detail"})
    return _collecting(_("Arrears to chase"), _("No individual loan is late."), loans, today, url)


def _members(count: int) -> str:
    return ngettext("%(count)s member", "%(count)s members", count) % {"count": count}


def _owed_at_meeting(cycle: Cycle, today: date) -> Decimal | None:
    """What the meeting's own page asks for."""
    try:
        return add_up(
            due(Standing.stored_in(loan).state, today).total
            for loan in Loan.objects.filter(share__cycle=cycle, status=Status.ACTIVE)
        )
    except UNREADABLE:
        return None


def meetings(staff: Staff, today: date) -> Worklist:
    owing = _loans(staff, Status.ACTIVE, next_due_on__lte=today)
    due_cycles = meetings_due(today).filter(pk__in=_cycle_ids(owing))
    cycles: list[Any] = list(due_cycles.annotate(meets_on=Max("shares__loan__next_due_on")))
    cycles.sort(key=lambda cycle: today - cycle.meets_on)
    items = [
        WorkItem(
            title=cycle.group.name,
            url=cycle.get_absolute_url(),
            detail=detail(
                cycle.group.meeting_time and f"{cycle.group.meeting_time:%H:%M}",
                cycle.group.meeting_place,
                _members(cycle.payers),
                cycle.oldest_due_on < cycle.meets_on == today and _("with arrears"),
            ),
            amount=_owed_at_meeting(cycle, today),
            currency=cycle.currency,
            days_late=(today - cycle.meets_on).days,
            action=_("Collect"),
            action_url=reverse("groups:meeting", args=[cycle.group.number, cycle.pk]),
        )
        for cycle in cycles[:SHOWN]
    ]
    more = sum(cycle.payers for cycle in cycles) >= MOST_SHARES
    url = reverse("groups:list", query={"status": Status.ACTIVE, "sort": "next_due_on"})
    return Worklist(_("Group meetings"), _("No group has anything due."), items, len(cycles), more, url)


def _waiting(staff: Staff, status: str, title: str, when_empty: str) -> Worklist:
    loans = _loans(staff, status)
    first, count = _individual(loans)
    cycles = Cycle.objects.filter(pk__in=_cycle_ids(loans)).select_related("group").order_by("pk")
    summed = list(
        cycles.annotate(
            size=Count("shares"), amount=Sum("shares__loan__amount"), currency=Max("shares__loan__currency")
        )
    )
    items = [
        WorkItem(str(each), each.get_absolute_url(), _members(each.size), each.amount, each.currency)
        for each in summed[: SHOWN // 2]
    ]
    for loan in first:
        about = detail(loan.number, loan.product)
        items.append(WorkItem(loan.member.name, loan.get_absolute_url(), about, loan.amount.amount, loan.currency))
    more = count > MOST_COUNTED or sum(each.size for each in summed) >= MOST_SHARES
    url = reverse("loans:list", query={"status": status})
    return Worklist(title, when_empty, items, min(count, MOST_COUNTED) + len(summed), more, url)


def to_approve(staff: Staff) -> Worklist:
    return _waiting(staff, Status.APPLIED, _("Applications to approve"), _("No application is waiting."))


def to_disburse(staff: Staff) -> Worklist:
    return _waiting(staff, Status.APPROVED, _("Approved, to disburse"), _("No loan is waiting to be disbursed."))


def tills_left_open(staff: Staff, today: date) -> Worklist:
    tills = within_branch(Till.objects.filter(closed_at=None, opened_at__date__lt=today), staff)
    items = [
        WorkItem(
            till.staff.full_name,
            till.get_absolute_url(),
            detail(f"{timezone.localtime(till.opened_at):%d/%m/%Y}", till.branch),
        )
        for till in tills.select_related("staff", "branch").order_by("opened_at")
    ]
    return Worklist(_("Tills left open from earlier days"), "", items, len(items), url=reverse("ledger:tills"))
