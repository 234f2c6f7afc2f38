from datetime import date
from typing import Any

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import pgettext_lazy

from core.access import EVERYONE, StaffRequest, allow, within_branch
from core.pages.listing import list_page
from core.trail import audit
from formulas.position import days_late, due, row_statuses
from formulas.quotes import payoff
from loans.calculation import volumes
from loans.corrections import left_to_recover
from loans.links import paper_url
from loans.models import Loan, Paper
from loans.papers import papers_due
from loans.standing import Standing
from loans.tables import LoanFilters, LoanTable, listed_loans
from loans.views.lookup import find_loan, find_schedule, planned_offer
from products.pricing.offers import Offer
from products.pricing.schedule_table import ScheduleTable
from products.pricing.taxes import itf_rate_on

RECENT_MOVEMENTS = 10
ROW_STATES = {
    "paid": pgettext_lazy("instalment", "Paid"),
    "overdue": pgettext_lazy("instalment", "Overdue"),
    "due": pgettext_lazy("instalment", "Due today"),
    "partial": pgettext_lazy("instalment", "Part paid"),
    "pending": pgettext_lazy("instalment", "Pending"),
}


@allow(*EVERYONE)
def loan_list(request: StaffRequest) -> HttpResponseBase:
    rows = within_branch(listed_loans(), request.user)
    return list_page(
        request, title=_("Loans"), table=LoanTable, rows=rows, filters=LoanFilters, template="loans/list.html"
    )


def _counter_figures(standing: Standing, today: date) -> dict[str, Any]:
    if standing.status != Loan.Status.ACTIVE:
        return {"left_to_recover": left_to_recover(standing)}
    state = standing.state
    quote = payoff(state, today, itf_rate_on(today))
    return {"due": due(state, today), "days_late": days_late(state, today), "payoff": quote}


def _schedule(loan: Loan, standing: Standing, wanted: str | None, today: date) -> dict[str, Any]:
    version, schedule = find_schedule(loan, wanted)
    table = ScheduleTable(schedule.rows, loan.version.charge_names, loan.currency)
    statuses = row_statuses(standing.state, standing.closed_on or today) if version.is_current else []
    return {
        "offer": Offer(loan.version, standing.state.terms, schedule),
        "shown": version,
        "row_states": {status: str(label) for status, label in ROW_STATES.items()},
        "cells": f"{reverse('loans:explain', args=[loan.number])}?version={version.number}&row=",
        "versions": loan.schedules.defer("schedule").order_by("number"),
        "schedule_table": table,
        "lines": [
            (line, zip(table.codes, line.charges, strict=True), statuses[line.number - 1] if statuses else None)
            for line in table.lines
        ],
    }


def _movements(loan: Loan, everything: bool) -> dict[str, Any]:
    movements = loan.movements.select_related("receipt", "reversed_by", "corrected_by")
    unread = [
        f"{receipt}__{name}" for receipt in ("receipt", "reversed_by", "corrected_by") for name in ("items", "notes")
    ]
    newest_first = movements.defer(*unread).order_by("-value_date", "-sequence")
    return {
        "movements": newest_first if everything else newest_first[:RECENT_MOVEMENTS],
        "more_movements": not everything and loan.movement_count > RECENT_MOVEMENTS,
    }


def _papers(loan: Loan) -> dict[str, Any]:
    with_papers = loan.movements.exclude(effect="payment", needs_record=False).order_by("sequence")
    return {
        "papers": [(kind.label, each, paper_url(kind, each)) for kind, each in papers_due(loan, with_papers)],
        "void_papers": Paper.objects.filter(loan=loan).exclude(voided_by=None).select_related("voided_by"),
    }


@allow(*EVERYONE)
def detail(request: StaffRequest, number: str) -> HttpResponse:
    loan, today = find_loan(number), timezone.localdate()
    audit.record_lookup(request.user, loan, loan.branch)
    context = {"loan": loan, **_movements(loan, "all" in request.GET)}
    if not loan.is_disbursed:
        return render(request, "loans/application.html", {**context, "offer": planned_offer(loan)})
    standing = Standing.stored_in(loan)
    context |= _counter_figures(standing, today) | _papers(loan)
    context |= _schedule(loan, standing, request.GET.get("version"), today)
    context["volumes"] = volumes(loan, standing.state)
    return render(request, "loans/detail.html", context)
