from decimal import Decimal

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext, gettext_lazy as _, pgettext_lazy

from core.models import Branch
from core.money import CentsField, Currency
from core.storage.guards import Posted
from formulas.money import ZERO
from ledger.models import Receipt
from members.models import Member

CURRENCY = Currency.PEN.value


class Bylaws(models.Model):
    """The rules of membership, from the first day of a month. An empty limit is no limit."""

    since = models.DateField(unique=True)
    admission_fee = CentsField(_("admission fee"), default=ZERO)
    first_contribution = CentsField(_("first contribution"), default=ZERO)
    monthly_contribution = CentsField(_("monthly contribution"), default=ZERO)
    months_allowed = models.PositiveSmallIntegerField(_("months of contributions that may be owed"), null=True)
    least_balance = CentsField(_("least share capital"), null=True)
    days_late_allowed = models.PositiveSmallIntegerField(_("days that a loan may be late"), null=True)
    yearly_limit = models.DecimalField(
        _("share of the capital that may be returned in a year"), max_digits=5, decimal_places=2, default=Decimal(10)
    )

    class Meta:
        ordering = ["since"]
        verbose_name = _("rules of membership")

    def __str__(self) -> str:
        return gettext("Rules of membership")


class ShareAccount(Posted):
    """One stay in the cooperative. Its number is the member's, and someone who comes back gets a new one."""

    class Status(models.TextChoices):
        ACTIVE = "active", pgettext_lazy("member", "Active")
        RESIGNED = "resigned", pgettext_lazy("member", "Resigned")
        EXCLUDED = "excluded", pgettext_lazy("member", "Excluded")
        DECEASED = "deceased", pgettext_lazy("member", "Deceased")
        ANNULLED = "annulled", pgettext_lazy("member", "Annulled")

    derived_fields = ("old_code", "branch", "is_delegate", "status", "left_on", "balance")
    currency = CURRENCY

    number = models.CharField(_("member's number"), max_length=20, unique=True)
    old_code = models.CharField(_("old code"), max_length=40, blank=True, db_index=True)
    member = models.ForeignKey(Member, models.PROTECT, related_name="share_accounts", verbose_name=_("member"))
    branch = models.ForeignKey(Branch, models.PROTECT, related_name="+", verbose_name=_("branch"))
    admitted_on = models.DateField(_("admitted on"))
    first_month = models.DateField()  # The first for which she owes a contribution here.
    is_delegate = models.BooleanField(_("delegate"), default=False)
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.ACTIVE)
    left_on = models.DateField(_("left on"), null=True)
    balance = CentsField(_("share capital"), default=ZERO)

    class Meta:
        verbose_name = _("share account")
        constraints = [
            models.CheckConstraint(condition=models.Q(balance__gte=0), name="shares_not_negative"),
            models.UniqueConstraint(fields=["member"], condition=models.Q(left_on=None), name="admitted_once"),
            models.UniqueConstraint(fields=["old_code"], condition=~models.Q(old_code=""), name="one_member_per_code"),
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("shares:account", args=[self.pk])

    @property
    def is_active(self) -> bool:
        return self.status == self.Status.ACTIVE


class Movement(Posted):
    """`amount` is the change in her share capital. An admission's `fee` is the cooperative's income."""

    class Kind(models.TextChoices):
        ADMISSION = "admission", _("Admission")
        MOVE_IN = "move_in", _("Balance brought in")
        CONTRIBUTION = "contribution", _("Contribution")
        LEAVING = "leaving", _("Settlement on leaving")

    OPENINGS = (Kind.ADMISSION, Kind.MOVE_IN)

    derived_fields = ("reversed_by",)

    account = models.ForeignKey(ShareAccount, models.PROTECT, related_name="movements")
    kind = models.CharField(_("operation"), max_length=12, choices=Kind)
    value_date = models.DateField(_("value date"))
    amount = CentsField(_("amount"))
    fee = CentsField(default=ZERO)
    receipt = models.OneToOneField(Receipt, models.PROTECT, related_name="share_movement")
    reversed_by = models.ForeignKey(Receipt, models.PROTECT, null=True, related_name="+", db_index=False)

    def __str__(self) -> str:
        return f"{self.kind} {self.value_date} {self.amount}"
