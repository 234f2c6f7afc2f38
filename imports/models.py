from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _, pgettext_lazy

from core.models import Staff
from core.money import CentsField
from imports.reading.mapping import FileMapping
from ledger.models import Channel
from loans.models import Loan

# A file's tables. Only live loans have the second.
MAIN, SCHEDULES = "main", "schedules"


class Batch(models.Model):
    """One file, from its upload to its import."""

    class Status(models.TextChoices):
        CHECKING = "checking", pgettext_lazy("import", "Being checked")
        REJECTED = "rejected", pgettext_lazy("import", "Has errors")
        READY = "ready", pgettext_lazy("import", "To confirm")
        RUNNING = "running", pgettext_lazy("import", "Being imported")
        DONE = "done", pgettext_lazy("import", "Imported")
        FAILED = "failed", pgettext_lazy("import", "Failed")
        DISCARDED = "discarded", pgettext_lazy("import", "Discarded")
        UNDOING = "undoing", pgettext_lazy("import", "Being undone")
        UNDONE = "undone", pgettext_lazy("import", "Undone")

    UNDECIDED = (Status.READY, Status.REJECTED)

    kind = models.CharField(_("contents"), max_length=20)
    filename = models.CharField(_("file"), max_length=150)
    sha256 = models.CharField(max_length=64)
    channel = models.CharField(max_length=10, choices=Channel, default=Channel.OPENING)
    sheet_name = models.CharField(max_length=100, blank=True)
    schedules_filename = models.CharField(max_length=150, blank=True)
    schedules_sheet_name = models.CharField(max_length=100, blank=True)
    mapping = models.JSONField(null=True)  # A FileMapping for each table. Empty until one is said or adopted.
    mapping_name = models.CharField(max_length=60, blank=True)
    decimal_mark = models.CharField(max_length=1, blank=True)
    language = models.CharField(max_length=10)
    staff = models.ForeignKey(Staff, models.PROTECT, related_name="+", verbose_name=_("sent by"))
    created_at = models.DateTimeField(default=timezone.now)
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.CHECKING)

    # What the last pass over the file found.
    source = models.CharField(max_length=150, blank=True)
    headings = models.JSONField(default=list)
    codes = models.JSONField(default=list)
    sheets = models.JSONField(default=dict)
    breakdown = models.JSONField(default=list, encoder=DjangoJSONEncoder)
    notices = models.JSONField(default=list)
    totals = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    new_rows = models.PositiveIntegerField(default=0)
    known_rows = models.PositiveIntegerField(default=0)
    error_count = models.PositiveIntegerField(default=0)

    undone_by = models.ForeignKey(Staff, models.PROTECT, null=True, related_name="+")
    undo_reason = models.CharField(max_length=300, blank=True)
    undo_outcome = models.TextField(blank=True)  # Why it could not be undone, or what had to stay.

    def __str__(self) -> str:
        return self.filename

    def get_absolute_url(self) -> str:
        return reverse("imports:batch", args=[self.pk])

    @property
    def is_working(self) -> bool:
        return self.status in (self.Status.CHECKING, self.Status.RUNNING, self.Status.UNDOING)

    def mapping_of(self, table: str) -> FileMapping:
        return FileMapping(**(self.mapping or {}).get(table, {}))

    def adopt(self, saved: "SavedMapping") -> None:
        self.mapping, self.mapping_name = saved.mapping, saved.name


class SavedMapping(models.Model):
    """What was said about one file, for the next of its sort."""

    kind = models.CharField(_("contents"), max_length=20)
    name = models.CharField(_("name"), max_length=60)
    mapping = models.JSONField()
    heading_keys = models.JSONField()
    saved_at = models.DateTimeField(auto_now=True)

    class Meta:
        ordering = ["-saved_at"]
        constraints = [models.UniqueConstraint(fields=["kind", "name"], name="one_mapping_per_name")]

    def __str__(self) -> str:
        return self.name


class Footprint(models.Model):
    """The ids of what a batch wrote, so that it can be undone."""

    batch = models.OneToOneField(Batch, models.CASCADE, primary_key=True, related_name="footprint")
    records = models.JSONField()
    receipts = models.JSONField()

    def __str__(self) -> str:
        return str(self.batch)


class Upload(models.Model):
    """The file itself, until it is imported or discarded. It is in the database because hosts share no disk."""

    batch = models.OneToOneField(Batch, models.CASCADE, primary_key=True, related_name="upload")
    content = models.BinaryField()
    schedules = models.BinaryField(null=True)

    def __str__(self) -> str:
        return str(self.batch)


class PreviewRow(models.Model):
    """A row as it was understood, kept while the person decides."""

    batch = models.ForeignKey(Batch, models.CASCADE, related_name="rows")
    number = models.PositiveIntegerField()
    values = models.JSONField(encoder=DjangoJSONEncoder)
    is_known = models.BooleanField()
    doubt = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"{self.batch}: {self.number}"


class BatchError(models.Model):
    batch = models.ForeignKey(Batch, models.CASCADE, related_name="errors")
    row = models.PositiveIntegerField(null=True)
    column = models.TextField(blank=True)
    value = models.TextField(blank=True)
    cause = models.TextField()

    def __str__(self) -> str:
        return self.cause


class StatedBalance(models.Model):
    """The principal that the lender's own file said a loan still owed."""

    loan = models.OneToOneField(Loan, models.CASCADE, primary_key=True, related_name="+")
    amount = CentsField()
    stated_on = models.DateField()

    def __str__(self) -> str:
        return f"{self.loan}: {self.amount}"
