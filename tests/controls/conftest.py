import pytest

from core.models import Role
from tests.support import make_staff


@pytest.fixture(autouse=True)
def _books_agree(books_agree):
    """Whatever these tests do, `cuadra verify` must pass afterwards."""


@pytest.fixture
def manager(branch):
    """A second supervisor."""
    return make_staff("gerente", branch, Role.SUPERVISOR)
