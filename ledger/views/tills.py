from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db.models import Case, OuterRef, Subquery, Sum, When
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from core.access import COUNTER, EVERYONE, OVERSEERS, StaffRequest, allow, within_branch
from core.documents.pdf import pdf_filename, render_pdf
from core.money import Currency
from core.pages.forms import done, refusals_shown_on
from core.pages.listing import list_page
from ledger import tills
from ledger.cash import cash_flows, cash_held, is_blind_to, open_till_of
from ledger.cash_forms import CashForm, CountForm, SundryForm, VaultForm
from ledger.counts import close_till, count_waiting, counts_sent_up
from ledger.denominations import tally
from ledger.models import JournalLine, Till
from ledger.sundry import post_sundry
from ledger.tables import TillFilter, TillReceiptFilter, TillReceiptTable, TillTable, listed_receipts


def _till(request: StaffRequest, pk: int) -> Till:
    """One's own till, or any in the branches that one oversees."""
    till = get_object_or_404(Till.objects.select_related("staff", "branch"), pk=pk)
    staff = request.user
    oversees = set(OVERSEERS) & set(staff.roles) and (staff.sees_all_branches or staff.branch_id == till.branch_id)
    if till.staff_id != staff.pk and not oversees:
        raise PermissionDenied(_("This is someone else's till."))
    return till


def _till_page(request: StaffRequest, till: Till) -> HttpResponseBase:
    stale = not till.closed_at and timezone.localdate(till.opened_at) < request.today
    context = {"till": till, "held": cash_held(till), "flows": cash_flows(till), "stale": stale}
    context |= {"is_blind": is_blind_to(request.user, till), "sent_up": counts_sent_up(till).last()}
    title, template = _("Till of %(name)s") % {"name": till.staff}, "ledger/till.html"
    return list_page(
        request,
        title,
        TillReceiptTable,
        listed_receipts().filter(till=till),
        TillReceiptFilter,
        template=template,
        context=context,
    )


@allow(*COUNTER)
def my_till(request: StaffRequest) -> HttpResponseBase:
    if till := open_till_of(request.user):
        return _till_page(request, till)
    form = CashForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            tills.open_till(staff=request.user, floats=form.amounts(), now=timezone.now())
            return done(request, _("Your till is open."), "ledger:till")
    context = {
        "title": _("Open my till"),
        "intro": _("Your till is closed. To take or pay cash, open it with the amounts that you get from the vault."),
        "form": form,
        "submit_label": _("Open the till"),
        "back_url": "/",
    }
    return render(request, "core/form_page.html", context)


@allow(*EVERYONE)
def till_detail(request: StaffRequest, pk: int) -> HttpResponseBase:
    return _till_page(request, _till(request, pk))


def _held_in(currency: str) -> Case:
    lines = JournalLine.objects.filter(till=OuterRef("pk"), entry__currency=currency)
    return Case(When(closed_at=None, then=Subquery(lines.values("till").annotate(held=Sum("amount")).values("held"))))


@allow(*OVERSEERS)
def till_list(request: StaffRequest) -> HttpResponseBase:
    rows = Till.objects.select_related("staff", "branch").prefetch_related("counts").order_by("-pk")
    rows = within_branch(rows, request.user).annotate(soles=_held_in(Currency.PEN), dollars=_held_in(Currency.USD))
    return list_page(request, _("Tills"), TillTable, rows, TillFilter, template="ledger/tills.html")


@allow(*COUNTER)
def vault(request: StaffRequest) -> HttpResponse:
    form = VaultForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            return redirect(tills.move_vault_cash(order=form.order(request), **form.asked()))
    context = {
        "title": _("Move cash with the vault"),
        "form": form,
        "submit_label": _("Confirm"),
        "back_url": reverse("ledger:till"),
    }
    return render(request, "core/form_page.html", context)


@allow(*COUNTER)
def close(request: StaffRequest, pk: int) -> HttpResponse:
    till = _till(request, pk)
    if till.closed_at:
        messages.info(request, _("This till is already closed."))
        return redirect(till)
    held = cash_held(till)
    form = CountForm(request.POST or None, held=held)
    if request.htmx:
        return render(request, "ledger/count_sums.html", {"form": form})
    if till.staff == request.user and (waiting := count_waiting(till)):
        text = _("Your first count is with a supervisor, so no other is taken. To correct it, ask for a recount.")
        messages.warning(request, text)
        return redirect(waiting)
    if form.is_valid():
        with refusals_shown_on(form):
            if waiting := close_till(staff=request.user, till=till, now=timezone.now(), **form.asked()):
                messages.warning(
                    request, _("The count differs from the books, so the till stays open for a supervisor.")
                )
                return redirect(waiting)
            if any(count.difference for count in till.counts.all()):
                messages.warning(request, _("The till is closed, with a difference."))
                return redirect(till)
            return done(request, _("The till is closed."), till)
    context = {"title": _("Cash count"), "about": till, "form": form, "back_url": till.get_absolute_url()}
    context |= {"held": None if is_blind_to(request.user, till) else held, "submit_label": _("Close the till")}
    return render(request, "ledger/count.html", context)


@allow(*EVERYONE)
def closing_sheet(request: StaffRequest, pk: int) -> HttpResponse:
    till = _till(request, pk)
    if not till.closed_at:
        return redirect(till)
    counts = [
        (count, tally(count.pieces)) for count in till.counts.order_by("currency") if count.expected or count.counted
    ]
    context = {"till": till, "counts": counts, "flows": cash_flows(till), "sent_up": counts_sent_up(till)}
    return render_pdf("ledger/pdf/closing.html", context, pdf_filename("cierre de caja", pk))


@allow(*COUNTER)
def sundry(request: StaffRequest) -> HttpResponse:
    form = SundryForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            return redirect(post_sundry(order=form.order(request), **form.asked()))
    context = {"title": _("Sundry income or expense"), "form": form, "submit_label": _("Confirm")}
    return render(request, "ledger/sundry.html", {**context, "back_url": reverse("ledger:till")})
