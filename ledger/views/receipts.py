from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from core.access import EVERYONE, StaffRequest, allow, within_branch
from core.documents.pdf import pdf_filename, render_pdf
from core.pages.forms import refusals_shown_on
from core.pages.listing import list_page
from core.roles import Role
from core.trail import audit
from ledger.forms import ReasonForm
from ledger.hooks import hooks
from ledger.models import Receipt
from ledger.reversal import reverse_receipt, reverser_of
from ledger.tables import ReceiptFilter, ReceiptTable


def listed_receipts() -> QuerySet[Receipt]:
    return Receipt.objects.select_related("staff", "reversal").defer("items", "notes").order_by("-pk")


def _receipt(request: StaffRequest, number: str) -> Receipt:
    related = Receipt.objects.select_related("branch", "staff", "reversal", "reverses", "subject_type")
    receipt = get_object_or_404(related, number=number)
    audit.record_lookup(request.user, receipt, receipt.branch)
    return receipt


@allow(*EVERYONE)
def receipt_list(request: StaffRequest) -> HttpResponseBase:
    rows = within_branch(listed_receipts(), request.user)
    return list_page(request, title=_("Receipts"), table=ReceiptTable, rows=rows, filters=ReceiptFilter)


@allow(*EVERYONE)
def receipt_page(request: StaffRequest, number: str) -> HttpResponse:
    receipt = _receipt(request, number)
    links = hooks.receipt_links.get(type(receipt.subject))  # type: ignore[arg-type]
    context = {
        "receipt": receipt,
        "links": links(receipt) if links else [],
        "reversible": reverser_of(receipt) and not hasattr(receipt, "reversal"),
    }
    return render(request, "ledger/receipt.html", context)


@allow(*EVERYONE)
def receipt_pdf(request: StaffRequest, number: str) -> HttpResponse:
    return render_pdf(
        "ledger/pdf/receipt.html", {"receipt": _receipt(request, number)}, pdf_filename("comprobante", number)
    )


@allow(Role.SUPERVISOR)
def reverse_page(request: StaffRequest, number: str) -> HttpResponse:
    receipt = _receipt(request, number)
    form = ReasonForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            order = form.order(request.user, timezone.localdate())
            reversal = reverse_receipt(order=order, receipt=receipt, reason=form.cleaned_data["reason"])
            messages.success(request, _("Receipt %(number)s was reversed.") % {"number": receipt.number})
            return redirect(reversal)
    return render(request, "ledger/reverse.html", {"receipt": receipt, "form": form})
