"""Who may open what. A view that declares nothing is closed to everyone."""

from collections.abc import Callable, Iterator
from datetime import date
from functools import cache
from typing import Any, TypeVar

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.db.models import Model, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import URLPattern, URLResolver, get_resolver
from django.utils import timezone
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _
from django_htmx.http import HttpResponseClientRedirect
from django_htmx.middleware import HtmxDetails

from core.models import Role, Staff

View = TypeVar("View", bound=Callable[..., Any])
Record = TypeVar("Record", bound=Model)

EVERYONE = tuple(Role)
COUNTER = (Role.TELLER, Role.SUPERVISOR)
# Those who register members, form groups and take applications.
LENDERS = (Role.OFFICER, *COUNTER)
OVERSEERS = (Role.SUPERVISOR, Role.COMPLIANCE, Role.ADMINISTRATOR)
PUBLIC = "public"


class DatedRequest(HttpRequest):
    today: date


class StaffRequest(DatedRequest):
    """A request that has passed the role check."""

    user: Staff
    htmx: HtmxDetails


def _declare(access: frozenset[Role] | str) -> Callable[[View], View]:
    def mark(view: View) -> View:
        view.access = access  # type: ignore[attr-defined]
        return view

    return mark


def allow(*roles: Role) -> Callable[[View], View]:
    return _declare(frozenset(roles))


def public(view: View) -> View:
    return _declare(PUBLIC)(view)


def offered_when(is_in_use: Callable[[], bool]) -> Callable[[View], View]:
    """For a part of Cuadra that not every lender uses. Until then it has no pages, and no links to them."""

    def mark(view: View) -> View:
        view.is_in_use = is_in_use  # type: ignore[attr-defined]
        return view

    return mark


def _is_in_use(view: Callable[..., Any] | None) -> bool:
    return getattr(view, "is_in_use", lambda: True)()


def roles_of(user: Any) -> frozenset[Role]:
    return frozenset(user.roles if user.is_authenticated else ())


def _admits(view: Callable[..., Any] | None, roles: frozenset[Role]) -> bool:
    access: Any = getattr(view, "access", frozenset())
    return access == PUBLIC or not access.isdisjoint(roles)


def routes(resolver: URLResolver | None = None, prefix: str = "") -> Iterator[tuple[str, URLPattern]]:
    """Every route with its full name."""
    for entry in (resolver or get_resolver()).url_patterns:
        if isinstance(entry, URLResolver):
            yield from routes(entry, f"{prefix}{entry.namespace}:" if entry.namespace else prefix)
        else:
            yield f"{prefix}{entry.name}", entry


@cache
def _views() -> dict[str, Callable[..., Any]]:
    return {name: pattern.callback for name, pattern in routes()}


def is_open_to(roles: frozenset[Role], route: str) -> bool:
    return _admits(_views().get(route), roles)


def is_offered(route: str) -> bool:
    return _is_in_use(_views().get(route))


def may_open(user: Any, route: str) -> bool:
    return is_open_to(roles_of(user), route) and is_offered(route)


def require(staff: Staff, *roles: Role) -> None:
    """The same check inside a service, for callers that are not pages."""
    if not set(roles) & set(staff.roles):
        names = ", ".join(str(role.label) for role in roles)
        raise PermissionDenied(_("This needs one of these roles: %(roles)s.") % {"roles": names})


def within_branch(queryset: QuerySet[Record], staff: Staff, field: str = "branch") -> QuerySet[Record]:
    """What lists and reports may show to this person."""
    return queryset if staff.sees_all_branches else queryset.filter(**{field: staff.branch_id})


class AccessMiddleware(MiddlewareMixin):
    def process_request(self, request: DatedRequest) -> None:
        request.today = timezone.localdate()  # Read once, so that a request that spans midnight has one date.

    def process_view(self, request: StaffRequest, view: Callable[..., Any], *arguments: Any) -> HttpResponse | None:
        # A public page never reads the session.
        if _admits(view, frozenset()) or _admits(view, roles_of(request.user)):
            if not _is_in_use(view):
                raise Http404
            return None
        if request.user.is_authenticated:
            raise PermissionDenied
        if request.htmx:
            return HttpResponseClientRedirect(redirect_to_login(request.htmx.current_url_abs_path or "/").url)
        return redirect_to_login(request.get_full_path())
