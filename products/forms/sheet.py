"""A tariff, the terms of a loan, a group or an account, and a table to check against them."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import groupby
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from core.money import Currency, format_amount
from core.pages.forms import refusals_shown_on
from core.refusals import engine_refusals
from core.typed.fields import AmountField, DateField, RateField
from formulas.dates import ONE_DAY, add_months
from formulas.group import group_schedule
from formulas.limits import MAX_GROUP_MEMBERS
from formulas.money import ZERO
from formulas.savings import SavingsEvent
from products.conditions import TypicalMovement
from products.forms.fields import LinesField, LoanFields, dated_line
from products.forms.loan_request import TariffBoundForm
from products.models import Product, TariffVersion
from products.pricing.offers import Offer, Pricer
from products.pricing.taxes import itf_rate_on
from products.sheets.comparison import Comparison, closest, compare_sheet
from products.sheets.reading import MOST_COLUMNS, read_sheet
from products.sheets.savings import compare_savings

MOST_MONTHS = 600
_MEMBER = re.compile(r"(?:(\d{1,3}) *[x×*] *)?(.+?)(?:[ \t;]+([\d.,]+) *%)?", re.IGNORECASE)


def _pasted_field(label: StrOrPromise) -> forms.CharField:
    return forms.CharField(
        label=label,
        max_length=200_000,
        strip=False,
        widget=forms.Textarea({"class": "pasted", "spellcheck": "false", "wrap": "off"}),
        help_text=_(
            "Copy its rows from a spreadsheet or a PDF, with or without headings. Columns may be in any order."
        ),
    )


def _member_amounts(line: str) -> list[tuple[Decimal, Decimal | None]]:
    count, amount, tea = _MEMBER.fullmatch(line).groups()  # type: ignore[union-attr]
    return [(AmountField().clean(amount), RateField(required=False).clean(tea))] * int(count or 1)


def _movement(line: str) -> list[TypicalMovement]:
    day, typed = dated_line(line)
    amount = AmountField().clean(typed.lstrip("-−+ ") or "?")
    return [TypicalMovement(on=day, amount=-amount if typed.startswith(("-", "−")) else amount)]


def _chosen_columns(form: forms.Form) -> dict[int, str]:
    return {place: form.data.get(f"column-{place}", "") for place in range(MOST_COLUMNS)}


def _offer_versions(form: forms.Form, kinds: Iterable[str]) -> dict[str, TariffVersion]:
    listed = TariffVersion.objects.filter(product__kind__in=list(kinds)).select_related("product")
    versions = {str(version.pk): version for version in listed.order_by("product__name", "-number")}
    chooser: Any = form.fields["version"]
    chooser.coerce = versions.get
    chooser.choices = [
        ("", _("Choose one.")),
        *(
            (name, [(version.pk, _label(version)) for version in own])
            for name, own in groupby(versions.values(), key=lambda version: version.product.name)
        ),
    ]
    return versions


class SheetForm(TariffBoundForm):
    chooser = "version"
    version = forms.TypedChoiceField(label=_("Tariff"))
    stated_tcea = RateField(
        label=_("TCEA that the sheet states"),
        required=False,
        most=Decimal(1_000_000),
        help_text=_("Empty: it is looked for in the pasted text."),
    )
    members = LinesField(
        label=_("Members' amounts"),
        read_line=_member_amounts,
        required=False,
        help_text=_(
            "For the group's table. One a line, or 13 x 1,000.00 for equal ones. "
            "If her TEA differs, add it: 1,500.00 80%"
        ),
    )
    sheet = _pasted_field(_("Schedule to check"))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.versions = _offer_versions(self, Product.LOAN_KINDS)
        self.follow({key: [version.loan] for key, version in self.versions.items()})
        groups = [key for key, version in self.versions.items() if version.product.is_group]
        self.members_when = f"version={','.join(groups)}" if groups else ""
        if self.data.get("version") not in groups:
            self.fields["members"].disabled = self.is_bound
        elif self.data.get("members", "").strip():
            self.fields["amount"].required = False

    @staticmethod
    def typical_terms(version: TariffVersion) -> dict[str, Any]:
        typical = version.typical_loan
        members = f"{typical.members} x {format_amount(typical.amount)}" if typical.members else ""
        return {name: getattr(typical, name) for name in LoanFields.base_fields} | {"members": members}

    def comparison(self) -> Comparison | None:
        """None if the form is wrong; the reasons are then its errors. Limits and caps only warn: a sheet may be old."""
        if self.is_valid():
            with refusals_shown_on(self):
                data = self.cleaned_data
                sheet, chosen = read_sheet(data["sheet"], data["disbursed_on"]), _chosen_columns(self)
                return closest(
                    replace(compare_sheet(offer, sheet, data["stated_tcea"], chosen), subject=subject)
                    for subject, offer in self._offers()
                )
        return None

    def _offers(self) -> Iterator[tuple[str, Offer]]:
        version, members, pricer = self.cleaned_data["version"], self.cleaned_data["members"], Pricer(historic=True)
        request = self.loan_request(product=version.product)
        if len(members) > MAX_GROUP_MEMBERS:
            raise ValidationError({"members": _("A group has %(most)s members at most.") % {"most": MAX_GROUP_MEMBERS}})
        if members:
            offers = {
                (amount, tea): pricer.price_under(
                    version, replace(request, amount=amount, **({} if tea is None else {"tea": tea, "tem": None}))
                )
                for amount, tea in dict.fromkeys(members)
            }
            first = offers[members[0]]
            summed = group_schedule(first.terms.tariff, [offers[each].schedule for each in members])
            warnings = tuple(dict.fromkeys(text for offer in offers.values() for text in offer.warnings))
            yield str(_("It was compared with the group's sum.")), replace(first, schedule=summed, warnings=warnings)
        if request.amount:
            alone = _("It was compared with one member's loan. For the group's table, enter the members' amounts.")
            yield str(alone) if version.product.is_group else "", pricer.price_under(version, request)


class SavingsSheetForm(forms.Form):
    version = forms.TypedChoiceField(label=_("Tariff"))
    currency = forms.ChoiceField(label=_("Currency"), choices=Currency.choices)
    movements = LinesField(
        label=_("Movements"),
        read_line=_movement,
        help_text=_("One a line: its date and its amount. A withdrawal is negative: 15/06/2025 -800.00"),
    )
    as_of = DateField(label=_("Last day that earns"))
    itf_exempt = forms.BooleanField(label=_("The account is exempt from the ITF"), required=False)
    sheet = _pasted_field(_("Table to check"))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.versions = _offer_versions(self, [Product.Kind.SAVINGS])

    @staticmethod
    def typical_terms(version: TariffVersion) -> dict[str, Any]:
        typical = version.typical_savings
        lines = (f"{each.on:%d/%m/%Y} {each.amount:,.2f}" for each in typical.movements)
        return vars(typical) | {"movements": "\n".join(lines)}

    def comparison(self) -> Comparison | None:
        if self.is_valid():
            with refusals_shown_on(self), engine_refusals():
                return self._compared(self.cleaned_data)
        return None

    def _compared(self, data: dict[str, Any]) -> Comparison:
        conditions, typed = data["version"].savings, sorted(data["movements"], key=lambda each: each.on)
        if (rate := conditions.rate_in(data["currency"])) is None:
            raise ValidationError({"currency": _("This tariff does not offer that currency.")})
        if not typed[-1].on <= data["as_of"] <= add_months(typed[0].on, MOST_MONTHS):
            raise ValidationError({"as_of": _("It must follow the movements, within 50 years of the first.")})
        tax_rate = itf_rate_on(typed[0].on) if conditions.itf and not data["itf_exempt"] else ZERO
        movements = [SavingsEvent.taxed(each.on, each.amount, tax_rate) for each in typed]
        sheet = read_sheet(data["sheet"], typed[0].on - ONE_DAY)
        paid_out = conditions.interest == "paid_out"
        return compare_savings(rate, movements, data["as_of"], sheet, _chosen_columns(self), paid_out=paid_out)


def _label(version: TariffVersion) -> str:
    return (
        f"{version} · {f'{version.effective_from:%d/%m/%Y}' if version.is_approved else version.get_status_display()}"
    )
