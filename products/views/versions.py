"""A version's page, and the steps from draft to approval."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from core.access import EVERYONE, StaffRequest, allow
from core.models import Institution, Role
from core.pages.forms import done, refusals_as_messages, refusals_shown_on
from products.forms.setup import SendBackForm
from products.models import Product, TariffVersion
from products.tariffs import versions
from products.tariffs.library import is_keeper, versions_for
from products.tariffs.review import appraise, infringements
from products.tariffs.summary import compare, describe


@allow(*EVERYONE)
def version_page(request: StaffRequest, pk: int) -> HttpResponse:
    version = get_object_or_404(versions_for(request.user), pk=pk)
    appraisal = appraise(version, request.today)
    context = {
        "title": str(version),
        "version": version,
        "product": version.product,
        "appraisal": appraisal,
        "infringements": infringements(version) if version.is_approved and is_keeper(request.user) else [],
        "sections": describe(version),
        "comparison": compare(appraisal.replaced, version) if appraisal.replaced else None,
        "needs_another": versions.is_author(request.user, version) and Institution.current().needs_second_approver,
    }
    return render(request, "products/setup/version.html", context)


@allow(Role.ADMINISTRATOR)
@require_POST
def new_version(request: StaffRequest, pk: int) -> HttpResponse:
    product = get_object_or_404(Product, pk=pk)
    if draft := product.versions.filter(status=TariffVersion.Status.DRAFT).last():
        messages.info(request, _("This product already has a draft. Here it is."))
    else:
        draft = versions.start_version(staff=request.user, product=product, today=request.today)
    return redirect("products:edit_version", draft.pk)


@allow(Role.ADMINISTRATOR)
@require_POST
def copy_version(request: StaffRequest, pk: int) -> HttpResponse:
    source = get_object_or_404(TariffVersion, pk=pk)
    draft = versions.start_version(staff=request.user, product=source.product, today=request.today, source=source)
    return redirect("products:edit_version", draft.pk)


@allow(Role.ADMINISTRATOR)
@require_POST
def submit(request: StaffRequest, pk: int) -> HttpResponse:
    version = get_object_or_404(TariffVersion, pk=pk)
    with refusals_as_messages(request, _("It was not submitted.")):
        versions.submit(staff=request.user, version=version, today=request.today)
        messages.success(request, _("The version now awaits approval."))
    return redirect(version)


@allow(Role.ADMINISTRATOR)
@require_POST
def approve(request: StaffRequest, pk: int) -> HttpResponse:
    version = get_object_or_404(TariffVersion, pk=pk)
    with refusals_as_messages(request, _("It was not approved.")):
        versions.approve(
            staff=request.user, version=version, today=request.today, now=timezone.now(), seen=request.POST.get("seen")
        )
        messages.success(request, _("The version is approved, and its disclosure goes to the library."))
    return redirect(version)


@allow(Role.ADMINISTRATOR)
def send_back(request: StaffRequest, pk: int) -> HttpResponse:
    version = get_object_or_404(TariffVersion, pk=pk)
    form = SendBackForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            versions.send_back(staff=request.user, version=version, **form.cleaned_data)
            return done(request, _("The version is a draft again."), version)
    return step_page(request, version, _("Return to draft"), form=form)


@allow(Role.ADMINISTRATOR)
def discard(request: StaffRequest, pk: int) -> HttpResponse:
    version = get_object_or_404(TariffVersion, pk=pk)
    if request.method == "POST":
        with refusals_as_messages(request):
            versions.discard(staff=request.user, version=version)
            messages.success(request, _("The draft is discarded."))
        return redirect(version.product)
    intro = _("The draft is deleted. The audit trail keeps what it said.")
    return step_page(request, version, _("Discard the draft"), intro=intro, danger=True)


def step_page(request: StaffRequest, version: TariffVersion, title: str, **context: object) -> HttpResponse:
    about = {"version": version, "product": version.product, "back_url": version.get_absolute_url()}
    return render(request, "products/setup/form.html", {"title": title, "submit_label": title, **about, **context})
