"""Check a sheet. Nothing is stored."""

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from core.access import StaffRequest, allow
from products.forms.sheet import SheetForm
from products.tariffs.library import KEEPERS


@allow(*KEEPERS)
def check_sheet(request: StaffRequest) -> HttpResponse:
    comparison = None
    if request.method == "POST" and "typical" not in request.POST:
        form = SheetForm(request.POST)
        comparison = form.comparison()
    else:
        form = SheetForm(initial=(request.POST or request.GET).dict())
        if version := form.versions.get(form.initial.get("version", "")):
            form.initial.update(form.typical_terms(version))
    context = {"title": _("Check a sheet"), "form": form, "comparison": comparison}
    return render(request, "products/sheet/page.html", context)
