"""The demo's disclosures take most of a minute to render, so it starts without them."""

import os

from django.db import connections

from products.models import TariffVersion
from products.tariffs.library import store_disclosure


def store_in_the_background() -> None:
    """A process of its own, at the lowest priority, leaves the pages quick. It ends with its parent."""
    approved = TariffVersion.objects.filter(status=TariffVersion.Status.APPROVED, disclosure__document=None)
    missing = list(approved.order_by("-effective_from").values_list("pk", flat=True))
    connections.close_all()
    server = os.getpid()
    if not missing or os.fork():
        return
    try:
        os.nice(19)
        for version_id in missing:
            if os.getppid() == server:
                store_disclosure(version_id)
    finally:
        os._exit(0)
