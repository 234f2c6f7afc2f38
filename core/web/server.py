"""The production web server."""

import gc
import logging
import os
import socket
from typing import Any

from django.conf import settings
from django.core.management.base import CommandError
from django.core.servers.basehttp import get_internal_wsgi_application
from django.db import connections
from django.db.backends.signals import connection_created
from gunicorn.app.base import BaseApplication

from core.documents import pdf
from core.outbox import runner
from core.web.waits import limit_lock_waits

DEFAULT_WORKERS = min(os.cpu_count() or 1, 4)
THREADS_PER_WORKER = 10  # More than any two lanes hold, so that slow work leaves some for other pages.


class _Server(BaseApplication):
    def __init__(self, options: dict[str, Any]) -> None:
        self.options = options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self.options.items():
            self.cfg.set(name, value)

    def load(self) -> Any:
        return get_internal_wsgi_application()


def listen(host: str, port: int) -> socket.socket:
    """Take the address, or say why it cannot be had."""
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        raise CommandError(f"Cannot listen on {host}:{port}: {error}. Choose another with --port.") from None


def _log_through_django(arbiter: object) -> None:
    """Gunicorn's own handler would print the query string of a request that fails."""
    errors = logging.getLogger("gunicorn.error")
    errors.handlers.clear()
    errors.propagate = True


def _start_worker(worker: object) -> None:
    gc.freeze()  # The code that is loaded by now lives to the end, and going through it would pause a request.
    connection_created.connect(limit_lock_waits)
    pdf.render_in_subprocesses()
    if not settings.REDIS_URL:
        runner.start()


def serve(host: str, port: int, workers: int) -> None:
    """Serve until the process is stopped. Without Redis, the workers also run queued and scheduled work."""
    descriptor = listen(host, port).detach()
    connections.close_all()  # The workers are forked, and must not share a connection.
    _Server(
        {
            "bind": f"fd://{descriptor}",
            "workers": workers,
            "worker_class": "gthread",
            "threads": THREADS_PER_WORKER,
            "preload_app": True,
            "post_worker_init": _start_worker,
            "graceful_timeout": 10,
            "control_socket_disable": True,
            "loglevel": "warning",
            "on_starting": _log_through_django,
            "proc_name": "cuadra",
        }
    ).run()
