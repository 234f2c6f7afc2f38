from itertools import count

import pytest
from django.test import Client

from api.tokens import TokenTerms, issue_from_the_shell
from core.models import Role
from tests.products.conftest import rendered  # noqa: F401

_numbers = count(1)


class Caller:
    """A program with a token."""

    def __init__(self, secret):
        self.client = Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {secret}"})

    def get(self, path, **query):
        return self.client.get(f"/api/v1/{path}", query)

    def post(self, path, body, key=None, **headers):
        headers |= {"Idempotency-Key": key} if key else {}
        return self.client.post(f"/api/v1/{path}", body, "application/json", headers=headers)


@pytest.fixture
def secret_for(branch):
    def issue(role=Role.TELLER, at=branch, **terms):
        return issue_from_the_shell(TokenTerms(f"Banco {next(_numbers)}", role, at, **terms))[1]

    return issue


@pytest.fixture
def caller(secret_for):
    return lambda *args, **terms: Caller(secret_for(*args, **terms))


@pytest.fixture
def bank(caller):
    return caller()


def faults(response, status=422):
    """The fields that a problem names."""
    assert (response.status_code, response["Content-Type"]) == (status, "application/problem+json"), response.content
    assert response.json()["status"] == status
    return [each["field"] for each in response.json()["errors"]]
