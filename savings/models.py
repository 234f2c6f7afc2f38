from datetime import date
from decimal import Decimal

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext, gettext_lazy as _, pgettext_lazy
from django_stubs_ext import StrOrPromise

from core.models import Branch
from core.money import CentsField, Currency
from core.storage.guards import Posted
from formulas.dates import ONE_DAY
from formulas.money import ZERO
from formulas.savings import Drawdown
from formulas.savings_plans import DepositPlan, drawdown_from
from formulas.savings_rates import Rate
from ledger.models import Receipt
from members.models import Member
from products.models import Product

Scheme = Product.SavingsType


class SavingsAccount(Posted):
    """`balance` is the sum of its movements. `accrued` is the open month's interest, through `accrued_through`."""

    derived_fields = ("old_code", "branch", "itf_exempt", "closed_on", "balance", "accrued", "accrued_through")

    number = models.CharField(_("account"), max_length=20, unique=True)
    old_code = models.CharField(_("old code"), max_length=40, blank=True, db_index=True)
    key = models.CharField(max_length=100, unique=True)
    fingerprint = models.CharField(max_length=64)
    member = models.ForeignKey(Member, models.PROTECT, related_name="savings_accounts", verbose_name=_("holder"))
    product = models.ForeignKey(Product, models.PROTECT, related_name="savings_accounts", verbose_name=_("product"))
    branch = models.ForeignKey(Branch, models.PROTECT, related_name="+", verbose_name=_("branch"))
    currency = models.CharField(_("currency"), max_length=3, choices=Currency)
    scheme = models.CharField(max_length=20, choices=Scheme)
    pays_out = models.BooleanField(default=False)
    linked = models.ForeignKey("self", models.PROTECT, null=True, related_name="payers")
    opened_on = models.DateField(_("opened on"))
    # It came in with the balance that closed a month, which holds that month's interest and fee already.
    came_at_month_end = models.BooleanField(default=False)

    itf_exempt = models.BooleanField(_("exempt from the ITF"), default=False)
    closed_on = models.DateField(_("closed on"), null=True)
    balance = CentsField(_("balance"), default=ZERO)
    accrued = CentsField(_("accrued interest"), default=ZERO)
    accrued_through = models.DateField()

    class Meta:
        verbose_name = _("savings account")
        indexes = [
            models.Index(fields=["accrued_through"], condition=models.Q(closed_on=None), name="open_accounts_by_day"),
            models.Index(fields=["branch", "id"], name="accounts_by_branch"),
        ]
        constraints = [
            models.CheckConstraint(condition=models.Q(balance__gte=0), name="account_is_never_overdrawn"),
            models.UniqueConstraint(fields=["old_code"], condition=~models.Q(old_code=""), name="one_account_per_code"),
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("savings:account", args=[self.pk])

    @property
    def is_open(self) -> bool:
        return self.closed_on is None

    @property
    def status(self) -> str:
        return "active" if self.is_open else "closed"

    @property
    def status_label(self) -> StrOrPromise:
        return pgettext_lazy("account", "Open") if self.is_open else pgettext_lazy("account", "Closed")

    @property
    def label(self) -> str:
        return f"{self.number} · {self.product.name}"

    @property
    def earns_from(self) -> date:
        return self.opened_on + ONE_DAY if self.came_at_month_end else self.opened_on

    @property
    def drawdown(self) -> Drawdown | None:
        if self.scheme != Scheme.WITHDRAWAL_PLAN:
            return None
        return drawdown_from(self.plan.amount, self.plan.day, starts_on=self.plan.starts_on, opened_on=self.opened_on)

    def rates(self) -> list[Rate]:
        return self.product.savings_rates(self.currency)

    def is_locked_on(self, day: date) -> bool:
        """Whether a deposit plan still forbids taking money out."""
        return self.scheme == Scheme.DEPOSIT_PLAN and day < self.plan.free_from


class Plan(Posted):
    """The monthly deposit or withdrawal of an account. Only a deposit plan has a term and a goal."""

    derived_fields = ("ended_on",)

    account = models.OneToOneField(SavingsAccount, models.PROTECT, related_name="plan")
    amount = CentsField()
    day = models.PositiveSmallIntegerField()
    starts_on = models.DateField()
    months = models.PositiveSmallIntegerField(default=0)
    goal = models.CharField(max_length=80, blank=True)
    goal_amount = CentsField(null=True)
    ended_on = models.DateField(null=True)

    def __str__(self) -> str:
        return str(self.account)

    @property
    def deposits(self) -> DepositPlan:
        return DepositPlan(self.amount, self.day, self.months, self.starts_on)

    @property
    def free_from(self) -> date:
        return self.ended_on or self.deposits.matures_on


class Movement(Posted):
    """A signed amount, and the ITF that it takes from the account. A reversal is a negated copy, on the same date."""

    class Kind(models.TextChoices):
        OPENING = "opening", _("Opening balance")
        DEPOSIT = "deposit", _("Deposit")
        PAYMENT_ORDER = "payment_order", _("Payment order")
        WITHDRAWAL = "withdrawal", _("Withdrawal")
        TRANSFER = "transfer", _("Transfer between own accounts")
        FROM_LOAN = "from_loan", _("Credit from a loan")
        TO_LOAN = "to_loan", _("Loan payment")
        CONTRACT = "contract", _("Transfer with another contract")
        CLOSURE = "closure", _("Account closure")
        INTEREST = "interest", _("Interest credited")
        UPKEEP = "upkeep", _("Upkeep fee")
        INTEREST_OUT = "interest_out", _("Interest paid to the linked account")
        INTEREST_IN = "interest_in", _("Interest from another account")
        PROGRAMMED_OUT = "programmed_out", _("Programmed withdrawal")
        PROGRAMMED_IN = "programmed_in", _("Programmed withdrawal received")

    account = models.ForeignKey(SavingsAccount, models.PROTECT, related_name="movements", db_index=False)
    kind = models.CharField(_("operation"), max_length=20, choices=Kind)
    value_date = models.DateField(_("value date"))
    booked_on = models.DateField(_("booking date"))
    amount = CentsField(_("amount"))
    itf = CentsField("ITF", default=ZERO)
    itf_rate = models.DecimalField(max_digits=8, decimal_places=6, null=True)
    # Interest, fees and programmed withdrawals have no receipt: they follow from the other movements.
    receipt = models.ForeignKey(Receipt, models.PROTECT, null=True, related_name="savings_movements")
    reverses = models.OneToOneField("self", models.PROTECT, null=True, related_name="reversal")
    is_correction = models.BooleanField(default=False)
    detail = models.CharField(max_length=150, blank=True)  # The other account or contract, or the payment order.

    class Meta:
        indexes = [models.Index(fields=["account", "value_date"], name="movements_by_account")]

    def __str__(self) -> str:
        return f"{self.kind} {self.value_date} {self.amount}"

    @property
    def label(self) -> str:
        kind = self.get_kind_display()
        if self.reverses_id:
            return gettext("Reversal: %(operation)s") % {"operation": kind}
        if self.kind == self.Kind.CONTRACT and self.receipt:
            return self.receipt.get_kind_display()
        return gettext("Correction: %(operation)s") % {"operation": kind} if self.is_correction else kind

    @property
    def net(self) -> Decimal:
        return self.amount - self.itf

    @property
    def taxed(self) -> Decimal:
        """What the ITF is worked out on. A closure takes the whole balance, and the tax comes out of it."""
        return abs(self.net if self.kind == self.Kind.CLOSURE else self.amount)

    @property
    def itf_url(self) -> str:
        return reverse("savings:itf", query={"amount": self.taxed, "rate": f"{self.itf_rate or 0:f}"})

    @property
    def month_url(self) -> str:
        """Where the interest and the fee of this movement's month are explained."""
        return reverse("savings:month", args=[self.account_id, self.value_date.year, self.value_date.month])


class PaymentOrder(Posted):
    """A pension or subsidy that was credited. Only a reversal lets the same order be credited again."""

    derived_fields = ("is_reversed",)

    receipt = models.OneToOneField(Receipt, models.PROTECT, related_name="payment_order")
    issuer = models.CharField(_("issuer"), max_length=80)
    reference = models.CharField(_("reference"), max_length=60)
    identity = models.CharField(max_length=64)
    is_reversed = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["identity"], condition=models.Q(is_reversed=False), name="order_paid_once")
        ]

    def __str__(self) -> str:
        return f"{self.issuer} {self.reference}"
