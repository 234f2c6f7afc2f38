"""The disclosure library, and each version's PDF."""

from collections.abc import Sequence

from django.contrib import messages
from django.http import Http404, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from core.access import EVERYONE, StaffRequest, allow
from core.documents import pdf
from core.models import StoredDocument
from core.pages.forms import done, refusals_as_messages, refusals_shown_on
from core.pages.listing import list_page
from products.forms.setup import EditionForm
from products.models import TariffVersion
from products.selectors import all_versions
from products.tables import LibraryFilters, LibraryTable
from products.tariffs import library
from products.tariffs.library import KEEPERS
from products.tariffs.printing import disclosure_html
from products.tariffs.review import flagged_versions
from products.views.versions import step_page

ORDER = ("product__name", "-effective_from", "-number")


@allow(*EVERYONE)
def library_page(request: StaffRequest) -> HttpResponseBase:
    approved = TariffVersion.objects.filter(status=TariffVersion.Status.APPROVED)
    context = {
        "unstored": approved.filter(disclosure__document=None).count(),
        "failures": approved.filter(disclosure__failure__gt="").select_related("product", "disclosure"),
        "flagged": flagged_versions() if library.is_keeper(request.user) else [],
    }
    rows = library.versions_for(request.user).order_by(*ORDER)
    title, template = _("Disclosures"), "products/library/list.html"
    return list_page(request, title, LibraryTable, rows, LibraryFilters, template=template, context=context)


@allow(*EVERYONE)
def disclosure(request: StaffRequest, pk: int, edition: int = 1) -> HttpResponse:
    version = get_object_or_404(library.versions_for(request.user), pk=pk)
    if not version.is_approved:
        filename = pdf.pdf_filename("borrador", version.product.code, f"v{version.number}")
        with refusals_as_messages(request):
            return pdf.pdf_response(pdf.html_to_pdf(disclosure_html(version)), filename)
    elif documents := library.documents_of(version):
        return edition_response(documents, edition)
    return redirect(version)


def edition_response(documents: Sequence[StoredDocument], edition: int) -> HttpResponse:
    if not 1 <= edition <= len(documents):
        raise Http404
    return pdf.stored_pdf_response(documents[edition - 1])


@allow(*KEEPERS)
def new_edition(request: StaffRequest, pk: int) -> HttpResponse:
    version = get_object_or_404(all_versions(), pk=pk, status=TariffVersion.Status.APPROVED)
    form = EditionForm(request.POST or None, initial={"after": len(version.stored_documents) or 1})
    if form.is_valid():
        with refusals_shown_on(form):
            library.issue_edition(staff=request.user, version=version, **form.cleaned_data)
            return done(request, _("The new edition is stored. The earlier ones stay at their addresses."), version)
    intro = _("The disclosure is printed again with today's letterhead and wording. The tariff does not change.")
    return step_page(request, version, _("Issue a new edition"), form=form, intro=intro)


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
