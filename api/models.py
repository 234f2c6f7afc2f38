from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _, pgettext_lazy

from core.models import Staff
from core.storage.guards import Posted
from ledger.models import JournalEntry


class ApiToken(models.Model):
    """What a program signs in with. Its `staff` holds its role and branch, and is named on what it posts."""

    class Access(models.TextChoices):
        READS = "reads", pgettext_lazy("token", "Read-only")
        AWAITS = "awaits", pgettext_lazy("token", "Reads; posting awaits a supervisor")
        POSTS = "posts", pgettext_lazy("token", "Reads and posts")

    name = models.CharField(_("name"), max_length=60)
    staff = models.OneToOneField(Staff, models.PROTECT, related_name="+")
    digest = models.CharField(max_length=64, unique=True)
    access = models.CharField(max_length=6, choices=Access)
    per_minute = models.PositiveIntegerField(_("requests a minute"))
    created_at = models.DateTimeField(default=timezone.now)
    revoked_at = models.DateTimeField(null=True)
    last_minute = models.DateTimeField(null=True)  # In which it was last used.
    uses = models.PositiveIntegerField(default=0)  # In that minute.

    class Meta:
        verbose_name = _("API token")
        constraints = [
            models.UniqueConstraint(fields=["name"], condition=models.Q(revoked_at=None), name="one_live_token_a_name")
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("api_tokens:list")


class JournalPlace(Posted):
    """An entry's place in the journal as the API pages through it. See `api.journal`."""

    position = models.BigIntegerField(primary_key=True)
    entry = models.OneToOneField(JournalEntry, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return str(self.position)
