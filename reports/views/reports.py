from collections.abc import Callable
from typing import Any

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.utils.http import urlencode
from django.utils.translation import gettext as _
from django_htmx.http import HttpResponseClientRefresh

from core.access import EVERYONE, StaffRequest, allow, may_open, offered_when, within_branch
from core.pages.listing import list_page
from core.storage.snapshot import snapshot
from reports.catalogue import SECTIONS
from reports.layout.forms import Selection
from reports.layout.headlines import headlines
from reports.layout.report import DETAIL, Grouping, Report, ReportRow
from reports.layout.tables import table_of
from reports.models import Position
from reports.positions import prepare_positions

UNREADABLE_SHOWN = 10


@allow(*EVERYONE)
def index(request: StaffRequest) -> HttpResponse:
    sections = [
        (title, [each for each in reports if may_open(request.user, each.route)]) for title, reports in SECTIONS
    ]
    return render(request, "reports/index.html", {"title": _("Reports"), "sections": sections})


def view_of(report: Report) -> Callable[[StaffRequest], HttpResponseBase]:
    @allow(*report.roles)
    @offered_when(report.is_in_use)
    def view(request: StaffRequest) -> HttpResponseBase:
        selection = report.form(request.GET.dict(), staff=request.user, today=request.today, ways=[*report.groupings])
        context = {"title": report.title, "report": report, "selection": selection}
        if not selection.is_valid():
            return render(request, report.template, context)
        if report.on_positions and (left := prepare_positions(selection.days[0], timezone.now())):
            return render(
                request, "reports/waiting.html" if request.htmx else report.template, {**context, "left": left}
            )
        if request.htmx:
            return HttpResponseClientRefresh()
        with snapshot():
            return _listed(request, report, selection, context)

    return view


def _opener(selection: Selection, grouping: Grouping) -> Callable[[ReportRow], str] | None:
    if (opens := grouping.opens) is None:
        return None
    asked = {name: selection.data[name] for name in selection.fields if name in selection.data}

    def address(row: ReportRow) -> str:
        return "?" + urlencode({**asked, **opens(row), "currency": row["the_currency"], "by": DETAIL})

    return address


def _listed(request: StaffRequest, report: Report, selection: Selection, context: dict[str, Any]) -> HttpResponseBase:
    sheet, by = report.sheet(selection), selection.by
    grouping = report.groupings[by]
    groups = sheet.columns_by.get(by, grouping.columns)
    summary = sheet.summary(groups)
    if by == DETAIL:
        rows, columns = sheet.detail(), [*sheet.details, sheet.currency_column, *sheet.detail_measures]
    else:
        rows, columns = summary, [*groups, sheet.currency_column, *sheet.measures]
    context["headlines"] = list(headlines(sheet, summary, groups[0] if groups else None))
    if report.on_positions:
        damaged = within_branch(
            Position.objects.filter(day=selection.days[0], unreadable=True), request.user, "loan__branch"
        )
        context["unreadable"] = list(damaged.values_list("loan__number", flat=True)[:UNREADABLE_SHOWN])
    title = " ".join(map(str, [report.title, *selection.days]))
    table = table_of(columns, sheet.added_up(summary, ()), _opener(selection, grouping))
    return list_page(request, title, table, rows, template=report.template, context=context)
