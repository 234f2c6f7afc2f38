import pytest
from django.utils import translation

from tests.imports.files import LOANS, MEMBERS, imported
from tests.products.builders import catalogue_product


@pytest.fixture
def in_english():
    with translation.override("en"):
        yield


@pytest.fixture
def ready_for_loans(supervisor):
    catalogue_product("convenio")
    catalogue_product("mi-casita")
    imported(supervisor, "members", MEMBERS)


@pytest.fixture
def ready_for_payments(supervisor, ready_for_loans):
    imported(supervisor, "loans", LOANS)
