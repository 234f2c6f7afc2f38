import html
import re
from urllib.parse import urljoin, urlsplit

import pytest
from django.core.management import CommandError, call_command
from django.urls import resolve

from core.documents import renderer
from core.models import Staff
from core.web import server
from loans.models import Loan
from operations.demo import disclosures
from tests.support import PASSWORD, blank_pdf

LINK = re.compile(r'<a [^>]*?href="([/?][^"]*)"')


def walk(client):
    """One page of each route that links lead to, with the page that offered it."""
    waiting, seen = [("/", "/")], {resolve("/").view_name}
    while waiting:
        address, source = waiting.pop()
        response = client.get(address, follow=True)
        yield address, source, response
        for link in LINK.findall(response.text) if "text/html" in response["Content-Type"] else ():
            target = urljoin(address, html.unescape(link))
            if (route := resolve(urlsplit(target).path).view_name) not in seen:
                seen.add(route)
                waiting.append((target, address))


@pytest.fixture
def start_demo(db, set_today, monkeypatch):
    monkeypatch.setenv("CUADRA_DEMO_PASSWORD", PASSWORD)
    monkeypatch.setattr(disclosures, "store_in_the_background", lambda: None)
    monkeypatch.setattr(server, "serve", lambda *where: None)
    return lambda: call_command("demo", port=0)


def test_the_demo_refuses_real_data(start_demo, teller):
    with pytest.raises(CommandError, match="real data"):
        start_demo()
    assert Staff.objects.get() == teller


def test_the_demo_loads_once_verifies_and_offers_only_links_that_open(start_demo, client_of, monkeypatch, capsys):
    monkeypatch.setattr(renderer, "render", blank_pdf)
    start_demo()
    loans = Loan.objects.count()
    start_demo()
    assert Loan.objects.count() == loans > 40
    assert re.search(rf"demo +{PASSWORD} +every role", capsys.readouterr().out)
    call_command("verify")

    for username in ("caja", "supervisor", "cumplimiento", "admin"):
        pages = list(walk(client_of(Staff.objects.get(username=username))))
        assert len(pages) > 15
        broken = [
            (source, address, answer.status_code) for address, source, answer in pages if answer.status_code != 200
        ]
        assert broken == [], username
