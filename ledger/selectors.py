"""Find receipts."""

from django.db.models import QuerySet

from core.storage.compiled import CompiledQuery
from ledger.models import Channel, Receipt


@CompiledQuery
def receipt_numbered(number: str) -> QuerySet[Receipt]:
    related = Receipt.objects.select_related("branch", "staff", "reversal", "reverses", "subject_type")
    return related.filter(number=number)


@CompiledQuery
def _first_transfer(*references: str) -> QuerySet[Receipt]:
    standing = Receipt.objects.filter(channel=Channel.TRANSFER, reverses=None, reversal=None)
    return standing.filter(reference__in=references).only("number", "reference", "holder").order_by("pk")[:1]


def first_with_reference(reference: str) -> Receipt | None:
    """A transfer may rightly pay several contracts, so using its reference again is a warning and no refusal."""
    text = reference.strip()
    spellings = {text, text.upper(), text.lower(), text.title(), text.lstrip("0")} - {""}
    return _first_transfer.first(*spellings) if spellings else None


def earlier_with_its_reference(receipt: Receipt) -> Receipt | None:
    is_transfer = receipt.channel == Channel.TRANSFER and not receipt.reverses_id
    first = first_with_reference(receipt.reference) if is_transfer else None
    return first if first and first.pk < receipt.pk else None
