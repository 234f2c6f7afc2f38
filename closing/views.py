import django_tables2 as tables
from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from closing.models import DayClose, Failure
from closing.selectors import progress_on, records_done
from closing.services import last_ended_day
from closing.tasks import start_close
from core.access import OVERSEERS, StaffRequest, allow
from core.models import Role
from core.pages.listing import list_page
from core.pages.tables import DateColumn, NumberColumn, Table

FAILURES_SHOWN = 100


class CloseTable(Table):
    on_phone = ("day", "total", "failed")

    day = DateColumn()
    started_at = DateColumn()
    finished_at = DateColumn()
    requested_by = tables.Column(_("Requested by"), default=_("Automatic"))
    total = NumberColumn()
    failed = NumberColumn()

    class Meta(Table.Meta):
        empty_text = _("No day has been closed yet.")


@allow(*OVERSEERS)
def status(request: StaffRequest) -> HttpResponseBase:
    progress = progress_on(request.today)
    context = {
        "progress": progress,
        "done": records_done(progress.running) if progress.running else 0,
        "failures": Failure.objects.order_by("kind", "record_id")[:FAILURES_SHOWN],
    }
    if request.htmx:
        return render(request, "closing/progress.html", context) if progress.running else HttpResponseClientRefresh()
    closes = DayClose.objects.select_related("requested_by")
    return list_page(request, _("Day close"), CloseTable, closes, template="closing/status.html", context=context)


@allow(Role.SUPERVISOR)
@require_POST
def run(request: StaffRequest) -> HttpResponse:
    if start_close(day=last_ended_day(request.today), today=request.today, staff=request.user).finished_at:
        messages.success(request, _("Everything is up to date. Today will be closed after midnight."))
    return redirect("closing:status")
