"""A member of staff at a browser, over real HTTP."""

import re
from http.cookiejar import CookieJar
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

TIMEOUT_SECONDS = 60


def hidden_fields(page):
    inputs = re.findall(r'<input[^>]*type="hidden"[^>]*>', page)
    fields = [dict(re.findall(r'(\w+)="([^"]*)"', tag)) for tag in inputs]
    return {field["name"]: field.get("value", "") for field in fields}


class Client:
    def __init__(self, port):
        self._address = f"http://127.0.0.1:{port}"
        self._opener = build_opener(ProxyHandler({}), HTTPCookieProcessor(CookieJar()))

    def open(self, path, form=None, timeout=TIMEOUT_SECONDS):
        """The path that it ends on after redirects, and the content. A status of 400 or more raises."""
        body = None if form is None else urlencode(form).encode()
        with self._opener.open(self._address + path, body, timeout) as response:
            return response.url.removeprefix(self._address), response.read()

    def page(self, path):
        return self.open(path)[1].decode()

    def is_served(self):
        try:
            return self.page("/healthz") == "ok\n"
        except OSError:
            return False

    def fill(self, path, **values):
        """The form on that page, with its one-time key, ready to send."""
        return {**hidden_fields(self.page(path)), **values}

    def sign_in(self, username, password):
        landed, _page = self.open("/ingresar/", self.fill("/ingresar/", username=username, password=password, next="/"))
        assert landed == "/", landed
        return self
