from decimal import Decimal
from functools import cached_property

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _, pgettext_lazy

from core.models import Branch, Staff
from core.money import CentsField, Currency
from core.storage.guards import Posted
from core.storage.records import from_json
from formulas.deposits import DepositTerms
from formulas.money import ZERO
from ledger.models import Receipt
from members.models import Member
from products.models import Product, TariffVersion

# What follows from a deposit's movements.
STANDING_COLUMNS = ("status", "balance", "tea", "matures_on", "next_payout_on", "closed_on")


class TermDeposit(Posted):
    """It keeps its number through its renewals. Each of its terms is on the movement that starts it."""

    class Status(models.TextChoices):
        ACTIVE = "active", pgettext_lazy("deposit", "Live")
        MATURED = "due", pgettext_lazy("deposit", "Matured, to collect")
        PAID = "closed", pgettext_lazy("deposit", "Paid out")
        CANCELLED = "cancelled", pgettext_lazy("deposit", "Cancelled early")
        ANNULLED = "annulled", pgettext_lazy("deposit", "Annulled")

    class AtMaturity(models.TextChoices):
        PAY_OUT = "pay_out", _("Pay it out")
        RENEW = "renew", _("Renew the principal")
        CAPITALISE = "capitalise", _("Renew it with its interest")

    derived_fields = ("old_code", "branch", "account", "at_maturity", "movement_count", *STANDING_COLUMNS)

    number = models.CharField(_("term deposit"), max_length=20, unique=True)
    old_code = models.CharField(_("old code"), max_length=40, blank=True, db_index=True)
    member = models.ForeignKey(Member, models.PROTECT, related_name="term_deposits", verbose_name=_("holder"))
    product = models.ForeignKey(Product, models.PROTECT, related_name="+", verbose_name=_("product"))
    branch = models.ForeignKey(Branch, models.PROTECT, related_name="+", verbose_name=_("branch"))
    currency = models.CharField(_("currency"), max_length=3, choices=Currency)
    opened_on = models.DateField(_("opened on"))
    opened_by = models.ForeignKey(Staff, models.PROTECT, related_name="+", db_index=False)
    account = models.ForeignKey(
        "savings.SavingsAccount", models.PROTECT, null=True, related_name="+", verbose_name=_("pays into")
    )
    at_maturity = models.CharField(_("at maturity"), max_length=10, choices=AtMaturity)

    movement_count = models.PositiveIntegerField(default=0)
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.ACTIVE)
    balance = CentsField(_("balance"), default=ZERO)
    tea = models.DecimalField("TEA", max_digits=10, decimal_places=6)
    matures_on = models.DateField(_("matures on"))
    next_payout_on = models.DateField(null=True, db_index=True)
    closed_on = models.DateField(_("closed on"), null=True)

    class Meta:
        verbose_name = _("term deposit")
        indexes = [models.Index(fields=["status", "matures_on"])]
        constraints = [
            models.CheckConstraint(condition=models.Q(balance__gte=0), name="deposit_not_negative"),
            models.UniqueConstraint(fields=["old_code"], condition=~models.Q(old_code=""), name="one_deposit_per_code"),
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("deposits:deposit", args=[self.pk])

    @property
    def is_open(self) -> bool:
        return self.closed_on is None

    @property
    def label(self) -> str:
        return f"{self.number} · {self.product.name}"


class Movement(Posted):
    """`principal` is the change in the deposit's balance. `interest` is negative where it is taken back."""

    class Kind(models.TextChoices):
        OPENING = "opening", pgettext_lazy("deposit", "Opening")
        MOVE_IN = "move_in", _("Balance brought in")
        PAYOUT = "payout", _("Payout of interest")
        RENEWAL = "renewal", _("Renewal")
        CAPITALISATION = "capitalisation", _("Renewal with the interest")
        MATURITY = "maturity", _("Paid out at maturity")
        HOLD = "hold", _("Matured, and held for the holder")
        WITHDRAWAL = "withdrawal", _("Withdrawal")
        CANCELLATION = "cancellation", _("Early cancellation")

    OPENINGS = (Kind.OPENING, Kind.MOVE_IN)
    ENDINGS = (Kind.WITHDRAWAL, Kind.CANCELLATION)  # At the counter. The day close makes the kinds in neither list.

    derived_fields = ("reversed_by",)

    deposit = models.ForeignKey(TermDeposit, models.PROTECT, related_name="movements", db_index=False)
    sequence = models.PositiveIntegerField()
    kind = models.CharField(_("operation"), max_length=14, choices=Kind)
    value_date = models.DateField(_("value date"))
    principal = CentsField()
    interest = CentsField()
    itf = CentsField("ITF", default=ZERO)
    itf_rate = models.DecimalField(max_digits=8, decimal_places=6, default=0)
    # Only if it starts a term.
    version = models.ForeignKey(TariffVersion, models.PROTECT, null=True, related_name="+", db_index=False)
    terms_data = models.JSONField(null=True)
    receipt = models.OneToOneField(Receipt, models.PROTECT, related_name="deposit_movement")
    reversed_by = models.ForeignKey(Receipt, models.PROTECT, null=True, related_name="+", db_index=False)

    class Meta:
        ordering = ["deposit_id", "sequence"]
        constraints = [models.UniqueConstraint(fields=["deposit", "sequence"], name="one_deposit_movement_each")]

    def __str__(self) -> str:
        return f"{self.kind} {self.value_date}"

    @cached_property
    def terms(self) -> DepositTerms:
        assert self.terms_data is not None
        return from_json(DepositTerms, self.terms_data)

    @property
    def is_automatic(self) -> bool:
        return self.kind not in (*self.OPENINGS, *self.ENDINGS)

    @property
    def taxed(self) -> Decimal:
        """What changes hands, before the ITF."""
        return abs(self.principal - self.interest)

    @property
    def money(self) -> Decimal:
        """What comes in; negative if it goes out."""
        return self.principal - self.interest + self.itf

    @property
    def explain_url(self) -> str:
        return reverse("deposits:explain", args=[self.deposit_id, self.sequence])
