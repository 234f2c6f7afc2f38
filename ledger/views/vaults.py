from dataclasses import replace

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from core.access import EVERYONE, OVERSEERS, StaffRequest, allow, within_branch
from core.models import Branch, Role
from core.pages.forms import done, refusals_shown_on
from core.pages.listing import list_page
from ledger import vaults
from ledger.cash_forms import BankForm, CountForm
from ledger.cash_tables import LargeCashFilters, LargeCashTable, VaultTable
from ledger.models import LargeCash, VaultCount

COUNTS_SHOWN = 6


def _branch(request: StaffRequest, pk: int) -> Branch:
    return get_object_or_404(within_branch(Branch.objects.all(), request.user, "pk"), pk=pk)


@allow(*EVERYONE)
def vault_page(request: StaffRequest, pk: int) -> HttpResponseBase:
    """A sundry receipt leads here, so a teller is sent on to their own till."""
    if not set(OVERSEERS) & set(request.user.roles):
        return redirect("ledger:till" if request.user.is_teller else "desk:home")
    branch = _branch(request, pk)
    counts = VaultCount.objects.filter(branch=branch).select_related("staff").order_by("-counted_at", "currency")
    context = {
        "branch": branch,
        "branches": within_branch(Branch.objects.all(), request.user, "pk"),
        "held": vaults.vault_held(branch),
        "counts": counts[:COUNTS_SHOWN],
    }
    rows = vaults.vault_lines(branch).select_related("entry__receipt").order_by("-entry")
    title = _("Vault of %(branch)s") % {"branch": branch}
    return list_page(request, title, VaultTable, rows, template="ledger/vault.html", context=context)


@allow(Role.SUPERVISOR)
def count(request: StaffRequest, pk: int) -> HttpResponse:
    branch = _branch(request, pk)
    form = CountForm(request.POST or None, held=vaults.vault_held(branch))
    if request.htmx:
        return render(request, "ledger/count_sums.html", {"form": form})
    if form.is_valid():
        with refusals_shown_on(form):
            counts = vaults.count_vault(staff=request.user, branch=branch, now=timezone.now(), **form.asked())
            if any(each.difference and not each.is_first for each in counts):
                messages.warning(request, _("The count is recorded, with a difference."))
                return redirect(branch)
            return done(request, _("The count is recorded."), branch)
    context = {"title": _("Count the vault"), "about": branch, "form": form, "back_url": branch.get_absolute_url()}
    return render(request, "ledger/count.html", {**context, "submit_label": _("Record the count")})


@allow(Role.SUPERVISOR)
def bank(request: StaffRequest) -> HttpResponse:
    form = BankForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            order = replace(form.order(request), reference=form.cleaned_data["reference"])
            return redirect(vaults.move_bank_cash(order=order, **form.asked()))
    context = {"title": _("Move cash with the bank"), "form": form, "submit_label": _("Confirm")}
    return render(request, "core/form_page.html", {**context, "back_url": request.user.branch.get_absolute_url()})


@allow(Role.COMPLIANCE, Role.SUPERVISOR)
def large_cash(request: StaffRequest) -> HttpResponseBase:
    rows = LargeCash.objects.select_related("receipt__staff", "receipt__branch", "receipt__reversal").order_by("-pk")
    rows = within_branch(rows, request.user, "receipt__branch")
    return list_page(request, _("Large cash operations"), LargeCashTable, rows, LargeCashFilters)
