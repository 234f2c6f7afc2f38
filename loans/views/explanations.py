"""One figure's formula, with this client's values in it. Each answer fills the page's dialog."""

from datetime import date

from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import render

from core.access import EVERYONE, StaffRequest, allow
from formulas.errors import Invalid
from formulas.explain.late import due_steps, late_steps
from formulas.explain.payments import PAYMENT_PARTS, payoff_steps
from formulas.explain.rows import COLUMNS, cell_steps
from formulas.explain.steps import Step
from formulas.storage import load_terms
from loans.booking.draft import LoanDraft
from loans.explanations import cost_steps, turn_steps
from loans.models import Loan
from loans.schedules import as_agreed
from loans.views.lookup import day_asked, find_disbursed, find_movement, find_schedule, whole_number
from products.pricing.schedule_table import DEFERRED
from products.pricing.taxes import itf_rate_on


def _answer(request: StaffRequest, loan: Loan, steps: list[Step]) -> HttpResponse:
    template = "loans/steps.html" if request.htmx else "loans/explanation.html"
    return render(request, template, {"loan": loan, "steps": steps, "defined": set()})


def _row_index(query: QueryDict, count: int) -> int:
    number = whole_number(query.get("row", ""))
    if not 1 <= number <= count:
        raise Http404
    return number - 1


def _cell(draft: LoanDraft, query: QueryDict) -> list[Step]:
    schedule = find_schedule(draft.loan, query.get("version"))[1]
    rows, terms, names = schedule.rows, load_terms(draft.loan.terms), draft.loan.version.charge_names
    index, column, code = _row_index(query, len(rows)), str(query["figure"]), query.get("code")
    if code == DEFERRED:
        column, code = "deferred", None
    if code is not None and code not in rows[index].charges:
        raise Http404
    return cell_steps(terms, rows, index, column, names, code=code, agreements=schedule.agreements)


def _figure_steps(draft: LoanDraft, query: QueryDict, today: date) -> list[Step]:
    wanted = query.get("figure")
    on = max(day_asked(query) or draft.standing.closed_on or today, draft.loan.opens_on)
    state = draft.standing_on(on).state
    if wanted in COLUMNS:
        return _cell(draft, query)
    if wanted == "tcea":
        version = find_schedule(draft.loan, query.get("version"))[0]
        return cost_steps(as_agreed(draft.loan, draft.versions, version.number))
    if wanted == "owed":
        return late_steps(state, _row_index(query, len(state.rows)), on)
    if wanted == "due":
        return due_steps(state, on)
    if wanted == "payoff":
        return payoff_steps(state, on, "total", draft.loan.version.charge_names, itf_rate=itf_rate_on(on))
    raise Http404


@allow(*EVERYONE)
def figure(request: StaffRequest, number: str) -> HttpResponse:
    draft = LoanDraft(find_disbursed(number))
    try:
        return _answer(request, draft.loan, _figure_steps(draft, request.GET, request.today))
    except Invalid:
        raise Http404 from None


@allow(*EVERYONE)
def movement(request: StaffRequest, number: str, sequence: int) -> HttpResponse:
    """As its receipt shows it; with `now`, as later corrections have left it."""
    found, part = find_movement(number, sequence), request.GET.get("part")
    if part is not None and part not in PAYMENT_PARTS:
        raise Http404
    draft = LoanDraft(found.loan)
    if sequence < min(each.sequence for each in draft.movements):
        # It belongs to a disbursement that was reversed, whose terms are gone.
        return _answer(request, found.loan, [])
    if "now" in request.GET and not found.reversed_by_id:
        turn = next(turn for turn in draft.turns() if turn.movement == found)
    else:
        turn = draft.as_posted(found)
    return _answer(request, found.loan, turn_steps(turn, found.loan.version.charge_names, part))
