from collections.abc import Iterable

from django.db import models
from django.urls import reverse
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext, gettext_lazy as _

from core.models import Branch, Staff
from core.money import CentsField
from core.storage.guards import Posted
from loans.models import Loan, Movement
from members.models import Member

Status = Loan.Status
OPEN = (Status.APPLIED, Status.APPROVED, Status.ACTIVE)


class Office(models.TextChoices):
    PRESIDENT = "president", _("President")
    TREASURER = "treasurer", _("Treasurer")
    SECRETARY = "secretary", _("Secretary")


class Group(models.Model):
    number = models.CharField(_("group"), max_length=20, unique=True)
    name = models.CharField(_("name"), max_length=80)
    search_name = models.CharField(max_length=200, editable=False)
    branch = models.ForeignKey(Branch, models.PROTECT, related_name="+", verbose_name=_("branch"), db_index=False)
    officer = models.ForeignKey(Staff, models.PROTECT, related_name="+", verbose_name=_("officer"))
    meeting_day = models.PositiveSmallIntegerField(_("meeting day"), choices=WEEKDAYS.items())  # Monday is 0.
    meeting_time = models.TimeField(_("meeting time"), null=True, blank=True)
    meeting_place = models.CharField(_("meeting place"), max_length=200)
    formed_on = models.DateField(_("formed on"))

    class Meta:
        verbose_name = _("group")
        constraints = [models.UniqueConstraint(fields=["branch", "search_name"], name="one_group_name_per_branch")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("groups:detail", args=[self.number])


class Membership(models.Model):
    """One stay in a group. Someone who leaves and comes back has two."""

    group = models.ForeignKey(Group, models.PROTECT, related_name="memberships")
    member = models.ForeignKey(Member, models.PROTECT, related_name="memberships", verbose_name=_("member"))
    office = models.CharField(_("office"), max_length=10, choices=Office, blank=True)
    joined_on = models.DateField()
    left_on = models.DateField(null=True)
    leaving_reason = models.CharField(max_length=300, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["group", "member"], condition=models.Q(left_on=None), name="one_seat_each"),
            models.UniqueConstraint(
                fields=["group", "office"], condition=models.Q(left_on=None) & ~models.Q(office=""), name="one_holder"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.group} · {self.member}"


class Cycle(models.Model):
    """One group loan. Its terms, status and figures are those of its shares' loans, so none is stored here."""

    group = models.ForeignKey(Group, models.PROTECT, related_name="cycles", verbose_name=_("group"))
    number = models.PositiveIntegerField(_("cycle"))
    key = models.CharField(max_length=100, unique=True)
    rejected = models.BooleanField(default=False)  # The next application takes its number.

    class Meta:
        verbose_name = _("group loan")
        constraints = [
            models.UniqueConstraint(fields=["group", "number"], condition=models.Q(rejected=False), name="one_cycle")
        ]

    def __str__(self) -> str:
        return gettext("%(group)s, cycle %(number)s") % {"group": self.group, "number": self.number}

    def get_absolute_url(self) -> str:
        return reverse("groups:cycle", args=[self.group.number, self.pk])

    @property
    def contract(self) -> str:
        return f"{self.group.number}-{self.number}"


def cycle_status(statuses: Iterable[str]) -> Loan.Status:
    """From its loans' statuses: a cycle is live while any share is, and paid off only when all are."""
    found = set(statuses)
    return next((status for status in (*OPEN, Status.REJECTED, Status.WRITTEN_OFF) if status in found), Status.PAID)


class Share(models.Model):
    """A member's part in a cycle, with the office that she held when it began."""

    cycle = models.ForeignKey(Cycle, models.PROTECT, related_name="shares")
    loan = models.OneToOneField(Loan, models.PROTECT, related_name="share")
    office = models.CharField(max_length=10, choices=Office, blank=True)

    def __str__(self) -> str:
        return str(self.cycle)

    def get_absolute_url(self) -> str:
        return self.cycle.get_absolute_url()


class Cover(Posted):
    """The part of a payment that another member of the group put in."""

    movement = models.OneToOneField(Movement, models.PROTECT, related_name="cover")
    paid_by = models.ForeignKey(Member, models.PROTECT, related_name="+")
    amount = CentsField()

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(amount__gt=0), name="cover_is_positive")]

    def __str__(self) -> str:
        return f"{self.paid_by}: {self.amount}"


class Attendance(models.Model):
    """Whether a member came to one meeting."""

    cycle = models.ForeignKey(Cycle, models.PROTECT, related_name="attendance", db_index=False)
    day = models.DateField()
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    was_absent = models.BooleanField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["cycle", "day", "member"], name="one_mark_a_meeting")]

    def __str__(self) -> str:
        return f"{self.member} {self.day:%d/%m/%Y}"
