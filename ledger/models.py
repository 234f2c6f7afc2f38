import secrets
import time
import uuid
from decimal import Decimal

from django.contrib.contenttypes.fields import GenericForeignKey
from django.contrib.contenttypes.models import ContentType
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy as _, pgettext_lazy

from core.models import Branch, Staff
from core.money import CentsField, Currency
from core.storage.guards import Guard, Posted


class LedgerAccount(models.TextChoices):
    """The journal's accounts. Income is booked when it is collected."""

    CASH = "cash", _("Cash in tills")
    VAULT = "vault", _("Vault")
    BANK = "bank", _("Banks")
    LOANS = "loans", _("Loan portfolio")
    SAVINGS = "savings", _("Members' savings")
    DEPOSITS = "deposits", _("Term deposits")
    SHARE_CAPITAL = "share_capital", _("Share capital")
    OWED_TO_CLIENTS = "owed_to_clients", _("Owed to clients")
    CHARGES = "charges", _("Insurance and fees collected")
    ITF = "itf", _("ITF withheld")
    OPENING = "opening", _("Opening balances")
    INTEREST = "interest", _("Interest income")
    OVERDUE_INTEREST = "overdue_interest", _("Overdue interest income")
    MORATORY = "moratory", _("Moratory interest income")
    RECOVERIES = "recoveries", _("Recoveries of written-off loans")
    SAVINGS_FEES = "savings_fees", _("Fees on savings")
    ADMISSION_FEES = "admission_fees", _("Admission fees")
    DEPOSIT_INTEREST = "deposit_interest", _("Interest on term deposits")
    SAVINGS_INTEREST = "savings_interest", _("Interest on savings")
    WRITE_OFFS = "write_offs", _("Loans written off")
    ROUNDING = "rounding", _("Cash rounding")
    CASH_DIFFERENCES = "cash_differences", _("Cash count differences")
    SUNDRY_INCOME = "sundry_income", _("Sundry income")
    SUNDRY_EXPENSES = "sundry_expenses", _("Sundry expenses")


class Channel(models.TextChoices):
    CASH = "cash", _("Cash")
    TRANSFER = "transfer", _("Transfer")
    ACCOUNT = "account", _("Savings account")
    OPENING = "opening", _("Imported history")
    NONE = "none", _("No money moves")


class Till(Posted):
    """One person's cash drawer, from its opening to its count."""

    derived_fields = ("closed_at",)

    staff = models.ForeignKey(Staff, models.PROTECT, related_name="tills", verbose_name=_("teller"))
    branch = models.ForeignKey(Branch, models.PROTECT, related_name="+", verbose_name=_("branch"))
    opened_at = models.DateTimeField(_("opened"))
    closed_at = models.DateTimeField(_("closed"), null=True)

    class Meta:
        verbose_name = _("till")
        constraints = [
            models.UniqueConstraint(fields=["staff"], condition=models.Q(closed_at=None), name="one_open_till")
        ]

    def __str__(self) -> str:
        return f"{self.staff} · {timezone.localtime(self.opened_at):%d/%m/%Y}"

    def get_absolute_url(self) -> str:
        return reverse("ledger:till_detail", args=[self.pk])


class TillCount(Posted):
    till = models.ForeignKey(Till, models.PROTECT, related_name="counts")
    currency = models.CharField(max_length=3, choices=Currency)
    expected = CentsField()
    counted = CentsField()
    reason = models.CharField(max_length=300, blank=True)
    pieces = models.JSONField(default=dict)  # How many of each note and coin, if they were counted so.
    signed_off_by = models.ForeignKey(Staff, models.PROTECT, null=True, related_name="+", db_index=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["till", "currency"], name="one_count_per_currency"),
            models.CheckConstraint(
                condition=models.Q(counted=models.F("expected")) | ~models.Q(reason=""), name="difference_has_reason"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.till} · {self.currency}"

    @property
    def difference(self) -> Decimal:
        return self.counted - self.expected


class VaultCount(Posted):
    """The first of a branch and currency sets the opening balance. A later difference is a loss or a gain."""

    branch = models.ForeignKey(Branch, models.PROTECT, related_name="+")
    staff = models.ForeignKey(Staff, models.PROTECT, related_name="+", db_index=False)
    counted_at = models.DateTimeField()
    currency = models.CharField(max_length=3, choices=Currency)
    expected = CentsField()
    counted = CentsField()
    is_first = models.BooleanField()
    reason = models.CharField(max_length=300, blank=True)
    pieces = models.JSONField(default=dict)

    def __str__(self) -> str:
        return f"{self.branch} · {self.currency}"

    @property
    def difference(self) -> Decimal:
        return self.counted - self.expected


class Receipt(Posted):
    """What the client is handed. It keeps its own copy of every word and figure, in Spanish."""

    class Kind(models.TextChoices):
        DISBURSEMENT = "disbursement", _("Disbursement")
        PAYMENT = "payment", _("Loan payment")
        PREPAYMENT = "prepayment", _("Prepayment")
        PAYOFF = "payoff", _("Payoff")
        WAIVER = "waiver", _("Waiver")
        WRITE_OFF = "write_off", _("Write-off")
        RECOVERY = "recovery", _("Recovery")
        REFUND = "refund", _("Refund")
        MOVE_IN = "move_in", _("Balance brought in")
        RESCHEDULE = "reschedule", _("Rescheduling")
        REFINANCING = "refinancing", _("Refinancing")
        RESTATEMENT = "restatement", _("Restated balance")
        DEPOSIT = "deposit", _("Deposit")
        WITHDRAWAL = "withdrawal", _("Withdrawal")
        ACCOUNT_CLOSURE = "account_closure", _("Account closure")
        TERM_OPENING = "term_opening", _("Opening of a term deposit")
        TERM_PAYOUT = "term_payout", _("Interest of a term deposit")
        TERM_RENEWAL = "term_renewal", _("Renewal of a term deposit")
        TERM_MATURITY = "term_maturity", _("Maturity of a term deposit")
        TERM_WITHDRAWAL = "term_withdrawal", _("Withdrawal of a term deposit")
        ADMISSION = "admission", _("Admission of a member")
        CONTRIBUTION = "contribution", _("Contribution")
        JOINT_PAYMENT = "joint_payment", _("Joint payment")
        LEAVING = "leaving", _("Settlement of share capital")
        FROM_VAULT = "from_vault", _("Cash from the vault")
        TO_VAULT = "to_vault", _("Cash to the vault")
        FROM_BANK = "from_bank", _("Cash from the bank")
        TO_BANK = "to_bank", _("Cash to the bank")
        INCOME = "income", pgettext_lazy("receipt", "Sundry income")
        EXPENSE = "expense", pgettext_lazy("receipt", "Sundry expense")
        REVERSAL = "reversal", _("Reversal")

    number = models.CharField(_("receipt"), max_length=20, unique=True)
    key = models.CharField(max_length=100, unique=True)
    fingerprint = models.CharField(max_length=64)
    kind = models.CharField(_("operation"), max_length=20, choices=Kind)
    branch = models.ForeignKey(Branch, models.PROTECT, related_name="+", verbose_name=_("branch"))
    staff = models.ForeignKey(Staff, models.PROTECT, null=True, related_name="+", verbose_name=_("served by"))
    issued_at = models.DateTimeField(_("issued"), default=timezone.now)
    booked_on = models.DateField(_("booking date"), db_index=True)
    value_date = models.DateField(_("value date"))

    currency = models.CharField(_("currency"), max_length=3, choices=Currency)
    amount = CentsField(_("amount"))  # Positive when the money comes in.
    channel = models.CharField(_("method"), max_length=10, choices=Channel)
    reference = models.CharField(_("reference"), max_length=60, blank=True)
    till = models.ForeignKey(Till, models.PROTECT, null=True, related_name="receipts")
    rounding = CentsField(default=Decimal(0))  # What the institution gives up to settle in coins.
    tendered = CentsField(null=True)

    subject_type = models.ForeignKey(ContentType, models.PROTECT, related_name="+", db_index=False)
    subject_id = models.BigIntegerField()
    subject = GenericForeignKey("subject_type", "subject_id")
    contract = models.CharField(_("loan or account"), max_length=40, blank=True)
    holder = models.CharField(_("holder"), max_length=250, blank=True)
    holder_document = models.CharField(max_length=20, blank=True)
    items = models.JSONField(default=list)
    notes = models.JSONField(default=list)
    reverses = models.OneToOneField("self", models.PROTECT, null=True, related_name="reversal")

    class Meta:
        verbose_name = _("receipt")
        indexes = [
            models.Index(fields=["subject_type", "subject_id"]),
            models.Index(fields=["contract"]),
            models.Index(
                fields=["holder_document", "booked_on"], condition=models.Q(channel="cash"), name="cash_by_holder"
            ),
            models.Index(fields=["reference"], name="receipts_by_reference"),
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("ledger:receipt", args=[self.number])

    @property
    def total(self) -> Decimal:
        return abs(self.amount)

    @property
    def cash_in(self) -> Decimal:
        """The notes and coins that came in; negative if they went out."""
        return self.amount - self.rounding

    @property
    def cash(self) -> Decimal:
        return abs(self.cash_in)

    @property
    def change(self) -> Decimal | None:
        return None if self.tendered is None else self.tendered - self.cash

    @property
    def total_label(self) -> str:
        if self.channel == Channel.OPENING:
            return gettext("Total")
        return gettext("Total received") if self.amount > 0 else gettext("Total handed over")


class LargeCash(Posted):
    """A line of the register of large cash operations."""

    receipt = models.OneToOneField(Receipt, models.PROTECT, primary_key=True, related_name="large_cash")
    source = models.CharField(_("source or use of the funds"), max_length=200)
    bearer = models.CharField(_("brought or taken by"), max_length=200, blank=True)  # Empty if it was the holder.

    def __str__(self) -> str:
        return str(self.receipt)


def time_ordered_id() -> uuid.UUID:
    return uuid.UUID(int=time.time_ns() << 64 | secrets.randbits(64))


class JournalEntry(Posted):
    """Lines in one currency. They are written first, so the database can refuse an entry that they do not balance."""

    extra_guards = (
        Guard(
            "balance",
            "INSERT",
            "a journal entry must balance",
            "COALESCE((SELECT SUM(amount) FROM ledger_journalline WHERE entry_id = NEW.id), 1) <> 0",
        ),
    )

    id = models.UUIDField(primary_key=True, default=time_ordered_id)
    receipt = models.OneToOneField(Receipt, models.PROTECT, null=True, related_name="entry")
    branch = models.ForeignKey(Branch, models.PROTECT, related_name="+", verbose_name=_("branch"))
    booked_on = models.DateField(_("booking date"), db_index=True)
    value_date = models.DateField(_("value date"))
    currency = models.CharField(_("currency"), max_length=3, choices=Currency)
    memo = models.CharField(_("description"), max_length=120)

    def __str__(self) -> str:
        return self.memo


class JournalLine(Posted):
    extra_guards = (
        Guard(
            "late",
            "INSERT",
            "a journal entry takes no more lines",
            "EXISTS (SELECT 1 FROM ledger_journalentry WHERE id = NEW.entry_id)",
        ),
    )

    entry = models.ForeignKey(JournalEntry, models.PROTECT, related_name="lines")
    account = models.CharField(_("ledger account"), max_length=20, choices=LedgerAccount)
    amount = CentsField(_("amount"))  # A debit is positive, a credit negative.
    contract = models.CharField(_("loan or account"), max_length=40, blank=True)
    detail = models.CharField(max_length=60, blank=True)  # The code of an insurance or fee.
    till = models.ForeignKey(Till, models.PROTECT, null=True, related_name="lines")

    class Meta:
        indexes = [
            models.Index(fields=["contract"]),
            models.Index(fields=["entry"], condition=models.Q(account="vault"), name="lines_of_vaults"),
        ]

    def __str__(self) -> str:
        return f"{self.account} {self.amount}"

    @property
    def debit(self) -> Decimal | None:
        return self.amount if self.amount > 0 else None

    @property
    def credit(self) -> Decimal | None:
        return -self.amount if self.amount < 0 else None
