"""What a decision to lend rests on."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.models import Staff
from core.money import CentsField
from loans.models.loans import Loan
from members.models import Member


class Assessment(models.Model):
    """Income and expenses are by the month, in the loan's currency."""

    loan = models.OneToOneField(Loan, models.CASCADE, primary_key=True, related_name="assessment")
    purpose = models.CharField(_("purpose"), max_length=200, blank=True)
    income = CentsField(_("monthly income"), null=True)
    expenses = CentsField(_("monthly expenses"), null=True)

    def __str__(self) -> str:
        return self.purpose


class Guarantor(models.Model):
    loan = models.ForeignKey(Loan, models.PROTECT, related_name="guarantors", db_index=False)
    member = models.ForeignKey(Member, models.PROTECT, related_name="guarantees")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["loan", "member"], name="one_guarantee_each")]

    def __str__(self) -> str:
        return self.member.name


class Collateral(models.Model):
    """It counts in provisions from the day it was recorded, until the day it is released."""

    class Kind(models.TextChoices):
        MORTGAGE = "mortgage", _("First mortgage")
        LIEN = "lien", _("Registered first lien on a vehicle or goods")
        JEWELLERY = "jewellery", _("Jewellery in the lender's hands")
        DEPOSIT = "deposit", _("Deposit pledged at the lender")
        OTHER = "other", _("Other, not preferred")

    PREFERRED = (Kind.MORTGAGE, Kind.LIEN, Kind.JEWELLERY)

    loan = models.ForeignKey(Loan, models.PROTECT, related_name="collateral")
    kind = models.CharField(max_length=10, choices=Kind)
    description = models.CharField(max_length=200)
    value = CentsField()  # In the loan's currency.
    contract = models.CharField(max_length=20, blank=True, db_index=True)  # A term deposit that it blocks.
    recorded_on = models.DateField()
    released_on = models.DateField(null=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.description}"


class Attachment(models.Model):
    """It lives in the database, so every host and every backup has it."""

    loan = models.ForeignKey(Loan, models.PROTECT, related_name="attachments")
    filename = models.CharField(max_length=150)
    content_type = models.CharField(max_length=20)
    content = models.BinaryField()
    staff = models.ForeignKey(Staff, models.PROTECT, related_name="+", db_index=False)
    added_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.filename
