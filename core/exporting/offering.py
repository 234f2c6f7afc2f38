"""What a list's page does when it is asked for its file."""

from collections.abc import Iterator
from typing import Any

from django.core import signing
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render

from core.documents import exports

MOST_ROWS_AT_ONCE = 10_000
SALT = "long export"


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
        return render(request, "core/exporting/start.html", {"title": title, "asked": signing.dumps(asked, salt=SALT)})
    watched = getattr(request, "watch_rows", iter)
    return exports.download(watched(rows), title=title, file_format=file_format)
