"""The disclosure library, and each version's PDF."""

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from core.access import EVERYONE, StaffRequest, allow
from core.documents import pdf
from core.pages.forms import refusals_as_messages
from core.pages.listing import list_page
from products.models import TariffVersion
from products.selectors import all_versions
from products.tables import LibraryFilters, LibraryTable
from products.tariffs import library
from products.tariffs.library import KEEPERS, disclosure_html

ORDER = ("product__name", "-effective_from", "-number")


@allow(*EVERYONE)
def library_page(request: StaffRequest) -> HttpResponseBase:
    approved = TariffVersion.objects.filter(status=TariffVersion.Status.APPROVED)
    context = {
        "unstored": approved.filter(disclosure__document=None).count(),
        "failures": approved.filter(disclosure__failure__gt="").select_related("product", "disclosure"),
    }
    rows = library.versions_for(request.user).order_by(*ORDER)
    title, template = _("Disclosures"), "products/library/list.html"
    return list_page(request, title, LibraryTable, rows, LibraryFilters, template=template, context=context)


@allow(*EVERYONE)
def disclosure(request: StaffRequest, pk: int) -> HttpResponse:
    version = get_object_or_404(library.versions_for(request.user), pk=pk)
    if not version.is_approved:
        filename = pdf.pdf_filename("borrador", version.product.code, f"v{version.number}")
        with refusals_as_messages(request):
            return pdf.pdf_response(pdf.html_to_pdf(disclosure_html(version)), filename)
    elif document := library.store_disclosure(version.pk).document:
        return pdf.stored_pdf_response(document)
    return redirect(version)


@allow(*KEEPERS)
@require_POST
def retry(request: StaffRequest, pk: int) -> HttpResponse:
    version = get_object_or_404(TariffVersion, pk=pk, status=TariffVersion.Status.APPROVED)
    library.retry_disclosure(staff=request.user, version=version)
    messages.info(request, _("The disclosure has been asked for again."))
    return redirect(version)


@allow(*KEEPERS)
def library_zip(request: StaffRequest) -> HttpResponseBase:
    approved = all_versions().filter(status=TariffVersion.Status.APPROVED).order_by(*ORDER)
    filters = LibraryFilters(request.GET, approved, request=request)
    if not (filters.is_valid() and filters.qs):
        messages.error(request, _("No approved version matches, so there is nothing to download."))
        return redirect(reverse("products:library", query=request.GET))
    name = content_disposition_header(as_attachment=True, filename=f"formulas-y-ejemplos-{request.today}.zip")
    return StreamingHttpResponse(
        library.zip_of(filters.qs), content_type="application/zip", headers={"Content-Disposition": name}
    )
