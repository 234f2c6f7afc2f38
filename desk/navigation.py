"""The side menu. An entry shows only to staff whose role may open its page."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.functional import SimpleLazyObject
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from core.access import is_offered, is_open_to, roles_of
from core.models import Role

SECTIONS: list[tuple[StrOrPromise, list[tuple[str, StrOrPromise]]]] = [
    (
        _("Counter"),
        [
            ("desk:home", _("Today")),
            ("members:list", _("Members")),
            ("products:simulator", _("Simulator")),
            ("loans:list", _("Loans")),
            ("loans:arrears", _("Collections")),
            ("groups:list", _("Groups")),
            ("savings:list", _("Savings")),
            ("deposits:list", _("Term deposits")),
            ("shares:list", _("Share capital")),
            ("ledger:till", _("My till")),
            ("ledger:receipts", _("Receipts")),
            ("core:authorizations", _("Authorizations")),
        ],
    ),
    (
        _("Control"),
        [
            ("reports:index", _("Reports")),
            ("ledger:tills", _("Tills")),
            ("closing:status", _("Day close")),
            ("products:library", _("Disclosures")),
            ("products:check_sheet", _("Check a sheet")),
            ("core:audit", _("Audit trail")),
            ("reports:verification", _("Verification")),
        ],
    ),
    (
        _("Setup"),
        [
            ("products:list", _("Products and tariffs")),
            ("products:caps", _("Caps and ITF")),
            ("products:holidays", _("Holidays")),
            ("imports:list", _("Imports")),
            ("core:staff_list", _("Staff")),
            ("core:branch_list", _("Branches")),
            ("core:institution", _("Institution")),
        ],
    ),
]

# An officer can open more, and seldom needs to.
_AN_OFFICERS = {"desk:home", "members:list", "products:simulator", "loans:list", "loans:arrears", "groups:list"}


_address_of = cache(reverse)


@dataclass
class MenuItem:
    label: StrOrPromise
    url: str
    current: bool = False


@cache
def _routes_for(roles: frozenset[Role]) -> set[str]:
    listed = _AN_OFFICERS if roles == {Role.OFFICER} else {route for _title, each in SECTIONS for route, _label in each}
    return {route for route in listed if is_open_to(roles, route)}


def _sections(request: HttpRequest) -> list[tuple[StrOrPromise, list[MenuItem]]]:
    listed = set(filter(is_offered, _routes_for(roles_of(request.user))))
    sections = [
        (title, [MenuItem(label, _address_of(route)) for route, label in routes if route in listed])
        for title, routes in SECTIONS
    ]
    above = [
        entry
        for _title, entries in sections
        for entry in entries
        if request.path == entry.url or (entry.url != "/" and request.path.startswith(entry.url))
    ]
    if above:
        max(above, key=lambda entry: len(entry.url)).current = True
    return [(title, entries) for title, entries in sections if entries]


def menu(request: HttpRequest) -> dict[str, Any]:
    return {"menu": SimpleLazyObject(lambda: _sections(request))}
