import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import translation

from loans.models import Loan
from tests.imports.files import LIVE_LOANS, LOANS, MEMBERS, SCHEDULES, as_csv, imported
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


@pytest.fixture
def ready_for_live_loans(ready_for_loans):
    catalogue_product("emprendedor")


@pytest.fixture
def moved_in(supervisor, ready_for_live_loans):
    """The loan that gave its instalment, and the one that gave its rows."""
    imported(supervisor, "live_loans", LIVE_LOANS, schedules=SCHEDULES)
    return list(Loan.objects.order_by("legacy_code"))


@pytest.fixture
def post(supervisor, client_of, django_capture_on_commit_callbacks):
    """Send a form, let the queued work run, and give the page that follows."""
    client = client_of(supervisor)

    def sent(address, rows=None, /, **fields):
        if rows is not None:
            fields["file"] = SimpleUploadedFile("datos.csv", rows if isinstance(rows, bytes) else as_csv(rows))
        with django_capture_on_commit_callbacks(execute=True):
            response = client.post(address, fields)
        return client.get(response.url) if response.status_code == 302 else response

    sent.client = client
    return sent
