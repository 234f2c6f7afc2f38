from django.db import models
from django.utils.translation import gettext_lazy as _


class Account(models.TextChoices):
    """The journal's accounts. Income is booked when it is collected."""

    CASH = "cash", _("Cash in tills")
    VAULT = "vault", _("Vault")
    BANK = "bank", _("Banks")
    LOANS = "loans", _("Loan portfolio")
    SAVINGS = "savings", _("Members' savings")
    OWED_TO_CLIENTS = "owed_to_clients", _("Owed to clients")
    CHARGES = "charges", _("Insurance and fees collected")
    ITF = "itf", _("ITF withheld")
    OPENING = "opening", _("Opening balances")
    INTEREST = "interest", _("Interest income")
    OVERDUE_INTEREST = "overdue_interest", _("Overdue interest income")
    MORATORY = "moratory", _("Moratory interest income")
    RECOVERIES = "recoveries", _("Recoveries of written-off loans")
    SAVINGS_INTEREST = "savings_interest", _("Interest on savings")
    WRITE_OFFS = "write_offs", _("Loans written off")
    ROUNDING = "rounding", _("Cash rounding")
    CASH_DIFFERENCES = "cash_differences", _("Cash count differences")
