"""One list page: filters, a stable order, pages and export."""

from collections.abc import Iterable
from typing import Any

from django.core.paginator import InvalidPage
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise
from django_tables2 import LazyPaginator, RequestConfig

from core.documents import exports
from core.exporting.offering import export_response
from core.pages.filters import FilterSet
from core.pages.tables import Table

PAGE_SIZE = 50


def _break_ties(table: Table) -> None:
    """Without a last, unique sort key, equal rows can swap between pages."""
    rows = table.data.data
    if isinstance(rows, QuerySet) and not rows.query.group_by and not rows.query.is_sliced:
        order = rows.query.order_by or rows.model._meta.ordering
        if not {"pk", "-pk", "id", "-id"} & set(map(str, order)):
            table.data.data = rows.order_by(*order, "-pk")


def list_page(
    request: HttpRequest,
    title: StrOrPromise,
    table: type[Table],
    rows: Iterable[Any],
    filters: type[FilterSet] | None = None,
    *,
    template: str = "core/list.html",
    context: dict[str, Any] | None = None,
) -> HttpResponseBase:
    filterset = filters(request.GET, rows, request=request) if filters else None
    if filterset is not None:
        rows = filterset.qs if filterset.is_valid() else []
    narrowed = filterset is not None and filterset.form.has_changed()
    listing = table(rows, empty_text=_("Nothing matches these filters.") if narrowed else None)
    RequestConfig(request, paginate=False).configure(listing)
    _break_ties(listing)

    if (file_format := request.GET.get("export")) in exports.FORMATS:
        return export_response(request, rows, listing.as_values(), str(title), file_format)

    # Counting every row is what makes a long list slow, so pages look only one row ahead.
    page = request.GET.get("page", "")
    number = int(page) if page.isascii() and page.isdigit() and len(page) < 8 else 1
    try:
        listing.paginate(LazyPaginator, per_page=PAGE_SIZE, page=number)
    except InvalidPage:
        listing.paginate(LazyPaginator, per_page=PAGE_SIZE, page=1)
    page_context = {"title": title, "table": listing, "filter": filterset, "narrowed": narrowed}
    return render(request, template, {**page_context, **(context or {})})
