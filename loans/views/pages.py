from datetime import date
from typing import Any

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _, pgettext_lazy
from django_stubs_ext import StrOrPromise

from core.access import EVERYONE, StaffRequest, allow, within_branch
from core.pages.listing import list_page
from core.trail import audit
from formulas.events import Effect
from formulas.position import RowProgress, row_statuses
from loans.booking.replay import Standing
from loans.briefing import briefing_on
from loans.collecting import follow_ups_of
from loans.explanations import volumes
from loans.forms.applications import ApprovalForm
from loans.models import Loan, Paper
from loans.papers import paper_url, papers_due
from loans.previews import preview_renewal, quote_of
from loans.schedules import whole_offer
from loans.selectors import (
    RECENT_MOVEMENTS,
    dossier_of,
    listed_loans,
    movements_of,
    planned_offer,
    recent_movements,
    renewals_of,
    renewed_by,
)
from loans.services.approval import is_own_application
from loans.tables import LoanFilters, LoanTable
from loans.views.lookup import find_loan, find_schedule

RECENT_FOLLOW_UPS = 5
ROW_STATES: dict[str, StrOrPromise] = {
    RowProgress.PAID: pgettext_lazy("instalment", "Paid"),
    RowProgress.OVERDUE: pgettext_lazy("instalment", "Overdue"),
    RowProgress.DUE: pgettext_lazy("instalment", "Due today"),
    RowProgress.PARTIAL: pgettext_lazy("instalment", "Part paid"),
    RowProgress.PENDING: pgettext_lazy("instalment", "Pending"),
}


@allow(*EVERYONE)
def loan_list(request: StaffRequest) -> HttpResponseBase:
    rows = within_branch(listed_loans(), request.user)
    return list_page(request, _("Loans"), LoanTable, rows, LoanFilters, template="loans/list.html")


def _counter_figures(standing: Standing, today: date) -> dict[str, Any]:
    is_live = standing.status == Loan.Status.ACTIVE
    return quote_of(standing.state, today)._asdict() if is_live else {"left_to_recover": standing.left_to_recover}


def _schedule(loan: Loan, standing: Standing, wanted: str | None, today: date) -> dict[str, Any]:
    version, schedule = find_schedule(loan, wanted)
    offer = whole_offer(loan, schedule)
    table = offer.table
    statuses = row_statuses(standing.state, standing.closed_on or today) if version.is_current else []
    return {
        "offer": offer,
        "shown": version,
        "row_states": {status: str(label) for status, label in ROW_STATES.items()},
        "is_written_off": standing.written_off is not None,
        "is_recovered": standing.written_off is not None and standing.is_cleared,
        "cells": f"{reverse('loans:explain', args=[loan.number])}?version={version.number}&row=",
        "versions": loan.schedules.defer("schedule").order_by("number"),
        "schedule_table": table,
        "lines": [
            (line, zip(table.codes, line.charges, strict=True), statuses[index] if statuses else None)
            for index, line in enumerate(table.lines)
        ],
    }


def _movements(loan: Loan, everything: bool) -> dict[str, Any]:
    return {
        "movements": movements_of(loan.pk) if everything else recent_movements.all(loan.pk),
        "more_movements": not everything and loan.movement_count > RECENT_MOVEMENTS,
    }


def _papers(loan: Loan) -> dict[str, Any]:
    with_papers = loan.movements.exclude(effect=Effect.PAYMENT, needs_record=False).order_by("sequence")
    return {
        "papers": [(kind.label, each, paper_url(kind, each)) for kind, each in papers_due(loan, with_papers)],
        "void_papers": Paper.objects.filter(loan=loan).exclude(voided_by=None).select_related("voided_by"),
    }


def application_page(request: StaffRequest, loan: Loan, approval: ApprovalForm | None = None) -> HttpResponse:
    """`approval` is a form that was refused."""
    offer, earlier, today = planned_offer(loan), renewed_by(loan), request.today
    context = {
        "loan": loan,
        "offer": offer,
        "renews": earlier,
        **_movements(loan, "all" in request.GET),
        **dossier_of(loan),
    }
    if loan.is_application:
        context["renewal"] = earlier and preview_renewal(offer.terms, earlier, today)
        context["briefing"] = briefing_on(loan, offer, today)
        context["approval"] = approval or ApprovalForm(None, {"amount": loan})
        context["is_own"] = is_own_application(request.user, [loan])
    return render(request, "loans/application.html", context)


@allow(*EVERYONE)
def detail(request: StaffRequest, number: str) -> HttpResponse:
    loan, today = find_loan(number), request.today
    audit.record_lookup(request.user, loan, loan.branch)
    if not loan.is_disbursed:
        return application_page(request, loan)
    context = {
        "loan": loan,
        **_movements(loan, "all" in request.GET),
        "follow_ups": follow_ups_of(loan, today)[:RECENT_FOLLOW_UPS],
    }
    standing = Standing.stored_in(loan)
    context |= _counter_figures(standing, today) | _papers(loan)
    context |= _schedule(loan, standing, request.GET.get("version"), today)
    context |= {"renews": renewed_by(loan), "renewed_as": renewals_of.all(loan.pk)}
    context["volumes"] = volumes(loan, standing.state)
    return render(request, "loans/detail.html", context)
