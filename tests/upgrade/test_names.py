"""The names that others hold: the addresses in bookmarks, and the tasks in a broker or in beat's schedule."""

import re

from django.urls import Resolver404, resolve

from tests.upgrade.installation import Installation

PARAMETER = re.compile(r"<[^>]+>")


def is_served(route):
    """By a route of the same shape, or /creditos/nuevo/ could pass for a loan's number."""
    try:
        match = resolve(PARAMETER.sub("1", route.replace("<slug:", "x-<")))
    except Resolver404:
        return False
    return PARAMETER.sub("*", f"/{match.route}") == PARAMETER.sub("*", route)


def test_every_address_of_the_release_still_resolves(release):
    routes = (release / "routes.txt").read_text().split()
    assert "/healthz" in routes
    assert [route for route in routes if not is_served(route)] == []


def test_every_celery_task_of_the_release_is_still_registered(expected, tmp_path):
    assert expected["celery_tasks"]
    assert set(expected["celery_tasks"]) <= set(Installation(tmp_path, expected["moment"]).celery_tasks())
