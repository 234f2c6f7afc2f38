from typing import ClassVar, Self

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models.functions import Lower
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.storage.guards import Posted


class Role(models.TextChoices):
    TELLER = "teller", _("Teller")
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
    withholds_itf = models.BooleanField(_("withholds the ITF"), default=True)
    needs_second_approver = models.BooleanField(_("a second person approves each tariff"), default=True)
    has_public_pages = models.BooleanField(_("publishes the transparency pages"), default=False)
    requires_authenticator = models.BooleanField(_("requires authenticator codes"), default=False)
    idle_minutes = models.PositiveSmallIntegerField(_("minutes before an idle session ends"), default=30)

    class Meta:
        verbose_name = _("institution")
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_institution")]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def current(cls) -> Self:
        return cls.objects.defer("logo_png").filter(pk=1).first() or cls(pk=1, name="Cuadra")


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


class StaffManager(BaseUserManager["Staff"]):
    def get_by_natural_key(self, username: str | None) -> "Staff":
        return self.alias(login=Lower("username")).get(login=(username or "").lower())


class Staff(AbstractBaseUser):
    username = models.CharField(_("username"), max_length=60, unique=True, validators=[UnicodeUsernameValidator()])
    full_name = models.CharField(_("full name"), max_length=120)
    branch = models.ForeignKey(Branch, models.PROTECT, related_name="staff", verbose_name=_("branch"))
    is_teller = models.BooleanField(Role.TELLER.label, default=False)
    is_supervisor = models.BooleanField(Role.SUPERVISOR.label, default=False)
    is_compliance = models.BooleanField(Role.COMPLIANCE.label, default=False)
    is_administrator = models.BooleanField(Role.ADMINISTRATOR.label, default=False)
    covers_all_branches = models.BooleanField(_("works across all branches"), default=False)
    must_change_password = models.BooleanField(default=False, editable=False)
    is_active = models.BooleanField(_("active"), default=True)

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
