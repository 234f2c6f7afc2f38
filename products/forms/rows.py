"""The parts of a tariff that are lists: bands, frequencies, charges, and a savings example's movements."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import count
from typing import Any

from django import forms
from django.utils.text import capfirst, slugify
from django.utils.translation import gettext_lazy as _

from core.money import Currency
from core.typed.fields import AmountField, DateField, RateField
from formulas.limits import MAX_BANDS, MAX_CHARGES
from formulas.money import ZERO
from formulas.terms import Charge
from products import wording
from products.conditions import Band, Frequency, ListedCharge, TypicalMovement
from products.forms.fields import CountField, FrequencyField
from products.natures import INSURANCE, NATURES

LONGEST_PERIOD = 3600
HUNDRED = Decimal(100)


class BandForm(forms.Form):
    currency = forms.ChoiceField(label=_("Currency"), choices=Currency.choices, initial=Currency.PEN)
    min_amount = AmountField(label=_("From amount"), allow_zero=True)
    max_amount = AmountField(label=_("To amount"))
    tea = RateField(label=_("Rate"))
    lowest_tea = RateField(label=_("Lowest rate"), required=False)
    highest_tea = RateField(label=_("Highest rate"), required=False)

    @staticmethod
    def initial_for(band: Band) -> dict[str, Any]:
        return vars(band) | ({} if band.is_negotiable else {"lowest_tea": None, "highest_tea": None})

    def value(self) -> Band:
        data = {name: self.cleaned_data[name] for name in self.base_fields}
        return Band(**{name: data["tea"] if value is None else value for name, value in data.items()})


class FrequencyForm(forms.Form):
    unit = forms.ChoiceField(
        label=_("Frequency"), choices=[("days", _("Every so many days")), ("monthly", _("Monthly"))], initial="days"
    )
    days = CountField(label=_("Days"), most=LONGEST_PERIOD, required=False)
    first_due_min_days = CountField(label=_("First one: from day"), most=LONGEST_PERIOD, required=False)
    first_due_max_days = CountField(label=_("First one: to day"), most=LONGEST_PERIOD, required=False)

    @staticmethod
    def initial_for(frequency: Frequency) -> dict[str, Any]:
        return {**vars(frequency), "unit" if frequency.every == "monthly" else "days": frequency.every}

    def clean(self) -> None:
        if self.cleaned_data.get("unit") == "monthly":
            self.errors.pop("days", None)
        else:
            require_fields(self, "days")

    def value(self) -> Frequency:
        data = self.cleaned_data
        return Frequency(
            every="monthly" if data["unit"] == "monthly" else data["days"],
            first_due_min_days=data["first_due_min_days"],
            first_due_max_days=data["first_due_max_days"],
        )


class ChargeForm(forms.Form):
    USED_BY = {"balance": ("rate",), "amount": ("rate",), "fixed": ("amount",), "vehicle": ("rate", "igv", "issue_fee")}

    code = forms.SlugField(required=False, max_length=50, widget=forms.HiddenInput)
    name = forms.CharField(label=_("Name"), max_length=40)
    nature = forms.ChoiceField(label=_("What it is"), choices=NATURES, initial=INSURANCE, required=False)
    basis = forms.ChoiceField(label=_("What it costs"), choices=wording.BASES, initial="balance")
    rate = RateField(label=_("Rate"), most=HUNDRED, required=False)
    amount = AmountField(label=_("Amount"), required=False, allow_zero=True)
    igv = RateField(label="IGV", most=HUNDRED, required=False)
    issue_fee = AmountField(label=_("Issue fee"), required=False, allow_zero=True)
    period = forms.ChoiceField(
        label=_("When it is charged"),
        choices=[(key, capfirst(text)) for key, text in wording.PERIODS.items()],
        initial="installment",
    )
    paid = forms.ChoiceField(
        label=_("How it is paid"),
        choices=[(key, capfirst(text)) for key, text in wording.UPFRONT_PAID.items()],
        initial="deducted",
        required=False,
    )
    minimum = AmountField(label=_("Minimum"), required=False, allow_zero=True)
    currency = forms.ChoiceField(
        label=_("For loans in"), choices=[("", _("Any currency")), *Currency.choices], required=False
    )
    frequency = FrequencyField(label=_("For the frequency"), empty_label=_("Any frequency"))
    insurer = forms.CharField(label=_("Insurer"), max_length=80, required=False)
    policy = forms.CharField(label=_("Policy number"), max_length=40, required=False)
    risks = forms.CharField(label=_("Risks covered"), max_length=200, required=False)
    optional = forms.BooleanField(label=_("Optional: it needs the client's consent."), required=False)

    def __init__(self, *args: Any, frequencies: Sequence[Any] = (), **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["frequency"]
        field.offer([*FrequencyField.USUAL, *frequencies])

    @staticmethod
    def initial_for(listed: ListedCharge) -> dict[str, Any]:
        names = ("code", "basis", "rate", "amount", "igv", "issue_fee", "period", "minimum")
        return (
            vars(listed)
            | {name: getattr(listed.charge, name) for name in names}
            | {"paid": listed.charge.paid or "deducted"}
        )

    def clean(self) -> None:
        if used := self.USED_BY.get(self.cleaned_data.get("basis", "")):
            require_fields(self, used[0])
            for name in {"rate", "amount", "igv", "issue_fee"} - set(used):
                self.cleaned_data[name] = None
                self.errors.pop(name, None)

    def value(self) -> ListedCharge:
        data = self.cleaned_data
        charge = Charge(
            **{name: data[name] for name in ("code", "basis", "rate", "amount", "period", "minimum")},
            igv=data["igv"] or ZERO,
            issue_fee=data["issue_fee"] or ZERO,
            paid=(data["paid"] or "deducted") if data["period"] == "upfront" else None,
        )
        listing = ("name", "nature", "optional", "insurer", "policy", "risks", "currency", "frequency")
        listed = ListedCharge(charge=charge, **{name: data[name] for name in listing})
        return replace(listed, charge=listed.as_priced)


class TypicalMovementForm(forms.Form):
    on = DateField(label=_("Date"))
    kind = forms.ChoiceField(
        label=_("Operation"), choices=[("deposit", _("Deposit")), ("withdrawal", _("Withdrawal"))], initial="deposit"
    )
    amount = AmountField(label=_("Amount"))

    @staticmethod
    def initial_for(movement: TypicalMovement) -> dict[str, Any]:
        return {
            "on": movement.on,
            "kind": "deposit" if movement.amount > 0 else "withdrawal",
            "amount": abs(movement.amount),
        }

    def value(self) -> TypicalMovement:
        data = self.cleaned_data
        return TypicalMovement(on=data["on"], amount=data["amount"] if data["kind"] == "deposit" else -data["amount"])


def require_fields(form: forms.Form, name: str) -> None:
    """For a field that only some choices need."""
    if name not in form.errors and form.cleaned_data.get(name) is None:
        form.add_error(name, form.fields[name].error_messages["required"])


class RowFormSet(forms.BaseFormSet[Any]):
    deletion_widget = forms.HiddenInput

    def kept(self) -> list[Any]:
        """The rows that were neither removed nor left blank."""
        return [form for form in self.forms if form.cleaned_data and not form.cleaned_data.get("DELETE")]

    def values(self) -> tuple[Any, ...]:
        return tuple(form.value() for form in self.kept())


class ChargeRows(RowFormSet):
    def values(self) -> tuple[Any, ...]:
        """Charges with one name share a code. A charge keeps the code that it had, unless another has taken it."""
        codes: dict[str, str] = {}
        for data in (form.cleaned_data for form in self.kept()):
            if data["name"] not in codes:
                stem = data["code"] or slugify(data["name"])[:40] or "cargo"
                options = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
                codes[data["name"]] = next(code for code in options if code not in codes.values())
            data["code"] = codes[data["name"]]
        return super().values()


def rows_of(form: Any, prefix: str, data: Any, items: Sequence[Any], **form_kwargs: Any) -> RowFormSet:
    base, most = (ChargeRows, MAX_CHARGES) if form is ChargeForm else (RowFormSet, MAX_BANDS)
    formset: Any = forms.formset_factory(
        form, formset=base, extra=0, can_delete=True, max_num=most, absolute_max=200, validate_max=True
    )
    return formset(data, prefix=prefix, initial=[form.initial_for(item) for item in items], form_kwargs=form_kwargs)
