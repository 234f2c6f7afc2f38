"""What a client asks for. The simulator, a loan's application and a group's all start from this form."""

from collections.abc import Callable, Iterable
from copy import copy
from datetime import date
from typing import Any, Self

from django import forms
from django.forms.utils import ErrorDict
from django.utils.translation import gettext_lazy as _

from core.money import Currency
from core.pages.forms import refusals_shown_on
from core.typed.fields import DateField, RateField
from products.conditions import VEHICLE_FIELDS, Every, LoanConditions
from products.forms.fields import FrequencyField, LoanFields
from products.models import Product, TariffVersion
from products.pricing.offers import REQUEST_FIELDS, LoanRequest, Offer, price

USED_WHEN: dict[str, Callable[[LoanConditions], bool]] = {
    "frequency": lambda conditions: len(conditions.frequencies) > 1,
    "insurance_consent": lambda conditions: bool(conditions.optional_charges),
    "tea": lambda conditions: not conditions.by_month,
    "tem": lambda conditions: conditions.by_month,
    "interest_only": lambda conditions: conditions.most_interest_only > 0,
    "double_in": lambda conditions: conditions.allows_double,
    "plan": lambda conditions: conditions.allows_plan,
    **dict.fromkeys(VEHICLE_FIELDS, lambda conditions: conditions.insures_vehicle),
}


def _is_unusual(version: TariffVersion | None) -> bool:
    """Such a tariff is listed after the plain ones, so that the form opens with few fields."""
    return version is not None and (version.loan.allows_plan or version.loan.allows_double)


class OfferedSelect(forms.Select):
    """Each option shows only while a tariff that offers it is chosen."""

    show_when: dict[Any, str] = {}

    def create_option(self, name: str, value: Any, *args: Any, **kwargs: Any) -> dict[str, Any]:
        option = super().create_option(name, value, *args, **kwargs)
        if value in self.show_when:
            option["attrs"]["data-show-when"] = self.show_when[value]
        return option


class TariffBoundForm(LoanFields):
    """A loan's terms under a tariff that is picked in the same form, in the field named `chooser`."""

    chooser: str
    used_when = USED_WHEN
    currency = forms.ChoiceField(
        label=_("Currency"), choices=Currency.choices, initial=Currency.PEN, widget=OfferedSelect
    )
    frequency = FrequencyField(label=_("Frequency"), empty_label=_("The tariff's usual one"), widget=OfferedSelect)
    tem = RateField(label=_("Agreed TEM"), required=False, help_text=_("Empty: the tariff's."))
    insurance_consent = forms.ChoiceField(
        label=_("Optional insurance"),
        choices=[("yes", _("The client accepts it")), ("no", _("The client declines it"))],
        initial="yes",
        required=False,
        widget=forms.RadioSelect,
    )

    def follow(self, tariffs: dict[str, list[LoanConditions]]) -> None:
        """`tariffs` gives the conditions behind each of the chooser's values."""
        self._tariffs = tariffs
        self.fields["currency"].widget.show_when = {code: self._lending(code) for code in Currency.values}
        if isinstance(field := self.fields.get("frequency"), FrequencyField):
            offered = [each.every for group in tariffs.values() for one in group for each in one.frequencies]
            field.offer(offered)
            field.widget.show_when = {every: self._offering(every) for every in set(offered)}

    @property
    def show_when(self) -> dict[str, str]:
        """For each field that only some tariffs use, the rule that shows it. Empty if none does."""
        return {name: self._rule(uses) for name, uses in self.used_when.items()}

    def _rule(self, holds: Callable[[LoanConditions], bool]) -> str:
        keys = [key for key, group in self._tariffs.items() if any(map(holds, group))]
        return f"{self.add_prefix(self.chooser)}={','.join(keys)}" if keys else ""

    def _offering(self, every: Every) -> str:
        return self._rule(lambda conditions: any(each.every == every for each in conditions.frequencies))

    def _lending(self, currency: str) -> str:
        return self._rule(lambda conditions: currency in conditions.currencies) or f"{self.chooser}=none"

    @property
    def as_typed(self) -> Self:
        """The same form without its errors, for a page whose live result states them and so can also clear them."""
        twin = copy(self)
        twin._errors, twin._bound_fields_cache = ErrorDict(), {}  # type: ignore[attr-defined]
        return twin

    def clean(self) -> dict[str, Any]:
        """What was left in a field that is now hidden counts for nothing, even if it is wrong."""
        if chosen := self.cleaned_data.get(self.chooser):
            for name, uses in self.used_when.items():
                if not any(map(uses, self._tariffs[str(chosen.pk)])):
                    self.cleaned_data.pop(name, None)
                    self.errors.pop(name, None)
        return super().clean()

    def loan_request(self, **changes: Any) -> LoanRequest:
        values = {name: self.cleaned_data[name] for name in REQUEST_FIELDS if name in self.cleaned_data}
        values["insurance_consent"] = values.get("insurance_consent") != "no"
        return LoanRequest(**values | changes)


class LoanRequestForm(TariffBoundForm):
    """A subclass may drop a field by setting it to None, and pass its value to `loan_request`."""

    chooser = "product"
    field_order = ["product"]
    product = forms.TypedChoiceField(
        label=_("Product"), error_messages={"invalid_choice": _("Choose one of the products in the list.")}
    )
    disbursed_on = DateField(label=_("Disbursement date"))

    def __init__(
        self,
        *args: Any,
        today: date,
        kinds: Iterable[str] = (Product.Kind.LOAN,),
        withdrawn: bool = True,
        **kwargs: Any,
    ) -> None:
        """With `withdrawn`, products that are not on sale today are listed too, apart."""
        super().__init__(*args, **kwargs)
        self.today = self.fields["disbursed_on"].initial = today
        listed = Product.objects.with_tariff().filter(kind__in=list(kinds)).prefetch_related("versions")
        self.on_sale = [each for each in listed if each.version_on(self.today) and not each.is_withdrawn(self.today)]
        self.on_sale.sort(key=lambda product: _is_unusual(product.version_on(self.today)))
        others = [product for product in listed if withdrawn and product not in self.on_sale]
        self.products = {str(product.pk): product for product in (*self.on_sale, *others)}
        choices: list[Any] = [(product.pk, product.name) for product in self.on_sale]
        if others:
            choices.append((_("Not on sale today"), [(product.pk, product.name) for product in others]))
        chooser: Any = self.fields["product"]
        chooser.choices, chooser.coerce = choices, self.products.get
        self.follow(
            {key: [each.loan for each in product.approved_versions()] for key, product in self.products.items()}
        )

    def offer(self, **changes: Any) -> Offer | None:
        """None if the form is wrong or the tariff refuses it; the reasons are then the form's errors."""
        if self.is_valid():
            with refusals_shown_on(self):
                return price(self.loan_request(**changes))
        return None
