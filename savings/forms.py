from datetime import date
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.money import Currency
from core.pages.forms import ReasonForm
from core.typed.fields import AmountField, DateField, FigureInput, RateField
from formulas.money import ZERO
from formulas.savings_plans import MOST_MONTHS
from ledger.forms import DatedForm, MoneyForm
from members.fields import MemberField
from members.models import Member
from products.models import Product, TariffVersion
from savings.models import SavingsAccount, Scheme
from savings.selectors import choice_of, everyday_accounts
from savings.services.applications import GOAL_LENGTH, Application, needs_linked_account
from savings.services.payment_orders import ISSUER_LENGTH, REFERENCE_LENGTH, Credit


class AccountMoneyForm(DatedForm, MoneyForm):
    """Money that moves on an account: in cash, by transfer, or with another account of its holder."""

    def __init__(self, *args: Any, account: SavingsAccount, incoming: bool = False, **kwargs: Any) -> None:
        self.own_account_id = account.pk
        super().__init__(*args, currency=account.currency, incoming=incoming, member_id=account.member_id, **kwargs)

    def asked(self) -> dict[str, Any]:
        return {"amount": self.cleaned_data["amount"]} if "amount" in self.fields else {}


class MovementForm(AccountMoneyForm):
    amount = AmountField(label=_("Amount"), widget=FigureInput({"autofocus": True}))


class PaymentOrderForm(DatedForm):
    issuer = forms.CharField(
        label=_("Issuer"),
        max_length=ISSUER_LENGTH,
        help_text=_("Who pays it: the ONP, a pension fund or a social programme."),
        widget=forms.TextInput({"autofocus": True}),
    )
    reference = forms.CharField(label=_("Reference of the order"), max_length=REFERENCE_LENGTH)
    amount = AmountField(label=_("Amount"))

    def __init__(self, *args: Any, account: SavingsAccount, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.account = account
        self.fields["amount"].currency = account.currency  # type: ignore[attr-defined]

    def asked(self) -> dict[str, Any]:
        details = {name: self.cleaned_data[name] for name in ("amount", "issuer", "reference")}
        return {"credit": Credit(account=self.account, on=self.cleaned_data.get("on"), **details)}


class ChoiceForm(forms.Form):
    """Who opens what. It decides which fields the opening form has."""

    member = MemberField(label=_("Holder"))
    product = forms.ModelChoiceField(Product.objects.none(), label=_("Product"), widget=forms.RadioSelect)
    currency = forms.ChoiceField(label=_("Currency"), choices=Currency, initial=Currency.PEN, widget=forms.RadioSelect)

    def __init__(self, *args: Any, today: date, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.today = today
        self.products = Product.objects.on_sale(today).filter(kind=Product.Kind.SAVINGS).prefetch_related("versions")
        self.fields["product"].queryset = self.products  # type: ignore[attr-defined]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        product, currency = data.get("product"), data.get("currency")
        if product and currency and product.version_on(self.today).savings.rate_in(currency) is None:
            self.add_error("currency", _("%(product)s is not offered in that currency.") % {"product": product.name})
        return data

    def offers(self) -> list[tuple[Product, TariffVersion | None]]:
        return [(product, product.version_on(self.today)) for product in self.products]


class OpeningForm(DatedForm, MoneyForm):
    amount = AmountField(label=_("First deposit"), required=False, allow_zero=True)
    plan_amount = AmountField(label=_("Monthly deposit"))
    plan_day = forms.IntegerField(label=_("Day of the month"), min_value=1, max_value=31, required=False)
    plan_months = forms.IntegerField(label=_("Term in months"), min_value=1, max_value=MOST_MONTHS, initial=12)
    goal = forms.CharField(label=_("Saving for"), max_length=GOAL_LENGTH, required=False)
    goal_amount = AmountField(label=_("Goal"), required=False, help_text=_("Optional. By default, all the deposits."))
    linked = forms.ModelChoiceField(SavingsAccount.objects.none(), label=_("Linked account"), empty_label=None)
    itf_exempt = forms.BooleanField(
        label=_("Exempt from the ITF"), required=False, help_text=_("For a salary, pension or CTS account.")
    )

    def __init__(self, *args: Any, member: Member, product: Product, currency: str, **kwargs: Any) -> None:
        super().__init__(*args, currency=currency, member_id=member.pk, **kwargs)
        self.member, self.product = member, product
        version = product.version_on(self.today)
        assert version is not None
        self.version = version
        linkable = everyday_accounts(member.pk, currency).filter(linked=None)
        self.fields["linked"].queryset = linkable  # type: ignore[attr-defined]
        self.fields["linked"].label_from_instance = lambda account: choice_of(account)[1]  # type: ignore[attr-defined]
        self.fields["plan_day"].widget.attrs["placeholder"] = _("As the opening day")
        unused = [] if needs_linked_account(product, version) else ["linked"]
        if product.savings_type != Scheme.DEPOSIT_PLAN:
            unused += ["plan_months", "goal", "goal_amount"]
        if product.savings_type == Scheme.WITHDRAWAL_PLAN:
            self.fields["amount"].label, self.fields["amount"].required = _("Opening deposit"), True
            self.fields["plan_amount"].label = _("Monthly withdrawal")
        elif product.savings_type != Scheme.DEPOSIT_PLAN:
            unused += ["plan_amount", "plan_day"]
        for name in unused:
            del self.fields[name]
        self.fields["plan_amount" if "goal" in self.fields else "amount"].widget.attrs["autofocus"] = True

    @property
    def lacks_linked_account(self) -> bool:
        return "linked" in self.fields and not self.fields["linked"].queryset.exists()  # type: ignore[attr-defined]

    def application(self) -> Application:
        data = self.cleaned_data
        terms = ("plan_amount", "plan_day", "plan_months", "goal", "goal_amount", "linked", "itf_exempt")
        return Application(
            member=self.member,
            product=self.product,
            currency=self.currency,
            on=self.value_date,
            amount=data["amount"] or ZERO,
            **{name: data[name] for name in terms if name in data},
        )


class ExemptionForm(ReasonForm):
    exempt = forms.BooleanField(required=False, widget=forms.HiddenInput)


class PeriodForm(forms.Form):
    start = DateField(label=_("From"))
    end = DateField(label=_("To"))

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if "start" in data and "end" in data and data["end"] < data["start"]:
            self.add_error("end", _("The period cannot end before it starts."))
        return data


class ItfForm(forms.Form):
    amount = AmountField()
    rate = RateField()
