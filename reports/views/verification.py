from typing import Any

import django_tables2 as tables
from django.db.models import Count
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from core.access import StaffRequest, allow
from core.pages.listing import list_page
from core.pages.tables import Table
from reports.models import Difference
from reports.tasks import request_run
from reports.verification.runs import VERIFIERS, checks, last_result, under_way


class DifferenceTable(Table):
    stage = tables.Column(_("Check"))
    record = tables.Column(_("Record"), linkify=lambda record: record.url or None)
    text = tables.Column(_("Difference"), orderable=False)

    def render_stage(self, value: str) -> str:
        return str(checks()[value].label)


@allow(*VERIFIERS)
def verification(request: StaffRequest) -> HttpResponseBase:
    running, last = under_way(timezone.now()).last(), last_result()
    context: dict[str, Any] = {"running": running, "last": last, "stage": running and checks()[running.stage].label}
    if request.htmx:
        return render(request, "reports/verifying.html", context) if running else HttpResponseClientRefresh()
    differences = Difference.objects.filter(verification=last).order_by("pk")
    found = dict(differences.order_by().values_list("stage").annotate(Count("pk")))
    checked = last.checked if last else {}
    context["checks"] = [
        (each.label, each.meaning, checked.get(name), found.get(name, 0)) for name, each in checks().items()
    ]
    title, template = _("Verification"), "reports/verification.html"
    return list_page(request, title, DifferenceTable, differences, template=template, context=context)


@allow(*VERIFIERS)
@require_POST
def verify(request: StaffRequest) -> HttpResponse:
    request_run(staff=request.user)
    return redirect("reports:verification")
