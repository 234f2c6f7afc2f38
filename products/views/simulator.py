"""The simulator, for staff and for the public."""

from datetime import date
from typing import Any

from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.vary import vary_on_headers

from core.access import EVERYONE, DatedRequest, StaffRequest, allow
from core.documents.pdf import pdf_filename, render_pdf
from core.money import format_amount
from products.conditions import VEHICLE_FIELDS
from products.forms.fields import PlanField
from products.forms.loan_request import LoanRequestForm
from products.models import Product


class Simulation:
    """A query string as a form and its offer. Whatever the query leaves out comes from a typical operation."""

    def __init__(self, request: DatedRequest, form_class: type[LoanRequestForm], *, withdrawn: bool) -> None:
        self.query = QueryDict(mutable=True)
        today = request.today
        kinds = (Product.Kind.LOAN, Product.Kind.GROUP)
        self.form = form_class(self.query, today=today, kinds=kinds, withdrawn=withdrawn)
        for name, value in (self._starting_values(request.GET, today) | request.GET.dict()).items():
            if name in self.form.fields or name == "member":
                self.query[name] = str(value)
        self.offer = self.form.offer()

    def _starting_values(self, asked: QueryDict, today: date) -> dict[str, Any]:
        listed = self.form.products
        individual_first = sorted(self.form.on_sale or listed.values(), key=lambda product: product.is_group)
        product = listed.get(asked.get("product", "")) or next(iter(individual_first), None)
        if product is None:
            return {}
        typical = (product.version_on(today) or product.approved_versions()[0]).typical_loan
        example_dates = product not in self.form.on_sale and "disbursed_on" not in asked
        return {
            "product": product.pk,
            "amount": format_amount(typical.amount),
            "currency": typical.currency,
            "installments": typical.installments,
            "disbursed_on": typical.disbursed_on if example_dates else today,
            "first_due_on": (example_dates and typical.first_due_on) or "",
            "insurance_consent": "yes",
            # Only at first: a plan that has been emptied must stay empty.
            "plan": ""
            if "amount" in asked
            else PlanField().prepare_value(typical.plan_from(typical.disbursed_on if example_dates else today)),
            **{name: value for name in VEHICLE_FIELDS if (value := getattr(typical, name))},
        }

    def context(self) -> dict[str, Any]:
        return {"form": self.form, "offer": self.offer, "query": self.query.urlencode()}

    def pdf(self, simulator_route: str) -> HttpResponse:
        if self.offer is None:
            return redirect(f"{reverse(simulator_route)}?{self.query.urlencode()}")
        filename = pdf_filename("simulacion", self.offer.version.product.code, self.offer.terms.disbursed_on)
        return render_pdf("products/pdf/simulation.html", {"offer": self.offer, "today": self.form.today}, filename)


@allow(*EVERYONE)
@vary_on_headers("HX-Request")
def simulator(request: StaffRequest) -> HttpResponse:
    context = Simulation(request, LoanRequestForm, withdrawn=True).context() | {"title": _("Simulator")}
    return render(request, "products/simulation.html" if request.htmx else "products/simulator.html", context)


@allow(*EVERYONE)
def simulation_pdf(request: StaffRequest) -> HttpResponse:
    return Simulation(request, LoanRequestForm, withdrawn=True).pdf("products:simulator")
