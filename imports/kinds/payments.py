"""Loan payments: history from the earlier system, or what the bank or an employer has collected."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import astuple, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.utils import timezone
from django.utils.translation import gettext as _, gettext_lazy

from core.typed.text import fold
from formulas.events import Intent, Reduction
from imports.kinds.base import CHUNK, CURRENCY, KEY_PREFIX, UNDO_KEY_PREFIX, ImportKind, ImportRun, refuse_future
from imports.kinds.codes import ids_by_code, only_id
from imports.kinds.holders import DOCUMENT_NUMBER, DOCUMENT_TYPE, find_holders, tidy_documents
from imports.kinds.loan_columns import LOAN_CODE
from imports.kinds.statuses import OF_PAYMENTS, keep_money_received
from imports.reading.columns import Holds, SheetColumn, about
from imports.reading.sheet import Sheet, SheetRow
from imports.reading.words import code_key
from ledger.models import Channel
from ledger.orders import Order
from loans.booking.draft import Change, LoanDraft, load_histories, lock_loans, with_parties
from loans.booking.save import post_changes
from loans.models import Loan, Movement
from loans.services.payments import Tender, stage_payment
from products.pricing.taxes import ItfRates

REFERENCE = SheetColumn(
    "reference",
    gettext_lazy("Reference"),
    Holds.CODE,
    "ref, numero referencia, referencia bancaria, reference number, bank reference, payment reference",
    vague="operacion, numero operacion, codigo operacion, numero op, voucher, numero voucher, comprobante,"
    "numero comprobante, recibo, numero recibo, receipt, receipt number, operation number, transaction id",
    longest=60,
    example="OP-1001",
    note=gettext_lazy("The bank's or the payroll's number. History can do without it."),
)
_CHOICE_NAMES = {
    "advance": gettext_lazy("Advance of instalments"),
    "term": gettext_lazy("Shorten the term"),
    "installment": gettext_lazy("Lower the instalment"),
}
COLUMNS = about(
    "pago abono cobro descuento payment",
    replace(LOAN_CODE, required=False, note=gettext_lazy("The loan's earlier code, or its number in Cuadra.")),
    SheetColumn(
        "date",
        gettext_lazy("Date"),
        Holds.DATE,
        "fecha pago, fecha valor, fecha abono, fecha cobro, fecha descuento, fecha deposito, payment date, value date,"
        "paid on, date paid",
        vague="fecha, date, fecha operacion, transaction date",
        required=True,
        example="15/03/2014",
    ),
    SheetColumn(
        "amount",
        gettext_lazy("Amount"),
        Holds.AMOUNT,
        "monto pagado, monto pago, total pagado, monto cobrado, monto descontado, monto abonado, amount paid,"
        "payment amount",
        vague="monto, amount, pago, abono, payment, total, monto total",
        required=True,
        example="515.13",
        note=gettext_lazy("All that was paid on the loan, without the ITF."),
    ),
    REFERENCE,
    replace(CURRENCY, in_template=False),
    replace(DOCUMENT_TYPE, in_template=False),
    replace(
        DOCUMENT_NUMBER,
        required=False,
        example="",
        note=gettext_lazy("In place of the code, for a member with only one live loan."),
    ),
    SheetColumn(
        "choice",
        gettext_lazy("Client's choice"),
        headings="eleccion, opcion prepago, prepayment choice",
        in_words=_CHOICE_NAMES.__getitem__,
        note=gettext_lazy(
            "For a large payment: advance, shorter term or lower instalment. Without it, the usual rule."
        ),
    ),
    OF_PAYMENTS.column,
)
_CHOICE_WORDS = {"advance": ("adelanto", "advance"), "term": ("plazo", "term"), "installment": ("cuota", "instal")}


class KnownPayment(NamedTuple):
    """A payment that a loan already has."""

    on: date
    amount: Decimal
    reference: str
    came_in_a_file: bool


def tidy(sheet: Sheet) -> None:
    if not sheet.has("code") and not sheet.has("document_number"):
        sheet.refuse_missing_column("code")
    has_itf = any(re.search(r"\bitf\b", fold(each.text)) for each in sheet.headings if not each.column)
    if has_itf and "total" in fold(sheet.heading_of("amount")) and not sheet.was_said("amount"):
        sheet.refuse_file(
            _("This may include the ITF. Say which column has the amount without it."), sheet.heading_of("amount")
        )
    keep_money_received(sheet, OF_PAYMENTS)
    tidy_documents(sheet, [row for row in sheet.rows if not row["code"] and row["document_number"]])
    for row in sheet.rows:
        if not row["code"] and not row["document_number"] and "document_number" not in row.refused:
            sheet.refuse(row, "code" if sheet.has("code") else "document_number", _("It cannot be empty."))
        if written := fold(row["choice"] or ""):
            choice = next((name for name, words in _CHOICE_WORDS.items() if any(w in written for w in words)), None)
            if choice is None:
                sheet.refuse(row, "choice", _("Write advance, shorter term or lower instalment."))
            row.values["choice"] = choice


def _loans_of_holders(run: ImportRun, rows: Sequence[SheetRow]) -> Iterator[tuple[SheetRow, int]]:
    holders = find_holders(run.sheet, rows)
    loans = defaultdict(list)
    disbursed = Loan.objects.filter(member__in=holders.values(), last_moved_on__isnull=False)
    for member_id, pk, start, end in disbursed.values_list("member_id", "pk", "disbursed_on", "closed_on"):
        loans[member_id].append((pk, start, end))
    for row in rows:
        if row.number in holders and row["date"]:
            day = row["date"]
            live = [pk for pk, start, end in loans[holders[row.number].pk] if start <= day <= (end or date.max)]
            if len(live) == 1:
                yield row, live[0]
            else:
                cause = _("Live loans of this member on that day: %(count)s. Give the loan's code.")
                run.sheet.refuse(row, "document_number", cause % {"count": len(live)})


def _rows_by_loan(run: ImportRun) -> dict[int, list[SheetRow]]:
    ids, by_loan = ids_by_code(Loan.objects.all(), "legacy_code", "number"), defaultdict(list)
    missing = _("No loan has this code. Import the loans first.")
    for row in run.sheet.rows:
        refuse_future(run, row, "date")
        if run.channel == Channel.TRANSFER and not row["reference"]:
            run.sheet.refuse(row, "reference", _("Give the transfer's reference."))
        if row["code"] and (loan_id := only_id(run.sheet, row, ids, missing)):
            by_loan[loan_id].append(row)
    for rows in run.chunks([row for row in run.sheet.rows if not row["code"]]):
        for row, loan_id in _loans_of_holders(run, rows):
            by_loan[loan_id].append(row)
    return by_loan


def _posted_payments(loan_ids: Sequence[int]) -> dict[int, list[KnownPayment]]:
    """Reversed ones too: sending a file again must not bring back what a supervisor took out.

    Not those of an import that was undone: its file is meant to come again.
    """
    found = defaultdict(list)
    payments = Movement.objects.filter(loan__in=loan_ids, kind=Movement.Kind.PAYMENT)
    payments = payments.exclude(reversed_by__key__startswith=UNDO_KEY_PREFIX)
    columns = ("loan_id", "value_date", "amount", "receipt__reference", "receipt__key", "reversed_by_id")
    for loan_id, on, amount, reference, key, reversal in payments.values_list(*columns):
        if key.startswith(KEY_PREFIX) or not reversal:
            found[loan_id].append(KnownPayment(on, amount, code_key(reference), key.startswith(KEY_PREFIX)))
    return found


def _mark_known(sheet: Sheet, rows: Sequence[SheetRow], posted: list[KnownPayment]) -> None:
    """Each posted payment answers for one row, so two equal rows are two payments, and stay two when sent again."""
    by_day = defaultdict(list)
    for payment in posted:
        by_day[payment.on].append(payment)

    def same_reference(payment: KnownPayment, reference: str) -> bool:
        return bool(reference) and payment.reference == reference

    def one_has_no_reference(payment: KnownPayment, reference: str) -> bool:
        return payment.came_in_a_file and not (reference and payment.reference)

    for matches in (same_reference, one_has_no_reference):
        for row in rows:
            reference, that_day = code_key(row["reference"] or ""), by_day[row["date"]]
            twin = next((each for each in that_day if each.amount == row["amount"] and matches(each, reference)), None)
            if twin and not row.is_known:
                that_day.remove(twin)
                row.is_known = True
    for row in rows:
        if not row.is_known and by_day[row["date"]]:
            sheet.remark(_("The loan already has another payment on that day. Check that this one is new."), row.number)


def _stage(run: ImportRun, draft: LoanDraft, row: SheetRow, itf_rates: ItfRates) -> tuple[Order, Change] | None:
    choice = row["choice"] or ""
    tender = Tender(
        on=row["date"],
        amount=row["amount"],
        intent="" if not choice else Intent.ADVANCE if choice == Intent.ADVANCE else Intent.PREPAYMENT,
        reduce=Reduction(choice) if choice in list(Reduction) else "",
    )
    with run.sheet.refusals_of(row, on="date", intent="choice"):
        change = stage_payment(draft, tender, channel=run.channel, itf_rate=itf_rates.on(tender.on))
        if (
            change.movement.excess
            and run.channel == Channel.OPENING
            and tender.on >= timezone.localdate(draft.loan.applied_at)
        ):
            cause = _("This overpays the loan after it came into Cuadra, so it is not history. Import it as new money.")
            run.sheet.refuse(row, "amount", cause)
        elif change.movement.excess:
            run.sheet.remark(_("A payment is more than the loan owed. The excess is held for the client."), row.number)
        order = run.order(channel=run.channel, reference=row["reference"] or "")
        return order.asking("loan payment", draft.loan.pk, *astuple(tender)), change
    return None


def _drafts(run: ImportRun, loan_ids: Sequence[int]) -> dict[int, LoanDraft]:
    if run.writes:
        drafts = lock_loans(loan_ids)
    else:
        drafts = {loan.pk: LoanDraft(loan) for loan in with_parties(Loan.objects.filter(pk__in=loan_ids))}
    load_histories(drafts.values())
    return drafts


def _check_holder(sheet: Sheet, row: SheetRow, loan: Loan) -> None:
    """Loosely, since a RUC holds a DNI and Excel drops zeros."""
    given, own = (
        re.sub(r"\D", "", text).lstrip("0") for text in (row["document_number"] or "", loan.member.document_number)
    )
    if given not in own and own not in given:
        sheet.refuse(row, "document_number", _("Loan %(number)s belongs to someone else.") % {"number": loan.number})


def _why_no_history(loan: Loan) -> str:
    cause = ""
    if loan.moved_in_on:
        cause = _(
            "Loan %(number)s came in with its balance, which already counts its history. Import this as new money."
        )
    elif not loan.legacy_code:
        cause = _("Loan %(number)s was made in Cuadra, so it has no history. Import this as new money.")
    return cause and cause % {"number": loan.number}


def load(run: ImportRun) -> None:
    if run.channel == Channel.TRANSFER and not run.staff.is_supervisor:
        run.sheet.refuse_file(_("Only a supervisor can import money that has come through the bank."))
    by_loan, itf_rates = _rows_by_loan(run), ItfRates()
    run.lock(Loan, by_loan)
    # A loan may bring years of payments, so fewer loans go in a chunk.
    size = max(1, CHUNK * len(by_loan) // max(len(run.sheet.rows) // 4, len(by_loan), 1))
    for loan_ids in run.chunks(sorted(by_loan), size):
        drafts, posted = _drafts(run, loan_ids), _posted_payments(loan_ids)
        changes: list[tuple[Order, Change]] = []
        for loan_id in loan_ids:
            draft = drafts[loan_id]
            for row in by_loan[loan_id]:
                run.sheet.expect_currency(row, draft.loan.currency)
                _check_holder(run.sheet, row, draft.loan)
                if run.channel == Channel.OPENING and (cause := _why_no_history(draft.loan)):
                    run.sheet.refuse(row, "code" if row["code"] else "document_number", cause)
            rows = sorted((row for row in by_loan[loan_id] if row.is_sound), key=lambda row: (row["date"], row.number))
            _mark_known(run.sheet, rows, posted[loan_id])
            changes += filter(None, (_stage(run, draft, row, itf_rates) for row in rows if not row.is_known))
        if run.may_write and changes:
            run.made.receipts += [receipt.pk for receipt in post_changes(changes)]


PAYMENTS = ImportKind(
    name="payments",
    label=gettext_lazy("Loan payments"),
    summary=gettext_lazy("What each loan has been paid so far; later, the bank's collections and payroll deductions."),
    columns=COLUMNS,
    tidy=tidy,
    load=load,
)
