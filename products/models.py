import hashlib
import json
from collections.abc import Iterable
from datetime import date, timedelta
from functools import cached_property
from typing import Any, ClassVar, assert_never

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _, pgettext_lazy

from core.models import Staff, StoredDocument
from core.storage.guards import Guard, Posted
from core.storage.records import from_json, to_json
from formulas.savings_rates import Rate
from products.conditions import (
    DEPOSITS,
    GIVEN_CHARGES,
    LOANS,
    SAVINGS,
    Conditions,
    Family,
    LoanConditions,
    SavingsConditions,
    Typical,
    TypicalLoan,
    TypicalSavings,
)
from products.deposit_conditions import DepositConditions, TypicalDeposit


class ProductQuerySet(models.QuerySet["Product"]):
    def on_sale(self, day: date) -> "ProductQuerySet":
        started = TariffVersion.objects.filter(status=TariffVersion.Status.APPROVED, effective_from__lte=day)
        return self.filter(pk__in=started.values("product")).exclude(withdrawn_on__lt=day)

    def with_tariff(self) -> "ProductQuerySet":
        """Those with an approved version, withdrawn or not."""
        return self.filter(pk__in=TariffVersion.objects.filter(status=TariffVersion.Status.APPROVED).values("product"))


class Product(models.Model):
    class Kind(models.TextChoices):
        LOAN = "loan", _("Individual loan")
        GROUP = "group", _("Group loan")
        SAVINGS = "savings", _("Savings")
        DEPOSIT = "deposit", _("Term deposit")

    class SavingsType(models.TextChoices):
        ON_DEMAND = "on_demand", _("Free deposits and withdrawals")
        DEPOSIT_PLAN = "deposit_plan", _("A fixed deposit each month, with no early withdrawals")
        WITHDRAWAL_PLAN = "withdrawal_plan", _("One deposit, then a fixed withdrawal each month")

    class CreditType(models.TextChoices):
        CONSUMER = "consumer", _("Consumer")
        MICRO = "micro", _("Micro enterprise")
        SMALL = "small", _("Small enterprise")
        MORTGAGE = "mortgage", _("Mortgage")

    LOAN_KINDS = (Kind.LOAN, Kind.GROUP)

    code = models.SlugField(_("code"), max_length=40, unique=True)
    name = models.CharField(_("name"), max_length=80, unique=True)
    description = models.CharField(_("description"), max_length=400, blank=True)
    kind = models.CharField(_("kind"), max_length=10, choices=Kind, default=Kind.LOAN)
    savings_type = models.CharField(_("how the account works"), max_length=20, choices=SavingsType, blank=True)
    credit_type = models.CharField(_("type of credit"), max_length=10, choices=CreditType, blank=True)
    records_employer = models.BooleanField(_("records the employer, for payroll deduction"), default=False)
    withdrawn_on = models.DateField(_("last day on sale"), null=True, blank=True)

    objects = ProductQuerySet.as_manager()

    class Meta:
        ordering = ["name"]
        verbose_name = _("product")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("products:product", args=[self.pk])

    @property
    def family(self) -> Family:
        match kind := self.Kind(self.kind):
            case Product.Kind.LOAN | Product.Kind.GROUP:
                return LOANS
            case Product.Kind.SAVINGS:
                return SAVINGS
            case Product.Kind.DEPOSIT:
                return DEPOSITS
        assert_never(kind)

    @property
    def is_loan(self) -> bool:
        return self.kind in self.LOAN_KINDS

    @property
    def is_group(self) -> bool:
        return self.kind == self.Kind.GROUP

    def is_withdrawn(self, day: date) -> bool:
        return self.withdrawn_on is not None and day > self.withdrawn_on

    def approved_versions(self) -> list["TariffVersion"]:
        """Oldest first. It asks the database each time, unless `versions` was prefetched."""
        approved = (version for version in self.versions.all() if version.is_approved)
        return sorted(approved, key=lambda version: (version.effective_from, version.approved_at, version.number))

    def version_on(self, day: date) -> "TariffVersion | None":
        return in_force(self.approved_versions(), day)

    def savings_rates(self, currency: str) -> list[Rate]:
        """Oldest first. A version that drops a currency leaves its accounts on their last rate."""
        rates = (each.savings.rate_in(currency, each.effective_from) for each in self.approved_versions())
        return list({rate.since: rate for rate in rates if rate}.values())


def in_force(versions: Iterable["TariffVersion"], day: date) -> "TariffVersion | None":
    """Of approved versions, oldest first, the one that rules a day. Of two with one date, the later approved wins."""
    started = [version for version in versions if version.effective_from <= day]
    return started[-1] if started else None


class TariffVersion(Posted):
    class Status(models.TextChoices):
        DRAFT = "draft", _("Draft")
        SUBMITTED = "submitted", pgettext_lazy("tariff", "Awaiting approval")
        APPROVED = "approved", pgettext_lazy("tariff", "Approved")

    product = models.ForeignKey(Product, models.PROTECT, related_name="versions", verbose_name=_("product"))
    number = models.PositiveIntegerField(_("version"))
    status = models.CharField(max_length=10, choices=Status, default=Status.DRAFT)
    effective_from = models.DateField(_("in force from"))
    conditions_data = models.JSONField()
    typical_data = models.JSONField()
    notes = models.TextField(_("notes"), blank=True)
    edited_by = models.ForeignKey(Staff, models.PROTECT, null=True, related_name="+")
    submitted_by = models.ForeignKey(Staff, models.PROTECT, null=True, related_name="+")
    approved_by = models.ForeignKey(Staff, models.PROTECT, null=True, related_name="+")
    approved_at = models.DateTimeField(null=True)
    returned_because = models.CharField(max_length=300, blank=True)

    class Meta:
        ordering = ["product_id", "number"]
        verbose_name = _("tariff version")
        constraints = [
            models.UniqueConstraint(fields=["product", "number"], name="one_version_of_each_number"),
            models.CheckConstraint(
                condition=~models.Q(status="approved", approved_at=None), name="approved_version_has_its_moment"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.product} v{self.number}"

    def get_absolute_url(self) -> str:
        return reverse("products:version", args=[self.pk])

    @classmethod
    def guards(cls) -> list[Guard]:
        approved = "OLD.status = 'approved'"
        return [
            Guard("edit", "UPDATE", "an approved tariff cannot be edited", approved),
            Guard("delete", "DELETE", "an approved tariff cannot be deleted", approved),
        ]

    @property
    def is_approved(self) -> bool:
        return self.status == self.Status.APPROVED

    @cached_property
    def loan(self) -> LoanConditions:
        """The conditions of a loan or group product."""
        return from_json(LoanConditions, self.conditions_data)

    @cached_property
    def savings(self) -> SavingsConditions:
        return from_json(SavingsConditions, self.conditions_data)

    @cached_property
    def deposit(self) -> DepositConditions:
        return from_json(DepositConditions, self.conditions_data)

    @property
    def conditions(self) -> Conditions:
        return from_json(self.product.family.conditions, self.conditions_data)

    @property
    def typical_loan(self) -> TypicalLoan:
        return from_json(TypicalLoan, self.typical_data)

    @property
    def typical_savings(self) -> TypicalSavings:
        return from_json(TypicalSavings, self.typical_data)

    @property
    def typical_deposit(self) -> TypicalDeposit:
        return from_json(TypicalDeposit, self.typical_data)

    @property
    def typical(self) -> Typical:
        return from_json(self.product.family.typical, self.typical_data)

    @property
    def charge_names(self) -> dict[str, str]:
        """With those that a loan can bring from another system, and that no tariff has."""
        given = {code: str(name) for code, name in GIVEN_CHARGES.items()}
        return {**given, **{listed.charge.code: listed.name for listed in self.loan.charges}}

    @property
    def effective_until(self) -> date | None:
        """The last day in force, as far as is known: the eve of the next version, or the withdrawal that ends it."""
        approved = self.product.approved_versions()
        later = approved[approved.index(self) + 1 :] if self in approved else []
        ends = [version.effective_from - timedelta(days=1) for version in later[:1]]
        if self.is_approved and self.product.withdrawn_on and self.product.family.ends_with_sale:
            ends.append(self.product.withdrawn_on)
        return min(ends, default=None)

    @property
    def stored_documents(self) -> list[StoredDocument]:
        """Each edition of its disclosure, from the first."""
        first = self.disclosure.document if hasattr(self, "disclosure") else None
        return [first, *(edition.document for edition in self.later_editions.all())] if first else []

    @property
    def stored_document(self) -> StoredDocument | None:
        """The latest edition."""
        return next(reversed(self.stored_documents), None)

    @property
    def rendering_failure(self) -> str:
        return self.disclosure.failure if hasattr(self, "disclosure") else ""

    @property
    def fingerprint(self) -> str:
        """Changes with the content, so that nobody approves or overwrites what they have not seen."""
        content = [str(self.effective_from), self.conditions_data, self.typical_data, self.notes]
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()

    def fill(self, conditions: Conditions, typical: Typical) -> None:
        self.conditions_data, self.typical_data = to_json(conditions), to_json(typical)
        self._forget_conditions()

    def refresh_from_db(self, *args: Any, **kwargs: Any) -> None:
        super().refresh_from_db(*args, **kwargs)
        self._forget_conditions()

    def _forget_conditions(self) -> None:
        for name in ("loan", "savings", "deposit"):
            self.__dict__.pop(name, None)


class Disclosure(Posted):
    """The PDF of an approved version, or why it could not be made. Once it has its document it never changes."""

    version = models.OneToOneField(TariffVersion, models.PROTECT, related_name="disclosure")
    document = models.OneToOneField(StoredDocument, models.PROTECT, null=True, related_name="+")
    failure = models.CharField(max_length=300, blank=True)

    derived_fields = ("document", "failure")
    extra_guards: ClassVar[tuple[Guard, ...]] = (
        Guard("replace", "UPDATE", "a stored disclosure cannot be replaced", "OLD.document_id IS NOT NULL"),
    )

    def __str__(self) -> str:
        return str(self.version)


class Edition(Posted):
    """A version's disclosure printed again, as after a new letterhead. The first edition is its `Disclosure`."""

    version = models.ForeignKey(TariffVersion, models.PROTECT, related_name="later_editions")
    number = models.PositiveSmallIntegerField()
    document = models.OneToOneField(StoredDocument, models.PROTECT, related_name="+")
    reason = models.CharField(max_length=300)
    issued_by = models.ForeignKey(Staff, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["version_id", "number"]
        constraints = [models.UniqueConstraint(fields=["version", "number"], name="one_edition_of_each_number")]

    def __str__(self) -> str:
        return f"{self.version} ({self.number})"


class RateCap(models.Model):
    """The central bank's highest TEA for a half-year. An empty one is unknown."""

    since = models.DateField(_("in force from"), unique=True)
    soles = models.DecimalField(_("highest TEA in soles"), max_digits=8, decimal_places=4, null=True, blank=True)
    dollars = models.DecimalField(_("highest TEA in dollars"), max_digits=8, decimal_places=4, null=True, blank=True)
    moratory_share = models.DecimalField(
        _("highest moratory rate, as a share of the cap"), max_digits=7, decimal_places=4, default=15
    )

    class Meta:
        ordering = ["since"]
        verbose_name = _("rate cap")

    def __str__(self) -> str:
        return f"{self.since:%d/%m/%Y}"


class ItfRate(models.Model):
    since = models.DateField(_("in force from"), unique=True)
    rate = models.DecimalField(_("rate"), max_digits=8, decimal_places=6)

    class Meta:
        ordering = ["since"]
        verbose_name = _("ITF rate")

    def __str__(self) -> str:
        return f"{self.since:%d/%m/%Y}"


class Holiday(models.Model):
    """A day on which the institution closes, besides the national holidays."""

    day = models.DateField(_("date"), unique=True)
    name = models.CharField(_("name"), max_length=80)
    excuses_dues = models.BooleanField(_("excuses that day's instalments"), default=False)

    class Meta:
        ordering = ["day"]
        verbose_name = _("holiday")

    def __str__(self) -> str:
        return f"{self.day:%d/%m/%Y} {self.name}"


class PublicUse(models.Model):
    """How many times one visitor has used the public simulator in one minute."""

    visitor = models.CharField(max_length=64)
    minute = models.DateTimeField(db_index=True)
    count = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["visitor", "minute"], name="one_count_a_minute")]

    def __str__(self) -> str:
        return f"{self.minute:%H:%M} × {self.count}"
