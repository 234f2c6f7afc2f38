"""The tariff editor, beside a live sample."""

from datetime import date
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from core.access import StaffRequest, allow
from core.models import Role
from core.pages.forms import done
from products.forms.editor import VersionEditor
from products.kinds import kind_of
from products.models import TariffVersion
from products.tariffs import versions
from products.tariffs.library import KEEPERS
from products.tariffs.review import appraise


@allow(Role.ADMINISTRATOR)
def edit_version(request: StaffRequest, pk: int) -> HttpResponse:
    return _editor_page(request, pk, whole=True)


@allow(*KEEPERS)
def annotate(request: StaffRequest, pk: int) -> HttpResponse:
    return _editor_page(request, pk, whole=False)


def _editor_page(request: StaffRequest, pk: int, *, whole: bool) -> HttpResponse:
    """A post by htmx only redraws the sample."""
    version = get_object_or_404(TariffVersion.objects.select_related("product"), pk=pk)
    posted = request.method == "POST"
    if not posted and (version.is_approved or (whole and version.status != TariffVersion.Status.DRAFT)):
        messages.info(request, versions.why_closed(version))
        return redirect(version)
    editor = VersionEditor(version, request.POST if posted else None, whole=whole)
    edited = editor.edited() if posted else version
    if posted and edited and not request.htmx:
        with editor.refusals_shown():
            _save(request, editor, edited)
            return done(request, _("The changes are saved."), version)
    context = {
        "title": _("Edit the tariff") if whole else _("Notes and typical operation"),
        "version": version,
        "product": version.product,
        "editor": editor,
        "problems": editor.problems(),
        **(_sample(edited, request.today) if edited else {}),
    }
    return render(request, "products/editor/sample.html" if request.htmx else "products/editor/page.html", context)


def _save(request: StaffRequest, editor: VersionEditor, edited: TariffVersion) -> None:
    values = {"typical": edited.typical, "notes": edited.notes, "seen": editor.notes.cleaned_data["seen"] or None}
    if editor.whole:
        values |= {"effective_from": edited.effective_from, "conditions": edited.conditions}
    save: Any = versions.save_draft if editor.whole else versions.annotate
    save(staff=request.user, version=editor.version, **values)


def _sample(version: TariffVersion, today: date) -> dict[str, Any]:
    appraisal = appraise(version, today)
    return {"appraisal": appraisal, **(kind_of(version.product).sample(version) if appraisal.effects else {})}
