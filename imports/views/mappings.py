from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from core.access import StaffRequest, allow
from core.pages.forms import done, refusals_shown_on
from imports import tasks
from imports.forms.mapping import MappingForm
from imports.mappings import forget_mapping
from imports.models import Batch, SavedMapping, Upload
from imports.services import IMPORTERS
from imports.views.batches import find_batch


@allow(*IMPORTERS)
def say(request: StaffRequest, pk: int) -> HttpResponse:
    batch = find_batch(request, pk)
    if batch.status not in Batch.UNDECIDED or not Upload.objects.filter(batch=batch).exists():
        return redirect(batch)
    form = MappingForm(request.POST or None, batch)
    if form.is_valid():
        with refusals_shown_on(form):
            tasks.check_again(staff=request.user, batch=batch, said=form.said)
            return redirect(batch)
    return render(request, "imports/mapping.html", {"title": _("Say how to read it"), "batch": batch, "form": form})


@allow(*IMPORTERS)
@require_POST
def forget(request: StaffRequest, pk: int) -> HttpResponse:
    saved = get_object_or_404(SavedMapping, pk=pk)
    forget_mapping(request.user, saved)
    return done(request, _("The mapping «%(name)s» was deleted.") % {"name": saved.name}, "imports:list")
