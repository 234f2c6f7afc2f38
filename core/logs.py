"""Log lines that say which request or job they belong to, and nothing about who a member is."""

import logging
import re
import secrets
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.utils.encoding import escape_uri_path

logger = logging.getLogger(__name__)

_work_id = ContextVar("work_id", default="-")

HIDDEN = "***"
_QUERY_STRING = re.compile(r"\?\S+")
_URL_PASSWORD = re.compile(r"(?<=://)[^\s/]*(?=@)")
# Every kind of identity document has five digits or more. Cuadra's own messages group theirs: 12,345.
_DOCUMENT = re.compile(r"\b(?=(?:[A-Za-z]*\d){5})\w+")
_QUOTED = re.compile(r"""(?<!\w)b?['"“«].*['"”»]""")
_QUOTE_ONLY_CODE = (AttributeError, ImportError, NameError)


@contextmanager
def logged_as(work_id: str) -> Iterator[None]:
    token = _work_id.set(work_id)
    try:
        yield
    finally:
        _work_id.reset(token)


def _scrub(text: str) -> str:
    return _DOCUMENT.sub(HIDDEN, _URL_PASSWORD.sub(HIDDEN, _QUERY_STRING.sub("", text)))


def describe(error: BaseException) -> str:
    """An exception without the values that it quotes. PostgreSQL puts whole rows on the lines after the first."""
    line = str(error).partition("\n")[0][:500]
    message = _scrub(line if isinstance(error, _QUOTE_ONLY_CODE) else _QUOTED.sub(HIDDEN, line))
    return f"{type(error).__name__}: {message}".removesuffix(": ")


class Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        # Django reports a response's status after the middleware has returned.
        work_id = getattr(getattr(record, "request", None), "id", None) or _work_id.get()
        message = " ".join(_scrub(record.getMessage()[:2000]).splitlines())
        line = f"{self.formatTime(record, '%Y-%m-%dT%H:%M:%S%z')} {record.levelname} [{work_id}] {message}"
        return f"{line}\n{self.formatException(record.exc_info)}" if record.exc_info else line

    def formatException(self, ei: Any) -> str:
        chain: list[BaseException] = []
        error = ei[1]
        while error is not None and error not in chain:
            chain.append(error)
            error = error.__cause__ or (None if error.__suppress_context__ else error.__context__)
        return "\n".join(
            f"Traceback (most recent call last):\n{''.join(traceback.format_tb(link.__traceback__))}{describe(link)}"
            for link in reversed(chain)
        )


def request_log_middleware(get_response: Callable[[HttpRequest], HttpResponseBase]) -> Callable[..., HttpResponseBase]:
    """Give each request an id, which is also sent back as X-Request-ID, and log one line for it."""

    def middleware(request: Any) -> HttpResponseBase:
        request.id = secrets.token_hex(6)
        started = time.perf_counter()
        with logged_as(request.id):
            response = get_response(request)
            response["X-Request-ID"] = request.id
            if request.path != "/healthz":
                # An address that is not ours is whatever someone typed or pasted.
                path = escape_uri_path(request.path) if request.resolver_match else "(unknown address)"
                elapsed = f"{(time.perf_counter() - started) * 1000:,.0f}"
                logger.info("%s %s %s %s ms", request.method, path, response.status_code, elapsed)
        return response

    return middleware
