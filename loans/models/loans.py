from datetime import date
from decimal import Decimal
from typing import ClassVar

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _, pgettext_lazy
from djmoney.models.fields import MoneyField

from core.models import Branch, Staff, StoredDocument
from core.money import CentsField
from core.storage.guards import Guard, Posted
from formulas.money import ZERO
from formulas.state import Parts
from formulas.storage import load_terms
from formulas.terms import Origin
from ledger.models import Receipt
from members.models import Member
from products.models import Product, TariffVersion


class Loan(models.Model):
    """A contract. `terms` are frozen at disbursement; from `state` down, all is derived from its movements."""

    class Status(models.TextChoices):
        APPLIED = "applied", pgettext_lazy("loan", "Awaiting approval")
        APPROVED = "approved", pgettext_lazy("loan", "To disburse")
        REJECTED = "rejected", pgettext_lazy("loan", "Rejected")
        ACTIVE = "active", pgettext_lazy("loan", "Live")
        PAID = "paid", pgettext_lazy("loan", "Paid off")
        WRITTEN_OFF = "written_off", pgettext_lazy("loan", "Written off")

    number = models.CharField(_("loan"), max_length=20, unique=True)
    legacy_code = models.CharField(_("earlier code"), max_length=40, blank=True, db_index=True)
    key = models.CharField(max_length=100, unique=True)
    member = models.ForeignKey(Member, models.PROTECT, related_name="loans", verbose_name=_("member"))
    branch = models.ForeignKey(Branch, models.PROTECT, related_name="+", verbose_name=_("branch"), db_index=False)
    officer = models.ForeignKey(Staff, models.PROTECT, related_name="+", verbose_name=_("officer"))
    product = models.ForeignKey(Product, models.PROTECT, related_name="loans", verbose_name=_("product"))
    version = models.ForeignKey(TariffVersion, models.PROTECT, related_name="loans")
    status = models.CharField(_("status"), max_length=12, choices=Status, default=Status.APPLIED)
    applied_at = models.DateTimeField(default=timezone.now)
    handled_by = models.JSONField(
        default=list
    )  # The ids of all who took or edited the application, or were its officer.
    amount_asked = CentsField(null=True)  # If less was approved.
    is_withdrawn = models.BooleanField(default=False)  # It counts as rejected, though the client gave it up.
    decided_by = models.ForeignKey(Staff, models.PROTECT, null=True, related_name="+", db_index=False)
    decided_at = models.DateTimeField(null=True)
    rejection_reason = models.CharField(max_length=300, blank=True)

    amount = MoneyField(_("amount"), max_digits=11, decimal_places=2, currency_field_name="currency")
    currency: str
    tea = models.DecimalField("TEA", max_digits=10, decimal_places=6)
    disbursed_on = models.DateField(_("disbursement date"))  # Only planned, until the loan is disbursed.
    moved_in_on = models.DateField(null=True)  # If it came with a given balance: where its history here begins.
    terms = models.JSONField()
    refinancing_reason = models.CharField(max_length=300, blank=True)  # If it renews loans that the client cannot pay.
    insurance_consent = models.BooleanField(_("accepts the optional insurance"), null=True)  # Empty if there is none.
    employer = models.CharField(_("employer"), max_length=120, blank=True)
    vehicle_price = CentsField(null=True)
    conversion_price = CentsField(null=True)
    gps_price = CentsField(null=True)
    exchange_rate = models.DecimalField(max_digits=10, decimal_places=6, null=True)

    # Data format 1 booked a correction on its own value date, and not on those of the movements that it changed.
    has_undated_corrections = models.BooleanField(default=False)

    state = models.JSONField(null=True)
    movement_count = models.PositiveIntegerField(default=0)
    revision = models.PositiveIntegerField(default=0)  # Rises with each movement and each reversal.
    last_moved_on = models.DateField(null=True)
    closed_on = models.DateField(null=True)
    rescheduled_on = models.DateField(null=True)  # The last time, whether or not it was a refinancing.
    refinanced_on = models.DateField(null=True)
    balance = CentsField(_("principal balance"), default=ZERO)  # Zero once it is written off.
    written_off = CentsField(null=True)
    recovered = CentsField(default=ZERO)
    owed_to_client = CentsField(default=ZERO)
    next_due_on = models.DateField(_("next due date"), null=True)  # Of the oldest instalment that is unpaid.
    next_due_amount = CentsField(default=ZERO)  # Without late charges.

    # These follow the calendar, and are true of the day `as_of`.
    as_of = models.DateField(null=True)
    days_late = models.PositiveIntegerField(_("days late"), default=0)
    accrued_interest = CentsField(default=ZERO)
    overdue_amount = CentsField(default=ZERO)  # With late charges.
    overdue_principal = CentsField(default=ZERO)

    # django-money makes the managers at run time, where mypy cannot see them.
    objects: ClassVar[models.Manager["Loan"]]
    _default_manager: ClassVar[models.Manager["Loan"]]

    class Meta:
        verbose_name = _("loan")
        indexes = [
            models.Index(fields=["branch", "id"]),
            models.Index(fields=["branch", "status", "next_due_on", "id"]),
            models.Index(fields=["status", "next_due_on", "id"]),
            models.Index(fields=["officer", "status", "next_due_on"]),
        ]
        constraints = [
            models.UniqueConstraint(fields=["legacy_code"], condition=~models.Q(legacy_code=""), name="one_old_code"),
            models.CheckConstraint(condition=models.Q(balance__gte=0, owed_to_client__gte=0), name="loan_not_negative"),
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("loans:detail", args=[self.number])

    def get_status_display(self) -> str:  # type: ignore[no-redef]
        return str(pgettext_lazy("loan", "Withdrawn") if self.is_withdrawn else self.Status(self.status).label)

    @property
    def is_application(self) -> bool:
        return self.status in (self.Status.APPLIED, self.Status.APPROVED)

    @property
    def is_disbursed(self) -> bool:
        return self.status in (self.Status.ACTIVE, self.Status.PAID, self.Status.WRITTEN_OFF)

    @property
    def opens_on(self) -> date:
        """The first day that a movement can have."""
        return self.moved_in_on or self.disbursed_on

    @property
    def origin(self) -> Origin | None:
        return load_terms(self.terms).origin if self.moved_in_on else None

    @property
    def amount_is_known(self) -> bool:
        """If the earlier system did not say what it lent, `amount` is the balance that came in."""
        return (origin := self.origin) is None or origin.amount is not None

    @property
    def disbursement_is_known(self) -> bool:
        return (origin := self.origin) is None or origin.disbursed_on is not None


class Renewal(models.Model):
    """An earlier loan that a new one pays off when it is disbursed."""

    loan = models.ForeignKey(Loan, models.PROTECT, related_name="renewals", db_index=False)
    earlier = models.ForeignKey(Loan, models.PROTECT, related_name="renewed_by")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["loan", "earlier"], name="one_renewal_of_each")]

    def __str__(self) -> str:
        return f"{self.earlier} → {self.loan}"


SPLIT = ("effect", "moratory", "overdue_interest", "interest", "charges", "principal", "by_charge", "excess", "balance")


class Movement(Posted):
    """One thing that happened to a loan. What was asked never changes; its split follows the history before it."""

    class Kind(models.TextChoices):
        DISBURSEMENT = "disbursement", _("Disbursement")
        PAYMENT = "payment", _("Loan payment")
        WAIVER = "waiver", _("Waiver")
        WRITE_OFF = "write_off", _("Write-off")
        RECOVERY = "recovery", _("Recovery")
        REFUND = "refund", _("Refund")
        MOVE_IN = "move_in", _("Balance brought in")
        RESCHEDULE = "reschedule", _("Rescheduling")
        RESTATEMENT = "restatement", _("Restated balance")

    OPENINGS = (Kind.DISBURSEMENT, Kind.MOVE_IN)
    NEW_TERMS = (Kind.RESCHEDULE, Kind.RESTATEMENT)

    derived_fields = (*SPLIT, "later_choice", "reversed_by", "corrected_by")
    extra_guards = (Guard("reversed", "UPDATE", "a reversed movement cannot change", "OLD.reversed_by_id IS NOT NULL"),)

    loan = models.ForeignKey(Loan, models.PROTECT, related_name="movements", db_index=False)
    sequence = models.PositiveIntegerField()
    receipt = models.ForeignKey(Receipt, models.PROTECT, related_name="loan_movements")
    kind = models.CharField(max_length=12, choices=Kind)
    value_date = models.DateField(_("value date"), db_index=True)
    amount = CentsField(_("amount"))  # Without the ITF.
    itf = CentsField("ITF", default=ZERO)  # As it was withheld. A replay does not change it.
    itf_rate = models.DecimalField(max_digits=10, decimal_places=6, default=Decimal(0))
    intent = models.CharField(max_length=10, blank=True)  # The client asked for an advance or a prepayment.
    reduce = models.CharField(max_length=11, blank=True)  # Empty if the client made no choice.
    later_choice = models.CharField(max_length=11, blank=True)  # Made when a correction turned it into a prepayment.
    needs_record = models.BooleanField(default=False)  # As posted, it was a prepayment or a large advance.
    reason = models.CharField(max_length=300, blank=True)
    imported = models.BooleanField(default=False)
    in_difficulty = models.BooleanField(default=False)  # The client could not pay as agreed, so this refinances.
    details = models.JSONField(null=True)  # New terms, a promissory note's words, or where a refinanced class starts.

    effect = models.CharField(_("operation"), max_length=20, choices=Receipt.Kind)
    moratory = CentsField(default=ZERO)
    overdue_interest = CentsField(default=ZERO)
    interest = CentsField(default=ZERO)
    charges = CentsField(default=ZERO)
    principal = CentsField(default=ZERO)
    by_charge = models.JSONField(default=dict)  # The amount for each charge's code, as text.
    excess = CentsField(default=ZERO)
    balance = CentsField(default=ZERO)
    reversed_by = models.ForeignKey(Receipt, models.PROTECT, null=True, related_name="+", db_index=False)
    corrected_by = models.ForeignKey(Receipt, models.PROTECT, null=True, related_name="+", db_index=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["loan", "sequence"], name="one_movement_per_place")]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.value_date:%d/%m/%Y}"

    def get_effect_display(self) -> str:  # type: ignore[no-redef]
        """Django's own translates every choice to show one."""
        return str(Receipt.Kind(self.effect).label)

    @property
    def standing_amount(self) -> Decimal:
        """What a waiver or a write-off comes to follows the history before it, whatever was asked."""
        if self.kind in (self.Kind.WAIVER, self.Kind.WRITE_OFF):
            return self.parts.total
        return self.amount

    @property
    def is_explained(self) -> bool:
        return self.kind in (self.Kind.PAYMENT, self.Kind.MOVE_IN, *self.NEW_TERMS)

    @property
    def parts(self) -> Parts:
        return Parts(self.moratory, self.overdue_interest, self.interest, self.charges, self.principal)


class ScheduleVersion(Posted):
    class Cause(models.TextChoices):
        SIGNED = "signed", _("As signed")
        PREPAYMENT = "prepayment", _("After a prepayment")
        PAYOFF = "payoff", _("After the payoff")
        CORRECTION = "correction", _("After a correction")
        MOVE_IN = "move_in", _("As brought in")
        RESCHEDULE = "reschedule", _("As rescheduled")
        REFINANCING = "refinancing", _("As refinanced")
        RESTATEMENT = "restatement", _("As restated")

    FIRST = (Cause.SIGNED, Cause.MOVE_IN)
    AGREED = (*FIRST, Cause.RESCHEDULE, Cause.REFINANCING, Cause.RESTATEMENT)

    derived_fields = ("is_current",)

    loan = models.ForeignKey(Loan, models.PROTECT, related_name="schedules", db_index=False)
    number = models.PositiveIntegerField()
    cause = models.CharField(max_length=12, choices=Cause)
    value_date = models.DateField()
    receipt = models.ForeignKey(Receipt, models.PROTECT, related_name="+", db_index=False)
    schedule = models.JSONField()  # Its TCEA is the last one agreed, whatever was prepaid since.
    is_current = models.BooleanField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["loan", "number"], name="one_schedule_per_number"),
            models.UniqueConstraint(fields=["loan"], condition=models.Q(is_current=True), name="one_current_schedule"),
        ]

    def __str__(self) -> str:
        return f"{self.number}. {self.get_cause_display()}"


class Paper(Posted):
    """A client's paper, kept as it was issued. It belongs to the movement that called for it."""

    class Kind(models.TextChoices):
        SUMMARY = "summary", _("Summary sheet")
        NOTE = "note", _("Promissory note")
        AGREEMENT = "agreement", _("Rescheduling agreement")
        CHOICE = "choice", _("Record of the client's choice")
        CLEARANCE = "clearance", _("Certificate of no debt")

    derived_fields = ("voided_by",)

    loan = models.ForeignKey(Loan, models.PROTECT, related_name="papers")
    movement = models.ForeignKey(Movement, models.PROTECT, related_name="papers")
    kind = models.CharField(max_length=10, choices=Kind)
    document = models.OneToOneField(StoredDocument, models.PROTECT, related_name="+")
    voided_by = models.ForeignKey(Receipt, models.PROTECT, null=True, related_name="+", db_index=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["movement", "kind"], condition=models.Q(voided_by=None), name="one_valid_paper"
            )
        ]

    def __str__(self) -> str:
        return self.get_kind_display()
