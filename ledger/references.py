"""A transfer's reference may rightly pay several contracts, so using one again is a warning and no refusal."""

from django.db.models import QuerySet

from ledger.models import Channel, Receipt


def with_reference(reference: str) -> QuerySet[Receipt]:
    """Those that stand, oldest first."""
    text = reference.strip()
    spellings = {text, text.upper(), text.lower(), text.title(), text.lstrip("0")} - {""}
    standing = Receipt.objects.filter(channel=Channel.TRANSFER, reverses=None, reversal=None)
    return standing.filter(reference__in=spellings).defer("items", "notes").order_by("pk")
