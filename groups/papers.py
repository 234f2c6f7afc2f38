"""The members' own papers, bound into one file so that a whole group prints at once."""

import io
from collections import defaultdict
from datetime import date

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from formulas.events import Effect
from groups.models import Cycle
from ledger.contracts import Link
from ledger.models import Receipt
from loans.models import Movement, Paper
from loans.papers import WITH_NEW_SCHEDULE, paper_of, papers_due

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
    from pypdf import PdfWriter  # Slow to import, and seldom needed.

    writer, content = PdfWriter(), io.BytesIO()
    for movement in movements:
        if paper := paper_of(movement, kind, today):
            writer.append(io.BytesIO(paper.document.content), outline_item=movement.loan.number, import_outline=False)
    writer.write(content)
    return content.getvalue()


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
