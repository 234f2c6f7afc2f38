"""Find my conventions. Nothing is stored until a tariff is started."""

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from core.access import StaffRequest, allow
from core.models import Role
from core.pages.forms import done, refusals_shown_on
from products.forms.finding import FindingForm
from products.sheets.finding import start_tariff


@allow(Role.ADMINISTRATOR)
def find_conventions(request: StaffRequest) -> HttpResponse:
    form = FindingForm(request.POST or None)
    findings = form.findings()
    if finding := {str(at): each for at, each in enumerate(findings or ())}.get(request.POST.get("start", "")):
        with refusals_shown_on(form):
            named = {name: form.cleaned_data[name] for name in ("name", "credit_type")}
            draft = start_tariff(staff=request.user, today=request.today, finding=finding, **named)
            message = _(
                "The draft is ready. Add its limits and its rules for late payment, which a schedule does not show."
            )
            return done(request, message, "products:edit_version", draft.pk)
    context = {"title": _("Find my conventions"), "form": form, "findings": findings}
    return render(request, "products/sheet/finding.html", context)
