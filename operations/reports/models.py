from django.db import models
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from core.models import Staff


class Check(models.TextChoices):
    LOANS = "loans", _("Loans")
    ACCOUNTS = "accounts", _("Savings accounts")
    RECEIPTS = "receipts", _("Receipts")
    ENTRIES = "entries", _("Journal entries")
    TILLS = "tills", _("Tills")
    DOCUMENTS = "documents", _("Stored PDFs")
    TOTALS = "totals", _("Totals of each currency")


class Verification(models.Model):
    """One run. `stage` and `after` say where it goes on from, so it survives the process that started it."""

    requested_by = models.ForeignKey(Staff, models.PROTECT, null=True, related_name="+")
    started_at = models.DateTimeField(default=timezone.now)
    advanced_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True)
    stage = models.CharField(max_length=10, choices=Check, default=Check.LOANS)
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
    stage = models.CharField(_("check"), max_length=10, choices=Check)
    record = models.CharField(_("record"), max_length=250)
    url = models.CharField(max_length=200, blank=True)
    spanish = models.TextField()
    english = models.TextField()

    def __str__(self) -> str:
        return f"{self.record}: {self.text}"

    @property
    def text(self) -> str:
        return self.english if get_language() == "en" else self.spanish
