"""The simulator of term deposits, for staff and for the public."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.http import urlencode
from django.utils.translation import gettext as _
from django.views.decorators.vary import vary_on_headers

from core.access import EVERYONE, DatedRequest, StaffRequest, allow, offered_when
from core.money import format_amount
from core.pages.forms import refusals_shown_on
from deposits.forms import ProductChoiceForm, SimulationForm
from deposits.selectors import takes_deposits
from formulas.explain.deposits import interest_steps
from products.pricing.deposits import version_for
from products.views.public import published, throttled


def _starting_values(request: DatedRequest) -> dict[str, Any]:
    """Whatever the query leaves out comes from a typical operation."""
    products = list(ProductChoiceForm(today=request.today).products)
    if not products:
        return {}
    product = next((each for each in products if str(each.pk) == request.GET.get("product")), products[0])
    version = version_for(product, request.today)
    typical = version.typical_deposit
    return {
        "product": product.pk,
        "currency": typical.currency,
        "amount": format_amount(typical.amount),
        "days": typical.days,
        "payout": version.deposit.payouts[0],
        "opened_on": f"{request.today:%d/%m/%Y}",
    }


def _page(request: DatedRequest, base: str) -> HttpResponse:
    asked = _starting_values(request) | request.GET.dict()
    form = SimulationForm(asked, today=request.today)
    context: dict[str, Any] = {"title": _("Term deposit simulator"), "base": base, "form": form}
    if form.is_valid():
        with refusals_shown_on(form):
            terms = form.offer().terms
            context |= {"terms": terms, "currency": terms.currency, "steps": interest_steps(terms)}
            context["query"] = urlencode({name: asked[name] for name in form.fields if name in asked})
    is_partial = request.headers.get("HX-Request")
    return render(request, "deposits/simulation.html" if is_partial else "deposits/simulator.html", context)


@allow(*EVERYONE)
@offered_when(takes_deposits)
@vary_on_headers("HX-Request")
def for_staff(request: StaffRequest) -> HttpResponse:
    return _page(request, "base.html")


@offered_when(takes_deposits)
@published
@vary_on_headers("HX-Request")
@throttled
def for_the_public(request: DatedRequest) -> HttpResponse:
    return _page(request, "products/public/base.html")
