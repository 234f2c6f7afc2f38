"""The meeting's screen. A row follows what the form suggests for it until someone types another amount there."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from core.money import Currency, format_amount
from core.pages.forms import refusals_shown_on
from core.refusals import problem_text
from core.typed.fields import AmountField, DateField, FigureInput
from formulas.errors import Invalid
from formulas.events import Intent
from formulas.money import ZERO
from groups.dues import Dues, dues_of, suggest
from groups.forms.rows import MemberRowsForm
from groups.rows import row_field
from groups.services.meetings import Paid, Takings
from ledger.models import Channel
from loans.booking.draft import LoanDraft
from loans.forms.servicing import ChoiceFields, DatedMoneyForm
from products.pricing.taxes import itf_rate_on

TYPED = "typed"  # In place of a row's suggestion, once it has an amount of its own.


def _text(amount: Decimal | None) -> str:
    return "" if amount is None else format_amount(amount)


class MeetingForm(DatedMoneyForm, ChoiceFields, MemberRowsForm):
    columns = ("amount", "suggested", "covered_by", "covered", "saves", "absent")

    on = DateField(label=_("Payment date"), help_text=_("A future date gives a quote."))
    lump = AmountField(label=_("Lump sum"), required=False, help_text=_("Split in proportion to what each owes."))
    same = AmountField(label=_("Amount for each member"), required=False, allow_zero=True)
    seen = forms.IntegerField(required=False, widget=forms.HiddenInput)

    def __init__(self, data: Any = None, *, drafts: Sequence[LoanDraft], refill: bool = True, **kwargs: Any) -> None:
        """Without `refill`, the rows are taken just as they were sent."""
        super().__init__(data and data.copy(), currency=drafts[0].loan.currency, **kwargs)
        self.drafts, self.refill = drafts, refill
        self.dues: list[Dues] = []
        self.refilled: set[int] = set()
        whole = FigureInput({"placeholder": _("all of it")})
        for draft in drafts:
            self.add_row(
                draft.loan.member,
                amount=AmountField(label=_("Pays"), required=False, allow_zero=True, currency=self.currency),
                suggested=forms.CharField(required=False, widget=forms.HiddenInput),
                covered_by=forms.IntegerField(label=_("Covered by"), required=False),
                covered=AmountField(label=_("Amount covered"), required=False, currency=self.currency, widget=whole),
                saves=AmountField(label=_("Saves"), required=False, allow_zero=True, currency=self.currency),
                absent=forms.BooleanField(label=_("Absent"), required=False),
            )

    def clean_on(self) -> date:
        on: date = self.cleaned_data["on"]
        self.itf_rate = itf_rate_on(on)
        try:
            self.dues = [dues_of(draft, on, self.itf_rate) for draft in self.drafts]
        except Invalid as invalid:
            raise ValidationError(list(map(problem_text, invalid.problems))) from invalid
        return on

    def clean(self) -> dict[str, Any]:
        """What was left in a field that is now hidden counts for nothing."""
        data = super().clean()
        hidden = ["lump", "same"] if data.get("intent") == Intent.PAYOFF else []
        for draft in self.drafts:
            if not self.cleaned_row(draft.loan.member_id)["covered_by"]:
                hidden.append(row_field("covered", draft.loan.member_id))
        for name in hidden:
            data[name] = None
            self.errors.pop(name, None)
        if data.get("lump") and data.get("same") is not None:
            self.add_error("same", _("Give a lump sum or an amount for each member, not both."))
        if self.refill and {"on", "intent", "lump", "same"} <= data.keys():
            with refusals_shown_on(self):
                self._follow_suggestions()
        return data

    def _set(self, column: str, member_id: int, text: str) -> None:
        self.data[row_field(column, member_id)] = text  # type: ignore[index]

    def _follow_suggestions(self) -> None:
        data, typed = self.cleaned_data, {}
        for draft in self.drafts:
            member_id = draft.loan.member_id
            row = self.cleaned_row(member_id)
            if self.has_error(row_field("amount", member_id)) or row["suggested"] != _text(row["amount"]):
                typed[member_id] = row["amount"] or ZERO
                self._set("suggested", member_id, TYPED)
        in_coins = data.get("channel") == Channel.CASH and self.currency == Currency.PEN
        asked = {name: data[name] for name in ("intent", "lump", "same")}
        amounts = suggest(self.dues, typed, in_coins=in_coins, **asked)
        for member_id in {draft.loan.member_id for draft in self.drafts} - typed.keys():
            name, amount = row_field("amount", member_id), amounts.get(member_id) or None
            if data[name] != amount:
                data[name] = amount
                self.refilled.add(member_id)
                for column in ("amount", "suggested"):
                    self._set(column, member_id, _text(amount))

    def takings(self) -> Takings:
        """Of the rows that can be read."""
        data, payments = self.cleaned_data, []
        for draft in self.drafts:
            member_id = draft.loan.member_id
            row = self.cleaned_row(member_id)
            if not any(self.has_error(row_field(name, member_id)) for name in self.columns):
                payments.append(Paid(member_id, row["amount"] or ZERO, row["covered_by"], row["covered"]))
        asked = {name: data[name] for name in ("on", "intent", "reason")}
        return Takings(payments=tuple(payments), reduce=self.reduction, **asked)

    def _column(self, name: str) -> dict[int, Any]:
        cells = {draft.loan.member_id: self.cleaned_row(draft.loan.member_id)[name] for draft in self.drafts}
        return {member_id: value for member_id, value in cells.items() if value}

    def savings(self) -> dict[int, Decimal]:
        return self._column("saves")

    def absent(self) -> set[int]:
        return set(self._column("absent"))
