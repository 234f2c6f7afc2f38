"""What an imported loan really owes, typed as a row of live loans would give it."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext, gettext_lazy as _

from core.typed.fields import AmountField, DateField, RateField
from formulas.limits import MAX_INSTALLMENTS
from formulas.money import ZERO
from formulas.moving_in import GivenDebt
from formulas.terms import LateCharges
from imports.kinds.live_columns import SCHEDULE_COLUMNS
from imports.kinds.schedules import charge_codes, given_row, tidy_schedules, unpaid_rows
from imports.reading import workbook
from imports.reading.reader import Reading, read_table
from imports.reading.sheet import Sheet, SheetRow
from imports.reading.words import code_key
from ledger.forms import OrderForm
from loans.booking.replay import Standing
from loans.models import Loan
from loans.services.moving_in import origin_on
from products.forms.fields import CountField

_LEVEL = ("level", "installments", "first_due_on")
_PASTED_COLUMNS = [replace(column, required=False) if column.name == "code" else column for column in SCHEDULE_COLUMNS]
_ERRORS_SHOWN = 5


class RestatementForm(OrderForm):
    """Its fields have the engine's names, so that a refusal finds its field."""

    balance = AmountField(label=_("Principal balance"), allow_zero=True, help_text=_("Zero if it has been repaid."))
    level = AmountField(label=_("Instalment"), required=False, help_text=_("With insurance, and without the ITF."))
    installments = CountField(label=_("Instalments left"), most=MAX_INSTALLMENTS, required=False)
    first_due_on = DateField(label=_("Next due date"), required=False, help_text=_("The oldest that is unpaid."))
    tea = RateField(label="TEA", required=False, help_text=_("Empty: it does not change."))
    tem = RateField(label="TEM", required=False, help_text=_("In place of the TEA."))
    moratory = AmountField(
        label=_("Late charges owed today"),
        allow_zero=True,
        required=False,
        help_text=_("Empty: they are worked out from the due dates."),
    )
    rows = forms.CharField(
        label=_("Unpaid instalments"),
        help_text=_("Paste them with their headings: Vencimiento, Capital, Interés, and Desgravamen if there is one."),
        max_length=100_000,
        required=False,
        widget=forms.Textarea({"rows": 5, "wrap": "off"}),
    )
    reason = forms.CharField(label=_("Reason"), max_length=300, widget=forms.Textarea({"rows": 2}))
    seen = forms.IntegerField(required=False, widget=forms.HiddenInput)

    def __init__(self, data: Any, loan: Loan, today: date, *, is_preview: bool = False, **kwargs: Any) -> None:
        super().__init__(data, **kwargs)
        self.loan, self.today, self._rows = loan, today, list[SheetRow]()
        for field in self.fields.values():
            if isinstance(field, AmountField):
                field.currency = loan.currency
        self.fields["balance"].widget.attrs["autofocus"] = True
        if is_preview:
            del self.fields["reason"]

    def _read_rows(self, text: str, balance: Decimal) -> None:
        sheet = Sheet(_PASTED_COLUMNS)
        if grids := workbook.open_grids(sheet, text.encode()):
            read_table(sheet, grids, Reading(today=self.today))
        tidy_schedules(sheet, {code_key(self.loan.legacy_code)})
        if sheet.rows and not sheet.problems:
            self._rows = unpaid_rows(sheet, sheet.rows, balance)
        if problems := [str(each) for each in sheet.sorted_problems[:_ERRORS_SHOWN]] or (
            [] if self._rows else sheet.notices
        ):
            self.add_error("rows", ValidationError(problems))

    def clean(self) -> None:
        typed = self.cleaned_data
        if typed.get("tea") is not None and typed.get("tem") is not None:
            self.add_error("tem", gettext("Give the TEA or the TEM, not both."))
        if typed.get("balance") and typed.get("rows"):
            self._read_rows(typed["rows"], typed["balance"])
        elif typed.get("balance"):
            for name in _LEVEL:
                if name not in self.errors and not typed[name]:
                    self.add_error(name, ValidationError(self.fields[name].error_messages["required"], code="required"))

    def asked(self) -> dict[str, Any]:
        """The debt and the rate, as the service takes them."""
        typed, loan = self.cleaned_data, self.loan
        late = () if typed["moratory"] is None else (LateCharges(typed["moratory"], ZERO),)
        frequency = Standing.stored_in(loan).state.terms.tariff.frequency
        codes = charge_codes(loan.version.loan.charges_for(loan.currency, frequency))
        debt = GivenDebt(balance=typed["balance"], origin=origin_on(loan, self.today, late))
        if self._rows:
            debt = replace(
                debt, rows=tuple(given_row(row, codes) for row in self._rows), first_number=self._rows[0]["number"]
            )
        elif typed["balance"]:
            debt = replace(
                debt, installment=typed["level"], count=typed["installments"], next_due_on=typed["first_due_on"]
            )
        return {"debt": debt, "rate": {name: typed[name] for name in ("tea", "tem") if typed[name] is not None}}
