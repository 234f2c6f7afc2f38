"""A transfer's reference may rightly pay several contracts, so using one again is a warning and no refusal."""

from django.db.models import QuerySet

from ledger.models import Channel, Receipt

_STANDING = Receipt.objects.filter(channel=Channel.TRANSFER, reverses=None, reversal=None).defer("items", "notes")


def with_reference(reference: str) -> QuerySet[Receipt]:
    """Those that stand, oldest first."""
    text = reference.strip()
    spellings = {text, text.upper(), text.lower(), text.title(), text.lstrip("0")} - {""}
    return _STANDING.filter(reference__in=spellings).order_by("pk")
