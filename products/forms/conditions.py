"""A loan tariff's settings, each explained in a lender's words, and its typical operation."""

from dataclasses import fields
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.typed.fields import AmountField, DateField, RateField
from formulas.limits import MAX_GROUP_MEMBERS, MAX_INSTALLMENTS
from formulas.terms import ROUNDING_STEPS, Moratory, Rounding
from products import wording
from products.conditions import LoanConditions, TypicalLoan, tea_of
from products.forms.fields import CountField, LoanFields
from products.forms.rows import require_fields


class NotesForm(forms.Form):
    seen = forms.CharField(widget=forms.HiddenInput, required=False)
    notes = forms.CharField(
        label=_("Notes"),
        max_length=4000,
        required=False,
        widget=forms.Textarea,
        help_text=_("Printed in the disclosure and on the public tariff sheet. Write them in Spanish."),
    )


def rare_choice(label: Any, choices: Any) -> forms.TypedChoiceField:
    return forms.TypedChoiceField(label=label, choices=choices, required=False, empty_value=next(iter(choices)))


class LoanSettingsForm(forms.Form):
    effective_from = DateField(
        label=_("In force from"), help_text=_("Loans disbursed from this day use this version, and keep it for life.")
    )
    min_installments = CountField(label=_("Fewest instalments"), most=MAX_INSTALLMENTS)
    max_installments = CountField(label=_("Most instalments"), most=MAX_INSTALLMENTS)
    min_members = CountField(label=_("Smallest group"), most=MAX_GROUP_MEMBERS)
    max_members = CountField(label=_("Largest group"), most=MAX_GROUP_MEMBERS)
    skip = forms.MultipleChoiceField(
        label=_("No instalment falls on"),
        choices=wording.SKIPS,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("Such a date moves to the next open day, and interest runs until then."),
    )
    installment = forms.ChoiceField(
        label=_("What stays level"),
        choices=wording.INSTALLMENT_METHODS,
        help_text=_(
            "With charges on top, the instalment falls as the insurance does. With charges included, the client always "
            "pays the same. The annuity ignores the real dates, so the last instalment takes the difference."
        ),
    )
    rounding_step = forms.TypedChoiceField(
        label=_("Rounding of the instalment"),
        choices=[("", _("The usual")), *((str(step), str(step)) for step in ROUNDING_STEPS)],
        coerce=Decimal,
        empty_value=None,
        required=False,
        help_text=_(
            "1.00 gives whole soles; the last instalment takes the difference. "
            "The usual is the nearest cent, or no rounding when decimals are carried."
        ),
    )
    rounding_mode = forms.ChoiceField(label=_("Direction of the rounding"), choices=wording.ROUNDING_MODES)
    precision = forms.ChoiceField(
        label=_("Decimals from row to row"),
        choices=wording.PRECISIONS,
        help_text=_("Carry them to match schedules that were made in a spreadsheet. Every row still adds up."),
    )
    tem_decimals = CountField(
        label=_("Decimals of the TEM"),
        least=2,
        most=12,
        required=False,
        help_text=_("Leave it empty unless you round the monthly rate first. With 6, 0.0539721 becomes 0.053972."),
    )
    tcea = forms.ChoiceField(
        label="TCEA",
        choices=wording.TCEA_METHODS,
        help_text=_(
            "Equal periods is a spreadsheet's IRR. Daily loans and irregular first periods always use real days."
        ),
    )
    itf = forms.BooleanField(
        label=_("Withhold the ITF"),
        required=False,
        help_text=_("From the disbursement, and on top of each payment. It is never part of the instalment."),
    )
    overdue_interest = forms.BooleanField(
        label=_("Charge overdue interest"),
        required=False,
        help_text=_("An overdue instalment's principal and interest keep earning the loan's TEA."),
    )
    moratory_method = forms.ChoiceField(
        label=_("Moratory interest"),
        choices={"": _("Not charged"), **wording.MORATORY_METHODS},
        required=False,
        help_text=_("Since July 2021 it must be nominal, and within its cap."),
    )
    moratory_rate = RateField(label=_("Annual moratory rate"), required=False)
    by_month = forms.BooleanField(
        label=_("Rates are agreed by the month"),
        required=False,
        help_text=_("Then type each rate below as a TEM. Otherwise it is a TEA."),
    )
    moratory_base = rare_choice(_("Moratory interest is on"), wording.MORATORY_BASES)
    days = rare_choice(_("Days of each instalment"), wording.DAY_COUNTS)
    interest = rare_choice(_("Interest"), wording.ACCRUALS)
    waiting_interest = rare_choice(_("Interest that does not fit in an instalment"), wording.WAITING_INTEREST)
    tolerance_days = CountField(
        label=_("Days of tolerance"),
        least=0,
        most=90,
        required=False,
        help_text=_("Paid later than this, late charges count from the due date."),
    )
    most_interest_only = CountField(
        label=_("Most instalments of interest alone"), least=0, most=MAX_INSTALLMENTS, required=False
    )
    allows_double = forms.BooleanField(
        label=_("A loan may have double instalments in July and December"), required=False
    )
    allows_plan = forms.BooleanField(label=_("A loan may have a free schedule, as for a harvest"), required=False)

    # Each folded part of the page, and the fields in it.
    RARER = {
        "shapes": ("most_interest_only", "allows_double", "allows_plan"),
        "arithmetic": ("days", "interest", "waiting_interest", "precision", "tem_decimals", "tcea"),
        "lateness": ("moratory_base", "tolerance_days"),
    }

    def __init__(self, *args: Any, for_groups: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in ("allows_double", "allows_plan") if for_groups else ("min_members", "max_members"):
            del self.fields[name]

    @property
    def unfolded(self) -> dict[str, bool]:
        """A folded part starts open if anything in it is wrong, or is not the usual."""
        usual = self.initial_for(LoanConditions(bands=()))

        def stands_out(name: str) -> bool:
            return bool(self[name].errors) or str(self[name].value() or "") not in ("", "0", str(usual[name]))

        return {
            part: any(stands_out(name) for name in names if name in self.fields) for part, names in self.RARER.items()
        }

    @staticmethod
    def initial_for(conditions: LoanConditions) -> dict[str, Any]:
        rounding, moratory = conditions.rounding, conditions.moratory
        return vars(conditions) | {
            "rounding_step": rounding and f"{rounding.step:.2f}",
            "rounding_mode": rounding.mode if rounding else "nearest",
            "moratory_method": moratory and moratory.method,
            "moratory_rate": moratory and moratory.rate,
            "moratory_base": moratory.base if moratory else "principal",
        }

    def clean(self) -> None:
        if self.cleaned_data.get("moratory_method"):
            require_fields(self, "moratory_rate")
        else:
            self.errors.pop("moratory_rate", None)

    def value(self, **lists: Any) -> LoanConditions:
        data = self.cleaned_data
        settings = {field.name: data[field.name] for field in fields(LoanConditions) if field.name in data}
        settings["skip"] = tuple(name for name in wording.SKIPS if name in data["skip"])
        if data["rounding_step"]:
            settings["rounding"] = Rounding(data["rounding_step"], data["rounding_mode"])
        if data["moratory_method"]:
            settings["moratory"] = Moratory(data["moratory_rate"], data["moratory_method"], data["moratory_base"])
        settings |= {name: data[name] or 0 for name in ("tolerance_days", "most_interest_only")}
        if data["by_month"]:
            lists["bands"] = tuple(band.converted(tea_of) for band in lists["bands"])
        return LoanConditions(**settings, **lists)


class TypicalLoanForm(LoanFields):
    disbursed_on = DateField(
        label=_("Disbursement date"), required=False, help_text=_("Empty: the version's first day.")
    )
    members = CountField(label=_("Members of a group"), most=MAX_GROUP_MEMBERS)
    late_installment = CountField(label=_("Instalment paid late"), most=MAX_INSTALLMENTS)
    late_days = CountField(label=_("Days late"), most=720)
    prepayment_installment = CountField(
        label=_("Prepayment with instalment"),
        most=MAX_INSTALLMENTS,
        required=False,
        help_text=_("Empty: chosen for you."),
    )
    prepayment_amount = AmountField(label=_("Amount prepaid"), required=False, help_text=_("Empty: chosen for you."))

    def __init__(self, *args: Any, for_groups: bool, frequencies: list[Any], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["frequency"]
        field.offer([*field.USUAL, *frequencies])
        if not for_groups:
            del self.fields["members"]

    @staticmethod
    def initial_for(typical: TypicalLoan, effective_from: date) -> dict[str, Any]:
        follows = typical.disbursed_on == effective_from and typical.first_due_on is None
        return vars(typical) | ({"disbursed_on": None} if follows else {})

    def clean(self) -> dict[str, Any]:
        last = super().clean().get("installments")
        for name in ("late_installment", "prepayment_installment"):
            if last and (self.cleaned_data.get(name) or 0) > last:
                self.add_error(name, _("The last instalment is number %(last)s.") % {"last": last})
        return self.cleaned_data

    def value(self, effective_from: date) -> TypicalLoan:
        return TypicalLoan(**self.cleaned_data | {"disbursed_on": self.cleaned_data["disbursed_on"] or effective_from})
