"""WeasyPrint, with no Django. Run as a script, it renders what its parent sends, and ends with its parent."""

import atexit
import gc
import logging
import os
import re
import signal
import sys
import threading
from functools import cache
from multiprocessing.connection import Connection
from typing import Any

_NICENESS = 5  # Pages go first.
# Neither is printed, yet WeasyPrint would parse them and make boxes of them.
_SPACE_BETWEEN_CELLS = re.compile(r"(?<!\s)[ \n]+(?=</?t[rdh]\b)")
_INDENTATION = re.compile(r"\n[ \n]+")


@cache
def _styles(sheets: tuple[str, ...]) -> tuple[list[Any], Any]:
    import weasyprint

    fonts = weasyprint.text.fonts.FontConfiguration()
    # Its finaliser fails if it is left until the interpreter has unloaded its modules.
    atexit.register(_styles.cache_clear)
    local_files = weasyprint.URLFetcher(allowed_protocols={"file"})
    return [weasyprint.CSS(string=sheet, font_config=fonts, url_fetcher=local_files) for sheet in sheets], fonts


def render(html: str, sheets: tuple[str, ...], archival: bool) -> bytes:
    """One thread at a time: one font configuration serves every render, and Pango's font maps are not thread-safe."""
    import weasyprint

    styles, fonts = _styles(sheets)
    compact = _INDENTATION.sub("\n", _SPACE_BETWEEN_CELLS.sub("", html))
    document = weasyprint.HTML(string=compact, url_fetcher=weasyprint.URLFetcher(allowed_protocols={"data"}))
    options = {"pdf_variant": "pdf/a-3a"} if archival else {}
    return bytes(document.write_pdf(stylesheets=styles, font_config=fonts, **options))


def _end_with_the_parent() -> None:
    os.read(sys.stdin.fileno(), 1)  # Nothing is written there. It closes when the parent ends, however it ends.
    os.kill(os.getpid(), signal.SIGTERM)


def _end(*signal_and_frame: object) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    sys.exit()


def _serve(parent: Connection) -> None:
    logging.disable()  # Only the parent knows how to keep members' data out of the log.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, _end)
    os.nice(_NICENESS)
    gc.disable()  # Looking for garbage during a render adds a tenth to it, and finds little.
    threading.Thread(target=_end_with_the_parent, daemon=True).start()
    try:
        while True:
            arguments = parent.recv()
            try:
                answer: bytes | str = render(*arguments)
            except Exception as error:
                answer = f"{type(error).__name__}: {error}"
            parent.send(answer)
            gc.collect()
            if not gc.get_freeze_count():
                gc.freeze()  # What is left is WeasyPrint itself, which the next collection need not go through.
    except (EOFError, OSError):
        _end()


if __name__ == "__main__":
    _serve(Connection(int(sys.argv[1])))
