"""Authorizations: those that wait for a supervisor, and the answers that a person has had today."""

from collections.abc import Sequence
from datetime import date

from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext as _

from core.access import within_branch
from core.authorizations.services import waiting
from core.models import Authorization, Staff
from desk.home.worklists import MOST_COUNTED, WorkItem, Worklist, detail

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
