"""What a list's page does when it is asked for its file."""

from collections.abc import Callable, Iterator
from datetime import date
from typing import Any, cast

from django.core import signing
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase, QueryDict
from django.shortcuts import render
from django.urls import resolve
from django_htmx.middleware import HtmxDetails

from core.access import StaffRequest
from core.documents import exports
from core.exporting.models import LongExport
from core.models import Staff

MOST_ROWS_AT_ONCE = 10_000
SALT = "long export"
_ROWS_A_REPORT = 1000


class ExportRequest(HttpRequest):
    """What a job asks a list's page with. It hears how many rows have been written."""

    def __init__(self, address: str, staff: Staff, today: date, report: Callable[[int], None]) -> None:
        super().__init__()
        self.path, _mark, query = address.partition("?")
        self.method, self.GET, self.resolver_match = "GET", QueryDict(query), resolve(self.path)
        self.user, self.today, self.htmx = staff, today, HtmxDetails(self)
        self._report = report

    def counted(self, rows: Iterator[list[Any]]) -> Iterator[list[Any]]:
        for done, row in enumerate(rows):
            if done % _ROWS_A_REPORT == 0:
                self._report(done)
            yield row


def export_response(
    request: HttpRequest, records: Any, rows: Iterator[list[Any]], title: str, file_format: str
) -> HttpResponseBase:
    """`rows` are made from `records`. Only a browser is shown a page meanwhile: a script waits for its file."""
    is_browser = "text/html" in request.headers.get("Accept", "")
    if is_browser and isinstance(records, QuerySet) and (count := records.count()) > MOST_ROWS_AT_ONCE:
        asked = {
            "staff_id": request.user.pk,
            "title": title[:200],
            "address": request.get_full_path(),
            "row_count": count,
        }
        asker = cast(StaffRequest, request)
        same = LongExport.objects.filter(staff=asker.user, address=asked["address"])
        earlier = same.filter(asked_at__date=asker.today).defer("content").last()
        context = {"title": title, "asked": signing.dumps(asked, salt=SALT), "earlier": earlier}
        return render(request, "core/exporting/start.html", context)
    if isinstance(request, ExportRequest):
        rows = request.counted(rows)
    return exports.download(rows, title=title, file_format=file_format)
