import pytest

from core.documents import pdf
from core.models import Role
from products.tariffs import library
from tests.support import make_staff


@pytest.fixture
def approver(branch):
    return make_staff("aprobador", branch, Role.ADMINISTRATOR)


@pytest.fixture
def rendered(monkeypatch):
    """Stands in for the slow renderer. Lists the versions that it was asked for."""
    versions = []
    monkeypatch.setattr(
        library,
        "disclosure_html",
        lambda version, edition=1: versions.append(version) or f"{version}{'+' * (edition - 1)}",
    )
    monkeypatch.setattr(pdf, "html_to_pdf", lambda html, **options: f"%PDF {html}".encode())
    return versions
