from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _

from core.access import COUNTER, EVERYONE, StaffRequest, allow, within_branch
from core.documents.pdf import pdf_filename, render_pdf
from core.pages.forms import done, refusals_shown_on
from core.pages.listing import list_page
from core.trail import audit
from ledger.contracts import owner_of
from ledger.forms import CorrectionForm
from ledger.models import Receipt
from ledger.reversal import is_reversible, reverse_receipt
from ledger.selectors import earlier_with_its_reference, receipt_numbered
from ledger.tables import ReceiptFilter, ReceiptTable, listed_receipts


def _receipt(request: StaffRequest, number: str) -> Receipt:
    if (receipt := receipt_numbered.first(number)) is None:
        raise Http404
    audit.record_lookup(request.user, receipt, receipt.branch)
    return receipt


@allow(*EVERYONE)
def receipt_list(request: StaffRequest) -> HttpResponseBase:
    shown = listed_receipts().only(*ReceiptTable.base_columns, "staff__full_name", "reversal__number")
    rows = within_branch(shown, request.user)
    return list_page(request, _("Receipts"), ReceiptTable, rows, ReceiptFilter)


@allow(*EVERYONE)
def receipt_page(request: StaffRequest, number: str) -> HttpResponse:
    receipt = _receipt(request, number)
    owner = owner_of(receipt)
    context = {
        "receipt": receipt,
        "links": owner.receipt_links(receipt) if owner else [],
        "reversible": is_reversible(receipt) and not hasattr(receipt, "reversal"),
        "same_reference": earlier_with_its_reference(receipt),
    }
    return render(request, "ledger/receipt.html", context)


def receipt_response(receipt: Receipt) -> HttpResponse:
    # A group has no document, and each of its members signs for her own money.
    signers = receipt.kind == Receipt.Kind.DISBURSEMENT and not receipt.holder_document
    filename = pdf_filename("comprobante", receipt.number)
    return render_pdf("ledger/pdf/receipt.html", {"receipt": receipt, "signers": signers}, filename)


@allow(*EVERYONE)
def receipt_pdf(request: StaffRequest, number: str) -> HttpResponse:
    return receipt_response(_receipt(request, number))


@allow(*COUNTER)
def reverse_page(request: StaffRequest, number: str) -> HttpResponse:
    receipt = _receipt(request, number)
    form = CorrectionForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            reversal = reverse_receipt(order=form.order(request), receipt=receipt, reason=form.cleaned_data["reason"])
            return done(request, _("Receipt %(number)s was reversed.") % {"number": receipt.number}, reversal)
    return render(request, "ledger/reverse.html", {"receipt": receipt, "form": form})
