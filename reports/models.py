from decimal import Decimal

from django.db import models
from django.utils import timezone
from django.utils.translation import get_language, gettext_lazy as _

from core.models import Branch, Staff
from core.money import CentsField, Currency
from formulas.money import ZERO
from loans.models import Loan
from products.models import Product


class Grade(models.IntegerChoices):
    """The regulator's classes, from best to worst."""

    NORMAL = 0, _("Normal")
    POTENTIAL_PROBLEMS = 1, _("With potential problems")
    SUBSTANDARD = 2, _("Substandard")
    DOUBTFUL = 3, _("Doubtful")
    LOSS = 4, _("Loss")


class ArrearsRule(models.Model):
    """How one type of credit is classed and provided for, from a date. Each `*_days` is the last day of its class."""

    credit_type = models.CharField(_("type of credit"), max_length=10, choices=Product.CreditType)
    since = models.DateField(_("in force from"))
    normal_days = models.PositiveSmallIntegerField(_("normal: up to day"))
    potential_days = models.PositiveSmallIntegerField(_("with potential problems: up to day"))
    substandard_days = models.PositiveSmallIntegerField(_("substandard: up to day"))
    doubtful_days = models.PositiveSmallIntegerField(_("doubtful: up to day"))
    normal_rate = models.DecimalField(_("normal: provision"), max_digits=7, decimal_places=4)
    potential_rate = models.DecimalField(_("with potential problems: provision"), max_digits=7, decimal_places=4)
    substandard_rate = models.DecimalField(_("substandard: provision"), max_digits=7, decimal_places=4)
    doubtful_rate = models.DecimalField(_("doubtful: provision"), max_digits=7, decimal_places=4)
    loss_rate = models.DecimalField(_("loss: provision"), max_digits=7, decimal_places=4)
    part_past_due_days = models.PositiveSmallIntegerField(_("the unpaid part is past due after day"))
    whole_past_due_days = models.PositiveSmallIntegerField(_("the whole loan is past due after day"))

    on_time_days = models.PositiveSmallIntegerField(_("after a refinancing, on time means up to day"), default=0)

    preferred_share = models.DecimalField(
        _("preferred collateral: share of the provision"), max_digits=7, decimal_places=4, default=Decimal(50)
    )
    deposit_rate = models.DecimalField(
        _("pledged deposit: provision"), max_digits=7, decimal_places=4, default=Decimal(1)
    )

    SECURED = ("preferred_share", "deposit_rate")
    DAYS = ("normal_days", "potential_days", "substandard_days", "doubtful_days")
    RATES = ("normal_rate", "potential_rate", "substandard_rate", "doubtful_rate", "loss_rate")
    PAST_DUE = ("part_past_due_days", "whole_past_due_days")
    FIGURES = (*DAYS, *RATES, *PAST_DUE, "on_time_days", *SECURED)

    class Meta:
        verbose_name = _("provision rule")
        constraints = [models.UniqueConstraint(fields=["credit_type", "since"], name="one_rule_per_type_and_day")]

    def __str__(self) -> str:
        return f"{self.get_credit_type_display()} {self.since:%d/%m/%Y}"


class PositionDay(models.Model):
    """A day whose positions are kept, because a report asked for it lately."""

    day = models.DateField(primary_key=True)
    used_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.day:%d/%m/%Y}"


class Position(models.Model):
    """A live loan at the end of a day. It is only a cache, good while its `revision` and `rule` are."""

    day = models.ForeignKey(PositionDay, models.CASCADE, related_name="+", db_index=False)
    loan = models.ForeignKey(Loan, models.CASCADE, related_name="positions", db_index=False)
    revision = models.PositiveIntegerField()
    rule = models.CharField(max_length=16)
    unreadable = models.BooleanField(default=False)
    balance = CentsField()
    days_late = models.PositiveIntegerField()
    accrued_interest = CentsField()
    overdue_amount = CentsField()
    overdue_principal = CentsField()
    own_grade = models.PositiveSmallIntegerField(choices=Grade)
    grade = models.PositiveSmallIntegerField(choices=Grade)  # The debtor's: the worst among their loans.
    provision_rate = models.DecimalField(max_digits=7, decimal_places=4)
    provision = CentsField()
    covered = CentsField(default=ZERO)  # The part of the balance whose collateral counts.
    past_due = CentsField()
    refinanced = models.BooleanField(default=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["day", "loan"], name="one_position_a_day")]

    def __str__(self) -> str:
        return f"{self.loan} {self.day}"


class Summary(models.Model):
    """A branch's totals in one currency at the end of a day, so that the home page adds up no loans."""

    day = models.DateField()
    branch = models.ForeignKey(Branch, models.CASCADE, related_name="+", db_index=False)
    currency = models.CharField(max_length=3, choices=Currency)
    taken_at = models.DateTimeField()
    loans = models.PositiveIntegerField(default=0)
    current = CentsField(default=ZERO)  # These three split the principal balance by days overdue.
    late = CentsField(default=ZERO)
    at_risk = CentsField(default=ZERO)
    accounts = models.PositiveIntegerField(default=0)
    savings = CentsField(default=ZERO)
    deposits = CentsField(default=ZERO)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["day", "branch", "currency"], name="one_summary_a_day")]

    def __str__(self) -> str:
        return f"{self.day:%d/%m/%Y} {self.branch} {self.currency}"


class Verification(models.Model):
    """One run. `stage` and `after` say where it goes on from, so it survives the process that started it."""

    requested_by = models.ForeignKey(Staff, models.PROTECT, null=True, related_name="+")
    started_at = models.DateTimeField(default=timezone.now)
    advanced_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True)
    stage = models.CharField(max_length=10)  # The name of a check.
    after = models.CharField(max_length=40, blank=True)
    total = models.PositiveIntegerField(default=0)
    checked = models.JSONField(default=dict)  # How many records of each check.
    found = models.PositiveIntegerField(_("differences"), default=0)

    class Meta:
        verbose_name = _("verification")

    def __str__(self) -> str:
        return f"{timezone.localtime(self.started_at):%d/%m/%Y %H:%M}"

    @property
    def done(self) -> int:
        return sum(self.checked.values())

    @property
    def percent(self) -> int:
        """Records that are posted meanwhile are checked too, so `done` can pass `total`."""
        return 100 if self.finished_at else min(99, 100 * self.done // max(self.total, 1))


class Difference(models.Model):
    verification = models.ForeignKey(Verification, models.CASCADE, related_name="differences")
    stage = models.CharField(_("check"), max_length=10)
    record = models.CharField(_("record"), max_length=250)
    url = models.CharField(max_length=200, blank=True)
    spanish = models.TextField()
    english = models.TextField()

    def __str__(self) -> str:
        return f"{self.record}: {self.text}"

    @property
    def text(self) -> str:
        return self.english if get_language() == "en" else self.spanish
