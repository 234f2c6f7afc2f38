"""Where a request comes from."""

import re
from contextlib import suppress
from ipaddress import IPv6Address, ip_address

from django.conf import settings
from django.http import HttpRequest

# Some proxies add the port: 192.0.2.7:4711, [2001:db8::7]:4711.
_WITH_PORT = re.compile(r"\[(.+)\](?::\d+)?|([\d.]+):\d+")


def _parsed(text: str) -> str | None:
    if match := _WITH_PORT.fullmatch(text):
        text = match[1] or match[2]
    with suppress(ValueError):
        address = ip_address(text.partition("%")[0])
        return str((isinstance(address, IPv6Address) and address.ipv4_mapped) or address)
    return None


def client_address(request: HttpRequest) -> str | None:
    """Each proxy appends to X-Forwarded-For, so it is counted from the end: a visitor can write the rest."""
    forwarded = request.headers.get("X-Forwarded-For", "").split(",")
    is_proxied = 0 < settings.PROXIES <= len(forwarded)
    claimed = _parsed(forwarded[-settings.PROXIES].strip()) if is_proxied else None
    return claimed or _parsed(request.META.get("REMOTE_ADDR", ""))
