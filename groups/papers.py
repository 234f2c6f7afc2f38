"""A group's payment plan, and its members' own papers, each bound into one file so that it prints at once."""

from collections import defaultdict
from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core.documents.pdf import bound, document_html, parts_to_pdf
from formulas.events import Effect
from formulas.storage import load_schedule
from groups.models import Cycle
from groups.schedules import agreed_plan, current_table, lent_to
from groups.selectors import loans_of
from ledger.contracts import Link
from ledger.models import Receipt
from loans.booking.draft import LoanDraft
from loans.models import Movement, Paper, ScheduleVersion
from loans.papers import WITH_NEW_SCHEDULE, paper_of, papers_due
from loans.schedules import whole_offer

_MOST_IN_ONE_PART = 6
_GROUP_PAGES = 2
TITLES = {
    Paper.Kind.AGREEMENT: _("Rescheduling agreements"),
    Paper.Kind.SUMMARY: _("Summary sheets"),
    Paper.Kind.NOTE: _("Promissory notes"),
    Paper.Kind.CHOICE: _("Records of the choice"),
    Paper.Kind.CLEARANCE: _("Certificates of no debt"),
}


def movements_of(cycle: Cycle) -> QuerySet[Movement]:
    return Movement.objects.filter(loan__share__cycle=cycle, reversed_by=None)


def papers_called_for(movements: QuerySet[Movement]) -> dict[Paper.Kind, list[Movement]]:
    with_papers = movements.exclude(effect=Effect.PAYMENT, needs_record=False).select_related("loan")
    by_loan, by_kind = defaultdict(list), defaultdict(list)
    for movement in with_papers.defer("loan__terms", "loan__state").order_by("loan__member__search_name", "pk"):
        by_loan[movement.loan].append(movement)
    for loan, own in by_loan.items():
        for kind, movement in papers_due(loan, own):
            by_kind[kind].append(movement)
    return {kind: by_kind[kind] for kind in TITLES if kind in by_kind}


def bound_papers(kind: Paper.Kind, movements: list[Movement], today: date) -> bytes:
    papers = ((each.loan.number, paper_of(each, kind, today)) for each in movements)
    return bound((number, bytes(paper.document.content)) for number, paper in papers if paper)


def plan_pdf(cycle: Cycle) -> bytes:
    """The group's current schedule, and then each member's."""
    loans = list(loans_of(cycle))
    signed = agreed_plan(loans)
    current = {each.loan_id: each for each in ScheduleVersion.objects.filter(loan__in=loans, is_current=True)}
    shares = []
    for loan in loans:
        offer, version = signed.offers[loan.member_id], current.get(loan.pk)
        now = whole_offer(loan, load_schedule(version.schedule)) if version else offer
        shares.append({"loan": loan, "signed": offer, "offer": now, "version": version})
    table = current_table([LoanDraft(loan) for loan in loans]) if current else signed.table
    context = {"group": cycle.group, "cycle": cycle, "loan": loans[0], "plan": signed, "shares": shares, "table": table}
    context["is_changed"] = any(version.cause not in ScheduleVersion.AGREED for version in current.values())
    context["lent"] = lent_to(loans)
    middle = len(shares) if len(shares) <= _MOST_IN_ONE_PART else (len(shares) - _GROUP_PAGES) // 2
    parts: list[dict[str, Any]] = [{"with_group": True, "handouts": shares[:middle]}, {"handouts": shares[middle:]}]
    return parts_to_pdf(document_html("groups/pdf/plan.html", context | part) for part in parts if part["handouts"])


def paper_links(cycle: Cycle, movements: QuerySet[Movement], query: str = "") -> list[Link]:
    return [
        (TITLES[kind], reverse("groups:papers", args=[cycle.group.number, cycle.pk, kind.value]) + query)
        for kind in papers_called_for(movements)
    ]


def cycle_receipt_links(cycle: Cycle, receipt: Receipt) -> list[Link]:
    movements = receipt.loan_movements.filter(reversed_by=None)
    links = paper_links(cycle, movements, f"?receipt={receipt.number}")
    if movements.filter(effect__in=WITH_NEW_SCHEDULE).exists():
        links.append((_("Payment plan"), reverse("groups:plan", args=[cycle.group.number, cycle.pk])))
    return links
