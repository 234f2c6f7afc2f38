"""A cycle's application: the group's terms, and a row for each member."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.money import Currency
from core.pages.forms import refusals_shown_on
from core.typed.fields import AmountField, DateField, RateField
from formulas.storage import load_terms
from groups.forms.rows import MemberRowsForm
from groups.models import Cycle, Group, Membership
from groups.pricing import Ask, CycleOffer, CycleTerms, price_cycle
from groups.rows import row_field
from groups.selectors import loans_of
from ledger.forms import OrderForm
from loans.forms.applications import ApprovalForm
from loans.forms.servicing import DisbursementForm
from loans.models import Loan
from products.forms.loan_request import USED_WHEN, LoanRequestForm
from products.models import Product

FIRST_MEETING = _("Empty: the first meeting that the tariff allows.")


def _as_last_time(loans: Sequence[Loan], seats: Sequence[Membership]) -> dict[str, Any]:
    """The last cycle's terms and list. A TEA that was the tariff's is left to follow the tariff."""
    if not loans:
        return {}
    first, terms = loans[0], load_terms(loans[0].terms)
    initial = {"product": first.product_id, "currency": first.currency, "installments": terms.installments}
    applied_on = timezone.localdate(first.applied_at)
    initial |= {row_field("member", seat.member_id): seat.joined_on >= applied_on for seat in seats}
    for loan in loans:
        usual = first.version.loan.band_for(loan.amount.amount, loan.currency).tea
        row = {
            "member": True,
            "amount": loan.amount_asked or loan.amount.amount,
            "tea": None if loan.tea == usual else loan.tea,
            "insured": loan.insurance_consent is not False,
        }
        initial |= {row_field(name, loan.member_id): value for name, value in row.items()}
    return {**initial, "frequency": terms.tariff.frequency, "interest_only": terms.interest_only or None}


class CycleForm(OrderForm, MemberRowsForm, LoanRequestForm):
    columns = ("member", "amount", "tea", "insured")

    amount = AmountField(label=_("Amount for each member"), required=False, help_text=_("For the rows left empty."))
    tea = RateField(label=_("TEA for each member"), required=False, help_text=_("Empty: the tariff's."))
    first_due_on = DateField(label=_("First due date"), required=False, help_text=FIRST_MEETING)
    used_when = {name: uses for name, uses in USED_WHEN.items() if name != "tea"}
    tem = double_in = plan = None  # type: ignore[assignment]
    insurance_consent = vehicle_price = conversion_price = gps_price = exchange_rate = None  # type: ignore[assignment]

    def __init__(self, data: Any = None, *, group: Group, like: Cycle | None = None, **kwargs: Any) -> None:
        """It starts from `like`, or from the last cycle. Someone who has just left keeps her row, to be marked."""
        stays = list(group.memberships.select_related("member").order_by("member__search_name", "member", "pk"))
        listed = (each for each in stays if not each.left_on or row_field("amount", each.member_id) in (data or ()))
        self.group, self.seats = group, list({seat.member_id: seat for seat in listed}.values())
        self.like = like
        self.last = (like or group.cycles.order_by("-pk").first()) if data is None else None
        initial = _as_last_time(list(loans_of(self.last)) if self.last else [], self.seats)
        super().__init__(data, initial=initial, kinds=[Product.Kind.GROUP], **kwargs)
        self.lent_in = self["currency"].data if self["currency"].data in Currency.values else None
        for seat in self.seats:
            self.add_row(
                seat.member,
                member=forms.BooleanField(label=_("Borrows"), required=False, initial=True),
                amount=AmountField(label=_("Amount"), required=False, currency=self.lent_in),
                tea=RateField(label="TEA", required=False),
                insured=forms.BooleanField(label=_("Optional insurance"), required=False, initial=True),
            )

    def clean_amount(self) -> Decimal | None:
        return AmountField(currency=self.lent_in, required=False).clean(self["amount"].data)

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        self.asks: list[Ask] = []
        for seat in self.seats:
            row, names = self.cleaned_row(seat.member_id), [row_field(each, seat.member_id) for each in self.columns]
            if not row["member"]:
                for name in names:
                    self.errors.pop(name, None)
            elif not any(map(self.has_error, [*names, "amount", "tea"])):
                self._ask_for(seat, row)
        return data

    def _ask_for(self, seat: Membership, row: dict[str, Any]) -> None:
        tea = self.cleaned_data["tea"] if row["tea"] is None else row["tea"]
        if amount := row["amount"] or self.cleaned_data["amount"]:
            self.asks.append(Ask(seat.member, amount, tea, row["insured"]))
        else:
            missing = ValidationError(_("Enter an amount, or unmark this member."), code="required")
            self.add_error(row_field("amount", seat.member_id), missing)

    def terms(self) -> CycleTerms:
        shared = ("product", "currency", "installments", "disbursed_on", "first_due_on", "frequency")
        interest_only = self.cleaned_data.get("interest_only", 0)
        return CycleTerms(**{name: self.cleaned_data.get(name) for name in shared}, interest_only=interest_only)  # type: ignore[arg-type]

    def cycle_offer(self) -> CycleOffer | None:
        """None if anything is wrong. Rows that can be read are checked even then, so that all are marked at once."""
        if self.has_own_errors or (self.errors and not self.asks):
            return None
        is_whole = not self.errors
        with refusals_shown_on(self):
            try:
                plan = price_cycle(self.group, self.terms(), self.asks, own=self.like)
            except ValidationError as refusal:
                if not is_whole:
                    refusal.error_dict.pop("size", None)
                raise
            return plan if is_whole else None
        return None


class CycleDisbursementForm(DisbursementForm):
    first_due_on = DateField(label=_("First due date"), required=False, help_text=FIRST_MEETING)


def approval_form(data: Any, loans: Sequence[Loan]) -> ApprovalForm:
    return ApprovalForm(data, {row_field("amount", loan.member_id): loan for loan in loans})
