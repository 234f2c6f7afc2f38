"""The holder's PDFs."""

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from core.access import EVERYONE, StaffRequest, allow
from core.documents.pdf import pdf_filename, render_pdf
from formulas.dates import add_months
from savings import papers
from savings.forms import PeriodForm
from savings.views.accounts import looked_up


@allow(*EVERYONE)
def statement(request: StaffRequest, pk: int) -> HttpResponse:
    account, today = looked_up(request, pk), request.today
    end = account.closed_on or today
    period = {"start": max(account.opened_on, add_months(end.replace(day=1), -2)), "end": end}
    form = PeriodForm(request.GET or None, initial=period)
    if form.is_valid():
        start, end = form.cleaned_data["start"], min(form.cleaned_data["end"], today)
        if start <= end:
            filename = pdf_filename("estado de cuenta", account.number, start, end)
            return render_pdf(*papers.statement(account, start, end, today), filename, download=True)
        form.add_error("start", _("The date cannot be in the future."))
    return render(request, "savings/statement.html", {"title": _("Statement"), "account": account, "form": form})


@allow(*EVERYONE)
def information(request: StaffRequest, pk: int) -> HttpResponse:
    account = looked_up(request, pk)
    return render_pdf(*papers.information(account, request.today), pdf_filename("cartilla", account.number))


@allow(*EVERYONE)
def working(request: StaffRequest, pk: int) -> HttpResponse:
    account = looked_up(request, pk)
    filename = pdf_filename("detalle de cálculo", account.number)
    return render_pdf(*papers.working(account, request.today), filename)
