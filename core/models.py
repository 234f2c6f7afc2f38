from datetime import date
from decimal import Decimal
from typing import ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models.functions import Lower
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy as _, pgettext_lazy

from core.money import CentsField
from core.storage.compiled import CompiledQuery
from core.storage.guards import Posted


class Role(models.TextChoices):
    TELLER = "teller", _("Teller")
    OFFICER = "officer", _("Credit officer")
    SUPERVISOR = "supervisor", _("Supervisor")
    COMPLIANCE = "compliance", _("Compliance")
    ADMINISTRATOR = "administrator", _("Administrator")


class Institution(models.Model):
    """The lender that this installation serves. There is one."""

    name = models.CharField(_("name"), max_length=120)
    ruc = models.CharField("RUC", max_length=11, blank=True)
    address = models.CharField(_("address"), max_length=200, blank=True)
    phone = models.CharField(_("phone"), max_length=40, blank=True)
    website = models.CharField(_("website"), max_length=120, blank=True)
    logo_png = models.BinaryField(default=b"")
    is_demo = models.BooleanField(default=False, editable=False)
    is_cooperative = models.BooleanField(_("is a cooperative"), default=False)
    withholds_itf = models.BooleanField(_("withholds the ITF"), default=True)
    needs_second_approver = models.BooleanField(_("a second person approves each tariff"), default=True)
    has_public_pages = models.BooleanField(_("publishes the transparency pages"), default=False)
    public_address = models.URLField(_("public address"), max_length=120, blank=True)
    requires_authenticator = models.BooleanField(_("requires authenticator codes"), default=False)
    idle_minutes = models.PositiveSmallIntegerField(_("minutes before an idle session ends"), default=30)

    class Meta:
        verbose_name = _("institution")
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_institution")]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def current(cls) -> "Institution":
        return _INSTITUTION.first() or cls(pk=1, name="Cuadra")

    @property
    def has_letterhead(self) -> bool:
        return bool(self.ruc and self.address)


class Controls(models.Model):
    """What staff may do alone. There is one. An empty limit is no limit."""

    forbids_own_approval = models.BooleanField(_("nobody approves their own application"), default=True)
    leeway_days = models.PositiveSmallIntegerField(_("days that a disbursement may shift"), null=True, default=7)
    guards_identity = models.BooleanField(_("a supervisor changes a name or a document"), default=True)
    guards_imports = models.BooleanField(_("a supervisor confirms files of savings and payments"), default=True)
    counts_blind = models.BooleanField(_("tills are counted blind"), default=True)
    count_tolerance = CentsField(_("difference that needs no supervisor"), null=True, default=Decimal(1))
    guards_vault = models.BooleanField(_("a vault gives only what it holds"), default=True)
    withdrawal_limit_pen = CentsField(_("a teller's limit in soles"), null=True, default=Decimal(10_000))
    withdrawal_limit_usd = CentsField(_("a teller's limit in dollars"), null=True, default=Decimal(3_000))
    large_cash_pen = CentsField(_("large cash operation, in soles"), null=True, default=Decimal(18_000))
    large_cash_usd = CentsField(_("large cash operation, in dollars"), null=True, default=Decimal(5_000))
    note_wording = models.TextField(_("wording of the promissory note"), blank=True)  # Empty for Cuadra's own.
    is_reviewed = models.BooleanField(default=True)  # False after an upgrade, until an administrator has looked.

    # Each control, and its value when it is off.
    OFF: ClassVar[dict[str, bool | None]] = {
        "forbids_own_approval": False,
        "leeway_days": None,
        "guards_identity": False,
        "guards_imports": False,
        "counts_blind": False,
        "count_tolerance": None,
        "guards_vault": False,
        **dict.fromkeys(("withdrawal_limit_pen", "withdrawal_limit_usd", "large_cash_pen", "large_cash_usd")),
    }

    class Meta:
        verbose_name = _("controls")
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_set_of_controls")]

    def __str__(self) -> str:
        return gettext("Controls")

    @classmethod
    def current(cls) -> "Controls":
        return _CONTROLS.first() or cls(pk=1)

    def withdrawal_limit(self, currency: str) -> Decimal | None:
        return self.withdrawal_limit_pen if currency == "PEN" else self.withdrawal_limit_usd

    def large_cash(self, currency: str) -> Decimal | None:
        return self.large_cash_pen if currency == "PEN" else self.large_cash_usd


_INSTITUTION = CompiledQuery(lambda: Institution.objects.defer("logo_png"))
_CONTROLS = CompiledQuery(Controls.objects.all)


class Branch(models.Model):
    code = models.CharField(_("code"), max_length=4, unique=True)
    name = models.CharField(_("name"), max_length=80, unique=True)
    address = models.CharField(_("address"), max_length=200, blank=True)
    is_active = models.BooleanField(_("active"), default=True)

    class Meta:
        ordering = ["code"]
        verbose_name = _("branch")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        """A branch is the subject of its vault's receipts."""
        return reverse("ledger:vault_of", args=[self.pk])


class StaffManager(BaseUserManager["Staff"]):
    def get_by_natural_key(self, username: str | None) -> "Staff":
        return self.alias(login=Lower("username")).get(login=(username or "").lower())

    def people(self) -> models.QuerySet["Staff"]:
        return self.filter(is_program=False)


class Staff(AbstractBaseUser):
    username = models.CharField(_("username"), max_length=60, unique=True, validators=[UnicodeUsernameValidator()])
    full_name = models.CharField(_("full name"), max_length=120)
    branch = models.ForeignKey(Branch, models.PROTECT, related_name="staff", verbose_name=_("branch"))
    is_teller = models.BooleanField(Role.TELLER.label, default=False)
    is_officer = models.BooleanField(Role.OFFICER.label, default=False)
    is_supervisor = models.BooleanField(Role.SUPERVISOR.label, default=False)
    is_compliance = models.BooleanField(Role.COMPLIANCE.label, default=False)
    is_administrator = models.BooleanField(Role.ADMINISTRATOR.label, default=False)
    covers_all_branches = models.BooleanField(_("works across all branches"), default=False)
    approves_up_to_pen = CentsField(_("approves up to, in soles"), null=True, blank=True)
    approves_up_to_usd = CentsField(_("approves up to, in dollars"), null=True, blank=True)
    must_change_password = models.BooleanField(default=False, editable=False)
    is_active = models.BooleanField(_("active"), default=True)
    is_program = models.BooleanField(default=False, editable=False)  # It stands for an API token, and is never active.

    objects: ClassVar[StaffManager] = StaffManager()

    USERNAME_FIELD = "username"

    class Meta:
        ordering = ["full_name"]
        verbose_name = _("staff member")
        constraints = [models.UniqueConstraint(Lower("username"), name="one_login_in_any_case")]

    def __str__(self) -> str:
        return self.full_name

    def get_absolute_url(self) -> str:
        return reverse("core:staff", args=[self.pk])

    @property
    def roles(self) -> list[Role]:
        return [role for role in Role if getattr(self, f"is_{role.value}")]

    def approval_limit(self, currency: str) -> Decimal | None:
        """None for no limit. A limit in only one currency approves nothing in the other."""
        limits = {"PEN": self.approves_up_to_pen, "USD": self.approves_up_to_usd}
        return None if set(limits.values()) == {None} else limits[currency] or Decimal(0)

    @property
    def sees_all_branches(self) -> bool:
        return self.covers_all_branches or self.is_compliance or self.is_administrator


class AuditRecord(Posted):
    """Who did what and when. `action` is an English phrase, translated when it is shown."""

    at = models.DateTimeField(default=timezone.now, db_index=True)
    staff = models.ForeignKey(Staff, models.PROTECT, null=True, related_name="+")
    branch = models.ForeignKey(Branch, models.PROTECT, null=True, related_name="+", db_index=False)
    action = models.CharField(max_length=100, db_index=True)
    subject_type = models.CharField(max_length=60)
    subject_id = models.CharField(max_length=40)
    subject = models.CharField(max_length=200)
    before = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    after = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    search_text = models.CharField(max_length=400, default="")

    class Meta:
        indexes = [models.Index(fields=["subject_type", "subject_id"])]

    def __str__(self) -> str:
        return f"{self.action}: {self.subject}"

    def get_absolute_url(self) -> str:
        return reverse("core:audit_record", args=[self.pk])


class Authorization(models.Model):
    """Something that a person asked a supervisor to allow.

    With an `action`, granting it does the thing. Otherwise the person sends their form again, that same day.
    """

    class Kind(models.TextChoices):
        WITHDRAWAL = "withdrawal", _("Withdrawal above the limit")
        REVERSAL = "reversal", _("Reversal")
        PAST_DATE = "past_date", _("Past date")
        IDENTITY = "identity", _("Change of identity")
        COUNT = "count", _("Count that differs")
        HAND_IN = "hand_in", _("Cash handed in to the vault")
        PAYING_OUT = "paying_out", _("Expense or refund")
        AGREED_RATE = "agreed_rate", _("Agreed rate for a deposit")
        API_TOKEN = "api_token", _("API token that can post")

    class Status(models.TextChoices):
        WAITING = "waiting", pgettext_lazy("authorization", "Waiting")
        GRANTED = "granted", pgettext_lazy("authorization", "Granted")
        DONE = "done", pgettext_lazy("authorization", "Done")
        REFUSED = "refused", pgettext_lazy("authorization", "Refused")
        WITHDRAWN = "withdrawn", pgettext_lazy("authorization", "Withdrawn")

    kind = models.CharField(_("operation"), max_length=12, choices=Kind)
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.WAITING)
    staff = models.ForeignKey(Staff, models.PROTECT, related_name="+", verbose_name=_("asked by"))
    branch = models.ForeignKey(Branch, models.PROTECT, related_name="+", verbose_name=_("branch"))
    day = models.DateField()
    asked_at = models.DateTimeField(default=timezone.now)
    subject = models.CharField(max_length=250)
    subject_url = models.CharField(max_length=200)
    details = models.JSONField()  # Labels and values, for the supervisor to read.
    fingerprint = models.CharField(max_length=64)
    address = models.CharField(max_length=400, blank=True)
    sent = models.JSONField(default=list)  # The form's names and values.
    action = models.CharField(max_length=100, blank=True)  # The path of a function.
    arguments = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    outcome_url = models.CharField(max_length=200, blank=True)  # The page of what its action did.
    decided_by = models.ForeignKey(Staff, models.PROTECT, null=True, related_name="+")
    answer = models.CharField(max_length=300, blank=True)

    class Meta:
        verbose_name = _("authorization")
        indexes = [models.Index(fields=["status", "branch"])]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} · {self.subject}"

    def get_absolute_url(self) -> str:
        return reverse("core:authorization", args=[self.pk])

    def has_lapsed(self, today: date) -> bool:
        return not self.action and self.day < today and self.status in (self.Status.WAITING, self.Status.GRANTED)


class StoredDocument(Posted):
    """A PDF as it was issued. It lives in the database, so every host and every backup has it."""

    filename = models.CharField(max_length=150)
    content = models.BinaryField()
    sha256 = models.CharField(max_length=64)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.filename


class Counter(models.Model):
    """The last number given out in a series."""

    series = models.CharField(max_length=40, primary_key=True)
    last = models.BigIntegerField(default=0)

    def __str__(self) -> str:
        return self.series
