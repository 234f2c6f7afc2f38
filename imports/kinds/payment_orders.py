"""A batch of pensions or subsidies. An order is known by its issuer and reference."""

from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext as _, gettext_lazy

from imports.kinds.base import CURRENCY, ImportKind, ImportRun, refuse_repeats
from imports.kinds.codes import ids_by_code, only_id
from imports.kinds.payments import REFERENCE
from imports.kinds.savings import ACCOUNT_CODE
from imports.kinds.statuses import OF_PAYMENT_ORDERS
from imports.reading.columns import Holds, SheetColumn, about
from imports.reading.sheet import Sheet, SheetRow
from imports.reading.words import code_key
from ledger.models import Channel
from savings.models import SavingsAccount
from savings.services.payment_orders import ISSUER_LENGTH, Credit, credit_payment_orders, credit_problems, credited

COLUMNS = about(
    "orden pago abono",
    replace(ACCOUNT_CODE, note=gettext_lazy("The account's earlier code, or its number in Cuadra.")),
    SheetColumn(
        "issuer",
        gettext_lazy("Issuer"),
        headings="entidad emisora, ordenante, payer",
        vague="entidad, institucion, programa",
        required=True,
        longest=ISSUER_LENGTH,
        example="ONP",
    ),
    replace(
        REFERENCE,
        headings=f"{REFERENCE.headings}, numero orden, orden pago, numero orden pago, order number",
        required=True,
        note=gettext_lazy("The issuer's number for this order."),
    ),
    SheetColumn("amount", gettext_lazy("Amount"), Holds.AMOUNT, vague="abono, total", required=True, example="350.00"),
    SheetColumn(
        "date",
        gettext_lazy("Date"),
        Holds.DATE,
        "fecha abono, fecha pago, fecha valor, value date",
        vague="fecha, date",
        note=gettext_lazy("Without it, today."),
        heading_clue=r"\bfecha\b(?!.*nac)",
    ),
    replace(CURRENCY, in_template=False),
    OF_PAYMENT_ORDERS.column,
)


def _identity(row: SheetRow) -> str:
    return Credit(
        account=SavingsAccount(), amount=row["amount"], issuer=row["issuer"] or "", reference=row["reference"]
    ).identity


def tidy(sheet: Sheet) -> None:
    for row in sheet.rows:
        OF_PAYMENT_ORDERS.read(sheet, row)
        if not row["date"]:
            sheet.remark(_("Rows with no date are taken as of today."), row.number)
    refuse_repeats(sheet, "reference", _identity)


def _credits(sheet: Sheet, rows: Sequence[SheetRow], ids: dict[str, list[int]]) -> list[tuple[SheetRow, Credit]]:
    wanted = {row.number: only_id(sheet, row, ids, _("No account has this code.")) for row in rows if row["code"]}
    accounts, found = SavingsAccount.objects.in_bulk(filter(None, wanted.values())), []
    for row in rows:
        if account := accounts.get(wanted.get(row.number)):
            sheet.expect_currency(row, account.currency)
            if row.is_sound:
                details = {name: row[name] for name in ("amount", "issuer", "reference")}
                found.append((row, Credit(account=account, on=row["date"], **details)))
    return found


def load(run: ImportRun) -> None:
    sheet, ids = run.sheet, ids_by_code(SavingsAccount.objects.all(), "old_code", "number")
    named = (pk for row in sheet.rows for pk in ids.get(code_key(row["code"] or ""), []))
    # An account that pays into another is guarded by that one's lock.
    guards = dict(SavingsAccount.objects.exclude(linked=None).values_list("pk", "linked"))
    run.lock(SavingsAccount, (guards.get(pk) or pk for pk in named))
    for rows in run.chunks(sheet.rows):
        found = _credits(sheet, rows, ids)
        earlier = credited(credit for _row, credit in found)
        for row, credit in found:
            receipt = earlier.get(credit.identity)
            row.is_known = bool(
                receipt and (receipt.contract, receipt.amount) == (credit.account.number, credit.amount)
            )
        new = [(row, credit) for row, credit in found if not row.is_known]
        credits = [credit for _row, credit in new]
        for place, refusal in credit_problems(credits, run.today):
            with sheet.refusals_of(new[place][0], on="date", account="code"):
                raise refusal
        if run.may_write and credits:
            reason = _("Imported from a file")
            receipts = credit_payment_orders(order=run.order(channel=Channel.TRANSFER), credits=credits, reason=reason)
            run.made.receipts += [receipt.pk for receipt in receipts]


PAYMENT_ORDERS = ImportKind(
    name="payment_orders",
    label=gettext_lazy("Payment orders"),
    summary=gettext_lazy("Pensions and subsidies, to credit to savings accounts."),
    columns=COLUMNS,
    tidy=tidy,
    load=load,
)
