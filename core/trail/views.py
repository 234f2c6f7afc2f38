from django.db.models import F
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from core.access import StaffRequest, allow
from core.models import AuditRecord, Role
from core.pages.listing import list_page
from core.trail.changes import changes_of, model_of
from core.trail.tables import TrailFilters, TrailTable


@allow(Role.COMPLIANCE, Role.ADMINISTRATOR)
def trail(request: StaffRequest) -> HttpResponseBase:
    shown = AuditRecord.objects.only("at", "action", "subject", "subject_type", "before", "after")
    rows = shown.annotate(staff_name=F("staff__full_name"), branch_name=F("branch__name")).order_by("-pk")
    return list_page(request, _("Audit trail"), TrailTable, rows, TrailFilters, template="core/trail/list.html")


def _subject_url(record: AuditRecord) -> str:
    model = model_of(record)
    if model is None or not hasattr(model, "get_absolute_url") or not record.subject_id.isdigit():
        return ""
    subject = model._default_manager.filter(pk=record.subject_id).first()
    return subject.get_absolute_url() if subject else ""


@allow(Role.COMPLIANCE, Role.ADMINISTRATOR)
def record_page(request: StaffRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(AuditRecord.objects.select_related("staff", "branch"), pk=pk)
    context = {
        "title": _(record.action),
        "record": record,
        "changes": changes_of(record),
        "subject_url": _subject_url(record),
    }
    return render(request, "core/trail/record.html", context)
