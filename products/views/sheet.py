"""Check a sheet. Nothing is stored."""

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from core.access import StaffRequest, allow
from products.forms.sheet import SavingsSheetForm, SheetForm
from products.tariffs.library import KEEPERS


@allow(*KEEPERS)
def check_sheet(request: StaffRequest) -> HttpResponse:
    return _page(request, SheetForm, "products/sheet/loan_fields.html")


@allow(*KEEPERS)
def check_savings_sheet(request: StaffRequest) -> HttpResponse:
    return _page(request, SavingsSheetForm, "products/sheet/savings_fields.html")


def _page(request: StaffRequest, form_class: type[SheetForm | SavingsSheetForm], fields: str) -> HttpResponse:
    comparison = None
    if request.method == "POST" and "typical" not in request.POST:
        form = form_class(request.POST)
        comparison = form.comparison()
    else:
        form = form_class(initial=(request.POST or request.GET).dict())
        if version := form.versions.get(form.initial.get("version", "")):
            form.initial.update(form.typical_terms(version))
    context = {"title": _("Check a sheet"), "form": form, "fields": fields, "comparison": comparison}
    return render(request, "products/sheet/page.html", context)
