"""The client's papers: the summary sheet, an agreement, the record of a choice and the certificate of no debt.

Each is rendered once, soon after its movement, and stored. One that is asked for before that is rendered then.
"""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _

from core.documents.amount_in_words import amount_in_words
from core.documents.pdf import document_html, html_to_pdf, pdf_filename, store_rendered
from formulas.events import Effect
from formulas.position import prepayment_options
from formulas.state import schedule_of
from ledger.contracts import Link
from ledger.models import Receipt
from loans.booking.draft import LoanDraft, lock_loan
from loans.booking.replay import Standing, payment_of
from loans.comparison import compare_schedules
from loans.models import Loan, Movement, Paper
from loans.schedules import agreed_offer, whole_offer

WITH_NEW_SCHEDULE = (
    *(Receipt.Kind.DISBURSEMENT, Receipt.Kind.PREPAYMENT, Receipt.Kind.MOVE_IN),
    *(Receipt.Kind.RESCHEDULE, Receipt.Kind.REFINANCING, Receipt.Kind.RESTATEMENT),
)
WITH_SUMMARY = (Movement.Kind.DISBURSEMENT, Movement.Kind.RESCHEDULE)
FILE_NAMES = {
    Paper.Kind.SUMMARY: "hoja resumen",
    Paper.Kind.NOTE: "pagaré",
    Paper.Kind.AGREEMENT: "acuerdo de nuevo cronograma",
    Paper.Kind.CHOICE: "constancia de elección",
    Paper.Kind.CLEARANCE: "constancia de no adeudo",
}


def closing_movement(loan: Loan, movements: Iterable[Movement]) -> Movement | None:
    """The payoff, the restatement to nothing, or the last recovery, that ended the debt."""
    if loan.status == Loan.Status.WRITTEN_OFF and loan.recovered:
        last = loan.movements.filter(kind=Movement.Kind.RECOVERY, reversed_by=None).latest("sequence")
        is_cleared = Standing.stored_in(Loan.objects.get(pk=loan.pk)).is_cleared
        return next((each for each in movements if each == last), None) if is_cleared else None
    if loan.status != Loan.Status.PAID:
        return None
    endings = [
        each
        for each in movements
        if each.value_date == loan.closed_on
        and (each.effect == Effect.PAYOFF or (each.kind == Movement.Kind.RESTATEMENT and not each.balance))
    ]
    return min(endings, key=lambda each: each.sequence, default=None)


def papers_due(loan: Loan, movements: Iterable[Movement]) -> list[tuple[Paper.Kind, Movement]]:
    """The papers that these movements call for, as the loan now stands."""
    live = [each for each in movements if not each.reversed_by_id]
    due = [(Paper.Kind.AGREEMENT, each) for each in live if each.kind == Movement.Kind.RESCHEDULE]
    due += [(Paper.Kind.SUMMARY, each) for each in live if each.kind in WITH_SUMMARY]
    due += [(Paper.Kind.NOTE, each) for each in live if "note" in (each.details or ())]
    due += [(Paper.Kind.CHOICE, each) for each in live if each.needs_record]
    if closing := closing_movement(loan, live):
        due.append((Paper.Kind.CLEARANCE, closing))
    return due


def _context(draft: LoanDraft, movement: Movement, kind: Paper.Kind) -> dict[str, Any]:
    loan, turn = draft.loan, draft.as_posted(movement)
    state = turn.after.state
    context = {"loan": loan, "movement": movement, "turn": turn, "offer": whole_offer(loan, draft.signed)}
    if movement.kind == Movement.Kind.RESCHEDULE:
        context["offer"] = agreed_offer(loan, schedule_of(state, draft.signed))
        context["change"] = compare_schedules(loan, [turn])
    elif kind == Paper.Kind.SUMMARY:
        context["payoffs"] = movement.receipt.loan_movements.exclude(loan=loan).filter(loan__renewed_by__loan=loan)
        context["received"] = abs(movement.receipt.amount)
    elif kind == Paper.Kind.NOTE:
        context["amount_in_words"] = amount_in_words(movement.amount, loan.currency)
    elif kind == Paper.Kind.CHOICE:
        context["options"] = prepayment_options(turn.before.state, payment_of(movement))
        context["schedule_table"] = whole_offer(loan, schedule_of(state, draft.signed)).table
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
        whose = "" if movement.loan == receipt.subject else f" · {movement.loan.number}"
        due = papers_due(movement.loan, [movement])
        links += [(f"{kind.label}{whose}", paper_url(kind, each)) for kind, each in due]
        if movement.effect in WITH_NEW_SCHEDULE:
            links.append((_("Payment plan"), reverse("loans:plan", args=[movement.loan.number])))
    return links
