from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.models import Staff


class DayClose(models.Model):
    """The close of a day, and of any days missed before it. Each loan and account knows how far it has been taken."""

    day = models.DateField(_("closed through"), unique=True)
    requested_by = models.ForeignKey(Staff, models.PROTECT, null=True, related_name="+")
    started_at = models.DateTimeField(_("started"), default=timezone.now)
    finished_at = models.DateTimeField(_("finished"), null=True)
    total = models.PositiveIntegerField(_("loans and accounts"), default=0)
    failed = models.PositiveIntegerField(_("failures"), default=0)

    class Meta:
        ordering = ["-day"]
        verbose_name = _("day close")

    def __str__(self) -> str:
        return f"{self.day:%d/%m/%Y}"


class Chunk(models.Model):
    """Loans or accounts that a close has still to do. It is deleted when they are done."""

    close = models.ForeignKey(DayClose, models.CASCADE, related_name="chunks")
    kind = models.CharField(max_length=10)  # The name of a kind of contract.
    ids = models.JSONField()
    size = models.PositiveIntegerField()

    def __str__(self) -> str:
        return f"{self.kind} × {self.size}"


class Failure(models.Model):
    """A loan or account that the latest close left behind."""

    kind = models.CharField(max_length=10)  # The name of a kind of contract.
    record_id = models.BigIntegerField()
    label = models.CharField(max_length=200)
    url = models.CharField(max_length=200)
    cause = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["kind", "record_id"], name="one_failure_per_record")]

    def __str__(self) -> str:
        return self.label
