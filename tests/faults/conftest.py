import shutil
import sys
from itertools import count

import pytest

from tests.faults.servers import Postgres, Redis
from tests.faults.site import Site

_databases = count(1)


@pytest.fixture(scope="package")
def portfolio(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("portfolio"), DJANGO_SETTINGS_MODULE="config.settings")
    site.run(sys.executable, "-m", "tests.faults.portfolio")
    return site


@pytest.fixture(scope="package")
def postgres(request, tmp_path_factory):
    """Its database `portfolio` is moved over from SQLite, so every test on it also checks that move."""
    server = Postgres()
    try:
        folder = tmp_path_factory.mktemp("move")
        request.getfixturevalue("portfolio").cuadra("backup", folder / "backup.zip")
        Site(folder, server.create_database("portfolio")).cuadra("restore", folder / "backup.zip")
        yield server
    finally:
        server.remove()


@pytest.fixture
def redis(tmp_path):
    server = Redis(tmp_path)
    yield server
    server.kill()


def _until_the_test_ends(site):
    yield site
    site.stop()
    print(site.logs())


@pytest.fixture
def small_site(portfolio, tmp_path):
    """SQLite, and no Redis."""
    yield from _until_the_test_ends(Site(shutil.copytree(portfolio.folder, tmp_path / "small")))


@pytest.fixture
def large_site(postgres, redis, tmp_path):
    database_url = postgres.create_database(f"site_{next(_databases)}", template="portfolio")
    yield from _until_the_test_ends(Site(tmp_path / "large", database_url, redis.url))
