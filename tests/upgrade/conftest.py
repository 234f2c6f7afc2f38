import json
from pathlib import Path

import pytest

from tests.faults.servers import Postgres
from tests.upgrade.installation import BACKUP, POSTGRESQL, SQLITE, Installation

FORMATS = sorted(file.parent for file in Path(__file__).parent.glob("format_*/expected.json"))
WAYS = {
    "sqlite": (SQLITE, False),
    "postgresql": (POSTGRESQL, True),
    "backup_to_sqlite": (BACKUP, False),
    "backup_to_postgresql": (BACKUP, True),
}


@pytest.fixture(scope="package")
def postgres():
    server = Postgres()
    yield server
    server.remove()


@pytest.fixture(scope="module", params=FORMATS, ids=lambda folder: folder.name)
def release(request):
    return request.param


def _marked(way):
    """The tests of one way stay on one worker, in their order."""
    _file, on_postgres = WAYS[way]
    return pytest.param(way, marks=[pytest.mark.xdist_group(way), *([pytest.mark.servers] if on_postgres else [])])


@pytest.fixture(scope="module", params=list(map(_marked, WAYS)))
def way(request):
    return request.param


@pytest.fixture(scope="module")
def expected(release):
    return json.loads((release / "expected.json").read_text())


@pytest.fixture(scope="module")
def upgraded(request, release, way, expected, tmp_path_factory):
    file, on_postgres = WAYS[way]
    name = f"{release.name}_{way}"
    database_url = request.getfixturevalue("postgres").create_database(name) if on_postgres else ""
    site = Installation(tmp_path_factory.mktemp(name), expected["moment"], database_url)
    try:
        site.upgrade_from(release / file)
        site.open_for_the_day()
        yield site
    finally:
        site.stop()
