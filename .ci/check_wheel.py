"""Use an installed Cuadra far from the checkout: python .ci/check_wheel.py PATH/TO/bin/cuadra"""

import io
import re
import secrets
import signal
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.parse import urljoin

from pypdf import PdfReader

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from tests.faults.client import Client
from tests.faults.servers import Postgres, Redis, wait_for
from tests.faults.site import Site

PASSWORD = secrets.token_urlsafe()
RECEIPTS = "SELECT number FROM ledger_receipt ORDER BY id"


def first_link(client: Client, path: str, pattern: str) -> str:
    link = re.search(rf'href="({pattern})"', client.page(path))
    assert link, f"{path} has no link like {pattern}"
    return link[1]


def check_pages(client: Client) -> None:
    """Every page on the menu, and every style, script and font that they name."""
    paths = re.findall(r'class="menu-link" href="([^"]+)"', client.page("/"))
    pages = [client.page(path) for path in paths]
    assert pages
    assert all("Saltar al contenido" in page for page in pages), "The Spanish is missing"
    files = {file for page in pages for file in re.findall(r'"(/static/[^"]+)"', page)}
    for sheet in [file for file in files if file.endswith(".css")]:
        named = re.findall(r'url\("?(?!data:|")([^")]+)', client.page(sheet))
        files |= {urljoin(sheet, file) for file in named}
    assert "/static/css/cuadra.css" in files
    assert all(client.open(file)[1] for file in files)
    print(f"{len(pages)} pages and {len(files)} static files")


def check_pdfs(client: Client) -> None:
    receipt = first_link(client, "/comprobantes/", r"/comprobantes/[\d-]+/")
    loan = first_link(client, "/creditos/?status=active", r"/creditos/[^/]*\d/")
    account = first_link(client, "/ahorros/", r"/ahorros/\d+/")
    expected = {
        f"{receipt}pdf/": "comprobante",
        f"{loan}cronograma/": "cuota",
        f"{account}cartilla/": "cartilla",
        first_link(client, "/formulas/", r"/formulas/\d+\.pdf"): "fórmula",
    }
    for path, word in expected.items():
        page = PdfReader(io.BytesIO(client.open(path)[1])).pages[0]
        assert word in page.extract_text().lower(), path
        assert any("Source-Sans" in font["/BaseFont"] for font in page["/Resources"]["/Font"].values()), path
    print(f"{len(expected)} PDFs")


@contextmanager
def installation(folder: Path, program: Path, database_url: str = "", redis_url: str = "") -> Iterator[Site]:
    passwords = {"CUADRA_DEMO_PASSWORD": PASSWORD, "CUADRA_ADMIN_PASSWORD": PASSWORD}
    site = Site(folder, database_url, redis_url, installed=program, **passwords)
    try:
        yield site
    except BaseException:
        print(site.logs(), file=sys.stderr)
        raise
    finally:
        site.stop()


def check_demo(site: Site, backup: Path) -> list[str]:
    """Backs it up while it serves, and gives the numbers of its receipts."""
    site.serve(["demo"])
    client = Client(site.port).sign_in("demo", PASSWORD)
    check_pages(client)
    check_pdfs(client)
    site.cuadra("backup", backup)
    return site.column(RECEIPTS)


def check_move(site: Site, backup: Path, receipts: list[str]) -> None:
    site.cuadra("restore", backup)
    assert site.column(RECEIPTS) == receipts
    print(site.cuadra("verify").stdout)


def check_new_institution(site: Site, redis: Redis) -> None:
    site.cuadra(
        "setup", "--name", "Cooperativa Nueva", "--username", "admin", "--full-name", "Ana Nueva", "--catalogue"
    )
    worker, server = site.start("worker", "--workers", "1"), site.serve()
    client = Client(site.port).sign_in("admin", PASSWORD)
    check_pages(client)
    assert "Cooperativa Nueva" in client.page("/")
    first_link(client, "/productos/", r"/productos/\d+/")
    wait_for(lambda: worker.alive() and redis.has_a_worker(), "the worker")
    close = site.cuadra("close_day")
    assert "No worker" not in close.stderr, close.stderr
    assert (worker.end(signal.SIGTERM), server.end(signal.SIGTERM)) == (0, 0)
    print(close.stdout)


def main(program: Path) -> None:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="cuadra-wheel-")))
        backup = folder / "backup.zip"
        print("The demo, on SQLite")
        with installation(folder / "demo", program) as site:
            receipts = check_demo(site, backup)

        postgres = Postgres()
        stack.callback(postgres.remove)
        print("The demo, moved to PostgreSQL")
        with installation(folder / "moved", program, postgres.create_database("moved")) as site:
            check_move(site, backup, receipts)

        redis = Redis(folder)
        stack.callback(redis.kill)
        print("A new institution, on PostgreSQL and Redis")
        with installation(folder / "new", program, postgres.create_database("fresh"), redis.url) as site:
            check_new_institution(site, redis)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).absolute())
