"""Every route, as a stranger and under each role."""

import uuid

import pytest
from django.urls import get_resolver, path, reverse
from django.urls.converters import IntConverter, UUIDConverter

from core.access import PUBLIC, routes
from core.models import Role
from tests.support import make_staff

ROUTES = dict(routes())
OPEN_TO_STRANGERS = {"core:healthz", "core:login", "core:login_code", "core:logout", "core:language"}
OPEN_TO_STRANGERS |= {"deposits:public_simulator"}
OPEN_TO_STRANGERS |= {f"products:public_{page}" for page in ("edition", "standing", "disclosure_page")}
OPEN_TO_STRANGERS |= {
    f"products:public{page}" for page in ("", "_tariffs", "_disclosure", "_simulator", "_simulation_pdf")
}
# These ask for a token, and take no session.
OPEN_TO_STRANGERS |= {name for name in ROUTES if name.startswith("api:")}
SAMPLES = {IntConverter: 999_999, UUIDConverter: uuid.UUID(int=1)}

# This module is also the site of the last test: one route that declares nothing.
urlpatterns = [path("undeclared/", lambda request: pytest.fail("an undeclared view ran"))]


def address_of(name):
    """With ids that match nothing: the role is checked before any record is read."""
    namespace, short_name = name.split(":")
    *_, converters = get_resolver().namespace_dict[namespace][1].reverse_dict[short_name]
    return reverse(name, kwargs={key: SAMPLES.get(type(converter), "x") for key, converter in converters.items()})


def access_of(name):
    return getattr(ROUTES[name].callback, "access", None)


def test_every_route_has_its_own_name_and_declares_who_may_open_it():
    assert len(ROUTES) == len(list(routes()))
    assert [name for name in ROUTES if not access_of(name)] == []
    assert {name for name in ROUTES if access_of(name) == PUBLIC} == OPEN_TO_STRANGERS


def test_a_stranger_is_sent_to_sign_in(institution, client):
    for name in ROUTES.keys() - OPEN_TO_STRANGERS:
        address = address_of(name)
        for response in (client.get(address), client.post(address)):
            assert response.get("Location") == f"/ingresar/?next={address}", name


@pytest.mark.parametrize("role", Role)
def test_a_role_opens_what_is_declared_for_it_and_nothing_else(role, branch, client_of):
    client = client_of(make_staff("persona", branch, role))
    for name in sorted(ROUTES.keys() - OPEN_TO_STRANGERS):
        if role in access_of(name):
            assert client.get(address_of(name)).status_code in (200, 302, 404, 405), name
        else:
            assert client.post(address_of(name)).status_code == 403, name


@pytest.mark.urls(__name__)
def test_a_view_that_declares_nothing_is_closed_to_everyone(branch, client_of, settings):
    settings.TEMPLATES = []
    assert client_of(make_staff("persona", branch, *Role)).get("/undeclared/").status_code == 403
