"""A tariff, a loan's terms, and a schedule to check against them."""

from decimal import Decimal
from itertools import groupby
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.pages.forms import refusals_shown_on
from core.typed.fields import RateField
from products.forms.fields import LoanFields
from products.forms.loan_request import TariffBoundForm
from products.models import Product, TariffVersion
from products.pricing.offers import Pricer
from products.sheets.comparison import Comparison, compare_sheet
from products.sheets.reading import MOST_COLUMNS, read_sheet


class SheetForm(TariffBoundForm):
    chooser = "version"
    version = forms.TypedChoiceField(label=_("Tariff"))
    stated_tcea = RateField(
        label=_("TCEA that the sheet states"),
        required=False,
        most=Decimal(1_000_000),
        help_text=_("Empty: it is looked for in the pasted text."),
    )
    sheet = forms.CharField(
        label=_("Schedule to check"),
        max_length=200_000,
        strip=False,
        widget=forms.Textarea({"class": "pasted", "spellcheck": "false", "wrap": "off"}),
        help_text=_(
            "Copy its rows from a spreadsheet or a PDF, with or without headings. Columns may be in any order."
        ),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        listed = TariffVersion.objects.filter(product__kind__in=Product.LOAN_KINDS).select_related("product")
        self.versions = {str(version.pk): version for version in listed.order_by("product__name", "-number")}
        chooser: Any = self.fields["version"]
        chooser.coerce = self.versions.get
        chooser.choices = [
            ("", _("Choose one.")),
            *(
                (name, [(version.pk, _label(version)) for version in versions])
                for name, versions in groupby(self.versions.values(), key=lambda version: version.product.name)
            ),
        ]
        self.follow({key: [version.loan] for key, version in self.versions.items()})

    @staticmethod
    def typical_terms(version: TariffVersion) -> dict[str, Any]:
        return {name: getattr(version.typical_loan, name) for name in LoanFields.base_fields}

    def comparison(self) -> Comparison | None:
        """None if the form is wrong; the reasons are then its errors. Limits and caps only warn: a sheet may be old."""
        if self.is_valid():
            with refusals_shown_on(self):
                data, version = self.cleaned_data, self.cleaned_data["version"]
                offer = Pricer(historic=True).price_under(version, self.loan_request(product=version.product))
                chosen = {place: self.data.get(f"column-{place}", "") for place in range(MOST_COLUMNS)}
                return compare_sheet(
                    offer, read_sheet(data["sheet"], data["disbursed_on"]), data["stated_tcea"], chosen
                )
        return None


def _label(version: TariffVersion) -> str:
    return (
        f"{version} · {f'{version.effective_from:%d/%m/%Y}' if version.is_approved else version.get_status_display()}"
    )
