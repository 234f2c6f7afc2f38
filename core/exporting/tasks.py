import logging
from functools import partial

from django.core.cache import cache
from django.http import FileResponse
from django.utils import timezone, translation

from core.access import may_open
from core.exporting.models import LongExport
from core.exporting.offering import ExportRequest
from core.lanes import Busy

logger = logging.getLogger(__name__)


def _file_of(export: LongExport) -> FileResponse | None:
    report = partial(cache.set, export.progress_key)
    request = ExportRequest(export.address, export.staff, timezone.localdate(export.asked_at), report)
    page = request.resolver_match
    if not (page and export.staff.is_active and may_open(export.staff, page.view_name)):
        return None
    with translation.override(export.language):
        response = page.func(request, **page.kwargs)
    return response if isinstance(response, FileResponse) else None


def make_export(export_id: int) -> None:
    """Only a busy server has it tried again. Any other failure is shown to the person who waits."""
    waiting = LongExport.objects.filter(pk=export_id, is_finished=False)
    if (export := waiting.select_related("staff__branch").first()) is None:
        return
    try:
        response = _file_of(export)
    except Busy:
        raise
    except Exception:
        logger.exception("An export could not be made.")
        response = None
    if response is None:
        waiting.update(is_finished=True)
        return
    with response.file_to_stream as file:  # type: ignore[union-attr]
        headers = {name: response[name] for name in ("Content-Type", "Content-Disposition")}
        waiting.update(is_finished=True, headers=headers, content=file.read())
