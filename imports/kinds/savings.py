"""Savings accounts, each with the balance that it had on a day. It earns interest here from that day."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _, gettext_lazy

from core.models import Branch
from imports.kinds.base import (
    BALANCE_DATE,
    BRANCH,
    CURRENCY,
    ImportKind,
    ImportRun,
    note_other_date,
    refuse_repeats,
    settle_currencies,
)
from imports.kinds.catalogues import Catalogue, branch_or_members, products_of
from imports.kinds.codes import ids_by_code
from imports.kinds.holders import HOLDER, find_holders, tidy_documents
from imports.kinds.loan_columns import PRODUCT
from imports.kinds.statuses import OF_ACCOUNTS, leave_out_ended
from imports.reading.columns import Holds, SheetColumn, about
from imports.reading.sheet import Filed, Sheet, SheetRow
from imports.reading.words import code_key
from products.models import Product
from savings.models import Movement, SavingsAccount
from savings.services.applications import Application, build_account, closes_a_month
from savings.services.opening import import_accounts

ACCOUNT_CODE = SheetColumn(
    "code",
    gettext_lazy("Account"),
    Holds.CODE,
    "numero cuenta, codigo cuenta, cuenta ahorros, account number, account code",
    vague="codigo, code",
    required=True,
    longest=40,
    example="C-0001",
    note=gettext_lazy("The account's code in the earlier system. It is kept, and can be searched."),
)
_PLANS = gettext_lazy("Only for a deposit or withdrawal plan.")
COLUMNS = about(
    "cuenta ahorro ahorros",
    ACCOUNT_CODE,
    *HOLDER,
    replace(PRODUCT, example="Ahorro Orden de Pago", meanings=partial(products_of, [Product.Kind.SAVINGS])),
    CURRENCY,
    SheetColumn(
        "amount",
        gettext_lazy("Balance"),
        Holds.AMOUNT,
        "saldo inicial, saldo actual, saldo apertura, saldo contable, opening balance, current balance",
        vague="monto, amount, saldo disponible",
        required=True,
        may_be_zero=True,
        example="1,250.00",
    ),
    replace(
        BALANCE_DATE,
        vague="fecha, date",
        note=gettext_lazy(
            "It earns from this day. A past month's last day is taken to hold that month's interest and fee. "
            "Without it, today."
        ),
    ),
    SheetColumn("itf_exempt", gettext_lazy("Exempt from the ITF"), Holds.YES_OR_NO, "exonerada itf, exonerado itf"),
    SheetColumn(
        "plan_amount",
        gettext_lazy("Monthly amount"),
        Holds.AMOUNT,
        "cuota mensual, deposito mensual, retiro mensual",
        note=_PLANS,
    ),
    SheetColumn("plan_day", gettext_lazy("Day of the month"), Holds.COUNT, "dia, dia pago, day", note=_PLANS),
    SheetColumn(
        "plan_months", gettext_lazy("Term in months"), Holds.COUNT, "plazo, plazo meses, meses, term", note=_PLANS
    ),
    SheetColumn(
        "plan_starts_on",
        gettext_lazy("Start of the plan"),
        Holds.DATE,
        "fecha apertura, fecha inicio, opening date, opened on",
        note=_PLANS,
    ),
    SheetColumn(
        "linked",
        gettext_lazy("Linked account"),
        Holds.CODE,
        "cuenta vinculada, cuenta abono",
        note=gettext_lazy("The code of the account that receives a withdrawal plan's payments."),
    ),
    replace(BRANCH, in_template=False),
    OF_ACCOUNTS.column,
)
_AS_WRITTEN = ("currency", "amount", "plan_amount", "plan_day", "plan_months", "plan_starts_on")


def tidy(sheet: Sheet) -> None:
    leave_out_ended(sheet, OF_ACCOUNTS, "amount")
    for row in sheet.rows:
        if not row["date"]:
            sheet.remark(_("Rows with no date are taken as of today."), row.number)
    tidy_documents(sheet)
    refuse_repeats(sheet, "code", lambda row: code_key(row["code"]))
    settle_currencies(sheet)


class _Loader:
    def __init__(self, run: ImportRun) -> None:
        self.run, self.sheet = run, run.sheet
        self.products = Catalogue(Product.objects.filter(kind=Product.Kind.SAVINGS).prefetch_related("versions"))
        self.branches = Catalogue(Branch.objects.filter(is_active=True))
        self.ids = ids_by_code(SavingsAccount.objects.exclude(old_code=""), "old_code")
        # The accounts that others pay into. In a check, those that the file itself opens are never saved.
        wanted = {code_key(row["linked"]) for row in self.sheet.rows if row["linked"]}
        self.linked: dict[str, SavingsAccount | None] = dict.fromkeys(wanted)
        ids = ids_by_code(SavingsAccount.objects.all(), "old_code", "number") if wanted else {}
        existing = SavingsAccount.objects.in_bulk([ids[key][0] for key in wanted & ids.keys()])
        self.linked.update({key: existing[ids[key][0]] for key in wanted & ids.keys()})

    def _applications(self, rows: Sequence[SheetRow]) -> list[tuple[SheetRow, Application]]:
        holders, found = find_holders(self.sheet, rows), []
        for row in rows:
            if (product := self.products.find(self.sheet, row, "product")) and row.is_sound:
                branch = branch_or_members(self.branches, self.sheet, row, holders[row.number])
                row.filed = Filed(branch.name, product.name, row["amount"])
                application = Application(
                    member=holders[row.number],
                    branch=branch,
                    product=product,
                    on=row["date"] or self.run.today,
                    old_code=row["code"],
                    itf_exempt=bool(row["itf_exempt"]),
                    linked=self.linked.get(code_key(row["linked"] or "")),
                    **{name: row[name] for name in _AS_WRITTEN},
                )
                found.append((row, application))
        return found

    def _mark_known(self, found: Sequence[tuple[SheetRow, Application]]) -> None:
        ids = {row.number: self.ids[key][0] for row, _each in found if (key := code_key(row["code"])) in self.ids}
        accounts = SavingsAccount.objects.in_bulk(ids.values())
        openings = Movement.objects.filter(account__in=list(accounts), kind=Movement.Kind.OPENING)
        opened_with = dict(openings.values_list("account_id", "amount"))
        for row, asked in found:
            if account := accounts.get(ids.get(row.number)):
                row.is_known = True
                held = (account.member_id, account.product_id, account.currency, opened_with.get(account.pk, 0))
                if held != (asked.member.pk, asked.product.pk, asked.currency, asked.amount):
                    cause = _("Account %(number)s already has this code, with another holder, product or balance.")
                    self.sheet.refuse(row, "code", cause % {"number": account.number})
                note_other_date(self.sheet, row, account.opened_on)

    def _build(self, row: SheetRow, application: Application) -> SavingsAccount | None:
        with self.sheet.refusals_of(row, on="date", old_code="code"):
            if closes_a_month(application.on, self.run.today):
                self.sheet.remark(_("A month-end balance earns from the next day, and bears no fee for that month."))
            if row["linked"] and application.linked is None:
                raise ValidationError({"linked": _("No account has this code.")})
            return build_account(application, self.run.today, historic=True)
        return None

    def load(self, rows: Sequence[SheetRow]) -> None:
        found = self._applications(rows)
        self._mark_known(found)
        new = [(row, application) for row, application in found if not row.is_known]
        accounts = [account for row, application in new if (account := self._build(row, application))]
        if self.run.may_write and new:
            accounts = import_accounts(order=self.run.order(), applications=[application for _row, application in new])
            self.run.made.records += [account.pk for account in accounts]
        self.linked.update({key: each for each in accounts if (key := code_key(each.old_code)) in self.linked})


def load(run: ImportRun) -> None:
    loader = _Loader(run)
    for rows in run.chunks(run.sheet.rows):
        loader.load([row for row in rows if not row["linked"]])
    for rows in run.chunks([row for row in run.sheet.rows if row["linked"]]):
        loader.load(rows)


SAVINGS = ImportKind(
    name="savings",
    label=gettext_lazy("Savings accounts"),
    summary=gettext_lazy("Each with its opening balance, and its plan if it has one."),
    columns=COLUMNS,
    tidy=tidy,
    load=load,
)
