"""The client's papers: the summary sheet, the record of a choice and the certificate of no debt.

Each is rendered once, soon after its movement, and stored. One that is asked for before that is rendered then.
"""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _

from core.documents.pdf import document_html, html_to_pdf, pdf_filename, store_rendered
from formulas.events import Effect
from formulas.position import prepayment_options
from ledger.contracts import Link
from ledger.models import Receipt
from loans.booking.draft import LoanDraft, lock_loan
from loans.booking.replay import payment_of
from loans.models import Loan, Movement, Paper
from products.pricing.offers import Offer
from products.pricing.schedule_table import ScheduleTable

WITH_NEW_SCHEDULE = (Receipt.Kind.DISBURSEMENT, Receipt.Kind.PREPAYMENT)
FILE_NAMES = {
    Paper.Kind.SUMMARY: "hoja resumen",
    Paper.Kind.CHOICE: "constancia de elección",
    Paper.Kind.CLEARANCE: "constancia de no adeudo",
}


def closing_payment(loan: Loan, movements: Iterable[Movement]) -> Movement | None:
    payoffs = [each for each in movements if each.effect == Effect.PAYOFF and not each.reversed_by_id]
    if loan.status != Loan.Status.PAID:
        return None
    return min(payoffs, key=lambda each: (each.value_date, each.sequence), default=None)


def papers_due(loan: Loan, movements: Iterable[Movement]) -> list[tuple[Paper.Kind, Movement]]:
    """The papers that these movements call for, as the loan now stands."""
    live = [each for each in movements if not each.reversed_by_id]
    due = [(Paper.Kind.SUMMARY, each) for each in live if each.kind == Movement.Kind.DISBURSEMENT]
    due += [(Paper.Kind.CHOICE, each) for each in live if each.needs_record]
    if closing := closing_payment(loan, live):
        due.append((Paper.Kind.CLEARANCE, closing))
    return due


def _context(draft: LoanDraft, movement: Movement, kind: Paper.Kind) -> dict[str, Any]:
    loan, terms = draft.loan, draft.standing.state.terms
    context = {"loan": loan, "movement": movement, "offer": Offer(loan.version, terms, draft.signed)}
    if kind == Paper.Kind.CHOICE:
        turn = draft.as_posted(movement)
        options = prepayment_options(turn.before.state, payment_of(movement))
        table = ScheduleTable(turn.after.state.rows, loan.version.charge_names, loan.currency)
        context |= {"turn": turn, "options": options, "schedule_table": table}
    return context


def paper_html(draft: LoanDraft, movement: Movement, kind: Paper.Kind, today: date) -> str:
    return document_html(f"loans/pdf/{kind.value}.html", {"today": today, **_context(draft, movement, kind)})


def _is_due(draft: LoanDraft, movement: Movement, kind: Paper.Kind) -> bool:
    return (kind, movement) in papers_due(draft.loan, draft.movements)


def paper_of(movement: Movement, kind: Paper.Kind, today: date) -> Paper | None:
    """None if the movement calls for no such paper, or no longer does."""
    valid = Paper.objects.filter(movement=movement, kind=kind, voided_by=None)
    if paper := valid.first():
        return paper
    draft = LoanDraft(Loan.objects.get(pk=movement.loan_id))
    if not _is_due(draft, movement, kind):
        return None
    # Rendering takes a second, so it is done before the loan is locked.
    content = html_to_pdf(paper_html(draft, movement, kind, today), archival=True)
    with transaction.atomic():
        if not _is_due(lock_loan(draft.loan), movement, kind):
            return None
        if paper := valid.first():
            return paper
        document = store_rendered(content, pdf_filename(FILE_NAMES[kind], draft.loan.number))
        return Paper.objects.create(loan=draft.loan, movement=movement, kind=kind, document=document)


def paper_url(kind: Paper.Kind, movement: Movement) -> str:
    return reverse("loans:paper", args=[movement.loan.number, movement.sequence, kind.value])


def receipt_links(receipt: Receipt) -> list[Link]:
    links: list[Link] = []
    for movement in receipt.loan_movements.filter(reversed_by=None).select_related("loan"):
        links += [(kind.label, paper_url(kind, each)) for kind, each in papers_due(movement.loan, [movement])]
        if movement.effect in WITH_NEW_SCHEDULE:
            links.append((_("Payment plan"), reverse("loans:plan", args=[movement.loan.number])))
    return links
