"""The client's papers: the summary sheet, the record of a choice and the certificate of no debt.

Each is rendered once, soon after its movement, and stored. One that is asked for before that is rendered then.
"""

from collections.abc import Iterable
from typing import Any

from django.db import transaction

from core.documents.pdf import document_html, html_to_pdf, pdf_filename, store_rendered
from core.outbox.queue import queue
from formulas.position import prepayment_options
from loans.book import Book, Change, lock_book
from loans.models import Loan, Movement, Paper
from loans.standing import payment_of
from products.pricing.offers import Offer
from products.pricing.schedule_table import ScheduleTable

FILE_NAMES = {
    Paper.Kind.SUMMARY: "hoja resumen",
    Paper.Kind.CHOICE: "constancia de elección",
    Paper.Kind.CLEARANCE: "constancia de no adeudo",
}


def closing_payment(loan: Loan, movements: Iterable[Movement]) -> Movement | None:
    payoffs = [each for each in movements if each.effect == "payoff" and not each.reversed_by_id]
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


def queue_papers(changes: Iterable[Change]) -> None:
    """For changes that have been saved."""
    for change in changes:
        if papers_due(change.book.loan, [change.movement]):
            queue(issue_papers, change.movement.pk)


def issue_papers(movement_id: int) -> None:
    movement = Movement.objects.get(pk=movement_id)
    for kind, _movement in papers_due(movement.loan, [movement]):
        paper_of(movement, kind)


def _context(book: Book, movement: Movement, kind: Paper.Kind) -> dict[str, Any]:
    loan, terms = book.loan, book.standing.state.terms
    context = {"loan": loan, "movement": movement, "offer": Offer(loan.version, terms, book.signed)}
    if kind == Paper.Kind.CHOICE:
        turn = book.as_posted(movement)
        options = prepayment_options(turn.before.state, payment_of(movement))
        table = ScheduleTable(turn.after.state.rows, loan.version.charge_names, loan.currency)
        context |= {"turn": turn, "options": options, "schedule_table": table}
    return context


def paper_html(book: Book, movement: Movement, kind: Paper.Kind) -> str:
    return document_html(f"loans/pdf/{kind.value}.html", _context(book, movement, kind))


def _is_due(book: Book, movement: Movement, kind: Paper.Kind) -> bool:
    return (kind, movement) in papers_due(book.loan, book.movements)


def paper_of(movement: Movement, kind: Paper.Kind) -> Paper | None:
    """None if the movement calls for no such paper, or no longer does."""
    valid = Paper.objects.filter(movement=movement, kind=kind, voided_by=None)
    if paper := valid.first():
        return paper
    book = Book(Loan.objects.get(pk=movement.loan_id))
    if not _is_due(book, movement, kind):
        return None
    # Rendering takes a second, so it is done before the loan is locked.
    content = html_to_pdf(paper_html(book, movement, kind), archival=True)
    with transaction.atomic():
        if not _is_due(lock_book(book.loan), movement, kind):
            return None
        if paper := valid.first():
            return paper
        document = store_rendered(content, pdf_filename(FILE_NAMES[kind], book.loan.number))
        return Paper.objects.create(loan=book.loan, movement=movement, kind=kind, document=document)
