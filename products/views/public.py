"""The transparency pages. They need no login, and read nothing but approved tariffs."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from functools import wraps
from typing import Any

from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe
from django.views.decorators.vary import vary_on_headers

from core.access import DatedRequest, public
from core.models import Institution
from products.forms.loan_request import LoanRequestForm
from products.models import TariffVersion
from products.pricing.offers import Offer, typical_offer
from products.pricing.taxes import itf_rate_on
from products.selectors import VersionStatus, all_versions, status_of
from products.tariffs.library import documents_of
from products.tariffs.printing import disclosure_parts
from products.tariffs.summary import describe
from products.views import throttle
from products.views.library import edition_response
from products.views.simulator import Simulation

PublicView = Callable[..., HttpResponse]
APPROVED = TariffVersion.Status.APPROVED


class PublicRequestForm(LoanRequestForm):
    tea = tem = None  # type: ignore[assignment]


def published(view: PublicView) -> PublicView:
    @wraps(view)
    def unless_turned_off(request: DatedRequest, **arguments: Any) -> HttpResponse:
        if not Institution.current().has_public_pages:
            raise Http404
        return view(request, **arguments)

    return public(require_safe(unless_turned_off))


def throttled(view: PublicView) -> PublicView:
    @wraps(view)
    def unless_too_often(request: DatedRequest, **arguments: Any) -> HttpResponse:
        return view(request, **arguments) if _admitted(request) else _too_many(request)

    return unless_too_often


def _shelves(today: date) -> dict[str, list[TariffVersion]]:
    """Approved versions by status. A withdrawn product's go apart, even if its accounts still earn."""
    shelves = defaultdict(list)
    for version in all_versions().filter(status=APPROVED).order_by("product__name", "-effective_from", "-number"):
        status = VersionStatus.WITHDRAWN if version.product.is_withdrawn(today) else status_of(version, today)
        shelves[status.value].append(version)
    return dict(shelves)


@published
def index(request: DatedRequest) -> HttpResponse:
    context = {"title": _("Formulas and examples"), "shelves": _shelves(request.today)}
    return render(request, "products/public/index.html", context)


@published
def tariffs(request: DatedRequest) -> HttpResponse:
    today, shelves = request.today, _shelves(request.today)
    listed = [*shelves.get(VersionStatus.IN_FORCE, ()), *shelves.get(VersionStatus.UPCOMING, ())]
    listed.sort(key=lambda version: (not version.product.is_loan, version.product.name, version.effective_from))
    sheets = [(version, describe(version), _example(version)) for version in listed]
    context = {"title": _("Tariff sheet"), "sheets": sheets, "today": today, "itf_rate": itf_rate_on(today)}
    return render(request, "products/public/tariffs.html", context)


def _example(version: TariffVersion) -> Offer | None:
    if version.product.is_loan:
        with suppress(ValidationError):
            return typical_offer(version)
    return None


@published
def disclosure(request: DatedRequest, pk: int, edition: int = 1) -> HttpResponse:
    version = get_object_or_404(all_versions(), pk=pk, status=APPROVED)
    # A first render happens once. One that keeps failing must not be a way to keep the server busy.
    if version.rendering_failure and not _admitted(request, throttle.PDF_USES):
        return _too_many(request)
    if documents := documents_of(version):
        return edition_response(documents, edition)
    return _notice(request, _("This document is not available right now. Try again later, or ask at a branch."), 503)


def _about(request: DatedRequest, pk: int) -> dict[str, Any]:
    version = get_object_or_404(all_versions(), pk=pk, status=APPROVED)
    product, today = version.product, request.today
    return {
        "title": product.name,
        "version": version,
        "status": status_of(version, today).value,
        "current": product.version_on(today),
        "is_withdrawn": product.is_withdrawn(today),
    }


@published
def standing(request: DatedRequest, pk: int) -> HttpResponse:
    """Where a stored disclosure's QR code leads."""
    return render(request, "products/public/standing.html", _about(request, pk))


@published
@throttled
def disclosure_page(request: DatedRequest, pk: int) -> HttpResponse:
    about = _about(request, pk)
    with translation.override("es"):
        template, context = disclosure_parts(about["version"])
        return render(request, template, context | about | {"layout": "products/public/disclosure.html"})


@published
@vary_on_headers("HX-Request")
@throttled
def simulator(request: DatedRequest) -> HttpResponse:
    context = Simulation(request, PublicRequestForm, withdrawn=False).context() | {"title": _("Simulator")}
    template = "products/simulation.html" if request.headers.get("HX-Request") else "products/public/simulator.html"
    return render(request, template, context | {"public": True})


@published
def simulation_pdf(request: DatedRequest) -> HttpResponse:
    if not _admitted(request, throttle.PDF_USES):
        return _too_many(request)
    return Simulation(request, PublicRequestForm, withdrawn=False).pdf("products:public_simulator")


def _admitted(request: DatedRequest, uses: int = 1) -> bool:
    return throttle.admit(throttle.visitor_of(request), timezone.now(), uses)


def _too_many(request: DatedRequest) -> HttpResponse:
    return _notice(request, _("That is many requests in a short time. Wait a minute and try again."), 429)


def _notice(request: DatedRequest, text: str, status: int) -> HttpResponse:
    template = (
        "products/public/notice_text.html" if request.headers.get("HX-Request") else "products/public/notice.html"
    )
    response = render(request, template, {"title": _("Transparency"), "text": text}, status=status)
    response["Retry-After"] = "60"
    return response
