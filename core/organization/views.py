import base64

from django.db.models import Case, Count, Exists, OuterRef, Q, QuerySet, Value, When
from django.db.models.functions import Lower
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST
from django_otp.plugins.otp_totp.models import TOTPDevice

from core.access import StaffRequest, allow
from core.models import Branch, Controls, Institution, Role, Staff
from core.organization.branches import add_branch, update_branch
from core.organization.controls import NOTE_WORDING, update_controls
from core.organization.forms import BranchForm, ControlsForm, InstitutionForm, NewBranchForm, NewStaffForm, StaffForm
from core.organization.institution import SETTINGS, update_institution
from core.organization.staff import add_staff, update_staff
from core.organization.tables import BranchFilters, BranchTable, StaffFilters, StaffTable
from core.pages.forms import done, refusals_shown_on
from core.pages.listing import list_page
from core.signin import authenticators, lockout, passwords
from core.signin.forms import TemporaryPasswordForm
from core.trail import audit


def _staff_with_standing() -> QuerySet[Staff]:
    standing = Case(
        When(is_active=False, then=Value("inactive")),
        When(login__in=lockout.locked_usernames(timezone.now()), then=Value("locked")),
        default=Value("active"),
    )
    devices = TOTPDevice.objects.filter(user=OuterRef("pk"))
    rows = Staff.objects.people().select_related("branch").alias(login=Lower("username"))
    return rows.annotate(standing=standing, has_authenticator=Exists(devices))


@allow(Role.ADMINISTRATOR, Role.COMPLIANCE)
def staff_list(request: StaffRequest) -> HttpResponseBase:
    rows = _staff_with_standing().order_by("-is_active", "full_name")
    return list_page(request, _("Staff"), StaffTable, rows, StaffFilters, template="core/organization/staff_list.html")


@allow(Role.ADMINISTRATOR, Role.COMPLIANCE)
def staff_page(request: StaffRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(_staff_with_standing(), pk=pk)
    return render(request, "core/organization/staff.html", {"title": person.full_name, "person": person})


@allow(Role.ADMINISTRATOR)
@sensitive_post_parameters("password")
def staff_new(request: StaffRequest) -> HttpResponse:
    form = NewStaffForm(request.POST or None, initial={"branch": request.user.branch_id})
    if form.is_valid():
        with refusals_shown_on(form):
            person = add_staff(staff=request.user, **form.cleaned_data)
            return done(request, _("%(name)s can now sign in with the temporary password.") % {"name": person}, person)
    context = {"title": _("Add a staff member"), "form": form, "back_url": reverse("core:staff_list")}
    return render(request, "core/organization/staff_form.html", context)


@allow(Role.ADMINISTRATOR)
def staff_edit(request: StaffRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(Staff.objects.people(), pk=pk)
    initial = {field: person.serializable_value(field) for field in StaffForm.base_fields}
    form = StaffForm(request.POST or None, initial=initial)
    if form.is_valid():
        with refusals_shown_on(form):
            saved = update_staff(staff=request.user, person=person, **form.cleaned_data)
            next_page = "/" if saved == request.user and not saved.is_administrator else saved
            return done(request, _("The changes are saved."), next_page)
    context = {"title": _("Edit details"), "form": form, "person": person, "back_url": person.get_absolute_url()}
    return render(request, "core/organization/staff_form.html", context)


@allow(Role.ADMINISTRATOR)
@sensitive_post_parameters("password")
def staff_password(request: StaffRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(Staff.objects.people(), pk=pk)
    form = TemporaryPasswordForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            passwords.reset_password(staff=request.user, person=person, **form.cleaned_data)
            return done(request, _("%(name)s can now sign in with the temporary password.") % {"name": person}, person)
    context = {
        "title": _("Reset the password"),
        "intro": _("The current password stops working, and this person's open sessions end."),
        "form": form,
        "person": person,
        "back_url": person.get_absolute_url(),
    }
    return render(request, "core/organization/staff_form.html", context)


@allow(Role.ADMINISTRATOR)
@require_POST
def staff_unlock(request: StaffRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(Staff.objects.people(), pk=pk)
    lockout.unlock(staff=request.user, person=person)
    return done(request, _("%(name)s can try to sign in again.") % {"name": person}, person)


@allow(Role.ADMINISTRATOR)
def staff_authenticator(request: StaffRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(Staff.objects.people(), pk=pk)
    if request.method == "POST":
        authenticators.reset_authenticator(staff=request.user, person=person)
        return done(request, _("The authenticator is removed."), person)
    context = {
        "title": _("Remove the authenticator"),
        "intro": _("For a lost or replaced phone. This person will sign in with the password, and can set up another."),
        "submit_label": _("Remove the authenticator"),
        "danger": True,
        "person": person,
        "back_url": person.get_absolute_url(),
    }
    return render(request, "core/organization/staff_form.html", context)


@allow(Role.ADMINISTRATOR)
def branch_list(request: StaffRequest) -> HttpResponseBase:
    rows = Branch.objects.annotate(headcount=Count("staff", filter=Q(staff__is_active=True))).order_by("code")
    return list_page(
        request, _("Branches"), BranchTable, rows, BranchFilters, template="core/organization/branch_list.html"
    )


@allow(Role.ADMINISTRATOR)
def branch_new(request: StaffRequest) -> HttpResponse:
    form = NewBranchForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            branch = add_branch(staff=request.user, **form.cleaned_data)
            return done(request, _("Branch %(name)s is open.") % {"name": branch}, "core:branch_list")
    context = {"title": _("Add a branch"), "form": form, "back_url": reverse("core:branch_list")}
    return render(request, "core/form_page.html", context)


@allow(Role.ADMINISTRATOR)
def branch_edit(request: StaffRequest, pk: int) -> HttpResponse:
    branch = get_object_or_404(Branch, pk=pk)
    form = BranchForm(request.POST or None, initial=audit.values_of(branch, BranchForm.base_fields))
    if form.is_valid():
        with refusals_shown_on(form):
            update_branch(staff=request.user, branch=branch, **form.cleaned_data)
            return done(request, _("The changes are saved."), "core:branch_list")
    context = {"title": f"{branch.code} · {branch}", "form": form, "back_url": reverse("core:branch_list")}
    return render(request, "core/form_page.html", context)


@allow(Role.ADMINISTRATOR)
def institution(request: StaffRequest) -> HttpResponse:
    current = Institution.current()
    form = InstitutionForm(request.POST or None, request.FILES or None, initial=audit.values_of(current, SETTINGS))
    if form.is_valid():
        with refusals_shown_on(form):
            update_institution(staff=request.user, **form.changes)
            return done(request, _("The changes are saved."), "core:institution")
    if "logo" in request.FILES and "logo" not in form.errors:
        form.add_error("logo", _("Nothing was saved, so choose the logo again."))
    context = {"title": _("Institution"), "form": form, "logo": base64.b64encode(current.logo_png).decode()}
    return render(request, "core/organization/institution.html", context)


@allow(Role.ADMINISTRATOR)
def controls(request: StaffRequest) -> HttpResponse:
    """`?suggested` fills in Cuadra's defaults, for an institution that has them off."""
    current = Controls.current()
    shown = Controls(note_wording=current.note_wording) if "suggested" in request.GET else current
    initial = audit.values_of(shown, Controls.OFF) | {"note_wording": shown.note_wording or NOTE_WORDING}
    form = ControlsForm(request.POST or None, initial=initial)
    if form.is_valid():
        with refusals_shown_on(form):
            update_controls(staff=request.user, **form.cleaned_data)
            return done(request, _("The changes are saved."), "core:controls")
    is_any_off = any(getattr(shown, name) is off for name, off in Controls.OFF.items())
    return render(
        request, "core/organization/controls.html", {"title": _("Controls"), "form": form, "is_any_off": is_any_off}
    )
