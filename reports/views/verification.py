import django_tables2 as tables
from django.db.models import Count
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from core.access import StaffRequest, allow
from core.pages.listing import list_page
from core.pages.tables import Table
from reports.models import Check, Difference
from reports.verification.runs import VERIFIERS, last_result, request_run, under_way

MEANINGS = {
    Check.LOANS: _("Each schedule, payment split and balance is worked out again, and compared with the journal."),
    Check.ACCOUNTS: _("Each balance and each month's interest is worked out again, and compared with the journal."),
    Check.RECEIPTS: _("Each amount agrees with its movements, and with the cash or the transfer that was booked."),
    Check.ENTRIES: _("Debits equal credits."),
    Check.TILLS: _("The float and the receipts agree with the count and with the journal."),
    Check.DOCUMENTS: _("Each file has the SHA-256 that it was issued with."),
    Check.TOTALS: _("The journal balances, and holds what the loans, accounts and tills add up to."),
}


class DifferenceTable(Table):
    stage = tables.Column(_("Check"))
    record = tables.Column(_("Record"), linkify=lambda record: record.url or None)
    text = tables.Column(_("Difference"), orderable=False)


@allow(*VERIFIERS)
def verification(request: StaffRequest) -> HttpResponseBase:
    running, last = under_way().last(), last_result()
    if request.htmx:
        return (
            render(request, "reports/verifying.html", {"running": running}) if running else HttpResponseClientRefresh()
        )
    differences = Difference.objects.filter(verification=last).order_by("pk")
    found = dict(differences.order_by().values_list("stage").annotate(Count("pk")))
    checks = [(check.label, MEANINGS[check], last and last.checked[check], found.get(check, 0)) for check in Check]
    return list_page(
        request,
        title=_("Verification"),
        table=DifferenceTable,
        rows=differences,
        template="reports/verification.html",
        context={"running": running, "last": last, "checks": checks},
    )


@allow(*VERIFIERS)
@require_POST
def verify(request: StaffRequest) -> HttpResponse:
    request_run(staff=request.user)
    return redirect("reports:verification")
