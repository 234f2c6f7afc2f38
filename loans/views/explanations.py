"""One figure's formula, with this client's values in it. Each answer fills the page's dialog."""

from datetime import date

from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import render
from django.utils import timezone

from core.access import EVERYONE, StaffRequest, allow
from core.typed.fields import DateField
from formulas.errors import Invalid
from formulas.explain.late import due_steps, late_steps
from formulas.explain.payments import PAYMENT_PARTS, payoff_steps
from formulas.explain.rows import COLUMNS, cell_steps
from formulas.explain.steps import Step
from formulas.explain.tcea import tcea_steps
from loans.book import Book
from loans.calculation import turn_steps
from loans.models import Loan
from loans.views.lookup import find_disbursed, find_movement, find_schedule, whole_number
from products.pricing.taxes import itf_rate_on


def _answer(request: StaffRequest, loan: Loan, steps: list[Step]) -> HttpResponse:
    template = "loans/steps.html" if request.htmx else "loans/explanation.html"
    return render(request, template, {"loan": loan, "steps": steps, "defined": set()})


def _row_index(query: QueryDict, count: int) -> int:
    number = whole_number(query.get("row", ""))
    if not 1 <= number <= count:
        raise Http404
    return number - 1


def _cell(book: Book, query: QueryDict) -> list[Step]:
    rows = find_schedule(book.loan, query.get("version"))[1].rows
    index, column, code = _row_index(query, len(rows)), query["figure"], query.get("code")
    if code is not None and code not in rows[index].charges:
        raise Http404
    return cell_steps(book.standing.state.terms, rows, index, str(column), book.loan.version.charge_names, code=code)


def _day(book: Book, query: QueryDict) -> date:
    try:
        on: date = DateField(required=False).clean(query.get("on")) or book.standing.closed_on or timezone.localdate()
    except ValidationError:
        raise Http404 from None
    return max(on, book.loan.disbursed_on)


def _figure_steps(book: Book, query: QueryDict) -> list[Step]:
    wanted, on = query.get("figure"), _day(book, query)
    state = book.standing_on(on).state
    if wanted in COLUMNS:
        return _cell(book, query)
    if wanted == "tcea":
        return tcea_steps(state.terms.tariff, book.signed.rows)
    if wanted == "owed":
        return late_steps(state, _row_index(query, len(state.rows)), on)
    if wanted == "due":
        return due_steps(state, on)
    if wanted == "payoff":
        return payoff_steps(state, on, "total", book.loan.version.charge_names, itf_rate=itf_rate_on(on))
    raise Http404


@allow(*EVERYONE)
def figure(request: StaffRequest, number: str) -> HttpResponse:
    book = Book(find_disbursed(number))
    try:
        return _answer(request, book.loan, _figure_steps(book, request.GET))
    except Invalid:
        raise Http404 from None


@allow(*EVERYONE)
def movement(request: StaffRequest, number: str, sequence: int) -> HttpResponse:
    """As its receipt shows it; with `now`, as later corrections have left it."""
    found, part = find_movement(number, sequence), request.GET.get("part")
    if part is not None and part not in PAYMENT_PARTS:
        raise Http404
    book = Book(found.loan)
    if sequence < min(each.sequence for each in book.movements):
        # It belongs to a disbursement that was reversed, whose terms are gone.
        return _answer(request, found.loan, [])
    if "now" in request.GET and not found.reversed_by_id:
        turn = next(turn for turn in book.turns() if turn.movement == found)
    else:
        turn = book.as_posted(found)
    return _answer(request, found.loan, turn_steps(turn, found.loan.version.charge_names, part))
