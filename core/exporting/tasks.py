import logging
from collections.abc import Iterator
from typing import Any

from django.core.cache import cache
from django.http import FileResponse, HttpRequest, QueryDict
from django.urls import resolve
from django.utils import timezone, translation
from django_htmx.middleware import HtmxDetails

from core.access import may_open
from core.exporting.models import LongExport

logger = logging.getLogger(__name__)
_ROWS_A_REPORT = 1000


def _file_of(export: LongExport) -> FileResponse | None:
    def watch_rows(rows: Iterator[Any]) -> Iterator[Any]:
        for done, row in enumerate(rows):
            if done % _ROWS_A_REPORT == 0:
                cache.set(export.progress_key, done)
            yield row

    path, _mark, query = export.address.partition("?")
    page = resolve(path)
    if not (export.staff.is_active and may_open(export.staff, page.view_name)):
        return None
    request: Any = HttpRequest()
    request.method, request.path, request.GET, request.resolver_match = "GET", path, QueryDict(query), page
    request.user, request.today = export.staff, timezone.localdate(export.asked_at)
    request.htmx, request.watch_rows = HtmxDetails(request), watch_rows
    with translation.override(export.language):
        response = page.func(request, **page.kwargs)
    return response if isinstance(response, FileResponse) else None


def make_export(export_id: int) -> None:
    """A failure is shown to the person who waits, and not tried again."""
    waiting = LongExport.objects.filter(pk=export_id, is_finished=False)
    if (export := waiting.select_related("staff__branch").first()) is None:
        return
    try:
        response = _file_of(export)
    except Exception:
        logger.exception("An export could not be made.")
        response = None
    if response is None:
        waiting.update(is_finished=True)
        return
    with response.file_to_stream as file:  # type: ignore[union-attr]
        headers = {name: response[name] for name in ("Content-Type", "Content-Disposition")}
        waiting.update(is_finished=True, headers=headers, content=file.read())
