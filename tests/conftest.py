import gc
import io
import os
import shutil
from datetime import datetime, time
from zoneinfo import ZoneInfo

import pytest
import time_machine
from django.core.management import call_command
from django.core.management.commands import flush
from django.test import Client
from pytest_django.live_server_helper import LiveServer

from core.models import Branch, Controls, Institution, Role
from core.storage import guards
from tests.support import PASSWORD, TODAY, make_staff


@pytest.fixture(scope="session", autouse=True)
def _flush_past_the_guards():
    """Emptying the tables between tests deletes posted records. The flush itself puts the guards back."""
    handle = flush.Command.handle

    def unguarded(self, **options):
        guards.remove(options["database"])
        return handle(self, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(flush.Command, "handle", unguarded)
        yield


@pytest.fixture(scope="session", autouse=True)
def _spare_the_collector():
    """What is loaded by now lives to the end, so later collections need not go through it."""
    gc.freeze()


@pytest.fixture
def set_today():
    """Move the clock to mid-morning in Lima on a given day. It starts on TODAY."""

    def morning(day):
        return datetime.combine(day, time(10), ZoneInfo("America/Lima")).timestamp()

    with time_machine.travel(morning(TODAY)) as clock:
        yield lambda day: clock.move_to(morning(day))


@pytest.fixture
def institution(db, set_today):
    """Its controls are off, as after an upgrade. Ask for `controls` to have them on."""
    Controls.objects.create(pk=1, **Controls.OFF)
    return Institution.objects.create(pk=1, name="Cooperativa de Prueba", ruc="20000000001", address="Av. Ejemplo 100")


@pytest.fixture
def controls(institution):
    """Turn every control on, at its default or as given."""
    return lambda **changes: Controls(pk=1, **changes).save()


@pytest.fixture
def credit_officer(branch):
    return make_staff("asesora", branch, Role.OFFICER)


@pytest.fixture
def branch(institution):
    return Branch.objects.create(code="001", name="Central")


@pytest.fixture
def other_branch(institution):
    return Branch.objects.create(code="002", name="Norte")


@pytest.fixture
def teller(branch):
    return make_staff("cajera", branch, Role.TELLER)


@pytest.fixture
def supervisor(branch):
    return make_staff("supervisora", branch, Role.SUPERVISOR)


@pytest.fixture
def compliance(branch):
    return make_staff("cumplimiento", branch, Role.COMPLIANCE)


@pytest.fixture
def administrator(branch):
    return make_staff("administradora", branch, Role.ADMINISTRATOR)


@pytest.fixture
def client_of():
    def signed_in(staff):
        client = Client()
        client.force_login(staff)
        return client

    return signed_in


@pytest.fixture
def browser(monkeypatch):
    from playwright.sync_api import sync_playwright

    names = [
        os.environ.get("CUADRA_TEST_CHROMIUM", ""),
        "chromium-headless-shell",
        "chromium",
        "chromium-browser",
        "google-chrome",
    ]
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        missing = "Chromium is missing: sudo apt-get install chromium-headless-shell, or set CUADRA_TEST_CHROMIUM"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(missing)
    # Playwright runs an event loop in this thread, which Django mistakes for async code.
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--lang=es-PE"])
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def live_server():
    """Its static files come from WhiteNoise, as in production, so the browser keeps them from page to page."""
    server = LiveServer("127.0.0.1", start=False)
    server.thread.static_handler = lambda application: application
    server.start()
    yield server
    server.stop()


@pytest.fixture
def page_of(live_server, transactional_db, browser):
    """Sign in through the form in real Chromium. A script error or a blocked resource fails the test."""
    problems = []

    def signed_in(staff):
        # Without motion, a click need not wait for scrolling to end.
        screen = {"viewport": {"width": 1366, "height": 850}, "reduced_motion": "reduce"}
        context = browser.new_context(base_url=live_server.url, locale="es-PE", **screen)
        page = context.new_page()
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("console", lambda line: "Content Security Policy" in line.text and problems.append(line.text))
        page.goto("/ingresar/")
        page.fill("[name=username]", staff.username)
        page.fill("[name=password]", PASSWORD)
        page.keyboard.press("Enter")
        page.wait_for_selector("#search")
        return page

    yield signed_in
    assert problems == []


# These spend their time on printing papers and reading files, which no database changes.
PAPERS_AND_FILES = (
    "tests/imports/test_formats.py",
    "tests/imports/test_layouts.py",
    "tests/imports/test_mapping.py",
    "tests/imports/test_statuses_and_names.py",
    "tests/imports/test_values.py",
    "tests/loans/test_explaining.py",
    "tests/loans/test_papers.py",
    "tests/products/test_check_sheet.py",
    "tests/products/test_library.py",
    "tests/products/test_loan_disclosure.py",
    "tests/products/test_simulator.py",
    "tests/savings/test_disclosure.py",
    "tests/savings/test_examples.py",
)


def pytest_addoption(parser):
    parser.addoption(
        "--database-only",
        action="store_true",
        help="for a second database: leave out tests with no database, in Chromium, or of papers and files",
    )


def pytest_collection_modifyitems(config, items):
    def is_about_the_database(test):
        uses_it = test.get_closest_marker("django_db") or {"db", "transactional_db"} & set(test.fixturenames)
        return uses_it and "browser" not in test.fixturenames and not test.nodeid.startswith(PAPERS_AND_FILES)

    if config.getoption("--database-only"):
        config.hook.pytest_deselected(items=[test for test in items if not is_about_the_database(test)])
        items[:] = filter(is_about_the_database, items)


@pytest.fixture
def books_agree(institution):
    """The test fails unless it leaves the books as `cuadra verify` wants them."""
    yield
    call_command("verify", stdout=io.StringIO())
