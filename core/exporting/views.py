from django.core import signing
from django.core.cache import cache
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import get_language
from django.views.decorators.http import require_POST

from core.access import EVERYONE, StaffRequest, allow
from core.exporting.models import KEPT_FOR, LongExport
from core.exporting.offering import SALT
from core.exporting.tasks import make_export
from core.outbox.queue import queue


def _own(request: StaffRequest) -> QuerySet[LongExport]:
    return LongExport.objects.filter(staff=request.user, asked_at__gt=timezone.now() - KEPT_FOR)


@allow(*EVERYONE)
@require_POST
def start(request: StaffRequest) -> HttpResponse:
    try:
        asked = signing.loads(request.POST.get("asked", ""), salt=SALT, max_age=KEPT_FOR)
    except signing.BadSignature:
        raise PermissionDenied from None
    if asked["staff_id"] != request.user.pk:
        raise PermissionDenied
    with transaction.atomic():
        LongExport.objects.filter(asked_at__lte=timezone.now() - KEPT_FOR).defer("content").delete()
        export = _own(request).filter(address=asked["address"], is_finished=False).first()
        if export is None:
            export = LongExport.objects.create(**asked, language=get_language())
            queue(make_export, export.pk)
    return redirect(export)


@allow(*EVERYONE)
def progress(request: StaffRequest, pk: int) -> HttpResponse:
    export = get_object_or_404(_own(request).defer("content"), pk=pk)
    context = {"title": export.title, "export": export, "done": cache.get(export.progress_key, 0)}
    return render(request, "core/exporting/progress.html", context)


@allow(*EVERYONE)
def download(request: StaffRequest, pk: int) -> HttpResponse:
    export = get_object_or_404(_own(request).exclude(headers={}), pk=pk)
    return HttpResponse(bytes(export.content), headers=export.headers)
