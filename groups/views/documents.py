from django.http import Http404, HttpResponse
from django.shortcuts import render

from core.access import EVERYONE, StaffRequest, allow
from core.documents.pdf import pdf_filename, pdf_response, render_pdf
from formulas.errors import Invalid
from formulas.explain.group import group_row_steps
from formulas.explain.tcea import tcea_steps
from groups.dues import dues_of, summed
from groups.papers import bound_papers, movements_of, papers_called_for, plan_pdf
from groups.schedules import agreed_plan
from groups.views.lookup import disbursed_drafts, find_cycle, looked_up_cycle
from loans.models import Paper
from loans.papers import FILE_NAMES
from loans.views.lookup import day_asked
from products.pricing.taxes import itf_rate_on


@allow(*EVERYONE)
def plan(request: StaffRequest, number: str, pk: int) -> HttpResponse:
    cycle = looked_up_cycle(request, number, pk)
    return pdf_response(plan_pdf(cycle), pdf_filename("cronograma", cycle.contract))


@allow(*EVERYONE)
def sheet(request: StaffRequest, number: str, pk: int) -> HttpResponse:
    """For the day asked. With none: today if an instalment falls on it, or else the next due date."""
    cycle, today = looked_up_cycle(request, number, pk), request.today
    drafts = disbursed_drafts(cycle)
    live = [draft.standing.state for draft in drafts if draft.standing.closed_on is None]
    coming = (row.due_on for state in live for row in state.rows[state.cleared :] if row.due_on >= today)
    on = day_asked(request.GET) or min(coming, default=today)
    itf_rate = itf_rate_on(on)
    try:
        members = [dues_of(draft, on, itf_rate) for draft in drafts]
    except Invalid:
        raise Http404 from None
    context = {"group": cycle.group, "cycle": cycle, "loan": drafts[0].loan, "on": on, "today": today}
    context |= {"members": members, "dues": summed(members)}
    return render_pdf("groups/pdf/sheet.html", context, pdf_filename("planilla de cobranza", cycle.contract, on))


@allow(*EVERYONE)
def papers(request: StaffRequest, number: str, pk: int, kind: str) -> HttpResponse:
    cycle = looked_up_cycle(request, number, pk)
    movements = movements_of(cycle)
    if receipt := request.GET.get("receipt", "").replace("\0", ""):
        movements = movements.filter(receipt__number=receipt)
    called_for = papers_called_for(movements)
    if kind not in called_for:
        raise Http404
    chosen = Paper.Kind(kind)
    return pdf_response(
        bound_papers(chosen, called_for[chosen], request.today), pdf_filename(FILE_NAMES[chosen], cycle.contract)
    )


@allow(*EVERYONE)
def explain(request: StaffRequest, number: str, pk: int) -> HttpResponse:
    """The sums that make the group's instalment of a day; with no day, the group's TCEA."""
    cycle, on = find_cycle(number, pk), day_asked(request.GET)
    drafts = disbursed_drafts(cycle)
    if on is None:
        signed = agreed_plan([draft.loan for draft in drafts])
        steps = tcea_steps(
            signed.tariff, signed.schedule.rows, is_under_way=signed.is_under_way, upfront=signed.schedule.upfront
        )
    else:
        steps = group_row_steps([row for draft in drafts for row in draft.standing.state.rows if row.due_on == on])
    context = {"group": cycle.group, "cycle": cycle, "loan": drafts[0].loan, "steps": steps, "defined": set()}
    return render(request, "loans/steps.html" if request.htmx else "groups/explanation.html", context)
