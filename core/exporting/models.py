from datetime import timedelta

from django.db import models
from django.urls import reverse
from django.utils import timezone

from core.models import Staff

KEPT_FOR = timedelta(days=1)


class LongExport(models.Model):
    staff = models.ForeignKey(Staff, models.CASCADE, related_name="+")
    title = models.CharField(max_length=200)
    address = models.TextField()  # Of the list, with its filters and the file's format.
    language = models.CharField(max_length=8)
    row_count = models.PositiveIntegerField()
    asked_at = models.DateTimeField(default=timezone.now)
    is_finished = models.BooleanField(default=False)
    headers = models.JSONField(default=dict)  # Of the download. Empty if it could not be made.
    content = models.BinaryField(default=b"")

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("core:export", args=[self.pk])

    @property
    def progress_key(self) -> str:
        """In the cache, since a report is read in a transaction that cannot write."""
        return f"export-{self.pk}"
