"""The public simulator's rate limit. It counts in the database, so every process and host shares it."""

from datetime import datetime
from ipaddress import ip_network

from django.db import transaction
from django.db.models import F
from django.http import HttpRequest
from django.utils.crypto import salted_hmac

from core.web.addresses import client_address
from products.models import PublicUse

USES_A_MINUTE = 60
PDF_USES = 10


def visitor_of(request: HttpRequest) -> str:
    """A keyed hash of the address, so that no address is stored."""
    address = client_address(request) or ""
    if ":" in address:
        address = str(ip_network((address, 64), strict=False))  # One household has a whole /64.
    return salted_hmac("public simulator", address, algorithm="sha256").hexdigest()


def admit(visitor: str, now: datetime, uses: int = 1) -> bool:
    minute = now.replace(second=0, microsecond=0)
    counted = PublicUse.objects.filter(visitor=visitor, minute=minute)
    # A refusal only reads, so a flood cannot keep the tellers from SQLite's one writer.
    if counted.filter(count__gt=USES_A_MINUTE - uses).exists():
        return False
    with transaction.atomic():
        if PublicUse.objects.get_or_create(visitor=visitor, minute=minute)[1]:
            PublicUse.objects.filter(minute__lt=minute).delete()
        return bool(counted.filter(count__lte=USES_A_MINUTE - uses).update(count=F("count") + uses))
