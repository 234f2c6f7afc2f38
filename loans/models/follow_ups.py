from django.db import models
from django.utils.translation import gettext_lazy as _

from core.models import Staff
from core.money import CentsField
from core.storage.guards import Posted
from loans.models.loans import Loan


class FollowUp(Posted):
    """A call or a visit about a loan, and any promise to pay that came of it."""

    class Kind(models.TextChoices):
        CALL = "call", _("Call")
        VISIT = "visit", _("Visit")

    loan = models.ForeignKey(Loan, models.PROTECT, related_name="follow_ups")
    key = models.CharField(max_length=100, unique=True)
    staff = models.ForeignKey(Staff, models.PROTECT, related_name="+", db_index=False)
    day = models.DateField()
    kind = models.CharField(max_length=5, choices=Kind)
    note = models.CharField(max_length=500)
    promised_on = models.DateField(null=True)
    promised = CentsField(null=True)
    movements_seen = models.PositiveIntegerField()  # Only a later payment keeps the promise.

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.day:%d/%m/%Y}"
