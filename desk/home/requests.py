"""What waits for a supervisor's yes, and the answers that a person has had today."""

from collections.abc import Sequence
from datetime import date

from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext as _

from core.access import within_branch
from core.authorizations.services import waiting
from core.models import Authorization, Staff
from desk.home.worklists import MOST_COUNTED, WorkItem, Worklist, detail
from imports.kinds import KINDS
from imports.models import Batch

Status = Authorization.Status


def _worklist(title: str, requests: Sequence[Authorization]) -> Worklist:
    items = [
        WorkItem(str(each), each.get_absolute_url(), detail(each.staff, each.get_status_display(), each.answer))
        for each in requests
    ]
    return Worklist(title, "", items, len(items), url=reverse("core:authorizations"))


def to_grant(staff: Staff, today: date) -> Worklist:
    requests = within_branch(waiting(today), staff).exclude(staff=staff)
    return _worklist(_("Waiting for your authorization"), list(requests[:MOST_COUNTED]))


def own_requests(staff: Staff, today: date) -> Worklist:
    current = Q(pk__in=waiting(today)) | Q(day=today, status__in=[Status.GRANTED, Status.REFUSED])
    requests = Authorization.objects.filter(current, staff=staff).select_related("staff").order_by("-pk")
    return _worklist(_("Your requests"), list(requests[:MOST_COUNTED]))


def files_to_confirm(staff: Staff) -> Worklist:
    ready = within_branch(Batch.objects.filter(status=Batch.Status.READY), staff, "staff__branch")
    items = [
        WorkItem(each.filename, each.get_absolute_url(), detail(KINDS[each.kind].label, each.staff))
        for each in ready.select_related("staff").order_by("pk")[:MOST_COUNTED]
    ]
    return Worklist(_("Imports to confirm"), "", items, len(items), url=reverse("imports:list"))
