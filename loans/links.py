"""Where a loan's papers are downloaded."""

from django.urls import reverse
from django.utils.translation import gettext as _

from ledger.models import Receipt
from loans.models import Movement, Paper
from loans.papers import papers_due


def paper_url(kind: Paper.Kind, movement: Movement) -> str:
    return reverse("loans:paper", args=[movement.loan.number, movement.sequence, kind.value])


def receipt_links(receipt: Receipt) -> list[tuple[str, str]]:
    """What to print beside a receipt."""
    links = []
    for movement in receipt.loan_movements.filter(reversed_by=None).select_related("loan"):
        links += [(str(kind.label), paper_url(kind, each)) for kind, each in papers_due(movement.loan, [movement])]
        if movement.effect in ("disbursement", "prepayment"):
            links.append((_("Payment plan"), reverse("loans:plan", args=[movement.loan.number])))
    return links
