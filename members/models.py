from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.models import Branch
from members.documents import DocumentType

LONGEST_WORD = 30


class Member(models.Model):
    """A person or a firm. Made by `members.services`, which fills the fields that are not editable."""

    class Kind(models.TextChoices):
        PERSON = "person", _("Person")
        FIRM = "firm", _("Firm")

    class Sex(models.TextChoices):
        FEMALE = "female", _("Female")
        MALE = "male", _("Male")

    class MaritalStatus(models.TextChoices):
        SINGLE = "single", _("Single")
        MARRIED = "married", _("Married")
        PARTNERED = "partnered", _("Living with a partner")
        SEPARATED = "separated", _("Separated")
        DIVORCED = "divorced", _("Divorced")
        WIDOWED = "widowed", _("Widowed")

    kind = models.CharField(_("kind of member"), max_length=6, choices=Kind, editable=False)
    document_type = models.CharField(_("type of document"), max_length=3, choices=DocumentType)
    document_number = models.CharField(_("document number"), max_length=12, db_index=True)
    identity = models.CharField(max_length=16, unique=True, editable=False)
    given_names = models.CharField(_("given names"), max_length=70, blank=True)
    first_surname = models.CharField(_("first surname"), max_length=60, blank=True)
    second_surname = models.CharField(_("second surname"), max_length=60, blank=True)
    legal_name = models.CharField(_("legal name"), max_length=200, blank=True)
    birth_date = models.DateField(_("date of birth"), null=True, blank=True)
    phone = models.CharField(_("phone"), max_length=40, blank=True)
    phone_digits = models.CharField(max_length=40, blank=True, editable=False, db_index=True)  # Of its first number.
    email = models.EmailField(_("email"), blank=True)
    address = models.CharField(_("address"), max_length=200, blank=True)
    district = models.CharField(_("district"), max_length=80, blank=True)
    sex = models.CharField(_("sex"), max_length=6, choices=Sex, blank=True)
    marital_status = models.CharField(_("marital status"), max_length=10, choices=MaritalStatus, blank=True)
    occupation = models.CharField(_("occupation"), max_length=80, blank=True)
    branch = models.ForeignKey(Branch, models.PROTECT, related_name="members", verbose_name=_("branch"))
    name = models.CharField(_("name"), max_length=200, editable=False)
    search_name = models.CharField(max_length=200, editable=False)
    created_at = models.DateTimeField(_("registered on"), default=timezone.now, editable=False)

    class Meta:
        verbose_name = _("member")
        indexes = [models.Index(fields=["search_name"]), models.Index(fields=["branch", "search_name"])]
        constraints = [
            models.UniqueConstraint(fields=["document_type", "document_number"], name="one_member_per_document"),
            models.CheckConstraint(condition=~models.Q(identity="") & ~models.Q(name=""), name="member_is_identified"),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("desk:member", args=[self.pk])

    @property
    def document(self) -> str:
        return f"{self.document_type} {self.document_number}"

    @property
    def whole_address(self) -> str:
        return ", ".join(filter(None, (self.address, self.district)))


class NameWord(models.Model):
    """One word of a member's name beside all of them, so that one index answers a search by any word."""

    member = models.ForeignKey(Member, models.CASCADE, related_name="name_words")
    word = models.CharField(max_length=LONGEST_WORD)
    all_words = models.TextField()

    class Meta:
        indexes = [models.Index(fields=["word", "all_words", "member"], name="members_by_word")]

    def __str__(self) -> str:
        return self.word
