from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.utils.translation import gettext_lazy as _

from core.access import StaffRequest
from core.confirming import confirmed_in
from core.pages.forms import ReasonForm
from core.typed.fields import AmountField, DateField, KeyField, new_key
from ledger.cash import Cash, in_cash
from ledger.contracts import paying_kind
from ledger.models import Channel, Receipt
from ledger.orders import Order
from ledger.selectors import first_with_reference


class OrderForm(forms.Form):
    """Any form that posts: it carries the one-time key."""

    key = KeyField()

    def order(self, request: StaffRequest) -> Order:
        return Order(
            staff=request.user,
            key=self.cleaned_data["key"],
            today=request.today,
            channel=Channel.NONE,
            confirmed=confirmed_in(self.data),
        )

    @property
    def is_unfinished(self) -> bool:
        """Nothing is wrong with it, except what has not been typed yet."""
        return {error.code for errors in self.errors.as_data().values() for error in errors} == {"required"}

    def add_error(self, field: str | None, error: Any) -> None:
        super().add_error(field, error)
        if field == "key" or self.has_error(NON_FIELD_ERRORS, "key_conflict"):
            # The person has now been told, so sending the form again is a new request.
            self.data = self.data.copy()  # type: ignore[attr-defined]
            self.data[self.add_prefix("key")] = new_key()  # type: ignore[index]


class DatedForm(OrderForm):
    """A past date takes a reason, and a teller must ask a supervisor for it."""

    on = DateField(label=_("Value date"), required=False)
    reason = forms.CharField(label=_("Reason for a past date"), max_length=300, required=False)

    def __init__(self, *args: Any, today: date, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.today = today
        self.fields["on"].initial = today
        self.fields["on"].widget.attrs["max"] = today.isoformat()

    @property
    def dating(self) -> dict[str, Any]:
        return {"on": self.cleaned_data.get("on"), "reason": self.cleaned_data.get("reason", "")}

    @property
    def value_date(self) -> date:
        return self.cleaned_data.get("on") or self.today


class MoneyForm(OrderForm):
    """A form that moves money. With `member_id`, the member's savings accounts are offered as a way to do it."""

    channel = forms.ChoiceField(label=_("Method"), initial=Channel.CASH, widget=forms.RadioSelect)
    tendered = AmountField(label=_("Cash handed in"), required=False, help_text=_("Optional, to work out the change."))
    reference = forms.CharField(label=_("Transfer reference"), max_length=60, required=False)
    account = forms.TypedChoiceField(label=_("Savings account"), coerce=int, empty_value=None, required=False)
    # These show only once the service has asked for them.
    source = forms.CharField(label=_("Source or use of the funds"), max_length=200, required=False)
    bearer = forms.CharField(
        label=_("Brought or taken by"),
        help_text=_("Name and document, if it is not the holder."),
        max_length=200,
        required=False,
    )

    own_account_id: int | None = None  # The account that the form itself moves, which cannot be its other side.

    def __init__(
        self, *args: Any, currency: str, incoming: bool = True, member_id: int | None = None, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        self.currency, self.incoming = currency, incoming
        held = paying_kind().choices(member_id, currency) if member_id else []
        accounts = [(pk, label) for pk, label in held if pk != self.own_account_id]
        channels = [Channel.CASH, Channel.TRANSFER, *([Channel.ACCOUNT] if accounts else [])]
        self.fields["channel"].choices = [(each.value, each.label) for each in channels]  # type: ignore[attr-defined]
        self.fields["account"].choices = accounts  # type: ignore[attr-defined]
        if not incoming:
            del self.fields["tendered"]
        for field in self.fields.values():
            if isinstance(field, AmountField):
                field.currency = currency

    def clean(self) -> dict[str, Any]:
        """What was typed for a method and then hidden by choosing another has no say."""
        data = self.cleaned_data
        for field, channel in (
            ("tendered", Channel.CASH),
            ("reference", Channel.TRANSFER),
            ("account", Channel.ACCOUNT),
        ):
            if data.get("channel") != channel:
                data.pop(field, None)
                self.errors.pop(field, None)
        return data

    def order(self, request: StaffRequest) -> Order:
        data = self.cleaned_data
        return Order(
            staff=request.user,
            key=data["key"],
            today=request.today,
            channel=Channel(data["channel"]),
            reference=data.get("reference", ""),
            tendered=data.get("tendered"),
            account_id=data.get("account"),
            source=data["source"],
            bearer=data["bearer"],
            confirmed=confirmed_in(self.data),
        )

    def same_reference(self) -> Receipt | None:
        """For a preview: the first receipt that already has this transfer's reference."""
        is_transfer = self["channel"].value() == Channel.TRANSFER
        return first_with_reference(str(self["reference"].value() or "").replace("\0", "")) if is_transfer else None

    def cash(self, amount: Decimal) -> Cash | None:
        """For a preview: the rounding and the change, if this amount comes in or goes out in cash."""
        if self.cleaned_data.get("channel") != Channel.CASH:
            return None
        return in_cash(abs(amount) if self.incoming else -abs(amount), self.currency, self.cleaned_data.get("tendered"))

    def cash_or_problem(self, amount: Decimal) -> dict[str, Any]:
        """Too little cash is only a warning, so that the preview stays on the page while the amount is typed."""
        try:
            return {"cash": self.cash(amount)}
        except ValidationError as short:
            return {"cash_problem": " ".join(short.messages)}


class CorrectionForm(OrderForm, ReasonForm):
    """A form that posts, and says why."""
