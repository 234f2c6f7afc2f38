from collections.abc import Sequence
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from core.access import COUNTER, StaffRequest, allow
from core.pages.forms import as_first_shown, refusals_shown_on
from groups.dues import summed
from groups.forms.meeting import TYPED, MeetingForm
from groups.previews import preview_meeting, preview_member
from groups.rows import row_field
from groups.services.meetings import hold_meeting, revision_of, stage_takings
from groups.services.saving import accounts_for, check_savings, collected
from groups.views.lookup import disbursed_drafts, find_cycle
from ledger.models import Channel, Receipt
from loans.booking.draft import Change


def _stage(form: MeetingForm) -> list[Change]:
    """Rows that can be read are checked even if others cannot, so that all the bad ones are marked at once."""
    if {"on", "intent", "reduce", "reason", "channel", "lump", "same"} <= form.cleaned_data.keys():
        with refusals_shown_on(form):
            loans = [draft.loan for draft in form.drafts]
            check_savings(loans, form.savings(), form.cleaned_data["on"], form.cleaned_data["channel"])
        with refusals_shown_on(form):
            try:
                channel = Channel(form.cleaned_data["channel"])
                return stage_takings(form.drafts, form.takings(), channel=channel, itf_rate=form.itf_rate).changes
            except ValidationError as refusal:
                if getattr(refusal, "code", None) != "empty":
                    raise
    return []


def _rows(form: MeetingForm, changes: Sequence[Change]) -> list[dict[str, Any]]:
    offered = {draft: form.cleaned_row(draft.loan.member_id)["amount"] for draft in form.drafts}
    results = {change.draft: preview_member(change, offered[change.draft]) for change in changes}
    dues = {each.loan.pk: each for each in form.dues}
    rows, accounts = [], accounts_for([draft.loan for draft in form.drafts])
    for draft in form.drafts:
        row = form.row(draft.loan.member)
        row |= {
            "key": str(draft.loan.member_id),
            "loan": draft.loan,
            "account": accounts.get(draft.loan.member_id),
            "dues": dues.get(draft.loan.pk),
            "result": results.get(draft),
        }
        rows.append({**row, "typed": row["suggested"].data == TYPED, "refilled": draft.loan.member_id in form.refilled})
    return rows


def _preview(form: MeetingForm, today: date) -> dict[str, Any]:
    form.is_valid()
    preview: dict[str, Any] = {"seen": revision_of(form.drafts), "total": None}
    if on := form.cleaned_data.get("on"):
        preview |= {"on": on, "is_quote": on > today, "dues": summed(form.dues)}
    changes = _stage(form)
    if changes and not form.bad_rows:
        saved = collected(form.savings(), form.currency, form.cleaned_data["channel"])
        together = preview_meeting(form.drafts, changes, saved)
        preview |= together._asdict() | form.cash_or_problem(together.total)
    people = [(str(draft.loan.member_id), draft.loan.member.name) for draft in form.drafts]
    rows = _rows(form, changes)
    return {**preview, "rows": rows, "people": people, "takes_savings": any(row["account"] for row in rows)}


def _was_posted(request: StaffRequest) -> bool:
    return Receipt.objects.filter(key=request.POST.get("key", "").replace("\0", "")).exists()


@allow(*COUNTER)
def meeting(request: StaffRequest, number: str, pk: int) -> HttpResponse:
    """Every payment of a group comes through here. htmx asks for the preview alone."""
    cycle, today = find_cycle(number, pk), request.today
    options: dict[str, Any] = {"staff": request.user, "drafts": disbursed_drafts(cycle)}
    is_sent = bool(request.POST) and not request.htmx
    initial = {"on": today, "intent": request.GET.get("as", "")}
    absent = cycle.attendance.filter(day=today, was_absent=True).values_list("member", flat=True)
    initial |= {row_field("absent", member_id): True for member_id in absent}
    data = request.POST or as_first_shown(MeetingForm(initial=initial, **options))
    # A form that is sent twice must reach the service unchanged, to be given the same receipt.
    form = MeetingForm(data, refill=not (is_sent and _was_posted(request)), **options)
    previewed = form
    if is_sent and form.is_valid():
        with refusals_shown_on(form):
            if form.refilled:
                raise ValidationError(_("Some amounts have just been filled in again. Check them, and confirm."))
            order, seen = form.order(request), form.cleaned_data["seen"]
            rest: dict[str, Any] = {"seen": seen, "savings": form.savings(), "absent": form.absent()}
            return redirect(hold_meeting(order=order, cycle=cycle, takings=form.takings(), **rest))
        # A refusal about the till or the reason must not take the figures off the page.
        previewed = MeetingForm(form.data, refill=False, **options)
    context = {"group": cycle.group, "cycle": cycle, "form": form, **_preview(previewed, today)}
    return render(request, "groups/meeting_live.html" if request.htmx else "groups/meeting.html", context)
