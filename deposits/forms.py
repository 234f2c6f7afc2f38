from datetime import date
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.money import Currency
from core.typed.fields import AmountField, DateField, FigureInput, RateField
from deposits.models import TermDeposit
from deposits.selectors import deposit_products
from deposits.services.opening import DepositApplication
from formulas.limits import MAX_DEPOSIT_DAYS
from ledger.contracts import paying_kind
from ledger.forms import DatedForm, MoneyForm
from members.fields import MemberField
from members.models import Member
from products.deposit_conditions import AT_MATURITY
from products.forms.fields import CountField
from products.models import Product
from products.pricing.deposits import DepositOffer, DepositRequest, price_deposit, version_for
from products.wording import payout_name

AtMaturity = TermDeposit.AtMaturity


class ProductChoiceForm(forms.Form):
    product = forms.ModelChoiceField(Product.objects.none(), label=_("Product"), empty_label=None)
    currency = forms.ChoiceField(label=_("Currency"), choices=Currency, initial=Currency.PEN, widget=forms.RadioSelect)

    def __init__(self, *args: Any, today: date, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.today = today
        self.products = deposit_products().filter(pk__in=Product.objects.on_sale(today)).prefetch_related("versions")
        self.fields["product"].queryset = self.products  # type: ignore[attr-defined]

    def clean(self) -> None:
        product, currency = self.cleaned_data.get("product"), self.cleaned_data.get("currency")
        if product and currency and currency not in version_for(product, self.today).deposit.currencies:
            self.add_error("currency", _("%(product)s is not offered in that currency.") % {"product": product.name})


class HolderForm(ProductChoiceForm):
    """Who opens what. It decides which accounts and ways of paying the opening form offers."""

    member = MemberField(label=_("Holder"))

    field_order = ["member"]


class DepositFields(forms.Form):
    amount = AmountField(label=_("Amount"), widget=FigureInput({"autofocus": True}))
    days = CountField(label=_("Term in days"), most=MAX_DEPOSIT_DAYS)
    payout = forms.TypedChoiceField(label=_("Interest is paid"), coerce=int, required=False, empty_value=None)

    def offer_payouts(self, payouts: list[int]) -> None:
        self.fields["payout"].choices = [(days, payout_name(days)) for days in payouts]  # type: ignore[attr-defined]

    def deposit_request(self, currency: str, opened_on: date) -> DepositRequest:
        data = self.cleaned_data
        return DepositRequest(
            amount=data["amount"],
            days=data["days"],
            currency=currency,
            opened_on=opened_on,
            payout=data["payout"] or AT_MATURITY,
            tea=data.get("tea"),
        )


class SimulationForm(ProductChoiceForm, DepositFields):
    opened_on = DateField(label=_("Opening date"))

    field_order = ["product", "currency"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        offered = {days for each in self.products for days in version_for(each, self.today).deposit.payouts}
        self.offer_payouts(sorted(offered))

    def offer(self) -> DepositOffer:
        data = self.cleaned_data
        version = version_for(data["product"], data["opened_on"])
        return price_deposit(version, self.deposit_request(data["currency"], data["opened_on"]))


class InstructionsForm(forms.Form):
    at_maturity = forms.TypedChoiceField(
        label=_("At maturity"),
        choices=AtMaturity,
        coerce=AtMaturity,
        initial=AtMaturity.PAY_OUT,
        widget=forms.RadioSelect,
    )
    pays_into = forms.TypedChoiceField(label=_("It pays into"), coerce=int, empty_value=None, required=False)

    def offer_accounts(self, member_id: int, currency: str) -> None:
        accounts = paying_kind().choices(member_id, currency)
        field: Any = self.fields["pays_into"]
        field.choices = [*accounts, ("", _("No account: the holder collects it at the counter"))]
        field.initial = accounts[0][0] if accounts else None


class DepositOpeningForm(DepositFields, InstructionsForm, DatedForm, MoneyForm):
    tea = RateField(
        label=_("Agreed TEA"), required=False, help_text=_("Empty: the tariff's. Another needs a supervisor.")
    )

    def __init__(self, *args: Any, member: Member, product: Product, currency: str, **kwargs: Any) -> None:
        super().__init__(*args, currency=currency, member_id=member.pk, **kwargs)
        self.member, self.product = member, product
        conditions = version_for(product, self.today).deposit
        self.offer_payouts(list(conditions.payouts))
        self.offer_accounts(member.pk, currency)
        if not any(rate.is_negotiable for rate in conditions.rates):
            del self.fields["tea"]

    def application(self) -> DepositApplication:
        return DepositApplication(
            member=self.member,
            product=self.product,
            request=self.deposit_request(self.currency, self.value_date),
            at_maturity=self.cleaned_data["at_maturity"],
            account_id=self.cleaned_data["pays_into"],
        )


class DepositWithdrawalForm(DatedForm, MoneyForm):
    pass
