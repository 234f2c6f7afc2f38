import django_tables2 as tables
from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from closing.models import DayClose, Failure
from closing.services import last_ended_day
from closing.standing import records_done, standing_on
from closing.tasks import start_close
from core.access import StaffRequest, allow
from core.pages.listing import list_page
from core.pages.tables import DateColumn, NumberColumn, Table
from core.roles import Role

WATCHERS = (Role.SUPERVISOR, Role.COMPLIANCE, Role.ADMINISTRATOR)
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


@allow(*WATCHERS)
def status(request: StaffRequest) -> HttpResponseBase:
    standing = standing_on(timezone.localdate())
    context = {
        "standing": standing,
        "done": records_done(standing.running) if standing.running else 0,
        "failures": Failure.objects.order_by("book", "record_id")[:FAILURES_SHOWN],
    }
    if request.htmx:
        return render(request, "closing/progress.html", context) if standing.running else HttpResponseClientRefresh()
    closes = DayClose.objects.select_related("requested_by")
    return list_page(
        request, title=_("Day close"), table=CloseTable, rows=closes, template="closing/status.html", context=context
    )


@allow(Role.SUPERVISOR)
@require_POST
def run(request: StaffRequest) -> HttpResponse:
    today = timezone.localdate()
    if start_close(day=last_ended_day(today), today=today, staff=request.user).finished_at:
        messages.success(request, _("Everything is up to date. Today will be closed after midnight."))
    return redirect("closing:status")
