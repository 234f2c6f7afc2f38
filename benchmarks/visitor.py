"""A member of staff over HTTP. It keeps its connection and follows no redirect, so it takes little of the CPU."""

import json
import secrets
import time
from http.client import HTTPConnection
from http.cookies import SimpleCookie
from typing import NamedTuple
from urllib.parse import urlencode

from benchmarks.portfolio.names import PASSWORD
from benchmarks.rig import Site, lima_today

# The server drops a connection that is idle for two seconds.
IDLE_SECONDS = 1


class Ask(NamedTuple):
    path: str
    form: dict[str, object] | None = None
    htmx: bool = False
    status: int = 200
    token: str = ""  # With one, the form goes to the API, as JSON.


class Answer(NamedTuple):
    milliseconds: float
    queries: int


class UnexpectedAnswer(Exception):
    pass


class Visitor:
    def __init__(self, port: int, username: str = "") -> None:
        self._connection = HTTPConnection("127.0.0.1", port, timeout=300)
        self._cookies = {"csrftoken": secrets.token_hex(16)}
        self._answered_at = 0.0
        if username:
            self.ask(Ask("/ingresar/", {"username": username, "password": PASSWORD}, status=302))

    def ask(self, ask: Ask, *, count_queries: bool = False) -> Answer:
        headers = {
            "Cookie": "; ".join(f"{name}={value}" for name, value in self._cookies.items()),
            "X-CSRFToken": self._cookies["csrftoken"],
            **({"Content-Type": "application/x-www-form-urlencoded"} if ask.form else {}),
            **({"HX-Request": "true"} if ask.htmx else {}),
            **({"Queries": "?"} if count_queries else {}),
        }
        body = urlencode({"key": secrets.token_hex(16), **ask.form}).encode() if ask.form else None
        if ask.token:
            headers = {"Authorization": f"Bearer {ask.token}", "Idempotency-Key": secrets.token_hex(16)}
            headers["Content-Type"], body = "application/json", json.dumps(ask.form).encode()
        if time.perf_counter() - self._answered_at > IDLE_SECONDS:
            self._connection.close()
        started = time.perf_counter()
        self._connection.request("POST" if body else "GET", ask.path, body, headers)
        response = self._connection.getresponse()
        response.read()
        self._answered_at = time.perf_counter()
        if response.status != ask.status or response.getheader("Location", "").startswith("/ingresar/"):
            raise UnexpectedAnswer(f"{ask.path} answered {response.status} {response.getheader('Location', '')}")
        for header in response.headers.get_all("Set-Cookie", []):
            self._cookies |= {name: cookie.value for name, cookie in SimpleCookie(header).items()}
        return Answer((self._answered_at - started) * 1000, int(response.getheader("Queries", 0)))


def payments(site: Site, most: int) -> list[Ask]:
    """The next instalment, in cash, of loans picked at random. None is the last, or one of the named loans."""
    loans = site.rows(
        "SELECT number, next_due_amount / 100.0, revision FROM loans_loan "
        "WHERE id BETWEEN 4 AND %s AND balance > 2 * next_due_amount ORDER BY md5(number) LIMIT %s",
        site.size,
        most,
    )
    common = {"on": f"{lima_today():%d/%m/%Y}", "channel": "cash"}
    return [
        Ask(f"/creditos/{number}/pagar/", {"amount": f"{amount:.2f}", "seen": revision, **common}, status=302)
        for number, amount, revision in loans
    ]
