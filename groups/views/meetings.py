from collections.abc import Sequence
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from core.access import COUNTER, StaffRequest, allow
from core.pages.forms import refusals_shown_on
from core.refusals import problem_text
from formulas.money import add_up
from formulas.state import NOTHING
from groups.dues import dues_of, summed
from groups.forms.meeting import TYPED, MeetingForm
from groups.meetings import hold_meeting, revision_of, stage_takings
from groups.receipts import kind_of, total_of
from groups.schedules import group_options
from groups.views.lookup import disbursed_books, find_cycle
from ledger.models import Channel, Receipt
from loans.book import Change
from loans.receipts import LATE_PARTS
from loans.views.previews import as_first_shown, cash_preview


def _stage(form: MeetingForm) -> list[Change]:
    """Rows that can be read are checked even if others cannot, so that all the bad ones are marked at once."""
    if {"on", "intent", "reduce", "reason", "channel", "lump", "same"} <= form.cleaned_data.keys():
        with refusals_shown_on(form):
            try:
                channel = Channel(form.cleaned_data["channel"])
                return stage_takings(form.books, form.takings(), channel=channel, itf_rate=form.itf_rate).changes
            except ValidationError as refusal:
                if getattr(refusal, "code", None) != "empty":
                    raise
    return []


def _result(form: MeetingForm, change: Change) -> dict[str, Any]:
    assert change.turn is not None
    assert change.turn.outcome is not None
    outcome, movement = change.turn.outcome, change.movement
    asked = form.cleaned_row(change.book.loan.member_id)["amount"]
    return {
        "movement": movement,
        "outcome": outcome,
        "left": dues_of(change.book, movement.value_date, movement.itf_rate).due.total,
        "why_ordinary": outcome.note and problem_text(outcome.note),
        "not_taken": asked - movement.amount,
    }


def _rows(form: MeetingForm, changes: Sequence[Change]) -> list[dict[str, Any]]:
    results = {change.book: _result(form, change) for change in changes}
    dues = {each.loan.pk: each for each in form.dues}
    rows = []
    for book in form.books:
        row = form.row(book.loan.member)
        row |= {
            "key": str(book.loan.member_id),
            "loan": book.loan,
            "dues": dues.get(book.loan.pk),
            "result": results.get(book),
        }
        rows.append({**row, "typed": row["suggested"].data == TYPED, "refilled": book.loan.member_id in form.refilled})
    return rows


def _split(form: MeetingForm, changes: Sequence[Change]) -> dict[str, Any]:
    outcomes = [change.turn.outcome for change in changes if change.turn and change.turn.outcome]
    parts, total = sum((outcome.gross for outcome in outcomes), NOTHING), total_of(changes)
    figures = [
        *((label, getattr(parts, part)) for part, label in LATE_PARTS.items()),
        (_("Compensatory interest"), parts.interest),
        (_("Insurance and fees"), parts.charges),
        (_("Principal"), parts.principal),
        (_("Less: already paid ahead"), -add_up(outcome.reapplied.total for outcome in outcomes)),
        (_("Overpaid, held for the client"), add_up(outcome.excess for outcome in outcomes)),
        ("ITF", add_up(outcome.itf for outcome in outcomes)),
    ]
    split = {
        "kind": kind_of(changes).label,
        "payers": len(changes),
        "items": [{"label": label, "amount": amount} for label, amount in figures if amount],
        "total": total,
        "large_advance": any(outcome.large_advance for outcome in outcomes),
        "corrected": sum(len(change.corrected) for change in changes),
        "options": group_options(form.books, changes, form.cleaned_data["on"]),
    }
    return split | cash_preview(form, total)


def _preview(form: MeetingForm, today: date) -> dict[str, Any]:
    form.is_valid()
    preview: dict[str, Any] = {"seen": revision_of(form.books), "total": None}
    if on := form.cleaned_data.get("on"):
        preview |= {"on": on, "is_quote": on > today, "dues": summed(form.dues)}
    changes = _stage(form)
    if changes and not form.bad_rows:
        preview |= _split(form, changes)
    people = [(str(book.loan.member_id), book.loan.member.name) for book in form.books]
    return {**preview, "rows": _rows(form, changes), "people": people}


def _was_posted(request: StaffRequest) -> bool:
    return Receipt.objects.filter(key=request.POST.get("key", "").replace("\0", "")).exists()


@allow(*COUNTER)
def meeting(request: StaffRequest, number: str, pk: int) -> HttpResponse:
    """Every payment of a group comes through here. htmx asks for the preview alone."""
    cycle, today = find_cycle(number, pk), timezone.localdate()
    options: dict[str, Any] = {"staff": request.user, "books": disbursed_books(cycle)}
    is_sent = bool(request.POST) and not request.htmx
    data = request.POST or as_first_shown(MeetingForm(initial={"intent": request.GET.get("as", "")}, **options))
    # A form that is sent twice must reach the service unchanged, to be given the same receipt.
    form = MeetingForm(data, refill=not (is_sent and _was_posted(request)), **options)
    previewed = form
    if is_sent and form.is_valid():
        with refusals_shown_on(form):
            if form.refilled:
                raise ValidationError(_("Some amounts have just been filled in again. Check them, and confirm."))
            order, seen = form.order(request.user, today), form.cleaned_data["seen"]
            return redirect(hold_meeting(order=order, cycle=cycle, takings=form.takings(), seen=seen))
        # A refusal about the till or the reason must not take the figures off the page.
        previewed = MeetingForm(form.data, refill=False, **options)
    context = {"group": cycle.group, "cycle": cycle, "form": form, **_preview(previewed, today)}
    return render(request, "groups/meeting_live.html" if request.htmx else "groups/meeting.html", context)
