"""What a client asks for. The simulator, a loan's application and a group's all start from this form."""

from collections.abc import Callable, Iterable
from copy import copy
from datetime import date
from typing import Any, Self

from django import forms
from django.forms.utils import ErrorDict
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.fields import AmountField, DateField, RateField
from core.forms import refusals_shown_on
from core.money import Currency
from formulas.limits import MAX_INSTALLMENTS
from products.conditions import Every, LoanConditions
from products.forms.fields import VEHICLE_FIELDS, CountField, VehicleFields, as_every
from products.models import Product
from products.pricing import REQUEST_FIELDS, LoanRequest, Offer, price
from products.wording import frequency_name

USED_WHEN: dict[str, Callable[[LoanConditions], bool]] = {
    "frequency": lambda conditions: len(conditions.frequencies) > 1,
    "insurance_consent": lambda conditions: bool(conditions.optional_charges),
    **dict.fromkeys(VEHICLE_FIELDS, lambda conditions: conditions.insures_vehicle),
}


class FrequencySelect(forms.Select):
    """Each option shows only while a product that offers it is chosen."""

    offered_by: dict[Every, str] = {}

    def create_option(self, name: str, value: Any, *args: Any, **kwargs: Any) -> dict[str, Any]:
        option = super().create_option(name, value, *args, **kwargs)
        if value in self.offered_by:
            option["attrs"]["data-show-when"] = self.offered_by[value]
        return option


class LoanRequestForm(VehicleFields):
    """A subclass may drop a field by setting it to None, and pass its value to `loan_request`."""

    product = forms.TypedChoiceField(label=_("Product"))
    amount = AmountField(label=_("Amount"))
    currency = forms.ChoiceField(label=_("Currency"), choices=Currency.choices, initial=Currency.PEN)
    installments = CountField(label=_("Instalments"), most=MAX_INSTALLMENTS)
    frequency = forms.TypedChoiceField(
        label=_("Frequency"), required=False, coerce=as_every, empty_value=None, widget=FrequencySelect
    )
    tea = RateField(label=_("Agreed TEA"), required=False, help_text=_("Empty: the tariff's."))
    disbursed_on = DateField(label=_("Disbursement date"), initial=timezone.localdate)
    first_due_on = DateField(label=_("First due date"), required=False, help_text=_("Empty: one period later."))
    insurance_consent = forms.ChoiceField(
        label=_("Optional insurance"),
        choices=[("yes", _("The client accepts it")), ("no", _("The client declines it"))],
        initial="yes",
        required=False,
        widget=forms.RadioSelect,
    )

    def __init__(
        self,
        *args: Any,
        today: date | None = None,
        kinds: Iterable[str] = (Product.Kind.LOAN,),
        withdrawn: bool = True,
        **kwargs: Any,
    ) -> None:
        """With `withdrawn`, products that are not on sale today are listed too, apart."""
        super().__init__(*args, **kwargs)
        self.today = today or timezone.localdate()
        listed = Product.objects.with_tariff().filter(kind__in=list(kinds)).prefetch_related("versions")
        self.on_sale = [each for each in listed if each.version_on(self.today) and not each.is_withdrawn(self.today)]
        others = [product for product in listed if withdrawn and product not in self.on_sale]
        self.products = {str(product.pk): product for product in (*self.on_sale, *others)}
        choices: list[Any] = [(product.pk, product.name) for product in self.on_sale]
        if others:
            choices.append((_("Not on sale today"), [(product.pk, product.name) for product in others]))
        chooser: Any = self.fields["product"]
        chooser.choices, chooser.coerce = choices, self.products.get
        chooser.error_messages["invalid_choice"] = _("Choose one of the products in the list.")
        if "frequency" in self.fields:
            self._list_frequencies(self.fields["frequency"])

    @property
    def show_when(self) -> dict[str, str]:
        """For each field that only some products use, the rule that shows it. Empty if no product does."""
        return {name: self._products_where(uses) for name, uses in USED_WHEN.items()}

    @property
    def as_typed(self) -> Self:
        """The same form without its errors, for a page whose live result states them and so can also clear them."""
        twin = copy(self)
        twin._errors, twin._bound_fields_cache = ErrorDict(), {}  # type: ignore[attr-defined]
        return twin

    def _products_where(self, holds: Callable[[LoanConditions], bool]) -> str:
        keys = [
            key
            for key, product in self.products.items()
            if any(holds(version.loan) for version in product.approved_versions())
        ]
        return f"{self.add_prefix('product')}={','.join(keys)}" if keys else ""

    def _list_frequencies(self, field: Any) -> None:
        offered: dict[Every, dict[str, None]] = {}
        for key, product in self.products.items():
            for version in product.approved_versions():
                for frequency in version.loan.frequencies:
                    offered.setdefault(frequency.every, {})[key] = None
        field.choices = [("", _("The tariff's usual one")), *((every, frequency_name(every)) for every in offered)]
        name = self.add_prefix("product")
        field.widget.offered_by = {every: f"{name}={','.join(keys)}" for every, keys in offered.items()}

    def clean_amount(self) -> Any:
        """An amount typed with the other currency's symbol is refused."""
        currency = self["currency"].data if "currency" in self.fields else None
        return AmountField(currency=currency if currency in Currency.values else None).clean(self["amount"].data)

    def clean(self) -> dict[str, Any]:
        """What was left in a field that is now hidden counts for nothing, even if it is wrong."""
        product = self.cleaned_data.get("product")
        for name, uses in USED_WHEN.items():
            if product and not any(uses(version.loan) for version in product.approved_versions()):
                self.cleaned_data.pop(name, None)
                self.errors.pop(name, None)
        return self.cleaned_data

    def loan_request(self, **changes: Any) -> LoanRequest:
        values = {name: self.cleaned_data[name] for name in REQUEST_FIELDS if name in self.cleaned_data}
        values["insurance_consent"] = values.get("insurance_consent") != "no"
        return LoanRequest(**values | changes)

    def offer(self) -> Offer | None:
        """None if the form is wrong or the tariff refuses it; the reasons are then the form's errors."""
        if self.is_valid():
            with refusals_shown_on(self):
                return price(self.loan_request())
        return None
