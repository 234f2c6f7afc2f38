import io
from typing import Any

from django.contrib import messages
from django.db.models.functions import Abs
from django.http import FileResponse, Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from core.access import StaffRequest, allow, may_open, require, within_branch
from core.documents.exports import FORMATS
from core.models import Role
from core.pages.forms import ReasonForm, refusals_as_messages, refusals_shown_on
from core.pages.listing import list_page
from imports import tasks
from imports.balances import compared_balances, tally
from imports.blank import blank_workbook
from imports.forms.upload import UploadForm
from imports.kinds import KINDS, kinds_in_use
from imports.models import MAIN, SCHEDULES, Batch, SavedMapping, Upload
from imports.progress import progress_of
from imports.services import IMPORTERS, may_confirm
from imports.tables import BalanceFilters, BalanceTable, BatchFilters, BatchTable, ErrorTable, preview_table
from imports.totals import total_lines
from imports.undoing.service import may_undo, roles_that_undo

READERS = (*IMPORTERS, Role.COMPLIANCE)
PAGE = "imports/batch.html"


def find_batch(request: StaffRequest, pk: int) -> Batch:
    batches = within_branch(Batch.objects.select_related("staff"), request.user, "staff__branch")
    return get_object_or_404(batches, pk=pk)


def _list_with(request: StaffRequest, form: UploadForm) -> HttpResponseBase:
    rows = within_branch(Batch.objects.select_related("staff"), request.user, "staff__branch").order_by("-pk")
    context = {
        "form": form,
        "kinds": kinds_in_use(),
        "mappings": [(each, KINDS[each.kind]) for each in SavedMapping.objects.all()],
    }
    return list_page(
        request, _("Imports"), BatchTable, rows, BatchFilters, template="imports/list.html", context=context
    )


@allow(*READERS)
def batch_list(request: StaffRequest) -> HttpResponseBase:
    return _list_with(request, UploadForm(initial={"kind": request.GET.get("send")}))


@allow(*IMPORTERS)
def upload(request: StaffRequest) -> HttpResponseBase:
    if request.method != "POST":
        return batch_list(request)
    form = UploadForm(request.POST, request.FILES)
    if form.is_valid():
        with refusals_shown_on(form):
            return redirect(tasks.upload(staff=request.user, **form.details))
    return _list_with(request, form)


@allow(*READERS)
def template(request: StaffRequest, kind: str) -> FileResponse:
    if kind not in KINDS:
        raise Http404
    file, filename = io.BytesIO(blank_workbook(KINDS[kind])), f"{slugify(str(KINDS[kind].label))}.xlsx"
    return FileResponse(file, as_attachment=True, filename=filename, content_type=FORMATS["xlsx"])


def _tables_read(batch: Batch) -> list[dict[str, Any]]:
    kind, tables = KINDS[batch.kind], []
    for table, columns in ((MAIN, kind.columns), (SCHEDULES, kind.schedule_columns)):
        labels = {column.name: column.label for column in columns}
        headings = [
            {**each, "label": labels.get(each["column"])} for each in batch.headings if each.get("table", MAIN) == table
        ]
        source = batch.sheets.get(table, {}).get("source", batch.source)
        tables += [{"is_schedules": table == SCHEDULES, "source": source, "headings": headings}] if headings else []
    return tables


@allow(*READERS)
def batch_page(request: StaffRequest, pk: int) -> HttpResponseBase:
    batch = find_batch(request, pk)
    if request.htmx and not batch.is_working:
        return HttpResponseClientRefresh()
    kind, progress = KINDS[batch.kind], progress_of(pk) if batch.is_working else None
    if request.htmx:
        return render(request, "imports/progress.html", {"batch": batch, "progress": progress})
    context = {
        "title": batch.filename,
        "batch": batch,
        "kind": kind,
        "breakdown": list(total_lines(batch.breakdown)),
        "tables": _tables_read(batch),
        "is_kept": Upload.objects.filter(batch=batch).exists(),
        "may_undo": may_undo(request.user, batch),
        "progress": progress,
        "may_import": may_open(request.user, "imports:decide"),
        "may_confirm": may_confirm(request.user, batch),
    }
    if batch.status == Batch.Status.REJECTED:
        title, errors = _("Errors in %(file)s") % {"file": batch.filename}, batch.errors.order_by("pk")
        context["is_unread"] = errors.filter(row=None).exists()
        return list_page(request, title, ErrorTable, errors, template=PAGE, context=context)
    if batch.status == Batch.Status.READY:
        table, rows = preview_table(batch), batch.rows.order_by("pk")
        return list_page(request, batch.filename, table, rows, template=PAGE, context=context)
    return render(request, PAGE, context)


@allow(*IMPORTERS)
@require_POST
def decide(request: StaffRequest, pk: int) -> HttpResponse:
    batch = find_batch(request, pk)
    with refusals_as_messages(request, level=messages.WARNING):
        if "again" in request.POST:
            tasks.check_again(staff=request.user, batch=batch)
        else:
            (tasks.discard if "discard" in request.POST else tasks.confirm)(staff=request.user, batch=batch)
    return redirect(batch)


@allow(*IMPORTERS)
def undo(request: StaffRequest, pk: int) -> HttpResponse:
    batch, form = find_batch(request, pk), ReasonForm(request.POST or None)
    require(request.user, *roles_that_undo(batch))
    if form.is_valid():
        with refusals_shown_on(form):
            tasks.undo(staff=request.user, batch=batch, reason=form.cleaned_data["reason"])
            return redirect(batch)
    context = {"title": _("Undo the import"), "batch": batch, "kind": KINDS[batch.kind], "form": form}
    return render(request, "imports/undo.html", context)


@allow(*READERS)
def balances(request: StaffRequest) -> HttpResponseBase:
    rows = within_branch(compared_balances(), request.user, "loan__branch")
    shown = rows.select_related("loan__member").defer("loan__state", "loan__terms")
    rows = shown.order_by(Abs("difference").desc(), "pk")
    title, template = _("Stated and rebuilt balances"), "imports/balances.html"
    return list_page(request, title, BalanceTable, rows, BalanceFilters, template=template, context=tally(rows))
